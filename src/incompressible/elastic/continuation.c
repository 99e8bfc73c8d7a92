#include "incompressible/elastic/continuation.h"

#include "hp/mesh/ranks.h"
#include "incompressible/elastic/terms.h"

static const double firstWeissenberg = 0.02; /* at the walls; such a fluid is all but Newtonian */
static const double peakRate = 3;            /* on a body or at a corner, over the walls' typical one */
static const double mostStretch = 1;         /* the most that a Newton step may change a psi */
static const double stepStretch = 0.6;       /* and about what a step of the continuation may */

static double Weissenberg(const Problem *problem)
{
  return FluidLongestTime(&problem->physics.fluid) * ElasticWallRate(&problem->scales);
}

/* psi grows like this, so the way is even in it. */
static double Stretch(double weissenberg)
{
  return log1p(peakRate * weissenberg);
}

Fluid ElasticEasier(const Problem *problem, double remaining)
{
  const double weissenberg = Weissenberg(problem);
  if (remaining == 0 || weissenberg <= firstWeissenberg) return problem->physics.fluid;
  const double stretch = remaining * Stretch(firstWeissenberg) + (1 - remaining) * Stretch(weissenberg);
  return FluidScaleTimes(problem->physics.fluid, expm1(stretch) / peakRate / weissenberg);
}

double ElasticLongestStep(const Problem *problem)
{
  return problem->physics.elastic.modeCount ? stepStretch / fmax(stepStretch, Stretch(Weissenberg(problem))) : 1;
}

/* The rows of psi differ in size by many powers of ten, so their norm is no guide for a line search. */
void ElasticAdjustControl(const Problem *problem, HpControl *control)
{
  const ElasticFields *fields = &problem->physics.elastic;
  if (!fields->modeCount) return;
  control->undamped = true;
  control->impatient = false;
  for (int f = ElasticFieldsEnd(fields); f < problem->layout.fieldCount; f++) control->follows[f] = true;
}

double ElasticLimitStep(const Problem *problem, const HpSpace *space, const double step[])
{
  double change = ElasticLargestChange(&problem->physics.elastic, space, step, NULL);
  PetscCallAbort(problem->comm, HpMeshReduce(problem->mesh, 1, MPI_MAX, &change));
  return mostStretch / fmax(mostStretch, change);
}

PetscErrorCode ElasticGiveUp(const Problem *problem, double remaining)
{
  const Fluid last = ElasticEasier(problem, remaining);
  SolveCheck(false,
             "found no steady flow: on the way to a relaxation time of %.6g, the last that converged is %.4g. This may "
             "be a limit of "
             "the mesh, and shows no instability; refine where the stress is high, and grade or round sharp corners",
             FluidLongestTime(&problem->physics.fluid), FluidLongestTime(&last));
}
