// The surfaces whose flows a run reports: its boundaries, and the [cross_section.NAME] sections.
#pragma once

#include "src/problem/solver.h"

#define CROSS_SECTION_PREFIX "cross_section."

typedef struct {
    point_t from, to;
} segment_t;

// The sides through which one of them counts what leaves this rank's cells: inward through a
// boundary, and from a cross section's left to its right.
typedef struct {
    const char *section; // belongs to the config
    segment_t segment;   // of a cross section
    lidx_t count;
    cell_side_t *sides;
    double *signs; // 1 where what leaves the cell counts as positive, else -1
} crossed_sides_t;

// The problem's boundaries, in their order, and then its cross sections.
typedef struct {
    int count;
    crossed_sides_t *list;
} crossings_t;

// Reads the cross sections, and finds no side yet. Collective.
crossings_t crossings_read(const problem_t *problem, fault_t *fault);

// Finds the sides on the present cells, and refuses a cross section that has none. Collective, and
// all leave the same fault.
void crossings_locate(crossings_t *crossings, const problem_t *problem, fault_t *fault);

void crossings_free(crossings_t *crossings);
