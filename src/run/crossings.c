// An edge belongs to a cross section if that parts the centroids of its two cells. Each cell is
// then on one side, so what crosses is exactly what the cells on the other side gain.
#include "src/run/crossings.h"

#include "base/alloc.h"
#include "mesh/box.h"
#include "mesh/geometry.h"

enum { FROM, TO };
static const config_key_t keys[] = {
    [FROM] = {.name = "from", .unit = "m"}, [TO] = {.name = "to", .unit = "m"}, {0}};

// Beyond the boundary, a point this far past the side's midpoint stands for a centroid, in units of
// the distance from the cell's. A section that lies along the boundary then takes its sides.
static const double past_the_side = 1e-3;

// Cells are numbered along a curve, so a run of consecutive ones is compact.
enum { RUN = 8 };

// Boxes around runs of owned cells, in a binary tree: the children of box i are 2i and 2i + 1, and
// the runs' own come from `first_leaf` on.
typedef struct {
    const domain_t *domain;
    lidx_t first_leaf;
    box_t *boxes;
    box_t *around; // each local cell's
} cell_tree_t;

static void add_side(crossed_sides_t *crossing, lidx_t cell, int side, double sign)
{
    if ((crossing->count & (crossing->count - 1)) == 0) { // full at each power of two
        RESIZE(crossing->sides, 2 * crossing->count + 1);
        RESIZE(crossing->signs, 2 * crossing->count + 1);
    }
    crossing->sides[crossing->count] = (cell_side_t){cell, side};
    crossing->signs[crossing->count++] = sign;
}

// `list` has one for each of the problem's boundaries.
static void find_boundaries(crossed_sides_t *list, const problem_t *problem)
{
    const domain_t *domain = &problem->domain;
    for (lidx_t cell = 0; cell < domain->owned; cell++)
        for (int side = 0; side < MESH_SIDES; side++) {
            const lidx_t other = domain->mesh.neighbours[cell][side];
            if (mesh_is_boundary(other))
                add_side(&list[problem->boundaries.of_label[mesh_boundary_label(other)]], cell,
                         side, -1);
        }
}

// On a 1D grid, whose y is `middle`, x alone is a section that counts the flow along x.
static segment_t read_segment(config_t *config, const char *section, double middle, fault_t *fault)
{
    double from[2] = {0}, to[2] = {0};
    CONFIG_EXPECT(config, section, fault, keys);
    if (config_numbers(config, section, &keys[FROM], from, isnan(middle) ? 2 : 1, 2, fault) == 1) {
        if (config_has(config, section, keys[TO].name) &&
            config_number(config, section, &keys[TO], fault) != from[0])
            config_refuse(config, section, keys[TO].name, fault,
                          "on a 1D grid a cross section is at one x; leave out `to`");
        return (segment_t){{from[0], middle - 1, 0}, {from[0], middle + 1, 0}};
    }
    config_numbers(config, section, &keys[TO], to, 2, 2, fault);
    if (from[0] == to[0] && from[1] == to[1])
        config_refuse(config, section, keys[TO].name, fault,
                      "[%s] ends where it starts; move one end", section);
    return (segment_t){{from[0], from[1], 0}, {to[0], to[1], 0}};
}

// A point on the line is on its right, whatever the rounding of its coordinates.
static bool is_on_left(segment_t segment, point_t point)
{
    return point_turn(segment.from, segment.to, point) >
           point_distance(segment.from, segment.to) *
               (point_rounding(point) + point_rounding(segment.from));
}

// Whether the way between a point on each side passes within the segment. One end counts and the
// other does not, so two sections end to end share no edge.
static bool passes_between(segment_t segment, point_t left, point_t right)
{
    return point_turn(left, right, segment.from) <= 0 && point_turn(left, right, segment.to) > 0;
}

static bool is_periodic_join(const mesh_t *mesh, lidx_t cell, int side)
{
    const point_t here = geometry_midpoint(mesh, cell, side);
    const point_t there =
        geometry_midpoint(mesh, mesh->neighbours[cell][side], mesh->facing[cell][side]);
    return point_distance(here, there) > segment_tolerance(here, geometry_centroid(mesh, cell));
}

// An inner edge is taken from the cell on the left alone.
static void take_side(crossed_sides_t *crossing, const mesh_t *mesh, segment_t segment, lidx_t cell,
                      int side, point_t centroid)
{
    const lidx_t other = mesh->neighbours[cell][side];
    const bool inner = other >= 0 && !is_periodic_join(mesh, cell, side);
    const point_t middle = geometry_midpoint(mesh, cell, side);
    const point_t beyond = inner ? geometry_centroid(mesh, other)
                                 : (point_t){middle.x + past_the_side * (middle.x - centroid.x),
                                             middle.y + past_the_side * (middle.y - centroid.y), 0};
    const bool on_left = is_on_left(segment, centroid);
    if (on_left == is_on_left(segment, beyond))
        return;
    if (on_left && passes_between(segment, centroid, beyond))
        add_side(crossing, cell, side, 1);
    else if (!on_left && !inner && passes_between(segment, beyond, centroid))
        add_side(crossing, cell, side, -1);
}

// A cell's box takes in its neighbours, since a section may pass on their side of an edge.
static box_t reach_of(const cell_tree_t *tree, lidx_t cell)
{
    box_t box = tree->around[cell];
    for (int side = 0; side < MESH_SIDES; side++) {
        const lidx_t other = tree->domain->mesh.neighbours[cell][side];
        box = other >= 0 ? box_union(box, tree->around[other]) : box;
    }
    return box;
}

static cell_tree_t cell_tree_create(const domain_t *domain)
{
    const mesh_t *mesh = &domain->mesh;
    cell_tree_t tree = {domain, .first_leaf = 1};
    ALLOC(tree.around, mesh->cell_count);
    for (lidx_t cell = 0; cell < mesh->cell_count; cell++) {
        box_t box = box_empty();
        for (int k = 0; k < mesh_corner_count(mesh, cell); k++)
            box = box_union(box, box_at(mesh->nodes[mesh->corners[cell][k]]));
        const double size = box.high.x - box.low.x + box.high.y - box.low.y;
        tree.around[cell] = box_widened(box, 2 * past_the_side * size);
    }
    while (tree.first_leaf * RUN < domain->owned)
        tree.first_leaf *= 2;
    box_t *leaves = ALLOC(tree.boxes, 2 * tree.first_leaf) + tree.first_leaf;
    for (lidx_t run = 0; run < tree.first_leaf; run++)
        leaves[run] = box_empty();
    for (lidx_t cell = 0; cell < domain->owned; cell++)
        leaves[cell / RUN] = box_union(leaves[cell / RUN], reach_of(&tree, cell));
    for (ptrdiff_t i = tree.first_leaf - 1; i > 0; i--)
        tree.boxes[i] = box_union(tree.boxes[2 * i], tree.boxes[2 * i + 1]);
    return tree;
}

static bool segment_meets(segment_t segment, box_t box)
{
    if (!box_meets(box, box_union(box_at(segment.from), box_at(segment.to))))
        return false;
    int on_left = 0;
    for (int k = 0; k < 4; k++) {
        const point_t corner = {k % 2 ? box.low.x : box.high.x, k / 2 ? box.low.y : box.high.y, 0};
        on_left += point_turn(segment.from, segment.to, corner) > 0;
    }
    return on_left > 0 && on_left < 4;
}

// Takes the sides of the cells under one box of the tree, in the order of the cells.
// NOLINTNEXTLINE(misc-no-recursion)
static void find_section(crossed_sides_t *crossing, const cell_tree_t *tree, lidx_t box)
{
    if (!segment_meets(crossing->segment, tree->boxes[box]))
        return;
    if (box < tree->first_leaf) {
        find_section(crossing, tree, 2 * box);
        find_section(crossing, tree, 2 * box + 1);
        return;
    }
    const mesh_t *mesh = &tree->domain->mesh;
    const lidx_t first = (box - tree->first_leaf) * RUN;
    for (lidx_t cell = first; cell < first + RUN && cell < tree->domain->owned; cell++) {
        if (!segment_meets(crossing->segment, reach_of(tree, cell)))
            continue;
        const point_t centroid = geometry_centroid(mesh, cell);
        for (int side = 0; side < MESH_SIDES; side++)
            if (mesh->neighbours[cell][side] != MESH_NO_SIDE)
                take_side(crossing, mesh, crossing->segment, cell, side, centroid);
    }
}

static void find_sections(crossed_sides_t *list, int count, const problem_t *problem,
                          fault_t *fault)
{
    cell_tree_t tree = cell_tree_create(&problem->domain);
    gidx_t *totals = alloc_zeroed((size_t)count, sizeof *totals);
    for (int s = 0; s < count; s++) {
        find_section(&list[s], &tree, 1);
        totals[s] = list[s].count;
    }
    comm_count(&problem->domain.comm, totals, count);
    for (int s = 0; s < count; s++)
        if (totals[s] == 0)
            config_refuse(problem->config, list[s].section, NULL, fault,
                          "[%s] passes between no two cells; move it onto the mesh, or lengthen it",
                          list[s].section);
    free(totals);
    free(tree.boxes);
    free(tree.around);
}

crossings_t crossings_read(const problem_t *problem, fault_t *fault)
{
    const double middle = problem_default_y(&problem->domain);
    crossings_t crossings = {.count = problem->boundaries.count};
    ALLOC(crossings.list, crossings.count);
    for (int b = 0; b < crossings.count; b++)
        crossings.list[b].section = problem->boundaries.sections[b];
    const char *section = NULL;
    for (int s = 0; (section = config_section(problem->config, CROSS_SECTION_PREFIX, s)); s++) {
        RESIZE(crossings.list, crossings.count + 1);
        crossings.list[crossings.count++] = (crossed_sides_t){
            section, .segment = read_segment(problem->config, section, middle, fault)};
    }
    return crossings;
}

void crossings_locate(crossings_t *crossings, const problem_t *problem, fault_t *fault)
{
    const int boundaries = problem->boundaries.count;
    for (int c = 0; c < crossings->count; c++)
        crossings->list[c].count = 0;
    find_boundaries(crossings->list, problem);
    if (crossings->count > boundaries)
        find_sections(crossings->list + boundaries, crossings->count - boundaries, problem, fault);
}

void crossings_free(crossings_t *crossings)
{
    for (int c = 0; c < crossings->count; c++) {
        free(crossings->list[c].sides);
        free(crossings->list[c].signs);
    }
    free(crossings->list);
}
