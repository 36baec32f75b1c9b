// The text of a .geo script.
#pragma once

#include <stdio.h>

#include "mesh/gmsh/geo.h"

// As open_memstream, but it cannot fail.
FILE *gmsh_open_text(char **text, size_t *size);

// A copy with the same lines, in which each Exit is an Abort, which ends the script but not Gmsh,
// and the first assignment to each constant gives it the case's value. Returns NULL if nothing
// changes; otherwise it sets `size`, and is to be freed.
char *gmsh_script_rewrite(const char *text, size_t *size, const geo_settings_t *settings);

// Whether the name stands in the script, outside its comments and strings.
bool gmsh_script_mentions(const char *text, size_t size, const char *name);

// Whether a constant may have this name.
bool gmsh_script_allows_name(const char *name);
