/* Pressure relaxation: the phases of a cell work on each other until they have one pressure. For stiffened gases that
 * is the root of sum of A_k / (p + pinf_k) = B,   with B_k = alpha_k / gamma_k, A_k = B_k (p_k + pinf_k), and B the sum
 * of the B_k, and then each fraction grows by A_k / (p + pinf_k) - B_k. */
#pragma once

#include "twophase/model/flux.h"

/* Where the mass fractions vary, the fluxes leave each phase with a velocity of its own. Its internal energy is
 * therefore its energy in the frame of the mixture. Taking off the kinetic energy alone would turn the work of the drag
 * between the phases into heat, which is not Galilean invariant, and makes an interface in a fast stream unstable. */
INLINE void InternalEnergies(const Conserved *w, const Phase phase[SHARES], Real energy[PHASES])
{
  const Real volume = 1 / SumOfPhases(w->m);
  const Real kinetic = 0.5 * Dot(w->momentum, w->momentum) * volume;
  energy[SHARES] = w->energy - kinetic;
  UNROLL for (int k = 0; k < SHARES; k++)
  {
    energy[k] = phase[k].energy + (kinetic * w->m[k] - Dot(phase[k].momentum, w->momentum)) * volume;
    energy[SHARES] -= energy[k];
  }
}

/* For two stiffened gases the root is that of a quadratic. Returns the first fraction; y is the first term of the sum.
 */
INLINE Real RelaxPair(const Fluid fluid[2], Real alpha, const Real energy[2])
{
  const double stiffer = fluid[1].pinf - fluid[0].pinf;
  const double inverse[2] = {1 / fluid[0].gamma, 1 / fluid[1].gamma};
  const Real zero = Splat(0);
  const Real a1 = Max(zero, (1 - inverse[0]) * (energy[0] - alpha * fluid[0].pinf));
  const Real a2 = Max(zero, (1 - inverse[1]) * (energy[1] - (1 - alpha) * fluid[1].pinf));
  const Real b = alpha * inverse[0] + (1 - alpha) * inverse[1];
  const Real g = a1 + a2 - b * stiffer;
  Real y;
  if (stiffer > 0) {
    const Real s = Sqrt(g * g + 4 * stiffer * b * a1);
    y = Select(Less(zero, g), 2 * b * a1 / (g + s), (s - g) * (0.5 / stiffer));
  } else y = Select(Less(zero, g), b * a1 / g, alpha * inverse[0]);
  return ClipUnit(alpha * (1 - inverse[0]) + y);
}

/* The equation, in the unknown x = p + pinf of the softest phase. An absent phase has A = B = 0. */
typedef struct {
  Real a[PHASES], b[PHASES], sumB;
  Real pinf, stiffer[PHASES]; /* of the softest phase, and each one's above that */
  Mask softest[PHASES];
} Relaxation;

/* Each phase is taken as the stiffened gas that touches its isentrope. */
INLINE Relaxation RelaxationOf(const Gases *gases, const Real alpha[FRACTIONS], const Real energy[PHASES])
{
  const Real zero = Splat(0);
  Relaxation equation;
  Real pinf[PHASES];
  equation.pinf = Splat(INFINITY);
  FOR_PHASES(k)
  {
    const LocalGas *gas = &gases->of[k];
    const Mask present = Present(alpha, k);
    const Real p = (energy[k] - Fraction(alpha, k) * gas->b) / (Fraction(alpha, k) * gas->a);
    const Real inverse = 1 / gas->exponent;
    const Real excess = (gas->gamma - gas->exponent) * inverse * (p + gas->pinf);
    pinf[k] = gas->pinf + excess;
    equation.b[k] = Select(present, Fraction(alpha, k) * inverse, zero);
    equation.a[k] = Select(present, equation.b[k] * Max(p + pinf[k], Splat(gases->floor)), zero);
    equation.softest[k] = present & Less(pinf[k], equation.pinf);
    equation.pinf = Select(equation.softest[k], pinf[k], equation.pinf);
    UNROLL for (int j = 0; j < k; j++) equation.softest[j] &= ~equation.softest[k];
  }
  FOR_PHASES(k) equation.stiffer[k] = Select(Present(alpha, k), pinf[k] - equation.pinf, zero);
  equation.sumB = SumOfPhases(equation.b);
  return equation;
}

/* The greater of two lower bounds on the root. The second is the root itself when the phases are in equilibrium. */
INLINE Real RelaxationStart(const Relaxation *equation)
{
  Real x = Splat(0);
  Real weights = Splat(0);
  Real weighted = equation->sumB;
  FOR_PHASES(k)
  {
    const Real weight = equation->b[k] * equation->b[k] / (equation->a[k] + tiny);
    x = Max(x, equation->a[k] / equation->sumB - equation->stiffer[k]);
    weights += weight;
    weighted -= weight * equation->stiffer[k];
  }
  return Max(x, weighted / weights);
}

/* Replaces all phases but the softest by the one gas that has their sum and its slope at x, and solves the quadratic.
 */
INLINE Real RelaxationStep(const Relaxation *equation, Real x)
{
  const Real zero = Splat(0);
  Real a1 = zero;
  Real sum = zero;
  Real slope = zero;
  Real moment = zero;
  FOR_PHASES(k)
  {
    const Real inverse = 1 / (x + equation->stiffer[k]);
    const Real term = Select(equation->softest[k], zero, equation->a[k] * inverse);
    a1 = Select(equation->softest[k], equation->a[k], a1);
    sum += term;
    slope += term * inverse;
    moment += term * inverse * equation->stiffer[k];
  }
  const Real stiffer = moment / slope;
  const Real g = a1 + sum * (x + stiffer) - equation->sumB * stiffer;
  const Real s = Sqrt(g * g + 4 * stiffer * equation->sumB * a1);
  const Mask positive = Less(zero, g);
  return Select(positive, g + s, 2 * a1 * stiffer) / Select(positive, 2 * equation->sumB, s - g);
}

/* One pass with the laws' present tangents, which also gives each phase the work that was done on it. */
OUTLINED void RelaxTangents(const Mixture *mix, const Real m[PHASES], Real alpha[FRACTIONS], Real energy[PHASES])
{
  const Gases gases = GasesOf(mix, m, alpha);
  const Relaxation equation = RelaxationOf(&gases, alpha, energy);
  const Mask mixed = Mixed(alpha);
  Real x = PHASES == 2 ? Splat(1) : RelaxationStart(&equation); /* for two phases a step is exact from anywhere */
  for (int step = 0; step < (PHASES == 2 ? 1 : 2); step++) x = RelaxationStep(&equation, x);

  Real growth[PHASES];
  FOR_PHASES(k)
  {
    growth[k] = Select(mixed, equation.a[k] / (x + equation.stiffer[k]) - equation.b[k], Splat(0));
    energy[k] -= Select(mixed, (x - equation.pinf) * growth[k], Splat(0));
  }
  UNROLL for (int k = 0; k < FRACTIONS; k++) alpha[k] += growth[k];
  ClipFractions(alpha);
}

/* Sets the fractions of the given lanes, from the phases as they are before they work on each other. */
OUTLINED void Relax(const Mixture *mix, const Phase phase[SHARES], Mask lanes, Conserved *w)
{
  Real energy[PHASES], alpha[FRACTIONS];
  InternalEnergies(w, phase, energy);
  UNROLL for (int k = 0; k < FRACTIONS; k++) alpha[k] = w->alpha[k];
  if (!GENERAL || (PHASES == 2 && mix->stiffened)) alpha[0] = RelaxPair(mix->fluid, alpha[0], energy);
  else
    for (int pass = 0; pass < 1 + mix->condensed; pass++) RelaxTangents(mix, w->m, alpha, energy);
  UNROLL for (int k = 0; k < FRACTIONS; k++) w->alpha[k] = Select(lanes, alpha[k], w->alpha[k]);
}
