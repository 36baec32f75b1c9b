#include "mesh/extract.h"

#include <string.h>

#include "base/alloc.h"
#include "mesh/connect.h"

enum { AHEAD = 16 }; // cells between a prefetch and its use

// The cells around each vertex. Nodes that periodic joins bring together are one vertex.
typedef struct {
    lidx_t *vertices; // for each node, the lowest node of its vertex
    lidx_t *starts;   // for each such node, where its cells start
    lidx_t *cells;
} fans_t;

struct extractor {
    const mesh_t *mesh;
    fans_t fans; // empty unless layers go by vertex

    // One more than a place in the piece. Each call clears the marks that it has made.
    lidx_t *cell_marks, *node_marks;
};

typedef struct {
    lidx_t *cells;
    lidx_t count;
    size_t room;
} cell_list_t;

static lidx_t lowest_of(lidx_t *vertices, lidx_t node)
{
    while (vertices[node] != node) {
        vertices[node] = vertices[vertices[node]];
        node = vertices[node];
    }
    return node;
}

static lidx_t *find_vertices(const mesh_t *mesh)
{
    lidx_t *vertices = NULL;
    ALLOC(vertices, mesh->node_count);
    for (lidx_t node = 0; node < mesh->node_count; node++)
        vertices[node] = node;
    for (lidx_t cell = 0; cell < mesh->cell_count; cell++) {
        for (int side = 0; side < MESH_SIDES; side++) {
            const lidx_t other = mesh->neighbours[cell][side];
            if (other < 0)
                continue;
            lidx_t a = mesh->corners[cell][side];
            lidx_t b = mesh_side_node(mesh, (mesh_side_t){other, mesh->facing[cell][side]}, 1);
            if (a == b)
                continue;
            a = lowest_of(vertices, a);
            b = lowest_of(vertices, b);
            vertices[a > b ? a : b] = a > b ? b : a;
        }
    }
    for (lidx_t node = 0; node < mesh->node_count; node++)
        vertices[node] = vertices[vertices[node]];
    return vertices;
}

static fans_t find_fans(const mesh_t *mesh)
{
    fans_t fans = {.vertices = find_vertices(mesh)};
    ALLOC(fans.starts, (size_t)mesh->node_count + 1);
    for (lidx_t cell = 0; cell < mesh->cell_count; cell++)
        for (int k = 0; k < mesh_corner_count(mesh, cell); k++)
            fans.starts[fans.vertices[mesh->corners[cell][k]]]++;
    for (lidx_t node = 0; node < mesh->node_count; node++)
        fans.starts[node + 1] += fans.starts[node];

    ALLOC(fans.cells, fans.starts[mesh->node_count]);
    for (lidx_t cell = 0; cell < mesh->cell_count; cell++)
        for (int k = 0; k < mesh_corner_count(mesh, cell); k++)
            fans.cells[--fans.starts[fans.vertices[mesh->corners[cell][k]]]] = cell;
    return fans;
}

extractor_t *extract_open(const mesh_t *mesh, bool by_vertex)
{
    extractor_t *extractor = NULL;
    ALLOC(extractor, 1);
    extractor->mesh = mesh;
    if (by_vertex)
        extractor->fans = find_fans(mesh);
    ALLOC(extractor->cell_marks, mesh->cell_count);
    ALLOC(extractor->node_marks, mesh->node_count);
    return extractor;
}

void extract_close(extractor_t *extractor)
{
    free(extractor->fans.vertices);
    free(extractor->fans.starts);
    free(extractor->fans.cells);
    free(extractor->cell_marks);
    free(extractor->node_marks);
    free(extractor);
}

static void mark_cells(extractor_t *extractor, const lidx_t *cells, lidx_t count)
{
    for (lidx_t i = 0; i < count; i++)
        extractor->cell_marks[cells[i]] = i + 1;
}

static void clear_marks(lidx_t *marks, const lidx_t *items, lidx_t count)
{
    for (lidx_t i = 0; i < count; i++)
        marks[items[i]] = 0;
}

static void take(extractor_t *extractor, lidx_t cell, cell_list_t *list)
{
    if (cell < 0 || extractor->cell_marks[cell])
        return;
    if ((size_t)list->count == list->room)
        RESIZE(list->cells, list->room *= 2);
    list->cells[list->count++] = cell;
    extractor->cell_marks[cell] = list->count;
}

static void take_around(extractor_t *extractor, lidx_t cell, cell_list_t *list)
{
    const mesh_t *mesh = extractor->mesh;
    const fans_t *fans = &extractor->fans;
    for (int k = 0; k < mesh_corner_count(mesh, cell); k++) {
        if (!fans->cells) {
            take(extractor, mesh->neighbours[cell][k], list);
            continue;
        }
        const lidx_t vertex = fans->vertices[mesh->corners[cell][k]];
        for (lidx_t i = fans->starts[vertex]; i < fans->starts[vertex + 1]; i++)
            take(extractor, fans->cells[i], list);
    }
}

lidx_t *extract_surroundings(extractor_t *extractor, const lidx_t *cells, lidx_t count, int layers,
                             lidx_t *found)
{
    cell_list_t list = {.room = 64};
    ALLOC(list.cells, list.room);
    *found = 0;
    if (count == extractor->mesh->cell_count)
        return list.cells;

    mark_cells(extractor, cells, count);
    for (lidx_t i = 0; i < count; i++) {
        if (i + AHEAD < count) {
            __builtin_prefetch(extractor->mesh->corners[cells[i + AHEAD]]);
            __builtin_prefetch(extractor->mesh->neighbours[cells[i + AHEAD]]);
        }
        take_around(extractor, cells[i], &list);
    }
    lidx_t next = 0;
    for (int layer = 1; layer < layers; layer++)
        for (const lidx_t end = list.count; next < end; next++)
            take_around(extractor, list.cells[next], &list);

    clear_marks(extractor->cell_marks, cells, count);
    clear_marks(extractor->cell_marks, list.cells, list.count);
    *found = list.count;
    return list.cells;
}

// A mesh in its file's order is read at random. These loops have no branches, so that the
// processor can wait for many cells at once.
static void copy_cells(const mesh_t *mesh, const lidx_t *cells, mesh_t *piece)
{
#define GATHER(array)                                                                              \
    for (lidx_t i = 0; i < piece->cell_count; i++)                                                 \
    memcpy(&piece->array[i], &mesh->array[cells[i]], sizeof *piece->array)
    GATHER(ids);
    GATHER(corners);
    GATHER(neighbours);
    GATHER(facing);
    GATHER(cell_labels);
#undef GATHER
}

static void renumber_neighbours(const lidx_t *marks, mesh_t *piece)
{
    for (lidx_t i = 0; i < piece->cell_count; i++) {
        for (int side = 0; side < MESH_SIDES; side++) {
            lidx_t *other = &piece->neighbours[i][side];
            if (*other >= 0)
                *other = marks[*other] ? marks[*other] - 1 : MESH_CUT;
        }
    }
}

static void copy_nodes(extractor_t *extractor, mesh_t *piece)
{
    lidx_t *marks = extractor->node_marks, *used = NULL, count = 0;
    ALLOC(used, (size_t)piece->cell_count * MESH_SIDES);
    for (lidx_t i = 0; i < piece->cell_count; i++) {
        for (int k = 0; k < mesh_corner_count(piece, i); k++) {
            const lidx_t node = piece->corners[i][k];
            if (i + AHEAD < piece->cell_count && piece->corners[i + AHEAD][k] != NO_INDEX)
                __builtin_prefetch(&marks[piece->corners[i + AHEAD][k]]);
            if (!marks[node]) {
                used[count++] = node;
                marks[node] = count;
            }
            piece->corners[i][k] = marks[node] - 1;
        }
    }
    piece->node_count = count;
    RESIZE(piece->nodes, count);
    for (lidx_t i = 0; i < count; i++)
        piece->nodes[i] = extractor->mesh->nodes[used[i]];
    clear_marks(marks, used, count);
    free(used);
}

mesh_t extract_mesh(extractor_t *extractor, const lidx_t *cells, lidx_t count)
{
    mesh_t piece = mesh_create(0, count);
    piece.dimension = extractor->mesh->dimension;
    piece.labels = mesh_labels_copy(&extractor->mesh->labels);
    copy_cells(extractor->mesh, cells, &piece);
    copy_nodes(extractor, &piece);
    mark_cells(extractor, cells, count);
    renumber_neighbours(extractor->cell_marks, &piece);
    clear_marks(extractor->cell_marks, cells, count);
    return piece;
}
