// A model's traits as the loops call them: with their defaults, and checked. `traits` is constant,
// so each test of it is made by the compiler, and each hook is inlined.
#pragma once

#include "src/hyperbolic/model.h"

// The arrays have room for the most, and the loops cover the model's own counts.
enum { MAX_STORED = CONSERVED + MODEL_AUXILIARY, MAX_FACE = PRIMITIVES + CONSERVED };
#define STORED_COUNT (CONSERVED + traits.auxiliary)
#define SLOPED_COUNT (PRIMITIVES - traits.unsloped)
#define FACE_COUNT (PRIMITIVES + traits.interior_count)
#define LIMITS_ALPHA (traits.waves && !traits.reconstruct)

// A call that the compiler cannot remove is an error, with this message.
#define REQUIRE(trait, needed)                                                                     \
    __attribute__((error("the model's traits need ." #trait))) void lacks_##trait(void);           \
    if ((needed) && !traits.trait)                                                                 \
    lacks_##trait()

POINTWISE void check_traits(void)
{
    REQUIRE(name, true);
    REQUIRE(initial, !traits.configure || !traits.start);
    REQUIRE(columns, !traits.configure || !traits.evaluate);
    REQUIRE(flux, true);
    REQUIRE(speeds, true);
    REQUIRE(primitives, (int)PRIMITIVES != CONSERVED || traits.conserved);
    REQUIRE(conserved, traits.primitives && !traits.energy);
    REQUIRE(primitive_vectors, traits.conserved_vectors);
    REQUIRE(conserved_vectors, traits.primitive_vectors && !traits.primitives);
    REQUIRE(configure, traits.parameters);
    REQUIRE(source, traits.has_sources || traits.half_step_source);
    REQUIRE(is_empty, traits.source_key);
    REQUIRE(half_step_source, traits.half_step_supply);
    REQUIRE(has_sources, traits.source && !traits.configure);
    REQUIRE(released_maps, traits.recover_maps);
    REQUIRE(star_flux, (traits.field_count > 0 || traits.path) && traits.primitives);
    REQUIRE(field_count, traits.fields);
    REQUIRE(complete, traits.auxiliary);
    REQUIRE(half_step, traits.auxiliary);
    REQUIRE(stored_names, traits.auxiliary);
    REQUIRE(path, traits.hydrostatic || (traits.interior_path && !traits.reconstruct));
    REQUIRE(complete_face, traits.interior_count);
    REQUIRE(map_count, traits.update_maps);
    REQUIRE(map_names, traits.map_count);
    REQUIRE(update_maps, traits.map_count);
    REQUIRE(interior_path, traits.interior_count || traits.path || traits.interior_work);
    REQUIRE(interior_count, traits.interior_path);
    REQUIRE(reconstruct, traits.deviation);
    REQUIRE(amend_fallback, traits.fallback_share);
    REQUIRE(wave_count, traits.waves);
    REQUIRE(weigh_waves, traits.waves);
    REQUIRE(waves, traits.weigh_waves || traits.splitting || traits.vfroe);
    REQUIRE(ghost_state, traits.far_field || traits.boundaries);

    __attribute__((error("the model's .stored_names are too few"))) void lacks_a_name(void);
    if (traits.stored_names &&
        __builtin_object_size(traits.stored_names, 0) < STORED_COUNT * sizeof(char *))
        lacks_a_name();
}

POINTWISE void to_primitives(const physics_t *p, const double *fields, const double *w, double *q)
{
    if (traits.primitives)
        traits.primitives(p, fields, w, q);
    else
        copy_values(q, w, CONSERVED);
}

POINTWISE void to_conserved(const physics_t *p, const double *q, double *w)
{
    if (traits.conserved)
        traits.conserved(p, q, w);
    else
        copy_values(w, q, CONSERVED);
}

POINTWISE void complete_face(const physics_t *p, const double *centre, double *q)
{
    if (traits.complete_face)
        traits.complete_face(p, centre, q);
}

// Adding -0.0 changes nothing, so the compiler drops the terms that a model lacks.
POINTWISE void path_between(const physics_t *p, const double *a, const double *b, double *n)
{
    UNROLLED
    for (int v = 0; v < CONSERVED; v++)
        n[v] = -0.0;
    if (traits.path)
        traits.path(p, a, b, n);
}

POINTWISE void add_path(const physics_t *p, const double *a, const double *b, double *flux)
{
    double n[CONSERVED];
    path_between(p, a, b, n);
    UNROLLED
    for (int v = 0; v < CONSERVED; v++)
        flux[v] += n[v];
}

POINTWISE bool star_flux(const physics_t *p, const edge_t *edge, const double *l, const double *r,
                         const double *star, double *left, double *right)
{
    if (traits.star_flux)
        return traits.star_flux(p, edge, l, r, star, left, right);
    double q[PRIMITIVES];
    to_primitives(p, NULL, star, q);
    traits.flux(p, q, left);
    copy_values(right, left, CONSERVED);
    return !traits.admissible || traits.admissible(p, q);
}

// Takes dt times the derivative of the flux along one axis from w, by a centred difference.
POINTWISE void difference_flux(const physics_t *p, const double *q, const double *gradient,
                               vector_t axis, double size, double dt, double *w)
{
    double ends[2][MAX_FACE], f[2][CONSERVED];
    UNROLLED
    for (int end = 0; end < 2; end++) {
        copy_values(ends[end], q, PRIMITIVES);
        UNROLLED
        for (int v = 0; v < SLOPED_COUNT; v++)
            ends[end][v] += (end - 0.5) * size * gradient[v];
        complete_face(p, q, ends[end]);
        turn_to_edge(ends[end], PRIMITIVES, traits.primitive_vectors, axis);
        traits.flux(p, ends[end], f[end]);
    }
    add_path(p, ends[0], ends[1], f[1]);
    turn_from_edge(f[0], CONSERVED, traits.conserved_vectors, axis);
    turn_from_edge(f[1], CONSERVED, traits.conserved_vectors, axis);
    UNROLLED
    for (int v = 0; v < CONSERVED; v++)
        w[v] -= dt / (size + TINY) * (f[1][v] - f[0][v]);
}

POINTWISE void half_step(const physics_t *p, const double *fields, const double *q,
                         const double *dx, const double *dy, double size, double dt, double *half)
{
    copy_values(half, q, PRIMITIVES);
    if (traits.half_step) {
        traits.half_step(p, q, dx, dy, dt, half);
        return;
    }
    double w[MAX_STORED];
    to_conserved(p, q, w);
    difference_flux(p, q, dx, (vector_t){1, 0}, size, dt, w);
    difference_flux(p, q, dy, (vector_t){0, 1}, size, dt, w);
    to_primitives(p, fields, w, half);
}

static bool ghost_state(const physics_t *p, const boundary_t *boundary, const double *inside,
                        double *outside)
{
    if (traits.ghost_state)
        return traits.ghost_state(p, boundary, inside, outside);
    for (int v = 0; v < PRIMITIVES; v++)
        if (boundary->kind == 0 && traits.primitive_vectors >> v & 1)
            outside[v] = -inside[v];
    return false;
}

static bool far_field(const physics_t *p, const boundary_t *boundary, double age, const double *far,
                      const double *inside, double *outside)
{
    if (traits.far_field)
        return traits.far_field(p, boundary, age, far, inside, outside);
    copy_values(outside, far, PRIMITIVES);
    return false;
}

static const char *start_from_primitives(const physics_t *p, const double *fields,
                                         const double *values, double *w)
{
    (void)fields;
    double q[MODEL_WIDTH] = {0};
    for (int k = 0; k < model_key_count(traits.initial); k++) {
        q[k] = values[k];
        if (isnan(q[k]))
            return "needs a value for each key that has no default";
    }
    to_conserved(p, q, w);
    return NULL;
}

static void evaluate_primitives(const physics_t *p, const double *fields, const double *w,
                                const double *maps, double *values)
{
    (void)maps;
    double q[PRIMITIVES];
    to_primitives(p, fields, w, q);
    copy_values(values, q, PRIMITIVES);
}

// The traits for the code that is not compiled with them.
static model_t with_defaults(void)
{
    static const boundary_kind_t wall_and_open[] = {
        {"wall", .mirrored = true}, {"open", .mirrored = true, .far_field = true}, {0}};
    static const char *column_names[MAX_STORED];
    check_traits();
    for (int v = 0; !traits.stored_names && traits.columns && v < CONSERVED; v++)
        column_names[v] = traits.columns[v].name;
    model_t model = traits;
    model.stored_names = traits.stored_names ? traits.stored_names : column_names;
    model.boundaries = traits.boundaries ? traits.boundaries : wall_and_open;
    model.requirement = traits.requirement ? traits.requirement : "a stable step";
    model.start = traits.start ? traits.start : start_from_primitives;
    model.evaluate = traits.evaluate ? traits.evaluate : evaluate_primitives;
    return model;
}
