// The [source.NAME] sections: each spreads a rate over the part of a disc that lies in the mesh, so
// that all of it enters, whatever the cells.
#pragma once

#include "src/problem/forcing.h"

#define SOURCE_PREFIX "source."

typedef struct {
    int count;
    struct disc *list;
    bool varies_in_time;
} sources_t;

// `rate` is the key of the amount per second. Collective; all return the same.
bool sources_create(sources_t *sources, const problem_t *problem, const config_key_t *rate,
                    fault_t *fault);
void sources_free(sources_t *sources);

// Adds their means over a step, per unit area, to the values of the local cells. `remove` undoes
// the last addition to the bit. Not collective.
void sources_add(sources_t *sources, interval_t step, double *values, fault_t *fault);
void sources_remove(const sources_t *sources, double *values);

// The index-th local cell from which a source drew in that step, or NO_INDEX if it has no more.
lidx_t sources_drained_cell(const sources_t *sources, int source, lidx_t index);

void sources_watch(const sources_t *sources, forcing_t *forcing);
