// A field over the cells that [region.NAME] sections may override: a model's parameter or an
// initial value.
#pragma once

#include "io/field.h"
#include "src/problem/problem.h"

typedef struct property property_t;

// Whether the section or any region sets the key.
bool property_given(const config_t *config, const char *section, const char *name);

// Whether the section or a region sets it to anything but a constant zero.
bool property_active(config_t *config, const char *section, const char *name);

// Refuses any key of a region that is in none of the lists, as config_expect does, and a region
// that the mesh lacks.
bool property_expect_regions(const problem_t *problem, const config_key_t *const *lists,
                             fault_t *fault);

// Reads the key from the section and from every region. Tables must span the run. A key without a
// fallback may be absent from the section if regions set it. Returns NULL if that sets the fault.
property_t *property_read(const problem_t *problem, const char *section, const config_key_t *key,
                          fault_t *fault);
void property_free(property_t *property);

// As field_read_over. The variables are set for one cell's field, or for all with NO_INDEX.
property_t *property_read_over(const problem_t *problem, const char *section,
                               const config_key_t *key, const char *const *variables,
                               fault_t *fault);
void property_set_variables(property_t *property, lidx_t cell, const double *values);
bool property_uses_variables(const property_t *property);

bool property_varies_in_space(const property_t *property);
bool property_varies_within_regions(const property_t *property);
bool property_varies_in_time(const property_t *property);
bool property_uses_t(const property_t *property);

// Its fields: one for each region that sets it, then the section's if there is one.
int property_field_count(const property_t *property);
field_t *property_field(const property_t *property, int index);
field_t *property_field_of(const property_t *property, lidx_t cell); // NULL if it has none

// As field_next_time, for the field of that cell, or over all its fields for NO_INDEX.
double property_next_time(const property_t *property, lidx_t cell, double time);

// Whether the cell has a value, from its region or from the section.
bool property_covers(const property_t *property, lidx_t cell);

// Whether that value is its region's.
bool property_is_regional(const property_t *property, lidx_t cell);

// The value at a point of a local cell. A fault is as field_at's, or says that the cell has no
// value; its precedence is the cell's id, and the lowest is kept. Not collective.
double property_at(property_t *property, lidx_t cell, point_t point, double time, fault_t *fault);

// As field_is_settled, for the field of that cell.
bool property_is_settled(property_t *property, lidx_t cell, point_t point, double time);

// From now on, cells are those of this mesh, which has the domain's labels.
void property_use_mesh(property_t *property, const mesh_t *mesh);
