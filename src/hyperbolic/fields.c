#include "src/hyperbolic/fields.h"

#include "base/alloc.h"
#include "mesh/geometry.h"
#include "partition/halo.h"

static void drop_if_uniform(fields_t *fields, int f, lidx_t count)
{
    double *values = fields->list[f].values;
    if (!values || count == 0 || memcmp(values, values + 1, (count - 1) * sizeof *values) != 0)
        return;
    fields->list[f].uniform = values[0];
    fields->list[f].values = NULL;
    free(values);
}

static void free_arrays(cell_field_t *field)
{
    free(field->values);
    free(field->start);
    free(field->settled);
    field->values = field->start = field->settled = NULL;
}

void fields_free(fields_t *fields)
{
    for (int f = 0; f < fields->count; f++) {
        property_free(fields->list[f].property);
        free_arrays(&fields->list[f]);
    }
    sources_free(&fields->sources);
    free(fields->leaves);
}

static bool take_sources(fields_t *fields, const problem_t *problem, const model_t *model,
                         fault_t *fault)
{
    if (!model->source_key ||
        !sources_create(&fields->sources, problem, model->source_key, fault) ||
        fields->sources.count == 0)
        return fault_clear(fault);
    cell_field_t *field = &fields->list[fields->source_field];
    const lidx_t cells = problem->domain.mesh.cell_count;
    if (!field->values) {
        ALLOC(field->values, cells);
        for (lidx_t cell = 0; cell < cells; cell++)
            field->values[cell] = field->uniform;
    }
    sources_add(&fields->sources, (interval_t){0}, field->values, fault);
    return comm_agree(&problem->domain.comm, fault);
}

void fields_add(fields_t *fields, lidx_t cells)
{
    if (cells > 0)
        ALLOC(fields->list[fields->count].values, cells);
    fields->count++;
}

// Passes every cell's fields through the model's `derive`, if it has one.
static bool derive_fields(fields_t *fields, const problem_t *problem, const model_t *model,
                          const physics_t *physics, fault_t *fault)
{
    if (!model->derive)
        return true;
    const mesh_t *mesh = &problem->domain.mesh;
    const fields_t given = *fields;
    for (int f = 0; f < fields->count; f++)
        if (property_varies_in_time(fields->list[f].property))
            return config_refuse(problem->config, "model", model->fields[f].name, fault,
                                 "%s varies in time, and %s needs it to be steady",
                                 model->fields[f].name, model->name);
        else if (!fields->list[f].values)
            ALLOC(fields->list[f].values, mesh->cell_count);

    for (lidx_t cell = 0; cell < mesh->cell_count; cell++) {
        double values[MODEL_WIDTH];
        fields_of_cell(&given, cell, values);
        const char *complaint = model->derive(physics, values);
        if (complaint && (fault_clear(fault) || mesh->ids[cell] < fault->precedence)) {
            const point_t at = geometry_centroid(mesh, cell);
            fault_t here = {0};
            config_refuse(problem->config, "model", NULL, &here, "at (%.9g, %.9g) %s", at.x, at.y,
                          complaint);
            fault_keep_lowest(fault, &here, mesh->ids[cell]);
        }
        for (int f = 0; f < fields->count; f++)
            fields->list[f].values[cell] = values[f];
    }
    for (int f = 0; f < fields->count; f++)
        drop_if_uniform(fields, f, mesh->cell_count);
    return fault_clear(fault);
}

// Collective.
static void take_carried(cell_field_t *field, const domain_t *domain, double *const *carried)
{
    double *const arrays[] = {field->values, field->settled};
    for (int a = 0; a < field->carried && a < COUNT_OF(arrays); a++)
        memcpy(arrays[a], carried[a], domain->owned * sizeof(double));
    halo_fill(domain, arrays, field->carried);
}

static void find_settled(cell_field_t *field, const mesh_t *mesh)
{
    for (lidx_t cell = 0; cell < mesh->cell_count; cell++)
        field->settled[cell] =
            property_is_settled(field->property, cell, geometry_centroid(mesh, cell), 0)
                ? field->values[cell]
                : NAN;
}

bool fields_attach(fields_t *fields, const problem_t *problem, const model_t *model,
                   const physics_t *physics, double *const *carried, fault_t *fault)
{
    const domain_t *domain = &problem->domain;
    const lidx_t cells = domain->mesh.cell_count;
    for (int f = 0; f < fields->count; f++) {
        cell_field_t *field = &fields->list[f];
        if (field->varies_in_space)
            ALLOC(field->values, cells);
        if (field->carried == CARRIES_SETTLED)
            ALLOC(field->settled, cells);
        if (carried && field->carried) {
            take_carried(field, domain, carried);
            carried += field->carried;
        } else {
            fields_take_means(fields, f, problem, (interval_t){0}, fault);
            if (field->settled)
                find_settled(field, &domain->mesh);
        }
        field->holds = (interval_t){-1, -1};
        field->unsettled = 0;
        for (lidx_t cell = 0; field->settled && cell < cells; cell++)
            field->unsettled += isnan(field->settled[cell]) != 0;
        if (field->carried && (field->settled || f == fields->source_field || model->derive))
            memcpy(ALLOC(field->start, cells), field->values, cells * sizeof(double));
        if (!property_varies_in_time(field->property))
            drop_if_uniform(fields, f, cells);
    }
    if (fault_clear(fault))
        derive_fields(fields, problem, model, physics, fault);
    return comm_agree(&domain->comm, fault) && take_sources(fields, problem, model, fault);
}

int fields_carried_count(const fields_t *fields)
{
    int count = 0;
    for (int f = 0; f < fields->count; f++)
        count += fields->list[f].carried;
    return count;
}

void fields_carried_by_cell(const fields_t *fields, lidx_t cell, double *carried)
{
    for (const cell_field_t *field = fields->list; field < fields->list + fields->count; field++) {
        const double *start = field->start ? field->start : field->values;
        if (field->carried)
            *carried++ = start ? start[cell] : field->uniform;
        if (field->settled)
            *carried++ = field->settled[cell];
    }
}

static void append_carried(const fields_t *fields, const domain_t *domain, cell_arrays_t *arrays)
{
    const int first = arrays->count, count = fields_carried_count(fields);
    for (int a = 0; a < count; a++)
        cell_arrays_add(arrays, domain, NULL);
    for (lidx_t cell = 0; count > 0 && cell < domain->owned; cell++) {
        double carried[MOST_CARRIED] = {0};
        fields_carried_by_cell(fields, cell, carried);
        for (int a = 0; a < count; a++)
            arrays->list[first + a][cell] = carried[a];
    }
}

void fields_detach(fields_t *fields, const domain_t *domain, cell_arrays_t *arrays)
{
    if (arrays)
        append_carried(fields, domain, arrays);
    const int count = fields->count;
    fields->count = 0;
    for (int f = 0; f < count; f++) {
        free_arrays(&fields->list[f]);
        fields->count += fields->list[f].property != NULL;
    }
    sources_free(&fields->sources);
    fields->sources = (sources_t){0};
    free(fields->leaves);
    fields->leaves = NULL;
}

// Collective.
static bool is_flat(const domain_t *domain)
{
    double ends[] = {-INFINITY, -INFINITY};
    for (lidx_t node = 0; node < domain->mesh.node_count; node++) {
        ends[0] = greater(ends[0], domain->mesh.nodes[node].z);
        ends[1] = greater(ends[1], -domain->mesh.nodes[node].z);
    }
    comm_max(&domain->comm, ends, COUNT_OF(ends));
    return ends[0] == -ends[1];
}

// Whether it is the mesh's elevation, by default.
static bool is_elevation(const problem_t *problem, const config_key_t *key)
{
    return key->fallback && strcmp(key->fallback, "z") == 0 &&
           !property_given(problem->config, "model", key->name);
}

// An advecting velocity is the last two fields. The fluxes sample it on the edges, so its values in
// the cells need be no more than point values.
static bool is_advecting(const model_t *model, int f)
{
    return model->advection.set_velocity && !model->advection.computed &&
           f >= model_key_count(model->fields) - 2;
}

// A field that varies in time, but not within any region, is cheap to find again.
static int carried_arrays(const model_t *model, int f, const cell_field_t *field)
{
    if (!property_varies_in_time(field->property))
        return field->varies_in_space ? CARRIES_START : 0;
    return field->varies_in_space && property_varies_within_regions(field->property) &&
                   !is_advecting(model, f)
               ? CARRIES_SETTLED
               : 0;
}

bool fields_create(fields_t *fields, const problem_t *problem, const model_t *model,
                   const physics_t *physics, fault_t *fault)
{
    *fields = (fields_t){.source_field = model->source_key ? model->source_field : NO_INDEX};
    const bool flat = is_flat(&problem->domain);
    for (int f = 0; f < model_key_count(model->fields); f++) {
        const config_key_t *key = &model->fields[f];
        property_t *property = property_read(problem, "model", key, fault);
        if (!property)
            break;
        cell_field_t *field = &fields->list[fields->count++];
        field->property = property;
        field->varies_in_space =
            property_varies_in_space(property) && !(flat && is_elevation(problem, key));
        field->is_bounded = key->range != RANGE_ANY || f == fields->source_field;
        field->carried = carried_arrays(model, f, field);
        fields->varies_in_time |= property_varies_in_time(property);
        fields->varies_everywhere |=
            property_varies_in_time(property) && !field->carried && f != fields->source_field;
    }
    return comm_agree(&problem->domain.comm, fault) &&
           fields_attach(fields, problem, model, physics, NULL, fault);
}

void fields_of_cell(const fields_t *fields, lidx_t cell, double *values)
{
    for (int f = 0; f < fields->count; f++)
        values[f] = fields->list[f].values ? fields->list[f].values[cell] : fields->list[f].uniform;
}

void fields_near_cell(const fields_t *fields, lidx_t cell, point_t point, double *values)
{
    fields_of_cell(fields, cell, values);
    for (int f = 0; f < fields->count; f++) {
        fault_t fault; // clearing its message would cost more than most fields
        fault.status = STATUS_DONE;
        const double value = property_at(fields->list[f].property, cell, point, 0, &fault);
        values[f] = fault_clear(&fault) ? value : values[f];
    }
}
