// The arrays of a VTK unstructured grid, as both formats of snapshot hold them.
//
// VTK's filters pair the cells and the points of two snapshots by their index, and average only
// over cells that share a point. So one mesh is always listed in one order, whoever owns its cells,
// and as one piece. Each rank makes one block of each array, and none holds a whole array.
#pragma once

#include "partition/points.h"

enum { VTK_ZLIB_LEVEL = 1 }; // higher ones take several times as long, and gain little on numbers

// Takes `width` values of a cell from `first` on. A width of 2 is written as a vector with z = 0.
typedef struct {
    const char *name;
    int first, width;
} vtk_array_t;

// What every snapshot of a run holds. A viewer colours by the first array.
typedef struct {
    int array_count;
    vtk_array_t *arrays;
    bool single; // precision of the arrays; points are always double
    bool compress;
    bool merge; // the ranks' blocks into one piece
} vtk_layout_t;

// Values are asked for one cell at a time, so that no copy of the state is ever whole in memory.
typedef struct {
    double time;
    int value_count;
    void (*evaluate)(const void *source, lidx_t cell, double *values);
    const void *source;
} vtk_content_t;

static inline int vtk_components(const vtk_array_t *array)
{
    return array->width == 1 ? 1 : 3;
}

static inline size_t vtk_row_bytes(const vtk_layout_t *layout, int array)
{
    return vtk_components(&layout->arrays[array]) *
           (layout->single ? sizeof(float) : sizeof(double));
}

// What the rows of an array stand for.
enum { VTK_BY_POINT, VTK_BY_CELL, VTK_BY_CORNER, VTK_KINDS };

// VTK_OFFSETS has the end of each cell in its piece's VTK_CONNECTIVITY.
enum {
    VTK_POINTS,
    VTK_CONNECTIVITY,
    VTK_OFFSETS,
    VTK_TYPES,
    VTK_CELL_ID,
    VTK_RANK,
    VTK_MESH_ARRAYS
};

typedef struct {
    int kind;
    size_t row_bytes;
} vtk_shape_t;

extern const vtk_shape_t vtk_mesh_shapes[VTK_MESH_ARRAYS];

// Starts as {0}.
typedef struct {
    const domain_t *domain;
    gidx_t revision; // of the domain
    bool merged;     // or else each rank's block is a piece, with points of its own
    gidx_t *rows;    // by owned cell
    point_numbers_t points;
    int64_t (*starts)[VTK_KINDS]; // of each rank's block, and then the end of the last
} vtk_grid_t;

// Whether a snapshot of this domain is one piece, whose indices have 32 bits.
static inline bool vtk_merges(const domain_t *domain, const vtk_layout_t *layout)
{
    return layout->merge && domain->total <= INT32_MAX / MESH_SIDES;
}

// Makes the grid that of the domain as it now is, unless it is so already. Collective.
void vtk_grid_follow(vtk_grid_t *grid, const domain_t *domain, const vtk_layout_t *layout);
void vtk_grid_free(vtk_grid_t *grid);

// Gets the next rows of one array in this rank's block. All the ranks get the same calls, in the
// same order, if need be with no row.
typedef struct {
    void (*put)(void *context, int array, const void *bytes, size_t size);
    void *context;
} vtk_sink_t;

// Collective.
void vtk_put_mesh(const vtk_grid_t *grid, vtk_sink_t sink);

// Puts the layout's arrays. With `chunk_rows` other than 0, each rank's block is a whole number of
// such chunks, and each call has one. Collective.
void vtk_put_values(const domain_t *domain, const gidx_t *rows, const vtk_layout_t *layout,
                    const vtk_content_t *content, lidx_t chunk_rows, vtk_sink_t sink);

// The most rows that vtk_put_values gives to a rank.
gidx_t vtk_block_rows(const domain_t *domain, lidx_t chunk_rows);
