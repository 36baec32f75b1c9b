// The flux of -K grad u through each edge, as a linear form in the values at the graph's nodes.
#pragma once

#include "src/elliptic/conditions.h"
#include "src/elliptic/medium.h"
#include "src/problem/forcing.h"

// A run of terms. Each is a weight times (the node's value less the left cell's), or times the
// value itself at a flux node. Differences keep a small gradient on a large head.
typedef struct {
    uint32_t first, count;
} span_t;

// An edge with next to no resistance R, as between two right triangles. Its conductance T is
// capped, and its true flux solves F = T (u_left - u_right) + (1 - R T) F.
typedef struct {
    lidx_t edge;
    double kept; // 1 - R T
} tie_t;

typedef struct {
    bool multipoint;
    bool symmetric;     // on every rank
    bool adjustable;    // it comes from stencil_of_conductances
    span_t (*spans)[2]; // per edge: one for each half, or the first for the whole
    uint32_t term_count, term_room;
    lidx_t *nodes;
    double *weights;

    double *conductance; // per edge: from cell to cell, or from the cell to the boundary
    vector_t *shift;     // per local cell, from its centroid to where its value stands
    lidx_t tie_count;
    tie_t *ties;
} stencil_t;

// What a caller does about edges with no resistance.
typedef enum {
    TIES_SOLVED,   // it iterates on `ties`
    TIES_STIFF,    // it takes a cap so high that `ties` may be left out
    TIES_UNWANTED, // it steps explicitly, and any cap would make the step tiny
} ties_t;

typedef struct {
    const graph_t *graph;
    const tensor_t *medium;
    const conditions_t *conditions;
    ties_t ties;
    bool advects; // the caller needs `conductance` even with a multipoint flux
} stencil_input_t;

extern const config_key_t stencil_keys[]; // flux

// Builds the flux that the section names: by default two-point where that is consistent, and
// multipoint elsewhere. Collective; all return the same.
bool stencil_create(stencil_t *stencil, const stencil_input_t *input, const problem_t *problem,
                    const char *section, fault_t *fault);
// The same with every value at its cell's centroid: two-point on rectangles, and else multipoint.
bool stencil_create_at_centroids(stencil_t *stencil, const stencil_input_t *input, fault_t *fault);
void stencil_free(stencil_t *stencil);

// A two-point flux whose conductances the caller sets, and may change. On the boundary each is to
// the edge's value node. Its balance has storage, and no advection, sink or anchor. Not collective.
stencil_t stencil_of_conductances(const graph_t *graph);

static inline void stencil_set_conductance(stencil_t *stencil, lidx_t edge, double conductance)
{
    stencil->conductance[edge] = conductance;
    stencil->weights[edge] = -conductance;
}

const char *stencil_name(const stencil_t *stencil);

// Where a local cell's value stands.
point_t stencil_position(const stencil_t *stencil, const mesh_t *mesh, lidx_t cell);

// Sets the boundary's nodes for a step. Fluxes and what flows in take their means over it. A
// Dirichlet value is a state, and is weighted between the two ends as the theta scheme weights c.
void stencil_set_boundary(const stencil_t *stencil, const graph_t *graph,
                          const conditions_t *conditions, interval_t step, double theta,
                          double *nodes, fault_t *fault);

// The rest is for the two schemes.

// Adds a term to a span, which is the last one begun.
void stencil_add_term(stencil_t *stencil, span_t *span, lidx_t node, double weight);

// Sets `shift` and `conductance` and, if `with_terms`, the rest. Records in `flaw` why the flux is
// not consistent, with the cell's id as precedence.
void two_point_build(stencil_t *stencil, const stencil_input_t *input, bool with_terms,
                     fault_t *flaw);

// Sets the terms and `symmetric`, for this rank.
bool multipoint_build(stencil_t *stencil, const stencil_input_t *input, fault_t *fault);

// Where each half of the edge has its value: this fraction of the edge's length from its end.
double multipoint_inset(const graph_t *graph, lidx_t edge);
