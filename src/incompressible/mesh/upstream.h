/* The temperature T0 from which the heat that a flow carries is counted. Any function in the pressure's space leaves
 * the balance of heat exact, but the errors in div u stir the temperature in proportion to T - T0. They are greatest at
 * inlets, so T0 takes at each vertex the temperature of the nearest inlet of that body of fluid, and is linear between.
 */
#pragma once

#include "incompressible/case/problem.h"

/* Collective, once the facets have their conditions. */
PetscErrorCode UpstreamBind(Problem *problem);

/* On one cell of the fluid. */
typedef struct {
  bool uniform;
  double corners[HP_MAX_CORNERS];
} Upstream;

Upstream UpstreamOfCell(const Problem *problem, int cell);
/* T0 at point q of a patch of that cell, and unless that is NULL its gradient. */
double UpstreamAt(const Upstream *upstream, const HpPatch *patch, int q, double gradient[3]);
