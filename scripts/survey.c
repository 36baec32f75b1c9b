// Does rank 0's work for a run on many ranks, without starting them, and measures it and the halos.
//
//     survey MESH RANKS REFINE
#include <math.h>
#include <stdio.h>
#include <sys/resource.h>
#include <time.h>

#include "base/alloc.h"
#include "mesh/extract.h"
#include "mesh/load.h"
#include "mesh/refine.h"
#include "partition/hilbert.h"
#include "partition/owners.h"

enum { MOST_LAYERS = 2 };

static void report_cost(const char *stage)
{
    struct rusage usage = {0};
    getrusage(RUSAGE_SELF, &usage);
    printf("after %-12s %6.1f CPU seconds, peak %5.2f GB\n", stage,
           (double)clock() / CLOCKS_PER_SEC, 1024e-9 * (double)usage.ru_maxrss);
}

// Each rank's cells, from starts[rank] to starts[rank + 1].
static lidx_t *group_by_owner(const lidx_t *order, const int *owners, lidx_t count, int ranks,
                              lidx_t *starts)
{
    lidx_t *cells = alloc_zeroed((size_t)count, sizeof *cells);
    for (lidx_t cell = 0; cell < count; cell++)
        starts[owners[cell]]++;
    for (int rank = 0; rank < ranks; rank++)
        starts[rank + 1] += starts[rank];
    for (lidx_t i = count - 1; i >= 0; i--)
        cells[--starts[owners[order[i]]]] = order[i];
    return cells;
}

static void survey(const mesh_t *mesh, const lidx_t *order, const int *owners, int ranks)
{
    lidx_t *starts = alloc_zeroed((size_t)ranks + 1, sizeof *starts);
    lidx_t *cells = group_by_owner(order, owners, mesh->cell_count, ranks, starts);
    int *last_seen_by = alloc_zeroed((size_t)ranks, sizeof *last_seen_by);
    extractor_t *extractor = extract_open(mesh, false);
    for (int layers = 1, visit = 1; layers <= MOST_LAYERS; layers++) {
        double sums[3] = {0}, most[3] = {0};
        for (int rank = 0; rank < ranks; rank++, visit++) {
            const lidx_t owned = starts[rank + 1] - starts[rank];
            lidx_t found = 0, peers = 0;
            lidx_t *ghosts =
                extract_surroundings(extractor, cells + starts[rank], owned, layers, &found);
            for (lidx_t i = 0; i < found; i++) {
                peers += last_seen_by[owners[ghosts[i]]] != visit;
                last_seen_by[owners[ghosts[i]]] = visit;
            }
            free(ghosts);
            const double counts[3] = {owned, found, peers};
            for (int i = 0; i < 3; i++) {
                sums[i] += counts[i];
                most[i] = fmax(most[i], counts[i]);
            }
        }
        printf("%d layer(s), mean and most: cells %.0f %.0f, ghosts %.0f %.0f, peers %.1f %.0f\n",
               layers, sums[0] / ranks, most[0], sums[1] / ranks, most[1], sums[2] / ranks,
               most[2]);
    }
    extract_close(extractor);
    free(last_seen_by);
    free(cells);
    free(starts);
}

int main(int argc, char **argv)
{
    const int ranks = argc == 4 ? (int)strtol(argv[2], NULL, 10) : 0;
    mesh_t mesh = {0};
    notes_t notes = {0};
    fault_t fault = {0};
    if (ranks < 1 || !mesh_load(argv[1], &mesh, &notes, &fault)) {
        fprintf(stderr, "%s\n", ranks < 1 ? "usage: survey MESH RANKS REFINE" : fault.message);
        return STATUS_BAD_INPUT;
    }
    for (long level = strtol(argv[3], NULL, 10); level > 0; level--) {
        const mesh_t fine = refine_mesh(&mesh);
        mesh_free(&mesh);
        mesh = fine;
    }
    printf("%d cells on %d ranks\n", mesh.cell_count, ranks);
    report_cost("refining");
    lidx_t *order = hilbert_order(&mesh, mesh.cell_count);
    int *owners = alloc_zeroed((size_t)mesh.cell_count, sizeof *owners);
    if (owners_choose(&mesh, order, ranks, 1, owners, &fault)) {
        report_cost("partitioning");
        survey(&mesh, order, owners, ranks);
    } else {
        fprintf(stderr, "%s\n", fault.message);
    }
    free(owners);
    free(order);
    notes_free(&notes);
    mesh_free(&mesh);
    return (int)fault.status;
}
