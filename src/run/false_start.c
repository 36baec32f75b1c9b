#include "src/run/false_start.h"

#include "io/output_file.h"
#include "io/stored.h"
#include "src/run/lock.h"
#include "src/run/restart.h"

// A series that cannot be read may have any.
static bool has_later_snapshots(const char *folder)
{
    fault_t fault = {0};
    stored_t *stored = stored_open_vtk(folder, &fault);
    if (!stored)
        stored = stored_open_vtkhdf(folder, &fault);
    const bool has_later = !fault_clear(&fault) || (stored && stored->time > 0);
    if (stored)
        stored->close(stored);
    return has_later;
}

// Only a kill leaves the lock's file behind.
void false_start_review(run_t *run)
{
    const schedule_t *schedule = &run->schedule;
    const char *folder = run->folder;
    if (!run->request.restart ||
        isinf(fmin(schedule->checkpoint_every, schedule->checkpoint_walltime)))
        return;
    int is_false = run->comm.rank == 0 && output_exists(folder, LOCK_FILE) &&
                   !output_exists(folder, RESTART_FILE) && !has_later_snapshots(folder);
    MPI_Bcast(&is_false, 1, MPI_INT, 0, run->comm.mpi);
    if (!is_false)
        return;
    run->request.restart = run->problem.restarts = false;
    notes_add(&run->notes,
              "%s: the run was killed before its first checkpoint, so it starts again from t = 0",
              folder);
}
