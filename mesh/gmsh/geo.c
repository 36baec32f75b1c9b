// `gmsh FILE -2` would mesh again what the script has meshed and refined, and would save it in the
// script's format. Gmsh is therefore given a second script, the driver, which finishes the work.
#include "mesh/gmsh/geo.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <string.h>
#include <sys/wait.h>

#include "base/alloc.h"
#include "mesh/gmsh/script.h"
#include "mesh/gmsh/trials.h"

static const char constant_mark[] = "ressac constant ";
static const char coarser[] = "raise its sizes or mesh.size_factor, and reach the rest with "
                              "mesh.refine on more nodes";

static gmsh_process_t start_meshing(const gmsh_job_t *job, bool afresh)
{
    static const char save[] =
        "Mesh.Format = 1; Mesh.MshFileVersion = 4.1; Mesh.PartitionSplitMeshFiles = 0;\n"
        "Save \"ressac.msh\";\n";
    const geo_settings_t *settings = &job->settings;
    char *text = NULL, *meshing = gmsh_job_meshing(job, afresh, save);
    size_t size = 0;
    FILE *stream = gmsh_open_text(&text, &size);
    // A later assignment, or one in an included file, would override the case.
    for (int i = 0; i < settings->count; i++)
        fprintf(stream, "If (%s != %.17g)\nError(\"%s%d\"); Exit;\nEndIf\n",
                settings->constants[i].name, settings->constants[i].value, constant_mark, i);
    fputs(meshing, stream);
    fclose(stream);
    const gmsh_process_t process = gmsh_job_start(job, text);
    free(meshing);
    free(text);
    return process;
}

// A mesh that is made within a second needs no forecast.
static gmsh_outcome_t mesh_within_memory(const gmsh_job_t *job, bool afresh)
{
    gmsh_process_t process = start_meshing(job, afresh);
    const gmsh_forecast_t excess =
        gmsh_process_wait(&process, 1) ? (gmsh_forecast_t){0} : gmsh_foresee_excess(job, &process);
    if (excess.cells > 0)
        fault_input(job->source->fault, job->source->path, 0,
                    "at least %.2g cells would take gmsh %.2g GB of memory or more, and it can "
                    "have %.3g GB; %s",
                    excess.cells, excess.bytes / 1e9, gmsh_process_memory() / 1e9, coarser);
    else
        gmsh_process_wait(&process, INFINITY);
    return gmsh_process_end(&process);
}

// An error in a script reads "'path', line 3: what", which is put in the usual form.
static bool quote_error(const gmsh_job_t *job, const char *error)
{
    const mesh_source_t *source = job->source;
    const char *place = error[0] == '\'' ? strstr(error, "', line ") : NULL;
    if (!place)
        return fault_input(source->fault, source->path, 0, "gmsh could not mesh it: %s", error);
    char *what = NULL, *file = alloc_format("%.*s", (int)(place - error - 1), error + 1);
    const long line = strtol(place + strlen("', line "), &what, 10);
    fault_input(source->fault, gmsh_job_original(job, file), line, "gmsh could not read it: %s",
                what + strspn(what, " :"));
    free(file);
    return false;
}

static bool refuse_constant(const gmsh_job_t *job, long index)
{
    const mesh_source_t *source = job->source;
    if (index < 0 || index >= job->settings.count)
        return fault_input(source->fault, source->path, 0, "gmsh could not mesh it");
    const geo_constant_t *constant = &job->settings.constants[index];
    return fault_input(
        source->fault, constant->origin, 0,
        "%s has no constant '%s' that [geo] can set; mind the letter case, assign it "
        "only once and, in an included file, write DefineConstant[%s = ...];",
        source->path, constant->name, constant->name);
}

static bool judge(const gmsh_job_t *job, const gmsh_outcome_t *outcome)
{
    const char *path = job->source->path;
    fault_t *fault = job->source->fault;
    if (!fault_clear(fault))
        return false;
    if (outcome->outgrew || strstr(outcome->error, "bad_alloc") ||
        strstr(outcome->other, "bad_alloc"))
        return fault_input(fault, path, 0,
                           "gmsh outgrew the %.3g GB of memory that it can have; %s",
                           gmsh_process_memory() / 1e9, coarser);
    if (outcome->launch_error == ENOENT)
        return fault_input(fault, path, 0,
                           "a .geo needs the gmsh program, which is not on the PATH; install it "
                           "(apt install gmsh), or give a .msh made elsewhere");
    if (outcome->launch_error != 0)
        return fault_input(fault, path, 0, "gmsh could not be run: %s",
                           strerror(outcome->launch_error));
    if (strncmp(outcome->error, constant_mark, strlen(constant_mark)) == 0)
        return refuse_constant(job, strtol(outcome->error + strlen(constant_mark), NULL, 10));
    if (outcome->error[0])
        return quote_error(job, outcome->error);
    if (WIFSIGNALED(outcome->status))
        return fault_input(fault, path, 0, "gmsh was stopped by a signal (%s); try it alone",
                           strsignal(WTERMSIG(outcome->status)));
    if (WEXITSTATUS(outcome->status) != 0)
        return fault_input(fault, path, 0, "gmsh failed with status %d%s%s",
                           WEXITSTATUS(outcome->status), outcome->other[0] ? ": " : "",
                           outcome->other);
    if (outcome->warning[0])
        notes_add(job->source->notes, "%s: gmsh warns: %s", path, outcome->warning);
    return fault_clear(fault);
}

// -setnumber would define any name. One that the script lacks may be in a file that it includes,
// so Gmsh is asked.
static bool check_names(const gmsh_job_t *job)
{
    const mesh_source_t *source = job->source;
    for (int i = 0; i < job->settings.count; i++) {
        const char *name = job->settings.constants[i].name;
        if (!gmsh_script_allows_name(name))
            return refuse_constant(job, i);
        if (gmsh_script_mentions(source->bytes, source->size, name))
            continue;
        if (!gmsh_script_mentions(source->bytes, source->size, "Include") &&
            !gmsh_script_mentions(source->bytes, source->size, "Merge"))
            return refuse_constant(job, i);
        char *text = alloc_format("If (!Exists(%s))\nError(\"%s%d\");\nEndIf\nExit;\n", name,
                                  constant_mark, i);
        gmsh_job_t without_constants = *job;
        without_constants.settings.count = 0;
        gmsh_process_t process = gmsh_job_start(&without_constants, text);
        gmsh_process_wait(&process, INFINITY);
        const gmsh_outcome_t outcome = gmsh_process_end(&process);
        free(text);
        if (outcome.error[0])
            return judge(job, &outcome);
    }
    return true;
}

static int make_mesh(const gmsh_job_t *job)
{
    gmsh_outcome_t outcome = mesh_within_memory(job, false);
    // Gmsh cannot complete a mesh whose geometry the script went on to change.
    if (fault_clear(job->source->fault) && strstr(outcome.warning, "nodes on the boundary"))
        outcome = mesh_within_memory(job, true);
    if (!judge(job, &outcome))
        return -1;
    char *path = alloc_format("%s/ressac.msh", job->folder);
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    free(path);
    if (file < 0)
        fault_input(job->source->fault, job->source->path, 0,
                    "gmsh ended before it saved the mesh; remove Exit from the files that this one "
                    "includes or merges");
    return file;
}

int gmsh_mesh_script(const mesh_source_t *script, const geo_settings_t *settings)
{
    gmsh_job_t job;
    const bool ready = gmsh_job_open(&job, script, *settings, false) && check_names(&job);
    const int file = ready ? make_mesh(&job) : -1;
    for (int i = 0; i < job.scaling.unscaled.count; i++)
        notes_add(script->notes, "%s", job.scaling.unscaled.lines[i]);
    gmsh_job_close(&job);
    return file;
}
