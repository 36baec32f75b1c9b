// The $NodeData and $ElementData sections, of which one view may give z.
#include <math.h>
#include <stdio.h>

#include "base/alloc.h"
#include "mesh/gmsh/reader.h"

// The first of the section's strings. The cursor is a copy, so a view that is not wanted may hold
// anything.
static cursor_word_t view_name(cursor_t cursor)
{
    cursor_word(&cursor);
    cursor_field(&cursor);
    return cursor_unquote(cursor_line(&cursor));
}

void gmsh_find_view(gmsh_reader_t *reader, bool on_cells)
{
    raw_mesh_t *raw = reader->raw;
    const cursor_word_t name = view_name(reader->cursor);
    if (!cursor_word_is(name, raw->elevation_choice ? raw->elevation_choice : GMSH_CELL_VIEW)) {
        raw_mesh_pass_over(raw, "view '%s'", cursor_quote(name).text);
        return;
    }
    RESIZE(reader->views, reader->view_count + 1);
    reader->views[reader->view_count++] =
        (gmsh_view_t){reader->cursor.at, on_cells, reader->binary};
    snprintf(raw->elevation_source, sizeof raw->elevation_source, "the %s' view '%s'",
             on_cells ? "cells" : "nodes", cursor_quote(name).text);
}

// Returns how many values follow, and sets `step` to their time step.
static lidx_t read_view_header(cursor_t *cursor, int *step)
{
    enum { LEAST_INTEGERS = 3 };
    for (int left = cursor_count(cursor, 4, 1, "a view's strings"); left > 0; left--) {
        cursor_field(cursor);
        cursor_line(cursor);
    }
    cursor_skip_reals(cursor, cursor_count(cursor, 4, 1, "a view's times"), "a time");
    const int integers = cursor_count(cursor, 4, 1, "a view's integers");
    *step = cursor_int(cursor, "a view's time step");
    const int components = cursor_int(cursor, "a view's number of components");
    const lidx_t count = cursor_count(cursor, 4, 2, "a view's values");
    cursor_skip_reals(cursor, integers - LEAST_INTEGERS, "a view's partition");
    if (components != 1)
        cursor_fail(cursor, cursor->at, "%s has %d components; an elevation has one",
                    cursor->raw->elevation_source, components);
    cursor_line(cursor);
    return count;
}

// `cells` gives each cell by its element's number.
static void read_values(gmsh_reader_t *reader, const gmsh_view_t *view, const index_map_t *cells,
                        lidx_t count)
{
    cursor_t *cursor = &reader->cursor;
    cursor->binary = view->binary;
    for (lidx_t i = 0; i < count && !cursor->failed; i++) {
        const int64_t tag = cursor_integer(cursor, 4, "a value's tag");
        const double value = cursor_real_or_gap(cursor, "a view's value");
        const lidx_t item = view->on_cells ? index_map_find(cells, (uint64_t)tag)
                                           : gmsh_find_node(&reader->nodes, tag);
        if (item != NO_INDEX)
            *(view->on_cells ? &reader->raw->cell_elevations[item]
                             : &reader->raw->mesh.nodes[item].z) = value;
    }
    cursor->binary = false;
}

void gmsh_read_views(gmsh_reader_t *reader)
{
    raw_mesh_t *raw = reader->raw;
    cursor_t *cursor = &reader->cursor;
    const bool on_cells = reader->views[0].on_cells;
    index_map_t cells = {0};
    if (on_cells)
        ALLOC(raw->cell_elevations, raw->mesh.cell_count);
    for (lidx_t cell = 0; on_cells && cell < raw->mesh.cell_count; cell++) {
        index_map_add(&cells, (uint64_t)raw->origins[cell].number, cell);
        raw->cell_elevations[cell] = NAN;
    }
    for (lidx_t node = 0; !on_cells && node < raw->mesh.node_count; node++)
        raw->mesh.nodes[node].z = NAN;
    // A view has a section for each time step and each partition.
    for (int v = 0, first_step = 0; v < reader->view_count && !cursor->failed; v++) {
        int step = 0;
        cursor->at = reader->views[v].start;
        const lidx_t count = read_view_header(cursor, &step);
        first_step = v == 0 ? step : first_step;
        if (reader->views[v].on_cells != on_cells)
            cursor_fail(cursor, reader->views[v].start,
                        "a view on the nodes and one on the cells have the same name; rename one");
        else if (step == first_step)
            read_values(reader, &reader->views[v], &cells, count);
        else
            raw_mesh_pass_over(raw, "that view's later times");
    }
    index_map_free(&cells);
}
