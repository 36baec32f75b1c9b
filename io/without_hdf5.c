// Stands for io/hdf5 in a build without the library. A case that asks for it is refused before it
// starts, so only a signal or a study comes this far.
#include <unistd.h>

#include "base/alloc.h"
#include "io/checkpoint.h"
#include "io/stored.h"
#include "io/vtkhdf.h"

// NOLINTBEGIN(misc-unused-parameters, readability-non-const-parameter)
#pragma GCC diagnostic ignored "-Wunused-parameter"

const char *checkpoint_library(void)
{
    return NULL;
}

checkpoint_t *checkpoint_open(const domain_t *domain, const char *path, fault_t *fault)
{
    fault_set(fault, STATUS_OUTPUT, "%s: " CHECKPOINT_ABSENT, path);
    return NULL;
}

checkpoint_t *checkpoint_create(const domain_t *domain, const char *path, int arrays,
                                size_t entries, fault_t *fault)
{
    return checkpoint_open(domain, path, fault);
}

void checkpoint_put(checkpoint_t *checkpoint, const char *name, checkpoint_type_t type,
                    const void *values, int count)
{
}

void checkpoint_put_text(checkpoint_t *checkpoint, const char *name, const char *text)
{
}

void checkpoint_put_cells(checkpoint_t *checkpoint, const char *name, const double *values)
{
}

bool checkpoint_commit(checkpoint_t *checkpoint)
{
    return false;
}

bool checkpoint_try(checkpoint_t *checkpoint)
{
    return false;
}

bool checkpoint_has(checkpoint_t *checkpoint, const char *name)
{
    return false;
}

int checkpoint_count(checkpoint_t *checkpoint, const char *name)
{
    return 0;
}

void checkpoint_get(checkpoint_t *checkpoint, const char *name, checkpoint_type_t type,
                    void *values, int count)
{
}

char *checkpoint_get_text(checkpoint_t *checkpoint, const char *name)
{
    return alloc_zeroed(1, 1);
}

void checkpoint_get_cells(checkpoint_t *checkpoint, const char *name, double *values)
{
}

void checkpoint_close(checkpoint_t *checkpoint)
{
}

vtkhdf_t *vtkhdf_create(const domain_t *domain, const vtk_layout_t *layout, const char *path)
{
    return NULL;
}

void vtkhdf_free(vtkhdf_t *series)
{
}

bool vtkhdf_start(vtkhdf_t *series, fault_t *fault)
{
    return fault_set(fault, STATUS_OUTPUT, "VTKHDF: " CHECKPOINT_ABSENT);
}

bool vtkhdf_resume(vtkhdf_t *series, double time, notes_t *notes, fault_t *fault)
{
    return vtkhdf_start(series, fault);
}

bool vtkhdf_add(vtkhdf_t *series, const vtk_content_t *content, fault_t *fault)
{
    return vtkhdf_start(series, fault);
}

stored_t *stored_open_vtkhdf(const char *folder, fault_t *fault)
{
    char *path = alloc_format("%s/solution.vtkhdf", folder);
    if (access(path, F_OK) == 0)
        fault_input(fault, path, 0, CHECKPOINT_ABSENT);
    free(path);
    return NULL;
}
// NOLINTEND(misc-unused-parameters, readability-non-const-parameter)
