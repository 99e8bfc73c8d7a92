/* The bodies of fluid that solids and thin walls part from each other. Each closed one has a pressure of its own level.
 */
#pragma once

#include "incompressible/case/problem.h"

/* Local. Counts them on the whole mesh, and adds each cell's to its zone. */
PetscErrorCode BodiesFind(Problem *problem);

/* The rest is collective. */

/* Once the conditions are bound: finds which are closed. */
PetscErrorCode BodiesInspect(Problem *problem);
/* Once the scales are set: refuses a closed one whose inflow and outflow differ at that time. */
PetscErrorCode BodiesCheckBalance(const Problem *problem, double time);
/* Once the backflow is chosen too: does that at the sampled times, and refuses a steady one that could slide as a
 * whole. */
PetscErrorCode BodiesCheck(const Problem *problem);
/* Marks the pressure at one vertex of each closed body. */
PetscErrorCode BodiesPinPressure(const Problem *problem, const HpSpace *space, bool fixed[]);
/* Gives the pressure of each closed body a mean of zero. */
PetscErrorCode BodiesLevelPressure(const Problem *problem, const HpSpace *space, double values[]);
