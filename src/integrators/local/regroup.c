#include "src/integrators/local/regroup.h"

#include "base/alloc.h"
#include "partition/balance.h"

cell_arrays_t regroup_arrays(const local_t *self)
{
    const domain_t *domain = self->base.op.domain;
    cell_arrays_t arrays = {0};
    while (arrays.count < LOCAL_ARRAYS)
        cell_arrays_add(&arrays, domain,
                        arrays.count == GROUP    ? self->groups
                        : arrays.count == SPEEDS ? self->speeds
                                                 : NULL);
    if (domain->adapts)
        adapt_give(&self->adapt, &arrays);
    return arrays;
}

static void sort_cells(domain_t *domain, cell_arrays_t *arrays)
{
    cell_groups_t shares = {.count = GROUPS, .array = GROUP};
    for (int g = 0; g < GROUPS; g++)
        shares.weights[g] = ldexp(g % 2 ? IDLE_COST : 1, -(g / 2));
    const int families = domain->adapts ? SPANS : NO_INDEX; // the spans have served
    for (lidx_t cell = 0; domain->adapts && cell < domain->owned; cell++)
        arrays->list[families][cell] =
            forest_family(arrays->list[ADAPT_ROOTS][cell], arrays->list[ADAPT_CODES][cell]);
    balance_domain(domain, &shares, families, arrays);
}

// With `sample`, the arrays' fields are still to be set.
static bool regroup(local_t *self, cell_arrays_t *arrays, bool sample, fault_t *fault)
{
    operator_t *op = &self->base.op;
    domain_t *domain = op->domain;
    substeps_free(&self->substeps);
    sort_cells(domain, arrays);
    if (domain->adapts) {
        adapt_take(&self->adapt, arrays);
        adapt_list_leaves(&self->adapt);
    }
    if (sample)
        adapt_sample_fields(&self->adapt, arrays, LOCAL_ARRAYS, fault);
    memcpy(RESIZE(self->groups, domain->owned), arrays->list[GROUP],
           domain->owned * sizeof(double));
    memcpy(RESIZE(self->speeds, domain->owned), arrays->list[SPEEDS],
           domain->owned * sizeof(double));
    gidx_t cells[GROUPS] = {0};
    RESIZE(self->classes, domain->mesh.cell_count);
    for (lidx_t cell = 0; cell < domain->owned; cell++) {
        cells[(int)self->groups[cell]]++;
        self->classes[cell] = (uint8_t)self->groups[cell] / 2;
    }
    for (int c = 0; c < CLASSES; c++)
        self->wet[c] = cells[2 * c];
    halo_fill_bytes(domain, self->classes);
    comm_count(&domain->comm, cells, GROUPS);
    int count = 1;
    for (int g = 0; g < GROUPS; g++) {
        self->state.cells[g] = (double)cells[g];
        count = cells[g] > 0 ? g / 2 + 1 : count;
    }
    operator_attach(op, arrays->list + LOCAL_ARRAYS, self->groups, self->base.solver.time, fault);
    self->substeps = substeps_create(op, self->classes, count);
    return fault_clear(fault);
}

bool regroup_cells(local_t *self, cell_arrays_t *arrays, fault_t *fault)
{
    return regroup(self, arrays, false, fault);
}

bool local_restore(local_t *self, fault_t *fault)
{
    operator_t *op = &self->base.op;
    cell_arrays_t arrays = regroup_arrays(self);
    operator_detach(op, op->domain->adapts ? NULL : &arrays);
    while (arrays.count < LOCAL_ARRAYS + operator_array_count(op))
        cell_arrays_add(&arrays, op->domain, NULL);
    regroup(self, &arrays, op->domain->adapts, fault);
    cell_arrays_free(&arrays);
    return fault_clear(fault);
}
