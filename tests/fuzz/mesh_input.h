// What the targets for meshes share: whatever is accepted has sound cells and adjacency, and can be
// described.
#pragma once

#include <math.h>

#include "mesh/connect.h"
#include "mesh/describe.h"
#include "mesh/geometry.h"
#include "mesh/load.h"
#include "tests/fuzz/text_input.h"

static inline void check_side(const mesh_t *mesh, mesh_side_t side)
{
    const mesh_side_t back = {mesh->neighbours[side.cell][side.side],
                              mesh->facing[side.cell][side.side]};
    if (mesh_is_boundary(back.cell)) {
        require(mesh_boundary_label(back.cell) < mesh->labels.label_count, "labels exist");
        return;
    }
    require(back.cell >= 0 && mesh->neighbours[back.cell][back.side] == side.cell &&
                mesh_side_node(mesh, back, 0) == mesh_side_node(mesh, side, 1),
            "neighbours face each other");
}

static inline void check_mesh(const mesh_t *mesh, notes_t *notes)
{
    for (lidx_t cell = 0; cell < mesh->cell_count; cell++) {
        require(geometry_area(mesh, cell) > 0, "cells are anticlockwise");
        require(isfinite(geometry_centroid(mesh, cell).z), "cells have an elevation");
        for (int k = 0; k < mesh_corner_count(mesh, cell); k++)
            check_side(mesh, (mesh_side_t){cell, k});
    }
    mesh_description_t description = mesh_describe(mesh, "input", notes);
    const point_t low = description.low, high = description.high;
    require(description.area <= 1.5 * (high.x - low.x) * (high.y - low.y), "cells fit their box");
    require(description.quality.span.min > 0 && isfinite(description.quality.max_aspect_ratio),
            "every cell allows a time step");
    for (int b = 0; b < description.boundary_count; b++)
        require(description.boundaries[b].count > 0, "every boundary has edges");
    mesh_description_free(&description);
}

static inline void try_mesh(const char *name, const uint8_t *data, size_t size,
                            const char *elevation, const mesh_source_t *conditions, fault_t *fault)
{
    mesh_t mesh;
    notes_t notes = {0};
    const mesh_source_t source = {name, (const char *)data, size, true, &notes, fault};
    const bool parsed = mesh_build(source, elevation, conditions, &mesh);
    require(parsed == fault_clear(fault), "reading fails exactly when it says why");
    if (parsed)
        check_mesh(&mesh, &notes);
    mesh_free(&mesh);
    notes_free(&notes);
}
