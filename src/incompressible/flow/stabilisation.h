/* Streamline upwinding (SUPG) and pressure stabilisation (PSPG) on a cell. With the strong residual of momentum,
 *
 *     r = rho u . grad u + grad P - div(2 mu D) - f,     s = (rho^2 u . G u + 36 mu^2 G : G)^(-1/2),
 *
 * they add (s rho u . grad w, r) to momentum and -(s grad q, r) to continuity; G is HpPatchMetric's. Heat gets the same
 * upwind term with its capacity and conductivity. An exact solution has r = 0, so the order of accuracy is kept. */
#pragma once

#include "incompressible/flow/physics.h"

/* What is given at the points of a cell. NULL stands for zero. */
typedef struct {
  const double *force[3]; /* with the buoyancy */
  const double *source;
  const double *drag, *sink; /* the derivatives of -force by its own velocity, and of -source by the temperature */
  const double *carrier[3];  /* the velocity that carries the heat */
} Sources;

/* Adds to flux and, if patch->linearise, to the tangents. */
void StabilisationAddTerms(const Physics *physics, const Sources *sources, HpPatch *patch);
/* The slots that it needs. */
HpDerivatives StabilisationDerivatives(const Physics *physics);
