#include "mesh/geometry.h"

#include <float.h>
#include <math.h>

#include "mesh/box.h"

// A cell's corners seen from its first, which a triangle repeats as its fourth.
typedef struct {
    int count;
    point_t origin;
    vector_t at[MESH_SIDES + 1];
    double elevation;
} outline_t;

// Written without a loop, so that the corners stay in registers.
static inline __attribute__((always_inline)) outline_t outline_of(const mesh_t *mesh, lidx_t cell)
{
    const lidx_t *corners = mesh->corners[cell];
    const int count = mesh_corner_count(mesh, cell);
    const point_t o = mesh->nodes[corners[0]], a = mesh->nodes[corners[1]];
    const point_t b = mesh->nodes[corners[2]], c = mesh->nodes[corners[count == 4 ? 3 : 0]];
    return (outline_t){
        .count = count,
        .origin = o,
        .at = {{0, 0}, {a.x - o.x, a.y - o.y}, {b.x - o.x, b.y - o.y}, {c.x - o.x, c.y - o.y}},
        .elevation = mesh->labels.elevations
                         ? mesh->labels.elevations[mesh->cell_labels[cell]]
                         : o.z + ((a.z - o.z) + (b.z - o.z) + (c.z - o.z)) / count,
    };
}

static double area_of(const outline_t *outline)
{
    return 0.5 * (cross(outline->at[1], outline->at[2]) + cross(outline->at[2], outline->at[3]));
}

// The two triangles on the diagonal from the first corner, weighted by their areas.
static inline vector_t centre_of(const outline_t *outline)
{
    const vector_t *at = outline->at;
    const double second = outline->count == 4 ? 0.5 * cross(at[2], at[3]) / area_of(outline) : 0;
    return (vector_t){(at[2].x + at[1].x + second * (at[3].x - at[1].x)) / 3,
                      (at[2].y + at[1].y + second * (at[3].y - at[1].y)) / 3};
}

static point_t place(const outline_t *outline, vector_t offset)
{
    return (point_t){outline->origin.x + offset.x, outline->origin.y + offset.y,
                     outline->elevation};
}

static inline side_shape_t side_between(vector_t a, vector_t b, vector_t centre)
{
    const double dx = b.x - a.x, dy = b.y - a.y, length = sqrt(dx * dx + dy * dy);
    return (side_shape_t){
        .normal = {dy / length, -dx / length},
        .length = length,
        .offset = {0.5 * (a.x + b.x) - centre.x, 0.5 * (a.y + b.y) - centre.y},
    };
}

cell_shape_t geometry_shape(const mesh_t *mesh, lidx_t cell)
{
    const outline_t outline = outline_of(mesh, cell);
    const vector_t centre = centre_of(&outline), *at = outline.at;
    return (cell_shape_t){
        .area = area_of(&outline),
        .centroid = place(&outline, centre),
        .sides = {side_between(at[0], at[1], centre), side_between(at[1], at[2], centre),
                  side_between(at[2], at[3], centre),
                  outline.count == 4 ? side_between(at[3], at[0], centre)
                                     : (side_shape_t){.length = 0}},
    };
}

double geometry_area(const mesh_t *mesh, lidx_t cell)
{
    const outline_t outline = outline_of(mesh, cell);
    return area_of(&outline);
}

point_t geometry_centroid(const mesh_t *mesh, lidx_t cell)
{
    const outline_t outline = outline_of(mesh, cell);
    return place(&outline, centre_of(&outline));
}

point_t geometry_midpoint(const mesh_t *mesh, lidx_t cell, int side)
{
    const point_t a = mesh->nodes[mesh->corners[cell][side]];
    const point_t b = mesh->nodes[mesh->corners[cell][(side + 1) % mesh_corner_count(mesh, cell)]];
    return (point_t){0.5 * (a.x + b.x), 0.5 * (a.y + b.y), 0.5 * (a.z + b.z)};
}

double geometry_span(const mesh_t *mesh, lidx_t cell, const cell_shape_t *shape)
{
    double perimeter = 0;
    for (int k = 0; k < MESH_SIDES; k++)
        if (mesh->neighbours[cell][k] != MESH_NO_SIDE)
            perimeter += shape->sides[k].length;
    return 2 * shape->area / perimeter;
}

// Counts the sides that a ray from the point crosses, which also serves a quad that is not convex.
bool geometry_contains(const mesh_t *mesh, lidx_t cell, double x, double y)
{
    const outline_t outline = outline_of(mesh, cell);
    const vector_t p = {x - outline.origin.x, y - outline.origin.y};
    const double slack = 1e-9 * sqrt(area_of(&outline)) + 4 * DBL_EPSILON * (fabs(x) + fabs(y));
    bool inside = false;
    for (int k = 0; k < outline.count; k++) {
        const vector_t a = outline.at[k], b = outline.at[k + 1];
        const vector_t side = {b.x - a.x, b.y - a.y}, to = {p.x - a.x, p.y - a.y};
        const double along = (to.x * side.x + to.y * side.y) / (side.x * side.x + side.y * side.y);
        const double nearest = along < 0 ? 0 : along > 1 ? 1 : along;
        const vector_t gap = {to.x - nearest * side.x, to.y - nearest * side.y};
        if (gap.x * gap.x + gap.y * gap.y <= slack * slack)
            return true;
        if ((a.y > p.y) != (b.y > p.y) && (cross(side, to) > 0) == (side.y > 0))
            inside = !inside;
    }
    return inside;
}

double geometry_aspect_ratio(const cell_shape_t *shape, int sides)
{
    double longest = 0, perimeter = 0;
    for (int k = 0; k < sides; k++) {
        longest = fmax(longest, shape->sides[k].length);
        perimeter += shape->sides[k].length;
    }
    return longest * perimeter / (4 * shape->area * (sides == 3 ? sqrt(3) : 1));
}

// Each side spans a signed area with the centre: a triangle where it is inside the circle, and
// sectors where it is outside. Positions along it are from the foot of the centre's perpendicular.
double geometry_disc_overlap(const mesh_t *mesh, lidx_t cell, point_t centre, double radius)
{
    const int corners = mesh_corner_count(mesh, cell);
    double twice = 0;
    for (int k = 0; k < corners; k++) {
        const point_t a = mesh->nodes[mesh->corners[cell][k]];
        const point_t b = mesh->nodes[mesh->corners[cell][(k + 1) % corners]];
        const double length = point_distance(a, b), height = point_turn(a, b, centre) / length;
        if (height == 0)
            continue;
        const double from =
            ((a.x - centre.x) * (b.x - a.x) + (a.y - centre.y) * (b.y - a.y)) / length;
        const double to = from + length;
        const double half_chord = sqrt(fmax(radius * radius - height * height, 0));
        const double in = fmin(fmax(-half_chord, from), to), out = fmin(fmax(half_chord, from), to);
        const double angle =
            (atan(in / height) - atan(from / height)) + (atan(to / height) - atan(out / height));
        twice += height * (out - in) + (angle == 0 ? 0 : radius * radius * angle);
    }
    return twice / 2;
}
