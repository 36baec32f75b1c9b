// A case laid onto a distributed mesh: what every solver starts from.
#pragma once

#include "base/notes.h"
#include "io/config.h"
#include "partition/domain.h"

// The sections that say what holds on the edge of the domain. Periodic ones are not among them:
// their sides have become neighbours.
typedef struct {
    int count;
    const char **sections; // "boundary.NAME", in file order; the same on every rank
    int *of_label;         // for each label that a boundary side has, its place in `sections`
} boundaries_t;

typedef struct {
    config_t *config;
    const char *model; // model.name as the program spells it
    notes_t *notes;    // rank 0's are printed
    domain_t domain;
    boundaries_t boundaries;
    double end; // time.end; INFINITY if only time.steps is given; 0 for a steady model

    struct inherited *inherited; // NULL without initial.from

    bool restarts;     // the state will come from a checkpoint
    bool step_changed; // and time.cfl or time.dt differs from the checkpoint's
    bool drops_maps;   // nothing will read a model's running extremes, which need not be kept
    double rank_bytes; // the memory that each rank can count on

    // The command line after "--".
    int petsc_option_count;
    char *const *petsc_options;
} problem_t;

// Matches the sections that start with `prefix`, such as "boundary.", to the mesh. A side without a
// condition, a side with two and a condition without a side are refused. Collective.
bool boundaries_match(boundaries_t *boundaries, const problem_t *problem, const char *prefix,
                      fault_t *fault);
void boundaries_free(boundaries_t *boundaries);

// Whether the section says `type = periodic`.
bool boundaries_is_periodic(config_t *config, const char *section);

// The physical curve (dimension 1) or surface (2) called `name`. If the mesh has none, refuses the
// key of that section, or the section itself if `key` is NULL, and returns NO_INDEX.
int problem_find_group(const config_t *config, const mesh_labels_t *labels, int dimension,
                       const char *name, const char *section, const char *key, fault_t *fault);

// The y that a point takes when it is left out: the middle of a 1D grid, and NAN on a 2D mesh.
// Collective.
double problem_default_y(const domain_t *domain);

// Whether the case has [darcy], or a section under it.
bool flow_given(const config_t *config);
