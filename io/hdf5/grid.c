#include "io/hdf5/grid.h"

#include <errno.h>

#include "base/alloc.h"

static const char *const names[HDF_GRID_ARRAYS] = {[VTK_POINTS] = "/VTKHDF/Points",
                                                   [VTK_CONNECTIVITY] = "/VTKHDF/Connectivity",
                                                   [VTK_OFFSETS] = "/VTKHDF/Offsets",
                                                   [VTK_TYPES] = "/VTKHDF/Types",
                                                   [VTK_CELL_ID] = "/VTKHDF/CellData/cell_id"};

const char *const hdf_count_names[STEP_PARTS] = {[STEP_POINTS] = "/VTKHDF/NumberOfPoints",
                                                 [STEP_CELLS] = "/VTKHDF/NumberOfCells",
                                                 [STEP_CORNERS] =
                                                     "/VTKHDF/NumberOfConnectivityIds"};

// Each part's offsets start with a zero.
static int64_t rows_of(const int64_t *counts, int64_t parts, int array)
{
    return counts[vtk_mesh_shapes[array].kind] + (array == VTK_OFFSETS ? parts : 0);
}

// How many parts begin in the blocks before a rank's. Only the last blocks can be empty.
static int parts_before(const vtk_grid_t *source, int rank)
{
    int parts = 0;
    while (parts < rank && source->starts[parts][VTK_BY_CELL] < source->domain->total)
        parts++;
    return source->merged && parts > 1 ? 1 : parts;
}

hdf_grid_t hdf_grid_create(const vtk_grid_t *source, hdf_step_t *step, int64_t chunk_rows)
{
    const int ranks = source->domain->comm.size;
    hdf_grid_t grid = {.source = source, .step = step};
    for (int kind = 0; kind <= STEP_PARTS; kind++) {
        step->first[kind] = step_end(step, kind);
        step->count[kind] =
            kind == STEP_PARTS ? parts_before(source, ranks) : source->starts[ranks][kind];
    }
    for (int a = 0; a < HDF_GRID_ARRAYS; a++) {
        const int64_t rows = rows_of(step->count, step->count[STEP_PARTS], a);
        const int64_t chunk = chunk_rows == 0
                                  ? stretch_fit(rows, STRETCH_MOST_CHUNK_ROWS)
                                  : chunk_rows * (a == VTK_CONNECTIVITY ? MESH_SIDES : 1);
        grid.stretches[a] = stretch_create(rows_of(step->first, step->first[STEP_PARTS], a), rows,
                                           chunk, vtk_mesh_shapes[a].row_bytes);
    }
    return grid;
}

void hdf_grid_free(hdf_grid_t *grid)
{
    for (int a = 0; a < HDF_GRID_ARRAYS; a++)
        stretch_free(&grid->stretches[a]);
}

int64_t hdf_grid_bytes(const hdf_grid_t *grid)
{
    int64_t bytes = grid->step->count[STEP_PARTS] * (int64_t)sizeof *grid->source->starts;
    for (int a = 0; a < HDF_GRID_ARRAYS; a++)
        bytes += stretch_bytes(&grid->stretches[a]);
    return bytes;
}

bool hdf_grid_lay_out(const hdf_grid_t *grid, hid_t file)
{
    const hid_t types[] = {[VTK_POINTS] = H5T_NATIVE_DOUBLE,
                           [VTK_TYPES] = H5T_NATIVE_UINT8,
                           [VTK_CONNECTIVITY] = H5T_NATIVE_INT32,
                           [VTK_OFFSETS] = H5T_NATIVE_INT32,
                           [VTK_CELL_ID] = H5T_NATIVE_INT64};
    bool done = true;
    for (int a = 0; a < HDF_GRID_ARRAYS; a++)
        done =
            done && stretch_create_dataset(file, names[a], types[a], grid->stretches[a].chunk_rows,
                                           a == VTK_POINTS ? 3 : 1);
    for (int kind = 0; kind < STEP_PARTS; kind++)
        done = done && hdf_create_column(file, hdf_count_names[kind], H5T_NATIVE_INT64);
    return done;
}

static bool put_counts(const hdf_grid_t *grid, hid_t file, int kind)
{
    const int64_t parts = grid->step->count[STEP_PARTS];
    int64_t *counts = alloc_zeroed((size_t)parts, sizeof *counts);
    for (int part = 0; part < parts; part++)
        counts[part] =
            (part + 1 < parts ? grid->source->starts[part + 1][kind] : grid->step->count[kind]) -
            grid->source->starts[part][kind];
    const bool done = hdf_put_column(file, hdf_count_names[kind], H5T_NATIVE_INT64,
                                     grid->step->first[STEP_PARTS], parts, counts);
    free(counts);
    return done;
}

bool hdf_grid_place(hdf_grid_t *grid, hid_t file)
{
    bool done = true;
    for (int a = 0; a < HDF_GRID_ARRAYS; a++)
        done = done && stretch_place(&grid->stretches[a], file, names[a]);
    for (int kind = 0; kind < STEP_PARTS; kind++)
        done = done && put_counts(grid, file, kind);
    return done;
}

static void put_rows(void *writer, int array, const void *bytes, size_t size)
{
    if (array < HDF_GRID_ARRAYS)
        stretch_write(writer, array, bytes, size);
}

bool hdf_grid_write(hdf_grid_t *grid, int descriptor)
{
    const vtk_grid_t *source = grid->source;
    const comm_t *comm = &source->domain->comm;
    const int parts = parts_before(source, comm->rank);
    stretch_writer_t writer = {grid->stretches, descriptor, 0};
    for (int a = 0; a < HDF_GRID_ARRAYS; a++)
        stretch_share(&grid->stretches[a], comm, rows_of(source->starts[comm->rank], parts, a));
    if (parts_before(source, comm->rank + 1) > parts)
        stretch_write(&writer, VTK_OFFSETS, &(int32_t){0}, sizeof(int32_t));
    vtk_put_mesh(source, (vtk_sink_t){put_rows, &writer});
    errno = writer.error;
    return writer.error == 0;
}

bool hdf_grid_visit(const hdf_step_t *last, dataset_visitor_t *visit, void *context)
{
    int64_t ends[STEP_KINDS];
    for (int kind = 0; kind < STEP_KINDS; kind++)
        ends[kind] = step_end(last, kind);
    bool done = true;
    for (int a = 0; a < HDF_GRID_ARRAYS; a++)
        done = done && visit(context, names[a], rows_of(ends, ends[STEP_PARTS], a));
    for (int kind = 0; kind < STEP_PARTS; kind++)
        done = done && visit(context, hdf_count_names[kind], ends[STEP_PARTS]);
    return done;
}
