#include "src/problem/property.h"

#include <string.h>

#include "base/alloc.h"
#include "mesh/geometry.h"

static const char region_prefix[] = "region.";

typedef struct {
    char *section;
    field_t *field;
} property_source_t;

struct property {
    const config_t *config;
    const mesh_t *mesh;
    char *section, *name;
    const char *const *variables; // while it is read
    int count;
    property_source_t *sources;
    int *of_label; // the source for the cells of each label, or NO_INDEX
};

static bool any_region_sets(const config_t *config, const char *name)
{
    const char *region = NULL;
    for (int i = 0; (region = config_section(config, region_prefix, i)); i++)
        if (config_has(config, region, name))
            return true;
    return false;
}

bool property_given(const config_t *config, const char *section, const char *name)
{
    return config_has(config, section, name) || any_region_sets(config, name);
}

static bool sets_nonzero(config_t *config, const char *section, const char *name)
{
    if (!config_has(config, section, name))
        return false;
    fault_t unread = {0}; // a field that is no plain number
    const double value = config_number(config, section, &(config_key_t){.name = name}, &unread);
    return value != 0 || !fault_clear(&unread);
}

bool property_active(config_t *config, const char *section, const char *name)
{
    bool active = sets_nonzero(config, section, name);
    const char *region = NULL;
    for (int i = 0; (region = config_section(config, region_prefix, i)); i++)
        active |= sets_nonzero(config, region, name);
    return active;
}

static int region_group(const problem_t *problem, const char *region, fault_t *fault)
{
    return problem_find_group(problem->config, &problem->domain.mesh.labels, 2,
                              region + strlen(region_prefix), region, NULL, fault);
}

bool property_expect_regions(const problem_t *problem, const config_key_t *const *lists,
                             fault_t *fault)
{
    const char *region = NULL;
    for (int i = 0; (region = config_section(problem->config, region_prefix, i)); i++) {
        region_group(problem, region, fault);
        config_expect(problem->config, region, lists, fault);
    }
    return fault_clear(fault);
}

static int add_source(property_t *property, const problem_t *problem, const char *section,
                      const config_key_t *key, fault_t *fault)
{
    field_t *field = field_read_over(problem->config, section, key, property->variables, fault);
    if (!field)
        return NO_INDEX;
    if (isfinite(problem->end))
        field_covers(field, problem->end, fault);
    RESIZE(property->sources, property->count + 1);
    property->sources[property->count] = (property_source_t){alloc_format("%s", section), field};
    return property->count++;
}

static void add_region(property_t *property, const problem_t *problem, const char *region,
                       const config_key_t *key, fault_t *fault)
{
    const mesh_labels_t *labels = &property->mesh->labels;
    const int group = region_group(problem, region, fault);
    const int source = add_source(property, problem, region, key, fault);
    for (int m = mesh_first_membership(labels, group); m != NO_INDEX;
         m = labels->memberships[m].next) {
        int *chosen = &property->of_label[labels->memberships[m].label];
        if (*chosen != NO_INDEX && *chosen != source)
            config_refuse(problem->config, region, key->name, fault,
                          "[%s] and [%s] share cells and both set %s; set it in one of them",
                          property->sources[*chosen].section, region, key->name);
        *chosen = source;
    }
}

property_t *property_read(const problem_t *problem, const char *section, const config_key_t *key,
                          fault_t *fault)
{
    return property_read_over(problem, section, key, (const char *const[]){NULL}, fault);
}

property_t *property_read_over(const problem_t *problem, const char *section,
                               const config_key_t *key, const char *const *variables,
                               fault_t *fault)
{
    const config_t *config = problem->config;
    const int label_count = problem->domain.mesh.labels.label_count;
    property_t *property = alloc_zeroed(1, sizeof *property);
    *property = (property_t){.config = config,
                             .mesh = &problem->domain.mesh,
                             .variables = variables,
                             .section = alloc_format("%s", section),
                             .name = alloc_format("%s", key->name)};
    ALLOC(property->of_label, label_count);
    for (int label = 0; label < label_count; label++)
        property->of_label[label] = NO_INDEX;

    const char *region = NULL;
    for (int i = 0; (region = config_section(config, region_prefix, i)); i++)
        if (config_has(config, region, key->name))
            add_region(property, problem, region, key, fault);

    if (key->fallback || config_has(config, section, key->name) || property->count == 0) {
        const int rest = add_source(property, problem, section, key, fault);
        for (int label = 0; label < label_count; label++)
            if (property->of_label[label] == NO_INDEX)
                property->of_label[label] = rest;
    }
    if (fault_clear(fault))
        return property;
    property_free(property);
    return NULL;
}

void property_free(property_t *property)
{
    if (!property)
        return;
    for (int i = 0; i < property->count; i++) {
        free(property->sources[i].section);
        field_free(property->sources[i].field);
    }
    free(property->sources);
    free(property->of_label);
    free(property->section);
    free(property->name);
    free(property);
}

bool property_varies_in_space(const property_t *property)
{
    return strcmp(property->sources[0].section, property->section) != 0 ||
           field_varies_in_space(property->sources[0].field);
}

bool property_varies_within_regions(const property_t *property)
{
    for (int i = 0; i < property->count; i++)
        if (field_varies_in_space(property->sources[i].field))
            return true;
    return false;
}

bool property_varies_in_time(const property_t *property)
{
    for (int i = 0; i < property->count; i++)
        if (field_varies_in_time(property->sources[i].field))
            return true;
    return false;
}

bool property_uses_t(const property_t *property)
{
    for (int i = 0; i < property->count; i++)
        if (field_uses_t(property->sources[i].field))
            return true;
    return false;
}

int property_field_count(const property_t *property)
{
    return property->count;
}

field_t *property_field(const property_t *property, int index)
{
    return property->sources[index].field;
}

static int source_of(const property_t *property, lidx_t cell)
{
    return property->of_label[property->mesh->cell_labels[cell]];
}

field_t *property_field_of(const property_t *property, lidx_t cell)
{
    return property_covers(property, cell) ? property_field(property, source_of(property, cell))
                                           : NULL;
}

void property_set_variables(property_t *property, lidx_t cell, const double *values)
{
    if (cell != NO_INDEX && property_covers(property, cell))
        field_set_variables(property->sources[source_of(property, cell)].field, values);
    for (int i = 0; cell == NO_INDEX && i < property->count; i++)
        field_set_variables(property->sources[i].field, values);
}

bool property_uses_variables(const property_t *property)
{
    for (int i = 0; i < property->count; i++)
        if (field_uses_variables(property->sources[i].field))
            return true;
    return false;
}

double property_next_time(const property_t *property, lidx_t cell, double time)
{
    if (cell != NO_INDEX && property_covers(property, cell))
        return field_next_time(property->sources[source_of(property, cell)].field, time);
    double next = INFINITY;
    for (int i = 0; i < property->count; i++)
        next = fmin(next, field_next_time(property->sources[i].field, time));
    return next;
}

bool property_covers(const property_t *property, lidx_t cell)
{
    return source_of(property, cell) != NO_INDEX;
}

bool property_is_regional(const property_t *property, lidx_t cell)
{
    return property_covers(property, cell) &&
           strcmp(property->sources[source_of(property, cell)].section, property->section) != 0;
}

static double value_at(property_t *property, lidx_t cell, point_t point, double time,
                       fault_t *fault)
{
    if (property_covers(property, cell))
        return field_in_cell(property->sources[source_of(property, cell)].field, property->mesh,
                             cell, point, time, fault);
    config_refuse(property->config, property->section, NULL, fault,
                  "%s has no value at (%.9g, %.9g); set it in [%s], or in every region",
                  property->name, point.x, point.y, property->section);
    return 0;
}

double property_at(property_t *property, lidx_t cell, point_t point, double time, fault_t *fault)
{
    // Only the status is set: clearing the whole message would cost more than most fields.
    fault_t here;
    here.status = STATUS_DONE;
    const double value = value_at(property, cell, point, time, &here);
    if (!fault_clear(&here))
        fault_keep_lowest(fault, &here, property->mesh->ids[cell]);
    return value;
}

bool property_is_settled(property_t *property, lidx_t cell, point_t point, double time)
{
    return property_covers(property, cell) &&
           field_is_settled(property_field_of(property, cell), property->mesh, cell, point, time);
}

void property_use_mesh(property_t *property, const mesh_t *mesh)
{
    property->mesh = mesh;
}
