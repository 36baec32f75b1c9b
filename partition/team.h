// The ranks of a run, and the things that they work out together. Every function is collective.
#pragma once

#include <mpi.h>

#include "base/fault.h"
#include "base/sum.h"

typedef struct {
    MPI_Comm comm;
    int rank, size;
} team_t;

team_t team_of(MPI_Comm comm);

// Gives every rank the same fault: of those recorded, the one of lowest precedence, then of lowest
// rank. Returns whether there is none.
bool team_agree(const team_t *team, fault_t *fault);

// Each replaces its values by the result over all ranks.
void team_sum(const team_t *team, sum_t *sums, int count);
void team_count(const team_t *team, gidx_t *counts, int count);
void team_min(const team_t *team, double *values, int count);
void team_max(const team_t *team, double *values, int count);
