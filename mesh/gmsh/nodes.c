// The $Nodes section.
#include "base/alloc.h"
#include "mesh/gmsh/reader.h"

static int64_t read_tag(gmsh_reader_t *reader)
{
    return cursor_integer(&reader->cursor, reader->tag_width, "a node's tag");
}

static void read_position(gmsh_reader_t *reader, int64_t tag)
{
    mesh_t *mesh = &reader->raw->mesh;
    mesh->nodes[mesh->node_count++] = cursor_point(&reader->cursor, tag);
}

static void read_list(gmsh_reader_t *reader, int64_t *tags, lidx_t count, bool parametric)
{
    cursor_t *cursor = &reader->cursor;
    for (lidx_t i = 0; i < count && !cursor->failed; i++) {
        const char *record = cursor_field(cursor);
        tags[i] = read_tag(reader);
        read_position(reader, tags[i]);
        if (parametric) {
            const int dimension = cursor_int(cursor, "the dimension of a node's entity");
            cursor_int(cursor, "the tag of a node's entity");
            cursor_skip_reals(cursor, dimension < 3 ? dimension : 0, "a parametric coordinate");
        }
        if (!cursor_at_line_end(cursor))
            cursor_fail(cursor, record, "node %lld must have three coordinates, x y z, on its line",
                        (long long)tags[i]);
    }
}

// In version 4.1 a block has all its tags first; in 4.0 each stands with its position.
static void read_blocks(gmsh_reader_t *reader, int64_t *tags, const gmsh_header_t *header)
{
    cursor_t *cursor = &reader->cursor;
    lidx_t done = 0;
    for (lidx_t b = 0; b < header->block_count && !cursor->failed; b++) {
        const gmsh_block_t block = gmsh_read_block(reader, header, done);
        const lidx_t end = done + block.count;
        for (lidx_t i = done; i < end && reader->version == GMSH_4_1 && !cursor->failed; i++)
            tags[i] = read_tag(reader);
        for (; done < end && !cursor->failed; done++) {
            if (reader->version == GMSH_4_0)
                tags[done] = read_tag(reader);
            read_position(reader, tags[done]);
            if (block.kind != 0)
                cursor_skip_reals(cursor, block.dimension, "a parametric coordinate");
        }
    }
    gmsh_check_total(reader, header, done);
}

// The first node with that tag: `node` itself if the tag is new.
static lidx_t enter_node(gmsh_node_index_t *index, int64_t tag, lidx_t node)
{
    const uint64_t offset = (uint64_t)tag - (uint64_t)index->lowest;
    if (offset >= index->range)
        return index_map_add(&index->map, (uint64_t)tag, node);
    if (index->table && index->table[offset] == NO_INDEX)
        index->table[offset] = node;
    return gmsh_find_node(index, tag);
}

// Suits the index to the tags of the first section. Returns whether they count up one by one, and
// so need no entering.
static bool plan_index(gmsh_node_index_t *index, const int64_t *tags, lidx_t count)
{
    int64_t lowest = tags[0], highest = tags[0];
    bool increasing = true;
    for (lidx_t i = 1; i < count; i++) {
        increasing &= tags[i] > highest;
        lowest = tags[i] < lowest ? tags[i] : lowest;
        highest = tags[i] > highest ? tags[i] : highest;
    }
    const uint64_t spread = (uint64_t)highest - (uint64_t)lowest;
    *index = (gmsh_node_index_t){.lowest = lowest,
                                 .range = spread < 4 * (uint64_t)count ? spread + 1 : 0};
    if (increasing && index->range == (uint64_t)count)
        return true;
    if (index->range > 0)
        ALLOC_LARGE(index->table, index->range);
    for (uint64_t offset = 0; offset < index->range; offset++)
        index->table[offset] = NO_INDEX;
    return false;
}

// Enters the nodes from `first` on. Pieces that were joined into one file may each list the nodes
// that they share.
static void index_nodes(gmsh_reader_t *reader, const int64_t *tags, lidx_t first,
                        const char *section)
{
    const mesh_t *mesh = &reader->raw->mesh;
    if (first == 0 && plan_index(&reader->nodes, tags, mesh->node_count))
        return;
    for (lidx_t node = first; node < mesh->node_count && !reader->cursor.failed; node++) {
        const int64_t tag = tags[node - first];
        const point_t a = mesh->nodes[enter_node(&reader->nodes, tag, node)], b = mesh->nodes[node];
        if (a.x != b.x || a.y != b.y || a.z != b.z)
            cursor_fail(
                &reader->cursor, section,
                "node %lld is defined twice, at (%.9g, %.9g, %.9g) and at (%.9g, %.9g, %.9g); %s",
                (long long)tag, a.x, a.y, a.z, b.x, b.y, b.z,
                first == 0
                    ? "each node needs a tag of its own"
                    : "a file must hold one mesh, so merge them in Gmsh and save the result");
    }
}

static void read_nodes(gmsh_reader_t *reader, bool parametric)
{
    mesh_t *mesh = &reader->raw->mesh;
    const char *section = reader->cursor.at;
    const lidx_t first = mesh->node_count;
    const gmsh_header_t header = gmsh_read_header(reader, "nodes", 4, CURSOR_BYTES_PER_NODE);
    if (!cursor_has_memory(&reader->cursor, (int64_t)first + header.total, CURSOR_BYTES_PER_NODE,
                           "nodes"))
        return;
    int64_t *tags = NULL;
    ALLOC_LARGE(tags, header.total);
    if (mesh->nodes)
        RESIZE(mesh->nodes, first + header.total);
    else
        ALLOC_LARGE(mesh->nodes, header.total);
    if (reader->version == GMSH_2)
        read_list(reader, tags, header.total, parametric);
    else
        read_blocks(reader, tags, &header);
    if (mesh->node_count > first && !reader->cursor.failed)
        index_nodes(reader, tags, first, section);
    free(tags);
}

void gmsh_read_nodes(gmsh_reader_t *reader)
{
    read_nodes(reader, false);
}

void gmsh_read_parametric_nodes(gmsh_reader_t *reader)
{
    read_nodes(reader, true);
}
