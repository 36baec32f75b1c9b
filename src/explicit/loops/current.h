// What the loops do for a model that announces HAS_CURRENT. Its primitives start with its scalars,
// and include CURRENT, a vector, and POROSITY. See src/explicit/current.h.
#pragma once

#include "src/explicit/current.h"
#include "src/explicit/loops/tables.h"

// Gives both sides of each edge its own velocity.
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

// In 2D the limiters alone let a linear law leave its range, by some percent at a Courant number nu
// of 0.9. A cell's new value is a mean of what enters and of (c - nu face) / (1 - nu), so both that
// and the face are kept in range. The range is the whole mesh's, as in Zhang and Shu (2010), which
// leaves smooth flow away from the extremes alone.
static void bound_faces(const sweep_t *sweep, const tile_t *tile, tables_t *tables)
{
#ifdef HAS_CURRENT
    if (!sweep->range)
        return;
    const double dt = sweep->dt;
    const double *turnover = tables->fields[FIELDS - CURRENT_FIELDS + CURRENT_TURNOVER];
    const int count = padded(tile->reach[1]);
    for (int s = 0; s < CONSERVED; s++)
        for (int k = 0; k < tile->sides; k++) {
            const double least = sweep->range[2 * s], most = -sweep->range[2 * s + 1];
            double *face = &tables->faces[s][k * TILE_ROOM];
            INDEPENDENT
            for (int i = 0; i < count; i++) {
                const double c = tables->q[s][i], nu = dt * turnover[i];
                const double room = greater(1 - nu, 0) / (nu + 1e-9);
                const double low = greater(least, c - room * (most - c));
                const double high = lesser(most, c + room * (c - least));
                face[i] = lesser(greater(face[i], low), high);
            }
        }
#else
    (void)sweep, (void)tile, (void)tables;
#endif
}
