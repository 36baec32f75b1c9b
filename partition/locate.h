// Finds the cells that hold given points.
#pragma once

#include "partition/domain.h"

enum { LOCATE_OUTSIDE = -1, LOCATE_ELSEWHERE = -2 };

// For each point, the owned cell that holds it, or one of the codes above. A point on an edge goes
// to the cell of lowest id, whatever the rank count. To be freed. Collective.
lidx_t *locate_points(const domain_t *domain, const vector_t *points, int count);
