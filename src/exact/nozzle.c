#include "src/exact/nozzle.h"

#include "src/exact/root.h"

// Speeds are in units of the first sound speed, and densities in units of the first density.
typedef struct {
    double gamma, mach, widening;
} nozzle_t;

static double density_at(const nozzle_t *nozzle, double speed)
{
    const double cooling =
        0.5 * (nozzle->gamma - 1) * (speed * speed - nozzle->mach * nozzle->mach);
    return pow(fmax(1 - cooling, 0), 1 / (nozzle->gamma - 1));
}

static double excess_flow(const void *context, double speed)
{
    const nozzle_t *nozzle = context;
    return density_at(nozzle, speed) * speed * nozzle->widening - nozzle->mach;
}

// The flow per unit section is greatest at the sonic speed, and zero at rest and in a vacuum.
bool exact_nozzle(double gamma, double widening, exact_gas_t *gas)
{
    if (gas->u == 0)
        return true;
    const double c = sqrt(gamma * gas->p / gas->rho);
    const nozzle_t nozzle = {gamma, fabs(gas->u) / c, widening};
    const double fastest = sqrt(nozzle.mach * nozzle.mach + 2 / (gamma - 1));
    const double sonic = fastest * sqrt((gamma - 1) / (gamma + 1));
    if (excess_flow(&nozzle, sonic) < 0)
        return false;
    const double speed = root_between(excess_flow, &nozzle, nozzle.mach <= 1 ? 0 : fastest, sonic);
    const double density = density_at(&nozzle, speed);
    gas->u = copysign(speed * c, gas->u);
    gas->rho *= density;
    gas->p *= pow(density, gamma);
    return true;
}
