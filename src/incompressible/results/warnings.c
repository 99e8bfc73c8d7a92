#include "incompressible/results/warnings.h"

#include "hp/mesh/ranks.h"
#include "incompressible/elastic/results.h"
#include "incompressible/results/slip.h"

/* The share of the range of temperature by which it may stray, and the share of the volume in which it may. A jump in
 * the data rings in the cells beside it however small those are. */
static const double allowedStray = 0.02;
static const double allowedVolume = 1e-4;

typedef struct {
  double extremes[2]; /* the least with the other sign, and the greatest */
  double volume, strayVolume;
} Temperatures;

static PetscErrorCode CheckProperties(const Problem *problem, const Region *region, double temperature)
{
  const char *const names[2] = {"conductivity", "viscosity"};
  Formula *const formulas[2] = {region->conductivity.formula,
                                region->solid ? NULL : problem->physics.viscosity.formula};
  for (int k = 0; k < 2; k++) {
    const double value = formulas[k] ? FormulaEvaluate(formulas[k], NULL, temperature) : 1;
    SolveCheck(value > 0 && isfinite(value),
               "the temperature in '%s' reaches %g, where the formula for its %s gives %g; extend the formula, or "
               "resolve the temperature better",
               region->name, temperature, names[k], value);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode SampleTemperatures(const Incompressible *solver, HpPatch *patch, double slack,
                                         Temperatures *found)
{
  const Problem *problem = &solver->problem;
  const double *bounds = problem->scales.bounds;
  for (int c = 0; c < problem->mesh->cellCount; c++) {
    HpPatchLoad(patch, c, solver->values);
    HpPatchOnGauss(patch, -1, solver->space->degrees[c] + 2);
    for (int q = 0; q < patch->count; q++) {
      const double temperature = patch->u[PhysicsHeatField(&problem->physics)][HP_VALUE][q];
      found->extremes[0] = fmax(found->extremes[0], -temperature);
      found->extremes[1] = fmax(found->extremes[1], temperature);
      found->volume += patch->weight[q];
      if (temperature < bounds[0] - slack || temperature > bounds[1] + slack) found->strayVolume += patch->weight[q];
      if (PhysicsWarms(&problem->physics)) PetscCall(CheckProperties(problem, ProblemRegion(problem, c), temperature));
    }
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode FindTemperatures(const Incompressible *solver, double slack, Temperatures *found)
{
  const Problem *problem = &solver->problem;
  HpPatch *patch;
  *found = (Temperatures){{-INFINITY, -INFINITY}};
  PetscCall(HpPatchCreate(solver->space, HP_GRADIENTS, &patch));
  const PetscErrorCode code = SampleTemperatures(solver, patch, slack, found);
  PetscCall(HpPatchDestroy(&patch));
  PetscCall(ErrorAgree(problem->comm, code));
  PetscCall(HpMeshReduce(problem->mesh, 2, MPI_MAX, found->extremes));
  PetscCall(HpMeshReduce(problem->mesh, 1, MPI_SUM, &found->volume));
  return HpMeshReduce(problem->mesh, 1, MPI_SUM, &found->strayVolume);
}

/* Where sources leave one bound open, only the solution tells the range. */
static PetscErrorCode WarnOfTemperatures(Incompressible *solver)
{
  const Scales *scales = &solver->problem.scales;
  const double *bounds = scales->bounds;
  Temperatures found;
  PetscCall(FindTemperatures(solver, allowedStray * scales->warmth, &found));
  const double range = found.extremes[1] + found.extremes[0];
  if (isinf(bounds[1] - bounds[0]) && found.strayVolume > 0 && range > scales->warmth)
    PetscCall(FindTemperatures(solver, allowedStray * range, &found));
  const bool high = found.extremes[1] - bounds[1] > bounds[0] + found.extremes[0];
  if (found.strayVolume > allowedVolume * found.volume)
    RunWarn(solver->run,
            "the temperature reaches %.5g, though the true one stays %s %.5g: a thermal layer or a corner is not "
            "resolved, so heat flows are uncertain; refine the mesh there, or use adapt",
            high ? found.extremes[1] : -found.extremes[0], high ? "below" : "above", bounds[high]);
  return PETSC_SUCCESS;
}

PetscErrorCode IncompressibleWarn(Incompressible *solver)
{
  const Problem *problem = &solver->problem;
  for (int k = 0; k < problem->noteCount; k++) RunWarn(solver->run, "%s", problem->notes[k]);
  if (PhysicsHeatField(&problem->physics) >= 0) PetscCall(WarnOfTemperatures(solver));
  if (!problem->closed && !CaseHas(solver->run->settings, "fluid.reference_temperature") &&
      PhysicsLift(&problem->physics) > 0)
    RunWarn(solver->run,
            "fluid.reference_temperature is not given, so the fluid beyond the outflows is taken to be at %g",
            problem->physics.referenceTemperature);
  PetscCall(ElasticSummarise(solver));
  return SlipWarn(solver);
}
