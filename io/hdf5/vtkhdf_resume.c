// Takes up a VTKHDF series where a checkpoint left it.
#include "io/vtkhdf.h"

#include <inttypes.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/alloc.h"
#include "io/hdf5/values.h"
#include "io/output_file.h"

static void review_parts(const vtkhdf_t *series, notes_t *notes)
{
    const int64_t parts = series->last.count[STEP_PARTS];
    const bool merges = vtk_merges(series->domain, series->layout);
    if (series->count == 0 || series->domain->adapts)
        return;
    if (merges && parts > 1)
        notes_add(notes,
                  "%s: keeps its mesh in %" PRId64 " parts; in ParaView, apply Merge Blocks before "
                  "Cell Data to Point Data, or the surface tears between them",
                  series->path, parts);
    if (!merges && parts == 1 && series->domain->comm.size > 1)
        notes_add(notes, "%s: keeps its mesh in one part, whatever output.merge says",
                  series->path);
}

bool vtkhdf_resume(vtkhdf_t *series, double time, notes_t *notes, fault_t *fault)
{
    const comm_t *comm = &series->domain->comm;
    int exists = comm->rank == 0 && access(series->path, F_OK) == 0;
    MPI_Bcast(&exists, 1, MPI_INT, 0, comm->mpi);
    if (!exists)
        return true;
    const hid_t file = hdf_open(series->path);
    if (series->domain->adapts || vtkhdf_read_rows(series, file, fault)) {
        vtkhdf_identify(series);
        series->times = steps_read(file, &series->shown, &series->count);
        while (series->count > 0 && series->times[series->count - 1] > time)
            series->count--;
        const bool fits = series->times && vtkhdf_recognise(series, file) &&
                          (series->count == 0 || steps_get(file, series->count - 1, &series->last));
        if (vtkhdf_accept(series, fits, fault))
            review_parts(series, notes);
    }
    H5Fclose(file);
    return fault_clear(fault);
}

static bool visit_datasets(const vtkhdf_t *series, dataset_visitor_t *visit, void *context)
{
    return hdf_grid_visit(&series->last, visit, context) &&
           hdf_values_visit(series, visit, context);
}

static bool shorten(void *file, const char *name, int64_t rows)
{
    return H5Dclose(hdf_resize(*(hid_t *)file, name, rows)) >= 0;
}

// A kill may have left metadata beyond the end of the file as its superblock has it, so that end
// moves out. It also leaves a gap, without which HDF5 would shorten the file before it says so.
static void cut_back(vtkhdf_t *series, fault_t *fault)
{
    hid_t file = vtkhdf_open(series, series->path, 0, fault);
    vtkhdf_close(series, file,
                 H5Fincrement_filesize(file, sizeof(double)) >= 0 &&
                     steps_write(file, !series->shown, series->times, 0, series->count),
                 fault);
    if (fault_clear(fault))
        vtkhdf_turn_link(series, series->path, fault);
    if (!fault_clear(fault))
        return;
    file = vtkhdf_open(series, series->path, 0, fault);
    vtkhdf_close(series, file,
                 steps_write(file, !series->shown, series->times, 0, series->count) &&
                     visit_datasets(series, shorten, &file),
                 fault);
}

typedef struct {
    hid_t from, to;
} file_pair_t;

static bool copy_dataset(void *context, const char *name, int64_t rows)
{
    const file_pair_t *files = context;
    return hdf_copy_growing(files->from, files->to, name, rows);
}

static bool copy_steps(const vtkhdf_t *series, file_pair_t files)
{
    bool done = true;
    for (int index = 0; done && index < series->count; index++) {
        hdf_step_t step;
        done = steps_get(files.from, index, &step) && steps_put(files.to, index, &step);
    }
    return done && steps_write(files.to, 0, series->times, 0, series->count) &&
           steps_write(files.to, 1, series->times, 0, series->count) &&
           steps_show(files.to, series->shown);
}

// HDF5 cannot remove an object that it cannot read, so the snapshots move to a new file.
static void copy_anew(const vtkhdf_t *series, hid_t damaged, fault_t *fault)
{
    char *draft = output_draft(series->path);
    struct stat status = {0};
    stat(series->path, &status);
    file_pair_t files = {damaged, vtkhdf_begin(series, draft, status.st_size, fault)};
    vtkhdf_close(series, files.to,
                 visit_datasets(series, copy_dataset, &files) &&
                     hdf_values_mark_first(series, files.to) && copy_steps(series, files),
                 fault);
    if (!output_sync(draft))
        fault_output(fault, series->path);
    vtkhdf_commit(series, draft, fault);
    free(draft);
}

// A kill between two of HDF5's writes spares the snapshots that are listed, but may leave what was
// growing with a pointer to a block that was never written.
static void continue_file(vtkhdf_t *series, fault_t *fault)
{
    const hid_t file = hdf_open(series->path);
    const bool is_whole = hdf_is_whole(file);
    if (!is_whole)
        copy_anew(series, file, fault);
    H5Fclose(file);
    if (is_whole)
        cut_back(series, fault);
}

bool vtkhdf_start(vtkhdf_t *series, fault_t *fault)
{
    const comm_t *comm = &series->domain->comm;
    if (comm->rank == 0 && series->count > 0)
        continue_file(series, fault);
    else if (comm->rank == 0)
        unlink(series->path);
    return comm_agree(comm, fault);
}
