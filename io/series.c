#include "io/series.h"

#include <dirent.h>
#include <fcntl.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "io/decimal.h"
#include "io/output_file.h"

#define STEM "solution_"
#define SNAPSHOT STEM "%04d"

static const char index_name[] = "solution.pvd", vtkhdf_name[] = "solution.vtkhdf";
static const char index_closing[] = "</Collection>\n</VTKFile>\n";

// The line of the index, and then `after`. To be freed.
static char *entry_of(const series_t *series, int i, const char *after)
{
    char time[DECIMAL_SIZE];
    decimal_write(time, series->times[i]);
    return alloc_format("  <DataSet timestep=\"%s\" part=\"0\" file=\"" SNAPSHOT ".pvtu\"/>\n%s",
                        time, i, after);
}

static void write_index(series_t *series, const char *folder, fault_t *fault)
{
    output_file_t file;
    if (!output_open(&file, folder, index_name, fault))
        return;
    fputs("<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n",
          file.stream);
    for (int i = 0; i < series->count; i++) {
        char *entry = entry_of(series, i, "");
        if (series->listed[i])
            fputs(entry, file.stream);
        free(entry);
    }
    series->index_size = ftell(file.stream);
    fputs(index_closing, file.stream);
    output_commit(&file, fault);
}

// Adds the last snapshot to the index with one write over its closing tags. If that fails, the
// index is as it was.
static bool extend_index(series_t *series, const char *folder)
{
    char *path = alloc_format("%s/%s", folder, index_name);
    char *entry = entry_of(series, series->count - 1, index_closing);
    const size_t closing = strlen(index_closing);
    const int descriptor = series->index_size > 0 ? open(path, O_WRONLY | O_CLOEXEC) : -1;
    const bool intact =
        descriptor >= 0 && lseek(descriptor, 0, SEEK_END) == series->index_size + (int64_t)closing;
    const bool done = intact && output_at(descriptor, entry, strlen(entry), series->index_size);
    if (done)
        series->index_size += (int64_t)(strlen(entry) - closing);
    else if (intact && ftruncate(descriptor, series->index_size + (int64_t)closing) == 0)
        output_at(descriptor, index_closing, closing, series->index_size);
    free(entry);
    free(path);
    return descriptor >= 0 && close(descriptor) == 0 && done;
}

static void remove_from(const char *folder, int first)
{
    DIR *listing = opendir(folder);
    if (!listing)
        return;
    for (const struct dirent *entry = NULL; (entry = readdir(listing));) {
        if (strncmp(entry->d_name, STEM, strlen(STEM)) != 0)
            continue;
        const long number = strtol(entry->d_name + strlen(STEM), NULL, 10);
        if (number < first || number > INT32_MAX)
            continue;
        char *name = alloc_format(SNAPSHOT, (int)number);
        if (strncmp(entry->d_name, name, strlen(name)) == 0)
            vtk_remove(folder, name);
        free(name);
    }
    closedir(listing);
}

const char *series_file(series_format_t format)
{
    return format == SERIES_VTK ? index_name : format == SERIES_VTKHDF ? vtkhdf_name : NULL;
}

// The snapshots of an adaptive run cannot be paired in any case.
static void review_order(const series_t *series, notes_t *notes)
{
    int unlike = NO_INDEX;
    for (int i = series->count - 1; !series->domain->adapts && unlike < 0 && i >= 0; i--) {
        char *name = alloc_format(SNAPSHOT ".pvtu", i);
        if (vtk_lists_otherwise(series->domain, &series->plan->layout, series->folder, name))
            unlike = i;
        free(name);
    }
    if (unlike >= 0)
        notes_add(notes,
                  "%s/%s: the snapshots until t = %.9g list their cells or points in another order "
                  "than those to come; do not apply ParaView's temporal filters across that time",
                  series->folder, index_name, series->times[unlike]);
}

bool series_open(series_t *series, const series_plan_t *plan, const domain_t *domain,
                 const char *folder, notes_t *notes, fault_t *fault)
{
    series->plan = plan;
    series->domain = domain;
    series->folder = folder;
    const char *other = plan->format == SERIES_VTK ? vtkhdf_name : index_name;
    if (domain->comm.rank == 0 && series->count > 0 && plan->format != SERIES_NO_FILES &&
        output_exists(folder, other))
        fault_set(
            fault, STATUS_BAD_INPUT,
            "%s/%s: the run began in another output.format; restore that, or move this file away",
            folder, other);
    if (domain->comm.rank == 0 && plan->format == SERIES_VTK)
        review_order(series, notes);
    if (!comm_agree(&domain->comm, fault) || plan->format != SERIES_VTKHDF)
        return fault_clear(fault);
    char *path = alloc_format("%s/%s", folder, vtkhdf_name);
    series->vtkhdf = vtkhdf_create(domain, &plan->layout, path);
    free(path);
    return series->count == 0 || vtkhdf_resume(series->vtkhdf, series_last(series), notes, fault);
}

bool series_start(series_t *series, fault_t *fault)
{
    const comm_t *comm = &series->domain->comm;
    const char *folder = series->folder;
    bool any_listed = false;
    series->synced = series->count;
    ALLOC(series->listed, series->count);
    for (int i = 0; comm->rank == 0 && i < series->count; i++) {
        char *name = alloc_format(SNAPSHOT ".pvtu", i);
        series->listed[i] = output_exists(folder, name);
        any_listed |= series->listed[i];
        free(name);
    }
    // The index changes first, so that it never names a file that is gone.
    if (comm->rank == 0) {
        if (any_listed)
            write_index(series, folder, fault);
        else
            output_remove(folder, index_name);
        if (fault_clear(fault))
            remove_from(folder, series->count);
        if (series->count == 0)
            output_remove(folder, vtkhdf_name);
    }
    return comm_agree(comm, fault) && (!series->vtkhdf || vtkhdf_start(series->vtkhdf, fault));
}

bool series_add(series_t *series, const vtk_content_t *content, fault_t *fault)
{
    const domain_t *domain = series->domain;
    const char *folder = series->folder;
    const bool with_vtk = series->plan->format == SERIES_VTK;
    RESIZE(series->times, series->count + 1);
    RESIZE(series->listed, series->count + 1);
    series->times[series->count] = content->time;
    series->listed[series->count++] = with_vtk;
    if (!with_vtk)
        return !series->vtkhdf || vtkhdf_add(series->vtkhdf, content, fault);
    char *name = alloc_format(SNAPSHOT, series->count - 1);
    vtk_grid_follow(&series->grid, domain, &series->plan->layout);
    if (vtk_write(&series->grid, &series->plan->layout, content, folder, name, fault) &&
        domain->comm.rank == 0 && !extend_index(series, folder))
        write_index(series, folder, fault);
    free(name);
    return comm_agree(&domain->comm, fault);
}

bool series_sync(series_t *series, fault_t *fault)
{
    const comm_t *comm = &series->domain->comm;
    const char *folder = series->folder;
    for (; series->synced < series->count; series->synced++) {
        char *name = alloc_format(SNAPSHOT, series->synced);
        if (series->listed[series->synced])
            vtk_sync(comm, folder, name, fault);
        free(name);
    }
    if (comm->rank == 0) {
        output_sync_in(folder, index_name, fault);
        output_sync_in(folder, vtkhdf_name, fault);
        output_sync_in(folder, ".", fault);
    }
    return comm_agree(comm, fault);
}

double series_last(const series_t *series)
{
    return series->count > 0 ? series->times[series->count - 1] : -INFINITY;
}

void series_free(series_t *series)
{
    vtk_grid_free(&series->grid);
    vtkhdf_free(series->vtkhdf);
    free(series->times);
    free(series->listed);
    *series = (series_t){0};
}
