#include "mesh/load.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <strings.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/alloc.h"
#include "mesh/gmsh/reader.h"
#include "mesh/limits.h"
#include "mesh/selafin/reader.h"
#include "mesh/sms.h"

static const char *const script_extensions[] = {".geo", ".geo_unrolled", NULL};
static const char *const selafin_extensions[] = {".slf", ".sel", ".srf", ".ser", NULL};
static const char *const sms_extensions[] = {".2dm", NULL};
static const char *const gmsh_extensions[] = {".msh", NULL};

static bool ends_in(const char *path, const char *const *extensions)
{
    const char *dot = strrchr(path, '.');
    for (; dot && *extensions; extensions++)
        if (strcasecmp(dot, *extensions) == 0)
            return true;
    return false;
}

bool mesh_has_extension(const char *path)
{
    return ends_in(path, gmsh_extensions) || ends_in(path, script_extensions) ||
           ends_in(path, selafin_extensions) || ends_in(path, sms_extensions);
}

bool mesh_is_script(const char *path)
{
    return ends_in(path, script_extensions);
}

// The content decides. Where it is of no known kind, the name picks the reader that says so.
static bool read_any(raw_mesh_t *raw, const mesh_source_t *conditions)
{
    const mesh_source_t *source = &raw->source;
    const bool is_gmsh = source->size > 0 && source->bytes[0] == '$';
    if (conditions || selafin_starts(source) ||
        (!is_gmsh && ends_in(source->path, selafin_extensions)))
        return selafin_read(raw, conditions);
    if (sms_starts(source) || (!is_gmsh && ends_in(source->path, sms_extensions)))
        return sms_read(raw);
    return gmsh_read(raw);
}

bool mesh_build(mesh_source_t source, const char *elevation, const mesh_source_t *conditions,
                mesh_t *mesh)
{
    *mesh = (mesh_t){0};
    raw_mesh_t raw = {.source = source, .elevation_choice = elevation, .groups = groups_create()};
    const bool built = read_any(&raw, conditions) && raw_mesh_assemble(&raw);
    if (built) {
        *mesh = raw.mesh;
        raw.mesh = (mesh_t){0};
    }
    raw_mesh_free(&raw);
    return built;
}

static bool refuse_unreadable(const mesh_source_t *source)
{
    return fault_input(source->fault, source->path, 0, "the mesh cannot be read: %s",
                       strerror(errno));
}

static bool map_bytes(int file, mesh_source_t *source)
{
    struct stat status;
    if (file < 0 || fstat(file, &status) != 0)
        return refuse_unreadable(source);
    if (!S_ISREG(status.st_mode))
        return fault_input(source->fault, source->path, 0, "this is %s; give a Gmsh .msh or .geo",
                           S_ISDIR(status.st_mode) ? "a directory" : "not a regular file");
    if ((double)status.st_size > MESH_MOST_GIGABYTES * 1e9)
        return fault_input(source->fault, source->path, 0,
                           "the file is over the limit of %d GB; use a coarser mesh with "
                           "mesh.refine",
                           MESH_MOST_GIGABYTES);
    if (status.st_size == 0)
        return true;
    const void *bytes = mmap(NULL, (size_t)status.st_size, PROT_READ, MAP_PRIVATE, file, 0);
    if (bytes == MAP_FAILED)
        return refuse_unreadable(source);
    source->bytes = bytes;
    source->size = (size_t)status.st_size;
    return true;
}

// The file is mapped, so that it is not copied and its data sections take no lasting memory. The
// descriptor is closed.
static bool map_file(int file, mesh_source_t *source)
{
    const bool mapped = map_bytes(file, source);
    if (file >= 0)
        close(file);
    return mapped;
}

static bool map_path(mesh_source_t *source)
{
    // A pipe must not hang us.
    return map_file(open(source->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK), source);
}

static void unmap(mesh_source_t *source)
{
    if (source->size > 0)
        munmap((void *)source->bytes, source->size);
    source->bytes = "";
    source->size = 0;
}

// Replaces the text of a script by the mesh that gmsh makes of it.
static bool map_mesh_of_script(mesh_source_t *source, const geo_settings_t *settings)
{
    const int file = gmsh_mesh_script(source, settings);
    unmap(source);
    source->has_lines = false;
    return file >= 0 && map_file(file, source);
}

bool mesh_load(const char *path, mesh_t *mesh, notes_t *notes, fault_t *fault)
{
    return mesh_load_with(path, &(mesh_options_t){.geo.size_factor = 1}, mesh, notes, fault);
}

// TELEMAC's users often give a Selafin geometry file the extension .geo.
static bool map_mesh(mesh_source_t *source, const mesh_options_t *options)
{
    const geo_settings_t *geo = &options->geo;
    if (!map_path(source))
        return false;
    if (!mesh_is_script(source->path) || options->boundaries)
        return true;
    if (!selafin_starts(source))
        return map_mesh_of_script(source, geo);
    return (geo->count == 0 && geo->size_factor == 1) ||
           fault_input(source->fault, source->path, 0,
                       "is a Selafin mesh, not a Gmsh script; remove [geo] and size_factor");
}

bool mesh_load_with(const char *path, const mesh_options_t *options, mesh_t *mesh, notes_t *notes,
                    fault_t *fault)
{
    *mesh = (mesh_t){0};
    mesh_source_t source = {path, "", 0, true, notes, fault};
    mesh_source_t conditions = {options->boundaries, "", 0, true, notes, fault};
    const bool loaded =
        map_mesh(&source, options) && (!conditions.path || map_path(&conditions)) &&
        mesh_build(source, options->elevation, conditions.path ? &conditions : NULL, mesh);
    // The format of the temporary file is of no interest.
    if (loaded && mesh_is_script(path) && source.bytes[0] == '$') {
        free(mesh->reading.lines[0]);
        mesh->reading.lines[0] =
            options->geo.size_factor == 1
                ? alloc_format("Gmsh script")
                : alloc_format("Gmsh script, with its sizes times %g", options->geo.size_factor);
    }
    unmap(&conditions);
    unmap(&source);
    return loaded;
}
