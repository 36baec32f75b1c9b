// Gives both sides of each edge its own velocity. A model that announces HAS_CURRENT has the
// primitives CURRENT, a vector, and POROSITY. See src/explicit/current.h.
#pragma once

#include "src/explicit/loops/tables.h"

static void carry_batch(const tile_t *tile, batch_t *batch)
{
#ifdef HAS_CURRENT
    const double *velocity = tile->velocity + batch->first;
    const double *normal_x = batch->normal_x, *normal_y = batch->normal_y;
    const int count = padded(batch->count);
    INDEPENDENT
    for (int i = 0; i < count; i++) {
        batch->left[CURRENT][i] = batch->right[CURRENT][i] = velocity[i] * normal_x[i];
        batch->left[CURRENT + 1][i] = batch->right[CURRENT + 1][i] = velocity[i] * normal_y[i];
        batch->left[POROSITY][i] = batch->right[POROSITY][i] =
            lesser(batch->left[POROSITY][i], batch->right[POROSITY][i]);
    }
#else
    (void)tile, (void)batch;
#endif
}
