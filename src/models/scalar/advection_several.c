// Advection of several scalars, c1, c2 and so on, by one velocity.
#include "src/models/numbered.h"

enum { SCALARS = NUMBERED_MOST };
#define LAW_SEVERAL

typedef struct {
    numbered_t names;
} physics_t;

#include "src/models/scalar/advection.h"

static bool configure(model_t *model, void *physics, problem_t *problem, fault_t *fault)
{
    const int count = (int)config_integer(problem->config, "model", parameters, 1, SCALARS, fault);
    numbered_t *names = &((physics_t *)physics)->names;
    numbered_fill(names, model, count, (const boundary_kind_t[])LAW_BOUNDARIES(names->keys));
    return configure_carriage(model, problem->config, fault);
}

const model_t MODEL(advection_several) = {ADVECTION, .configure = configure};
