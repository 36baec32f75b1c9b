// Detects a start by another MPI's launcher, which makes N copies of a one-rank job.
#pragma once

#include "partition/team.h"

// Refuses such a start. The copies cannot talk, so the fault has a message in the first alone.
bool launcher_check(const team_t *team, fault_t *fault);
