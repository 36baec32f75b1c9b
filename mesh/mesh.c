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
    notes_free(&mesh->reading);
    *mesh = (mesh_t){0};
}

int *mesh_labels_starts(const mesh_labels_t *labels)
{
    int *starts = alloc_zeroed((size_t)labels->label_count + 1, sizeof *starts);
    for (int m = 0; m < labels->membership_count; m++)
        starts[labels->memberships[m].label + 1]++;
    for (int label = 0; label < labels->label_count; label++)
        starts[label + 1] += starts[label];
    return starts;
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
    if (labels->elevations)
        memcpy(ALLOC(copy.elevations, copy.label_count), labels->elevations,
               (size_t)copy.label_count * sizeof *copy.elevations);
    return copy;
}

void mesh_labels_free(mesh_labels_t *labels)
{
    free(labels->groups);
    free(labels->memberships);
    free(labels->elevations);
    *labels = (mesh_labels_t){0};
}

static int compare_names(const mesh_group_t *group, int dimension, const char *name)
{
    return group->dimension != dimension ? group->dimension - dimension : strcmp(group->name, name);
}

static int by_name(const void *first, const void *second, void *groups)
{
    const int a = *(const int *)first, b = *(const int *)second;
    const mesh_group_t *list = groups;
    const int order = compare_names(&list[a], list[b].dimension, list[b].name);
    return order != 0 ? order : a - b;
}

void mesh_labels_index(mesh_labels_t *labels)
{
    int *order = alloc_zeroed((size_t)labels->group_count, sizeof *order);
    for (int g = 0; g < labels->group_count; g++)
        order[g] = g;
    qsort_r(order, (size_t)labels->group_count, sizeof *order, by_name, labels->groups);
    for (int g = 0; g < labels->group_count; g++) {
        labels->groups[g].by_name = order[g];
        labels->groups[g].first_membership = NO_INDEX;
    }
    free(order);
    for (int m = labels->membership_count - 1; m >= 0; m--) {
        mesh_group_t *group = &labels->groups[labels->memberships[m].group];
        labels->memberships[m].next = group->first_membership;
        group->first_membership = m;
    }
}

bool mesh_label_in_group(const mesh_labels_t *labels, int label, int group)
{
    for (int m = mesh_first_membership(labels, group); m != NO_INDEX;
         m = labels->memberships[m].next)
        if (labels->memberships[m].label == label)
            return true;
    return false;
}

static int find_by_name(const mesh_labels_t *labels, int dimension, const char *name)
{
    const mesh_group_t *groups = labels->groups;
    int low = 0;
    for (int high = labels->group_count; low < high;) {
        const int middle = (low + high) / 2;
        if (compare_names(&groups[groups[middle].by_name], dimension, name) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    const bool found = low < labels->group_count &&
                       compare_names(&groups[groups[low].by_name], dimension, name) == 0;
    return found && *name ? groups[low].by_name : NO_INDEX;
}

int mesh_compare_groups(const void *first, const void *second)
{
    const mesh_group_t *a = first, *b = second;
    return a->dimension != b->dimension ? a->dimension - b->dimension
                                        : (a->tag > b->tag) - (a->tag < b->tag);
}

int mesh_find_group(const mesh_labels_t *labels, int dimension, const char *name)
{
    const int named = find_by_name(labels, dimension, name);
    const mesh_group_t key = {.dimension = dimension, .tag = (int)strtol(name, NULL, 10)};
    char digits[16];
    snprintf(digits, sizeof digits, "%d", key.tag);
    if (named != NO_INDEX || strcmp(digits, name) != 0 || labels->group_count == 0)
        return named;
    const mesh_group_t *tagged =
        bsearch(&key, labels->groups, (size_t)labels->group_count, sizeof key, mesh_compare_groups);
    return tagged ? (int)(tagged - labels->groups) : NO_INDEX;
}

char *mesh_group_title(const mesh_group_t *group)
{
    return group->name[0] ? alloc_format("%s", group->name) : alloc_format("%d", group->tag);
}

// Frees the list, which is NULL before its first item.
static char *extended(char *list, const char *separator, const char *item)
{
    char *longer = alloc_format("%s%s%s", list ? list : "", list ? separator : "", item);
    free(list);
    return longer;
}

char *mesh_group_list(const mesh_labels_t *labels, int dimension)
{
    char *list = NULL;
    for (int g = 0; g < labels->group_count; g++) {
        if (labels->groups[g].dimension != dimension)
            continue;
        char *title = mesh_group_title(&labels->groups[g]);
        list = extended(list, ", ", title);
        free(title);
    }
    return list ? list : alloc_format("none");
}

char *mesh_join_clauses(const notes_t *clauses, const char *separator)
{
    char *text = NULL;
    for (int i = 0; i < clauses->count; i++)
        text = extended(text, separator, clauses->lines[i]);
    return text ? text : alloc_format("%s", "");
}
