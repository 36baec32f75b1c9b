// TELEMAC's boundary conditions file has a row for each boundary node, in order along the boundary:
//
//   LIHBOR LIUBOR LIVBOR HBOR UBOR VBOR AUBOR LITBOR TBOR ATBOR BTBOR node row
//
// As in TELEMAC, a side is solid if LIHBOR is 2 at either end, and a liquid boundary is a run of
// nodes with the same LIHBOR and LIUBOR. Each liquid boundary is in two groups: liquid_N counts in
// the order of the rows, and telemac_N as TELEMAC's routine FRONT2 does, and so its steering files.
#include <math.h>
#include <stdio.h>

#include "base/alloc.h"
#include "mesh/box.h"
#include "mesh/cursor.h"
#include "mesh/limits.h"
#include "mesh/selafin/reader.h"

enum { SOLID = 2, COLUMNS_PASSED_OVER = 9, WALL_TAG = MESH_MOST_GROUPS };

typedef struct {
    int row; // from 1; 0 for a node that the file does not list
    int depth_code, velocity_code;
    lidx_t earlier; // a node of the same liquid boundary in an earlier row, or this node
    int tag;        // of the liquid boundary that starts here
    lidx_t next;    // along the boundary, with the domain on the left
    int number;     // TELEMAC's, of the node's liquid boundary; 0 if it has none
    bool walked;
} cli_node_t;

typedef struct {
    cli_node_t *conditions; // by node
    lidx_t *nodes;          // by row
    int row_count;
} cli_file_t;

static bool read_rows(const mesh_source_t *source, lidx_t node_count, cli_file_t *table)
{
    const raw_mesh_t file = {.source = *source};
    cursor_t cursor = {.raw = &file, .at = source->bytes, .end = source->bytes + source->size};
    while (cursor_field(&cursor) < cursor.end) {
        const char *start = cursor.at;
        if (*start == '#') {
            cursor_line(&cursor);
            continue;
        }
        cli_node_t condition = {.row = table->row_count + 1};
        condition.depth_code = cursor_int(&cursor, "the code of the depth, LIHBOR,");
        condition.velocity_code = cursor_int(&cursor, "the code of the velocity, LIUBOR,");
        for (int column = 0; column < COLUMNS_PASSED_OVER && !cursor_at_line_end(&cursor); column++)
            cursor_word(&cursor);
        if (cursor_at_line_end(&cursor))
            return cursor_fail(&cursor, start, "this row has no node in its 12th column");
        const int node = cursor_int(&cursor, "a node's number");
        if (node < 1 || node > node_count || table->conditions[node - 1].row > 0)
            return cursor_fail(
                &cursor, start, "node %d is %s; give the boundary conditions file of this mesh",
                node, node < 1 || node > node_count ? "not in the mesh" : "listed twice");
        condition.earlier = condition.next = table->nodes[table->row_count++] = node - 1;
        table->conditions[node - 1] = condition;
        cursor_line(&cursor);
    }
    return !cursor.failed;
}

static bool is_clockwise(const mesh_t *mesh, lidx_t cell)
{
    const lidx_t *corners = mesh->corners[cell];
    double turn = 0;
    for (int k = 2; k < mesh_corner_count(mesh, cell); k++)
        turn += point_turn(mesh->nodes[corners[0]], mesh->nodes[corners[k - 1]],
                           mesh->nodes[corners[k]]);
    return turn < 0;
}

// Adds a line on each side that only one cell has, with that cell on its left and any label.
static void add_boundary_lines(raw_mesh_t *raw)
{
    const mesh_t *mesh = &raw->mesh;
    index_map_t by_nodes = {0};
    bool *shared = NULL;
    ALLOC(shared, MESH_SIDES * mesh->cell_count);
    for (lidx_t s = 0; s < MESH_SIDES * mesh->cell_count; s++) {
        const mesh_side_t side = {s / MESH_SIDES, s % MESH_SIDES};
        if (side.side == mesh_corner_count(mesh, side.cell))
            continue;
        const lidx_t first = index_map_add(
            &by_nodes, index_edge(mesh_side_node(mesh, side, 0), mesh_side_node(mesh, side, 1)), s);
        shared[s] = shared[first] = first != s;
    }
    for (lidx_t s = 0; s < MESH_SIDES * mesh->cell_count; s++) {
        const mesh_side_t side = {s / MESH_SIDES, s % MESH_SIDES};
        if (side.side == mesh_corner_count(mesh, side.cell) || shared[s])
            continue;
        const bool reversed = is_clockwise(mesh, side.cell);
        raw_mesh_add_line(raw, mesh_side_node(mesh, side, reversed),
                          mesh_side_node(mesh, side, !reversed), 1);
    }
    free(shared);
    index_map_free(&by_nodes);
}

// The node in the first row of the same liquid boundary.
static lidx_t start_of(cli_node_t *conditions, lidx_t node)
{
    while (conditions[node].earlier != node)
        node = conditions[node].earlier = conditions[conditions[node].earlier].earlier;
    return node;
}

static bool are_alike(const cli_node_t *a, const cli_node_t *b)
{
    return a->depth_code == b->depth_code && a->velocity_code == b->velocity_code;
}

static void join_alike(cli_node_t *conditions, raw_mesh_line_t line)
{
    const lidx_t a = start_of(conditions, line.nodes[0]), b = start_of(conditions, line.nodes[1]);
    if (!are_alike(&conditions[a], &conditions[b]))
        return;
    if (conditions[a].row < conditions[b].row)
        conditions[b].earlier = a;
    else
        conditions[a].earlier = b;
}

// Of the nodes not yet walked, the southernmost of those that have nearly the least x + y. NO_INDEX
// if none of them is liquid.
static lidx_t south_western_node(const mesh_t *mesh, const cli_file_t *table)
{
    static const double tie = 1e-4; // FRONT2's share of the range of x + y
    double least = INFINITY, most = -INFINITY;
    bool any_liquid = false;
    for (int row = 0; row < table->row_count; row++) {
        const lidx_t node = table->nodes[row];
        if (table->conditions[node].walked)
            continue;
        any_liquid |= table->conditions[node].depth_code != SOLID;
        least = fmin(least, mesh->nodes[node].x + mesh->nodes[node].y);
        most = fmax(most, mesh->nodes[node].x + mesh->nodes[node].y);
    }
    lidx_t found = NO_INDEX;
    for (int row = 0; row < table->row_count && any_liquid; row++) {
        const lidx_t node = table->nodes[row];
        const point_t at = mesh->nodes[node];
        if (!table->conditions[node].walked && at.x + at.y - least <= tie * (most - least) &&
            (found == NO_INDEX || at.y < mesh->nodes[found].y))
            found = node;
    }
    return found;
}

// Numbers the liquid boundaries of one closed contour, after the `count` earlier ones, and returns
// the new count. A boundary that runs through the start has the contour's first number.
static int number_contour(cli_node_t *conditions, lidx_t start, int count)
{
    const int first = count + 1;
    bool starts_liquid = false, after_liquid = false;
    cli_node_t *last_start = NULL; // of the latest liquid boundary
    for (cli_node_t *from = &conditions[start]; !from->walked; from = &conditions[from->next]) {
        cli_node_t *to = &conditions[from->next];
        const bool liquid = from->depth_code != SOLID && to->depth_code != SOLID && from != to;
        if (liquid && (!after_liquid || !are_alike(from, to))) {
            last_start = after_liquid ? to : from;
            last_start->number = ++count;
        }
        if (liquid)
            to->number = count;
        starts_liquid |= liquid && from == &conditions[start];
        after_liquid = liquid;
        from->walked = true;
    }
    if (!starts_liquid || !after_liquid || count == first)
        return count;
    for (cli_node_t *node = last_start; node->number == count; node = &conditions[node->next])
        node->number = first;
    return count - 1;
}

static const char *type_of(const cli_node_t *condition)
{
    enum { FREE = 4, IMPOSED = 5, VELOCITY = 6 };
    static const char *const types[2][3] = {{"free", "discharge", "velocity"},
                                            {"level", "level and discharge", "level and velocity"}};
    const int depth = condition->depth_code, velocity = condition->velocity_code;
    return depth >= FREE && depth <= IMPOSED && velocity >= FREE && velocity <= VELOCITY
               ? types[depth - FREE][velocity - FREE]
               : "another type";
}

// `ends` has the first and the last node of each liquid boundary, by tag.
static void report_boundaries(raw_mesh_t *raw, const cli_file_t *table, const lidx_t (*ends)[2],
                              const mesh_source_t *source)
{
    const cli_node_t *differing = NULL;
    for (int row = 0; row < table->row_count; row++) {
        const cli_node_t *start = &table->conditions[table->nodes[row]];
        if (start->tag == 0 || start->number == 0)
            continue;
        const point_t from = raw->mesh.nodes[ends[start->tag][0]],
                      to = raw->mesh.nodes[ends[start->tag][1]];
        notes_add(&raw->mesh.reading,
                  "telemac_%d = liquid_%d: %s (codes %d %d), from (%.9g, %.9g) to (%.9g, %.9g)",
                  start->number, start->tag, type_of(start), start->depth_code,
                  start->velocity_code, from.x, from.y, to.x, to.y);
        if (start->number != start->tag && !differing)
            differing = start;
    }
    if (differing)
        notes_add(source->notes,
                  "%s: liquid_%d is TELEMAC's boundary %d, as liquid_N follows the rows; telemac_N "
                  "has the numbers of the steering file",
                  source->path, differing->tag, differing->number);
}

static void list_boundaries(raw_mesh_t *raw, const cli_file_t *table, const mesh_source_t *source)
{
    cli_node_t *conditions = table->conditions;
    lidx_t(*ends)[2] = NULL;
    ALLOC(ends, table->row_count + 1);
    // A closed boundary has no ends, and shows the node of its first row.
    for (int row = 0; row < table->row_count; row++) {
        const lidx_t node = table->nodes[row];
        ends[conditions[node].tag][0] = ends[conditions[node].tag][1] = node;
    }
    for (lidx_t l = 0; l < raw->line_count; l++) {
        const lidx_t *nodes = raw->lines[l].nodes;
        const int from = conditions[start_of(conditions, nodes[0])].tag,
                  to = conditions[start_of(conditions, nodes[1])].tag;
        if (from != to) {
            ends[from][1] = nodes[0];
            ends[to][0] = nodes[1];
        }
    }
    report_boundaries(raw, table, ends, source);
    free(ends);
}

static void name_group(groups_t *groups, int tag, const char *stem, int number)
{
    char name[MESH_NAME_SIZE];
    snprintf(name, sizeof name, "%s_%d", stem, number);
    groups_name(groups, 1, tag, name);
}

static void name_liquid_boundaries(raw_mesh_t *raw, const cli_file_t *table)
{
    int count = 0;
    for (lidx_t start = 0; (start = south_western_node(&raw->mesh, table)) != NO_INDEX;)
        count = number_contour(table->conditions, start, count);
    for (int number = 1; number <= count; number++)
        name_group(&raw->groups, WALL_TAG + number, "telemac", number);
    count = 0;
    for (int row = 0; row < table->row_count; row++) {
        cli_node_t *condition = &table->conditions[table->nodes[row]];
        if (condition->depth_code == SOLID || condition->earlier != table->nodes[row])
            continue;
        condition->tag = ++count;
        name_group(&raw->groups, count, "liquid", count);
    }
}

static bool label_lines(raw_mesh_t *raw, const cli_file_t *table, const mesh_source_t *source)
{
    cli_node_t *conditions = table->conditions;
    for (lidx_t l = 0; l < raw->line_count; l++) {
        for (int end = 0; end < 2; end++)
            if (conditions[raw->lines[l].nodes[end]].row == 0)
                return fault_input(source->fault, source->path, 0,
                                   "node %d of the boundary has no row; give the boundary "
                                   "conditions file of this mesh",
                                   raw->lines[l].nodes[end] + 1);
        join_alike(conditions, raw->lines[l]);
        conditions[raw->lines[l].nodes[0]].next = raw->lines[l].nodes[1];
    }
    groups_name(&raw->groups, 1, WALL_TAG, "wall");
    name_liquid_boundaries(raw, table);
    list_boundaries(raw, table, source);
    for (lidx_t l = 0; l < raw->line_count; l++) {
        const cli_node_t *a = &conditions[start_of(conditions, raw->lines[l].nodes[0])];
        const cli_node_t *b = &conditions[start_of(conditions, raw->lines[l].nodes[1])];
        const bool solid = a->depth_code == SOLID || b->depth_code == SOLID;
        const cli_node_t *owner = a->row < b->row ? a : b;
        const int label = solid ? 0 : groups_with(&raw->groups, 0, 1, owner->tag);
        raw->lines[l].label =
            groups_with(&raw->groups, label, 1, WALL_TAG + (solid ? 0 : owner->number));
    }
    return true;
}

bool selafin_read_boundaries(raw_mesh_t *raw, const mesh_source_t *conditions)
{
    cli_file_t table = {0};
    ALLOC(table.conditions, raw->mesh.node_count);
    ALLOC(table.nodes, raw->mesh.node_count);
    add_boundary_lines(raw);
    const bool read =
        read_rows(conditions, raw->mesh.node_count, &table) && label_lines(raw, &table, conditions);
    free(table.nodes);
    free(table.conditions);
    return read;
}
