// Shallow water as a case file and the output see it.
#pragma once

#include "src/models/shallow_water/boundaries.h"
#include "src/models/shallow_water/waves.h"
#include "src/models/shallow_water/weir.h"
#include "src/problem/sources.h"

enum { GRAVITY, WET_DEPTH };
static const config_key_t parameters[] = {
    [GRAVITY] = {"gravity", "9.81", "m/s2", RANGE_POSITIVE},
    [WET_DEPTH] = {"wet_depth", "0.001", "m", RANGE_POSITIVE},
    {0},
};

static const config_key_t field_keys[] = {
    [BED] = {"bed", "z", .unit = "m"},
    [MANNING] = {"manning", "0", "s/m^(1/3)", RANGE_NON_NEGATIVE},
    [RAIN] = {"rain", "0", .unit = "m/s"},
    [INFILTRATION] = {"infiltration", "0", "m/s", RANGE_NON_NEGATIVE},
    [CORIOLIS] = {"coriolis", "0", .unit = "1/s"},
    {0},
};

static const config_key_t source_key = {"discharge", .unit = "m3/s"};

static const config_key_t initial[] = {
    [H] = {"h", .unit = "m", .range = RANGE_NON_NEGATIVE},
    [SURFACE] = {"surface", .unit = "m"},
    [U] = {"u", "0", .unit = "m/s"},
    [V] = {"v", "0", .unit = "m/s"},
    {0},
};

static const column_t columns[] = {
    {"h", .unit = "m"},
    {"surface", .unit = "m"},
    {"bed", .unit = "m"},
    {"u", "m/s", .array = "velocity"},
    {"v", "m/s", .array = "velocity"},
    {"max_surface", "m", .map_only = true},
    {"max_speed", "m/s", .map_only = true},
    {"arrival_time", "s", .map_only = true},
    {"max_depth", "m", .map_only = true},
    {"max_unit_discharge", "m2/s", .map_only = true},
    {0},
};

static bool suits(config_t *config)
{
    return property_active(config, "model", "manning") == FRICTION;
}

// A flood over rough ground leaves much of the mesh dry, and dry tiles cost nothing. Each rank then
// needs its share of the wet ones, and so gets this many separate pieces.
enum { FLOOD_PIECES = 8 };

static void adjust_plan(config_t *config, solver_plan_t *plan)
{
    if (property_active(config, "model", "manning") && !property_active(config, "model", "rain"))
        plan->needs.pieces = FLOOD_PIECES;
}

static bool some_boundary_has(const config_t *config, const char *key)
{
    const char *section = NULL;
    for (int b = 0; (section = config_section(config, "boundary.", b)); b++)
        if (config_has(config, section, key))
            return true;
    return false;
}

static bool configure(model_t *model, physics_t *p, problem_t *problem, fault_t *fault)
{
    config_t *config = problem->config;
    *p = (physics_t){
        .g = config_number(config, "model", &parameters[GRAVITY], fault),
        .wet_depth = config_number(config, "model", &parameters[WET_DEPTH], fault),
        .has_discharge = some_boundary_has(config, "discharge"),
    };
    model->has_source_totals = property_active(config, "model", "rain") ||
                               property_active(config, "model", "infiltration") ||
                               config_section(config, SOURCE_PREFIX, 0);
    p->is_fed =
        property_active(config, "model", "rain") || config_section(config, SOURCE_PREFIX, 0);
    for (const config_key_t *key = flow_keys; key->name; key++)
        p->is_fed |= some_boundary_has(config, key->name);
    model->has_sources = model->has_source_totals || property_active(config, "model", "manning") ||
                         property_active(config, "model", "coriolis");
    return fault_clear(fault);
}

static const char *start(const physics_t *p, const double *fields, const double *values, double *w)
{
    if (isnan(values[H]) == isnan(values[SURFACE]))
        return isnan(values[H]) ? "needs h or surface" : "takes h or surface, not both";
    w[VOLUME] = isnan(values[H]) ? greater(values[SURFACE] - fields[BED], 0) : values[H];
    w[QX] = w[VOLUME] * values[U];
    w[QY] = w[VOLUME] * values[V];
    model_complete(p, w);
    return NULL;
}

static void evaluate(const physics_t *p, const double *fields, const double *w, const double *maps,
                     double *values)
{
    double q[PRIMITIVES];
    model_primitives(p, fields, w, q);
    const double row[] = {
        w[VOLUME],
        q[SURFACE],
        fields[BED],
        q[U],
        q[V],
        maps[TOP_SURFACE],
        sqrt(maps[TOP_SPEED_SQUARED]),
        greater(maps[ARRIVAL], -1),
        maps[TOP_DEPTH],
        sqrt(maps[TOP_DISCHARGE_SQUARED]),
    };
    memcpy(values, row, sizeof row);
}

static const char *recover_maps(const double *fields, unsigned varying, double *maps)
{
    if (varying & 1 << BED)
        return "the checkpoint has no max_depth or max_unit_discharge, so these cover only the "
               "time since this restart";
    maps[TOP_DEPTH] = maps[TOP_SURFACE] - fields[BED];
    return "the checkpoint has no max_unit_discharge, so that covers only the time since this "
           "restart; max_depth is whole, and was found from max_surface";
}

// The highest surface is level across the cell. A film on a slope is not, so no part has been more
// than twice as deep as the whole.
static void inherit_maps(const double *cell_fields, const double *fields, double *maps)
{
    const double depth = maps[TOP_DEPTH] + (cell_fields[BED] - fields[BED]);
    maps[TOP_DEPTH] = greater(lesser(depth, 2 * maps[TOP_DEPTH]), 0);
    maps[TOP_SURFACE] = fields[BED] + maps[TOP_DEPTH];
    if (maps[TOP_DEPTH] == 0) {
        maps[TOP_SPEED_SQUARED] = maps[TOP_DISCHARGE_SQUARED] = 0;
        maps[ARRIVAL] = -INFINITY;
    }
}

// The whole keeps the highest surface of its parts, but is no deeper than the deepest of them.
static void join_maps(const double *part, const double *fields, double *maps)
{
    const double depth = lesser(part[TOP_SURFACE] - fields[BED], part[TOP_DEPTH]);
    maps[TOP_DEPTH] = greater(maps[TOP_DEPTH], depth);
    maps[TOP_SURFACE] = fields[BED] + maps[TOP_DEPTH];
    maps[TOP_SPEED_SQUARED] = greater(maps[TOP_SPEED_SQUARED], part[TOP_SPEED_SQUARED]);
    maps[TOP_DISCHARGE_SQUARED] = greater(maps[TOP_DISCHARGE_SQUARED], part[TOP_DISCHARGE_SQUARED]);
    if (part[ARRIVAL] >= 0)
        maps[ARRIVAL] = maps[ARRIVAL] >= 0 ? lesser(maps[ARRIVAL], part[ARRIVAL]) : part[ARRIVAL];
}

static const model_t traits = {
    .name = "shallow_water",
    .suits = suits,
    .mixed_speeds = true,
    .parameters = parameters,
    .fields = field_keys,
    .source_key = &source_key,
    .source_field = RAIN,
    .initial = initial,
    .alternatives = 1 << H | 1 << SURFACE,
    .surface = 1 << SURFACE,
    .boundaries = boundaries,
    .stored_names = (const char *const[]){"h", "hu", "hv"},
    .map_names = (const char *const[]){"max_surface", "max_speed_squared", "arrival_time",
                                       "max_depth", "max_unit_discharge_squared"},
    .released_maps = TOP_DEPTH,
    .recover_maps = recover_maps,
    .budgets = (const char *const[]){"volume", NULL},
    .columns = columns,
    .requirement = "a depth of zero or more",
    .adjust_plan = adjust_plan,
    .configure = configure,
    .start = start,
    .evaluate = evaluate,

    .conserved_vectors = 1 << QX,
    .primitive_vectors = 1 << U,
    .field_count = FIELDS,
    .bed_field = BED,
    .map_count = MAPS,
    .primitives = model_primitives,
    .conserved = model_conserved,
    .complete = model_complete,
    .is_empty = model_is_empty,
    .update_maps = model_update_maps,
    .source = model_source,

    .flux = model_flux,
    .speeds = model_speeds,
    .path = model_path,
    .hydrostatic = model_hydrostatic,
    .star_flux = model_star_flux,
    .implicit_source = model_implicit_source,
    .edge_source = model_edge_source,
    .takes_distance = FRICTION,
    .amend_fallback = model_amend_fallback,
    .fallback_share = model_fallback_share,

    .wave_count = WAVES,
    .waves = model_waves,
    .weigh_waves = model_weigh_waves,
    .linearisable = model_linearisable,
    .splitting = model_splitting,
    .invariants = model_invariants,
    .vfroe = model_vfroe,
    .riemann = model_riemann,

    .unsloped = PRIMITIVES - SLOPED,
    .interior_count = 1,
    .admissible = model_admissible,
    .limited_variables = model_limited_variables,
    .flattening = model_flattening,
    .shock_flattening = model_shock_flattening,
    .half_step = model_half_step,
    .half_step_source = model_half_step_source,
    .half_step_supply = model_half_step_supply,
    .complete_face = model_complete_face,
    .interior_path = model_interior_path,

    .extrapolate = model_extrapolate,
    .ghost_state = model_ghost_state,
    .far_field = model_far_field,

    .indicator = "surface",
    .inherit_maps = inherit_maps,
    .join_maps = join_maps,
};

#include "src/hyperbolic/kernels.template.h"
