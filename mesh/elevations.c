// The mesh's z, which a file gives either on its nodes or on its cells.
#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/alloc.h"
#include "mesh/geometry.h"
#include "mesh/limits.h"
#include "mesh/raw_mesh.h"

bool raw_mesh_elevation_is(const raw_mesh_t *raw, const char *name)
{
    return raw->elevation_choice && strcasecmp(raw->elevation_choice, name) == 0;
}

static lidx_t elevation_count(const raw_mesh_t *raw)
{
    return raw->cell_elevations ? raw->mesh.cell_count : raw->mesh.node_count;
}

static double elevation_at(const raw_mesh_t *raw, lidx_t item)
{
    return raw->cell_elevations ? raw->cell_elevations[item] : raw->mesh.nodes[item].z;
}

static void clear_elevations(raw_mesh_t *raw)
{
    free(raw->cell_elevations);
    raw->cell_elevations = NULL;
    for (lidx_t node = 0; node < raw->mesh.node_count; node++)
        raw->mesh.nodes[node].z = 0;
}

bool raw_mesh_check_elevations(raw_mesh_t *raw)
{
    if (raw_mesh_elevation_is(raw, "none"))
        clear_elevations(raw);
    lidx_t missing = 0, first = NO_INDEX;
    for (lidx_t item = 0; item < elevation_count(raw); item++)
        if (!(fabs(elevation_at(raw, item)) <= MESH_LARGEST_COORDINATE) && missing++ == 0)
            first = item;
    if (missing == 0)
        return true;
    const mesh_t *mesh = &raw->mesh;
    const char *items = raw->cell_elevations ? "cell" : "node";
    if (missing == elevation_count(raw) && !raw->elevation_choice) {
        notes_add(raw->source.notes, "%s: no %s has a value in %s, so z is 0", raw->source.path,
                  items, raw->elevation_source);
        clear_elevations(raw);
        return true;
    }
    const point_t at = mesh->nodes[raw->cell_elevations ? mesh->corners[first][0] : first];
    return fault_input(raw->source.fault, raw->source.path, 0,
                       "%d of the %d %ss have no value in %s, the first at (%.9g, %.9g); fill the "
                       "gaps, or leave z at 0 with mesh.elevation = none or convert --bed none",
                       missing, elevation_count(raw), items, raw->elevation_source, at.x, at.y);
}

// The least-squares gradient over the cell's neighbours. Returns false if they are in line.
static bool fit_slope(const raw_mesh_t *raw, lidx_t cell, vector_t *slope)
{
    const point_t centre = geometry_centroid(&raw->mesh, cell);
    double xx = 0, xy = 0, yy = 0, xz = 0, yz = 0;
    for (int k = 0; k < MESH_SIDES; k++) {
        const lidx_t other = raw->mesh.neighbours[cell][k];
        const point_t at = other >= 0 ? geometry_centroid(&raw->mesh, other) : centre;
        const double x = at.x - centre.x, y = at.y - centre.y, z = at.z - centre.z;
        xx += x * x, xy += x * y, yy += y * y, xz += x * z, yz += y * z;
    }
    const double determinant = xx * yy - xy * xy;
    if (!(determinant > 1e-6 * xx * yy))
        return false;
    *slope = (vector_t){(yy * xz - xy * yz) / determinant, (xx * yz - xy * xz) / determinant};
    return true;
}

// A cell in a corner has one neighbour, and takes that one's gradient.
static vector_t slope_of(const raw_mesh_t *raw, lidx_t cell)
{
    vector_t slope = {0, 0};
    bool found = fit_slope(raw, cell, &slope);
    for (int k = 0; k < MESH_SIDES && !found; k++) {
        const lidx_t other = raw->mesh.neighbours[cell][k];
        found = other >= 0 && fit_slope(raw, other, &slope);
    }
    return slope;
}

// An open boundary continues the slope that the nodes show. A plain mean of the cells around a
// boundary node would flatten that slope, so each cell's value is first carried along its gradient.
static void extend_to_nodes(raw_mesh_t *raw)
{
    mesh_t *mesh = &raw->mesh;
    int *counts = NULL;
    ALLOC(counts, mesh->node_count);
    for (lidx_t cell = 0; cell < mesh->cell_count; cell++) {
        const point_t centre = geometry_centroid(mesh, cell);
        const vector_t slope = slope_of(raw, cell);
        for (int k = 0; k < mesh_corner_count(mesh, cell); k++) {
            point_t *at = &mesh->nodes[mesh->corners[cell][k]];
            const int count = ++counts[mesh->corners[cell][k]];
            const double z = centre.z + slope.x * (at->x - centre.x) + slope.y * (at->y - centre.y);
            at->z = count == 1 ? z : at->z + (z - at->z) / count;
        }
    }
    free(counts);
}

// Gives the cells a new label for each pair of a set of groups and an elevation. Returns the old
// label of each label, to be freed.
static int *relabel_cells(raw_mesh_t *raw)
{
    mesh_t *mesh = &raw->mesh;
    mesh_labels_t *labels = &mesh->labels;
    int *old_labels = NULL;
    ALLOC(old_labels, labels->label_count + mesh->cell_count);
    ALLOC(labels->elevations, labels->label_count + mesh->cell_count);
    index_map_t by_elevation = {0}, by_pair = {0};
    for (lidx_t cell = 0; cell < mesh->cell_count; cell++) {
        uint64_t bits = 0;
        memcpy(&bits, &raw->cell_elevations[cell], sizeof bits);
        const uint64_t pair =
            index_pair(mesh->cell_labels[cell], index_map_add(&by_elevation, bits, cell));
        const int label = index_map_add(&by_pair, pair, labels->label_count);
        labels->label_count += label == labels->label_count;
        labels->elevations[label] = raw->cell_elevations[cell];
        old_labels[label] = mesh->cell_labels[cell];
        mesh->cell_labels[cell] = label;
    }
    index_map_free(&by_elevation);
    index_map_free(&by_pair);
    RESIZE(labels->elevations, labels->label_count);
    return old_labels;
}

// Puts each label from `first_new` on in the groups of its old label.
static void inherit_groups(mesh_labels_t *labels, int first_new, const int *old_labels)
{
    int *starts = mesh_labels_starts(labels), count = labels->membership_count;
    for (int label = first_new; label < labels->label_count; label++)
        count += starts[old_labels[label] + 1] - starts[old_labels[label]];
    RESIZE(labels->memberships, count);
    for (int label = first_new; label < labels->label_count; label++)
        for (int m = starts[old_labels[label]]; m < starts[old_labels[label] + 1]; m++)
            labels->memberships[labels->membership_count++] =
                (mesh_membership_t){.label = label, .group = labels->memberships[m].group};
    free(starts);
    mesh_labels_index(labels);
}

static void report_elevations(raw_mesh_t *raw)
{
    double low = INFINITY, high = -INFINITY;
    for (lidx_t item = 0; item < elevation_count(raw); item++) {
        low = fmin(low, elevation_at(raw, item));
        high = fmax(high, elevation_at(raw, item));
    }
    notes_t *reading = &raw->mesh.reading;
    if (low != 0 || high != 0)
        notes_add(reading, "z from %s, %.7g to %.7g m", raw->elevation_source, low + 0,
                  high + 0); // not -0
    else
        notes_add(reading, "z is 0");
}

bool raw_mesh_install_elevations(raw_mesh_t *raw)
{
    report_elevations(raw);
    if (!raw->cell_elevations)
        return true;
    mesh_labels_t *labels = &raw->mesh.labels;
    const int first_new = labels->label_count;
    int *old_labels = relabel_cells(raw);
    const bool fits = labels->label_count - first_new <= MESH_MOST_CELL_ELEVATIONS;
    if (fits) {
        inherit_groups(labels, first_new, old_labels);
        extend_to_nodes(raw);
    }
    free(old_labels);
    return fits || fault_input(raw->source.fault, raw->source.path, 0,
                               "the cells have %d different elevations, over the limit of %d; "
                               "round them, or give the bed as a raster",
                               labels->label_count - first_new, MESH_MOST_CELL_ELEVATIONS);
}
