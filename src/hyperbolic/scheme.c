#include "src/hyperbolic/scheme.h"

#include <strings.h>

#include "base/alloc.h"

enum { FLUX, ORDER, ALPHA, LIMITER, GRADIENT, SKIPPING };
static const config_key_t scheme_keys[] = {
    [FLUX] = {"flux", .fallback = "srnhr"},
    [ORDER] = {"order", .fallback = "1"},
    [ALPHA] = {"alpha", .fallback = "1", .range = RANGE_POSITIVE},
    [LIMITER] = {"limiter", .fallback = "barth_jespersen"},
    [GRADIENT] = {"gradient", .fallback = "weighted"},
    [SKIPPING] = {"skipping", .fallback = "yes"},
    {0},
};

static const config_key_t cfl_key = {"cfl", .fallback = "0.9", .range = RANGE_POSITIVE};
static const config_key_t dt_key = {"dt", .unit = "s", .range = RANGE_POSITIVE};

// On a uniform 1D grid these are the classical TVD limiters, Barth and Jespersen's being the
// monotonised central one.
static const char *const limiter_names[] = {
    "barth_jespersen", "minmod", "van_leer", "superbee", "generalised_minmod", "none", NULL,
};
static const limiter_t limiters[] = {
    {.slope = 1, .cap = 1},
    {.slope = 0.5, .cap = 1},
    {.slope = 1, .bend = 0.25, .cap = 1},
    {.slope = 1, .cap = 2, .fall = 0.5},
    {.slope = 1, .cap = 1, .across_cells = true},
    {.cap = 1, .least = 1},
};

static const char *const gradient_names[] = {"weighted", "centred", "unweighted", "green", NULL};

// See scheme_t.
static const double WIDEST_SHARE = 0.6;

// The keys of every flux are known, so that a study can change the flux and leave the rest.
static bool expect_keys(const config_t *config, const model_t *model, fault_t *fault)
{
    const config_key_t *lists[MAX_FLUXES + 3] = {scheme_keys};
    int count = 1;
    if (model->scheme_keys)
        lists[count++] = model->scheme_keys;
    for (const flux_choice_t *flux = model->kernels->fluxes; flux->name; flux++)
        if (flux->keys)
            lists[count++] = flux->keys;
    return config_expect(config, "scheme", lists, fault);
}

static void read_flux(scheme_t *scheme, config_t *config, const model_t *model, fault_t *fault)
{
    const flux_choice_t *fluxes = model->kernels->fluxes;
    const char *names[MAX_FLUXES + 1] = {0};
    for (int f = 0; fluxes[f].name; f++)
        names[f] = fluxes[f].name;
    config_key_t flux_key = scheme_keys[FLUX];
    flux_key.fallback = model->default_flux ? model->default_flux : flux_key.fallback;
    scheme->flux = &fluxes[config_choice(config, "scheme", &flux_key, names, fault)];

    for (int k = 0; k < model_key_count(scheme->flux->keys); k++) {
        const config_key_t *key = &scheme->flux->keys[k];
        const bool is_flag = strcmp(key->fallback, "yes") == 0 || strcmp(key->fallback, "no") == 0;
        scheme->options[k] = is_flag ? config_flag(config, "scheme", key, fault)
                                     : config_number(config, "scheme", key, fault);
    }
    if (scheme->flux->takes_alpha) {
        const char *alpha = config_text(config, "scheme", &scheme_keys[ALPHA], fault);
        scheme->by_invariants = strcasecmp(alpha, "invariants") == 0;
        scheme->limited = scheme->by_invariants || strcasecmp(alpha, "limited") == 0;
        fault_t unread = {0};
        if (!scheme->limited)
            scheme->alpha = config_number(config, "scheme", &scheme_keys[ALPHA], &unread);
        if (!fault_clear(&unread))
            config_refuse(
                config, "scheme", "alpha", fault,
                "[scheme] alpha = %s should be a number above 0, or limited or invariants", alpha);
    }
    scheme->takes_distance = model->takes_distance;
    scheme->takes_offsets = model->reconstruct || scheme->flux->takes_share;
    scheme->takes_span = scheme->flux->takes_span || scheme->limited;
}

static void refuse_mismatch(const scheme_t *scheme, const config_t *config, const model_t *model,
                            fault_t *fault)
{
    if (scheme->limited && !model->waves)
        config_refuse(config, "scheme", "alpha", fault,
                      "alpha = limited needs the waves of the model, which %s does not give; set "
                      "it to a number",
                      model->name);
    if (scheme->limited && (model->reconstruct || scheme->flux->takes_share))
        config_refuse(config, "scheme", "alpha", fault,
                      "a limited alpha does not allow for %s; set it to a number, with order = 2",
                      model->reconstruct ? "the sources of this case" : "a weighted predictor");
    if (scheme->by_invariants && !model->invariants && model->kernels->conserved > 1)
        config_refuse(config, "scheme", "alpha", fault,
                      "alpha = invariants is for shallow water and for one scalar; use limited");
    if (scheme->order == 2 && (scheme->limited || scheme->flux->leaps))
        config_refuse(config, "scheme", "order", fault,
                      "%s reaches second order in its own way, without slopes; set order = 1",
                      scheme->limited ? "alpha = limited" : "the centred flux");
    if (scheme->limited && scheme->limiter.across_cells)
        config_refuse(config, "scheme", "limiter", fault,
                      "alpha = limited takes minmod, van_leer, superbee, barth_jespersen or none");
}

bool scheme_read(scheme_t *scheme, config_t *config, const model_t *model, fault_t *fault)
{
    *scheme = (scheme_t){.alpha = 1, .layers = 1};
    if (!expect_keys(config, model, fault))
        return false;
    read_flux(scheme, config, model, fault);

    scheme->order = (int)config_integer(config, "scheme", &scheme_keys[ORDER], 1, 2, fault);
    if (scheme->order == 2 || scheme->limited) {
        config_key_t key = scheme_keys[LIMITER];
        key.fallback = model->limiter ? model->limiter : key.fallback;
        key.fallback = scheme->flux->second_order ? "minmod" : key.fallback;
        const int choice = config_choice(config, "scheme", &key, limiter_names, fault);
        scheme->limiter = limiters[choice];
        scheme->limiter_name = limiter_names[choice];
        scheme->layers = scheme->limiter.across_cells ? 3 : 2;
    }
    if (scheme->order == 2)
        scheme->gradient =
            config_choice(config, "scheme", &scheme_keys[GRADIENT], gradient_names, fault);
    scheme->skips = config_flag(config, "scheme", &scheme_keys[SKIPPING], fault);
    refuse_mismatch(scheme, config, model, fault);

    if (model->adjust_scheme)
        model->adjust_scheme(scheme, config, fault);
    if (scheme->order == 2 && scheme->flux->centres && model->mixed_speeds)
        scheme->widest = WIDEST_SHARE * scheme->alpha * greater(scheme->alpha, 1);

    if (config_has(config, "time", dt_key.name))
        scheme->dt = config_number(config, "time", &dt_key, fault);
    else
        scheme->cfl = config_number(config, "time", &cfl_key, fault);
    return fault_clear(fault);
}

void scheme_warn(const scheme_t *scheme, const model_t *model, const problem_t *problem)
{
    if (scheme->order == 1)
        return;
    if (scheme->flux->second_order)
        notes_add(problem->notes,
                  "%s has no damping to spare for slopes, and at order 2 its ripples may grow; set "
                  "scheme.order = 1",
                  scheme->flux->name);
    if (strcmp(scheme->limiter_name, "superbee") == 0 && model->mixed_speeds &&
        problem->domain.mesh.dimension == 2)
        notes_add(problem->notes, "on a 2D mesh superbee steepens smooth waves, which gain energy "
                                  "in a long run; barth_jespersen and van_leer do not");
}

char *scheme_describe(const scheme_t *scheme)
{
    if (scheme->limited || scheme->flux->leaps)
        return alloc_format("%s, %s", scheme->flux->name,
                            scheme->by_invariants ? "alpha by invariants"
                            : scheme->limited     ? "limited alpha"
                                                  : "leap-frog");
    return alloc_format("%s, order %d", scheme->flux->name, scheme->order);
}
