// Polygons with holes, each with a value, and the one that holds a point.
#pragma once

#include "mesh/box.h"

enum { POLYGONS_MOST_EDGES = 20000000 };

typedef struct {
    vector_t low, high; // the ends, in order of y, so that neighbours agree on a shared edge
    int polygon;
} polygon_edge_t;

typedef struct {
    double value; // NaN if its attribute is no number
    gidx_t feature;
    box_t box;
    bool marked; // by polygons_mark
} polygon_t;

// Starts as {0}. Polygons and their rings are added, and then it is indexed.
typedef struct {
    int count, edge_count;
    polygon_t *list;
    polygon_edge_t *edges;
    box_t box;

    int slab_count;      // horizontal strips of the box
    size_t *slab_starts; // in `slab_edges`
    int *slab_edges;
} polygons_t;

void polygons_add(polygons_t *polygons, polygon_t polygon);

// Adds the outline or a hole of the last polygon. False if a point is not finite, or past the
// limit.
bool polygons_add_ring(polygons_t *polygons, const vector_t *points, int count);

void polygons_index(polygons_t *polygons);
void polygons_free(polygons_t *polygons);

// The last polygon that holds the point, by the even-odd rule, or NULL.
const polygon_t *polygons_find(const polygons_t *polygons, vector_t point);

// Marks every polygon that holds the point.
void polygons_mark(polygons_t *polygons, vector_t point);
