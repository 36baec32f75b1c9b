// Advection of one scalar.
#include "src/explicit/model.h"

enum { SCALARS = 1 };

typedef struct {
    char none;
} physics_t;

#include "src/models/scalar/advection.h"

// A count that cannot be read goes to the other variant, which says what is wrong with it.
static bool suits(config_t *config)
{
    fault_t fault = {0};
    return config_number(config, "model", parameters, &fault) == 1 && fault_clear(&fault);
}

static bool configure(model_t *model, void *physics, problem_t *problem, fault_t *fault)
{
    (void)physics;
    return configure_carriage(model, problem->config, fault);
}

const model_t MODEL(advection) = {ADVECTION, ONE_SCALAR, .suits = suits, .configure = configure};
