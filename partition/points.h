// Numbers the nodes of a distributed mesh in the order in which its rows of cells first use them.
// Nodes at one place have one number, so the numbers do not depend on the cells' owners.
#pragma once

#include "partition/domain.h"

typedef struct {
    gidx_t *of_node; // meaningless for a node that ghosts alone use; to be freed
    gidx_t first;    // how many points the rows before this rank's block use
} point_numbers_t;

// `rows` is by owned cell: see rows.h. A block has blocks_width rows. Collective.
point_numbers_t points_number(const domain_t *domain, const gidx_t *rows);
