#include "mesh/draft.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

long draft_line_of(const draft_t *draft, const char *at)
{
    if (!at || !draft->source.has_lines)
        return 0;
    long line = 1;
    for (const char *byte = draft->source.bytes; byte < at; byte++)
        line += *byte == '\n';
    return line;
}

// The position is the mean of the corners, because a flat cell has no centroid.
draft_title_t draft_title(const draft_t *draft, lidx_t cell)
{
    const mesh_t *mesh = &draft->mesh;
    const int count = mesh_corner_count(mesh, cell);
    vector_t sum = {0, 0};
    for (int k = 0; k < count; k++) {
        sum.x += mesh->nodes[mesh->corners[cell][k]].x;
        sum.y += mesh->nodes[mesh->corners[cell][k]].y;
    }
    draft_title_t title;
    snprintf(title.text, sizeof title.text, "element %lld at (%.9g, %.9g)",
             (long long)draft->origins[cell].number, sum.x / count, sum.y / count);
    return title;
}

bool draft_refuse(const draft_t *draft, lidx_t cell, const char *format, ...)
{
    char what[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(what, sizeof what, format, arguments);
    va_end(arguments);
    return fault_input(draft->source.fault, draft->source.path,
                       draft_line_of(draft, draft->origins[cell].record), "%s %s",
                       draft_title(draft, cell).text, what);
}

void draft_free(draft_t *draft)
{
    mesh_free(&draft->mesh);
    free(draft->origins);
    free(draft->lines);
    free(draft->boundary);
    groups_free(&draft->groups);
}
