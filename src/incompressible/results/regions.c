#include "incompressible/results/regions.h"

#include "hp/mesh/ranks.h"
#include "hp/post/measure.h"

typedef struct {
  double volume, force[3], released, temperature;
} Totals;

static void AddCell(void *context, HpPatch *patch, double sums[])
{
  const Problem *problem = context;
  const Physics *physics = &problem->physics;
  const Region *region = ProblemRegion(problem, patch->cell);
  const int heat = PhysicsHeatField(physics);
  Totals *totals = (Totals *)sums + (region - problem->regions);
  for (int q = 0; q < patch->count; q++) {
    const double weight = ProblemTurn(problem) * patch->weight[q];
    const double temperature = heat < 0 ? 0 : patch->u[heat][HP_VALUE][q];
    totals->volume += weight;
    totals->temperature += weight * temperature;
    totals->released += weight * ProblemFormula(problem, region->source, patch, q);
    if (region->resistance == 0 || !PhysicsFlows(physics)) continue;
    const double viscosity =
        physics->momentum.viscosity.scale * PropertyFactor(&physics->viscosity, 0, temperature).value;
    for (int d = 0; d < physics->dimension - physics->radial; d++)
      totals->force[d] += weight * viscosity * region->resistance * patch->u[d][HP_VALUE][q];
  }
}

static PetscErrorCode FindHottest(const Incompressible *solver, double hottest[])
{
  const Problem *problem = &solver->problem;
  const int heat = PhysicsHeatField(&problem->physics);
  HpPatch *patch;
  for (int r = 0; r < problem->regionCount; r++) hottest[r] = -INFINITY;
  PetscCall(HpPatchCreate(solver->space, HP_GRADIENTS, &patch));
  for (int c = 0; c < problem->mesh->cellCount && heat >= 0; c++) {
    const ptrdiff_t r = ProblemRegion(problem, c) - problem->regions;
    if (r == 0) continue;
    HpPatchLoad(patch, c, solver->values);
    HpPatchOnLattice(patch, -1, 2 * solver->space->degrees[c] + 1);
    for (int q = 0; q < patch->count; q++) hottest[r] = fmax(hottest[r], patch->u[heat][HP_VALUE][q]);
  }
  PetscCall(HpPatchDestroy(&patch));
  return HpMeshReduce(problem->mesh, problem->regionCount, MPI_MAX, hottest);
}

static PetscErrorCode SummariseRegion(Incompressible *solver, const Region *region, const Totals *totals,
                                      double hottest)
{
  const Physics *physics = &solver->problem.physics;
  const char *name = region->name;
  Summary *summary = &solver->run->summary;
  PetscCall(SummaryReal(summary, totals->volume, "regions.*.volume", name));
  if (region->resistance > 0 && PhysicsFlows(physics))
    PetscCall(SummaryList(summary, physics->dimension, 0, totals->force, "regions.*.force", name));
  if (PhysicsHeatField(physics) < 0) return PETSC_SUCCESS;
  if (region->source) PetscCall(SummaryReal(summary, totals->released, "regions.*.heat_released", name));
  PetscCall(SummaryReal(summary, totals->temperature / totals->volume, "regions.*.mean_temperature", name));
  return SummaryReal(summary, hottest, "regions.*.max_temperature", name);
}

PetscErrorCode RegionsSummarise(Incompressible *solver)
{
  const Problem *problem = &solver->problem;
  Totals *totals;
  double *hottest;
  for (const Period *period = problem->periods; period < problem->periods + problem->periodCount; period++)
    if (period->extra >= 0)
      PetscCall(SummaryReal(&solver->run->summary,
                            period->unit * solver->values[solver->space->firstExtra + period->extra],
                            "boundaries.*.pressure_drop", period->boundary->name));
  if (problem->regionCount == 1) return PETSC_SUCCESS;

  PetscCall(PetscMalloc2(problem->regionCount, &totals, problem->regionCount, &hottest));
  PetscCall(HpIntegrate(problem->comm, solver->space, solver->values, problem->mesh->order + 1, AddCell,
                        (void *)problem, problem->regionCount * (int)(sizeof(Totals) / sizeof(double)),
                        (double *)totals));
  PetscCall(FindHottest(solver, hottest));
  int worst = 0; /* the hottest solid */
  for (int r = 1; r < problem->regionCount; r++) {
    PetscCall(SummariseRegion(solver, &problem->regions[r], &totals[r], hottest[r]));
    if (problem->regions[r].solid && hottest[r] > hottest[worst]) worst = r;
  }
  if (worst) SummaryRole(&solver->run->summary, RESULT_MAIN, "regions.*.max_temperature", problem->regions[worst].name);
  return PetscFree2(totals, hottest);
}
