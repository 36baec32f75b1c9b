#include "src/adapt/indicator.h"

#include "base/alloc.h"
#include "src/adapt/plane.h"

// A range under this share of the variables' size is rounding.
static const double NOISE = 1e-7;

// Under this share of the greatest depth, the surface is the ground's, and is left out of its
// range.
static const double SHALLOW = 1e-3;

// A cell is on a shore if a depth beside it is under this share of another.
static const double SHORE = 0.5;

void indicator_evaluate(const adapt_t *adapt, int copy, lidx_t cell, double *values)
{
    static const double no_maps[MODEL_WIDTH];
    const operator_t *op = adapt->op;
    double fields[MODEL_WIDTH], w[MODEL_WIDTH], columns[SOLVER_COLUMNS];
    operator_cell(op, op->state[copy], cell, fields, w);
    op->model.evaluate(op->physics, fields, w, no_maps, columns);
    for (int v = 0; v < adapt->variable_count; v++)
        values[v] = columns[adapt->variables[v]];
    values[adapt->variable_count] = w[0];
}

// Sets the greatest value and minus the least, of the cells that are over `least` in `filter`.
static void find_ends(const domain_t *domain, const double *values, const double *filter,
                      double least, double *ends)
{
    ends[0] = ends[1] = -INFINITY;
    for (lidx_t cell = 0; cell < domain->owned; cell++)
        if (!filter || filter[cell] > least) {
            ends[0] = greater(values[cell], ends[0]);
            ends[1] = greater(-values[cell], ends[1]);
        }
    comm_max(&domain->comm, ends, 2);
}

// A wave that dies away would otherwise be resolved ever more finely, so a range never shrinks.
static void find_scales(adapt_t *adapt, indicator_t *indicator)
{
    const domain_t *domain = adapt->op->domain;
    double size = TINY, depths[2] = {0};
    const double *depth =
        adapt->surface != NO_INDEX ? indicator->rows[adapt->variable_count] : NULL;
    if (depth)
        find_ends(domain, depth, NULL, 0, depths);
    for (int v = 0; v < adapt->variable_count; v++) {
        const bool is_surface = v == adapt->surface;
        double ends[2];
        find_ends(domain, indicator->rows[v], is_surface ? depth : NULL, SHALLOW * depths[0], ends);
        size = greater(size, greater(greater(ends[0], ends[1]), depths[0]));
        const double range = is_surface ? lesser(ends[0] + ends[1], depths[0]) : ends[0] + ends[1];
        adapt->state.ranges[v] = greater(range, adapt->state.ranges[v]);
    }
    for (int v = 0; v < adapt->variable_count; v++)
        indicator->scales[v] = 1 / greater(adapt->state.ranges[v], NOISE * size);
    if (depth)
        indicator->scales[adapt->variable_count] = indicator->scales[adapt->surface];
}

indicator_t indicator_open(adapt_t *adapt, int copy)
{
    const domain_t *domain = adapt->op->domain;
    indicator_t indicator = {adapt, adapt->variable_count + (adapt->surface != NO_INDEX),
                             .centroids = NULL};
    for (int v = 0; v < indicator.count; v++)
        ALLOC(indicator.rows[v], domain->mesh.cell_count);
    for (lidx_t cell = 0; cell < domain->owned; cell++) {
        double values[SOLVER_COLUMNS + 1];
        indicator_evaluate(adapt, copy, cell, values);
        for (int v = 0; v < indicator.count; v++)
            indicator.rows[v][cell] = values[v];
    }
    halo_fill(domain, indicator.rows, indicator.count);
    find_scales(adapt, &indicator);
    RESIZE(indicator.centroids, domain->mesh.cell_count);
    for (lidx_t cell = 0; cell < domain->mesh.cell_count; cell++)
        indicator.centroids[cell] = geometry_centroid(&domain->mesh, cell);
    return indicator;
}

void indicator_close(indicator_t *indicator)
{
    for (int v = 0; v < indicator->count; v++)
        free(indicator->rows[v]);
    free(indicator->centroids);
}

double indicator_change(const indicator_t *indicator, lidx_t cell, int row)
{
    double later[SOLVER_COLUMNS + 1];
    indicator_evaluate(indicator->adapt, !indicator->adapt->op->copy, cell, later);
    return later[row] - indicator->rows[row][cell];
}

typedef struct {
    double misfit;
    vector_t gradient;
    double low, high; // of the cell and its neighbours
} cell_fit_t;

static cell_fit_t fit(const plane_t *plane, const lidx_t *others, const double *values, lidx_t cell)
{
    cell_fit_t found = {.low = values[cell], .high = values[cell]};
    double rises[MESH_SIDES];
    for (int k = 0; k < plane->count; k++) {
        rises[k] = values[others[k]] - values[cell];
        found.low = lesser(found.low, values[others[k]]);
        found.high = greater(found.high, values[others[k]]);
    }
    found.gradient = plane_gradient(plane, rises);
    for (int k = 0; k < plane->count; k++)
        found.misfit =
            greater(found.misfit, fabs(rises[k] - found.gradient.x * plane->offsets[k].x -
                                       found.gradient.y * plane->offsets[k].y));
    return found;
}

static bool has_few_neighbours(const mesh_t *mesh, lidx_t cell)
{
    int count = 0;
    for (int k = 0; k < MESH_SIDES; k++)
        count += mesh->neighbours[cell][k] >= 0 || mesh->neighbours[cell][k] == MESH_CUT;
    return count <= 2;
}

// A plane fits any two neighbours, so it would see nothing in a strip one cell wide. There they are
// moved onto a line along the strip.
static void straighten_strip(const mesh_t *mesh, const lidx_t *others, plane_t *plane)
{
    if (plane->count != 2 || mesh->dimension < 2 || !has_few_neighbours(mesh, others[0]) ||
        !has_few_neighbours(mesh, others[1]))
        return;
    vector_t *offsets = plane->offsets;
    const vector_t along = {offsets[1].x - offsets[0].x, offsets[1].y - offsets[0].y};
    for (int k = 0; k < plane->count; k++) {
        const double share = dot(offsets[k], along) / (dot(along, along) + TINY);
        offsets[k] = (vector_t){share * along.x, share * along.y};
    }
}

// Rough ground bends the depth of a lake, and the surface of a film or of dry land. Where it bends
// only one of the two, the flow has nothing to resolve.
indication_t indicator_of(const indicator_t *indicator, lidx_t cell, double least)
{
    const adapt_t *adapt = indicator->adapt;
    const double *scales = indicator->scales;
    const point_t *centroids = indicator->centroids;
    const mesh_t *mesh = &adapt->op->domain->mesh;
    plane_t plane;
    lidx_t others[MESH_SIDES];
    double change = 0;
    plane.count = 0;
    for (int k = 0; k < MESH_SIDES; k++) {
        const lidx_t other = mesh->neighbours[cell][k];
        if (other < 0)
            continue;
        for (int v = 0; v < adapt->variable_count; v++)
            change = greater(
                change, scales[v] * fabs(indicator->rows[v][other] - indicator->rows[v][cell]));
        others[plane.count] = other;
        plane.offsets[plane.count++] =
            plane_offset(mesh, cell, k, centroids[cell], centroids[other]);
    }
    indication_t most = {0};
    if (2 * change < least) // no misfit is twice the largest rise
        return most;
    straighten_strip(mesh, others, &plane);
    plane_find_weights(&plane);
    for (int v = 0; v < adapt->variable_count; v++) {
        const cell_fit_t own = fit(&plane, others, indicator->rows[v], cell);
        indication_t found = {own.misfit * scales[v], v, own.gradient};
        if (v == adapt->surface && indicator->count > adapt->variable_count) {
            const cell_fit_t depth =
                fit(&plane, others, indicator->rows[adapt->variable_count], cell);
            found.error = lesser(found.error, depth.misfit * scales[v]);
            if (depth.low < SHORE * depth.high)
                found = (indication_t){found.error, adapt->variable_count, depth.gradient};
        }
        most = found.error > most.error ? found : most;
    }
    return most;
}
