// The state of a patch's new cells: its mean over the old ones, plus a limited linear
// reconstruction from the cells around it, corrected so as to conserve.
#include "src/adapt/patch.h"

#include "src/adapt/plane.h"
#include "src/adapt/shores.h"

typedef struct {
    double area;
    point_t centroid;
    double fields[MODEL_WIDTH], w[MODEL_WIDTH], maps[MODEL_WIDTH];
} parcel_t;

static void read_cell(const operator_t *op, lidx_t cell, parcel_t *parcel)
{
    parcel->area = geometry_area(&op->domain->mesh, cell);
    parcel->centroid = geometry_centroid(&op->domain->mesh, cell);
    operator_cell(op, op->state[op->copy], cell, parcel->fields, parcel->w);
}

// A map that has no value yet is -INFINITY, and stays so.
static void blend(double *mean, const double *values, int count, double share)
{
    for (int v = 0; v < count; v++)
        mean[v] = isfinite(mean[v] + values[v]) ? mean[v] + share * (values[v] - mean[v])
                                                : lesser(mean[v], values[v]);
}

// A value that is the same in all the cells stays exact.
static void take_mean(const operator_t *op, const patch_t *patch, parcel_t *old, parcel_t *whole)
{
    const model_t *model = &op->model;
    for (int i = 0; i < patch->old_count; i++) {
        read_cell(op, patch->old_cells[i], &old[i]);
        for (int m = 0; m < model->map_count; m++)
            old[i].maps[m] = op->maps[m][patch->old_cells[i]];
    }
    *whole = old[0];
    for (const parcel_t *part = old + 1; part < old + patch->old_count; part++) {
        const double share = part->area / (whole->area += part->area);
        whole->centroid.x += share * (part->centroid.x - whole->centroid.x);
        whole->centroid.y += share * (part->centroid.y - whole->centroid.y);
        blend(whole->fields, part->fields, op->fields.count, share);
        blend(whole->w, part->w, model->kernels->stored, share);
        blend(whole->maps, part->maps, model->map_count, share);
    }
    for (int i = 0; model->join_maps && patch->old_count > 1 && i < patch->old_count; i++)
        model->join_maps(old[i].maps, whole->fields, whole->maps);
}

static bool is_dry(const operator_t *op, const parcel_t *parcel)
{
    return op->model.is_empty && op->model.is_empty(op->physics, parcel->w);
}

// What variable v is proportional to, in a flow that is uniform.
static double carrier_of(const model_t *model, const parcel_t *parcel, int v)
{
    return model->surface    ? (v > 0 ? parcel->w[0] : 1)
           : model->capacity ? model->capacity(parcel->fields)
                             : 1;
}

static double bed_under(const model_t *model, const parcel_t *parcel, int v)
{
    return v == 0 && model->surface ? parcel->fields[model->bed_field] : 0;
}

// The quantity that is reconstructed: uniform in a uniform flow, and in a lake.
static double reconstructed(const model_t *model, const parcel_t *parcel, int v)
{
    return parcel->w[v] / carrier_of(model, parcel, v) + bed_under(model, parcel, v);
}

// The cells around the patch, with their indices and their offsets from its centroid.
static void read_neighbours(const operator_t *op, const patch_t *patch, point_t origin,
                            parcel_t *around, lidx_t *indices, plane_t *plane)
{
    const mesh_t *mesh = &op->domain->mesh;
    plane->count = 0;
    plane->at_boundary = false;
    for (int i = 0; i < patch->old_count; i++)
        for (int k = 0; k < MESH_SIDES; k++) {
            const lidx_t cell = patch->old_cells[i], other = mesh->neighbours[cell][k];
            const gidx_t place = other < 0 ? 0 : mesh->ids[other] - mesh->ids[patch->old_cells[0]];
            plane->at_boundary |= mesh_is_boundary(other);
            if (place >= 0 && place < patch->old_count)
                continue;
            read_cell(op, other, &around[plane->count]);
            plane->offsets[plane->count] =
                plane_offset(mesh, cell, k, origin, around[plane->count].centroid);
            indices[plane->count++] = other;
        }
    plane_find_weights(plane);
}

// Barth and Jespersen's limiter keeps each new cell within the range around the patch.
static void reconstruct(const model_t *model, const parcel_t *whole, const parcel_t *around,
                        const plane_t *plane, int v, parcel_t *cells, int count)
{
    const double centre = reconstructed(model, whole, v);
    double rises[PLANE_POINTS], steps[PATCH_CELLS], above = 0, below = 0, share = 1;
    for (int k = 0; k < plane->count; k++) {
        rises[k] = reconstructed(model, &around[k], v) - centre;
        above = greater(above, rises[k]);
        below = lesser(below, rises[k]);
    }
    // Beside a boundary a steady slope would look like an extremum. Only a scalar law has a range
    // that forbids continuing it.
    if (plane->at_boundary && model->kernels->conserved > 1) {
        above = greater(above, -below);
        below = -above;
    }
    const vector_t gradient = plane_gradient(plane, rises);
    for (int i = 0; i < count; i++) {
        steps[i] = gradient.x * (cells[i].centroid.x - whole->centroid.x) +
                   gradient.y * (cells[i].centroid.y - whole->centroid.y);
        if (steps[i] != 0)
            share = lesser(share, (steps[i] > 0 ? above : below) / steps[i]);
    }
    for (int i = 0; i < count; i++)
        cells[i].w[v] = (centre + share * steps[i] - bed_under(model, &cells[i], v)) *
                        carrier_of(model, &cells[i], v);
}

// What the new cells lack of the old total goes to them in proportion: to their depth if they have
// one, which keeps dry ground dry.
static void conserve(const model_t *model, const parcel_t *whole, int v, parcel_t *cells, int count)
{
    double lack = 0, total = 0, weights[PATCH_CELLS];
    for (int i = 0; i < count; i++) {
        if (model->surface && v == 0)
            cells[i].w[v] = greater(cells[i].w[v], 0);
        weights[i] = model->surface ? cells[i].w[0] : carrier_of(model, &cells[i], v);
        lack += cells[i].area * (whole->w[v] - cells[i].w[v]);
        total += cells[i].area * weights[i];
    }
    for (int i = 0; i < count; i++)
        cells[i].w[v] = total > 0 ? cells[i].w[v] + lack / total * weights[i] : whole->w[v];
}

// Whether the water is a sheet that follows the ground: thinner than the new cells' beds differ,
// and more even in its depth than in its surface. A smooth surface would pour it into the lowest
// cells.
static bool is_sheet(const model_t *model, const parcel_t *whole, const parcel_t *around,
                     const plane_t *plane, const parcel_t *cells, int count)
{
    double relief = 0, depth_change = 0, surface_change = 0;
    for (int i = 0; i < count; i++)
        relief = greater(relief, fabs(bed_under(model, &cells[i], 0) - bed_under(model, whole, 0)));
    for (int k = 0; k < plane->count; k++) {
        depth_change = greater(depth_change, fabs(around[k].w[0] - whole->w[0]));
        surface_change = greater(surface_change, fabs(reconstructed(model, &around[k], 0) -
                                                      reconstructed(model, whole, 0)));
    }
    return whole->w[0] < relief && depth_change < surface_change;
}

static bool prolong(const operator_t *op, const parcel_t *whole, const parcel_t *around,
                    const plane_t *plane, parcel_t *cells, int count)
{
    const model_t *model = &op->model;
    for (int i = 0; i < count; i++)
        copy_values(cells[i].w, whole->w, model->kernels->stored);
    const bool is_uniform = count == 1 || is_dry(op, whole) ||
                            (model->surface && is_sheet(model, whole, around, plane, cells, count));
    for (int v = 0; v < model->kernels->conserved && !is_uniform; v++) {
        reconstruct(model, whole, around, plane, v, cells, count);
        conserve(model, whole, v, cells, count);
    }
    bool admissible = true;
    for (int i = 0; i < count; i++)
        admissible &= operator_complete(op, cells[i].w);
    return admissible;
}

// Finer ground on a shore holds another volume under the same level. Only a `where` that denies a
// lake's shore the finest level lets its cells change, and the level is then kept, which the budget
// shows. With sources, still water may be a puddle that has yet to flow, and the volume is kept.
static bool keeps_level_on_shores(const adapt_t *adapt)
{
    return adapt->where && !adapt->op->model.has_source_totals;
}

static void fill_lake(const regrid_t *regrid, const parcel_t *whole, double level, bool is_shore,
                      parcel_t *cells, int count)
{
    const model_t *model = &regrid->adapt->op->model;
    double gain = 0;
    for (int i = 0; i < count; i++) {
        memset(cells[i].w, 0, sizeof cells[i].w);
        cells[i].w[0] = greater(level - bed_under(model, &cells[i], 0), 0);
        is_shore |= cells[i].w[0] == 0;
        gain += cells[i].area * (cells[i].w[0] - whole->w[0]);
    }
    if (is_shore && keeps_level_on_shores(regrid->adapt) &&
        fabs(gain) > LEVEL_ROUNDING * whole->area * (fabs(level) + whole->w[0])) {
        sum_add(&regrid->adapt->solver->budgets[0].sources, gain);
        sum_add(regrid->gained, gain);
    } else {
        conserve(model, whole, 0, cells, count);
    }
}

static void transfer_state(const regrid_t *regrid, const patch_t *patch, parcel_t *cells, int count)
{
    const operator_t *op = regrid->adapt->op;
    parcel_t old[PATCH_CELLS], around[PLANE_POINTS], whole;
    lidx_t nearby[PATCH_CELLS + PLANE_POINTS];
    memcpy(nearby, patch->old_cells, patch->old_count * sizeof *nearby);
    plane_t plane;
    take_mean(op, patch, old, &whole);
    read_neighbours(op, patch, whole.centroid, around, nearby + patch->old_count, &plane);
    for (int i = 0; i < count; i++) {
        copy_values(cells[i].maps, whole.maps, op->model.map_count);
        if (op->model.inherit_maps)
            op->model.inherit_maps(whole.fields, cells[i].fields, cells[i].maps);
    }

    const double speed = regrid->next->list[regrid->speeds][patch->first];
    double level = 0;
    if (op->model.surface &&
        shores_find_lake(op, nearby, patch->old_count + plane.count, speed, &level)) {
        bool is_shore = false;
        for (int i = 0; i < patch->old_count; i++)
            is_shore |= is_dry(op, &old[i]);
        fill_lake(regrid, &whole, level, is_shore, cells, count);
        return;
    }
    for (int k = 0; k < plane.count; k++)
        plane.count = is_dry(op, &around[k]) ? 0 : plane.count;
    if (!prolong(op, &whole, around, &plane, cells, count)) {
        plane.count = 0;
        prolong(op, &whole, around, &plane, cells, count);
    }
}

// The operator's arrays are in the order of operator_detach. Returns those of the fields.
static double *const *write_cell(const regrid_t *regrid, lidx_t cell, const parcel_t *parcel)
{
    const operator_t *op = regrid->adapt->op;
    double *const *array = regrid->next->list + regrid->first;
    for (int v = 0; v < op->model.kernels->stored; v++)
        (*array++)[cell] = parcel->w[v] + 0.0;
    for (int m = 0; m < op->model.map_count; m++)
        (*array++)[cell] = parcel->maps[m];
    return array;
}

static void keep_cell(const regrid_t *regrid, lidx_t old, lidx_t cell)
{
    const operator_t *op = regrid->adapt->op;
    parcel_t parcel;
    operator_cell(op, op->state[op->copy], old, parcel.fields, parcel.w);
    for (int m = 0; m < op->model.map_count; m++)
        parcel.maps[m] = op->maps[m][old];
    double *const *arrays = write_cell(regrid, cell, &parcel), carried[MOST_CARRIED];
    fields_carried_by_cell(&op->fields, old, carried);
    for (int a = 0; arrays + a < regrid->next->list + regrid->next->count; a++)
        arrays[a][cell] = carried[a];
    for (int a = ADAPT_ARRAYS; a < regrid->first; a++)
        regrid->next->list[a][cell] = regrid->last->list[a][old];
}

void patch_transfer(void *context, patch_t *patch)
{
    const regrid_t *regrid = context;
    const int count = patch->starts[patch->leaf_count];
    for (int i = 0; patch->kept && i < count; i++)
        keep_cell(regrid, patch->old_cells[i], patch->first + i);
    if (patch->kept)
        return;
    for (int a = ADAPT_ARRAYS; a < regrid->first; a++) {
        double most = -INFINITY;
        for (int i = 0; i < patch->old_count; i++)
            most = greater(most, regrid->last->list[a][patch->old_cells[i]]);
        for (int i = 0; i < count; i++)
            regrid->next->list[a][patch->first + i] = most;
    }
    double fields[PATCH_CELLS][MODEL_WIDTH];
    parcel_t cells[PATCH_CELLS];
    patch_sample_fields(regrid, patch, NULL, fields);
    for (int i = 0; i < count; i++) {
        lone_cell_t lone;
        const mesh_t *mesh = lone_cell(&lone, &patch->cells[i].corners, 0);
        cells[i].area = geometry_area(mesh, 0);
        cells[i].centroid = geometry_centroid(mesh, 0);
        copy_values(cells[i].fields, fields[i], regrid->adapt->op->fields.count);
    }
    transfer_state(regrid, patch, cells, count);
    for (int i = 0; i < count; i++)
        write_cell(regrid, patch->first + i, &cells[i]);
}
