#include "mesh/periodic.h"

#include "base/alloc.h"
#include "mesh/geometry.h"
#include "mesh/side_tree.h"

static const char advice[] = "a periodic boundary must be its partner moved without turning, node "
                             "for node (in Gmsh, use Periodic Curve)";

// The sides of a group that are still boundaries.
typedef struct {
    char *title;
    lidx_t count;
    mesh_side_t *sides;
    box_t box;
} border_t;

// Where a side would lie on the other border, and the side found there.
typedef struct {
    const mesh_t *mesh;
    point_t from, to;
    double tolerance;
    mesh_side_t found;
} image_t;

static border_t border_of(const mesh_t *mesh, int group)
{
    border_t border = {.title = mesh_group_title(&mesh->labels.groups[group]), .box = box_empty()};
    lidx_t count = 0;
    border.sides = connect_boundary(mesh, &count);
    for (lidx_t s = 0; s < count; s++) {
        const mesh_side_t side = border.sides[s];
        const int label = mesh_boundary_label(mesh->neighbours[side.cell][side.side]);
        if (!mesh_label_in_group(&mesh->labels, label, group))
            continue;
        border.sides[border.count++] = side;
        for (int end = 0; end < 2; end++)
            border.box = box_union(border.box, box_at(mesh_side_point(mesh, side, end)));
    }
    return border;
}

static void border_free(border_t *border)
{
    free(border->title);
    free(border->sides);
}

// Facing sides run opposite ways.
static bool is_image(void *context, mesh_side_t side)
{
    image_t *image = context;
    const mesh_t *mesh = image->mesh;
    image->found = side;
    return mesh_is_boundary(mesh->neighbours[side.cell][side.side]) &&
           point_distance(mesh_side_point(mesh, side, 1), image->from) <= image->tolerance &&
           point_distance(mesh_side_point(mesh, side, 0), image->to) <= image->tolerance;
}

static bool join_side(mesh_t *mesh, mesh_side_t side, vector_t shift, const side_tree_t *partner)
{
    const point_t a = mesh_side_point(mesh, side, 0), b = mesh_side_point(mesh, side, 1);
    image_t image = {.mesh = mesh,
                     .from = {a.x + shift.x, a.y + shift.y, 0},
                     .to = {b.x + shift.x, b.y + shift.y, 0}};
    image.tolerance = segment_tolerance(a, b) + point_rounding(image.from);
    const side_search_t search = {.box = box_widened(box_at(image.from), image.tolerance),
                                  .visit = is_image,
                                  .context = &image};
    if (!mesh_is_boundary(mesh->neighbours[side.cell][side.side]) ||
        !side_tree_search(partner, &search))
        return false;
    connect_sides(mesh, side, image.found);
    return true;
}

static bool join_borders(mesh_t *mesh, const border_t *own, const border_t *other,
                         const char *origin, fault_t *fault)
{
    if (own->count == 0 || other->count == 0)
        return fault_input(fault, origin, 0,
                           "boundary '%s' has no edges left to join; a boundary can have only one "
                           "periodic partner",
                           own->count == 0 ? own->title : other->title);
    if (own->count != other->count)
        return fault_input(fault, origin, 0, "boundary '%s' has %d edges and '%s' has %d; %s",
                           own->title, own->count, other->title, other->count, advice);

    const vector_t shift = {other->box.low.x - own->box.low.x, other->box.low.y - own->box.low.y};
    side_tree_t tree = side_tree_create(mesh, other->sides, other->count);
    lidx_t joined = 0;
    while (joined < own->count && join_side(mesh, own->sides[joined], shift, &tree))
        joined++;
    side_tree_free(&tree);
    if (joined == own->count)
        return true;
    const point_t at = geometry_midpoint(mesh, own->sides[joined].cell, own->sides[joined].side);
    return fault_input(fault, origin, 0,
                       "the edge of boundary '%s' at (%.10g, %.10g) faces no edge of '%s' at "
                       "(%.10g, %.10g); %s",
                       own->title, at.x, at.y, other->title, at.x + shift.x, at.y + shift.y,
                       advice);
}

bool periodic_join(mesh_t *mesh, int group, int partner, const char *origin, fault_t *fault)
{
    border_t own = border_of(mesh, group), other = border_of(mesh, partner);
    const bool joined =
        group != partner
            ? join_borders(mesh, &own, &other, origin, fault)
            : fault_input(fault, origin, 0,
                          "boundary '%s' is its own periodic partner; name the opposite boundary",
                          own.title);
    border_free(&own);
    border_free(&other);
    return joined;
}
