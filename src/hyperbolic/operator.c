#include "src/hyperbolic/operator.h"

#include "src/hyperbolic/velocity.h"

static const config_key_t *or_none(const config_key_t *keys)
{
    static const config_key_t none[] = {{0}};
    return keys ? keys : none;
}

static bool read_model(operator_t *op, problem_t *problem, const config_key_t *region_keys,
                       fault_t *fault)
{
    config_t *config = problem->config;
    model_t *model = &op->model;
    op->physics = arena_take(&op->arena, 1, model->kernels->physics_size);
    op->workspace = arena_take(&op->arena, 1, model->kernels->workspace_size);
    return CONFIG_EXPECT(config, "model", fault, solver_model_keys, or_none(model->parameters),
                         or_none(model->fields), or_none(model->split_keys)) &&
           (!model->configure || model->configure(model, op->physics, problem, fault)) &&
           scheme_read(&op->scheme, config, model, fault) &&
           CONFIG_EXPECT(config, "initial", fault, or_none(model->initial), transfer_keys,
                         or_none(model->surface ? operator_surface_keys : NULL)) &&
           property_expect_regions(
               problem,
               (const config_key_t *const[]){or_none(model->initial), or_none(model->fields),
                                             or_none(model->split_keys), region_keys, NULL},
               fault);
}

static void allocate_state(operator_t *op)
{
    const model_t *model = &op->model;
    const size_t cells = op->domain->mesh.cell_count;
    while (model->budgets && model->budgets[op->budget_count])
        op->budget_count++;
    for (int v = 0; v < model->kernels->stored; v++)
        for (int copy = 0; copy < 2; copy++)
            op->state[copy][v] = arena_take(&op->mesh_arena, cells, sizeof(double));
    for (int m = 0; m < model->map_count; m++)
        op->maps[m] = arena_take(&op->mesh_arena, cells, sizeof(double));
    op->alphas = op->scheme.limited ? arena_take(&op->mesh_arena, cells, sizeof(double)) : NULL;
    for (size_t cell = 0; op->alphas && cell < cells; cell++)
        op->alphas[cell] = 1;
    for (int v = 0; model->has_source_totals && v < op->budget_count; v++)
        op->source_totals[v] = arena_take(&op->mesh_arena, cells, sizeof(double));
}

static bool lay_out_case(operator_t *op, fault_t *fault)
{
    const comm_t *comm = &op->domain->comm;
    allocate_state(op);
    if (!fields_create(&op->fields, op->problem, &op->model, op->physics, fault))
        return false;
    operator_set_initial(op, fault);
    if (!comm_agree(comm, fault))
        return false;
    boundary_faces_create(&op->boundary_faces, op->problem, &op->model, &op->fields, fault);
    return comm_agree(comm, fault);
}

// All that follows from the local mesh, its fields and its boundary faces.
static void discretise(operator_t *op, const double *groups)
{
    op->halo = halo_create(op->domain, op->model.kernels->stored);
    op->sections = sections_create(&op->boundary_faces, op->domain);
    op->tiles = tiles_create(op->domain, &op->boundary_faces, &op->scheme, groups, &op->mesh_arena);
    op->edges = 0;
    for (tile_t *tile = op->tiles.list; tile < op->tiles.list + op->tiles.count; tile++) {
        op->edges += tile->own_edges;
        tile->may_skip =
            op->scheme.skips && op->model.is_empty && tile->enclosed &&
            !fields_may_change(&op->fields, tile->first, tile->first + tile->layer_end[0]);
    }
    boundary_faces_watch(&op->boundary_faces, &op->forcing);
    fields_watch(&op->fields, &op->forcing);
}

static void forget_mesh(operator_t *op)
{
    halo_free(op->halo);
    velocity_free(op->velocity);
    watched_set(&op->watched, NULL, 0, 0);
    tiles_free(&op->tiles);
    sections_free(&op->sections);
    forcing_free(&op->forcing);
    op->halo = NULL;
    op->velocity = NULL;
    op->tiles = (tiles_t){0};
    op->sections = (sections_t){0};
    op->forcing = (forcing_t){op->problem, .warned = op->forcing.warned};
}

bool operator_create(operator_t *op, problem_t *problem, const config_key_t *region_keys,
                     fault_t *fault)
{
    op->problem = op->forcing.problem = problem;
    op->domain = &problem->domain;
    read_model(op, problem, region_keys, fault);
    if (!comm_agree(&op->domain->comm, fault) || !lay_out_case(op, fault))
        return false;
    discretise(op, NULL);
    operator_set_far_field(op);
    operator_take_transfer(op);
    if (op->tiles.slivers > 0)
        notes_add(problem->notes,
                  "triangles too thin for order 2, which tend to order 1: %lld; mesh those parts "
                  "with quads or with rounder triangles",
                  (long long)op->tiles.slivers);
    scheme_warn(&op->scheme, &op->model, problem);
    return !op->model.advection.set_velocity || velocity_create(op, fault);
}

int operator_array_count(const operator_t *op)
{
    return op->model.kernels->stored + op->model.map_count + fields_carried_count(&op->fields);
}

void operator_detach(operator_t *op, cell_arrays_t *arrays)
{
    for (int v = 0; arrays && v < op->model.kernels->stored; v++)
        cell_arrays_add(arrays, op->domain, op->state[op->copy][v]);
    for (int m = 0; arrays && m < op->model.map_count; m++)
        cell_arrays_add(arrays, op->domain, op->maps[m]);
    fields_detach(&op->fields, op->domain, arrays);
    forget_mesh(op);
}

bool operator_attach(operator_t *op, double *const *arrays, const double *groups, double time,
                     fault_t *fault)
{
    const size_t bytes = op->domain->owned * sizeof(double);
    arena_reset(&op->mesh_arena);
    allocate_state(op);
    for (int v = 0; v < op->model.kernels->stored; v++)
        memcpy(op->state[op->copy][v], *arrays++, bytes);
    for (int m = 0; m < op->model.map_count; m++)
        memcpy(op->maps[m], *arrays++, bytes);
    fields_attach(&op->fields, op->problem, &op->model, op->physics, arrays, fault);
    boundary_faces_relist(&op->boundary_faces, op->problem, &op->model, &op->fields, fault);
    discretise(op, groups);
    operator_restore_far_field(op, fault);
    if (op->model.advection.set_velocity)
        velocity_create(op, fault);
    fields_refresh(&op->fields, op->problem, (interval_t){time, time}, fault);
    return comm_agree(&op->domain->comm, fault);
}

void operator_free(operator_t *op)
{
    forget_mesh(op);
    transfer_free(op->transfer);
    for (int k = 0; k < MODEL_WIDTH; k++)
        property_free(op->initial[k]);
    boundary_faces_free(&op->boundary_faces);
    fields_free(&op->fields);
    if (op->model.release && op->physics)
        op->model.release(op->physics);
    arena_free(&op->mesh_arena);
    arena_free(&op->arena);
}

void operator_cell(const operator_t *op, double *const *state, lidx_t cell, double *fields,
                   double *w)
{
    fields_of_cell(&op->fields, cell, fields);
    for (int v = 0; v < op->model.kernels->stored; v++)
        w[v] = state[v][cell];
}
