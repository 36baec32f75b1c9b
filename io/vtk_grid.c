#include "io/vtk_grid.h"

#include <string.h>

#include "base/alloc.h"
#include "mesh/index_map.h"
#include "partition/blocks.h"
#include "partition/rows.h"

enum { TRIANGLE_TYPE = 5, QUAD_TYPE = 9 };

const vtk_shape_t vtk_mesh_shapes[VTK_MESH_ARRAYS] = {
    [VTK_POINTS] = {VTK_BY_POINT, sizeof(double[3])},
    [VTK_CONNECTIVITY] = {VTK_BY_CORNER, sizeof(int32_t)},
    [VTK_OFFSETS] = {VTK_BY_CELL, sizeof(int32_t)},
    [VTK_TYPES] = {VTK_BY_CELL, sizeof(uint8_t)},
    [VTK_CELL_ID] = {VTK_BY_CELL, sizeof(int64_t)},
    [VTK_RANK] = {VTK_BY_CELL, sizeof(int32_t)},
};

// A cell on its way to the rank that writes its row.
typedef struct {
    gidx_t id, points[MESH_SIDES];
    vector_t places[MESH_SIDES];
    int32_t corner_count, owner;
} grid_cell_t;

typedef struct {
    const vtk_grid_t *grid;
    vtk_sink_t sink;
    int64_t points, corners; // of the piece, so far
    index_map_t indices;     // of the points, in a piece that has its own
} mesh_writer_t;

static void fill_cell(void *context, lidx_t cell, void *record)
{
    const vtk_grid_t *grid = ((const mesh_writer_t *)context)->grid;
    const mesh_t *mesh = &grid->domain->mesh;
    grid_cell_t *sent = record;
    *sent = (grid_cell_t){.id = mesh->ids[cell],
                          .corner_count = mesh_corner_count(mesh, cell),
                          .owner = grid->domain->comm.rank};
    for (int k = 0; k < sent->corner_count; k++) {
        const lidx_t node = mesh->corners[cell][k];
        sent->points[k] = grid->points.of_node[node];
        sent->places[k] = (vector_t){mesh->nodes[node].x, mesh->nodes[node].y};
    }
}

static int32_t index_in_piece(mesh_writer_t *writer, gidx_t point)
{
    return writer->grid->merged
               ? (int32_t)point
               : index_map_add(&writer->indices, (uint64_t)point, (lidx_t)writer->points);
}

static void take_cells(void *context, const void *const *records, lidx_t count)
{
    mesh_writer_t *writer = context;
    char *starts[VTK_MESH_ARRAYS], *ends[VTK_MESH_ARRAYS];
    for (int a = 0; a < VTK_MESH_ARRAYS; a++) {
        const size_t rows =
            (size_t)count * (vtk_mesh_shapes[a].kind == VTK_BY_CELL ? 1 : MESH_SIDES);
        starts[a] = ends[a] = alloc_resize(NULL, rows, vtk_mesh_shapes[a].row_bytes);
    }
    for (lidx_t i = 0; i < count; i++) {
        const grid_cell_t *cell = records[i];
        for (int k = 0; k < cell->corner_count; k++) {
            const int32_t index = index_in_piece(writer, cell->points[k]);
            ends[VTK_CONNECTIVITY] = mempcpy(ends[VTK_CONNECTIVITY], &index, sizeof index);
            if (index < writer->points) // an earlier cell has used the point
                continue;
            const double place[3] = {cell->places[k].x, cell->places[k].y, 0};
            ends[VTK_POINTS] = mempcpy(ends[VTK_POINTS], place, sizeof place);
            writer->points++;
        }
        const int32_t end = (int32_t)(writer->corners += cell->corner_count);
        ends[VTK_OFFSETS] = mempcpy(ends[VTK_OFFSETS], &end, sizeof end);
        *ends[VTK_TYPES]++ = cell->corner_count == 3 ? TRIANGLE_TYPE : QUAD_TYPE;
        ends[VTK_CELL_ID] = mempcpy(ends[VTK_CELL_ID], &cell->id, sizeof cell->id);
        ends[VTK_RANK] = mempcpy(ends[VTK_RANK], &cell->owner, sizeof cell->owner);
    }
    for (int a = 0; a < VTK_MESH_ARRAYS; a++) {
        writer->sink.put(writer->sink.context, a, starts[a], (size_t)(ends[a] - starts[a]));
        free(starts[a]);
    }
}

void vtk_put_mesh(const vtk_grid_t *grid, vtk_sink_t sink)
{
    const domain_t *domain = grid->domain;
    mesh_writer_t writer = {.grid = grid, .sink = sink};
    if (grid->merged) {
        writer.points = grid->points.first;
        writer.corners = grid->starts[domain->comm.rank][VTK_BY_CORNER];
    }
    rows_deliver(&(delivery_t){.domain = domain,
                               .rows = grid->rows,
                               .block_rows = blocks_width(domain),
                               .record_size = sizeof(grid_cell_t),
                               .fill = fill_cell,
                               .take = take_cells,
                               .context = &writer});
    index_map_free(&writer.indices);
}

static void count_rows(void *context, int array, const void *bytes, size_t size)
{
    (void)bytes;
    ((int64_t *)context)[array] += (int64_t)(size / vtk_mesh_shapes[array].row_bytes);
}

// A trial of vtk_put_mesh tells how large each rank's block is.
static void find_starts(vtk_grid_t *grid)
{
    const comm_t *comm = &grid->domain->comm;
    int64_t rows[VTK_MESH_ARRAYS] = {0}, own[VTK_KINDS];
    ALLOC(grid->starts, comm->size + 1);
    vtk_put_mesh(grid, (vtk_sink_t){count_rows, rows});
    for (int a = 0; a < VTK_MESH_ARRAYS; a++)
        own[vtk_mesh_shapes[a].kind] = rows[a];
    MPI_Allgather(own, VTK_KINDS, MPI_INT64_T, grid->starts + 1, VTK_KINDS, MPI_INT64_T, comm->mpi);
    for (int rank = 0; rank < comm->size; rank++)
        for (int kind = 0; kind < VTK_KINDS; kind++)
            grid->starts[rank + 1][kind] += grid->starts[rank][kind];
}

void vtk_grid_follow(vtk_grid_t *grid, const domain_t *domain, const vtk_layout_t *layout)
{
    if (grid->domain && grid->revision == domain->revision)
        return;
    vtk_grid_free(grid);
    grid->domain = domain;
    grid->revision = domain->revision;
    grid->merged = vtk_merges(domain, layout);
    grid->rows = rows_along_curve(domain);
    grid->points = points_number(domain, grid->rows);
    find_starts(grid);
}

void vtk_grid_free(vtk_grid_t *grid)
{
    free(grid->rows);
    free(grid->points.of_node);
    free(grid->starts);
    *grid = (vtk_grid_t){0};
}

// A cell's record has the values of each array in turn.
typedef struct {
    const vtk_layout_t *layout;
    const vtk_content_t *content;
    vtk_sink_t sink;
    double *values; // of one cell
} value_writer_t;

static void fill_values(void *context, lidx_t cell, void *record)
{
    const value_writer_t *writer = context;
    const vtk_layout_t *layout = writer->layout;
    writer->content->evaluate(writer->content->source, cell, writer->values);
    double *next = record;
    for (int a = 0; a < layout->array_count; a++)
        for (int k = 0; k < layout->arrays[a].width; k++)
            *next++ = writer->values[layout->arrays[a].first + k];
}

static void take_values(void *context, const void *const *records, lidx_t count)
{
    const value_writer_t *writer = context;
    const vtk_layout_t *layout = writer->layout;
    void *numbers = alloc_resize(NULL, (size_t)count, sizeof(double[3]));
    for (int a = 0, first = 0; a < layout->array_count; first += layout->arrays[a++].width) {
        const int width = layout->arrays[a].width, components = vtk_components(&layout->arrays[a]);
        size_t next = 0;
        for (lidx_t i = 0; i < count; i++)
            for (int k = 0; k < components; k++, next++) {
                const double value = k < width ? ((const double *)records[i])[first + k] : 0;
                if (layout->single)
                    ((float *)numbers)[next] = (float)value;
                else
                    ((double *)numbers)[next] = value;
            }
        writer->sink.put(writer->sink.context, a, numbers, count * vtk_row_bytes(layout, a));
    }
    free(numbers);
}

gidx_t vtk_block_rows(const domain_t *domain, lidx_t chunk_rows)
{
    const gidx_t unit = chunk_rows > 0 ? chunk_rows : 1;
    return (blocks_width(domain) + unit - 1) / unit * unit;
}

void vtk_put_values(const domain_t *domain, const gidx_t *rows, const vtk_layout_t *layout,
                    const vtk_content_t *content, lidx_t chunk_rows, vtk_sink_t sink)
{
    value_writer_t writer = {layout, content, sink, NULL};
    ALLOC(writer.values, content->value_count);
    size_t size = 0;
    for (int a = 0; a < layout->array_count; a++)
        size += layout->arrays[a].width * sizeof(double);
    rows_deliver(&(delivery_t){.domain = domain,
                               .rows = rows,
                               .block_rows = vtk_block_rows(domain, chunk_rows),
                               .batch_rows = chunk_rows,
                               .record_size = size,
                               .fill = fill_values,
                               .take = take_values,
                               .context = &writer});
    free(writer.values);
}
