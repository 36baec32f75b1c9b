// The fields that vary in time. Each step finds anew only the cells that have not settled, so a
// breach costs in proportion to its own cells, and not to the valley's.
#include "src/hyperbolic/fields.h"

#include "base/alloc.h"
#include "mesh/geometry.h"
#include "partition/halo.h"

// Whether a cell has settled is asked once in this many steps, since that costs a few samples.
enum { STEPS_BETWEEN_SETTLINGS = 16 };

// The domain's mesh has its rasters sampled whole, once after each change of its cells, and those
// come at least this many steps apart. A lone cell is sampled at every step. So lone cells cost
// less while fewer than one in this many are unsettled. Both give the same bits.
enum { STEPS_BETWEEN_CHANGES = 20 };

// A table on a plateau, such as a breach's before and after it opens, costs nothing.
static void note_plateau(cell_field_t *field, interval_t step)
{
    double until = INFINITY;
    for (int i = 0; i < property_field_count(field->property); i++)
        until = fmin(until, field_steady_until(property_field(field->property, i), step.from));
    const bool holds = step.from < step.to && step.to <= until;
    field->holds = (interval_t){step.from, holds ? until : step.from};
}

static bool is_stale(const cell_field_t *field, interval_t step)
{
    return field->property && property_varies_in_time(field->property) &&
           !(field->holds.from <= step.from && step.from < step.to && step.to <= field->holds.to);
}

void fields_take_means(fields_t *fields, int f, const problem_t *problem, interval_t step,
                       fault_t *fault)
{
    cell_field_t *field = &fields->list[f];
    const lidx_t cells = problem->domain.mesh.cell_count;
    forcing_cell_means(problem, field->property, field->values ? cells : cells > 0, step,
                       field->values ? field->values : &field->uniform, fault);
}

static void keep_sample(cell_field_t *field, lidx_t cell, leaf_sample_t sample)
{
    field->values[cell] = sample.value;
    field->settled[cell] = sample.settled ? sample.value : NAN;
    field->unsettled -= sample.settled;
}

static void renew_leaf(cell_field_t *field, const leaf_request_t *request,
                       const sampled_leaf_t *leaf)
{
    cell_record_t pieces[SPLIT_PIECES] = {0};
    leaf_sample_t samples[SPLIT_PIECES];
    for (int i = 0; i < leaf->count; i++)
        pieces[i] = record_of_cell(&request->problem->domain.mesh, leaf->cells[i]);
    leaf_sample(request, *leaf, pieces, samples);
    for (int i = 0; i < leaf->count; i++)
        keep_sample(field, leaf->cells[i], samples[i]);
}

static void renew_cells(cell_field_t *field, const leaf_request_t *request)
{
    const mesh_t *mesh = &request->problem->domain.mesh;
    const bool are_few = field->unsettled < mesh->cell_count / STEPS_BETWEEN_CHANGES;
    for (lidx_t cell = 0; field->unsettled > 0 && cell < mesh->cell_count; cell++) {
        if (!isnan(field->settled[cell]))
            continue;
        if (are_few)
            renew_leaf(field, request,
                       &(sampled_leaf_t){record_of_cell(mesh, cell).corners, 0, 1, {cell}});
        else
            keep_sample(field, cell, leaf_sample_cell(request, mesh, cell));
    }
}

static void renew_unsettled(fields_t *fields, cell_field_t *field, const problem_t *problem,
                            interval_t step, fault_t *fault)
{
    const domain_t *domain = &problem->domain;
    const leaf_request_t request = {
        .problem = problem,
        .property = field->property,
        .when = step,
        .finds_settled = step.from < step.to && fields->steps % STEPS_BETWEEN_SETTLINGS == 0,
        .is_bounded = field->is_bounded,
        .fault = fault,
    };
    // The cells still hold their values at time 0, and some may have settled at others.
    for (lidx_t cell = 0; field->holds.from < 0 && cell < domain->mesh.cell_count; cell++)
        field->values[cell] = field->settled[cell];
    if (!fields->leaves) {
        renew_cells(field, &request);
        return;
    }
    for (const sampled_leaf_t *leaf = fields->leaves; leaf < fields->leaves + fields->leaf_count;
         leaf++)
        if (isnan(field->settled[leaf->cells[0]]))
            renew_leaf(field, &request, leaf);
    halo_fill(domain, &field->values, 1);
}

void fields_refresh(fields_t *fields, const problem_t *problem, interval_t step, fault_t *fault)
{
    cell_field_t *gains = fields->sources.count > 0 ? &fields->list[fields->source_field] : NULL;
    const bool adds = gains && (fields->sources.varies_in_time || is_stale(gains, step));
    if (adds)
        sources_remove(&fields->sources, gains->values);
    fields->steps += step.from < step.to;
    for (int f = 0; f < fields->count; f++) {
        cell_field_t *field = &fields->list[f];
        if (!is_stale(field, step))
            continue;
        if (field->settled)
            renew_unsettled(fields, field, problem, step, fault);
        else
            fields_take_means(fields, f, problem, step, fault);
        note_plateau(field, step);
    }
    if (adds)
        sources_add(&fields->sources, step, gains->values, fault);
}

static void watch_unsettled(const cell_field_t *field, forcing_t *forcing)
{
    const domain_t *domain = &forcing->problem->domain;
    point_t *points = alloc_zeroed((size_t)field->unsettled, sizeof *points);
    for (int i = 0; i < property_field_count(field->property); i++) {
        field_t *own = property_field(field->property, i);
        lidx_t count = 0;
        for (lidx_t cell = 0; cell < domain->owned; cell++)
            if (isnan(field->settled[cell]) && property_field_of(field->property, cell) == own)
                points[count++] = geometry_centroid(&domain->mesh, cell);
        forcing_watch_field(forcing, own, points, count);
    }
    free(points);
}

void fields_watch(const fields_t *fields, forcing_t *forcing)
{
    for (const cell_field_t *field = fields->list; field < fields->list + fields->count; field++)
        if (field->settled)
            watch_unsettled(field, forcing);
        else
            forcing_watch_property(forcing, field->property);
    sources_watch(&fields->sources, forcing);
}

bool fields_may_change(const fields_t *fields, lidx_t first, lidx_t end)
{
    for (int f = 0; f < fields->count; f++) {
        const double *settled = f == fields->source_field ? NULL : fields->list[f].settled;
        for (lidx_t cell = first; settled && cell < end; cell++)
            if (isnan(settled[cell]))
                return true;
    }
    return fields->varies_everywhere;
}
