// Gathers a file's physical groups, and gives each set of them that occurs one label.
#pragma once

#include "mesh/connect.h"
#include "mesh/index_map.h"

// A label's set is a chain: its highest group, and the label of the others.
typedef struct {
    int group, rest, size;
} groups_link_t;

typedef struct {
    int count;
    mesh_group_t *list;
    int label_count;
    groups_link_t *links; // by label
    index_map_t by_tag, by_link;
    bool overflowed; // a limit of mesh/limits.h was met, and a group left out
} groups_t;

groups_t groups_create(void);
void groups_free(groups_t *groups);

// `name` is UTF-8, and fits.
void groups_name(groups_t *groups, int dimension, int tag, const char *name);
bool groups_has(const groups_t *groups, int dimension, int tag);

// The label of a set with one more group, and that of the union of two sets.
int groups_with(groups_t *groups, int label, int dimension, int tag);
int groups_union(groups_t *groups, int label, int other);

// Given how many items have each label, counts those in each group. To be freed.
gidx_t *groups_tally(const groups_t *groups, const gidx_t *by_label);

// Gives the mesh the groups and labels that its cells and boundary sides use, the groups in order
// of dimension and tag, and renumbers its labels to match. `sides` is its boundary.
void groups_install(const groups_t *groups, mesh_t *mesh, const mesh_side_t *sides,
                    lidx_t side_count);

// A whole number for each label that depends on its groups and its elevation, and not on how labels
// are numbered, which differs between two files of one mesh. To be freed.
double *groups_label_codes(const mesh_labels_t *labels);
