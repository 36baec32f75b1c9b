// The file is a series of Fortran records, each between two copies of its length in bytes:
//
//   the title, 80 characters
//   the numbers of linear and of quadratic variables
//   for each variable, its name and its unit, 16 characters each
//   IPARAM, 10 integers, and a date of 6 more if the last of them is 1
//   the numbers of elements, of nodes and of nodes in an element, and 1
//   IKLE, each element's nodes; IPOBO, each node's place on the boundary
//   x; y
//   for each time: the time, then each variable's values at the nodes
//
// The byte order and the precision are told by the lengths, since writers often misstate them.
#include "mesh/selafin/reader.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/alloc.h"
#include "mesh/cursor.h"

enum { INTEGER_BYTES = 4, TITLE_BYTES = 80, NAME_BYTES = 16, DATE_INTEGERS = 6 };
enum { X_ORIGIN = 2, Y_ORIGIN = 3, PLANES = 6, HAS_DATE = 9, PARAMETERS = 10 }; // in IPARAM
enum { ELEMENTS, NODES, CORNERS, SIZES = 4 };

typedef struct {
    int64_t count;
    int bed;      // the variable's number from 0, or NO_INDEX
    int friction; // likewise
    cursor_quote_t bed_name, bed_unit;
    char names[256];
} variables_t;

bool selafin_starts(const mesh_source_t *source)
{
    return source->size >= INTEGER_BYTES && (memcmp(source->bytes, "\0\0\0P", INTEGER_BYTES) == 0 ||
                                             memcmp(source->bytes, "P\0\0\0", INTEGER_BYTES) == 0);
}

// Returns a cursor on the next record, which must hold `count` items. Sets `*width` to their size:
// the one given or, if that is 0, 4 or 8.
static cursor_t read_record(cursor_t *file, int64_t count, int *width, const char *what)
{
    const int64_t length = (uint32_t)cursor_integer(file, INTEGER_BYTES, what);
    if (*width == 0)
        *width = length == 8 * count ? 8 : 4;
    cursor_t record = *file;
    if (length != count * *width)
        cursor_fail(file, NULL, "the record of %s has %lld bytes, not %lld; the file is damaged",
                    what, (long long)length, (long long)count * *width);
    else if (length > file->end - file->at)
        cursor_fail(file, NULL,
                    "the file ends inside the record of %s; it is truncated, so copy it again",
                    what);
    if (file->failed)
        return *file;
    record.end = file->at += length;
    if ((uint32_t)cursor_integer(file, INTEGER_BYTES, "the end of a record") != length)
        cursor_fail(file, NULL,
                    "the record of %s does not end as it starts; the file is damaged, perhaps "
                    "from being copied as text",
                    what);
    return file->failed ? *file : record;
}

static cursor_t read_items(cursor_t *file, int64_t count, int width, const char *what)
{
    return read_record(file, count, &width, what);
}

static void read_integers(cursor_t *file, int *values, int count, const char *what)
{
    cursor_t record = read_items(file, count, INTEGER_BYTES, what);
    for (int i = 0; i < count; i++)
        values[i] = (int)cursor_integer(&record, INTEGER_BYTES, what);
}

static double read_real(cursor_t *record, int width)
{
    if (width == sizeof(double))
        return cursor_real(record, "a value");
    const uint32_t bits = (uint32_t)cursor_integer(record, sizeof bits, "a value");
    float value = 0;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static bool is_either(const char *name, const char *english, const char *french)
{
    return strcasecmp(name, english) == 0 || strcasecmp(name, french) == 0;
}

// A variable's name is column 0 of its record, and its unit column 1.
static cursor_quote_t read_column(const cursor_t *record, size_t column)
{
    if (record->failed)
        return (cursor_quote_t){{0}};
    cursor_word_t word = {record->at + column * NAME_BYTES, NAME_BYTES};
    while (word.length > 0 && (unsigned char)word.start[word.length - 1] <= ' ')
        word.length--;
    return cursor_quote(word);
}

static variables_t read_variables(cursor_t *file, raw_mesh_t *raw)
{
    const char *bed = raw->elevation_choice;
    variables_t variables = {.bed = NO_INDEX, .friction = NO_INDEX};
    int counts[2];
    read_integers(file, counts, COUNT_OF(counts), "the numbers of variables");
    variables.count = (int64_t)counts[0] + counts[1];
    for (int v = 0; v < variables.count && !file->failed; v++) {
        const cursor_t record = read_items(file, 2, NAME_BYTES, "a variable's name");
        const cursor_quote_t name = read_column(&record, 0);
        if (variables.bed == NO_INDEX &&
            is_either(name.text, bed ? bed : "BOTTOM", bed ? bed : "FOND")) {
            variables.bed = v;
            variables.bed_name = name;
            variables.bed_unit = read_column(&record, 1);
        } else {
            raw_mesh_pass_over(raw, "%s", name.text);
        }
        if (is_either(name.text, "BOTTOM FRICTION", "FROTTEMENT"))
            variables.friction = v;
        const size_t used = strlen(variables.names);
        snprintf(variables.names + used, sizeof variables.names - used, "%s%s", v ? ", " : "",
                 name.text);
    }
    return variables;
}

static void check_sizes(cursor_t *file, const int *sizes, int planes)
{
    if (planes > 1 || sizes[CORNERS] == 6)
        cursor_fail(file, NULL, "this is a 3D mesh of prisms; give the 2D geometry file");
    else if (sizes[CORNERS] != 3 && sizes[CORNERS] != 4)
        cursor_fail(file, NULL, "its elements have %d nodes; only triangles and quads can be read",
                    sizes[CORNERS]);
    else if (sizes[ELEMENTS] < 1 || sizes[NODES] < 1)
        cursor_fail(file, NULL, "the mesh has %d elements and %d nodes; it needs some of each",
                    sizes[ELEMENTS], sizes[NODES]);
}

static void read_cells(cursor_t *file, raw_mesh_t *raw, const int *sizes)
{
    cursor_t record =
        read_items(file, sizes[ELEMENTS], sizes[CORNERS] * INTEGER_BYTES, "the elements");
    if (!cursor_has_memory(file, sizes[ELEMENTS], CURSOR_BYTES_PER_ELEMENT, "elements"))
        return;
    raw_mesh_reserve_cells(raw, sizes[ELEMENTS]);
    for (int element = 1; element <= sizes[ELEMENTS] && !file->failed; element++) {
        lidx_t corners[MESH_SIDES] = {[3] = NO_INDEX};
        for (int k = 0; k < sizes[CORNERS]; k++) {
            const int64_t node = cursor_integer(&record, INTEGER_BYTES, "an element's node");
            if (node < 1 || node > sizes[NODES])
                cursor_fail(file, NULL, "element %d uses node %lld, but the nodes are 1 to %d",
                            element, (long long)node, sizes[NODES]);
            corners[k] = (lidx_t)(node - 1);
        }
        raw_mesh_add_cell(raw, corners, 0, (raw_mesh_origin_t){.number = element});
    }
}

// Returns the width of a real.
static int read_nodes(cursor_t *file, mesh_t *mesh, lidx_t count, const int *parameters)
{
    read_items(file, count, INTEGER_BYTES, "the boundary nodes");
    int width = 0;
    cursor_t x = read_record(file, count, &width, "x");
    cursor_t y = read_record(file, count, &width, "y");
    if (!cursor_has_memory(file, count, CURSOR_BYTES_PER_NODE, "nodes"))
        return width;
    ALLOC_LARGE(mesh->nodes, mesh->node_count = count);
    for (lidx_t node = 0; node < count; node++) {
        point_t *at = &mesh->nodes[node];
        at->x = cursor_coordinate(file, node + 1, parameters[X_ORIGIN] + read_real(&x, width));
        at->y = cursor_coordinate(file, node + 1, parameters[Y_ORIGIN] + read_real(&y, width));
    }
    return width;
}

// The metres in the bed's unit. The file gives no unit for x and y.
static double bed_scale(const mesh_source_t *source, const variables_t *variables)
{
    static const struct {
        const char *names; // each between spaces; the first of all is the empty name
        double metres;
    } units[] = {{"  M METER METERS METRE METRES ", 1},
                 {" CM ", 0.01},
                 {" MM ", 0.001},
                 {" FT FOOT FEET ", 0.3048}};
    const char *unit = variables->bed_unit.text, *word = unit + strspn(unit, " ([");
    char first_word[NAME_BYTES + 3];
    snprintf(first_word, sizeof first_word, " %.*s ", (int)strcspn(word, " )]"), word);
    int u = 0;
    while (u < COUNT_OF(units) && !strcasestr(units[u].names, first_word))
        u++;
    if (u > 0)
        notes_add(source->notes, "%s: %s is in '%s', %s", source->path, variables->bed_name.text,
                  unit,
                  u < COUNT_OF(units)
                      ? "and is converted to metres; x and y have no unit, and are taken as metres"
                      : "which is no known length, and is taken as metres");
    return u < COUNT_OF(units) ? units[u].metres : 1;
}

// From the first time in the file.
static void read_bed(cursor_t *file, raw_mesh_t *raw, const variables_t *variables, int width)
{
    mesh_t *mesh = &raw->mesh;
    read_items(file, 1, 0, "the first time");
    for (int v = 0; v < variables->bed && !file->failed; v++)
        read_items(file, mesh->node_count, width, "a variable");
    cursor_t z = read_items(file, mesh->node_count, width, "the bed");
    const double scale = bed_scale(&raw->source, variables);
    for (lidx_t node = 0; node < mesh->node_count && !file->failed; node++)
        mesh->nodes[node].z = scale * read_real(&z, width);
    snprintf(raw->elevation_source, sizeof raw->elevation_source, "the variable %s",
             variables->bed_name.text);
    const double record_bytes = (double)mesh->node_count * width + 2 * INTEGER_BYTES;
    if ((double)(file->end - file->at) >=
        (double)(variables->count - variables->bed) * record_bytes)
        raw_mesh_pass_over(raw, "the times after the first");
}

static void report_variables(cursor_t *file, const variables_t *variables)
{
    const char *bed = file->raw->elevation_choice;
    const mesh_source_t *source = &file->raw->source;
    const char *names = variables->names[0] ? variables->names : "none";
    if (variables->bed == NO_INDEX && bed && !raw_mesh_elevation_is(file->raw, "none"))
        cursor_fail(file, NULL, "it has no variable '%s' for the bed; it has %s", bed, names);
    else if (variables->bed == NO_INDEX && !bed && !file->failed)
        notes_add(source->notes,
                  "%s: it has no variable BOTTOM or FOND, so z is 0; mesh.elevation or convert "
                  "--bed takes another, and it has %s",
                  source->path, names);
    if (variables->friction != NO_INDEX && variables->friction != variables->bed && !file->failed)
        notes_add(source->notes, "%s: its bottom friction is not read; give model.manning",
                  source->path);
}

bool selafin_read(raw_mesh_t *raw, const mesh_source_t *conditions)
{
    mesh_source_t *source = &raw->source;
    source->has_lines = false;
    if (!selafin_starts(source))
        return fault_input(source->fault, source->path, 0,
                           "this is not a Selafin file, which starts with a title of 80 bytes");
    cursor_t file = {
        .raw = raw, .at = source->bytes, .end = source->bytes + source->size, .binary = true};
    uint32_t first = 0;
    memcpy(&first, source->bytes, sizeof first);
    file.swapped = first != TITLE_BYTES;
    read_items(&file, TITLE_BYTES, 1, "the title");
    const variables_t variables = read_variables(&file, raw);
    int parameters[PARAMETERS], sizes[SIZES];
    read_integers(&file, parameters, PARAMETERS, "the parameters");
    if (parameters[HAS_DATE] == 1)
        read_items(&file, DATE_INTEGERS, INTEGER_BYTES, "the date");
    read_integers(&file, sizes, SIZES, "the mesh's sizes");
    check_sizes(&file, sizes, parameters[PLANES]);
    if (file.failed)
        return false;
    read_cells(&file, raw, sizes);
    const int width = read_nodes(&file, &raw->mesh, sizes[NODES], parameters);
    if (variables.bed != NO_INDEX)
        read_bed(&file, raw, &variables, width);
    report_variables(&file, &variables);
    notes_add(&raw->mesh.reading, "Selafin in %s precision", width == 4 ? "single" : "double");
    if (parameters[X_ORIGIN] != 0 || parameters[Y_ORIGIN] != 0)
        notes_add(&raw->mesh.reading, "x and y from the origin (%d, %d)", parameters[X_ORIGIN],
                  parameters[Y_ORIGIN]);
    return !file.failed && (!conditions || selafin_read_boundaries(raw, conditions));
}
