// Reads an SMS 2DM mesh, as SMS, TUFLOW FV, SRH-2D, BASEMENT and QGIS write it.
#pragma once

#include "mesh/raw_mesh.h"

// Whether MESH2D opens one of the first lines, and no MSH section comes before it.
bool sms_starts(const mesh_source_t *source);

// Fills a raw mesh that has its source and empty groups. Materials become regions, and node strings
// boundaries.
bool sms_read(raw_mesh_t *raw);
