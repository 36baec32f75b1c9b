#include "src/run/kept_mesh.h"

#include <string.h>
#include <sys/stat.h>

#include "base/alloc.h"
#include "base/sha256.h"
#include "io/msh.h"
#include "io/output_file.h"
#include "src/run/restart.h"

static const char file_name[] = "mesh_as_run.msh";

static FILE *open_text(char **text, size_t *size)
{
    FILE *stream = open_memstream(text, size);
    if (!stream)
        alloc_exhausted(1, BUFSIZ);
    return stream;
}

// The section that ends the file, and says what it was made from. To be freed.
static char *stamp_of(const char *path, const mesh_options_t *options)
{
    const geo_settings_t *settings = &options->geo;
    char *stamp = NULL;
    size_t size = 0;
    FILE *stream = open_text(&stamp, &size);
    fprintf(stream, "$Comments\nscript with SHA-256 %s\nsize factor %.17g\n",
            sha256_of_file(path).digits, settings->size_factor);
    for (int i = 0; i < settings->count; i++)
        fprintf(stream, "constant %s = %.17g\n", settings->constants[i].name,
                settings->constants[i].value);
    if (options->elevation)
        fprintf(stream, "elevation %s\n", options->elevation);
    fputs("$EndComments\n", stream);
    fclose(stream);
    return stamp;
}

static bool ends_with(const char *path, const char *stamp)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        return false;
    bool same = fseek(file, -(long)strlen(stamp), SEEK_END) == 0;
    for (const char *c = stamp; same && *c; c++)
        same = fgetc(file) == (unsigned char)*c;
    fclose(file);
    return same;
}

static bool reads_other_files(const char *path)
{
    FILE *file = fopen(path, "r");
    if (!file)
        return false;
    char *line = NULL;
    size_t room = 0;
    bool reads = false;
    while (!reads && getline(&line, &room, file) > 0)
        reads = strstr(line, "Include") || strstr(line, "Merge") || strstr(line, "FromFile");
    free(line);
    fclose(file);
    return reads;
}

static bool is_same_file(const char *one, const char *other)
{
    struct stat a, b;
    return stat(one, &a) == 0 && stat(other, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

bool kept_mesh_load(kept_mesh_t *kept, const char *path, const mesh_options_t *options,
                    const char *folder, bool restart, mesh_t *mesh, notes_t *notes, fault_t *fault)
{
    char *copy = alloc_format("%s/%s", folder, file_name);
    char *stamp = mesh_is_script(path) ? stamp_of(path, options) : NULL;
    // A study learns only later whether it restarts, and must notice a change in any input.
    const bool reused =
        stamp && ends_with(copy, stamp) &&
        (restart || (output_exists(folder, RESTART_FILE) && !reads_other_files(path)));
    kept->in_use = reused || is_same_file(path, copy);
    if (reused) {
        mesh_load(copy, mesh, notes, fault);
        if (reads_other_files(path))
            notes_add(notes,
                      "%s: the run continues on this mesh, whatever has changed in the files that "
                      "%s reads",
                      copy, path);
    } else if (mesh_load_with(path, options, mesh, notes, fault) && stamp) {
        FILE *stream = open_text(&kept->text, &kept->size);
        msh_write(mesh, stream);
        fputs(stamp, stream);
        if (fclose(stream) != 0)
            alloc_exhausted(1, kept->size);
    }
    free(stamp);
    free(copy);
    return fault_clear(fault);
}

void kept_mesh_save(kept_mesh_t *kept, const char *folder, fault_t *fault)
{
    output_file_t file;
    if (kept->text && output_open(&file, folder, file_name, fault)) {
        fwrite(kept->text, 1, kept->size, file.stream);
        output_commit(&file, fault);
    } else if (!kept->text && !kept->in_use) {
        output_remove(folder, file_name);
    }
    kept_mesh_free(kept);
}

void kept_mesh_sync(const char *folder, fault_t *fault)
{
    output_sync_in(folder, file_name, fault);
}

void kept_mesh_free(kept_mesh_t *kept)
{
    free(kept->text);
    kept->text = NULL;
}
