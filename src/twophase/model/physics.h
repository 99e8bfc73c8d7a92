/* The five-equation model of Kapila et al. at a point. With alpha the volume fraction of phase 1 and m_k = alpha_k
 * rho_k: m_k,t + div(m_k u) = 0      (rho u)_t + div(rho u u) + grad p = 0      (rho E)_t + div((rho E + p) u) = 0
 *   alpha_t + div(alpha u) = theta div u,  theta being phase 1's share of a change of volume. */
#pragma once

#include "twophase/model/mixture.h"
#include "twophase/model/real.h"

enum { FIELDS = DIM + 4, FLUX_FIELDS = FIELDS + DIM + 3 };

typedef union {
  struct {
    Real m[2], energy, alpha, momentum[DIM];
  };
  Real field[FIELDS];
} Conserved;

typedef union {
  struct {
    Real m[2], p, alpha, u[DIM];
  };
  Real field[FIELDS];
} Primitive;

/* One phase's shares of the total energy and the momentum. */
typedef struct {
  Real energy, momentum[DIM];
} Phase;

/* What crosses a face. The momentum flux leaves out the pressure, which curved geometry treats apart. */
typedef union {
  struct {
    Conserved of;
    Real u, p;   /* the contact's speed and pressure */
    Phase first; /* what phase 1 carries */
  };
  Real field[FLUX_FIELDS];
} Flux;

INLINE Real Dot(const Real a[DIM], const Real b[DIM])
{
  Real sum = a[0] * b[0];
  UNROLL for (int d = 1; d < DIM; d++) sum += a[d] * b[d];
  return sum;
}

/* The mean of the two phases' values by volume; exact in a pure phase. */
INLINE Real Blend(Real alpha, const double value[2])
{
  return alpha * value[0] + (1 - alpha) * value[1];
}

INLINE Primitive ToPrimitive(const Mixture *mix, const Conserved *w)
{
  const Real volume = 1 / (w->m[0] + w->m[1]);
  Primitive q = {.m = {w->m[0], w->m[1]}, .alpha = w->alpha};
  UNROLL for (int d = 0; d < DIM; d++) q.u[d] = w->momentum[d] * volume;
  q.p = (w->energy - 0.5 * Dot(q.u, w->momentum) - Blend(q.alpha, mix->b)) / Blend(q.alpha, mix->a);
  return q;
}

/* The total energy of one phase, per volume of mixture. */
INLINE Real PhaseEnergy(const Mixture *mix, const Primitive *q, int k)
{
  return (k ? 1 - q->alpha : q->alpha) * (q->p * mix->a[k] + mix->b[k]) + q->m[k] * (0.5 * Dot(q->u, q->u));
}

INLINE Conserved ToConserved(const Mixture *mix, const Primitive *q)
{
  Conserved w = {.m = {q->m[0], q->m[1]}, .energy = PhaseEnergy(mix, q, 0) + PhaseEnergy(mix, q, 1), .alpha = q->alpha};
  UNROLL for (int d = 0; d < DIM; d++) w.momentum[d] = (q->m[0] + q->m[1]) * q->u[d];
  return w;
}

/* rho_k c_k^2 */
INLINE Real Modulus(const Mixture *mix, Real p, int k)
{
  return Max(mix->gamma[k] * (p + mix->pinf[k]), Splat(mix->floor));
}

/* The sound speed with the volume fractions frozen. It bounds Wood's. */
INLINE Real FrozenSpeed(const Mixture *mix, const Primitive *q)
{
  const Real alpha = ClipUnit(q->alpha);
  return Sqrt((alpha * Modulus(mix, q->p, 0) + (1 - alpha) * Modulus(mix, q->p, 1)) / (q->m[0] + q->m[1]));
}

INLINE Mask BothPresent(Real alpha)
{
  return Less(Splat(absent), Min(alpha, 1 - alpha));
}

/* rho c^2 by Wood's law, 1 / (rho c^2) = alpha_1 / kappa_1 + alpha_2 / kappa_2. */
INLINE Real WoodModulus(const Mixture *mix, const Primitive *q)
{
  const Real k1 = Modulus(mix, q->p, 0);
  const Real k2 = Modulus(mix, q->p, 1);
  const Real alpha = q->alpha;
  return Select(BothPresent(alpha), k1 * k2 / (alpha * k2 + (1 - alpha) * k1), Select(Less(alpha, Splat(0.5)), k2, k1));
}

INLINE Real Theta(const Mixture *mix, const Primitive *q)
{
  const Real share = q->alpha * Modulus(mix, q->p, 1);
  return Select(BothPresent(q->alpha), share / (share + (1 - q->alpha) * Modulus(mix, q->p, 0)), q->alpha);
}

/* Whether a state can be stepped on from: it has mass and, to round-off, a real frozen sound speed. NaN fails. */
INLINE Mask Admissible(const Mixture *mix, const Primitive *q)
{
  const Real modulus =
      q->alpha * mix->gamma[0] * (q->p + mix->pinf[0]) + (1 - q->alpha) * mix->gamma[1] * (q->p + mix->pinf[1]);
  return Less(Splat(0), q->m[0] + q->m[1]) & Less(Splat(-1e4 * mix->floor), modulus) & Less(modulus, Splat(INFINITY));
}

/* The stricter test for the points of a polynomial: no negative phase, and p + pinf > 0 in each phase that is present.
 * The last is multiplied out, to save the divisions. */
INLINE Mask Realizable(const Mixture *mix, const Conserved *w)
{
  const Real rho = w->m[0] + w->m[1];
  const Real zero = Splat(0);
  const Real pinf = Select(Less(w->alpha, Splat(absent)), Splat(mix->pinf[1]), Splat(mix->pinf[0]));
  const Real room = w->energy - Blend(w->alpha, mix->b) + pinf * Blend(w->alpha, mix->a);
  return Less(zero, rho) & Less(-absent * rho, Min(w->m[0], w->m[1])) &
         Less(Splat(-absent), Min(w->alpha, 1 - w->alpha)) & Less(0.5 * Dot(w->momentum, w->momentum), rho * room);
}

/* The HLLC flux through a face normal to axis d, with Davis' bounds on the wave speeds. */
INLINE Flux Hllc(const Mixture *mix, const Primitive *left, const Primitive *right, int d)
{
  const Real ul = left->u[d];
  const Real ur = right->u[d];
  const Real cl = FrozenSpeed(mix, left);
  const Real cr = FrozenSpeed(mix, right);
  const Real zero = Splat(0);
  const Real sl = Min(ul - cl, ur - cr);
  const Real sr = Max(ul + cl, ur + cr);
  const Real ql = (left->m[0] + left->m[1]) * (sl - ul);
  const Real qr = (right->m[0] + right->m[1]) * (sr - ur);
  const Real contact = (right->p - left->p + (ql * ul - qr * ur)) / (ql - qr);
  const Mask fromRight = Less(contact, zero);
  Primitive q;
  UNROLL for (int f = 0; f < FIELDS; f++) q.field[f] = Select(fromRight, right->field[f], left->field[f]);
  const Real s = Select(fromRight, sr, sl);
  const Real u = q.u[d];
  const Real rho = q.m[0] + q.m[1];
  const Real star = Select(Less(zero, Max(sl, -sr)), u, contact); /* a supersonic face sees the upwind state itself */
  const Real jump = star - u;
  const Real relative = s - u;
  const Real z = q.p / relative;
  const Real carried = star * (relative / (s - star));
  const Real energy1 = PhaseEnergy(mix, &q, 0);
  Flux flux = {.u = star, .p = q.p + rho * relative * jump};
  flux.of.m[0] = carried * q.m[0];
  flux.of.m[1] = carried * q.m[1];
  flux.of.alpha = star * q.alpha;
  UNROLL for (int e = 0; e < DIM; e++)
  {
    const Real velocity = e == d ? star : q.u[e];
    flux.of.momentum[e] = carried * rho * velocity;
    flux.first.momentum[e] = flux.of.m[0] * velocity;
  }
  flux.of.energy = carried * (energy1 + PhaseEnergy(mix, &q, 1) + jump * (rho * star + z)) + star * flux.p;
  flux.first.energy = carried * (energy1 + jump * (q.m[0] * star + q.alpha * z));
  return flux;
}

/* The volume fraction at which both phases have one pressure, given phase 1 before it works on phase 2. The pressure is
 * the root of a_1 / (p + pinf_1) + a_2 / (p + pinf_2) = b; y is the first term.
 *
 * Where the mass fraction varies, the fluxes leave each phase with a velocity of its own. Its internal energy is
 * therefore its energy in the frame of the mixture. Taking off the kinetic energy alone would turn the work of the drag
 * between the phases into heat, which is not Galilean invariant, and makes an interface in a fast stream unstable. */
INLINE Real Relax(const Mixture *mix, const Conserved *w, const Phase *first)
{
  const double *gamma = mix->gamma;
  const double *pinf = mix->pinf;
  const double stiffer = pinf[1] - pinf[0];
  const double inverse[2] = {1 / gamma[0], 1 / gamma[1]};
  const Real alpha = w->alpha;
  const Real zero = Splat(0);
  const Real volume = 1 / (w->m[0] + w->m[1]);
  const Real kinetic = 0.5 * Dot(w->momentum, w->momentum) * volume;
  const Real e1 = first->energy + (kinetic * w->m[0] - Dot(first->momentum, w->momentum)) * volume;
  const Real e2 = w->energy - kinetic - e1;
  const Real a1 = Max(zero, (1 - inverse[0]) * (e1 - alpha * pinf[0]));
  const Real a2 = Max(zero, (1 - inverse[1]) * (e2 - (1 - alpha) * pinf[1]));
  const Real b = Blend(alpha, inverse);
  const Real g = a1 + a2 - b * stiffer;
  Real y;
  if (stiffer > 0) {
    const Real s = Sqrt(g * g + 4 * stiffer * b * a1);
    y = Select(Less(zero, g), 2 * b * a1 / (g + s), (s - g) * (0.5 / stiffer));
  } else y = Select(Less(zero, g), b * a1 / g, alpha * inverse[0]);
  return Select(BothPresent(alpha), ClipUnit(alpha * (1 - inverse[0]) + y), alpha);
}
