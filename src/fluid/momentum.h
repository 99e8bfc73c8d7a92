/* The Galerkin terms of steady incompressible flow on a cell. Fields 0, 1 and 2 are u, v and the pressure P:
 *
 *     (w, rho (u . grad) u - b) + (grad w, tau) - (div w, P) + gamma (div w, div u) = 0,     -(q, div u) = 0
 *
 * On a radial space the gradient has the further component v / y. */
#pragma once

#include "fluid/viscosity.h"
#include "hp/element/patch.h"

enum { FIELD_U, FIELD_V, FIELD_P };

typedef struct {
  double density; /* 0 for creeping flow */
  ViscosityLaw viscosity;
  double force[2]; /* b, per volume */
  double gradDiv;  /* gamma */
  /* tau is mu (grad u + grad u^T), or if this is set mu grad u. With a constant viscosity the two differ only in their
   * natural boundary conditions. */
  bool laplace;
  bool picard;       /* the tangents hold the carrying velocity and the viscosity fixed */
  bool pressureless; /* leaves out the terms in P and q */
} Momentum;

/* Adds to flux and, if patch->linearise, to the tangents. */
void MomentumAddTerms(const Momentum *momentum, HpPatch *patch);

/* Adds (s, capacity u . grad f) for the field f and its test functions s. */
void MomentumAddConvection(HpPatch *patch, int field, double capacity, bool picard);

/* 2 D:D at point q. */
static inline double MomentumRateSquared(const HpPatch *patch, int q)
{
  const double ux = patch->u[FIELD_U][HP_DX][q], vy = patch->u[FIELD_V][HP_DY][q];
  const double shear = patch->u[FIELD_U][HP_DY][q] + patch->u[FIELD_V][HP_DX][q], y = patch->x[1][q];
  const double hoop = !patch->space->layout.radial ? 0 : y > 0 ? patch->u[FIELD_V][HP_VALUE][q] / y : vy;
  return 2 * (ux * ux + vy * vy + hoop * hoop) + shear * shear;
}
