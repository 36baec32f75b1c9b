// Small meshes for the tests of refinement and partitioning.
#pragma once

#include <math.h>

#include "mesh/connect.h"
#include "mesh/geometry.h"
#include "mesh/periodic.h"
#include "mesh/rectangle.h"

// Cells are SAMPLE_STEP wide and high, which no binary fraction is, and start far from the origin.
#define SAMPLE_STEP 0.3
#define SAMPLE_ORIGIN 5000.1

typedef struct {
    lidx_t columns, rows;
    rectangle_shape_t shape;
    bool wrap_x, wrap_y;
} sample_t;

static inline double sample_elevation(point_t point)
{
    return 2 * (point.x - SAMPLE_ORIGIN) - 3 * (point.y - SAMPLE_ORIGIN);
}

static inline mesh_t sample_mesh(sample_t sample)
{
    const lidx_t rows = sample.rows ? sample.rows : 1;
    mesh_t mesh =
        rectangle_mesh(&(rectangle_t){{SAMPLE_ORIGIN, SAMPLE_ORIGIN + SAMPLE_STEP * sample.columns},
                                      {SAMPLE_ORIGIN, SAMPLE_ORIGIN + SAMPLE_STEP * rows},
                                      sample.columns,
                                      sample.rows,
                                      sample.shape});
    fault_t fault = {0};
    if (sample.wrap_x)
        periodic_join(&mesh, 0, 1, "sample", &fault);
    if (sample.wrap_y)
        periodic_join(&mesh, 2, 3, "sample", &fault);
    for (lidx_t node = 0; node < mesh.node_count; node++)
        mesh.nodes[node].z = sample_elevation(mesh.nodes[node]);
    for (lidx_t cell = 0; cell < mesh.cell_count; cell++)
        mesh.cell_labels[cell] = cell % mesh.labels.label_count;
    return mesh;
}

// Among them are cells that are their own neighbours, and twice another's.
static const sample_t samples[] = {
    {1, 1, RECTANGLE_QUAD, false, false},    {1, 1, RECTANGLE_QUAD, true, true},
    {2, 1, RECTANGLE_QUAD, true, false},     {1, 1, RECTANGLE_TRIANGLE, true, true},
    {5, 3, RECTANGLE_CROSSED, false, true},  {9, 7, RECTANGLE_TRIANGLE, true, true},
    {1, 300, RECTANGLE_QUAD, true, false},   {2, 150, RECTANGLE_QUAD, true, true},
    {1, 0, RECTANGLE_QUAD, true, false},     {5, 0, RECTANGLE_QUAD, false, false},
    {7100, 0, RECTANGLE_QUAD, true, false},  {90, 80, RECTANGLE_QUAD, true, false},
    {64, 56, RECTANGLE_CROSSED, true, true},
};
