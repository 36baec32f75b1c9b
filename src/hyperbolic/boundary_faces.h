// The boundary faces, with the values that their conditions impose.
#pragma once

#include "io/field.h"
#include "src/hyperbolic/fields.h"

typedef struct {
    const boundary_kind_t *kind;
    unsigned given;
    field_t *fields[MODEL_WIDTH]; // by key; NULL where there is no value
    int total;                    // the key that gives a total over the whole boundary, or NO_INDEX
    const table_t *curve;         // NULL unless its kind takes one
    lidx_t count, *sides;         // the indices of its faces in the list
} boundary_condition_t;

typedef struct {
    lidx_t cell;
    int side;
    int condition;
    double length;
    double outflow[MODEL_WIDTH]; // of each conserved variable per second, in the latest sweep
    boundary_t boundary;
    point_t midpoint;

    // See far_field.c.
    bool has_far_field;
    bool uniform;            // the start was uniform here, so only sources change the far field
    double far_age;          // at time 0, in a run that continues another
    double far[MODEL_WIDTH]; // the stored variables that its cell started with
} boundary_face_t;

typedef struct {
    int condition_count;
    boundary_condition_t *conditions;
    bool varies_in_time;

    // By cell, then side, so those of owned cells come first.
    lidx_t count, owned;
    boundary_face_t *list;
} boundary_faces_t;

// Reads the conditions, and takes their values at time 0. Not collective.
bool boundary_faces_create(boundary_faces_t *faces, const problem_t *problem, const model_t *model,
                           const fields_t *fields, fault_t *fault);
void boundary_faces_free(boundary_faces_t *faces);

// Lists the faces again, when the local cells have changed. Not collective.
bool boundary_faces_relist(boundary_faces_t *faces, const problem_t *problem, const model_t *model,
                           const fields_t *fields, fault_t *fault);

// The index of a cell's boundary face.
lidx_t boundary_faces_find(const boundary_faces_t *faces, lidx_t cell, int side);

// Takes the means over a step of the values that vary. Not collective.
void boundary_faces_refresh(boundary_faces_t *faces, interval_t step, fault_t *fault);

void boundary_faces_watch(const boundary_faces_t *faces, forcing_t *forcing);
