// The states at the middle of each side and of the step. With them one pass over the edges is of
// second order in space and time: the MUSCL-Hancock method (van Leer 1984).
#pragma once

#include "src/hyperbolic/kernels/gradients.template.h"

static void predict_centres(const sweep_t *sweep, const tile_t *tile, workspace_t *work, int count)
{
    const physics_t p = physics_of(sweep);
    const double dt = 0.5 * sweep->dt, *sizes = tile->size;
    INDEPENDENT
    for (int i = 0; i < count; i++) {
        double q[PRIMITIVES], half[PRIMITIVES], dx[PRIMITIVES], dy[PRIMITIVES], fields[MODEL_WIDTH];
        GET(q, work->q, i, PRIMITIVES);
        GET(dx, work->dx, i, SLOPED_COUNT);
        GET(dy, work->dy, i, SLOPED_COUNT);
        GET(fields, work->fields, i, traits.field_count);
        if (traits.filter) {
            traits.filter(&p, dx, dy);
            PUT(work->dx, i, dx, SLOPED_COUNT);
            PUT(work->dy, i, dy, SLOPED_COUNT);
        }
        half_step(&p, fields, q, dx, dy, sizes[i], dt, half);
        PUT(work->half, i, half, PRIMITIVES);
    }
    if (!traits.half_step_source || !sweep->model->has_sources)
        return;

    INDEPENDENT
    for (int i = 0; i < count; i++) {
        double half[PRIMITIVES], fields[MODEL_WIDTH];
        GET(half, work->half, i, PRIMITIVES);
        GET(fields, work->fields, i, traits.field_count);
        traits.half_step_source(&p, fields, work->flattening[i] * dt, half);
        if (traits.half_step_supply)
            traits.half_step_supply(&p, fields, dt, half);
        PUT(work->half, i, half, PRIMITIVES);
    }
}

// A cell with any face that is not admissible takes this step at first order.
POINTWISE void face_loop(const sweep_t *sweep, const tile_t *tile, workspace_t *work, int count,
                         int sides)
{
    const physics_t p = physics_of(sweep);
    const side_vectors_t offsets = side_vectors(tile->offset_x, tile->offset_y, 0, sides);
    INDEPENDENT
    for (int i = 0; i < count; i++) {
        double q[PRIMITIVES], centre[PRIMITIVES], faces[MESH_SIDES][MAX_FACE];
        GET(q, work->q, i, PRIMITIVES);
        GET(centre, work->half, i, PRIMITIVES);
        bool admissible = true;
        UNROLLED
        for (int k = 0; k < sides; k++) {
            copy_values(faces[k], centre, PRIMITIVES);
            UNROLLED
            for (int v = 0; v < SLOPED_COUNT; v++)
                faces[k][v] += work->dx[v][i] * offsets.x[k][i] + work->dy[v][i] * offsets.y[k][i];
            admissible &= !traits.admissible || traits.admissible(&p, faces[k]);
        }
        UNROLLED
        for (int v = 0; v < PRIMITIVES; v++)
            centre[v] = admissible ? centre[v] : q[v];
        work->predicted[i] = admissible ? 1 : 0;
        UNROLLED
        for (int k = 0; k < sides; k++) {
            UNROLLED
            for (int v = 0; v < PRIMITIVES; v++)
                faces[k][v] = admissible ? faces[k][v] : q[v];
            complete_face(&p, centre, faces[k]);
            PUT(work->faces, k * TILE_ROOM + i, faces[k], FACE_COUNT);
        }
    }
}

static void find_faces(const sweep_t *sweep, const tile_t *tile, workspace_t *work)
{
    const int count = padded(tile->layer_end[1]);
    predict_centres(sweep, tile, work, count);
    if (tile->sides == 3)
        face_loop(sweep, tile, work, count, 3);
    else
        face_loop(sweep, tile, work, count, 4);
}
