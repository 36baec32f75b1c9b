// Each line starts with the name of a card, and cards come in any order:
//
//   ND id x y z
//   E3T id nodes material       and E4Q; E6T, E8Q and E9Q have a middle node after each corner;
//                               BASEMENT 3 adds the cell's elevation
//   NS nodes                    over several lines; the last node is negated, and a name or a
//                               number may follow it
//   MAT material "name"
//
// All other cards belong to some model, and are passed over.
#include "mesh/sms.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/alloc.h"
#include "mesh/cursor.h"

typedef struct {
    const char *card;
    int corners, nodes;
} element_card_t;

static const element_card_t element_cards[] = {
    {"E3T", 3, 3}, {"E4Q", 4, 4}, {"E6T", 3, 6}, {"E8Q", 4, 8}, {"E9Q", 4, 9}};

typedef struct {
    cursor_t cursor;
    raw_mesh_t *raw;
    int64_t node_cards, cell_cards;
    index_map_t nodes;                                       // by id
    bool *is_middle;                                         // by node
    int64_t curved, one_dimensional, disabled;               // counts of elements
    int64_t with_more_columns, with_value, with_whole_value; // after the material
    bool in_feet;
    int string_count;
    lidx_t string_start; // the first line of the node string being read
    lidx_t string_end;   // its last node so far, or NO_INDEX
} sms_reader_t;

typedef void card_reader_t(sms_reader_t *reader, cursor_word_t card);

static cursor_t cursor_at_start(const raw_mesh_t *raw)
{
    static const char mark[] = "\xef\xbb\xbf";
    const mesh_source_t *source = &raw->source;
    const bool marked =
        source->size >= strlen(mark) && memcmp(source->bytes, mark, strlen(mark)) == 0;
    return (cursor_t){.raw = raw,
                      .at = source->bytes + (marked ? strlen(mark) : 0),
                      .end = source->bytes + source->size};
}

bool sms_starts(const mesh_source_t *source)
{
    const raw_mesh_t raw = {.source = *source};
    cursor_t cursor = cursor_at_start(&raw);
    enum { MOST_LINES_ABOVE = 1000 };
    for (int line = 0; line <= MOST_LINES_ABOVE; line++, cursor_line(&cursor)) {
        const cursor_word_t word = cursor_word(&cursor);
        if (cursor_word_is(word, "MESH2D"))
            return true;
        if (word.length == 0 || cursor_word_is(word, "$MeshFormat"))
            break;
    }
    return false;
}

// One pass over the file. The cursor ends with the card's line, so no field comes from the next.
static void each_card(sms_reader_t *reader, card_reader_t *read)
{
    cursor_t file = cursor_at_start(reader->raw), *cursor = &reader->cursor;
    while (!cursor->failed && cursor_field(&file) < file.end) {
        const cursor_word_t line = cursor_line(&file);
        *cursor = (cursor_t){.raw = reader->raw,
                             .at = line.start,
                             .end = line.start + line.length,
                             .within_line = true};
        read(reader, cursor_word(cursor));
    }
}

static const element_card_t *element_card(cursor_word_t card)
{
    for (int i = 0; i < COUNT_OF(element_cards); i++)
        if (cursor_word_is(card, element_cards[i].card))
            return &element_cards[i];
    return NULL;
}

static void count_card(sms_reader_t *reader, cursor_word_t card)
{
    reader->node_cards += cursor_word_is(card, "ND");
    reader->cell_cards += element_card(card) != NULL;
    reader->one_dimensional += cursor_word_is(card, "E2L") || cursor_word_is(card, "E3L");
}

static void read_node(sms_reader_t *reader, cursor_word_t card)
{
    if (!cursor_word_is(card, "ND"))
        return;
    mesh_t *mesh = &reader->raw->mesh;
    const int64_t id = cursor_integer(&reader->cursor, 0, "a node's id");
    const lidx_t node = mesh->node_count++;
    cursor_t *cursor = &reader->cursor;
    point_t *at = &mesh->nodes[node];
    at->x = cursor_coordinate(cursor, id, cursor_real(cursor, "a node's coordinate"));
    at->y = cursor_coordinate(cursor, id, cursor_real(cursor, "a node's coordinate"));
    at->z = cursor_real_or_gap(cursor, "a node's coordinate");
    if (index_map_add(&reader->nodes, (uint64_t)id, node) != node)
        cursor_fail(&reader->cursor, card.start,
                    "node %lld is defined twice; each node needs an id of its own", (long long)id);
}

static lidx_t find_node(sms_reader_t *reader, int64_t id)
{
    const lidx_t node = index_map_find(&reader->nodes, (uint64_t)id);
    if (node == NO_INDEX)
        cursor_fail(&reader->cursor, reader->cursor.at, "node %lld has no ND card", (long long)id);
    return node;
}

static bool has_field(cursor_t *cursor)
{
    return cursor_field(cursor) < cursor->end && *cursor->at != '#';
}

static int read_material(sms_reader_t *reader)
{
    cursor_t *cursor = &reader->cursor;
    if (!has_field(cursor))
        return 0;
    const double material = cursor_real(cursor, "an element's material");
    if (!(material >= 0 && material <= INT_MAX) || material != (int)material)
        return cursor_fail(cursor, cursor->at,
                           "the material is %g; it must be a whole number from 0", material);
    reader->disabled += material == 0;
    return material == 0 ? 0 : groups_with(&reader->raw->groups, 0, 2, (int)material);
}

// The number after the material, or NaN.
static double read_cell_value(sms_reader_t *reader)
{
    cursor_t *cursor = &reader->cursor;
    if (!has_field(cursor))
        return NAN;
    reader->with_more_columns++;
    const cursor_word_t word = cursor_word(cursor);
    const char *end = word.start + word.length;
    double value = NAN;
    if (decimal_real(word.start, end, &value) != end)
        return NAN;
    uint64_t ignored = 0;
    reader->with_whole_value += decimal_digits(word.start, end, &ignored) == end;
    if (has_field(cursor))
        raw_mesh_pass_over(reader->raw, "further values of the elements");
    else
        reader->with_value++;
    return value;
}

static void read_element(sms_reader_t *reader, cursor_word_t card)
{
    const element_card_t *kind = element_card(card);
    if (!kind)
        return;
    cursor_t *cursor = &reader->cursor;
    const raw_mesh_origin_t origin = {cursor_integer(cursor, 0, "an element's id"), card.start};
    const int stride = kind->nodes / kind->corners;
    lidx_t corners[MESH_SIDES] = {[3] = NO_INDEX};
    for (int k = 0; k < kind->nodes; k++) {
        const lidx_t node = find_node(reader, cursor_integer(cursor, 0, "an element's node"));
        if (cursor->failed)
            return;
        if (k % stride == 0 && k / stride < kind->corners)
            corners[k / stride] = node;
        else
            reader->is_middle[node] = true;
    }
    reader->curved += stride > 1;
    raw_mesh_add_cell(reader->raw, corners, read_material(reader), origin);
    reader->raw->cell_elevations[reader->raw->mesh.cell_count - 1] = read_cell_value(reader);
}

// A string's tag is the number that follows it, or else its place among the strings.
static void close_string(sms_reader_t *reader)
{
    cursor_t *cursor = &reader->cursor;
    raw_mesh_t *raw = reader->raw;
    int tag = ++reader->string_count;
    if (has_field(cursor)) {
        uint64_t ignored = 0;
        const char *after = decimal_digits(cursor->at, cursor->end, &ignored);
        if (after == cursor->end || cursor_is_space(*after))
            tag = cursor_int(cursor, "a node string's number");
    }
    if (has_field(cursor)) {
        char name[MESH_NAME_SIZE];
        cursor_name(cursor, cursor_line(cursor), name);
        // A name must not join its string to an earlier one.
        while (tag < INT_MAX && groups_has(&raw->groups, 1, tag))
            tag++;
        groups_name(&raw->groups, 1, tag, name);
    }
    const int label = groups_with(&raw->groups, 0, 1, tag);
    for (; reader->string_start < raw->line_count; reader->string_start++)
        raw->lines[reader->string_start].label = label;
    reader->string_end = NO_INDEX;
}

static void read_string(sms_reader_t *reader)
{
    cursor_t *cursor = &reader->cursor;
    for (int64_t id = 0; id >= 0 && has_field(cursor);) {
        id = cursor_integer(cursor, 0, "a node of the string");
        const lidx_t node = find_node(reader, llabs(id));
        if (!cursor_has_memory(cursor, reader->raw->line_count, 0, "sides in node strings"))
            return;
        if (!reader->is_middle[node]) {
            if (reader->string_end != NO_INDEX)
                raw_mesh_add_line(reader->raw, reader->string_end, node, 1);
            reader->string_end = node;
        }
        if (id < 0)
            close_string(reader);
    }
}

static bool is_mesh_card(cursor_word_t card)
{
    return *card.start == '#' || element_card(card) || cursor_word_is(card, "ND") ||
           cursor_word_is(card, "MESH2D") || cursor_word_is(card, "NUM_MATERIALS_PER_ELEM");
}

static void read_other_card(sms_reader_t *reader, cursor_word_t card)
{
    cursor_t *cursor = &reader->cursor;
    if (cursor_word_is(card, "NS")) {
        read_string(reader);
    } else if (cursor_word_is(card, "MAT")) {
        const int material = cursor_int(cursor, "a material's id");
        char name[MESH_NAME_SIZE];
        if (!has_field(cursor) || *cursor->at != '"' ||
            !groups_has(&reader->raw->groups, 2, material))
            return;
        cursor_name(cursor, cursor_line(cursor), name);
        groups_name(&reader->raw->groups, 2, material, name);
    } else if (cursor_word_is(card, "SI")) {
        reader->in_feet = cursor_word_is(cursor_word(cursor), "0");
    } else if (!is_mesh_card(card)) {
        raw_mesh_pass_over(reader->raw, "%s", cursor_quote(card).text);
    }
}

static void note_losses(const sms_reader_t *reader)
{
    const mesh_source_t *source = &reader->raw->source;
    const struct {
        int64_t count;
        const char *items, *consequence;
    } losses[] = {
        {reader->curved, "high-order elements", "only their corners are used"},
        {reader->one_dimensional, "1D elements", "they are left out"},
        {reader->disabled < reader->cell_cards ? reader->disabled : 0, "elements of material 0",
         "SMS takes them for disabled, but here they are ordinary cells, in no region"},
        {reader->raw->cell_elevations || reader->raw->elevation_choice ? 0
                                                                       : reader->with_more_columns,
         "elements with values after their material",
         "z is taken from the nodes; if these values are the cells' elevations, give "
         "mesh.elevation = cells or convert --bed cells"},
    };
    for (int i = 0; i < COUNT_OF(losses); i++)
        if (losses[i].count > 0)
            notes_add(source->notes, "%s: %s: %lld; %s", source->path, losses[i].items,
                      (long long)losses[i].count, losses[i].consequence);
    if (reader->in_feet)
        notes_add(source->notes,
                  "%s: its card SI 0 says that its units are not SI, but its lengths are taken as "
                  "metres; "
                  "convert a mesh in feet, or else change the card to SI 1",
                  source->path);
}

// BASEMENT 3 leaves the nodes at 0, and ends each element with one real number. Whole numbers there
// may as well be second materials, and other programs add several columns.
static bool has_cell_elevations(const sms_reader_t *reader)
{
    const mesh_t *mesh = &reader->raw->mesh;
    for (lidx_t node = 0; node < mesh->node_count; node++)
        if (fabs(mesh->nodes[node].z) > 0)
            return false;
    return reader->with_value == reader->cell_cards &&
           reader->with_whole_value < reader->cell_cards;
}

static void choose_elevations(sms_reader_t *reader)
{
    raw_mesh_t *raw = reader->raw;
    const bool on_cells =
        raw->elevation_choice ? raw_mesh_elevation_is(raw, "cells") : has_cell_elevations(reader);
    snprintf(raw->elevation_source, sizeof raw->elevation_source, "%s",
             on_cells ? "the column after the cells' material" : "the nodes' coordinates");
    if (on_cells)
        return;
    free(raw->cell_elevations);
    raw->cell_elevations = NULL;
    if (reader->with_more_columns > 0)
        raw_mesh_pass_over(raw, "the column after the cells' material");
    if (raw->elevation_choice && !raw_mesh_elevation_is(raw, "nodes") &&
        !raw_mesh_elevation_is(raw, "none"))
        cursor_fail(&reader->cursor, NULL, "z cannot be taken from '%s'; give nodes, cells or none",
                    raw->elevation_choice);
}

bool sms_read(raw_mesh_t *raw)
{
    sms_reader_t reader = {.cursor = cursor_at_start(raw), .raw = raw, .string_end = NO_INDEX};
    cursor_t *cursor = &reader.cursor;
    if (!sms_starts(&raw->source))
        return cursor_fail(cursor, NULL,
                           "this is not an SMS 2DM mesh, which has MESH2D at its top");
    each_card(&reader, count_card);
    if (reader.cell_cards == 0)
        return cursor_fail(cursor, NULL, "the mesh has no triangles or quads");
    if (!cursor_has_memory(cursor, reader.node_cards, 2 * CURSOR_BYTES_PER_NODE, "nodes") ||
        !cursor_has_memory(cursor, reader.cell_cards, CURSOR_BYTES_PER_ELEMENT, "elements"))
        return false;
    ALLOC_LARGE(raw->mesh.nodes, reader.node_cards);
    ALLOC(reader.is_middle, reader.node_cards);
    ALLOC_LARGE(raw->cell_elevations, reader.cell_cards);
    raw_mesh_reserve_cells(raw, (lidx_t)reader.cell_cards);
    each_card(&reader, read_node);
    each_card(&reader, read_element);
    each_card(&reader, read_other_card);
    if (reader.string_end != NO_INDEX)
        cursor_fail(cursor, NULL,
                    "the last node string has no end; the file is truncated, or the string's last "
                    "node lacks its minus sign");
    notes_add(&raw->mesh.reading, "SMS 2DM");
    if (!cursor->failed)
        choose_elevations(&reader);
    if (!cursor->failed)
        note_losses(&reader);
    free(reader.is_middle);
    index_map_free(&reader.nodes);
    return !cursor->failed;
}
