// The liquid's fraction on each side of an edge. At order 2 the void and the liquid's velocity have
// slopes, limited as by Barth and Jespersen (1989) and advanced half a step as in MUSCL-Hancock.
// The vapour's velocity has none: the viscosity of order 1 damps its eddies.
#include "src/integrators/semi_implicit/scheme.h"

// On an edge, neither fraction strays from its cell's by more than this share.
static const double MAX_FRACTION_CHANGE = 0.5;

static void sloped_values(const primitives_t *q, double *values)
{
    values[SLOPE_VOID] = q->fraction[VAPOUR];
    values[SLOPE_U] = q->velocity[LIQUID].x;
    values[SLOPE_V] = q->velocity[LIQUID].y;
}

// `rises` are to the neighbours, and `offsets` to the midpoints.
static vector_t limited(vector_t slope, const double *rises, const vector_t *offsets, int count)
{
    double up = 0, down = 0, highest = TINY, lowest = -TINY;
    for (int side = 0; side < count; side++) {
        const double change = dot(slope, offsets[side]);
        up = greater(up, rises[side]);
        down = lesser(down, rises[side]);
        highest = greater(highest, change);
        lowest = lesser(lowest, change);
    }
    const double kept = lesser(1, lesser(up / highest, down / lowest));
    return (vector_t){kept * slope.x, kept * slope.y};
}

static void find_slopes(semi_implicit_t *scheme, lidx_t cell)
{
    const sides_t *sides = &scheme->sides[cell];
    double own[SLOPES], rises[SLOPES][MESH_SIDES];
    vector_t slopes[SLOPES] = {0}, offsets[MESH_SIDES];
    sloped_values(&scheme->nodes[cell], own);
    for (int side = 0; side < sides->count; side++) {
        const lidx_t edge = sides->list[side].edge, neighbour = sides->list[side].neighbour;
        const bool is_left = sides->list[side].outward > 0;
        const bool is_inner = edge < scheme->graph.inner_count;
        const double per_rise = (is_left ? 1 : -1) / scheme->edges[edge].distance;
        double other[SLOPES];
        sloped_values(&scheme->nodes[is_inner ? neighbour : cell], other);
        offsets[side] = scheme->offsets[edge][!is_left];
        UNROLLED
        for (int v = 0; v < SLOPES; v++) {
            rises[v][side] = other[v] - own[v];
            slopes[v] =
                combine(1, slopes[v], per_rise * rises[v][side], sides->list[side].fit_direction);
        }
    }
    for (int v = 0; v < SLOPES; v++)
        set_vector(scheme->slopes[v], cell, limited(slopes[v], rises[v], offsets, sides->count));
}

void semi_implicit_reconstruct(semi_implicit_t *scheme)
{
    if (scheme->order == 1)
        return;
    for (lidx_t cell = 0; cell < scheme->domain->owned; cell++)
        find_slopes(scheme, cell);
    const vectors_t *slopes = scheme->slopes;
    double *const arrays[] = {slopes[0].x, slopes[0].y, slopes[1].x,
                              slopes[1].y, slopes[2].x, slopes[2].y};
    semi_implicit_exchange(scheme, scheme->slope_halo, arrays);
}

// The void's slope leads no further than to the value across the edge, which is `rise` away. On
// triangles a slope across the flow would otherwise draw fingers out of a front.
static double liquid_on_edge(const semi_implicit_t *scheme, lidx_t cell, vector_t offset,
                             double rise, vector_t drift, double dt)
{
    const primitives_t *q = &scheme->nodes[cell];
    const vector_t upstream =
        combine(1, offset, -0.5 * dt, combine(1, q->velocity[LIQUID], 1, drift));
    const double sloped = dot(vector_at(scheme->slopes[SLOPE_VOID], cell), upstream);
    const double change =
        minmod(sloped, rise) + 0.5 * dt * q->fraction[LIQUID] * scheme->state.divergence[cell];
    const double most = MAX_FRACTION_CHANGE * lesser(q->fraction[LIQUID], q->fraction[VAPOUR]);
    return q->fraction[LIQUID] - greater(-most, lesser(change, most));
}

void semi_implicit_trace_liquid(semi_implicit_t *scheme, lidx_t edge, vector_t drift, double dt)
{
    const lidx_t nodes[] = {scheme->edges[edge].left, scheme->edges[edge].right};
    for (int side = 0; side < 2; side++) {
        const lidx_t node = nodes[side];
        const double *own = scheme->nodes[node].fraction;
        const double rise = scheme->nodes[nodes[!side]].fraction[VAPOUR] - own[VAPOUR];
        scheme->flows[edge].liquid[side] =
            node < scheme->domain->mesh.cell_count
                ? liquid_on_edge(scheme, node, scheme->offsets[edge][side], rise, drift, dt)
                : own[LIQUID];
    }
}
