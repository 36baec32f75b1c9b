#include "src/study/inputs.h"

#include <string.h>
#include <zlib.h>

#include "base/alloc.h"
#include "io/config_compare.h"
#include "mesh/groups.h"
#include "src/problem/transfer.h"

// Two unrelated checks of 32 bits each.
typedef struct {
    uLong crc, adler;
} hash_t;

static void add_bytes(hash_t *hash, const void *bytes, size_t size)
{
    hash->crc = crc32_z(hash->crc, bytes, size);
    hash->adler = adler32_z(hash->adler, bytes, size);
}

static void add_text(hash_t *hash, const char *text)
{
    add_bytes(hash, text, strlen(text) + 1);
}

static void add_file(const char *path, void *hash)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        return;
    char buffer[1 << 16];
    for (size_t size = 0; (size = fread(buffer, 1, sizeof buffer, file)) > 0;)
        add_bytes(hash, buffer, size);
    fclose(file);
}

static void add_case(hash_t *hash, const config_t *config)
{
    static const char walltime[] = "walltime = ";
    char *text = config_as_text(config), *rest = NULL;
    bool in_time = false;
    for (char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
        if (line[0] == '[')
            in_time = strcmp(line, "[time]") == 0;
        if (!in_time || strncmp(line, walltime, strlen(walltime)) != 0)
            add_text(hash, line);
    }
    free(text);
    config_visit_files(config, add_file, hash);
}

// A .geo file may include others, so the mesh counts for itself, with its groups.
static void add_mesh(hash_t *hash, const domain_t *domain)
{
    const mesh_t *mesh = &domain->mesh;
    double *codes = groups_label_codes(&mesh->labels);
    double *values = alloc_zeroed((size_t)domain->owned, sizeof *values);
    for (int side = -1; side < MESH_SIDES; side++) {
        for (lidx_t cell = 0; cell < domain->owned; cell++) {
            const lidx_t other = side < 0 ? 0 : mesh->neighbours[cell][side];
            values[cell] = side < 0                  ? codes[mesh->cell_labels[cell]]
                           : mesh_is_boundary(other) ? codes[mesh_boundary_label(other)]
                                                     : -1;
        }
        const uint64_t sum = domain_checksum(domain, (const double *const[]){values}, 1);
        add_bytes(hash, &sum, sizeof sum);
    }
    free(values);
    free(codes);
    add_bytes(hash, &domain->fingerprint, sizeof domain->fingerprint);
}

// It may come from another run's folder.
static void add_initial_state(hash_t *hash, const run_t *run)
{
    const saved_t saved = run->solver->methods->saved(run->solver);
    for (int a = 0; a < SOLVER_SAVED && saved.arrays[a].name; a++)
        if (saved.arrays[a].is_state) {
            const uint64_t sum = domain_checksum(
                &run->problem.domain, (const double *const[]){saved.arrays[a].values}, 1);
            add_bytes(hash, &sum, sizeof sum);
        }
}

uint64_t inputs_hash(const run_t *run)
{
    hash_t hash = {0, 1};
    add_mesh(&hash, &run->problem.domain);
    if (config_has(run->problem.config, "initial", transfer_keys->name))
        add_initial_state(&hash, run);
    if (run->comm.rank == 0) {
        add_text(&hash, RESSAC_VERSION);
        add_file("/proc/self/exe", &hash);
        add_case(&hash, run->problem.config);
        for (int i = 0; i < run->request.petsc_option_count; i++)
            add_text(&hash, run->request.petsc_options[i]);
    }
    uint64_t value = (uint64_t)hash.crc << 32 | hash.adler;
    MPI_Bcast(&value, 1, MPI_UINT64_T, 0, run->comm.mpi);
    return value;
}
