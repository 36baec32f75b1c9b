// Asks the model whether the boundaries and the explicit step suit the flow, and gives its notices.
#include "base/alloc.h"
#include "mesh/geometry.h"
#include "src/integrators/explicit.h"

void explicit_review_boundaries(const explicit_t *self)
{
    const boundary_faces_t *faces = &self->op.boundary_faces;
    sum_t *doubts;
    ALLOC(doubts, faces->condition_count);
    for (const boundary_face_t *side = faces->list; side < faces->list + faces->owned; side++) {
        const boundary_kind_t *kind = faces->conditions[side->condition].kind;
        if (!kind->doubt)
            continue;
        double fields[MODEL_WIDTH], w[MODEL_WIDTH];
        operator_cell(&self->op, self->op.state[self->op.copy], side->cell, fields, w);
        sum_add(&doubts[side->condition],
                side->length * kind->doubt(self->op.physics, &side->boundary, fields, w));
    }
    comm_sum(&self->op.domain->comm, doubts, faces->condition_count);
    for (int c = 0; c < faces->condition_count; c++)
        if (sum_value(&doubts[c]) > 0)
            notes_add(self->op.problem->notes, "[%s] %s", self->op.problem->boundaries.sections[c],
                      faces->conditions[c].kind->doubt_notice);
    free(doubts);
}

static void add_cell(const operator_t *op, lidx_t cell, sum_t *evidence)
{
    const mesh_t *mesh = &op->domain->mesh;
    const cell_shape_t shape = geometry_shape(mesh, cell);
    double fields[MODEL_WIDTH], w[MODEL_WIDTH], neighbour[MODEL_WIDTH];
    operator_cell(op, op->state[op->copy], cell, fields, w);
    for (int side = 0; side < MESH_SIDES; side++) {
        const lidx_t other = mesh->neighbours[cell][side];
        if (other < 0)
            continue;
        for (int v = 0; v < op->model.kernels->stored; v++)
            neighbour[v] = op->state[op->copy][v][other];
        const double doubt =
            op->model.flow_doubt(op->physics, fields, w, neighbour, shape.sides[side].offset);
        if (doubt != 0)
            sum_add(evidence, shape.sides[side].length * doubt);
    }
}

void explicit_review_flow(const explicit_t *self)
{
    const operator_t *op = &self->op;
    if (!op->model.flow_doubt)
        return;
    halo_fill(op->domain, op->state[op->copy], op->model.kernels->stored);
    sum_t evidence = {0};
    for (lidx_t cell = 0; cell < op->domain->owned; cell++)
        add_cell(op, cell, &evidence);
    comm_sum(&op->domain->comm, &evidence, 1);
    if (sum_value(&evidence) > 0)
        notes_add(op->problem->notes, "%s", op->model.flow_doubt_notice);
}

static void widen_range(const operator_t *op, double *least, double *most)
{
    for (int v = 0; v < op->model.kernels->stored; v++) {
        const double *values = op->state[op->copy][v];
        double low = least[v], high = most[v];
        for (lidx_t cell = 0; cell < op->domain->owned; cell++) {
            low = lesser(low, values[cell]);
            high = greater(high, values[cell]);
        }
        least[v] = low;
        most[v] = high;
    }
}

void explicit_watch_range(explicit_t *self)
{
    if (self->op.model.review)
        widen_range(&self->op, self->least, self->most);
}

void explicit_review_range(const explicit_t *self)
{
    const operator_t *op = &self->op;
    if (!op->model.review)
        return;
    const int count = op->model.kernels->stored;
    double least[MODEL_WIDTH], most[MODEL_WIDTH];
    copy_values(least, self->least, MODEL_WIDTH);
    copy_values(most, self->most, MODEL_WIDTH);
    widen_range(op, least, most);
    comm_min(&op->domain->comm, least, count);
    comm_max(&op->domain->comm, most, count);
    op->model.review(op->physics, least, most, op->problem->notes);
}

// A pump takes all that a cell holds, and no more, so one that runs dry leaves an empty cell.
void explicit_watch_pumps(explicit_t *self)
{
    const operator_t *op = &self->op;
    for (int s = 0; s < op->fields.sources.count; s++)
        for (lidx_t i = 0; self->dry_times[s] == INFINITY; i++) {
            const lidx_t cell = sources_drained_cell(&op->fields.sources, s, i);
            if (cell == NO_INDEX || cell >= op->domain->owned)
                break;
            double fields[MODEL_WIDTH], w[MODEL_WIDTH];
            operator_cell(op, op->state[op->copy], cell, fields, w);
            if (op->model.is_empty(op->physics, w))
                self->dry_times[s] = self->solver.time;
        }
}

void explicit_review_pumps(const explicit_t *self)
{
    const problem_t *problem = self->op.problem;
    const int count = self->op.fields.sources.count;
    if (count > 0)
        comm_min(&problem->domain.comm, self->dry_times, count);
    for (int s = 0; s < count; s++)
        if (isfinite(self->dry_times[s]))
            notes_add(
                problem->notes,
                "[%s] ran dry at about t = %.4g, in some or all of its cells, and took less "
                "than its %s while they were dry; the budget's sources count what it did take",
                config_section(problem->config, SOURCE_PREFIX, s), self->dry_times[s],
                self->op.model.source_key->name);
}
