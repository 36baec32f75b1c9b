// Built-in structured meshes.
#pragma once

#include "mesh/mesh.h"

typedef enum {
    RECTANGLE_QUAD,
    RECTANGLE_TRIANGLE, // each quad cut along its rising diagonal
    RECTANGLE_CROSSED,  // the diagonals alternate like a chessboard's squares: the Union Jack
} rectangle_shape_t;

typedef struct {
    double x[2], y[2]; // from, to; increasing
    lidx_t columns;
    lidx_t rows; // 0 for a 1D grid, which is one row of quads
    rectangle_shape_t shape;
} rectangle_t;

// Boundary groups are 1 left, 2 right, 3 bottom and 4 top; a 1D grid has the first two alone. Ids
// go along x first. The caller has checked that the counts fit.
mesh_t rectangle_mesh(const rectangle_t *rectangle);
