// A raster's values on the cells of a mesh. Each depends on its cell alone, and so has the same
// bits in any piece of the mesh.
#pragma once

#include "io/raster.h"
#include "mesh/mesh.h"

// Gives each cell a value and a raster_result_t, in one pass down the raster. The value is that at
// the centroid, or with `mean` that of the pixels weighted by the area that they share with the
// cell. RASTER_NEAR then also says that a part of the cell has no data. The mean of a cell under
// two pixels wide follows the slope within the pixels, so that small cells make no terraces.
void raster_sample_cells(raster_t *raster, const mesh_t *mesh, bool mean, double *values,
                         uint8_t *results);

// The mean over a copy of the cell that is centred on `point`. False unless data cover all of it.
bool raster_mean_around(raster_t *raster, const mesh_t *mesh, lidx_t cell, point_t point,
                        double *value);
