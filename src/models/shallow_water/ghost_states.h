// Shallow water's ghost states. The normal points out of the domain, and what is not imposed
// follows from the Riemann invariant U + 2c that the outgoing wave carries.
#pragma once

#include "src/models/shallow_water/equations.h"

enum { WALL, OPEN, LEVEL, INFLOW, OUTFLOW, RATING };
enum { KEY_SURFACE, KEY_H, KEY_U, KEY_V, KEY_DISCHARGE };
enum {
    GIVES_DEPTH = 1 << KEY_SURFACE | 1 << KEY_H,
    GIVES_VELOCITY = 1 << KEY_U | 1 << KEY_V,
    GIVES_DISCHARGE = 1 << KEY_DISCHARGE,
};

static void set_depth(const physics_t *p, double h, double *q)
{
    h = h > DRY_DEPTH ? h : 0;
    q[SURFACE] += h - q[H];
    q[H] = h;
    q[C] = sqrt(p->g * h);
}

static void set_celerity(const physics_t *p, double c, double *q)
{
    set_depth(p, c > 0 ? c * c / p->g : 0, q);
}

// The velocity that a bore or a rarefaction adds as it takes the far depth to q's. Onto dry ground
// that has no bound, and any that chokes the face will do.
static double wave_velocity(const physics_t *p, const double *far, const double *q)
{
    if (q[H] <= far[H])
        return 2 * (q[C] - far[C]);
    const double bore =
        (q[H] - far[H]) * sqrt(0.5 * p->g * (q[H] + far[H]) / (q[H] * far[H] + TINY));
    return lesser(bore, 2 * q[C] + fabs(far[U]));
}

// A depth alone cannot drive a flow past critical, in or out. It has no hold on a supercritical
// outflow, unless it is above the depth that would keep a jump standing.
static void impose_depth(const physics_t *p, double h, const double *inside, double *outside)
{
    const double invariant = inside[U] + 2 * inside[C];
    if (inside[U] > inside[C] && p->g * h * (h + inside[H]) < 2 * inside[H] * square(inside[U]))
        return;
    set_depth(p, h, outside);
    if (3 * outside[C] < invariant)
        set_celerity(p, invariant / 3, outside);
    outside[U] = greater(invariant - 2 * outside[C], -outside[C]);
    outside[V] = outside[U] > 0 ? inside[V] : 0;
}

// The largest root of 2 c^3 - invariant c^2 = g q, by Newton's method from above it.
static double celerity_of_inflow(double invariant, double gq)
{
    double c = greater(0.5 * invariant, 0) + (gq > 0 ? 1 / inverse_cbrt(0.5 * gq + TINY) : 0);
    for (int pass = 0; pass < MOST_NEWTON_PASSES && c > 0; pass++) {
        const double fall = (c * c * (2 * c - invariant) - gq) / (c * (6 * c - 2 * invariant));
        if (!(fall > NEWTON_TOLERANCE * c))
            break;
        c -= fall;
    }
    return c;
}

// The celerity behind the bore that slows the inside flow by `closing`, less inflow / h. Newton's
// method falls to it from `c`, which the Riemann invariant gives. That alone would do for a weak
// bore, but would pile a thin fast front up to U^2 / 4g, and throw it back many times as fast.
static double celerity_behind_bore(const physics_t *p, const double *inside, double closing,
                                   double inflow, double c)
{
    const double ahead = inside[H];
    double h = c * c / p->g;
    if (ahead == 0 || h <= ahead)
        return c;
    for (int pass = 0; pass < MOST_NEWTON_PASSES; pass++) {
        const double speed = sqrt(0.5 * p->g * h * (h + ahead) / ahead);
        const double slope =
            speed + 0.25 * p->g * (h - ahead) * (2 * h + ahead) / (ahead * speed) - closing;
        const double fall = ((h - ahead) * speed - h * closing - inflow) / slope;
        if (!(fall > NEWTON_TOLERANCE * h && fall < h))
            break;
        h -= fall;
    }
    return sqrt(p->g * h);
}

// The most that can leave per metre: all of a supercritical flow, or else critical flow on the
// face.
static double greatest_outflow(const physics_t *p, const double *inside)
{
    const double choked = greater(inside[U] + 2 * inside[C], 0) / 3;
    return inside[U] > inside[C] ? inside[H] * inside[U] : choked * choked * choked / p->g;
}

// Water comes in at critical depth where the inside cannot hold it deeper, or at the depth given if
// that is supercritical. No more is drawn out than the greatest outflow.
static void impose_discharge(const physics_t *p, double inflow, double given_depth,
                             const double *inside, double *outside)
{
    const double invariant = inside[U] + 2 * inside[C];
    if (-inflow >= greatest_outflow(p, inside)) {
        if (inside[U] <= inside[C]) {
            set_celerity(p, invariant / 3, outside);
            outside[U] = outside[C];
        }
        return;
    }
    const double c = celerity_behind_bore(p, inside, inside[U], inflow,
                                          celerity_of_inflow(invariant, p->g * inflow));
    const double critical = inflow > 0 ? 1 / inverse_cbrt(p->g * inflow + TINY) : 0;
    const double given = sqrt(p->g * given_depth);
    set_celerity(p, c > critical ? c : given > 0 ? lesser(given, critical) : critical, outside);
    outside[U] = outside[H] > 0 ? -inflow / outside[H] : 0;
    outside[V] = inflow > 0 ? 0 : inside[V];
}

// A bore slows an outward flow to the velocity of `outside`, or to rest. An inward velocity then
// adds its depth by the Riemann invariant, so that it fills a dry cell too.
static void impose_velocity(const physics_t *p, const double *inside, double *outside)
{
    const double closing = greater(inside[U] - greater(outside[U], 0), 0);
    const double c = celerity_behind_bore(p, inside, closing, 0, inside[C] + 0.5 * closing);
    set_celerity(p, c + 0.5 * (inside[U] - outside[U] - closing), outside);
}

// The friction slope S_f, divided by the velocity.
static double resistance(const boundary_t *boundary, const double *q)
{
    const double root = inverse_cbrt(greater(q[H], DRY_DEPTH));
    return square(boundary->fields[MANNING] * square(root)) * sqrt(q[U] * q[U] + q[V] * q[V]);
}

// The head that friction takes from the cell's centre to the face; negative where water flows in.
// At a wall only the way along it counts.
static double friction_loss(const boundary_t *boundary, const double *q)
{
    return resistance(boundary, q) *
           (boundary->kind == WALL ? q[V] * boundary->along : q[U] * boundary->distance);
}

// A river's surface goes on sloping up to the boundary, as the bed does, but by no more than twice
// the head that friction takes. Without this the last cell would lose half its slope. Still water
// is left level.
static void model_extrapolate(const physics_t *p, const boundary_t *boundary, double *q)
{
    if (!FRICTION || q[H] == 0)
        return;
    const double bed_step = boundary->fields[BED] - (q[SURFACE] - q[H]);
    const double loss = friction_loss(boundary, q);
    const double tilt = lesser(greater(-2 * loss, lesser(bed_step, 0)), greater(bed_step, 0));
    q[SURFACE] += tilt;
    q[INTERIOR_PATH] += pressure_term(p, q, q[H], tilt);
}

// The state of a face's cell, moved up to the face and in its frame.
static void state_on_face(const physics_t *p, const section_face_t *face, double *q)
{
    boundary_t boundary = {.kind = RATING, .distance = face->distance};
    copy_values(boundary.fields, face->face_fields, FIELDS);
    model_primitives(p, face->fields, face->w, q);
    turn_to_edge(q, PRIMITIVES, 1 << U, face->normal);
    model_extrapolate(p, &boundary, q);
}

static bool model_ghost_state(const physics_t *p, const boundary_t *boundary, const double *inside,
                              double *outside)
{
    const double *values = boundary->values;
    const unsigned given = boundary->given;
    if (boundary->kind == WALL)
        outside[U] = -inside[U];
    if (boundary->kind == RATING) {
        impose_discharge(p, -boundary->portion, 0, inside, outside);
        return true;
    }
    if (!given)
        return false;

    const double h = given & 1 << KEY_SURFACE
                         ? greater(inside[H] + (values[KEY_SURFACE] - inside[SURFACE]), 0)
                         : values[KEY_H];
    if (given & GIVES_DISCHARGE) {
        const double total = (boundary->kind == INFLOW ? 1 : -1) * values[KEY_DISCHARGE];
        impose_discharge(p, total * boundary->portion, h, inside, outside);
        return true;
    }
    if (given & GIVES_VELOCITY) {
        copy_values(&outside[U], &values[KEY_U], 2);
        turn_to_edge(&outside[U], 2, 1, boundary->normal);
        if (given & GIVES_DEPTH)
            set_depth(p, h, outside);
        else
            impose_velocity(p, inside, outside);
    } else {
        impose_depth(p, h, inside, outside);
    }
    return false;
}
