// Adds snapshots to a VTKHDF series.
#include "io/vtkhdf.h"

#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "io/hdf5/values.h"
#include "io/output_file.h"

enum {
    LEAST_ADAPTIVE_ROWS = 1 << 13, // in a chunk, since HDF5 is slow to find one among very many
    MOST_PACKED_ROWS = 1 << 17,    // in a compressed chunk, which is the work of one rank
};

// A snapshot on its way into the file.
typedef struct {
    const char *path;
    hdf_step_t step;
    hdf_grid_t *grid; // NULL if it has the mesh of the last one
    hdf_values_t values;
} addition_t;

vtkhdf_t *vtkhdf_create(const domain_t *domain, const vtk_layout_t *layout, const char *path)
{
    const gidx_t rows =
        domain->adapts && domain->total < LEAST_ADAPTIVE_ROWS ? LEAST_ADAPTIVE_ROWS : domain->total;
    vtkhdf_t *series = alloc_zeroed(1, sizeof *series);
    *series = (vtkhdf_t){.domain = domain,
                         .layout = layout,
                         .path = alloc_format("%s", path),
                         .chunk_rows = stretch_fit(
                             rows, layout->compress ? MOST_PACKED_ROWS : STRETCH_MOST_CHUNK_ROWS)};
    return series;
}

void vtkhdf_free(vtkhdf_t *series)
{
    if (!series)
        return;
    free(series->rows);
    free(series->times);
    free(series->path);
    free(series);
}

static void lay_out(const vtkhdf_t *series, const addition_t *addition, fault_t *fault)
{
    const hid_t file = vtkhdf_begin(series, addition->path, 0, fault);
    vtkhdf_close(series, file,
                 hdf_grid_lay_out(addition->grid, file) && hdf_values_lay_out(series, file) &&
                     hdf_values_mark_first(series, file),
                 fault);
}

// Gives the cells their rows in a new mesh, and begins the file if that is its first.
static bool begin_mesh(vtkhdf_t *series, const addition_t *addition, fault_t *fault)
{
    const domain_t *domain = series->domain;
    memcpy(RESIZE(series->rows, domain->owned), addition->grid->source->rows,
           (size_t)domain->owned * sizeof *series->rows);
    series->revision = domain->revision;
    if (series->count > 0)
        return true;
    vtkhdf_identify(series);
    if (domain->comm.rank == 0)
        lay_out(series, addition, fault);
    return comm_agree(&domain->comm, fault);
}

// Cells that have moved between or within the ranks keep their rows.
static bool follow_cells(vtkhdf_t *series, fault_t *fault)
{
    if (series->revision == series->domain->revision)
        return true;
    const hid_t file = hdf_open(series->path);
    vtkhdf_read_rows(series, file, fault);
    H5Fclose(file);
    return comm_agree(&series->domain->comm, fault);
}

// The arrays grow, and the hidden list of steps with them.
static bool make_room(vtkhdf_t *series, addition_t *addition, fault_t *fault)
{
    const comm_t *comm = &series->domain->comm;
    const bool root = comm->rank == 0;
    const int64_t bytes = VTKHDF_METADATA_BYTES + hdf_values_bytes(&addition->values) +
                          (addition->grid ? hdf_grid_bytes(addition->grid) : 0);
    const hid_t file = root ? vtkhdf_open(series, addition->path, bytes, fault) : H5I_INVALID_HID;
    if (!comm_agree(comm, fault))
        return false;
    bool done = !root || !addition->grid || hdf_grid_place(addition->grid, file);
    done = hdf_values_place(&addition->values, file) && done;
    if (root) {
        RESIZE(series->times, series->count + 1);
        series->times[series->count] = addition->values.content->time;
        const int listed = series->count > 0 ? series->count - 1 : 0;
        vtkhdf_close(
            series, file,
            done && steps_put(file, series->count, &addition->step) &&
                steps_write(file, !series->shown, series->times, listed, series->count + 1),
            fault);
    }
    return comm_agree(comm, fault);
}

static bool fill_room(const vtkhdf_t *series, addition_t *addition, fault_t *fault)
{
    const int descriptor = open(addition->path, O_WRONLY | O_CLOEXEC);
    if (descriptor < 0)
        fault_output(fault, series->path);
    if (addition->grid && !hdf_grid_write(addition->grid, descriptor))
        fault_output(fault, series->path);
    if (!hdf_values_write(&addition->values, descriptor))
        fault_output(fault, series->path);
    if (descriptor >= 0 && fsync(descriptor) != 0)
        fault_output(fault, series->path);
    if (descriptor >= 0)
        close(descriptor);
    return comm_agree(&series->domain->comm, fault);
}

bool vtkhdf_add(vtkhdf_t *series, const vtk_content_t *content, fault_t *fault)
{
    const domain_t *domain = series->domain;
    const comm_t *comm = &domain->comm;
    char *draft = series->count == 0 ? output_draft(series->path) : NULL;
    addition_t addition = {.path = draft ? draft : series->path, .step = series->last};
    vtk_grid_t source = {0};
    hdf_grid_t grid = {0};
    if (draft || domain->adapts) {
        vtk_grid_follow(&source, domain, series->layout);
        grid = hdf_grid_create(&source, &addition.step, domain->adapts ? series->chunk_rows : 0);
        addition.grid = &grid;
    }
    addition.values = hdf_values_create(series, content, &addition.step);
    if ((addition.grid ? begin_mesh(series, &addition, fault) : follow_cells(series, fault)) &&
        make_room(series, &addition, fault) && fill_room(series, &addition, fault) &&
        comm->rank == 0)
        vtkhdf_turn_link(series, addition.path, fault);
    if (draft && comm->rank == 0)
        vtkhdf_commit(series, draft, fault);
    if (comm_agree(comm, fault)) {
        series->count++;
        series->last = addition.step;
    }
    hdf_values_free(&addition.values);
    hdf_grid_free(&grid);
    vtk_grid_free(&source);
    free(draft);
    return fault_clear(fault);
}
