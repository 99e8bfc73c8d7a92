/* The Galerkin terms of steady incompressible flow on a cell. The first fields are the
 * components of u, and the next is the pressure P:
 *
 *     (w, rho (u . grad) u - b) + (grad w, tau) - (div w, P) + gamma (div w, div u) = 0,     -(q, div u) = 0
 *
 * On a radial space the gradient has the further component v / y. With swirl, u has a third component there, round the
 * axis, and the pressure follows that. */
#pragma once

#include "fluid/viscosity.h"
#include "hp/element/patch.h"

enum { FIELD_U, FIELD_V, FIELD_P }; /* in two dimensions */
enum { FIELD_SWIRL = 2 };

typedef struct {
  double density; /* 0 for creeping flow */
  ViscosityLaw viscosity;
  double force[3]; /* b, per volume */
  double gradDiv;  /* gamma */
  /* tau is mu (grad u + grad u^T), or if this is set mu grad u. With a constant viscosity the two differ only in their
   * natural boundary conditions. */
  bool laplace;
  bool picard;       /* the tangents hold the carrying velocity and the viscosity fixed */
  bool pressureless; /* leaves out the terms in P and q */
  bool swirl;        /* its stress is always the full one */
} Momentum;

/* Adds to flux and, if patch->linearise, to the tangents. */
void MomentumAddTerms(const Momentum *momentum, HpPatch *patch);

/* A factor on viscosity.scale at each point that depends on a field, the temperature, and its derivative by that. */
typedef struct {
  int field;
  const double *factor, *slope;
} Warming;

/* MomentumAddTerms with such a factor, unless that is NULL. It needs the full stress. */
void MomentumAddWarmTerms(const Momentum *momentum, const Warming *warming, HpPatch *patch);

/* Adds scale times factors times u[g][t] to flux[f][s], with its tangent. A NULL array of factors is all ones. */
void MomentumAddLinear(HpPatch *patch, int f, int s, int g, int t, double scale, const double factors[]);

/* Adds (s, capacity u . grad f) for the field f and its test functions s. */
void MomentumAddConvection(HpPatch *patch, int field, double capacity, bool picard);

/* 2 D:D at point q, without any swirl. */
static inline double MomentumRateSquared(const HpPatch *patch, int q)
{
  double stretch = 0;
  double shear = 0;
  for (int i = 0; i < patch->dimension; i++) {
    stretch += patch->u[i][HP_DX + i][q] * patch->u[i][HP_DX + i][q];
    for (int j = 0; j < i; j++) {
      const double rate = patch->u[j][HP_DX + i][q] + patch->u[i][HP_DX + j][q];
      shear += rate * rate;
    }
  }
  if (patch->space->layout.radial) {
    const double y = patch->x[1][q];
    const double hoop = y > 0 ? patch->u[FIELD_V][HP_VALUE][q] / y : patch->u[FIELD_V][HP_DY][q];
    stretch += hoop * hoop;
  }
  return 2 * stretch + shear;
}

/* The swirl's shear across the radius, dw/dy - w / y. It vanishes on the axis. */
static inline double MomentumSwirlShear(const HpPatch *patch, int q)
{
  const double y = patch->x[1][q];
  return y > 0 ? patch->u[FIELD_SWIRL][HP_DY][q] - patch->u[FIELD_SWIRL][HP_VALUE][q] / y : 0;
}

/* 2 D:D with it. */
static inline double MomentumWholeRateSquared(const Momentum *momentum, const HpPatch *patch, int q)
{
  if (!momentum->swirl) return MomentumRateSquared(patch, q);
  const double along = patch->u[FIELD_SWIRL][HP_DX][q];
  const double across = MomentumSwirlShear(patch, q);
  return MomentumRateSquared(patch, q) + along * along + across * across;
}
