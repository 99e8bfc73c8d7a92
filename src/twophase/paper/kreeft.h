/* The paper's variables in 1D, after Kreeft and Koren: phase 1's total energy W1 takes the place of its volume
 * fraction. W1_t + (W1 u)_x + theta p u_x + Y u p_x = 0,   with Y = m_1 / rho. */
#pragma once

#include "twophase/scheme/flow.h"

enum { KK_RHO, KK_MOMENTUM, KK_ENERGY, KK_MASS1, KK_ENERGY1, KK_FIELDS };

typedef struct {
  double field[KK_FIELDS];
} Kreeft;

/* The paper has two stiffened gases. */
static inline double PairModulus(const Mixture *mix, const Primitive *q, int k)
{
  return Max(mix->fluid[k].gamma * (q->p + mix->fluid[k].pinf), mix->floor);
}

static inline double PairWoodModulus(const Mixture *mix, const Primitive *q)
{
  const double k1 = PairModulus(mix, q, 0);
  const double k2 = PairModulus(mix, q, 1);
  const double alpha = q->alpha[0];
  return Min(alpha, 1 - alpha) > absent ? k1 * k2 / (alpha * k2 + (1 - alpha) * k1) : alpha < 0.5 ? k2 : k1;
}

/* Phase 1's share of a change of volume. */
static inline double PairTheta(const Mixture *mix, const Primitive *q)
{
  const double alpha = q->alpha[0];
  const double share = alpha * PairModulus(mix, q, 1);
  return Min(alpha, 1 - alpha) > absent ? share / (share + (1 - alpha) * PairModulus(mix, q, 0)) : alpha;
}

static inline Kreeft KreeftOf(const Mixture *mix, const Primitive *q)
{
  const Conserved w = ToConserved(mix, q);
  const Gases gases = GasesOf(mix, q->m, q->alpha);
  return (Kreeft){{q->m[0] + q->m[1], w.momentum[0], w.energy, q->m[0], PhaseEnergy(&gases, q, 0)}};
}

/* alpha is the root of Q alpha^2 + b alpha - beta_1 = 0 that lies in [0, 1], written so that nothing cancels. */
static inline Primitive KreeftPrimitive(const Mixture *mix, const double w[KK_FIELDS])
{
  const double u = w[KK_MOMENTUM] / w[KK_RHO];
  const double internal = w[KK_ENERGY] - 0.5 * u * w[KK_MOMENTUM];
  const double internal1 = Min(Max(w[KK_ENERGY1] - 0.5 * u * u * w[KK_MASS1], 0), internal);
  const double beta1 = (mix->fluid[0].gamma - 1) * internal1;
  const double beta2 = (mix->fluid[1].gamma - 1) * (internal - internal1);
  const double q = mix->fluid[1].gamma * mix->fluid[1].pinf - mix->fluid[0].gamma * mix->fluid[0].pinf;
  const double b = beta1 + beta2 - q;
  const double s = sqrt(b * b + 4 * q * beta1);
  const double alpha = ClipUnit(b > 0 || q <= 0 ? 2 * beta1 / (b + s) : (s - b) / (2 * q));
  return (Primitive){.m = {w[KK_MASS1], w[KK_RHO] - w[KK_MASS1]},
                     .p = (internal - (alpha * mix->fluid[0].b + (1 - alpha) * mix->fluid[1].b)) /
                          (alpha * mix->fluid[0].a + (1 - alpha) * mix->fluid[1].a),
                     .alpha = {alpha, 1 - alpha},
                     .u = {u}};
}

/* Without the two products in the last equation. */
static inline Kreeft KreeftFlux(const double w[KK_FIELDS], const Primitive *q)
{
  const double u = q->u[0];
  return (Kreeft){
      {w[KK_MOMENTUM], w[KK_MOMENTUM] * u + q->p, (w[KK_ENERGY] + q->p) * u, w[KK_MASS1] * u, w[KK_ENERGY1] * u}};
}

/* Whether the density is positive, and to round-off both masses and both phases' internal energies. */
static inline bool KreeftRealizable(const double w[KK_FIELDS])
{
  const double u = w[KK_MOMENTUM] / w[KK_RHO];
  const double internal = w[KK_ENERGY] - 0.5 * u * w[KK_MOMENTUM];
  const double internal1 = w[KK_ENERGY1] - 0.5 * u * u * w[KK_MASS1];
  return w[KK_RHO] > 0 && internal > 0 && Min(w[KK_MASS1], w[KK_RHO] - w[KK_MASS1]) >= -absent * w[KK_RHO] &&
         Min(internal1, internal - internal1) >= -absent * w[KK_ENERGY];
}

/* A small change of the variables, from one of (m_1, m_2, p, alpha, u), about the state q. */
static inline Kreeft KreeftChange(const Mixture *mix, const Primitive *q, const Primitive *change)
{
  const double u = q->u[0];
  double energy[2];
  for (int k = 0; k < 2; k++)
    energy[k] = (k ? -change->alpha[0] : change->alpha[0]) * (mix->fluid[k].a * q->p + mix->fluid[k].b) +
                q->alpha[k] * mix->fluid[k].a * change->p + u * (0.5 * u * change->m[k] + q->m[k] * change->u[0]);
  const double rho = change->m[0] + change->m[1];
  return (Kreeft){{rho, u * rho + (q->m[0] + q->m[1]) * change->u[0], energy[0] + energy[1], change->m[0], energy[0]}};
}

/* Its inverse. */
static inline Primitive PrimitiveChange(const Mixture *mix, const Primitive *q, const double change[KK_FIELDS])
{
  const double u = q->u[0];
  const double energy[2] = {change[KK_ENERGY1], change[KK_ENERGY] - change[KK_ENERGY1]};
  Primitive result = {.m = {change[KK_MASS1], change[KK_RHO] - change[KK_MASS1]},
                      .u = {(change[KK_MOMENTUM] - u * change[KK_RHO]) / (q->m[0] + q->m[1])}};
  double internal[2], density[2];
  for (int k = 0; k < 2; k++) {
    internal[k] = energy[k] - u * (0.5 * u * result.m[k] + q->m[k] * result.u[0]);
    density[k] = mix->fluid[k].a * q->p + mix->fluid[k].b;
  }
  const double give[2] = {q->alpha[0] * mix->fluid[0].a, q->alpha[1] * mix->fluid[1].a};
  const double determinant = density[0] * give[1] + density[1] * give[0];
  result.alpha[0] = (internal[0] * give[1] - internal[1] * give[0]) / determinant;
  result.p = (internal[0] * density[1] + internal[1] * density[0]) / determinant;
  return result;
}

static inline double Minmod(double a, double b, double c)
{
  return Max(Min(Min(a, b), c), 0) + Min(Max(Max(a, b), c), 0);
}

/* Parts of a Scheme whose cells start with these five means, followed by any higher Legendre modes. */
void KreeftEncode(const TwophaseFlow *flow, const Conserved *mean, double values[]);
Conserved KreeftDecode(const TwophaseFlow *flow, const double cell[]);
void KreeftReflect(const TwophaseFlow *flow, int d, PetscInt target, PetscInt source, bool repeats, double state[]);
/* Ends a stage: reduces the last, and looks for inadmissible means in the others. */
void KreeftInspect(TwophaseFlow *flow, const Stage *stage);
