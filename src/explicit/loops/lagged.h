// Open boundaries under leap-frog, which is unstable if anything damps the middle level.
//
// The state on the side is half the cell's, as on an edge of the centred flux, plus a remainder
// that does all the damping. That remainder is taken from the older level.
#pragma once

#include "src/explicit/loops/tables.h"

#ifdef HAS_ENERGY
// Sets `outside` and returns true, unless the side imposes no state, as a mirror does not.
static bool look_back(const sweep_t *sweep, const rim_side_t *side, const double *inside,
                      double *outside)
{
    double fields[MODEL_WIDTH], w[STORED], older[FACE_VALUES] = {0};
    fields_of_cell(sweep->fields, side->cell, fields);
    GET(w, sweep->base, side->cell, STORED);
    model_primitives(sweep->physics, fields, w, older);
    turn_to_edge(older, PRIMITIVES, PRIMITIVE_VECTORS, side->boundary.normal);
    copy_values(older + CONSERVED, inside + CONSERVED, FACE_VALUES - CONSERVED);

    copy_values(outside, older, FACE_VALUES);
    const bool imposed = model_boundary(sweep->physics, &side->boundary, older, outside);
    for (int v = 0; v < CONSERVED; v++)
        outside[v] += 0.5 * (inside[v] - older[v]);
    return imposed;
}
#endif
