#include "io/msh.h"

#include "base/alloc.h"
#include "io/decimal.h"
#include "mesh/connect.h"
#include "mesh/gmsh/reader.h"

typedef struct {
    const mesh_labels_t *labels;
    int *first_membership; // as from mesh_labels_starts
    FILE *stream;          // NULL when the elements are only counted
    long long count;
} element_list_t;

static void write_names(const mesh_labels_t *labels, FILE *stream)
{
    int count = 0;
    for (int g = 0; g < labels->group_count; g++)
        count += labels->groups[g].name[0] != '\0';
    if (count == 0)
        return;
    fprintf(stream, "$PhysicalNames\n%d\n", count);
    for (const mesh_group_t *group = labels->groups; group < labels->groups + labels->group_count;
         group++)
        if (group->name[0])
            fprintf(stream, "%d %d \"%s\"\n", group->dimension, group->tag, group->name);
    fputs("$EndPhysicalNames\n", stream);
}

static void write_nodes(const mesh_t *mesh, FILE *stream)
{
    fprintf(stream, "$Nodes\n%d\n", mesh->node_count);
    for (lidx_t node = 0; node < mesh->node_count; node++) {
        char x[DECIMAL_SIZE], y[DECIMAL_SIZE], z[DECIMAL_SIZE];
        decimal_write(x, mesh->nodes[node].x);
        decimal_write(y, mesh->nodes[node].y);
        decimal_write(z, mesh->nodes[node].z);
        fprintf(stream, "%d %s %s %s\n", node + 1, x, y, z);
    }
    fputs("$EndNodes\n", stream);
}

// An element is listed once for each of its groups. Its label serves as its elementary entity,
// or its group where the labels also tell elevations apart.
static void list_element(element_list_t *list, const lidx_t *nodes, int node_count, int label)
{
    const int type = node_count - 1; // a line, a triangle and a quad are types 1, 2 and 3
    const int first = list->first_membership[label], end = list->first_membership[label + 1];
    for (int m = first; m < end || m == first; m++) {
        list->count++;
        if (!list->stream)
            continue;
        const int tag = m < end ? list->labels->groups[list->labels->memberships[m].group].tag : 0;
        fprintf(list->stream, "%lld %d 2 %d %d", list->count, type, tag,
                list->labels->elevations ? tag + (tag == 0) : label + 1);
        for (int k = 0; k < node_count; k++)
            fprintf(list->stream, " %d", nodes[k] + 1);
        fputc('\n', list->stream);
    }
}

static void list_cells(element_list_t *list, const mesh_t *mesh)
{
    for (lidx_t cell = 0; cell < mesh->cell_count; cell++)
        list_element(list, mesh->corners[cell], mesh_corner_count(mesh, cell),
                     mesh->cell_labels[cell]);
}

static void list_elements(element_list_t *list, const mesh_t *mesh)
{
    list_cells(list, mesh);
    for (lidx_t cell = 0; cell < mesh->cell_count; cell++)
        for (int k = 0; k < mesh_corner_count(mesh, cell); k++) {
            const lidx_t code = mesh->neighbours[cell][k];
            const lidx_t ends[] = {mesh_side_node(mesh, (mesh_side_t){cell, k}, 0),
                                   mesh_side_node(mesh, (mesh_side_t){cell, k}, 1)};
            if (mesh_is_boundary(code) && mesh_boundary_label(code) > 0)
                list_element(list, ends, COUNT_OF(ends), mesh_boundary_label(code));
        }
}

// The cells are the first elements, each listed as by list_element.
static void write_cell_elevations(const element_list_t *list, const mesh_t *mesh)
{
    element_list_t counter = {.labels = list->labels, .first_membership = list->first_membership};
    list_cells(&counter, mesh);
    fprintf(list->stream, "$ElementData\n1\n\"%s\"\n1\n0\n3\n0\n1\n%lld\n", GMSH_CELL_VIEW,
            counter.count);
    long long element = 0;
    for (lidx_t cell = 0; cell < mesh->cell_count; cell++) {
        const int label = mesh->cell_labels[cell], first = list->first_membership[label];
        char z[DECIMAL_SIZE];
        decimal_write(z, mesh->labels.elevations[label]);
        for (int m = first; m < list->first_membership[label + 1] || m == first; m++)
            fprintf(list->stream, "%lld %s\n", ++element, z);
    }
    fputs("$EndElementData\n", list->stream);
}

void msh_write(const mesh_t *mesh, FILE *stream)
{
    const mesh_labels_t *labels = &mesh->labels;
    fputs("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n", stream);
    write_names(labels, stream);
    write_nodes(mesh, stream);
    element_list_t list = {.labels = labels, .first_membership = mesh_labels_starts(labels)};
    list_elements(&list, mesh);
    fprintf(stream, "$Elements\n%lld\n", list.count);
    list.count = 0;
    list.stream = stream;
    list_elements(&list, mesh);
    fputs("$EndElements\n", stream);
    if (labels->elevations)
        write_cell_elevations(&list, mesh);
    free(list.first_membership);
}
