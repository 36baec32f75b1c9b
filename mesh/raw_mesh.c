#include "mesh/raw_mesh.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/alloc.h"

void raw_mesh_reserve_cells(raw_mesh_t *raw, lidx_t count)
{
    if (raw->origins) {
        RESIZE(raw->mesh.corners, raw->mesh.cell_count + count);
        RESIZE(raw->mesh.cell_labels, raw->mesh.cell_count + count);
        RESIZE(raw->origins, raw->mesh.cell_count + count);
        return;
    }
    ALLOC_LARGE(raw->mesh.corners, count);
    ALLOC_LARGE(raw->mesh.cell_labels, count);
    ALLOC_LARGE(raw->origins, count);
}

void raw_mesh_add_line(raw_mesh_t *raw, lidx_t from, lidx_t to, int label)
{
    if (label <= 0)
        return;
    if (raw->line_count == raw->line_room)
        RESIZE(raw->lines, raw->line_room = 2 * raw->line_room + 64);
    raw->lines[raw->line_count++] = (raw_mesh_line_t){{from, to}, label};
}

void raw_mesh_pass_over(raw_mesh_t *raw, const char *format, ...)
{
    if (raw->passed_over.count == RAW_MESH_MOST_PASSED_OVER)
        return;
    char part[64];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(part, sizeof part, format, arguments);
    va_end(arguments);
    notes_add(&raw->passed_over, "%s", part);
}

long raw_mesh_line_of(const raw_mesh_t *raw, const char *at)
{
    if (!at || !raw->source.has_lines)
        return 0;
    long line = 1;
    for (const char *byte = raw->source.bytes; byte < at; byte++)
        line += *byte == '\n';
    return line;
}

// The position is the mean of the corners, because a flat cell has no centroid.
raw_mesh_title_t raw_mesh_title(const raw_mesh_t *raw, lidx_t cell)
{
    const mesh_t *mesh = &raw->mesh;
    const int count = mesh_corner_count(mesh, cell);
    vector_t sum = {0, 0};
    for (int k = 0; k < count; k++) {
        sum.x += mesh->nodes[mesh->corners[cell][k]].x;
        sum.y += mesh->nodes[mesh->corners[cell][k]].y;
    }
    raw_mesh_title_t title;
    snprintf(title.text, sizeof title.text, "element %lld at (%.9g, %.9g)",
             (long long)raw->origins[cell].number, sum.x / count, sum.y / count);
    return title;
}

bool raw_mesh_refuse(const raw_mesh_t *raw, lidx_t cell, const char *format, ...)
{
    char what[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(what, sizeof what, format, arguments);
    va_end(arguments);
    return fault_input(raw->source.fault, raw->source.path,
                       raw_mesh_line_of(raw, raw->origins[cell].record), "%s %s",
                       raw_mesh_title(raw, cell).text, what);
}

void raw_mesh_free(raw_mesh_t *raw)
{
    mesh_free(&raw->mesh);
    free(raw->origins);
    free(raw->lines);
    free(raw->boundary);
    free(raw->cell_elevations);
    notes_free(&raw->passed_over);
    groups_free(&raw->groups);
}
