// The $Elements section.
#include "base/alloc.h"
#include "mesh/gmsh/reader.h"

// An element lists its corners first, then any other nodes.
typedef struct {
    uint8_t corners, nodes;
} element_type_t;

// By Gmsh's type number: the point, and lines, triangles and quads up to order 10.
// clang-format off
static const element_type_t types[] = {
    [15] = {1, 1},
    [1] = {2, 2}, [8] = {2, 3}, [26] = {2, 4}, [27] = {2, 5}, [28] = {2, 6},
    [62] = {2, 7}, [63] = {2, 8}, [64] = {2, 9}, [65] = {2, 10}, [66] = {2, 11},
    [2] = {3, 3}, [9] = {3, 6}, [21] = {3, 10}, [23] = {3, 15}, [25] = {3, 21},
    [42] = {3, 28}, [43] = {3, 36}, [44] = {3, 45}, [45] = {3, 55}, [46] = {3, 66},
    [3] = {4, 4}, [10] = {4, 9}, [36] = {4, 16}, [37] = {4, 25}, [38] = {4, 36},
    [47] = {4, 49}, [48] = {4, 64}, [49] = {4, 81}, [50] = {4, 100}, [51] = {4, 121},
    // Those with no inner nodes.
    [20] = {3, 9}, [22] = {3, 12}, [24] = {3, 15}, [52] = {3, 18}, [53] = {3, 21},
    [54] = {3, 24}, [55] = {3, 27}, [56] = {3, 30},
    [16] = {4, 8}, [39] = {4, 12}, [40] = {4, 16}, [41] = {4, 20}, [57] = {4, 24},
    [58] = {4, 28}, [59] = {4, 32}, [60] = {4, 36}, [61] = {4, 40},
};
// clang-format on

static bool is_solid(int number)
{
    static const int ranges[][2] = {{4, 7}, {11, 14}, {17, 19}, {29, 33}, {71, 83}, {90, 132}};
    for (int i = 0; i < COUNT_OF(ranges); i++)
        if (number >= ranges[i][0] && number <= ranges[i][1])
            return true;
    return false;
}

static element_type_t type_of(cursor_t *cursor, int number)
{
    if (number >= 0 && number < COUNT_OF(types) && types[number].nodes > 0)
        return types[number];
    if (is_solid(number))
        cursor_fail(
            cursor, cursor->at,
            "this is a 3D mesh, with tetrahedra, hexahedra, prisms or pyramids (element type "
            "%d); give a 2D mesh of triangles or quads (gmsh -2)",
            number);
    else
        cursor_fail(cursor, cursor->at,
                    "element type %d cannot be read; use points, lines, triangles and quads",
                    number);
    return (element_type_t){0};
}

static int dimension_of(element_type_t type)
{
    return type.corners > 2 ? 2 : type.corners - 1;
}

static inline raw_mesh_origin_t read_origin(gmsh_reader_t *reader)
{
    const char *record = cursor_field(&reader->cursor);
    return (raw_mesh_origin_t){
        cursor_integer(&reader->cursor, reader->tag_width, "an element's number"), record};
}

// Reads the nodes that end an element's record, and keeps the element if it is of use.
static void read_element(gmsh_reader_t *reader, raw_mesh_origin_t origin, element_type_t type,
                         int label)
{
    cursor_t *cursor = &reader->cursor;
    int64_t tags[MESH_SIDES];
    for (int k = 0; k < type.nodes; k++) {
        const int64_t tag = cursor_integer(cursor, reader->tag_width, "an element's node");
        if (k < MESH_SIDES)
            tags[k] = tag;
    }
    if (!cursor_at_line_end(cursor))
        cursor_fail(cursor, origin.record,
                    "element %lld must end its line with the %d nodes of its type",
                    (long long)origin.number, type.nodes);
    if (label == GMSH_GHOST || type.corners < 2)
        return;
    lidx_t corners[MESH_SIDES] = {[3] = NO_INDEX};
    for (int k = 0; k < type.corners && k < type.nodes; k++) {
        corners[k] = gmsh_find_node(&reader->nodes, tags[k]);
        if (corners[k] == NO_INDEX)
            cursor_fail(cursor, origin.record,
                        "element %lld uses node %lld, which $Nodes does not list",
                        (long long)origin.number, (long long)tags[k]);
    }
    if (cursor->failed)
        return;
    if (type.corners == 2) {
        reader->has_lines = true;
        raw_mesh_add_line(reader->raw, corners[0], corners[1], label);
    } else {
        raw_mesh_add_cell(reader->raw, corners, label, origin);
        reader->curved_count += type.nodes > type.corners;
    }
}

// The last physical tag met in version 2, which the next element most often has too.
typedef struct {
    int dimension, tag, label;
} recent_group_t;

// The first tag is the physical one. 0 means none, unless the file has a name for it.
static int read_label(gmsh_reader_t *reader, int tag_count, int dimension, recent_group_t *recent)
{
    cursor_t *cursor = &reader->cursor;
    const int tag = tag_count > 0 ? abs(cursor_int(cursor, "a physical tag")) : 0;
    for (int t = 1; t < tag_count && !cursor->failed; t++)
        cursor_integer(cursor, 4, "an element's tag");
    if (dimension < 1)
        return 0;
    if (dimension != recent->dimension || tag != recent->tag) {
        groups_t *groups = &reader->raw->groups;
        const bool grouped = tag != 0 || groups_has(groups, dimension, 0);
        *recent =
            (recent_group_t){dimension, tag, grouped ? groups_with(groups, 0, dimension, tag) : 0};
    }
    return recent->label;
}

static void read_text_list(gmsh_reader_t *reader, const gmsh_header_t *header)
{
    cursor_t *cursor = &reader->cursor;
    recent_group_t recent = {0};
    for (lidx_t i = 0; i < header->total && !cursor->failed; i++) {
        const raw_mesh_origin_t origin = read_origin(reader);
        const element_type_t type = type_of(cursor, cursor_int(cursor, "an element's type"));
        const int tag_count = cursor_int(cursor, "the number of an element's tags");
        read_element(reader, origin, type,
                     read_label(reader, tag_count, dimension_of(type), &recent));
    }
}

// Elements come in runs of one type.
static void read_binary_list(gmsh_reader_t *reader, const gmsh_header_t *header)
{
    cursor_t *cursor = &reader->cursor;
    recent_group_t recent = {0};
    for (lidx_t done = 0; done < header->total && !cursor->failed;) {
        const element_type_t type = type_of(cursor, cursor_int(cursor, "an element's type"));
        const int count = cursor_int(cursor, "the number of elements in a run");
        const int tag_count = cursor_int(cursor, "the number of an element's tags");
        if (count < 0 || count > header->total - done)
            gmsh_check_total(reader, header, (int64_t)done + count);
        for (int i = 0; i < count && !cursor->failed; i++, done++) {
            const raw_mesh_origin_t origin = read_origin(reader);
            read_element(reader, origin, type,
                         read_label(reader, tag_count, dimension_of(type), &recent));
        }
    }
}

static void read_blocks(gmsh_reader_t *reader, const gmsh_header_t *header)
{
    cursor_t *cursor = &reader->cursor;
    lidx_t done = 0;
    for (lidx_t b = 0; b < header->block_count && !cursor->failed; b++) {
        const gmsh_block_t block = gmsh_read_block(reader, header, done);
        const element_type_t type = type_of(cursor, block.kind);
        const int label =
            index_map_add(&reader->entities, index_pair(dimension_of(type), block.entity), 0);
        for (lidx_t i = 0; i < block.count && !cursor->failed; i++, done++)
            read_element(reader, read_origin(reader), type, label);
    }
    gmsh_check_total(reader, header, done);
}

void gmsh_read_elements(gmsh_reader_t *reader)
{
    raw_mesh_t *raw = reader->raw;
    if (!raw->mesh.nodes) {
        cursor_fail(&reader->cursor, reader->cursor.at,
                    "no nodes come before these elements; $Nodes must come before $Elements");
        return;
    }
    const gmsh_header_t header = gmsh_read_header(reader, "elements", 2, CURSOR_BYTES_PER_ELEMENT);
    if (!cursor_has_memory(&reader->cursor, (int64_t)raw->mesh.cell_count + header.total,
                           CURSOR_BYTES_PER_ELEMENT, "elements"))
        return;
    raw_mesh_reserve_cells(raw, header.total);
    if (reader->version != GMSH_2)
        read_blocks(reader, &header);
    else if (reader->binary)
        read_binary_list(reader, &header);
    else
        read_text_list(reader, &header);
}
