// Finds the boundary faces that need a far-field state.
//
// An incoming wave that no key gives is extrapolated from the cell, and so left to that cell's own
// errors. They cancel in a rectangle with uniform fields. In any other cell they make the flow
// drift or blow up, so the incoming wave comes from a far field, which is the initial state.
// A model with an equilibrium has one on every face: a copy would always hold the cell up.
// Where the case gives no initial values, the far field is inherited from another run.
#include "src/hyperbolic/operator.h"

#include "base/alloc.h"
#include "mesh/geometry.h"
#include "src/problem/inherited.h"

// Rounding, in the sine of an angle and relative to a value.
static const double SQUARE_TOLERANCE = 1e-6, LEVEL_TOLERANCE = 1e-12;

static bool is_rectangle(const mesh_t *mesh, const boundary_face_t *face)
{
    const cell_shape_t shape = geometry_shape(mesh, face->cell);
    const vector_t n = face->boundary.normal;
    bool aligned = mesh_corner_count(mesh, face->cell) == 4;
    for (int k = 0; k < MESH_SIDES; k++) {
        const vector_t m = shape.sides[k].normal;
        aligned &= fabs((m.x * n.x + m.y * n.y) * (m.x * n.y - m.y * n.x)) < SQUARE_TOLERANCE;
    }
    return aligned;
}

// Whether a cell's neighbours have its value, to rounding. A uniform field has no values.
static bool is_level(const mesh_t *mesh, const double *values, lidx_t cell)
{
    for (int k = 0; values && k < MESH_SIDES; k++) {
        const lidx_t other = mesh->neighbours[cell][k];
        if (other >= 0 &&
            fabs(values[other] - values[cell]) > LEVEL_TOLERANCE * (1 + fabs(values[cell])))
            return false;
    }
    return true;
}

// The fields and the initial state at a point near a face.
typedef struct {
    double fields[MODEL_WIDTH], w[MODEL_WIDTH];
} sample_t;

// A free surface goes on level under a dry bank, with a negative depth. Otherwise a lake would seem
// to slope with the ground at its shore.
static void continue_surface(const operator_t *op, const boundary_face_t *face, sample_t *sample)
{
    const model_t *model = &op->model;
    if (!model->surface || !model->is_empty(op->physics, sample->w))
        return;
    double fields[MODEL_WIDTH];
    fields_of_cell(&op->fields, face->cell, fields);
    const double rise = sample->fields[model->bed_field] - fields[model->bed_field];
    sample->w[0] = lesser(face->far[0] - rise, 0);
}

// Along the face's normal, by least squares over the `jumps` to the cell's neighbours. Where those
// are in line, the gradient is along that line.
static double fitted_slope(const mesh_t *mesh, const boundary_face_t *face, const double *jumps)
{
    const cell_shape_t shape = geometry_shape(mesh, face->cell);
    double xx = 0, xy = 0, yy = 0, x = 0, y = 0;
    for (int k = 0; k < MESH_SIDES; k++) {
        const lidx_t other = mesh->neighbours[face->cell][k];
        if (other < 0)
            continue;
        const vector_t back = geometry_shape(mesh, other).sides[mesh->facing[face->cell][k]].offset;
        const vector_t to = {shape.sides[k].offset.x - back.x, shape.sides[k].offset.y - back.y};
        const double weight = 1 / (square(to.x) + square(to.y));
        xx += weight * to.x * to.x;
        xy += weight * to.x * to.y;
        yy += weight * to.y * to.y;
        x += weight * to.x * jumps[k];
        y += weight * to.y * jumps[k];
    }
    const vector_t n = face->boundary.normal;
    const double determinant = xx * yy - xy * xy;
    if (determinant < SQUARE_TOLERANCE)
        return (x * n.x + y * n.y) / (xx + yy + TINY);
    return ((yy * x - xy * y) * n.x + (xx * y - xy * x) * n.y) / determinant;
}

// Another run's state has values only in the cells.
static void fit_slopes(const operator_t *op, double *const *state, boundary_face_t *face)
{
    const mesh_t *mesh = &op->domain->mesh;
    sample_t own = {0}, near[MESH_SIDES] = {0};
    operator_cell(op, state, face->cell, own.fields, own.w);
    for (int k = 0; k < MESH_SIDES; k++) {
        const lidx_t other = mesh->neighbours[face->cell][k];
        if (other < 0)
            continue;
        operator_cell(op, state, other, near[k].fields, near[k].w);
        continue_surface(op, face, &near[k]);
    }
    for (int v = 0; v < MODEL_WIDTH; v++) {
        double fields[MESH_SIDES], w[MESH_SIDES];
        for (int k = 0; k < MESH_SIDES; k++) {
            fields[k] = near[k].fields[v] - own.fields[v];
            w[k] = near[k].w[v] - own.w[v];
        }
        face->boundary.field_slopes[v] = fitted_slope(mesh, face, fields);
        face->boundary.initial_slopes[v] = fitted_slope(mesh, face, w);
    }
}

// Between two points on the face's normal, where the centres of its cell and of the next would be
// on a grid. The face itself is avoided, since a raster is level beyond its last pixel's centre.
static bool find_slopes(const operator_t *op, boundary_face_t *face)
{
    const mesh_t *mesh = &op->domain->mesh;
    const cell_shape_t shape = geometry_shape(mesh, face->cell);
    boundary_t *boundary = &face->boundary;
    const vector_t n = boundary->normal;
    double slope = 0; // of the mesh's elevation along the normal, by Green's formula
    for (int k = 0; k < mesh_corner_count(mesh, face->cell); k++)
        slope += (geometry_midpoint(mesh, face->cell, k).z - shape.centroid.z) *
                 shape.sides[k].length *
                 (shape.sides[k].normal.x * n.x + shape.sides[k].normal.y * n.y) / shape.area;

    sample_t samples[2] = {0};
    for (int i = 0; i < 2; i++) {
        const double back = (1 + 2 * i) * boundary->distance;
        const point_t from = face->midpoint;
        const point_t at = {from.x - back * n.x, from.y - back * n.y, from.z - back * slope};
        if (!operator_initial_at(op, face->cell, at, samples[i].fields, samples[i].w))
            return false;
        continue_surface(op, face, &samples[i]);
    }
    for (int v = 0; v < MODEL_WIDTH; v++) {
        boundary->field_slopes[v] =
            (samples[0].fields[v] - samples[1].fields[v]) / (2 * boundary->distance);
        boundary->initial_slopes[v] =
            (samples[0].w[v] - samples[1].w[v]) / (2 * boundary->distance);
    }
    return true;
}

static void take_far_field(operator_t *op, double *const *state)
{
    const mesh_t *mesh = &op->domain->mesh;
    const int stored = op->model.kernels->stored;
    boundary_faces_t *faces = &op->boundary_faces;
    for (boundary_face_t *face = faces->list; face < faces->list + faces->owned; face++) {
        if (!faces->conditions[face->condition].kind->far_field)
            continue;
        face->uniform = true;
        for (int f = 0; f < op->fields.count; f++)
            face->uniform &= is_level(mesh, op->fields.list[f].values, face->cell);
        face->has_far_field = !face->uniform || !is_rectangle(mesh, face) || op->model.reconstruct;
        for (int v = 0; v < stored; v++) {
            face->uniform &= is_level(mesh, state[v], face->cell);
            face->far[v] = state[v][face->cell];
        }
        if (face->has_far_field && find_slopes(op, face))
            face->far_age = inherited_time(op->problem->inherited);
        else if (face->has_far_field && op->problem->inherited)
            fit_slopes(op, state, face);
    }
}

// Sets the initial state in the cells that the far field is taken from: those of its faces, and
// their neighbours. Returns the cells to which the case gives none, to be freed; they stay as they
// are.
static lidx_t *set_given_cells(const operator_t *op, double *const *state, lidx_t *count)
{
    const boundary_faces_t *faces = &op->boundary_faces;
    lidx_t *others = alloc_zeroed((size_t)faces->owned * (MESH_SIDES + 1), sizeof *others);
    *count = 0;
    for (const boundary_face_t *face = faces->list; face < faces->list + faces->owned; face++)
        for (int k = -1; faces->conditions[face->condition].kind->far_field && k < MESH_SIDES;
             k++) {
            const lidx_t cell = k < 0 ? face->cell : op->domain->mesh.neighbours[face->cell][k];
            double w[MODEL_WIDTH] = {0};
            if (cell < 0)
                continue;
            if (!operator_initial_of(op, cell, w))
                others[(*count)++] = cell;
            else
                for (int v = 0; v < op->model.kernels->stored; v++)
                    state[v][cell] = w[v] + 0.0;
        }
    return others;
}

void operator_set_far_field(operator_t *op)
{
    double *const *state = op->state[op->copy];
    halo_start(op->halo, state);
    halo_finish(op->halo, state);
    if (op->problem->inherited) {
        lidx_t count = 0, *cells = set_given_cells(op, state, &count);
        inherited_settle(op->problem->inherited, op->domain, cells, count, state,
                         op->model.kernels->stored, transfer_time(op->transfer));
        free(cells);
    }
    take_far_field(op, state);
}

// The inherited cells are known by their ids, which an adaptive mesh does not keep.
bool operator_restore_far_field(operator_t *op, fault_t *fault)
{
    double *const *state = op->state[!op->copy];
    const inherited_t *inherited = op->domain->adapts ? NULL : op->problem->inherited;
    lidx_t count = 0, *cells = set_given_cells(op, state, &count);
    bool whole = true;
    for (lidx_t i = 0; i < count; i++)
        whole &= inherited_restore(inherited, op->domain, cells[i], state);
    free(cells);
    take_far_field(op, state);
    return whole || config_refuse(op->problem->config, "initial", NULL, fault,
                                  "an open boundary takes its far field from the initial state. "
                                  "With [adapt], [initial] must give its own values there, even "
                                  "beside from");
}
