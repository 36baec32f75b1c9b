// A mesh's description, for programs and for people.
#pragma once

#include <jansson.h>
#include <stdio.h>

#include "mesh/describe.h"

// A new object, to be released with json_decref.
json_t *mesh_report_json(const mesh_description_t *description);

void mesh_report_print(const mesh_description_t *description, FILE *stream);
