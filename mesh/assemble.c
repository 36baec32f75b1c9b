// From the lists of a file to a valid mesh.
#include <string.h>

#include "base/alloc.h"
#include "mesh/box.h"
#include "mesh/connect.h"
#include "mesh/limits.h"
#include "mesh/raw_mesh.h"

// Drops the nodes that are no cell's corner: centres of arcs, middle nodes of curved elements.
static void drop_unused_nodes(raw_mesh_t *raw)
{
    mesh_t *mesh = &raw->mesh;
    bool *used = NULL;
    ALLOC(used, mesh->node_count);
    for (lidx_t cell = 0; cell < mesh->cell_count; cell++)
        for (int k = 0; k < mesh_corner_count(mesh, cell); k++)
            used[mesh->corners[cell][k]] = true;
    lidx_t *numbers = NULL, kept = 0;
    ALLOC_LARGE(numbers, mesh->node_count);
    for (lidx_t node = 0; node < mesh->node_count; node++) {
        mesh->nodes[kept] = mesh->nodes[node];
        numbers[node] = used[node] ? kept++ : NO_INDEX;
    }
    free(used);
    if (kept < mesh->node_count) {
        for (lidx_t cell = 0; cell < mesh->cell_count; cell++)
            for (int k = 0; k < mesh_corner_count(mesh, cell); k++)
                mesh->corners[cell][k] = numbers[mesh->corners[cell][k]];
        for (lidx_t line = 0; line < raw->line_count; line++)
            for (int end = 0; end < 2; end++)
                raw->lines[line].nodes[end] = numbers[raw->lines[line].nodes[end]];
        RESIZE(mesh->nodes, mesh->node_count = kept);
    }
    free(numbers);
}

// A mesh drawn upright, in the x-z or the y-z plane, is laid into the x-y plane.
static void lay_flat(raw_mesh_t *raw)
{
    mesh_t *mesh = &raw->mesh;
    const point_t first = mesh->nodes[0];
    point_t reach = {0, 0, 0};
    for (lidx_t node = 0; node < mesh->node_count; node++) {
        const point_t at = mesh->nodes[node];
        const point_t gap = {fabs(at.x - first.x), fabs(at.y - first.y), fabs(at.z - first.z)};
        reach = (point_t){gap.x > reach.x ? gap.x : reach.x, gap.y > reach.y ? gap.y : reach.y,
                          gap.z > reach.z ? gap.z : reach.z};
    }
    const double nothing = 1e-10 * fmax(reach.z, fmax(reach.x, reach.y)) + point_rounding(first);
    const bool has_x = reach.x > nothing, has_y = reach.y > nothing;
    if (reach.z <= nothing || has_x == has_y)
        return;
    for (lidx_t node = 0; node < mesh->node_count; node++) {
        const point_t at = mesh->nodes[node];
        mesh->nodes[node] = (point_t){has_x ? at.x : at.y, at.z, 0};
    }
    notes_add(raw->source.notes, "%s: the mesh lies in the %s", raw->source.path,
              has_x ? "x-z plane; its z is read as y"
                    : "y-z plane; its y is read as x, and its z as y");
}

static bool refuse_clash(const raw_mesh_t *raw, const connect_clash_t *clash)
{
    const mesh_side_t *sides = clash->sides;
    const point_t a = mesh_side_point(&raw->mesh, sides[0], 0);
    const point_t b = mesh_side_point(&raw->mesh, sides[0], 1);
    if (clash->count == 3)
        return raw_mesh_refuse(
            raw, sides[2].cell,
            "shares the edge from (%.9g, %.9g) to (%.9g, %.9g) with %s and %s, so "
            "the mesh is non-manifold; an edge can have at most two cells",
            a.x, a.y, b.x, b.y, raw_mesh_title(raw, sides[0].cell).text,
            raw_mesh_title(raw, sides[1].cell).text);
    return raw_mesh_refuse(raw, sides[1].cell,
                           "overlaps %s: the mesh folds over at their edge from (%.9g, %.9g) to "
                           "(%.9g, %.9g); seen from above, it must cover each point only once",
                           raw_mesh_title(raw, sides[0].cell).text, a.x, a.y, b.x, b.y);
}

// Copies of a cell always clash, so a file without any is spared the search for them.
static bool connect_raw_mesh(raw_mesh_t *raw)
{
    mesh_t *mesh = &raw->mesh;
    ALLOC_LARGE(mesh->neighbours, mesh->cell_count);
    ALLOC_LARGE(mesh->facing, mesh->cell_count);
    connect_clash_t clash = connect_cells(mesh);
    if (clash.count > 0 && raw_mesh_merge_repeats(raw))
        clash = connect_cells(mesh);
    if (clash.count > 0)
        return refuse_clash(raw, &clash);
    raw->boundary = connect_boundary(mesh, &raw->boundary_count);
    return true;
}

// `strays` counts, by label, the lines that are not on the boundary.
static void note_strays(const raw_mesh_t *raw, const gidx_t *strays)
{
    enum { MOST_NOTES = 10 };
    gidx_t *counts = groups_tally(&raw->groups, strays);
    int noted = 0;
    for (int g = 0; g < raw->groups.count; g++) {
        if (counts[g] == 0 || noted++ >= MOST_NOTES)
            continue;
        char *title = mesh_group_title(&raw->groups.list[g]);
        notes_add(raw->source.notes,
                  "%s: lines of physical curve '%s' that are inside the domain or apart from it: "
                  "%lld; they take no boundary condition",
                  raw->source.path, title, (long long)counts[g]);
        free(title);
    }
    if (noted > MOST_NOTES)
        notes_add(raw->source.notes, "%s: more physical curves with such lines: %d",
                  raw->source.path, noted - MOST_NOTES);
    free(counts);
}

// Puts each boundary side in the groups of the lines that lie on it.
static void label_boundary(raw_mesh_t *raw)
{
    mesh_t *mesh = &raw->mesh;
    const mesh_side_t *sides = raw->boundary;
    index_map_t by_nodes = {0};
    for (lidx_t s = 0; s < raw->boundary_count; s++)
        index_map_add(
            &by_nodes,
            index_edge(mesh_side_node(mesh, sides[s], 0), mesh_side_node(mesh, sides[s], 1)), s);
    const int label_count = raw->groups.label_count;
    gidx_t *strays = NULL;
    ALLOC(strays, label_count);
    for (lidx_t l = 0; l < raw->line_count; l++) {
        const raw_mesh_line_t line = raw->lines[l];
        const lidx_t s = index_map_find(&by_nodes, index_edge(line.nodes[0], line.nodes[1]));
        if (s == NO_INDEX) {
            strays[line.label]++;
            continue;
        }
        lidx_t *code = &mesh->neighbours[sides[s].cell][sides[s].side];
        *code = MESH_BOUNDARY - groups_union(&raw->groups, mesh_boundary_label(*code), line.label);
    }
    RESIZE(strays, raw->groups.label_count);
    for (int label = label_count; label < raw->groups.label_count; label++)
        strays[label] = 0;
    note_strays(raw, strays);
    free(strays);
    index_map_free(&by_nodes);
}

static void note_namesakes(const raw_mesh_t *raw)
{
    const mesh_labels_t *labels = &raw->mesh.labels;
    for (int g = 0; g < labels->group_count; g++)
        for (int earlier = 0; earlier < g && labels->groups[g].name[0]; earlier++) {
            const mesh_group_t *a = &labels->groups[earlier], *b = &labels->groups[g];
            if (a->dimension != b->dimension || strcmp(a->name, b->name) != 0)
                continue;
            notes_add(raw->source.notes,
                      "%s: physical groups %d and %d are both named '%s'; in a case the name means "
                      "the first, so give the other by its tag",
                      raw->source.path, a->tag, b->tag, a->name);
            break;
        }
}

static void report_passed_over(raw_mesh_t *raw)
{
    char *list = mesh_join_clauses(&raw->passed_over, ", ");
    if (list[0])
        notes_add(&raw->mesh.reading, "not read: %s%s", list,
                  raw->passed_over.count == RAW_MESH_MOST_PASSED_OVER ? ", ..." : "");
    free(list);
}

bool raw_mesh_assemble(raw_mesh_t *raw)
{
    mesh_t *mesh = &raw->mesh;
    drop_unused_nodes(raw);
    if (!raw_mesh_check_elevations(raw))
        return false;
    lay_flat(raw);
    if (!raw_mesh_orient(raw) || !connect_raw_mesh(raw) || !raw_mesh_check_overlap(raw))
        return false;
    label_boundary(raw);
    if (raw->groups.overflowed)
        return fault_input(raw->source.fault, raw->source.path, 0,
                           "too many physical groups; the limits are %d groups, %d for one "
                           "element, and %d combinations of them",
                           MESH_MOST_GROUPS, MESH_MOST_GROUPS_EACH, MESH_MOST_LABELS);
    groups_install(&raw->groups, mesh, raw->boundary, raw->boundary_count);
    note_namesakes(raw);
    mesh->dimension = 2;
    ALLOC_LARGE(mesh->ids, mesh->cell_count);
    for (lidx_t cell = 0; cell < mesh->cell_count; cell++)
        mesh->ids[cell] = cell;
    if (!raw_mesh_install_elevations(raw))
        return false;
    report_passed_over(raw);
    return true;
}
