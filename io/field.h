// A quantity that a case gives over space and time: a number, an expression in x, y, z, t and the
// named inputs, or file:PATH, which is one input alone. No MPI.
#pragma once

#include "io/config.h"
#include "mesh/mesh.h"

typedef struct field field_t;

// Reads a key as config.h's getters do. Returns NULL if that sets the fault. The config must
// outlive the field.
field_t *field_read(config_t *config, const char *section, const config_key_t *key, fault_t *fault);
void field_free(field_t *field);

// The same for an expression that may also use `variables`, a list that ends with NULL. Their
// values, in that order, are set before each use.
field_t *field_read_over(config_t *config, const char *section, const config_key_t *key,
                         const char *const *variables, fault_t *fault);
void field_set_variables(field_t *field, const double *values);
bool field_uses_variables(const field_t *field);

// Whether it depends on nothing else. Only then may the second be called, which checks nothing.
bool field_is_of_variables(const field_t *field);
double field_of_variables(field_t *field, const double *values);

bool field_varies_in_space(const field_t *field);
bool field_varies_in_time(const field_t *field);

// Whether its expression names t itself, rather than only tables in time.
bool field_uses_t(const field_t *field);

// Refuses a table that does not span the times from 0 to `end`.
bool field_covers(const field_t *field, double end, fault_t *fault);

// The value at a place and time. One that is not finite, is outside the key's range or is off an
// input is a fault that names the section, the key and the position; 0 is then returned.
double field_at(field_t *field, point_t point, double time, fault_t *fault);

// The same at a point of a cell, over which a raster may then be averaged.
double field_in_cell(field_t *field, const mesh_t *mesh, lidx_t cell, point_t point, double time,
                     fault_t *fault);

// The time of the first row after `time` in any of its tables, or INFINITY.
double field_next_time(const field_t *field, double time);

// That same time if the field keeps its values until then, and otherwise `time`.
double field_steady_until(const field_t *field, double time);

// Whether the field surely keeps its value at that point of a cell, from `time` on. Ground outside
// a breach does, and so does all ground once a ramp such as min(t / 2, 1) has ended.
bool field_is_settled(field_t *field, const mesh_t *mesh, lidx_t cell, point_t point, double time);
