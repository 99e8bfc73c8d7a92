#include "incompressible/elastic/settings.h"

#include "fluid/rheometry.h"
#include "incompressible/elastic/terms.h"

static bool HasPores(const Problem *problem)
{
  bool porous = false;
  for (int r = 0; r < problem->regionCount; r++) porous |= problem->regions[r].resistance > 0;
  return porous;
}

PetscErrorCode ElasticCheckCase(const Problem *problem)
{
  const Physics *physics = &problem->physics;
  const struct {
    bool applies;
    const char *what;
  } limits[] = {{physics->dimension != 2, "a 3D mesh"},       {physics->momentum.swirl, "swirl"},
                {problem->solids, "solid regions"},           {HasPores(problem), "porous regions"},
                {physics->stabilised, "stabilisation: supg"}, {physics->momentum.picard, "Picard's method"}};
  for (size_t k = 0; k < sizeof limits / sizeof limits[0] && physics->fluid.modeCount; k++)
    InputCheck(!limits[k].applies, "%s: an elastic fluid does not go with %s",
               CaseWhere(problem->settings, "fluid.model"), limits[k].what);
  return PETSC_SUCCESS;
}

PetscErrorCode ElasticCheckFlowCurve(const Problem *problem)
{
  if (!problem->physics.fluid.modeCount) return PETSC_SUCCESS;
  const double rate = ElasticWallRate(&problem->scales);
  const double falling = RheometryFallingRate(&problem->physics.fluid, rate);
  InputCheck(isinf(falling),
             "%s: this fluid's shear stress falls as the rate rises beyond %.4g, and the walls have about %.2g, so the "
             "flow is not unique; give it more solvent, or lower the flow",
             CaseWhere(problem->settings, "fluid.model"), falling, rate);
  return PETSC_SUCCESS;
}
