// The two-fluid model as a case file and the output see it, under every time integrator.
#pragma once

#include <strings.h>

#include "src/models/two_fluid/mixture.h"
#include "src/problem/solver.h"

enum {
    KEY_INTERFACIAL,
    KEY_COEFFICIENT,
    KEY_DRAG_LINEAR,
    KEY_DRAG_QUADRATIC,
    KEY_VAPOUR_CONSTANT,
    KEY_GAMMA,
    KEY_LIQUID_LAW,
    KEY_LIQUID_CONSTANT,
    KEY_LIQUID_EXPONENT,
    KEY_LIQUID_DENSITY,
    KEY_LIQUID_PRESSURE,
    KEY_LIQUID_SOUND_SPEED,
};
static const config_key_t two_fluid_parameters[] = {
    [KEY_INTERFACIAL] = {"interfacial_pressure", .fallback = "yes"},
    [KEY_COEFFICIENT] = {"interfacial_coefficient", "1", .range = RANGE_NON_NEGATIVE},
    [KEY_DRAG_LINEAR] = {"drag_linear", "0", "1/s", RANGE_NON_NEGATIVE},
    [KEY_DRAG_QUADRATIC] = {"drag_quadratic", "0", "1/m", RANGE_NON_NEGATIVE},
    [KEY_VAPOUR_CONSTANT] = {"vapour_constant", "1e5", "Pa (m3/kg)^gamma", RANGE_POSITIVE},
    [KEY_GAMMA] = {"gamma", "1.4", .range = RANGE_POSITIVE},
    [KEY_LIQUID_LAW] = {"liquid_law", .fallback = "power"},
    [KEY_LIQUID_CONSTANT] = {"liquid_constant", "987.57", "kg/m3/Pa^a", RANGE_POSITIVE},
    [KEY_LIQUID_EXPONENT] = {"liquid_exponent", "4.37e-5", .range = RANGE_OPEN_FRACTION},
    [KEY_LIQUID_DENSITY] = {"liquid_density", "1000", "kg/m3", RANGE_POSITIVE},
    [KEY_LIQUID_PRESSURE] = {"liquid_pressure", "1e5", "Pa", RANGE_NON_NEGATIVE},
    [KEY_LIQUID_SOUND_SPEED] = {"liquid_sound_speed", "1000", "m/s", RANGE_POSITIVE},
    {0},
};

enum { GRAVITY_X, GRAVITY_Y, TWO_FLUID_FIELDS };
static const config_key_t two_fluid_fields[] = {
    [GRAVITY_X] = {"gravity_x", "9.81", .unit = "m/s2"},
    [GRAVITY_Y] = {"gravity_y", "0", .unit = "m/s2"},
    {0},
};

// The keys of [initial], and of inflow and outflow boundaries.
enum { KEY_P, KEY_VOID, KEY_VELOCITIES, STATE_KEYS = KEY_VELOCITIES + 2 * PHASES };
static const config_key_t two_fluid_state_keys[] = {
    [KEY_P] = {"p", .unit = "Pa", .range = RANGE_POSITIVE},
    [KEY_VOID] = {"void", .range = RANGE_FRACTION},
    [KEY_VELOCITIES] = {"u_liquid", "0", .unit = "m/s"},
    {"v_liquid", "0", .unit = "m/s"},
    {"u_vapour", "0", .unit = "m/s"},
    {"v_vapour", "0", .unit = "m/s"},
    {0},
};

static const column_t two_fluid_columns[] = {
    {.name = "void"},
    {"p", .unit = "Pa"},
    {"u_liquid", "m/s", .array = "velocity_liquid"},
    {"v_liquid", "m/s", .array = "velocity_liquid"},
    {"u_vapour", "m/s", .array = "velocity_vapour"},
    {"v_vapour", "m/s", .array = "velocity_vapour"},
    {0},
};

static const char *const two_fluid_budgets[] = {"liquid_mass", "vapour_mass", NULL};

static inline double mixture_number(config_t *config, int key, fault_t *fault)
{
    return config_number(config, "model", &two_fluid_parameters[key], fault);
}

static inline void mixture_read_interfacial(mixture_t *mix, config_t *config, fault_t *fault)
{
    const config_key_t *key = &two_fluid_parameters[KEY_INTERFACIAL];
    const char *form = config_text(config, "model", key, fault);
    fault_t not_a_flag = {0};
    mix->bestion = strcasecmp(form, "bestion") == 0;
    if (mix->bestion != 0 || config_flag(config, "model", key, &not_a_flag)) {
        // At 1, Bestion's form leaves the two void waves with one speed.
        config_key_t coefficient = two_fluid_parameters[KEY_COEFFICIENT];
        coefficient.fallback = mix->bestion != 0 ? "1.2" : coefficient.fallback;
        mix->interfacial = config_number(config, "model", &coefficient, fault);
    }
    if (!fault_clear(&not_a_flag))
        config_refuse(config, "model", key->name, fault,
                      "[model] %s = %s should be yes, no or bestion", key->name, form);
}

static inline void mixture_read_liquid(mixture_t *mix, config_t *config, fault_t *fault)
{
    enum { POWER_LAW, LINEAR_LAW };
    static const char *const laws[] = {[POWER_LAW] = "power", [LINEAR_LAW] = "linear", NULL};
    if (config_choice(config, "model", &two_fluid_parameters[KEY_LIQUID_LAW], laws, fault) ==
        POWER_LAW) {
        mix->a = mixture_number(config, KEY_LIQUID_EXPONENT, fault);
        mix->liquid_scale =
            mixture_number(config, KEY_LIQUID_CONSTANT, fault) * power(mix->vapour_scale, mix->a);
        mix->default_liquid =
            mix->a == strtod(two_fluid_parameters[KEY_LIQUID_EXPONENT].fallback, NULL);
        return;
    }
    const double density = mixture_number(config, KEY_LIQUID_DENSITY, fault);
    const double pressure = mixture_number(config, KEY_LIQUID_PRESSURE, fault);
    const double slope = 1 / square(mixture_number(config, KEY_LIQUID_SOUND_SPEED, fault));
    mix->a = 1;
    mix->liquid_base = density - slope * pressure;
    mix->liquid_scale = slope * mix->vapour_scale;
    if (mix->liquid_base < 0)
        config_refuse(config, "model", two_fluid_parameters[KEY_LIQUID_LAW].name, fault,
                      "this linear law gives the liquid a negative density at low pressure: "
                      "liquid_density must be at least liquid_pressure / liquid_sound_speed^2");
}

// Keys of the law that is not chosen stay unread, and the run says so.
static inline mixture_t mixture_read(const problem_t *problem, fault_t *fault)
{
    config_t *config = problem->config;
    mixture_t mix = {0};
    mixture_read_interfacial(&mix, config, fault);
    mix.drag_linear = mixture_number(config, KEY_DRAG_LINEAR, fault);
    mix.drag_quadratic = mixture_number(config, KEY_DRAG_QUADRATIC, fault);
    mix.vapour_scale = mixture_number(config, KEY_VAPOUR_CONSTANT, fault);
    mix.gamma = mixture_number(config, KEY_GAMMA, fault);
    mixture_read_liquid(&mix, config, fault);
    if (mix.interfacial > 0 && mix.interfacial < 1)
        notes_add(problem->notes,
                  "%s: with interfacial_coefficient under 1 the model may be ill-posed, and then "
                  "does not converge on fine meshes",
                  config_origin(config, "model", two_fluid_parameters[KEY_COEFFICIENT].name));
    return mix;
}
