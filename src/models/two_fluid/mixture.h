// The closure laws of a mixture of liquid and vapour at one pressure P, for every time integrator.
// For each phase, f is the volume fraction, rho the density and m = f rho; the slip is
// s = u_v - u_l.
#pragma once

#include "base/powers.h"

enum { LIQUID, VAPOUR, PHASES };

#define EACH_PHASE(k)                                                                              \
    UNROLLED                                                                                       \
    for (int(k) = 0; (k) < PHASES; (k)++)

// The equations of state are
//
//     P = A rho_v^gamma,    rho_l = rho_* + K P^a.
//
// The liquid's power law has rho_* = 0, and its linear law a = 1.
typedef struct {
    double gamma, a;
    double vapour_scale; // A
    double liquid_base;  // rho_*
    double liquid_scale; // K A^a

    double interfacial; // the coefficient of the interfacial pressure; 0 without it
    double bestion;     // 1 for Bestion's form of it, or else 0
    double drag_linear, drag_quadratic;
    double default_liquid; // 1 for the power law with its default exponent, which stands for water
} mixture_t;

// The pressure and the densities follow from x = ln rho_v without a search.
POINTWISE double log_density_at(const mixture_t *mix, double pressure)
{
    return logarithm(pressure / mix->vapour_scale) / mix->gamma;
}

POINTWISE double pressure_at(const mixture_t *mix, double x)
{
    return mix->vapour_scale * exponential(mix->gamma * x);
}

POINTWISE double density_at(const mixture_t *mix, int phase, double x)
{
    return phase == VAPOUR
               ? exponential(x)
               : mix->liquid_base + mix->liquid_scale * exponential(mix->a * mix->gamma * x);
}

// d ln rho / d ln P, for a phase of density rho.
POINTWISE double compressibility(const mixture_t *mix, int phase, double rho)
{
    return phase == VAPOUR ? 1 / mix->gamma : mix->a * (1 - mix->liquid_base / rho);
}

// The fraction that stands for a phase that is absent, or scarcer still. It changes the speed of
// sound in water at 1 bar by under 1e-5, and 1 - f still holds it to seven digits.
#define ABSENT_FRACTION 1e-9

POINTWISE double void_with_both_phases(double given)
{
    return greater(ABSENT_FRACTION, lesser(given, 1 - ABSENT_FRACTION));
}

// The void jumps by at least this between the two cells on either side of a liquid's surface.
#define SURFACE_JUMP 0.25

// The share of P that the interfacial pressure may reach, at a slip of over a third of the speed of
// sound. Left to grow, it would drive the slip that it comes from to infinity in a finite time.
#define MAX_INTERFACIAL_SHARE 0.2

// P less the pressure on the interface, with the coefficient sigma:
//
//     delta = sigma rho_v s^2                                              (Mohamed 2005)
//     delta = sigma f_v f_l rho_v rho_l / (f_v rho_l + f_l rho_v) s^2      (Bestion 1990)
//
// With either, sigma >= 1 makes the system hyperbolic.
POINTWISE double interfacial_pressure(const mixture_t *mix, double pressure, const double *f,
                                      const double *rho, double slip_squared)
{
    const double liquid_inertia = f[VAPOUR] * rho[LIQUID];
    const double form =
        mix->bestion != 0 ? f[LIQUID] * liquid_inertia / (liquid_inertia + f[LIQUID] * rho[VAPOUR])
                          : 1;
    return lesser(mix->interfacial * form * rho[VAPOUR] * slip_squared,
                  MAX_INTERFACIAL_SHARE * pressure);
}

POINTWISE bool has_drag(const mixture_t *mix)
{
    return mix->drag_linear + mix->drag_quadratic > 0;
}

// The drag on the vapour is -(C_0 + C_2 |s|) f_l m_v s, so that
//
//     ds/dt = -(C_0 + C_2 |s|) s (m_l + m_v) / rho_l.
//
// Returns the share of the slip that a backward Euler step leaves, for any stiffness. `exposure` is
// dt (m_l + m_v) / rho_l.
POINTWISE double slip_left_by_drag(const mixture_t *mix, double exposure, double slip)
{
    const double linear = 1 + exposure * mix->drag_linear;
    return 2 / (linear + sqrt(square(linear) + 4 * exposure * mix->drag_quadratic * slip));
}

// A phase that has all but vanished has no velocity of its own. Returns the share of the slip that
// a step removes, given the scarcer phase's amount in units of a threshold: none from 1 up.
POINTWISE double trace_coupling(double amount)
{
    return square(greater(1 - amount, 0));
}

// Nor has a vapour that fills a cavity at almost no pressure, under this fraction of the mass.
#define TRACE_MASS 5e-8

POINTWISE double cavity_amount(const double *mass)
{
    return mass[VAPOUR] * (1 / (mass[LIQUID] + mass[VAPOUR])) * (1 / TRACE_MASS);
}

// Removes a share of the slip, and keeps the sum of the momenta. These are the liquid's vector and
// then the vapour's.
POINTWISE void remove_slip(double share, const double *mass, double *momenta)
{
    const double rate = share * (1 / (mass[LIQUID] + mass[VAPOUR]));
    UNROLLED
    for (int axis = 0; axis < 2; axis++) {
        double *liquid = &momenta[2 * LIQUID + axis], *vapour = &momenta[2 * VAPOUR + axis];
        const double passed = rate * (mass[LIQUID] * *vapour - mass[VAPOUR] * *liquid);
        *liquid += passed;
        *vapour -= passed;
    }
}
