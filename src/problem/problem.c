#include "src/problem/problem.h"

#include "base/alloc.h"

int problem_find_group(const config_t *config, const mesh_labels_t *labels, int dimension,
                       const char *name, const char *section, const char *key, fault_t *fault)
{
    const int group = mesh_find_group(labels, dimension, name);
    if (group == NO_INDEX) {
        char *known = mesh_group_list(labels, dimension);
        config_refuse(config, section, key, fault, "the mesh has no %s \"%s\"; it has: %s",
                      dimension == 1 ? "boundary" : "region", name, known);
        free(known);
    }
    return group;
}
