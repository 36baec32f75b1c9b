#include "src/problem/inherited.h"

#include <math.h>
#include <string.h>

#include "base/alloc.h"

static const char group[] = "far_field", folder_name[] = "far_field/folder";
static const char time_name[] = "far_field/time", width_name[] = "far_field/width";
static const char rows_name[] = "far_field/rows";

struct inherited {
    char *folder;
    double time;  // NAN until it is settled or loaded
    gidx_t width; // of a row: a cell's id, then its values
    size_t count;
    double *rows; // in the order of the ids
};

inherited_t *inherited_create(const char *folder)
{
    inherited_t *inherited = alloc_zeroed(1, sizeof *inherited);
    char *real = realpath(folder, NULL);
    *inherited = (inherited_t){.folder = real ? real : alloc_format("%s", folder), .time = NAN};
    return inherited;
}

void inherited_free(inherited_t *inherited)
{
    if (!inherited)
        return;
    free(inherited->folder);
    free(inherited->rows);
    free(inherited);
}

static int compare_ids(const void *first, const void *second)
{
    const double *a = first, *b = second;
    return (*a > *b) - (*a < *b);
}

bool inherited_restore(const inherited_t *inherited, const domain_t *domain, lidx_t cell,
                       double *const *arrays)
{
    if (!inherited || inherited->count == 0)
        return false;
    const double id = (double)domain->mesh.ids[cell];
    const double *row = bsearch(&id, inherited->rows, inherited->count,
                                (size_t)inherited->width * sizeof id, compare_ids);
    for (int v = 1; row && v < inherited->width; v++)
        arrays[v - 1][cell] = row[v];
    return row != NULL;
}

// Adds every rank's rows. Several may offer one cell, with the same values. Collective.
static void add_rows(inherited_t *inherited, const comm_t *comm, const double *own, int own_count)
{
    const size_t width = (size_t)inherited->width, bytes = width * sizeof *own;
    int *sizes, *starts, size = own_count * (int)width;
    MPI_Allgather(&size, 1, MPI_INT, ALLOC(sizes, comm->size), 1, MPI_INT, comm->mpi);
    ALLOC(starts, comm->size + 1);
    for (int rank = 0; rank < comm->size; rank++)
        starts[rank + 1] = starts[rank] + sizes[rank];
    const size_t total = inherited->count + (size_t)starts[comm->size] / width;
    double *rows = RESIZE(inherited->rows, total * width + 1);
    MPI_Allgatherv(own, size, MPI_DOUBLE, rows + inherited->count * width, sizes, starts,
                   MPI_DOUBLE, comm->mpi);
    qsort(rows, total, bytes, compare_ids);
    inherited->count = 0;
    for (size_t r = 0; r < total; r++)
        if (r == 0 || rows[r * width] != rows[(inherited->count - 1) * width])
            memmove(rows + inherited->count++ * width, rows + r * width, bytes);
    free(starts);
    free(sizes);
}

void inherited_settle(inherited_t *inherited, const domain_t *domain, const lidx_t *cells,
                      lidx_t count, double *const *arrays, int width, double time)
{
    if (!inherited)
        return;
    if (inherited->width != width + 1) // a checkpoint of another model is refused later
        inherited->count = 0;
    inherited->width = width + 1;
    inherited->time = isnan(inherited->time) ? time : inherited->time;

    double *own = alloc_zeroed((size_t)count * (size_t)inherited->width, sizeof *own), *next = own;
    int own_count = 0;
    for (const lidx_t *cell = cells; cell < cells + count; cell++) {
        if (inherited_restore(inherited, domain, *cell, arrays))
            continue;
        own_count++;
        *next++ = (double)domain->mesh.ids[*cell];
        for (int v = 0; v < width; v++)
            *next++ = arrays[v][*cell];
    }
    add_rows(inherited, &domain->comm, own, own_count);
    free(own);
}

double inherited_time(const inherited_t *inherited)
{
    return inherited ? inherited->time : 0;
}

size_t inherited_entries(const inherited_t *inherited)
{
    return inherited ? inherited->count * (size_t)inherited->width : 0;
}

void inherited_save(const inherited_t *inherited, checkpoint_t *file)
{
    if (!inherited || isnan(inherited->time))
        return;
    checkpoint_put_text(file, folder_name, inherited->folder);
    checkpoint_put(file, time_name, CHECKPOINT_REAL, &inherited->time, 1);
    checkpoint_put(file, width_name, CHECKPOINT_INTEGER, &inherited->width, 1);
    checkpoint_put(file, rows_name, CHECKPOINT_REAL, inherited->rows,
                   (int)inherited_entries(inherited));
}

void inherited_load(inherited_t *inherited, checkpoint_t *file)
{
    if (!inherited || !checkpoint_has(file, group))
        return;
    char *folder = checkpoint_get_text(file, folder_name);
    const int entries = checkpoint_count(file, rows_name);
    inherited_t held = {.folder = inherited->folder};
    checkpoint_get(file, time_name, CHECKPOINT_REAL, &held.time, 1);
    checkpoint_get(file, width_name, CHECKPOINT_INTEGER, &held.width, 1);
    checkpoint_get(file, rows_name, CHECKPOINT_REAL, ALLOC(held.rows, entries), entries);
    held.count = held.width > 0 ? (size_t)(entries / held.width) : 0;
    if (strcmp(folder, inherited->folder) == 0)
        *inherited = held;
    else
        free(held.rows);
    free(folder);
}
