/* The way to an elastic flow: all relaxation times grow together, as `remaining` falls from 1 to 0. For a fluid without
 * modes these change nothing. */
#pragma once

#include "hp/solve/system.h"
#include "incompressible/case/problem.h"

/* The problem's fluid at that place of the way. */
Fluid ElasticEasier(const Problem *problem, double remaining);
/* The longest step in `remaining` that is likely to converge. */
double ElasticLongestStep(const Problem *problem);
/* Suits Newton's method to the fields of the stress. */
void ElasticAdjustControl(const Problem *problem, HpControl *control);
/* Collective. The share of a Newton step to take, for control->limit. */
double ElasticLimitStep(const Problem *problem, const HpSpace *space, const double step[]);
/* An error that names the last relaxation time that converged. */
PetscErrorCode ElasticGiveUp(const Problem *problem, double remaining);
