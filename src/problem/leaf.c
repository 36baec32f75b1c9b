#include "src/problem/leaf.h"

#include <math.h>

#include "mesh/geometry.h"

typedef struct {
    double area;
    leaf_sample_t sample;
} leaf_part_t;

leaf_sample_t leaf_sample_cell(const leaf_request_t *request, const mesh_t *mesh, lidx_t cell)
{
    property_t *property = request->property;
    const point_t at = geometry_centroid(mesh, cell);
    leaf_sample_t sample = {
        .value = forcing_cell_mean(property, cell, at, request->when, request->fault)};
    sample.bottom = sample.top = sample.value;
    if (request->finds_start)
        sample.start = property_at(property, cell, at, 0, request->fault);
    sample.settled =
        request->finds_settled && property_is_settled(property, cell, at, request->when.from);
    return sample;
}

// A value that is the same in both stays exact.
static void add_part(leaf_part_t *whole, leaf_part_t part)
{
    const double share = part.area / (whole->area += part.area);
    whole->sample.value += (part.sample.value - whole->sample.value) * share;
    whole->sample.start += (part.sample.start - whole->sample.start) * share;
    whole->sample.bottom = fmin(whole->sample.bottom, part.sample.bottom);
    whole->sample.top = fmax(whole->sample.top, part.sample.top);
    whole->sample.settled &= part.sample.settled;
}

// `piece` gives the label, and the id by which a fault is ranked.
// NOLINTNEXTLINE(misc-no-recursion)
static leaf_part_t mean_over(const leaf_request_t *request, const cell_record_t *piece,
                             corners_t *cell, int splits)
{
    const int dimension = request->problem->domain.mesh.dimension;
    if (splits == 0) {
        lone_cell_t lone;
        const mesh_t *mesh = lone_cell(&lone, cell, piece->label);
        lone.id = piece->id;
        lone.mesh.dimension = dimension;
        lone.mesh.labels = request->problem->domain.mesh.labels; // which may hold the elevation
        property_use_mesh(request->property, mesh);
        const leaf_part_t part = {geometry_area(mesh, 0), leaf_sample_cell(request, mesh, 0)};
        property_use_mesh(request->property, &request->problem->domain.mesh);
        return part;
    }
    corners_t children[SPLIT_PIECES];
    split_cell(dimension, cell, SPLIT_RED, children);
    leaf_part_t whole = mean_over(request, piece, children, splits - 1);
    for (int k = 1; k < subdivision_of(dimension, cell->count, SPLIT_RED)->count; k++)
        add_part(&whole, mean_over(request, piece, children + k, splits - 1));
    return whole;
}

// Green pieces take their own samples, moved so as to have the leaf's mean. That could take a
// bounded property out of its range, so such a property is uniform over the pieces.
void leaf_sample(const leaf_request_t *request, sampled_leaf_t leaf, const cell_record_t *pieces,
                 leaf_sample_t *samples)
{
    const leaf_sample_t whole = mean_over(request, pieces, &leaf.corners, leaf.splits).sample;
    for (int i = 0; i < leaf.count; i++)
        samples[i] = whole;
    if (request->is_bounded || leaf.count == 1)
        return;
    leaf_part_t all = {.sample.settled = whole.settled};
    for (int i = 0; i < leaf.count; i++) {
        corners_t corners = pieces[i].corners;
        const leaf_part_t piece = mean_over(request, pieces, &corners, 1);
        add_part(&all, piece);
        samples[i] = piece.sample;
    }
    for (int i = 0; i < leaf.count; i++)
        samples[i] = (leaf_sample_t){whole.value + (samples[i].value - all.sample.value),
                                     whole.start + (samples[i].start - all.sample.start),
                                     whole.bottom, whole.top, all.sample.settled};
}
