// What there is to say about a whole mesh.
#pragma once

#include "mesh/flaws.h"

typedef struct {
    mesh_group_t group;
    gidx_t count;   // of boundary edges, or of cells
    double measure; // their length, or their area
} mesh_part_t;

typedef struct {
    double min, max;
} mesh_range_t;

typedef struct {
    mesh_range_t angle; // inside the cells, in degrees
    mesh_range_t area;
    mesh_range_t edge; // length
    mesh_range_t span; // as in geometry_span: the time step goes with the least
    double median_span;
    point_t tightest;        // the centroid of the cell with the least span
    double max_aspect_ratio; // 1 for an equilateral triangle or a square
    gidx_t duplicate_nodes;  // at the place of another node
} mesh_quality_t;

typedef struct {
    int dimension;
    gidx_t nodes, cells, triangles, quads;
    double area;
    point_t low, high; // the bounding box
    gidx_t boundary_edges;
    gidx_t untagged_edges; // the boundary edges that are in no group
    int boundary_count, region_count;
    mesh_part_t *boundaries, *regions;
    mesh_quality_t quality;
    notes_t reading; // as the mesh's
} mesh_description_t;

// Includes mesh_note_flaws, whose notes start with `name`.
mesh_description_t mesh_describe(const mesh_t *mesh, const char *name, notes_t *notes);
void mesh_description_free(mesh_description_t *description);
