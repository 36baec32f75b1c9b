// Reads Gmsh's MSH format, as the Gmsh reference manual defines it under "File formats".
#pragma once

#include "mesh/cursor.h"

// Fills a raw mesh that has its source and empty groups.
bool gmsh_read(raw_mesh_t *raw);

// The view that gives z unless the user chooses otherwise. msh_write puts the cells' elevations in
// it.
#define GMSH_CELL_VIEW "cell_elevation"

// The rest is shared by the readers of the sections.

typedef enum { GMSH_UNKNOWN, GMSH_2, GMSH_4_0, GMSH_4_1 } gmsh_version_t;

// From a node's tag to its index: by subtraction if the tags count up one by one, through a table
// if their gaps are small, and otherwise through a map.
typedef struct {
    int64_t lowest;
    uint64_t range;
    lidx_t *table;
    index_map_t map;
} gmsh_node_index_t;

enum { GMSH_GHOST = -2 }; // in place of a label: the entity's cells belong to another partition

// A $NodeData or $ElementData section of the view that gives z.
typedef struct {
    const char *start;
    bool on_cells, binary;
} gmsh_view_t;

enum { GMSH_SECTION_KINDS = 7 };

typedef struct {
    cursor_t cursor;
    raw_mesh_t *raw;
    gmsh_version_t version;
    bool binary;
    int tag_width; // of a binary node or element tag, in bytes
    gmsh_node_index_t nodes;
    index_map_t entities;                        // the label of each dimension and tag
    bool has_lines;                              // tagged or not
    lidx_t curved_count;                         // of cells with more nodes than corners
    cursor_word_t last_read[GMSH_SECTION_KINDS]; // the whole of the last section of each kind
    int view_count;
    gmsh_view_t *views;
} gmsh_reader_t;

// Each starts on the line after its section's name, and stops before the closing one.
void gmsh_read_names(gmsh_reader_t *reader);
void gmsh_read_entities(gmsh_reader_t *reader);
void gmsh_read_partitions(gmsh_reader_t *reader);
void gmsh_read_nodes(gmsh_reader_t *reader);
void gmsh_read_parametric_nodes(gmsh_reader_t *reader);
void gmsh_read_elements(gmsh_reader_t *reader);

// Looks at the name of a view's section, and leaves the cursor where it is.
void gmsh_find_view(gmsh_reader_t *reader, bool on_cells);

// Reads z from the sections that gmsh_find_view has kept, once the whole mesh is known.
void gmsh_read_views(gmsh_reader_t *reader);

// What opens the nodes and the elements. Version 2 has no blocks.
typedef struct {
    const char *items;
    lidx_t block_count, total;
} gmsh_header_t;

// What opens a block of them in version 4.
typedef struct {
    int dimension, entity;
    int kind; // the type of the elements, or whether the nodes are parametric
    lidx_t count;
} gmsh_block_t;

// Each item has at least `fields` numbers in the file, and will take `bytes` of memory.
gmsh_header_t gmsh_read_header(gmsh_reader_t *reader, const char *items, int fields, int bytes);

// `done` items came before. The count is 0 after a fault.
gmsh_block_t gmsh_read_block(gmsh_reader_t *reader, const gmsh_header_t *header, lidx_t done);

// Refuses blocks that hold other than `header->total` items.
void gmsh_check_total(gmsh_reader_t *reader, const gmsh_header_t *header, int64_t held);

// The node's index, or NO_INDEX.
static inline lidx_t gmsh_find_node(const gmsh_node_index_t *index, int64_t tag)
{
    const uint64_t offset = (uint64_t)tag - (uint64_t)index->lowest;
    if (offset < index->range)
        return index->table ? index->table[offset] : (lidx_t)offset;
    return index_map_find(&index->map, (uint64_t)tag);
}
