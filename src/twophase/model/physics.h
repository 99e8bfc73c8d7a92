/* The five-equation model of Kapila et al. at a point, for PHASES fluids with one velocity and one pressure. With
 * alpha_k the volume fractions, m_k = alpha_k rho_k, and theta_k a phase's share of a change of volume:
 *
 *     m_k,t + div(m_k u) = 0
 *     (rho u)_t + div(rho u u) + grad p = 0
 *     (rho E)_t + div((rho E + p) u) = 0
 *     alpha_k,t + div(alpha_k u) = theta_k div u
 *
 * A kernel defines PHASES, and GENERAL as 0 if it serves only two stiffened gases. Other code has room for all phases.
 */
#pragma once

#include "twophase/model/laws.h"

#if defined(SCALAR)
#define PHASES MAX_PHASES
#define GENERAL 1
#define OUTLINED static inline
#elif GENERAL
/* There are many general kernels, and with everything inlined they would take minutes to compile. */
#define OUTLINED static __attribute__((noinline, unused))
#else
#define OUTLINED INLINE
#endif

/* Of two fractions only the first is stored. With more, leaving one out makes the pressure 30 times noisier. */
enum { FRACTIONS = PHASES == 2 ? 1 : PHASES, FIELDS = PHASES + 1 + FRACTIONS + DIM };

/* NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is the name being declared */
#define FOR_PHASES(k) UNROLL for (int k = 0; (k) < PHASES; (k)++)

typedef union {
  struct {
    Real m[PHASES], energy, alpha[FRACTIONS], momentum[DIM];
  };
  Real field[FIELDS];
} Conserved;

typedef union {
  struct {
    Real m[PHASES], p, alpha[FRACTIONS], u[DIM];
  };
  Real field[FIELDS];
} Primitive;

/* The phases' laws at the densities of one state. */
typedef struct {
  LocalGas of[PHASES];
  double floor;
} Gases;

/* Below this fraction a phase's law is not evaluated. The energy that this neglects is far below round-off. */
static const double vanished = 1e-20;

INLINE Real Dot(const Real a[DIM], const Real b[DIM])
{
  Real sum = a[0] * b[0];
  UNROLL for (int d = 1; d < DIM; d++) sum += a[d] * b[d];
  return sum;
}

INLINE Real SumOfPhases(const Real value[PHASES])
{
  Real sum = value[0];
  UNROLL for (int k = 1; k < PHASES; k++) sum += value[k];
  return sum;
}

INLINE Real Fraction(const Real alpha[FRACTIONS], int k)
{
  return k < FRACTIONS ? alpha[k] : 1 - alpha[0];
}

INLINE Mask Present(const Real alpha[FRACTIONS], int k)
{
  return Less(Splat(absent), Fraction(alpha, k));
}

/* Whether more than one phase is present. */
INLINE Mask Mixed(const Real alpha[FRACTIONS])
{
  Mask any = Present(alpha, 0);
  Mask mixed = any & Present(alpha, 1);
  UNROLL for (int k = 2; k < PHASES; k++)
  {
    any |= Present(alpha, k - 1);
    mixed |= any & Present(alpha, k);
  }
  return mixed;
}

/* Brings the fractions into [0, 1], with the sum 1. */
INLINE void ClipFractions(Real alpha[FRACTIONS])
{
  UNROLL for (int k = 0; k < FRACTIONS; k++) alpha[k] = ClipUnit(alpha[k]);
  if (FRACTIONS == 1) return;
  Real sum = alpha[0];
  UNROLL for (int k = 1; k < FRACTIONS; k++) sum += alpha[k];
  UNROLL for (int k = 0; k < FRACTIONS; k++) alpha[k] /= sum;
}

INLINE Real PhaseDensity(const Primitive *q, int k)
{
  return q->m[k] / Max(Fraction(q->alpha, k), Splat(tiny));
}

OUTLINED void FindRealGas(const Fluid *fluid, Real m, Real alpha, LocalGas *gas)
{
  const Mask there = Less(Splat(vanished), Abs(alpha));
  if (!Bits(there)) return;
  const LocalGas real = GasAt(fluid, m / alpha);
  *gas = SelectGas(there, &real, gas);
}

INLINE Gases GasesOf(const Mixture *mix, const Real m[PHASES], const Real alpha[FRACTIONS])
{
  Gases gases;
  gases.floor = mix->floor;
  FOR_PHASES(k)
  {
    gases.of[k] = StiffenedGas(&mix->fluid[k]);
    if (GENERAL && mix->fluid[k].law != LAW_STIFFENED)
      FindRealGas(&mix->fluid[k], m[k], Fraction(alpha, k), &gases.of[k]);
  }
  return gases;
}

/* The mixture's internal energy per volume is a p + b. */
INLINE void EnergyLaw(const Gases *gases, const Real alpha[FRACTIONS], Real *a, Real *b)
{
  Real slopes[PHASES], offsets[PHASES];
  FOR_PHASES(k)
  {
    slopes[k] = Fraction(alpha, k) * gases->of[k].a;
    offsets[k] = Fraction(alpha, k) * gases->of[k].b;
  }
  *a = SumOfPhases(slopes);
  *b = SumOfPhases(offsets);
}

INLINE Primitive PrimitiveOf(const Gases *gases, const Conserved *w)
{
  const Real volume = 1 / SumOfPhases(w->m);
  Primitive q;
  Real a, b;
  FOR_PHASES(k) q.m[k] = w->m[k];
  UNROLL for (int k = 0; k < FRACTIONS; k++) q.alpha[k] = w->alpha[k];
  UNROLL for (int d = 0; d < DIM; d++) q.u[d] = w->momentum[d] * volume;
  EnergyLaw(gases, w->alpha, &a, &b);
  q.p = (w->energy - 0.5 * Dot(q.u, w->momentum) - b) / a;
  return q;
}

OUTLINED Primitive ToPrimitive(const Mixture *mix, const Conserved *w)
{
  const Gases gases = GasesOf(mix, w->m, w->alpha);
  return PrimitiveOf(&gases, w);
}

/* The total energy of one phase, per volume of mixture. */
INLINE Real PhaseEnergy(const Gases *gases, const Primitive *q, int k)
{
  return Fraction(q->alpha, k) * (q->p * gases->of[k].a + gases->of[k].b) + q->m[k] * (0.5 * Dot(q->u, q->u));
}

OUTLINED Conserved ToConserved(const Mixture *mix, const Primitive *q)
{
  const Gases gases = GasesOf(mix, q->m, q->alpha);
  Real energies[PHASES];
  Conserved w;
  FOR_PHASES(k)
  {
    w.m[k] = q->m[k];
    energies[k] = PhaseEnergy(&gases, q, k);
  }
  w.energy = SumOfPhases(energies);
  UNROLL for (int k = 0; k < FRACTIONS; k++) w.alpha[k] = q->alpha[k];
  UNROLL for (int d = 0; d < DIM; d++) w.momentum[d] = SumOfPhases(q->m) * q->u[d];
  return w;
}

/* kappa_k = rho_k c_k^2 */
INLINE Real Modulus(const Gases *gases, Real p, int k)
{
  return Max(gases->of[k].gamma * (p + gases->of[k].pinf), Splat(gases->floor));
}

/* The sound speed with the volume fractions frozen. It bounds Wood's. */
INLINE Real FrozenSpeed(const Gases *gases, const Primitive *q)
{
  Real alpha[FRACTIONS], terms[PHASES];
  UNROLL for (int k = 0; k < FRACTIONS; k++) alpha[k] = ClipUnit(q->alpha[k]);
  FOR_PHASES(k) terms[k] = Fraction(alpha, k) * Modulus(gases, q->p, k);
  return Sqrt(SumOfPhases(terms) / SumOfPhases(q->m));
}

/* Each phase's alpha_k / kappa_k, or 0 if it is absent. */
INLINE void Compliances(const Gases *gases, const Primitive *q, Real compliance[PHASES])
{
  FOR_PHASES(k) compliance[k] = Select(Present(q->alpha, k), Fraction(q->alpha, k) / Modulus(gases, q->p, k), Splat(0));
}

/* rho c^2 by Wood's law, 1 / (rho c^2) = sum of alpha_k / kappa_k. Two phases need only one division. */
INLINE Real WoodModulus(const Gases *gases, const Primitive *q)
{
  if (PHASES == 2) {
    const Real k1 = Modulus(gases, q->p, 0);
    const Real k2 = Modulus(gases, q->p, 1);
    const Real alpha = q->alpha[0];
    return Select(Mixed(q->alpha), k1 * k2 / (alpha * k2 + (1 - alpha) * k1), Select(Less(alpha, Splat(0.5)), k2, k1));
  }
  Real compliance[PHASES];
  Compliances(gases, q, compliance);
  return 1 / SumOfPhases(compliance);
}

/* The shares of a change of volume. An absent phase keeps its fraction. */
INLINE void Thetas(const Gases *gases, const Primitive *q, Real theta[FRACTIONS])
{
  if (PHASES == 2) {
    const Real share = q->alpha[0] * Modulus(gases, q->p, 1);
    theta[0] = Select(Mixed(q->alpha), share / (share + (1 - q->alpha[0]) * Modulus(gases, q->p, 0)), q->alpha[0]);
    return;
  }
  Real compliance[PHASES];
  Compliances(gases, q, compliance);
  const Real modulus = 1 / SumOfPhases(compliance);
  UNROLL for (int k = 0; k < FRACTIONS; k++) theta[k] =
      Select(Present(q->alpha, k), compliance[k] * modulus, q->alpha[k]);
}

/* Whether a state can be stepped on from: it has mass and, to round-off, a real frozen sound speed. NaN fails. */
INLINE Mask Admissible(const Gases *gases, const Primitive *q)
{
  const double roundOff = 1e4 * gases->floor;
  Real terms[PHASES];
  FOR_PHASES(k) terms[k] = Fraction(q->alpha, k) * gases->of[k].gamma * (q->p + gases->of[k].pinf);
  const Real modulus = SumOfPhases(terms);
  return Less(Splat(0), SumOfPhases(q->m)) & Less(Splat(-roundOff), modulus) & Less(modulus, Splat(INFINITY));
}

OUTLINED Mask StateAdmissible(const Mixture *mix, const Primitive *q)
{
  const Gases gases = GasesOf(mix, q->m, q->alpha);
  return Admissible(&gases, q);
}

/* The stricter test for the points of a polynomial: no negative phase, and p + pinf > 0 in each phase that is present.
 * The last is multiplied out, to save the divisions. */
OUTLINED Mask Realizable(const Mixture *mix, const Conserved *w)
{
  const Gases gases = GasesOf(mix, w->m, w->alpha);
  const Real rho = SumOfPhases(w->m);
  Real pinf = Select(Present(w->alpha, 0), gases.of[0].pinf, Splat(INFINITY));
  Real leastMass = w->m[0];
  Real leastFraction = w->alpha[0];
  Real a, b;
  UNROLL for (int k = 1; k < PHASES; k++)
  {
    pinf = GENERAL ? Select(Present(w->alpha, k), Min(pinf, gases.of[k].pinf), pinf) : Min(pinf, gases.of[k].pinf);
    leastMass = Min(leastMass, w->m[k]);
    leastFraction = Min(leastFraction, Fraction(w->alpha, k));
  }
  EnergyLaw(&gases, w->alpha, &a, &b);
  const Real room = w->energy - b + pinf * a;
  return Less(Splat(0), rho) & Less(-absent * rho, leastMass) & Less(Splat(-absent), leastFraction) &
         Less(0.5 * Dot(w->momentum, w->momentum), rho * room);
}

/* Whether the main phase has left the densities that its law covers. Thin detonation products are an ideal gas. */
INLINE Mask BeyondLaw(const Mixture *mix, const Primitive *q, int k)
{
  const Fluid *fluid = &mix->fluid[k];
  const Real alpha = Fraction(q->alpha, k);
  const double least = fluid->law == LAW_MIE_GRUNEISEN ? fluid->leastDensity : -INFINITY;
  return Less(Splat(0.5), alpha) & (Less(fluid->mostDensity * alpha, q->m[k]) | Less(q->m[k], least * alpha));
}

/* The mean of the phases' temperatures, weighted by their heat capacities. */
OUTLINED Real Temperature(const Mixture *mix, const Primitive *q)
{
  Real capacity = Splat(0);
  Real heat = Splat(0);
  for (int k = 0; k < PHASES && k < mix->phases; k++) {
    const Mask present = Present(q->alpha, k);
    if (!Bits(present)) continue;
    const Real weight = Max(q->m[k], Splat(0)) * FluidHeatCapacity(&mix->fluid[k]);
    capacity += Select(present, weight, Splat(0));
    heat += Select(present, weight * FluidTemperature(&mix->fluid[k], PhaseDensity(q, k), q->p), Splat(0));
  }
  return heat / capacity;
}

/* 1 / mu and 1 / lambda are means by volume, which is exact for layers across which the stress or the heat passes. */
INLINE Real Fluidity(const Mixture *mix, const Primitive *q)
{
  Real terms[PHASES];
  FOR_PHASES(k) terms[k] = Fraction(q->alpha, k) * (1 / mix->fluid[k].viscosity);
  return SumOfPhases(terms);
}

INLINE Real Resistivity(const Mixture *mix, const Primitive *q)
{
  Real terms[PHASES];
  FOR_PHASES(k) terms[k] = Fraction(q->alpha, k) * (1 / mix->fluid[k].conductivity);
  return SumOfPhases(terms);
}

/* The faster of the diffusion of momentum and of heat. */
OUTLINED Real Diffusivity(const Mixture *mix, const Primitive *q)
{
  Real capacities[PHASES];
  FOR_PHASES(k) capacities[k] = q->m[k] * mix->fluid[k].heatCapacity;
  const Real momentum = mix->viscous ? (4. / 3) / (Fluidity(mix, q) * SumOfPhases(q->m)) : Splat(0);
  const Real heat = mix->conducts ? 1 / (Resistivity(mix, q) * SumOfPhases(capacities)) : Splat(0);
  return Max(momentum, heat);
}
