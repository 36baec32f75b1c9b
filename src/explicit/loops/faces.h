// The states at the middle of each side and of the step. With them one pass over the edges is of
// second order in space and time: the MUSCL-Hancock method (van Leer 1984).
#pragma once

#include "src/explicit/loops/slopes.h"

static void predict_centres(const sweep_t *sweep, tables_t *tables, int count)
{
    const physics_t p = physics_of(sweep);
    const double dt = 0.5 * sweep->dt;
    INDEPENDENT
    for (int i = 0; i < count; i++) {
        double q[PRIMITIVES], ahead[PRIMITIVES], dx[SLOPED], dy[SLOPED];
        GET(q, tables->q, i, PRIMITIVES);
        GET(dx, tables->dx, i, SLOPED);
        GET(dy, tables->dy, i, SLOPED);
#ifdef HAS_FILTER
        model_filter(&p, dx, dy);
        PUT(tables->dx, i, dx, SLOPED);
        PUT(tables->dy, i, dy, SLOPED);
#endif
        copy_values(ahead, q, PRIMITIVES);
        model_predict(&p, q, dx, dy, dt, ahead);
        PUT(tables->ahead, i, ahead, PRIMITIVES);
    }
#ifdef HAS_SOURCES
    if (!sweep->model->has_sources)
        return;

    // Without its slopes a cell lacks the forces that would balance the sources.
    INDEPENDENT
    for (int i = 0; i < count; i++) {
        double ahead[PRIMITIVES], fields[FIELDS + 1];
        GET(ahead, tables->ahead, i, PRIMITIVES);
        GET(fields, tables->fields, i, FIELDS);
        model_drift(&p, fields, tables->smooth[i] * dt, ahead);
        PUT(tables->ahead, i, ahead, PRIMITIVES);
    }
#endif
}

// A cell with any face that is not admissible takes this step at first order.
POINTWISE void face_loop(const sweep_t *sweep, const tile_t *tile, tables_t *tables, int count,
                         int sides)
{
    const physics_t p = physics_of(sweep);
    const stencil_t offsets = stencil_from(tile->offset_x, tile->offset_y, 0, sides);
    INDEPENDENT
    for (int i = 0; i < count; i++) {
        double q[PRIMITIVES], centre[PRIMITIVES], faces[MESH_SIDES][FACE_VALUES];
        GET(q, tables->q, i, PRIMITIVES);
        GET(centre, tables->ahead, i, PRIMITIVES);
        bool admissible = true;
        UNROLLED
        for (int k = 0; k < sides; k++) {
            copy_values(faces[k], centre, PRIMITIVES);
            UNROLLED
            for (int v = 0; v < SLOPED; v++)
                faces[k][v] +=
                    tables->dx[v][i] * offsets.x[k][i] + tables->dy[v][i] * offsets.y[k][i];
            admissible &= model_admissible(&p, faces[k]);
        }
        UNROLLED
        for (int v = 0; v < PRIMITIVES; v++)
            centre[v] = admissible ? centre[v] : q[v];
        UNROLLED
        for (int k = 0; k < sides; k++) {
            UNROLLED
            for (int v = 0; v < PRIMITIVES; v++)
                faces[k][v] = admissible ? faces[k][v] : q[v];
            model_face(&p, centre, faces[k]);
            PUT(tables->faces, k * TILE_ROOM + i, faces[k], FACE_VALUES);
        }
    }
}

static void find_faces(const sweep_t *sweep, const tile_t *tile, tables_t *tables)
{
    const int count = padded(tile->reach[1]);
    predict_centres(sweep, tables, count);
    if (tile->sides == 3)
        face_loop(sweep, tile, tables, count, 3);
    else
        face_loop(sweep, tile, tables, count, 4);
}
