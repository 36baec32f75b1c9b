// Reads the mesh of a Selafin (Serafin) file, the format of TELEMAC-MASCARET.
#pragma once

#include "mesh/raw_mesh.h"

// Whether the bytes start as those of a Selafin file do.
bool selafin_starts(const mesh_source_t *source);

// Fills a raw mesh that has its source and empty groups. `conditions` is the boundary conditions
// file, or .cli, and may be NULL.
bool selafin_read(raw_mesh_t *raw, const mesh_source_t *conditions);

// Adds the lines of the groups wall, liquid_N and telemac_N to a mesh that has its cells, and its
// nodes in the order of the file.
bool selafin_read_boundaries(raw_mesh_t *raw, const mesh_source_t *conditions);
