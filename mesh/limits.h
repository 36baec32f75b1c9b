// The most that a mesh file may hold. docs/meshes.md states these.
#pragma once

enum {
    MESH_MOST_GIGABYTES = 100,
    MESH_MOST_ITEMS = 500000000, // nodes, or elements: four sides a cell must fit an lidx_t
    MESH_MOST_GROUPS = 10000,
    MESH_MOST_GROUPS_EACH = 100, // that one element is in
    MESH_MOST_LABELS = 1000000,
    MESH_MOST_CELL_ELEVATIONS = 10000000, // different ones, which every rank holds
};

// Products of four lengths between these neither overflow nor underflow.
#define MESH_LARGEST_COORDINATE 1e30
#define MESH_SMALLEST_CELL 1e-30
