#include "mesh/groups.h"

#include <stdio.h>
#include <string.h>

#include "base/alloc.h"
#include "base/golden.h"
#include "mesh/limits.h"

// The lists here double whenever their length reaches a power of two.
static bool is_full(int count)
{
    return (count & (count - 1)) == 0;
}

groups_t groups_create(void)
{
    groups_t groups = {.label_count = 1};
    ALLOC(groups.links, 1);
    groups.links[0].group = NO_INDEX;
    return groups;
}

void groups_free(groups_t *groups)
{
    free(groups->list);
    free(groups->links);
    index_map_free(&groups->by_tag);
    index_map_free(&groups->by_link);
    *groups = (groups_t){0};
}

// Adds the group if it is new. NO_INDEX if there are too many.
static int group_of(groups_t *groups, int dimension, int tag)
{
    const int known = index_map_find(&groups->by_tag, index_pair(dimension, tag));
    if (known != NO_INDEX)
        return known;
    if (groups->count == MESH_MOST_GROUPS) {
        groups->overflowed = true;
        return NO_INDEX;
    }
    if (is_full(groups->count))
        RESIZE(groups->list, 2 * groups->count + 1);
    groups->list[groups->count] = (mesh_group_t){.dimension = dimension, .tag = tag};
    return index_map_add(&groups->by_tag, index_pair(dimension, tag), groups->count++);
}

void groups_name(groups_t *groups, int dimension, int tag, const char *name)
{
    const int group = group_of(groups, dimension, tag);
    if (group != NO_INDEX)
        snprintf(groups->list[group].name, MESH_NAME_SIZE, "%s", name);
}

bool groups_has(const groups_t *groups, int dimension, int tag)
{
    return index_map_find(&groups->by_tag, index_pair(dimension, tag)) != NO_INDEX;
}

// `group` is higher than all those of `rest`.
static int link_label(groups_t *groups, int rest, int group)
{
    const int size = groups->links[rest].size + 1;
    if (size > MESH_MOST_GROUPS_EACH || groups->label_count == MESH_MOST_LABELS) {
        groups->overflowed = true;
        return rest;
    }
    const int label = index_map_add(&groups->by_link, index_pair(rest, group), groups->label_count);
    if (label == groups->label_count) {
        if (is_full(label))
            RESIZE(groups->links, 2 * label);
        groups->links[groups->label_count++] = (groups_link_t){group, rest, size};
    }
    return label;
}

// Takes the higher groups off the chain, links the new one, and puts them back.
static int insert(groups_t *groups, int label, int group)
{
    int higher[MESH_MOST_GROUPS_EACH], count = 0;
    for (; groups->links[label].group > group; label = groups->links[label].rest)
        higher[count++] = groups->links[label].group;
    if (groups->links[label].group != group)
        label = link_label(groups, label, group);
    while (count > 0)
        label = link_label(groups, label, higher[--count]);
    return label;
}

int groups_with(groups_t *groups, int label, int dimension, int tag)
{
    const int group = group_of(groups, dimension, tag);
    return group == NO_INDEX ? label : insert(groups, label, group);
}

int groups_union(groups_t *groups, int label, int other)
{
    if (label == 0)
        return other;
    for (; other != 0; other = groups->links[other].rest)
        label = insert(groups, label, groups->links[other].group);
    return label;
}

gidx_t *groups_tally(const groups_t *groups, const gidx_t *by_label)
{
    gidx_t *by_group = NULL;
    ALLOC(by_group, groups->count);
    for (int label = 1; label < groups->label_count; label++)
        for (int link = label; link != 0 && by_label[label] > 0; link = groups->links[link].rest)
            by_group[groups->links[link].group] += by_label[label];
    return by_group;
}

static void list_used_groups(const groups_t *groups, const gidx_t *uses, mesh_labels_t *labels)
{
    gidx_t *members = groups_tally(groups, uses);
    ALLOC(labels->groups, groups->count);
    for (int g = 0; g < groups->count; g++)
        if (members[g] > 0)
            labels->groups[labels->group_count++] = groups->list[g];
    qsort(labels->groups, (size_t)labels->group_count, sizeof *labels->groups, mesh_compare_groups);
    free(members);
}

// Returns the new number of each label in use.
static int *list_used_labels(const groups_t *groups, const gidx_t *uses, mesh_labels_t *labels)
{
    int *numbers = NULL, memberships = 0;
    ALLOC(numbers, groups->label_count);
    for (int label = 1; label < groups->label_count; label++)
        if (uses[label] > 0) {
            numbers[label] = labels->label_count++;
            memberships += groups->links[label].size;
        }
    ALLOC(labels->memberships, memberships);
    for (int label = 1; label < groups->label_count; label++)
        for (int link = label; link != 0 && uses[label] > 0; link = groups->links[link].rest) {
            const mesh_group_t *group =
                bsearch(&groups->list[groups->links[link].group], labels->groups,
                        (size_t)labels->group_count, sizeof *group, mesh_compare_groups);
            labels->memberships[labels->membership_count++] = (mesh_membership_t){
                .label = numbers[label], .group = (int)(group - labels->groups)};
        }
    return numbers;
}

void groups_install(const groups_t *groups, mesh_t *mesh, const mesh_side_t *sides,
                    lidx_t side_count)
{
    gidx_t *uses = NULL;
    ALLOC(uses, groups->label_count);
    for (lidx_t cell = 0; cell < mesh->cell_count; cell++)
        uses[mesh->cell_labels[cell]]++;
    for (lidx_t s = 0; s < side_count; s++)
        uses[mesh_boundary_label(mesh->neighbours[sides[s].cell][sides[s].side])]++;

    mesh->labels = (mesh_labels_t){.label_count = 1};
    list_used_groups(groups, uses, &mesh->labels);
    int *numbers = list_used_labels(groups, uses, &mesh->labels);
    mesh_labels_index(&mesh->labels);
    for (lidx_t cell = 0; cell < mesh->cell_count; cell++)
        mesh->cell_labels[cell] = numbers[mesh->cell_labels[cell]];
    for (lidx_t s = 0; s < side_count; s++) {
        lidx_t *code = &mesh->neighbours[sides[s].cell][sides[s].side];
        *code = MESH_BOUNDARY - numbers[mesh_boundary_label(*code)];
    }
    free(numbers);
    free(uses);
}

// The sum of each group's FNV-1a hash, and of 52 bits that come from the label's elevation.
double *groups_label_codes(const mesh_labels_t *labels)
{
    double *codes = alloc_zeroed((size_t)labels->label_count, sizeof *codes);
    for (int m = 0; m < labels->membership_count; m++) {
        const mesh_group_t *group = &labels->groups[labels->memberships[m].group];
        char *text = alloc_format("%d %d %s", group->dimension, group->tag, group->name);
        uint32_t hash = 2166136261U;
        for (const char *letter = text; *letter; letter++)
            hash = (hash ^ (uint8_t)*letter) * 16777619U;
        codes[labels->memberships[m].label] += hash;
        free(text);
    }
    for (int label = 0; labels->elevations && label < labels->label_count; label++) {
        uint64_t bits = 0;
        memcpy(&bits, &labels->elevations[label], sizeof bits);
        codes[label] += (double)((bits ^ bits >> 32) * GOLDEN >> 12);
    }
    return codes;
}
