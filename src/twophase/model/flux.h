/* What crosses a face between two states, and what a state does to a wall. */
#pragma once

#include "twophase/model/physics.h"

/* One phase's shares of the total energy and the momentum. Those of the last phase are what the others leave. */
typedef struct {
  Real energy, momentum[DIM];
} Phase;

/* DG needs a flux only up to the single phases. */
enum { SHARES = PHASES - 1, NODE_FLUX_FIELDS = FIELDS + 2, FLUX_FIELDS = NODE_FLUX_FIELDS + SHARES * (DIM + 1) };

/* The momentum flux leaves out the pressure, which curved geometry treats apart. */
typedef union {
  struct {
    Conserved of;
    Real u, p; /* the contact's speed and pressure */
    Phase phase[SHARES];
  };
  Real field[FLUX_FIELDS];
} Flux;

/* Half the monotonised-central slope, from the differences below and above. */
INLINE Real HalfSlope(Real below, Real above)
{
  const Real zero = Splat(0);
  return Max(Min(0.25 * (below + above), Max(Min(below, above), zero)), Min(Max(below, above), zero));
}

/* The HLLC flux through a face normal to axis d, with Davis' bounds on the wave speeds. Surface tension holds the
 * pressure on the right of the contact `capillary` above that on its left; the flux is the one that the left side sees.
 */
OUTLINED Flux Hllc(const Mixture *mix, const Primitive *left, const Primitive *right, int d, Real capillary)
{
  const Gases leftGases = GasesOf(mix, left->m, left->alpha);
  const Gases rightGases = GasesOf(mix, right->m, right->alpha);
  const Real zero = Splat(0);
  const Real ul = left->u[d];
  const Real ur = right->u[d];
  const Real cl = FrozenSpeed(&leftGases, left);
  const Real cr = FrozenSpeed(&rightGases, right);
  const Real sl = Min(ul - cl, ur - cr);
  const Real sr = Max(ul + cl, ur + cr);
  const Real ql = SumOfPhases(left->m) * (sl - ul);
  const Real qr = SumOfPhases(right->m) * (sr - ur);
  const Real rise = GENERAL ? right->p - left->p - capillary : right->p - left->p;
  const Real contact = (rise + (ql * ul - qr * ur)) / (ql - qr);

  const Mask fromRight = Less(contact, zero);
  Primitive q;
  Real energies[PHASES];
  UNROLL for (int f = 0; f < FIELDS; f++) q.field[f] = Select(fromRight, right->field[f], left->field[f]);
  Gases gases = leftGases;
  FOR_PHASES(k)
  {
    if (GENERAL) gases.of[k] = SelectGas(fromRight, &rightGases.of[k], &leftGases.of[k]);
    energies[k] = PhaseEnergy(&gases, &q, k);
  }

  const Real s = Select(fromRight, sr, sl);
  const Real u = GENERAL ? Select(fromRight, ur, ul) : q.u[d];
  const Real rho = SumOfPhases(q.m);
  const Real star = Select(Less(zero, Max(sl, -sr)), u, contact); /* a supersonic face sees the upwind state itself */
  const Real jump = star - u;
  const Real relative = s - u;
  const Real z = q.p / relative;
  const Real carried = star * (relative / (s - star));
  Flux flux;
  flux.u = star;
  flux.p = q.p + rho * relative * jump;
  if (GENERAL) flux.p -= Select(fromRight, capillary, zero);
  FOR_PHASES(k) flux.of.m[k] = carried * q.m[k];
  UNROLL for (int k = 0; k < FRACTIONS; k++) flux.of.alpha[k] = star * q.alpha[k];
  UNROLL for (int e = 0; e < DIM; e++)
  {
    const Real velocity = e == d ? star : q.u[e];
    flux.of.momentum[e] = carried * rho * velocity;
    UNROLL for (int k = 0; k < SHARES; k++) flux.phase[k].momentum[e] = flux.of.m[k] * velocity;
  }
  flux.of.energy = carried * (SumOfPhases(energies) + jump * (rho * star + z)) + star * flux.p;
  UNROLL for (int k = 0; k < SHARES; k++) flux.phase[k].energy =
      carried * (energies[k] + jump * (q.m[k] * star + q.alpha[k] * z));
  return flux;
}

/* HLLC does not damp shear, so a strong shock along the grid breaks into stripes (Quirk's odd-even instability). This
 * adds the damping of an HLL flux. Each phase brings the lesser of its two masses, so that no trace of one is heated.
 */
static __attribute__((noinline, unused)) void DampShear(const Mixture *mix, const Primitive *left,
                                                        const Primitive *right, int d, Mask lanes, Flux *flux)
{
  const Gases leftGases = GasesOf(mix, left->m, left->alpha);
  const Gases rightGases = GasesOf(mix, right->m, right->alpha);
  const Real speed = 0.5 * Max(FrozenSpeed(&leftGases, left), FrozenSpeed(&rightGases, right));
  FOR_PHASES(k)
  {
    const Real viscosity = Select(lanes, speed * Min(left->m[k], right->m[k]), Splat(0));
    UNROLL for (int e = 0; e < DIM; e++)
    {
      if (e == d) continue;
      const Real stress = viscosity * (right->u[e] - left->u[e]);
      const Real work = stress * (0.5 * (left->u[e] + right->u[e]));
      flux->of.momentum[e] -= stress;
      flux->of.energy -= work;
      if (k == SHARES) continue;
      flux->phase[k].momentum[e] -= stress;
      flux->phase[k].energy -= work;
    }
  }
}

/* The pressure on a wall that a state runs into at `speed`: HLLC against its mirror image, down to cavitation. */
OUTLINED Real WallPressure(const Mixture *mix, const Primitive *q, Real speed)
{
  const Gases gases = GasesOf(mix, q->m, q->alpha);
  Real least = Splat(-INFINITY);
  FOR_PHASES(k) least = Select(Present(q->alpha, k), Max(least, -gases.of[k].pinf), least);
  return Max(q->p + SumOfPhases(q->m) * speed * (speed + Abs(speed) + FrozenSpeed(&gases, q)), Min(least, q->p));
}
