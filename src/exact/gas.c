// After Toro, Riemann Solvers and Numerical Methods for Fluid Dynamics, chapter 4. The laws differ
// only in the density behind a shock, and in the limit γ → 1 of a rarefaction.
#include "src/exact/gas.h"

#include <math.h>

// What lies behind a wave that takes the gas to pressure p.
typedef struct {
    double rho;
    double loss;  // of velocity: u = u_left - loss, or u = u_right + loss
    double slope; // of the loss against p
} behind_t;

static double sound_speed(exact_gas_law_t law, exact_gas_t gas)
{
    return sqrt(law.gamma * gas.p / gas.rho);
}

static exact_gas_t mirror(exact_gas_t gas)
{
    return (exact_gas_t){gas.rho, -gas.u, gas.v, gas.p};
}

static behind_t behind_wave(exact_gas_law_t law, exact_gas_t gas, double p)
{
    const double gamma = law.gamma;
    if (p > gas.p && !law.barotropic) {
        const double mu = (gamma - 1) / (gamma + 1), sum = p + mu * gas.p;
        const double root = sqrt(2 / ((gamma + 1) * gas.rho * sum));
        return (behind_t){gas.rho * sum / (mu * p + gas.p), (p - gas.p) * root,
                          root * (1 - 0.5 * (p - gas.p) / sum)};
    }
    const double strain = log(p / gas.p) / gamma, rho = gas.rho * exp(strain);
    if (strain > 0) {
        // loss² = Δp Δ(-1/ρ)
        const double shrink = -expm1(-strain) / gas.rho, loss = sqrt((p - gas.p) * shrink);
        return (behind_t){rho, loss, (shrink + (p - gas.p) / (gamma * p * rho)) / (2 * loss)};
    }
    const double half = 0.5 * (gamma - 1), c = sound_speed(law, gas);
    const double loss = c * (half > 0 ? expm1(half * strain) / half : strain);
    return (behind_t){rho, loss, 1 / sqrt(gamma * p * rho)};
}

// The pressure that two rarefactions would leave between them.
static double expanded_pressure(exact_gas_law_t law, exact_gas_t left, exact_gas_t right)
{
    const double a = sound_speed(law, left), b = sound_speed(law, right);
    const double half = 0.5 * (law.gamma - 1), power = half / law.gamma;
    if (half == 0)
        return exp((a * log(left.p) + b * log(right.p) + left.u - right.u) / (a + b));
    return left.p *
           pow((a + b + half * (left.u - right.u)) / (a + b * pow(left.p / right.p, power)),
               1 / power);
}

// The total loss rises with p and is concave, so Newton's method climbs to the root from below.
static double middle_pressure(exact_gas_law_t law, exact_gas_t left, exact_gas_t right)
{
    double p = fmin(left.p, right.p);
    for (int i = 0; i < 200; i++) {
        const behind_t a = behind_wave(law, left, p), b = behind_wave(law, right, p);
        const double change = (left.u - right.u - a.loss - b.loss) / (a.slope + b.slope);
        if (i == 0 && change < -1e-9 * p)
            return expanded_pressure(law, left, right);
        p += change;
        if (!(change >= 1e-9 * p))
            break;
    }
    return p;
}

// Samples the wave that runs left from `outer` to `middle`. A vacuum has the front's velocity.
static exact_gas_t left_wave_at(exact_gas_law_t law, exact_gas_t outer, exact_gas_t middle,
                                double speed)
{
    const double c = sound_speed(law, outer), half = 0.5 * (law.gamma - 1);
    if (middle.p > outer.p) {
        // The mass that crosses the shock is Δp/Δu, but no less than sound would take.
        const double loss = behind_wave(law, outer, middle.p).loss;
        const double shock = outer.u - fmax((middle.p - outer.p) / (outer.rho * loss), c);
        return speed < shock ? outer : middle;
    }
    const double depth = speed - (outer.u - c); // into the fan
    if (depth <= 0)
        return outer;
    if (depth >= (1 + half) * (middle.u - outer.u))
        return middle;
    const double gain = depth / (1 + half);
    const double strain = half > 0 ? log1p(fmax(-half * gain / c, -1)) / half : -gain / c;
    return (exact_gas_t){outer.rho * exp(strain), outer.u + gain, outer.v,
                         outer.p * exp(law.gamma * strain)};
}

// Samples the left half of the solution, given the pressure and velocity in the middle.
static exact_gas_t left_half_at(exact_gas_law_t law, exact_gas_t outer, double p, double u,
                                double speed)
{
    const double rho = p > 0 ? behind_wave(law, outer, p).rho : 0;
    return left_wave_at(law, outer, (exact_gas_t){rho, u, outer.v, p}, speed);
}

// How fast the gas would run into a vacuum on its right.
static double front_speed(exact_gas_law_t law, exact_gas_t gas)
{
    if (gas.rho <= 0 || gas.p <= 0)
        return -INFINITY;
    return law.gamma > 1 ? gas.u + 2 * sound_speed(law, gas) / (law.gamma - 1) : INFINITY;
}

exact_gas_t exact_gas_at(exact_gas_law_t law, exact_gas_t left, exact_gas_t right, double speed)
{
    const double left_front = front_speed(law, left),
                 right_front = -front_speed(law, mirror(right));
    if (left_front <= right_front) {
        if (speed < left_front)
            return left_half_at(law, left, 0, left_front, speed);
        if (speed > right_front)
            return mirror(left_half_at(law, mirror(right), 0, -right_front, -speed));
        return (exact_gas_t){0};
    }
    if (left.p == right.p && left.u == right.u)
        return speed <= left.u ? left : right;

    const double p = middle_pressure(law, left, right);
    const double u =
        0.5 * (left.u + right.u + behind_wave(law, right, p).loss - behind_wave(law, left, p).loss);
    return speed <= u ? left_half_at(law, left, p, u, speed)
                      : mirror(left_half_at(law, mirror(right), p, -u, -speed));
}
