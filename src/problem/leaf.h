// A property's value in a leaf of an adaptive mesh: its mean over the cells of the finest level.
//
// A parent's value is then the mean of its children's, at every time. So a source adds what it
// would on the uniform fine mesh, and a transfer can keep both a level surface and the volume under
// it. Without [adapt] each cell is a leaf with no splits, and the mean is the value at its
// centroid.
#pragma once

#include "mesh/record.h"
#include "src/problem/forcing.h"

typedef struct {
    corners_t corners;
    int splits;                 // from the leaf's level to the finest
    int count;                  // of its green pieces, which are cells of the domain
    lidx_t cells[SPLIT_PIECES]; // those pieces, once the domain has them
} sampled_leaf_t;

typedef struct {
    const problem_t *problem;
    property_t *property;
    interval_t when;
    bool finds_start, finds_settled; // those members of leaf_sample_t are wanted
    bool is_bounded;                 // the property has a range, or its sign matters
    fault_t *fault;
} leaf_request_t;

typedef struct {
    double value;       // the mean over `when`
    double start;       // the value at time 0
    double bottom, top; // the least and the greatest of those means, over the finest cells
    bool settled;       // it keeps `value` from the start of `when` on
} leaf_sample_t;

// Sets one sample for each of the leaf's pieces. Not collective.
void leaf_sample(const leaf_request_t *request, sampled_leaf_t leaf, const cell_record_t *pieces,
                 leaf_sample_t *samples);

// The same for a cell of the mesh that the property now uses, at its centroid.
leaf_sample_t leaf_sample_cell(const leaf_request_t *request, const mesh_t *mesh, lidx_t cell);
