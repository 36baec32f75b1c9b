// A mesh as its file lists it, and the steps that make a valid mesh of it.
#pragma once

#include "base/fault.h"
#include "base/notes.h"
#include "mesh/groups.h"

// A file's content, and where to report on it.
typedef struct {
    const char *path;
    const char *bytes;
    size_t size;
    bool has_lines; // that a user can look up: not so in a binary or a temporary file
    notes_t *notes;
    fault_t *fault;
} mesh_source_t;

// Where a cell comes from.
typedef struct {
    int64_t number;
    const char *record;
} raw_mesh_origin_t;

typedef struct {
    lidx_t nodes[2];
    int label;
} raw_mesh_line_t;

typedef struct {
    mesh_source_t source;
    const char *elevation_choice; // as mesh_options_t's `elevation`
    mesh_t mesh; // at first only nodes, corners and cell labels, which are those of `groups`
    raw_mesh_origin_t *origins;
    lidx_t line_count, line_room;
    raw_mesh_line_t *lines; // the line elements that are in a group
    groups_t groups;
    double *cell_elevations;   // NULL unless z is read from the cells
    char elevation_source[96]; // what z is read from: "the variable BOTTOM"
    notes_t passed_over;       // the parts of the file that are not read
    lidx_t boundary_count;     // once the cells are connected
    mesh_side_t *boundary;
} raw_mesh_t;

// Makes room for `count` more cells, for raw_mesh_add_cell. A triangle's last corner is NO_INDEX.
void raw_mesh_reserve_cells(raw_mesh_t *raw, lidx_t count);

static inline void raw_mesh_add_cell(raw_mesh_t *raw, const lidx_t corners[MESH_SIDES], int label,
                                     raw_mesh_origin_t origin)
{
    const lidx_t cell = raw->mesh.cell_count++;
    for (int k = 0; k < MESH_SIDES; k++)
        raw->mesh.corners[cell][k] = corners[k];
    raw->mesh.cell_labels[cell] = label;
    raw->origins[cell] = origin;
}

// A line that is in no group is not kept.
void raw_mesh_add_line(raw_mesh_t *raw, lidx_t from, lidx_t to, int label);

// Names a part of the file that is not read. Only the first few parts are kept.
enum { RAW_MESH_MOST_PASSED_OVER = 12 };
PRINTF_LIKE(2) void raw_mesh_pass_over(raw_mesh_t *raw, const char *format, ...);

// Whether the user chose that source of z, in any letter case.
bool raw_mesh_elevation_is(const raw_mesh_t *raw, const char *name);

// The line of a byte of the source, or 0 if it has no lines or `at` is NULL.
long raw_mesh_line_of(const raw_mesh_t *raw, const char *at);

// "element 12 at (0.5, 3)", for messages.
typedef struct {
    char text[96];
} raw_mesh_title_t;

raw_mesh_title_t raw_mesh_title(const raw_mesh_t *raw, lidx_t cell);

// Records bad input at the cell's line, as its title followed by the message. Returns false.
PRINTF_LIKE(3) bool raw_mesh_refuse(const raw_mesh_t *raw, lidx_t cell, const char *format, ...);

void raw_mesh_free(raw_mesh_t *raw);

// Runs all the steps, after which `raw->mesh` is as mesh_load promises.
bool raw_mesh_assemble(raw_mesh_t *raw);

// Refuses elevations with gaps. A source that is one whole gap leaves z at 0, with a note.
bool raw_mesh_check_elevations(raw_mesh_t *raw);

// Says where z came from, and puts the cells' elevations in the labels of a connected mesh.
bool raw_mesh_install_elevations(raw_mesh_t *raw);

// Turns every cell anticlockwise, and refuses one that is flat or crosses itself.
bool raw_mesh_orient(raw_mesh_t *raw);

// Keeps the first of the cells that have the same corners, in the groups of them all. Returns
// whether there were any.
bool raw_mesh_merge_repeats(raw_mesh_t *raw);

// Refuses connected cells that overlap without sharing an edge, and notes hanging nodes.
bool raw_mesh_check_overlap(const raw_mesh_t *raw);

// The same checks for a connected mesh whose nodes have moved; NO_INDEX if it passes. A cell that
// has turned clockwise is invalid, and the second check needs valid cells.
lidx_t mesh_first_invalid_cell(const mesh_t *mesh);
lidx_t mesh_first_overlapping_cell(const mesh_t *mesh);
