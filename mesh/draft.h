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
} draft_origin_t;

typedef struct {
    lidx_t nodes[2];
    int label;
} draft_line_t;

typedef struct {
    mesh_source_t source;
    mesh_t mesh; // at first only nodes, corners and cell labels, which are those of `groups`
    draft_origin_t *origins;
    lidx_t line_count;
    draft_line_t *lines; // the line elements that are in a group
    groups_t groups;
    lidx_t boundary_count; // once the cells are connected
    mesh_side_t *boundary;
} draft_t;

// The line of a byte of the source, or 0 if it has no lines or `at` is NULL.
long draft_line_of(const draft_t *draft, const char *at);

// "element 12 at (0.5, 3)", for messages.
typedef struct {
    char text[96];
} draft_title_t;

draft_title_t draft_title(const draft_t *draft, lidx_t cell);

// Records bad input at the cell's line, as its title followed by the message. Returns false.
PRINTF_LIKE(3) bool draft_refuse(const draft_t *draft, lidx_t cell, const char *format, ...);

void draft_free(draft_t *draft);

// Runs all the steps, after which `draft->mesh` is as mesh_load promises.
bool draft_assemble(draft_t *draft);

// Turns every cell anticlockwise, and refuses one that is flat or crosses itself.
bool draft_orient(draft_t *draft);

// Keeps the first of the cells that have the same corners, in the groups of them all. Returns
// whether there were any.
bool draft_merge_repeats(draft_t *draft);

// Refuses connected cells that overlap without sharing an edge, and notes hanging nodes.
bool draft_check_overlap(const draft_t *draft);
