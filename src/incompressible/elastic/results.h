/* What a finished run tells of an elastic fluid. All but the first are collective. */
#pragma once

#include "incompressible/state.h"

/* A component of the stress without the pressure, at point q. */
double ElasticStressAt(const Problem *problem, const HpPatch *patch, int q, int component);
/* The fit of a spectrum, and the warnings. */
PetscErrorCode ElasticSummarise(Incompressible *solver);
/* rheometry.csv. */
void ElasticPlanFiles(Incompressible *solver);
PetscErrorCode ElasticWrite(Incompressible *solver);
/* Maps of the stress, and the fluid's curves. */
PetscErrorCode ElasticDraw(const Incompressible *solver, Report *report);
