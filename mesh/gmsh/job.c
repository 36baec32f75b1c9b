#include "mesh/gmsh/job.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/alloc.h"
#include "mesh/gmsh/script.h"

enum { MOST_NESTED = 16, MOST_COPIES = 1000 };

static bool is_scaled(const gmsh_job_t *job)
{
    return job->settings.size_factor != 1 || job->scaling.is_trial;
}

// To be freed. Gmsh can neither take it for an option nor look for it in another folder.
static char *absolute_path(const char *path)
{
    char *here = path[0] == '/' ? NULL : realpath(".", NULL);
    char *whole =
        path[0] == '/' ? alloc_format("%s", path) : alloc_format("%s/%s", here ? here : ".", path);
    free(here);
    return whole;
}

static int folder_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash + 1 - path) : 0;
}

static bool refuse_folder(const char *folder, fault_t *fault)
{
    return fault_set(fault, STATUS_OUTPUT,
                     "%s: gmsh's mesh cannot be written here: %s; set TMPDIR to another folder",
                     folder, strerror(errno));
}

static char *create_folder(fault_t *fault)
{
    const char *chosen = getenv("TMPDIR"), *parent = chosen && chosen[0] ? chosen : "/tmp";
    char *pattern = alloc_format("%s/ressac-XXXXXX", parent);
    char *folder = mkdtemp(pattern) ? absolute_path(pattern) : NULL;
    if (!folder)
        refuse_folder(parent, fault);
    free(pattern);
    return folder;
}

// Writes a file from a pattern that ends in XXXXXX.geo. Returns its path, or frees the pattern.
static char *write_script(char *pattern, const char *text, size_t size)
{
    const int file = mkostemps(pattern, (int)strlen(".geo"), O_CLOEXEC);
    const bool written = file >= 0 && write(file, text, size) == (ssize_t)size;
    if (file >= 0 && close(file) == 0 && written)
        return pattern;
    if (file >= 0)
        unlink(pattern);
    free(pattern);
    return NULL;
}

// The copy goes beside the script if it can, since paths in a script start from its folder. Returns
// the copy's path, which the job owns, or NULL with a fault.
static const char *add_copy(gmsh_job_t *job, const char *original, const char *text, size_t size)
{
    char *whole = absolute_path(original);
    char *copy = write_script(alloc_format("%.*s.ressac-XXXXXX.geo", folder_length(whole), whole),
                              text, size);
    free(whole);
    if (!copy)
        copy = write_script(alloc_format("%s/XXXXXX.geo", job->folder), text, size);
    if (!copy) {
        refuse_folder(job->folder, job->source->fault);
        return NULL;
    }
    RESIZE(job->copies, job->copy_count + 1);
    job->copies[job->copy_count++] = (gmsh_copy_t){alloc_format("%s", original), copy};
    return copy;
}

static void remove_copies(gmsh_job_t *job)
{
    for (; job->copy_count > 0; job->copy_count--) {
        const gmsh_copy_t last = job->copies[job->copy_count - 1];
        unlink(last.copy);
        free(last.copy);
        free(last.original);
    }
}

// A script that is being scaled.
typedef struct {
    gmsh_job_t *job;
    const char *path;
    int depth; // of Include
} includer_t;

static char *scale_text(includer_t *includer, const char *text, size_t *size)
{
    gmsh_scaling_t *scaling = &includer->job->scaling;
    void *outer = scaling->context;
    scaling->context = includer;
    char *scaled = gmsh_scale_script(scaling, includer->path, text, size);
    scaling->context = outer;
    return scaled;
}

// The text of a regular file, to be freed, or NULL.
static char *read_text(const char *path, size_t *size)
{
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    if (!file)
        return NULL;
    char *text = alloc_zeroed((size_t)status.st_size + 1, 1);
    *size = fread(text, 1, (size_t)status.st_size, file);
    fclose(file);
    return text;
}

static char *redirect(void *context, const char *name, bool is_script)
{
    const includer_t *outer = context;
    char *path =
        alloc_format("%.*s%s", name[0] == '/' ? 0 : folder_length(outer->path), outer->path, name);
    includer_t inner = {outer->job, path, outer->depth + 1};
    const bool follows =
        is_script && inner.depth <= MOST_NESTED && outer->job->copy_count < MOST_COPIES;
    size_t size = 0;
    char *text = follows ? read_text(path, &size) : NULL;
    char *scaled = text ? scale_text(&inner, text, &size) : NULL;
    const char *chosen = scaled      ? add_copy(outer->job, path, scaled, size)
                         : is_script ? NULL
                                     : path;
    char *whole = chosen ? absolute_path(chosen) : NULL;
    free(scaled);
    free(text);
    free(path);
    return whole;
}

static bool rewrite(gmsh_job_t *job)
{
    const mesh_source_t *source = job->source;
    size_t size = source->size;
    char *text = gmsh_script_rewrite(source->bytes, &size, &job->settings);
    if (is_scaled(job)) {
        char *scaled =
            scale_text(&(includer_t){job, source->path, 0}, text ? text : source->bytes, &size);
        free(text);
        text = scaled;
    }
    const bool changed = text && (size != source->size || memcmp(text, source->bytes, size) != 0);
    const char *copy = changed ? add_copy(job, source->path, text, size) : NULL;
    free(text);
    free(job->script);
    job->included |= changed;
    job->script = job->included
                      ? absolute_path(copy ? copy : source->path)
                      : alloc_format("%s%s", source->path[0] == '-' ? "./" : "", source->path);
    return fault_clear(source->fault);
}

bool gmsh_job_open(gmsh_job_t *job, const mesh_source_t *source, geo_settings_t settings,
                   bool is_trial)
{
    *job = (gmsh_job_t){
        .source = source,
        .settings = settings,
        .scaling = {.factor = settings.size_factor, .is_trial = is_trial, .redirect = redirect},
        .folder = create_folder(source->fault)};
    char *options = alloc_format("%s.opt", source->path);
    job->included = access(options, F_OK) == 0;
    if (job->included)
        notes_add(source->notes,
                  "%s: is not read; settings that are to shape the mesh belong in the .geo",
                  options);
    free(options);
    if (!job->folder || !rewrite(job))
        return false;
    if (!job->scaling.wants_flexible)
        return true;
    job->scaling.flexible = true;
    remove_copies(job);
    return rewrite(job);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

void gmsh_job_close(gmsh_job_t *job)
{
    enum { OPEN_FOLDERS = 4 };
    remove_copies(job);
    if (job->folder)
        nftw(job->folder, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
    notes_free(&job->scaling.unscaled);
    free(job->copies);
    free(job->script);
    free(job->folder);
}

const char *gmsh_job_original(const gmsh_job_t *job, const char *path)
{
    for (int i = 0; i < job->copy_count; i++)
        if (strcmp(basename(path), basename(job->copies[i].copy)) == 0)
            return job->copies[i].original;
    return strcmp(path, job->script) == 0 ? job->source->path : path;
}

typedef struct {
    int count;
    char **words;
} command_line_t;

// Takes over the word, which is NULL after the last.
static void add_word(command_line_t *line, char *word)
{
    line->words = alloc_resize(line->words, (size_t)line->count + 1, sizeof word);
    line->words[line->count++] = word;
}

static void add_option(command_line_t *line, const char *option, const char *name, char *value)
{
    add_word(line, alloc_format("%s", option));
    if (name)
        add_word(line, alloc_format("%s", name));
    if (value)
        add_word(line, value);
}

static command_line_t command_line_of(const gmsh_job_t *job, const char *driver)
{
    const geo_settings_t *settings = &job->settings;
    command_line_t line = {0};
    add_option(&line, "gmsh", job->included ? NULL : job->script, alloc_format("%s", driver));
    add_option(&line, "-parse_and_exit", NULL, NULL);
    add_option(&line, "-v", "2", NULL);
    if (job->included)
        add_option(&line, "-setstring", "ressac_script", alloc_format("%s", job->script));
    if (is_scaled(job))
        add_option(&line, "-clscale", NULL,
                   alloc_format("%.17g", gmsh_scale_marked_factor(&job->scaling)));
    if (job->scaling.is_trial)
        add_option(&line, "-setnumber", "ressac_splits", alloc_format("0"));
    for (int i = 0; i < settings->count; i++)
        add_option(&line, "-setnumber", settings->constants[i].name,
                   alloc_format("%.17g", settings->constants[i].value));
    add_word(&line, NULL);
    return line;
}

gmsh_process_t gmsh_job_start(const gmsh_job_t *job, const char *body)
{
    char *text = alloc_format("%s%s", job->included ? "Include Str(ressac_script);\n" : "", body);
    char *driver = write_script(alloc_format("%s/XXXXXX.geo", job->folder), text, strlen(text));
    free(text);
    if (!driver) {
        refuse_folder(job->folder, job->source->fault);
        return (gmsh_process_t){0};
    }
    command_line_t line = command_line_of(job, driver);
    const gmsh_process_t process = gmsh_process_start((const char *const *)line.words, job->folder);
    for (int i = 0; i < line.count; i++)
        free(line.words[i]);
    free(line.words);
    free(driver);
    return process;
}

char *gmsh_job_meshing(const gmsh_job_t *job, bool afresh, const char *ending)
{
    // Mesh.CpuTime tells a mesh that the script made from one that it merged in order to mesh it
    // again.
    static const char keep_own_mesh[] =
        "If (Mesh.CpuTime > 0 && Mesh.NbTriangles + Mesh.NbQuadrangles > 0)\n"
        "  Mesh.MeshOnlyEmpty = 1; Mesh.SubdivisionAlgorithm = 0;\n"
        "EndIf\n";
    char *text = NULL;
    size_t size = 0;
    FILE *stream = gmsh_open_text(&text, &size);
    if (is_scaled(job))
        gmsh_scale_options(&job->scaling, stream);
    // Without Exit, Gmsh 4.8 crashes as it cleans up after an Abort in an included file.
    fprintf(stream, "\n%sMesh 2;\n%sExit;\n", afresh ? "Delete Meshes;\n" : keep_own_mesh, ending);
    fclose(stream);
    return text;
}
