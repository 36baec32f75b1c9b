// The fallback flux at a contact, where a phase is far more plentiful on one side.
//
// HLL would mix the two sides at the speed of sound, and put compressed water into the air. Here
// the linear acoustic Riemann problem gives the volume flux J and the pressure on the edge, from
// each side's impedance Z = M / c:
//
//     J* = (Z_l J_l + Z_r J_r - jump(P)) / (Z_l + Z_r)
//     P* = (Z_r P_l + Z_l P_r - Z_l Z_r jump(J)) / (Z_l + Z_r)
//
// P* is at least 0, since the liquid bears no tension. J* carries the phases from upwind, and the
// slip s exchanges equal volumes of them.
#pragma once

#include "src/models/two_fluid/equations.h"

// Adds what a flux of a phase's volume carries out of the side that it leaves.
POINTWISE void carry(const double *l, const double *r, int k, double volume, double *flux)
{
    const double from_l = greater(volume, 0) * l[RHO + k], from_r = lesser(volume, 0) * r[RHO + k];
    flux[MASS + k] += from_l + from_r;
    flux[MU(k)] += from_l * l[U(k)] + from_r * r[U(k)];
    flux[MV(k)] += from_l * l[V(k)] + from_r * r[V(k)];
}

// Returns the weight of HLL. HLL keeps the edge where the linear problem fails: where it would
// drain a cell, and at a slip that nears the speed of sound.
POINTWISE double model_amend_fallback(const physics_t *p, const edge_t *edge, const double *l,
                                      const double *r, double *hll_l, double *hll_r, double *left,
                                      double *right)
{
    (void)edge, (void)hll_l, (void)hll_r;
    const double zl = l[MODULUS] / l[C], zr = r[MODULUS] / r[C], scale = 1 / (zl + zr);
    const double jl = volume_flux(l), jr = volume_flux(r), pressure_jump = r[P] - l[P];
    const double total = scale * (zl * jl + zr * jr - pressure_jump);
    const double slip = mean(l[U(VAPOUR)] - l[U(LIQUID)], r[U(VAPOUR)] - r[U(LIQUID)]);
    const double drift = slip * (slip > 0 ? l[VOID] * r[WETNESS] : r[VOID] * l[WETNESS]);
    const double rise_l = greater(scale * zl * (pressure_jump - zr * (jr - jl)), -l[P]);
    const double rise_r = greater(-scale * zr * (pressure_jump + zl * (jr - jl)), -r[P]);

    const double dl = defect(p, l), dr = defect(p, r);
    const bool linear = (2 * (fabs(total) + fabs(slip)) < greater(l[C], r[C])) &
                        (greater(dl, dr) < 0.5 * MAX_INTERFACIAL_SHARE * greater(l[P], r[P]));
    double flux[CONSERVED] = {0};
    EACH_PHASE (k) {
        const double fl = l[FRACTION(k)], fr = r[FRACTION(k)];
        carry(l, r, k, total * (total > 0 ? fl : fr), flux);
        carry(l, r, k, k == VAPOUR ? drift : -drift, flux);
    }
    copy_values(left, flux, CONSERVED);
    copy_values(right, flux, CONSERVED);
    EACH_PHASE (k) {
        const double half_jump = 0.5 * (r[FRACTION(k)] - l[FRACTION(k)]);
        left[MU(k)] += l[FRACTION(k)] * rise_l + dl * half_jump;
        right[MU(k)] += r[FRACTION(k)] * rise_r - dr * half_jump;
    }
    UNROLLED
    for (int v = 0; v < CONSERVED; v++) {
        left[v] = linear ? left[v] : 0;
        right[v] = linear ? right[v] : 0;
    }
    return linear ? 0 : 1;
}
