// The count of cells grows as the size shrinks, with a power that rises from 0, while the geometry
// sets the count, to 2. The power between two trials therefore gives a lower bound for all finer
// meshes.
#include "mesh/gmsh/trials.h"

#include <math.h>
#include <string.h>

#include "base/alloc.h"
#include "base/signals.h"

// Gmsh 4.8 was measured at 700 bytes for a triangle of its default algorithm, Frontal-Delaunay, and
// at 120 to 270 for those of Transfinite surfaces, layers and the Delaunay algorithm.
enum { FRONTAL_DELAUNAY = 6, FRONTAL_BYTES = 600, LEAST_BYTES = 120 };

enum {
    MOST_COARSENING = 1 << 24, // leaves few cells of any mesh whose curves an integer can count
    MOST_STEP = 32,            // in size between two trials, which is a thousand times the cells
    AIMED_CELLS = 4000,        // which take Gmsh under a second
    TELLING_CELLS = 1000,      // with fewer, rounding on the curves hides the power
};

typedef struct {
    double coarsening; // of the cell size
    double cells;      // 0 if Gmsh failed, as it may when curves are drawn with too few sides
    double bytes;      // for each of them, in the mesh that was asked for
    double pieces;     // that RefineMesh would make of each
    char warning[32];  // the start of Gmsh's first
} trial_t;

static void read_counts(const gmsh_job_t *job, trial_t *trial)
{
    char *path = alloc_format("%s/counts.txt", job->folder), line[128] = "";
    FILE *file = fopen(path, "re");
    free(path);
    if (!file)
        return;
    char *at = fgets(line, sizeof line, file);
    fclose(file);
    trial->cells = strtod(line, &at);
    trial->pieces = pow(4, strtod(at, &at));
    const bool is_frontal = strtod(at, &at) == FRONTAL_DELAUNAY && !job->scaling.has_structure;
    trial->bytes = is_frontal && trial->pieces == 1 ? FRONTAL_BYTES : LEAST_BYTES * trial->pieces;
}

// Returns false if the trial did not end within that processor time, or before the real meshing.
static bool run_trial(const gmsh_job_t *real, gmsh_process_t *meshing, double most_seconds,
                      trial_t *trial)
{
    static const char count_cells[] =
        "Printf(\"%.17g %g %g\", Mesh.NbTriangles + Mesh.NbQuadrangles, ressac_splits, "
        "(Mesh.SubdivisionAlgorithm ? 0 : Mesh.Algorithm)) > \"counts.txt\";\n";
    if (signals_caught() || gmsh_process_wait(meshing, 0))
        return false;
    mesh_source_t source = *real->source;
    source.notes = &(notes_t){0};
    source.fault = &(fault_t){0};
    geo_settings_t settings = real->settings;
    settings.size_factor *= trial->coarsening;
    gmsh_job_t job;
    // A script that is not rewritten might save a trial's mesh over one of the user's files.
    bool ended = gmsh_job_open(&job, &source, settings, true) && !job.scaling.has_hidden_script;
    if (ended) {
        char *body = gmsh_job_meshing(&job, false, count_cells);
        gmsh_process_t process = gmsh_job_start(&job, body);
        free(body);
        while (!(ended = gmsh_process_wait(&process, 0.01)) && !gmsh_process_wait(meshing, 0) &&
               gmsh_process_seconds(&process) < most_seconds && !signals_caught()) {
        }
        const gmsh_outcome_t outcome = gmsh_process_end(&process);
        memcpy(trial->warning, outcome.warning, sizeof trial->warning - 1);
        if (ended && !outcome.error[0])
            read_counts(&job, trial);
    }
    gmsh_job_close(&job);
    notes_free(source.notes);
    return ended;
}

static double next_coarsening(const trial_t *last, const trial_t *trial)
{
    const double least_step = trial->cells == last->cells ? 8 : 2;
    const double step = trial->cells > 0 ? sqrt(AIMED_CELLS / trial->cells) : 8;
    return trial->coarsening / fmin(fmax(step, least_step), MOST_STEP);
}

// A script's own sizes are mostly sensible, and starting near them saves several trials.
static bool run_first_trial(const gmsh_job_t *job, gmsh_process_t *meshing, trial_t *trial)
{
    const double patience_seconds = 1;
    *trial = (trial_t){.coarsening = MOST_STEP / job->settings.size_factor};
    if (job->settings.size_factor < 1 && run_trial(job, meshing, patience_seconds, trial))
        return true;
    *trial = (trial_t){.coarsening = MOST_COARSENING / fmin(1, job->settings.size_factor)};
    return run_trial(job, meshing, INFINITY, trial);
}

gmsh_forecast_t gmsh_foresee_excess(const gmsh_job_t *job, gmsh_process_t *meshing)
{
    const double memory = gmsh_process_memory();
    trial_t last = {0}, trial = {0};
    for (bool ran = run_first_trial(job, meshing, &trial); ran;
         ran = trial.coarsening > 2 && run_trial(job, meshing, INFINITY, &trial)) {
        // A warning that goes away may have been of a surface left empty, which would fake growth.
        const bool tells = last.cells > 0 && trial.cells >= TELLING_CELLS &&
                           strcmp(last.warning, trial.warning) == 0;
        const double power =
            tells ? log(trial.cells / last.cells) / log(last.coarsening / trial.coarsening) : 0;
        const double cells = trial.cells * pow(trial.coarsening, fmin(power, 2));
        if (cells * trial.bytes > memory)
            return (gmsh_forecast_t){cells * trial.pieces, cells * trial.bytes};
        if (tells && trial.cells * pow(trial.coarsening, 2) * trial.bytes < memory)
            break;
        const trial_t following = {.coarsening = next_coarsening(&last, &trial)};
        last = trial;
        trial = following;
    }
    return (gmsh_forecast_t){0};
}
