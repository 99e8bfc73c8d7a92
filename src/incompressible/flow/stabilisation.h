/* Streamline upwinding (SUPG) and pressure stabilisation (PSPG) on a cell. With the strong residual of momentum,
 *
 *     r = rho u . grad u + grad P - div(2 mu D) - f,     s = (rho^2 u . G u + mu^2 (36 G : G + 1 / K^2))^(-1/2),
 *
 * they add (s rho u . grad w, r) to momentum and -(s grad q, r) to continuity; G is HpPatchMetric's, and K any
 * permeability. Heat gets the same
 * upwind term with its capacity and conductivity. An exact solution has r = 0, so the order of accuracy is kept. */
#pragma once

#include "incompressible/flow/sources.h"

/* Adds to flux and, if patch->linearise, to the tangents. */
void StabilisationAddTerms(const Physics *physics, const Sources *sources, HpPatch *patch);
/* The slots that it needs. */
HpDerivatives StabilisationDerivatives(const Physics *physics);
