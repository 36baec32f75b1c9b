#include "src/run/case_mesh.h"

#include <string.h>

#include "base/alloc.h"
#include "io/input.h"
#include "mesh/flaws.h"
#include "mesh/load.h"
#include "mesh/periodic.h"
#include "mesh/rectangle.h"
#include "mesh/refine.h"
#include "src/run/capacity.h"
#include "src/run/grid_map.h"

enum { MOST_REFINEMENTS = 20 };

enum {
    FILE_NAME,
    REFINE,
    CRS,
    ELEVATION,
    SIZE_FACTOR,
    CELLS,
    X,
    Y,
    SHAPE,
    MAP_X,
    MAP_Y,
    KEY_COUNT
};
static const config_key_t mesh_keys[] = {
    [FILE_NAME] = {.name = "file"},
    [REFINE] = {.name = "refine", .fallback = "0"},
    [CRS] = {.name = "crs"},
    [ELEVATION] = {.name = "elevation"},
    [SIZE_FACTOR] = {.name = "size_factor", .fallback = "1", .range = RANGE_POSITIVE},
    [CELLS] = {.name = "cells"},
    [X] = {.name = "x", .unit = "m"},
    [Y] = {.name = "y", .unit = "m"},
    [SHAPE] = {.name = "shape", .fallback = "quad"},
    [MAP_X] = {.name = "map_x", .unit = "m"},
    [MAP_Y] = {.name = "map_y", .unit = "m"},
    {0},
};
static const config_key_t unit_width_key = {.name = "y", .fallback = "0 1", .unit = "m"};
static const char *const shapes[] = {"quad", "triangle", "crossed", NULL};

enum { TYPE, PARTNER };
static const config_key_t periodic_keys[] = {
    [TYPE] = {.name = "type"}, [PARTNER] = {.name = "partner"}, {0}};
static const char boundary_prefix[] = "boundary.";

typedef struct {
    const char *path; // NULL for a rectangle
    rectangle_t rectangle;
    grid_map_t map;
    mesh_options_t options;
    int refine;
} mesh_recipe_t;

static bool is_override(const config_t *config, int key)
{
    return strncmp(config_origin(config, "mesh", mesh_keys[key].name), "--set", 5) == 0;
}

// `--set mesh.file` replaces a case's rectangle, and `--set mesh.cells` its file.
static void keep_one_source(config_t *config, fault_t *fault)
{
    if (!config_has(config, "mesh", "file") || !config_has(config, "mesh", "cells"))
        return;
    if (is_override(config, FILE_NAME) == is_override(config, CELLS)) {
        config_refuse(config, "mesh", "cells", fault,
                      "[mesh] has both a file and the cells of a rectangle; keep one of the two");
    } else if (is_override(config, CELLS)) {
        config_override(config, "mesh.file=", fault);
    } else {
        for (int key = CELLS; key < KEY_COUNT; key++) {
            char *removal = alloc_format("mesh.%s=", mesh_keys[key].name);
            if (config_has(config, "mesh", mesh_keys[key].name))
                config_override(config, removal, fault);
            free(removal);
        }
    }
}

static void read_span(config_t *config, const config_key_t *key, double count, double span[2],
                      fault_t *fault)
{
    config_numbers(config, "mesh", key, span, 2, 2, fault);
    const double step = (span[1] - span[0]) / count;
    if (!(span[0] < span[1]))
        config_refuse(config, "mesh", key->name, fault,
                      "%s = %g %g is empty; give the lower end first, then the higher", key->name,
                      span[0], span[1]);
    else if (!(step > 1e-13 * fmax(fabs(span[0]), fabs(span[1])) && step > 1e-100 && step < 1e100))
        config_refuse(config, "mesh", key->name, fault,
                      "cells of size %g at %s = %g are beyond double precision; change the origin "
                      "or the unit",
                      step, key->name, span[0]);
}

static void read_rectangle(rectangle_t *rectangle, config_t *config, const capacity_t *capacity,
                           fault_t *fault)
{
    double cells[2] = {1, 1};
    const bool flat = config_numbers(config, "mesh", &mesh_keys[CELLS], cells, 1, 2, fault) == 1;
    for (int axis = 0; axis < 2; axis++)
        if (cells[axis] < 1 || cells[axis] != floor(cells[axis]))
            config_refuse(config, "mesh", "cells", fault,
                          "cells has the count %g; give one or two whole numbers from 1 up",
                          cells[axis]);
    read_span(config, &mesh_keys[X], cells[0], rectangle->x, fault);
    read_span(config, flat ? &unit_width_key : &mesh_keys[Y], cells[1], rectangle->y, fault);
    if (!flat)
        rectangle->shape = config_choice(config, "mesh", &mesh_keys[SHAPE], shapes, fault);
    const double count = cells[0] * cells[1] * (rectangle->shape == RECTANGLE_QUAD ? 1 : 2);
    if (fault_clear(fault) && capacity_holds_whole(capacity, count, config, "cells", fault)) {
        rectangle->columns = (lidx_t)cells[0];
        rectangle->rows = flat ? 0 : (lidx_t)cells[1];
    }
}

static geo_settings_t read_geo(config_t *config, fault_t *fault)
{
    geo_settings_t geo = {.size_factor =
                              config_number(config, "mesh", &mesh_keys[SIZE_FACTOR], fault)};
    for (const char *name = NULL; (name = config_key_name(config, "geo", geo.count)); geo.count++) {
        const config_key_t *key = &(const config_key_t){.name = name};
        RESIZE(geo.constants, geo.count + 1);
        geo.constants[geo.count] = (geo_constant_t){name, config_number(config, "geo", key, fault),
                                                    config_origin(config, "geo", name)};
    }
    return geo;
}

static mesh_recipe_t read_source(config_t *config, const capacity_t *capacity, fault_t *fault)
{
    mesh_recipe_t source = {.options.geo.size_factor = 1};
    CONFIG_EXPECT(config, "mesh", fault, mesh_keys);
    keep_one_source(config, fault);
    if (config_has(config, "mesh", "file"))
        source.path = config_file(config, "mesh", &mesh_keys[FILE_NAME], fault);
    else if (config_has(config, "mesh", "cells"))
        read_rectangle(&source.rectangle, config, capacity, fault);
    else
        config_refuse(config, "mesh", NULL, fault,
                      "the case has no mesh; in [mesh] give file, or x, y and cells");
    if (!source.path && fault_clear(fault))
        source.map = grid_map_read(config, &mesh_keys[MAP_X], source.rectangle.rows ? 2 : 1, fault);
    if (source.path && mesh_is_script(source.path))
        source.options.geo = read_geo(config, fault);
    if (source.path && config_has(config, "mesh", mesh_keys[ELEVATION].name))
        source.options.elevation = config_text(config, "mesh", &mesh_keys[ELEVATION], fault);
    source.refine =
        (int)config_integer(config, "mesh", &mesh_keys[REFINE], 0, MOST_REFINEMENTS, fault);
    return source;
}

static void free_source(mesh_recipe_t *source)
{
    grid_map_free(&source->map);
    free(source->options.geo.constants);
}

static void read_crs(config_t *config, crs_t *crs, fault_t *fault)
{
    const char *name = mesh_keys[CRS].name;
    if (config_has(config, "mesh", name) && input_read_crs(config, "mesh", crs, fault) &&
        crs->geographic)
        config_refuse(config, "mesh", name, fault,
                      "%s is in degrees, and a mesh must be in metres; project it, as to UTM",
                      crs->title.text);
}

static int group_of(const config_t *config, const mesh_t *mesh, const char *section, fault_t *fault)
{
    return problem_find_group(config, &mesh->labels, 1, section + strlen(boundary_prefix), section,
                              NULL, fault);
}

// Joins the section's boundary to its partner, unless the partner's own section has.
static void join_pair(config_t *config, mesh_t *mesh, const char *section, int *partners,
                      fault_t *fault)
{
    const config_key_t *key = &periodic_keys[PARTNER];
    const int group = group_of(config, mesh, section, fault);
    const char *name = config_text(config, section, key, fault);
    const int partner =
        problem_find_group(config, &mesh->labels, 1, name, section, key->name, fault);
    if (!fault_clear(fault) || partners[group] == partner)
        return;
    if (group == partner)
        config_refuse(config, section, key->name, fault,
                      "\"%s\" cannot be its own partner; name the boundary opposite", name);
    else if (partners[group] != NO_INDEX || partners[partner] != NO_INDEX)
        config_refuse(config, section, key->name, fault,
                      "[%s] or its partner \"%s\" is already joined to another boundary; periodic "
                      "boundaries go in pairs",
                      section, name);
    else
        periodic_join(mesh, group, partner, config_origin(config, section, key->name), fault);
    partners[group] = partner;
    partners[partner] = group;
}

// A joined boundary's section must be periodic, and a periodic section's boundary joined.
static void check_pairing(config_t *config, const mesh_t *mesh, const char *section,
                          const int *partners, fault_t *fault)
{
    const int group = mesh_find_group(&mesh->labels, 1, section + strlen(boundary_prefix));
    const bool joined = group != NO_INDEX && partners[group] != NO_INDEX;
    const bool periodic = boundaries_is_periodic(config, section);
    if (joined && !periodic)
        config_refuse(config, section, NULL, fault,
                      "[%s] is the partner of a periodic boundary; remove the section, or give it "
                      "type = periodic",
                      section);
    else if (periodic && !joined)
        config_refuse(config, section, NULL, fault,
                      "[%s] is periodic but has no partner; add partner = NAME", section);
}

static void join_periodic(config_t *config, mesh_t *mesh, fault_t *fault)
{
    int *partners = alloc_zeroed((size_t)mesh->labels.group_count, sizeof *partners);
    for (int group = 0; group < mesh->labels.group_count; group++)
        partners[group] = NO_INDEX;
    const char *section = NULL;
    for (int i = 0; (section = config_section(config, boundary_prefix, i)); i++)
        if (boundaries_is_periodic(config, section) &&
            CONFIG_EXPECT(config, section, fault, periodic_keys) &&
            config_has(config, section, periodic_keys[PARTNER].name))
            join_pair(config, mesh, section, partners, fault);
    for (int i = 0; (section = config_section(config, boundary_prefix, i)); i++)
        check_pairing(config, mesh, section, partners, fault);
    free(partners);
}

static void make_whole(run_t *run, const mesh_recipe_t *source, mesh_t *whole, fault_t *fault)
{
    if (!source->path)
        *whole = rectangle_mesh(&source->rectangle);
    else if (!kept_mesh_load(&run->kept_mesh, source->path, &source->options, run->folder,
                             run->request.restart, whole, &run->notes, fault))
        return;
    if (!grid_map_apply(&source->map, run->problem.config, whole, fault))
        return;
    if (run->request.describe_mesh)
        run->description = mesh_describe(whole, run->mesh_name, &run->notes);
    else if (source->path)
        mesh_note_flaws(whole, run->mesh_name, &run->notes);
    join_periodic(run->problem.config, whole, fault);
}

// Only rank 0 has read the file. Collective.
static char *share_reading(const comm_t *comm, const mesh_t *whole)
{
    char *reading = mesh_join_clauses(&whole->reading, "; ");
    int size = (int)strlen(reading) + 1;
    MPI_Bcast(&size, 1, MPI_INT, 0, comm->mpi);
    RESIZE(reading, size);
    MPI_Bcast(reading, size, MPI_CHAR, 0, comm->mpi);
    return reading;
}

bool case_mesh_create(run_t *run, const solver_plan_t *plan, fault_t *fault)
{
    config_t *config = run->problem.config;
    const comm_t *comm = &run->comm;
    const capacity_t capacity = capacity_of(comm);
    run->problem.rank_bytes = capacity_rank_bytes(&capacity, comm);
    mesh_recipe_t source = read_source(config, &capacity, fault);
    source.refine = run->request.unrefined ? 0 : source.refine;
    read_crs(config, &run->crs, fault);
    if (!comm_agree(comm, fault)) {
        free_source(&source);
        return false;
    }
    run->mesh_name = alloc_format("%s", source.path ? source.path : "a built-in grid");

    mesh_t whole = {0};
    if (comm->rank == 0)
        make_whole(run, &source, &whole, fault);
    if (source.path)
        run->mesh_reading = share_reading(comm, &whole);
    if (comm_agree(comm, fault)) {
        double cells = whole.cell_count * pow(refine_factor(whole.dimension), source.refine);
        comm_max(comm, &cells, 1);
        const int blamed = source.refine > 0 ? REFINE : source.path ? FILE_NAME : CELLS;
        if (run->petsc && cells > (double)run->petsc->most_index)
            config_refuse(
                config, "mesh", mesh_keys[blamed].name, fault,
                "%.4g cells are more than PETSc's 32-bit indices can count; use fewer, or "
                "build with a PETSc that has 64-bit indices",
                cells);
        capacity_holds_share(&capacity, cells, plan->bytes_per_cell, config, mesh_keys[blamed].name,
                             fault);
    }
    if (comm_agree(comm, fault))
        domain_create(&run->problem.domain, *comm, &whole, source.refine, plan->needs, fault);
    mesh_free(&whole);
    free_source(&source);
    return fault_clear(fault);
}
