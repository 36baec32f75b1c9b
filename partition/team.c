#include "partition/team.h"

team_t team_of(MPI_Comm comm)
{
    team_t team = {.comm = comm};
    MPI_Comm_rank(comm, &team.rank);
    MPI_Comm_size(comm, &team.size);
    return team;
}

bool team_agree(const team_t *team, fault_t *fault)
{
    const bool faulty = !fault_clear(fault);
    // The second word is 0 only if some rank has a fault, whatever its precedence.
    gidx_t lowest[2] = {faulty ? fault->precedence : INT64_MAX, !faulty};
    MPI_Allreduce(MPI_IN_PLACE, lowest, 2, MPI_INT64_T, MPI_MIN, team->comm);
    if (lowest[1])
        return true;

    int speaker = faulty && fault->precedence == lowest[0] ? team->rank : team->size;
    MPI_Allreduce(MPI_IN_PLACE, &speaker, 1, MPI_INT, MPI_MIN, team->comm);
    MPI_Bcast(fault, sizeof *fault, MPI_BYTE, speaker, team->comm);
    return false;
}

void team_sum(const team_t *team, sum_t *sums, int count)
{
    const int words = (int)(sizeof(sum_t) / sizeof(int64_t));
    for (int i = 0; i < count; i++)
        sum_carry(&sums[i]);
    MPI_Allreduce(MPI_IN_PLACE, sums, count * words, MPI_INT64_T, MPI_SUM, team->comm);
    for (int i = 0; i < count; i++)
        sum_carry(&sums[i]);
}

void team_count(const team_t *team, gidx_t *counts, int count)
{
    MPI_Allreduce(MPI_IN_PLACE, counts, count, MPI_INT64_T, MPI_SUM, team->comm);
}

void team_min(const team_t *team, double *values, int count)
{
    MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_MIN, team->comm);
}

void team_max(const team_t *team, double *values, int count)
{
    MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_MAX, team->comm);
}
