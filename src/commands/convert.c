#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "base/alloc.h"
#include "io/mesh_report.h"
#include "io/msh.h"
#include "io/output_file.h"
#include "mesh/load.h"
#include "src/commands/arguments.h"
#include "src/commands/commands.h"
#include "src/run/console.h"

enum { SOURCE, TARGET, FILE_COUNT };

typedef struct {
    const char *files[FILE_COUNT];
    mesh_options_t options;
    bool quiet;
} conversion_t;

static bool check_target(const conversion_t *conversion, fault_t *fault)
{
    const char *target = conversion->files[TARGET], *dot = strrchr(target, '.');
    if (!dot || strcasecmp(dot, ".msh") != 0)
        return fault_input(fault, target, 0,
                           "ressac convert writes Gmsh's format; give the mesh to read, then a "
                           "name that ends in .msh");
    struct stat from, to;
    if (stat(conversion->files[SOURCE], &from) == 0 && stat(target, &to) == 0 &&
        from.st_dev == to.st_dev && from.st_ino == to.st_ino)
        return fault_input(fault, target, 0, "this is the mesh to read; give another name");
    return true;
}

static bool save(const mesh_t *mesh, const char *path, fault_t *fault)
{
    const char *slash = strrchr(path, '/');
    char *folder = slash ? alloc_format("%.*s", (int)(slash - path), path) : alloc_format(".");
    output_file_t file;
    if ((!folder[0] || output_folder(folder, fault)) &&
        output_open(&file, folder, slash ? slash + 1 : path, fault)) {
        msh_write(mesh, file.stream);
        output_commit(&file, fault);
    }
    free(folder);
    return fault_clear(fault);
}

static void convert(const conversion_t *conversion, fault_t *fault)
{
    const char *source = conversion->files[SOURCE], *target = conversion->files[TARGET];
    mesh_t mesh = {0};
    notes_t notes = {0};
    if (mesh_load_with(source, &conversion->options, &mesh, &notes, fault) &&
        save(&mesh, target, fault)) {
        mesh_description_t description = mesh_describe(&mesh, source, &notes);
        console_notes(&notes, 0);
        if (!conversion->quiet) {
            printf("Wrote %s:\n", target);
            mesh_report_print(&description, stdout);
        }
        mesh_description_free(&description);
    }
    notes_free(&notes);
    mesh_free(&mesh);
}

static void execute(comm_t comm, char *const *words, fault_t *fault)
{
    conversion_t conversion = {.options.geo.size_factor = 1};
    const option_t options[] = {{.name = "--bed", .value = &conversion.options.elevation},
                                {.name = "--boundaries", .value = &conversion.options.boundaries},
                                {.name = "--quiet", .flag = &conversion.quiet},
                                {0}};
    if (arguments_parse_files(command_convert.name, words, options, conversion.files, FILE_COUNT,
                              fault) &&
        comm.rank == 0 && check_target(&conversion, fault))
        convert(&conversion, fault);
    comm_agree(&comm, fault);
}

const command_t command_convert = {
    .name = "convert",
    .purpose = "turn a Selafin or SMS 2DM mesh into a Gmsh one",
    .help = "usage: ressac convert MESH MESH.msh [options]\n"
            "\n"
            "Writes a Selafin (.slf) or SMS (.2dm) mesh, or the mesh of a .geo, in Gmsh's format,\n"
            "with the bed as its z.\n"
            "\n"
            "  --bed NAME             what z is read from: a Selafin variable (default: BOTTOM or\n"
            "                         FOND), a Gmsh view, nodes, cells, or none\n"
            "  --boundaries FILE.cli  TELEMAC's boundary conditions file, which gives a Selafin\n"
            "                         mesh the boundaries wall, telemac_1, telemac_2 and so on\n"
            "  --quiet                print notices and errors only\n",
    .execute = execute,
};
