// The fields in the leaves of an adaptive mesh: see src/problem/leaf.h.
#include "src/adapt/patch.h"

#include "base/alloc.h"

static sampled_leaf_t leaf_of(const adapt_t *adapt, const patch_t *patch, int index)
{
    return (sampled_leaf_t){.corners = patch->leaves[index],
                            .splits = (int)adapt->state.levels - patch->level,
                            .count = patch->starts[index + 1] - patch->starts[index]};
}

// A field that is not carried has its value at each new cell's centroid.
static void sample_field(const adapt_t *adapt, const cell_field_t *field, const patch_t *patch,
                         leaf_sample_t *samples, fault_t *fault)
{
    const bool varies = field->carried == CARRIES_SETTLED;
    const leaf_request_t request = {
        .problem = adapt->op->problem,
        .property = field->property,
        .when = {adapt->solver->time, adapt->solver->time},
        .finds_start = varies,
        .finds_settled = varies,
        .is_bounded = field->is_bounded,
        .fault = fault,
    };
    for (int n = 0; field->carried && n < patch->leaf_count; n++)
        leaf_sample(&request, leaf_of(adapt, patch, n), patch->cells + patch->starts[n],
                    samples + patch->starts[n]);
    for (int i = 0; !field->carried && i < patch->starts[patch->leaf_count]; i++)
        if (field->property && field->varies_in_space)
            leaf_sample(&request, (sampled_leaf_t){patch->cells[i].corners, .count = 1},
                        patch->cells + i, samples + i);
        else
            samples[i].value = field->uniform;
}

void patch_sample_fields(const regrid_t *regrid, const patch_t *patch, const lidx_t *places,
                         double (*values)[MODEL_WIDTH])
{
    const operator_t *op = regrid->adapt->op;
    double *const *arrays =
        regrid->next->list + regrid->first + op->model.kernels->stored + op->model.map_count;
    for (int f = 0; f < op->fields.count; arrays += op->fields.list[f++].carried) {
        const cell_field_t *field = &op->fields.list[f];
        if (!field->carried && !values)
            continue;
        leaf_sample_t samples[PATCH_CELLS] = {0};
        sample_field(regrid->adapt, field, patch, samples, regrid->fault);
        for (int i = 0; i < patch->starts[patch->leaf_count]; i++) {
            const lidx_t cell = places ? places[i] : patch->first + i;
            if (values)
                values[i][f] = samples[i].value;
            if (field->carried == CARRIES_START)
                arrays[0][cell] = samples[i].value;
            if (field->carried == CARRIES_SETTLED) {
                arrays[0][cell] = samples[i].start;
                arrays[1][cell] = samples[i].settled ? samples[i].value : NAN;
            }
        }
    }
}

// Visits each patch of the mesh as it is.
static void visit_patches(const adapt_t *adapt, patch_visitor_t *visit, void *context)
{
    const domain_t *domain = adapt->op->domain;
    forest_t *forest = forest_open(domain, adapt->arrays[ADAPT_ROOTS], adapt->arrays[ADAPT_CODES]);
    forest_choose(forest, NULL, &(bool){false});
    double *unused = alloc_zeroed((size_t)domain->owned, sizeof *unused);
    free(forest_build(forest, unused, unused, visit, context));
    free(unused);
    forest_close(forest);
}

static void sample_patch(void *context, patch_t *patch)
{
    patch_sample_fields(context, patch, patch->old_cells, NULL);
}

void adapt_sample_fields(const adapt_t *adapt, cell_arrays_t *arrays, int first, fault_t *fault)
{
    if (fields_carried_count(&adapt->op->fields) > 0)
        visit_patches(adapt, sample_patch,
                      &(regrid_t){adapt, .next = arrays, .first = first, .fault = fault});
}

typedef struct {
    const adapt_t *adapt;
    const cell_field_t *field;
    double *tops;
    fault_t *fault;
} top_finder_t;

static void find_tops(void *context, patch_t *patch)
{
    const top_finder_t *finder = context;
    leaf_sample_t samples[PATCH_CELLS] = {0};
    sample_field(finder->adapt, finder->field, patch, samples, finder->fault);
    for (int i = 0; i < patch->old_count; i++)
        finder->tops[patch->old_cells[i]] = samples[i].top;
}

double *adapt_field_tops(const adapt_t *adapt, int f, fault_t *fault)
{
    double *tops = alloc_zeroed((size_t)adapt->op->domain->owned + 1, sizeof *tops);
    visit_patches(adapt, find_tops,
                  &(top_finder_t){adapt, &adapt->op->fields.list[f], tops, fault});
    return tops;
}

static void list_leaves(void *context, patch_t *patch)
{
    const adapt_t *adapt = context;
    fields_t *fields = &adapt->op->fields;
    for (int n = 0; n < patch->leaf_count; n++) {
        sampled_leaf_t *leaf = &fields->leaves[fields->leaf_count++];
        *leaf = leaf_of(adapt, patch, n);
        memcpy(leaf->cells, patch->old_cells + patch->starts[n], leaf->count * sizeof(lidx_t));
    }
}

void adapt_list_leaves(adapt_t *adapt)
{
    fields_t *fields = &adapt->op->fields;
    for (int f = 0; f < fields->count && !fields->leaves; f++)
        if (fields->list[f].carried == CARRIES_SETTLED) {
            ALLOC(fields->leaves, adapt->op->domain->owned + 1);
            fields->leaf_count = 0;
            visit_patches(adapt, list_leaves, adapt);
        }
}
