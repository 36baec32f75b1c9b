// The far field that a run inherits by initial.from: the other run's time, and its state in the
// cells at the open boundaries. A checkpoint holds both, since the other run may be done again.
// Every rank has all the cells, so that they may change ranks.
#pragma once

#include "io/checkpoint.h"

typedef struct inherited inherited_t;

// `folder` is the other run's. The other functions take NULL for a run without one.
inherited_t *inherited_create(const char *folder);
void inherited_free(inherited_t *inherited);

// Of the `count` local cells, each that is held gets its values, in `width` arrays. The others'
// values are held from now on, and so is `time` if there was none. Collective.
void inherited_settle(inherited_t *inherited, const domain_t *domain, const lidx_t *cells,
                      lidx_t count, double *const *arrays, int width, double time);

// Gives a local cell its values again. False if it is not held.
bool inherited_restore(const inherited_t *inherited, const domain_t *domain, lidx_t cell,
                       double *const *arrays);

// 0 for NULL.
double inherited_time(const inherited_t *inherited);

// How many numbers inherited_save writes.
size_t inherited_entries(const inherited_t *inherited);

// Both are collective. What a checkpoint took from another folder is not loaded.
void inherited_save(const inherited_t *inherited, checkpoint_t *file);
void inherited_load(inherited_t *inherited, checkpoint_t *file);
