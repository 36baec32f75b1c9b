// The initial state.
#include "src/hyperbolic/operator.h"

#include "base/alloc.h"
#include "mesh/geometry.h"

// In metres. Thinner water, such as a flood leaves on a bank, follows the bed and has no level.
static const double FILM_DEPTH = 1e-3;

enum { KEEP_VOLUME, KEEP_SURFACE };
static const char *const keep_names[] = {"volume", "surface", NULL};
const config_key_t operator_surface_keys[] = {{"keep", .fallback = "volume"}, {0}};

static const char *state_at(const operator_t *op, lidx_t cell, point_t at, const double *fields,
                            double *w, fault_t *fault)
{
    property_t *const *properties = op->initial;
    const int count = model_key_count(op->model.initial);
    double values[MODEL_WIDTH];
    unsigned regional = 0;
    for (int k = 0; k < count; k++) {
        const bool given = properties[k] && property_covers(properties[k], cell);
        values[k] = given ? property_at(properties[k], cell, at, 0, fault) : NAN;
        regional |= (unsigned)(given && property_is_regional(properties[k], cell)) << k;
    }

    const unsigned either = op->model.alternatives;
    for (int k = 0; k < count && (regional & either); k++)
        if ((either & ~regional) >> k & 1)
            values[k] = NAN;
    return op->model.start(op->physics, fields, values, w);
}

bool operator_initial_at(const operator_t *op, lidx_t cell, point_t point, double *fields,
                         double *w)
{
    fault_t fault = {0};
    fields_near_cell(&op->fields, cell, point, fields);
    return !state_at(op, cell, point, fields, w, &fault) && fault_clear(&fault);
}

bool operator_initial_of(const operator_t *op, lidx_t cell, double *w)
{
    fault_t fault = {0};
    double fields[MODEL_WIDTH];
    fields_of_cell(&op->fields, cell, fields);
    const point_t at = geometry_centroid(&op->domain->mesh, cell);
    return !state_at(op, cell, at, fields, w, &fault) && fault_clear(&fault);
}

bool operator_complete(const operator_t *op, double *w)
{
    const model_t *model = &op->model;
    return !model->complete || model->complete(op->physics, w) ||
           (model->complete_slowly && model->complete_slowly(op->physics, w));
}

// The state in one part of a cell, from the first of the alternative keys in `usable` that the
// other run has.
static const char *state_of_part(const operator_t *op, const double *fields, const double *part,
                                 unsigned usable, double *w)
{
    double values[MODEL_WIDTH];
    for (int k = 0; k < model_key_count(op->model.initial); k++) {
        const bool alternative = op->model.alternatives >> k & 1;
        values[k] = !alternative || usable >> k & 1 ? part[k] : NAN;
        usable = alternative && !isnan(values[k]) ? 0 : usable;
    }
    return op->model.start(op->physics, fields, values, w);
}

// The mean over a cell's parts, in which a uniform value stays exact. After the stored variables
// comes the depth under the parts' free surfaces, if the model has one.
static const char *transferred_state(const operator_t *op, lidx_t cell, double *w)
{
    const model_t *model = &op->model;
    double fields[MODEL_WIDTH], first[MODEL_WIDTH + 1];
    const int stored = model->kernels->stored;
    fields_of_cell(&op->fields, cell, fields);
    for (int n = 0; n < transfer_part_count(op->transfer, cell); n++) {
        double values[MODEL_WIDTH], part[MODEL_WIDTH + 1] = {0}, level[MODEL_WIDTH] = {0};
        const double weight = transfer_part(op->transfer, cell, n, values);
        const char *complaint = state_of_part(op, fields, values, model->alternatives, part);
        if (complaint)
            return complaint;
        part[stored] = part[0];
        if (model->surface && part[0] > FILM_DEPTH)
            part[stored] =
                state_of_part(op, fields, values, model->surface, level) ? NAN : level[0];
        if (n == 0)
            copy_values(first, part, COUNT_OF(first));
        for (int v = 0; v <= stored; v++)
            w[v] = n == 0 ? part[v] : w[v] + weight * (part[v] - first[v]);
    }
    return NULL;
}

static void refuse_cell(const operator_t *op, lidx_t cell, const char *key, const char *complaint,
                        fault_t *fault)
{
    const mesh_t *mesh = &op->domain->mesh;
    if (!fault_clear(fault) && mesh->ids[cell] >= fault->precedence)
        return;
    const point_t at = geometry_centroid(mesh, cell);
    fault_t here = {0};
    config_refuse(op->problem->config, "initial", key, &here, "%s %s, at (%.9g, %.9g)",
                  key ? "that run's state" : "[initial]", complaint, at.x, at.y);
    fault_keep_lowest(fault, &here, mesh->ids[cell]);
}

// The furthest that any cell's surface has moved, with its sign. Collective.
static double largest_move(const operator_t *op, const double *level_depths, const double *depths)
{
    double moves[2] = {0}; // up and down
    for (lidx_t cell = 0; cell < op->domain->owned; cell++) {
        moves[0] = greater(depths[cell] - level_depths[cell], moves[0]);
        moves[1] = greater(level_depths[cell] - depths[cell], moves[1]);
    }
    comm_max(&op->domain->comm, moves, COUNT_OF(moves));
    return moves[0] > moves[1] ? moves[0] : -moves[1];
}

void operator_review_initial(const operator_t *op)
{
    if (fabs(op->level_moved) > FILM_DEPTH && !op->problem->restarts)
        notes_add(op->problem->notes,
                  "%s: the bed differs from that run's, and to keep its volume the level was %s by "
                  "up to %.3g m; with keep = surface in [initial], the level stays and the volume "
                  "changes",
                  config_origin(op->problem->config, "initial", transfer_keys->name),
                  op->level_moved > 0 ? "raised" : "lowered", fabs(op->level_moved));
}

// Each cell keeps its velocity at its new depth.
static void keep_level(operator_t *op, double *const *state, const double *level_depths,
                       fault_t *fault)
{
    const int stored = op->model.kernels->stored;
    double *depths;
    copy_values(ALLOC(depths, op->domain->owned), state[0], op->domain->owned);
    fault_t unread = {0}; // the ranks' own faults may differ, and all must take one branch
    if (config_choice(op->problem->config, "initial", operator_surface_keys, keep_names, &unread) ==
        KEEP_SURFACE) {
        for (lidx_t cell = 0; cell < op->domain->owned; cell++)
            depths[cell] = isnan(level_depths[cell]) ? depths[cell] : level_depths[cell];
    } else {
        transfer_keep_level(op->transfer, level_depths, depths);
        op->level_moved = largest_move(op, level_depths, depths);
    }
    if (!fault_clear(&unread))
        *fault = unread;
    for (lidx_t cell = 0; cell < op->domain->owned; cell++) {
        if (depths[cell] == state[0][cell])
            continue;
        double w[MODEL_WIDTH] = {depths[cell]};
        for (int v = 1; v < stored; v++)
            w[v] = state[v][cell] * (depths[cell] / state[0][cell]);
        operator_complete(op, w);
        for (int v = 0; v < stored; v++)
            state[v][cell] = w[v] + 0.0;
    }
    free(depths);
}

// Into the copy of the state that is not the present one.
static void read_transfer(operator_t *op, fault_t *fault)
{
    const int stored = op->model.kernels->stored;
    double *const *state = op->state[!op->copy], *level_depths;
    ALLOC(level_depths, op->domain->owned);
    for (lidx_t cell = 0; cell < op->domain->owned; cell++) {
        double w[MODEL_WIDTH + 1] = {0};
        const char *complaint = transferred_state(op, cell, w);
        level_depths[cell] = w[stored];
        if (complaint)
            refuse_cell(op, cell, transfer_keys->name, complaint, fault);
        else if (transfer_part_count(op->transfer, cell) > 0)
            operator_complete(op, w);
        for (int v = 0; v < stored; v++)
            state[v][cell] = w[v] + 0.0;
    }
    if (op->model.surface)
        keep_level(op, state, level_depths, fault);
    free(level_depths);
}

static void take_cell(operator_t *op, lidx_t cell)
{
    for (int v = 0; v < op->model.kernels->stored; v++)
        op->state[op->copy][v][cell] = op->state[!op->copy][v][cell];
}

void operator_take_transfer(operator_t *op)
{
    for (lidx_t cell = 0; op->transfer && cell < op->domain->owned; cell++)
        if (transfer_part_count(op->transfer, cell) > 0)
            take_cell(op, cell);
    transfer_free(op->transfer);
    op->transfer = NULL;
}

static void start_cell(operator_t *op, lidx_t cell, fault_t *fault)
{
    const mesh_t *mesh = &op->domain->mesh;
    const point_t at = geometry_centroid(mesh, cell);
    double fields[MODEL_WIDTH], w[MODEL_WIDTH] = {0};
    fields_of_cell(&op->fields, cell, fields);
    const char *complaint = state_at(op, cell, at, fields, w, fault);
    for (int v = 0; v < op->model.kernels->stored; v++)
        op->state[op->copy][v][cell] = w[v] + 0.0; // no negative zero
    if (complaint && transfer_part_count(op->transfer, cell) > 0)
        take_cell(op, cell);
    else if (complaint)
        refuse_cell(op, cell, NULL, complaint, fault);
    for (int m = 0; m < op->model.map_count; m++)
        op->maps[m][cell] = -INFINITY;
}

bool operator_set_initial(operator_t *op, fault_t *fault)
{
    const config_key_t *keys = op->model.initial;
    op->transfer =
        transfer_create(op->problem, op->model.columns, keys, op->model.alternatives, fault);
    if (op->transfer)
        read_transfer(op, fault);
    for (int k = 0; k < model_key_count(keys); k++)
        if (!op->initial[k] &&
            (keys[k].fallback || property_given(op->problem->config, "initial", keys[k].name)))
            op->initial[k] = property_read(op->problem, "initial", &keys[k], fault);
    if (fault_clear(fault))
        for (lidx_t cell = 0; cell < op->domain->owned; cell++)
            start_cell(op, cell, fault);
    return fault_clear(fault);
}

bool operator_start_again(operator_t *op, fault_t *fault)
{
    operator_set_initial(op, fault);
    operator_take_transfer(op);
    tiles_forget_empty(&op->tiles);
    return comm_agree(&op->domain->comm, fault);
}
