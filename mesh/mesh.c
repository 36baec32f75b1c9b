#include "mesh/mesh.h"

#include <stdio.h>
#include <string.h>

#include "base/alloc.h"

mesh_t mesh_create(lidx_t node_count, lidx_t cell_count)
{
    mesh_t mesh = {.dimension = 2,
                   .node_count = node_count,
                   .cell_count = cell_count,
                   .labels = {.label_count = 1}};
    ALLOC(mesh.nodes, node_count);
    ALLOC(mesh.ids, cell_count);
    ALLOC(mesh.corners, cell_count);
    ALLOC(mesh.neighbours, cell_count);
    ALLOC(mesh.facing, cell_count);
    ALLOC(mesh.cell_labels, cell_count);
    return mesh;
}

void mesh_free(mesh_t *mesh)
{
    free(mesh->nodes);
    free(mesh->ids);
    free(mesh->corners);
    free(mesh->neighbours);
    free(mesh->facing);
    free(mesh->cell_labels);
    mesh_labels_free(&mesh->labels);
    *mesh = (mesh_t){0};
}

mesh_labels_t mesh_labels_copy(const mesh_labels_t *labels)
{
    mesh_labels_t copy = *labels;
    ALLOC(copy.groups, copy.group_count);
    ALLOC(copy.memberships, copy.membership_count);
    for (int g = 0; g < copy.group_count; g++)
        copy.groups[g] = labels->groups[g];
    for (int m = 0; m < copy.membership_count; m++)
        copy.memberships[m] = labels->memberships[m];
    return copy;
}

void mesh_labels_free(mesh_labels_t *labels)
{
    free(labels->groups);
    free(labels->memberships);
    *labels = (mesh_labels_t){0};
}

bool mesh_label_in_group(const mesh_labels_t *labels, int label, int group)
{
    for (int m = 0; m < labels->membership_count; m++)
        if (labels->memberships[m].label == label && labels->memberships[m].group == group)
            return true;
    return false;
}

int mesh_find_group(const mesh_labels_t *labels, int dimension, const char *name)
{
    int by_tag = NO_INDEX;
    for (int g = 0; g < labels->group_count; g++) {
        const mesh_group_t *group = &labels->groups[g];
        if (group->dimension != dimension)
            continue;
        if (group->name[0] && strcmp(group->name, name) == 0)
            return g;
        char tag[16];
        snprintf(tag, sizeof tag, "%d", group->tag);
        if (strcmp(tag, name) == 0)
            by_tag = g;
    }
    return by_tag;
}

char *mesh_group_title(const mesh_group_t *group)
{
    return group->name[0] ? alloc_format("%s", group->name) : alloc_format("%d", group->tag);
}

char *mesh_group_list(const mesh_labels_t *labels, int dimension)
{
    char *list = NULL;
    for (int g = 0; g < labels->group_count; g++) {
        if (labels->groups[g].dimension != dimension)
            continue;
        char *title = mesh_group_title(&labels->groups[g]);
        char *longer = alloc_format("%s%s%s", list ? list : "", list ? ", " : "", title);
        free(title);
        free(list);
        list = longer;
    }
    return list ? list : alloc_format("none");
}
