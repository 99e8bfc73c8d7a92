#include "incompressible/errors/estimator.h"

#include "base/event.h"
#include "hp/mesh/ranks.h"
#include "incompressible/errors/adjoint.h"
#include "incompressible/errors/kinks.h"
#include "incompressible/mesh/bodies.h"
#include "incompressible/mesh/conditions.h"
#include "incompressible/solve/solution.h"

enum { SCATTERS = 2 };

/* The rough solve finds about three quarters of the error of a smooth flow. Beside a singular corner the error may fall
 * as slowly as 1 / degree, and then a rise of k shows only k / (degree + k) of it; the scattered solves add their half.
 */
static const double safety = 3;
static const double tailShare = 0.6;
static const double geometricSafety = 2;
static const double rounding = 1e-12; /* of a figure's size */

typedef struct {
  Richer richer;
  int boundaries;
  double *changes[1 + SCATTERS];
  Figures *start, *found;
} Trial;

/* Adds the start to a change, which then goes through RicherSettle, and leaves the figures in trial->found. */
static PetscErrorCode Try(Trial *trial, const double wanted[], double change[])
{
  Richer *richer = &trial->richer;
  const Discrete *discrete = &richer->discrete;
  for (PetscInt n = 0; n < discrete->space->size; n++) change[n] += richer->start[n];
  PetscCall(RicherSettle(richer, wanted, change));
  PetscCall(BodiesLevelPressure(richer->problem, discrete->space, change));
  PetscCall(FiguresAssemble(discrete, change, richer->work));
  return FiguresFind(discrete, change, richer->work, trial->found, NULL, NULL);
}

static PetscErrorCode FindErrors(Trial *trial, Accuracy *accuracy)
{
  const Richer *richer = &trial->richer;
  const double factor = fmax(safety, tailShare * richer->discrete.space->maxDegree / richer->rise);
  PetscCall(PetscArrayzero(accuracy->errors, trial->boundaries));
  for (int k = 1; k <= SCATTERS; k++) {
    PetscCall(Try(trial, richer->residual, trial->changes[k]));
    for (int b = 0; b < trial->boundaries; b++)
      for (int n = 0; n < FIGURES; n++)
        accuracy->errors[b][n] = hypot(accuracy->errors[b][n], trial->found[b][n] - trial->start[b][n]);
  }

  PetscCall(Try(trial, NULL, trial->changes[0]));
  for (int b = 0; b < trial->boundaries; b++)
    for (int n = 0; n < FIGURES; n++) {
      const double value = accuracy->values[b][n];
      double *error = &accuracy->errors[b][n];
      *error = factor * (fabs(trial->found[b][n] - value) + *error / sqrt(SCATTERS));
      const double least = rounding * (fabs(value) + accuracy->sizes[b][n]);
      if (*error < least) *error = value != 0 ? least : 0;
      if (!isfinite(trial->found[b][n])) *error = NAN;
    }
  return PETSC_SUCCESS;
}

/* Data that hold a gap further out hold on the facet less the gap times the normal derivative. */
static void AddShift(const Problem *problem, const HpPatch *patch, double gap, double shifts[], double areas[])
{
  const int *vertex = problem->mesh->facets[patch->facet].vertex;
  for (int f = 0; f < PhysicsFields(&problem->physics); f++)
    for (int k = 0; k < 4 && vertex[k] >= 0 && ConditionFixes(problem, patch->facet, f); k++) {
      const PetscInt n = HpSpaceVertex(patch->space, vertex[k], f);
      for (int q = 0; q < patch->count; q++) {
        areas[n] += patch->weight[q];
        for (int d = 0; d < patch->dimension; d++)
          shifts[n] -= patch->weight[q] * gap * patch->u[f][HP_DX + d][q] * patch->normal[d][q];
      }
    }
}

static PetscErrorCode FindShifts(const Richer *richer, const Kinks *kinks, double shifts[])
{
  const HpSpace *space = richer->discrete.space;
  const HpMesh *mesh = space->mesh;
  double *areas = richer->work;
  HpPatch *patch;
  PetscCall(PetscArrayzero(shifts, space->size));
  PetscCall(PetscArrayzero(areas, space->size));
  PetscCall(HpPatchCreate(space, HP_GRADIENTS, &patch));
  for (int f = 0; f < mesh->facetCount; f++) {
    const Bulge *bulge = ConditionIsSide(richer->problem, f) ? KinksBulge(kinks, mesh, f) : NULL;
    if (!bulge) continue;
    HpPatchLoad(patch, mesh->facets[f].cell[0], richer->start);
    HpPatchOnGauss(patch, mesh->facets[f].side[0], space->degrees[patch->cell]);
    AddShift(richer->problem, patch, bulge->gap, shifts, areas);
  }
  PetscCall(HpSpaceCombine(space, MPI_SUM, shifts));
  PetscCall(HpSpaceCombine(space, MPI_SUM, areas));
  for (PetscInt n = 0; n < space->size; n++)
    if (areas[n] > 0) shifts[n] /= areas[n];
  return HpPatchDestroy(&patch);
}

/* The mean relative error of a boundary's area, by its facets. */
static PetscErrorCode FindStretch(const Problem *problem, const Kinks *kinks, const Boundary *boundary, double *stretch)
{
  *stretch = 0;
  for (int k = 0; k < boundary->count; k++) {
    const Bulge *bulge = KinksBulge(kinks, problem->mesh, boundary->facets[k]);
    if (bulge) *stretch += bulge->stretch / boundary->total;
  }
  return HpMeshReduce(problem->mesh, 1, MPI_SUM, stretch);
}

/* Moving the data to the smooth boundary changes the flow, and the boundary's own area changes its integrals. */
static PetscErrorCode FindGeometricErrors(Trial *trial, const Kinks *kinks, Accuracy *accuracy)
{
  const Problem *problem = trial->richer.problem;
  PetscCall(PetscArrayzero(accuracy->geometric, trial->boundaries));
  if (!kinks->count) return PETSC_SUCCESS;

  PetscCall(FindShifts(&trial->richer, kinks, trial->changes[0]));
  PetscCall(Try(trial, trial->richer.residual, trial->changes[0]));
  for (int b = 0; b < trial->boundaries; b++) {
    double stretch;
    PetscCall(FindStretch(problem, kinks, &problem->boundaries[b], &stretch));
    for (int n = 0; n < FIGURES; n++) {
      const bool mean = n == FIGURE_PRESSURE || n == FIGURE_TEMPERATURE;
      const bool held = problem->boundaries[b].flow == FLOW_WALL && (n == FIGURE_FLOW_RATE || n == FIGURE_CONVECTED);
      accuracy->geometric[b][n] = held ? 0 : geometricSafety * fabs(trial->found[b][n] - trial->start[b][n]);
      if (!mean) accuracy->geometric[b][n] += stretch * fabs(accuracy->gauges[b][n]);
    }
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode RunTrials(Trial *trial, const Kinks *kinks, Accuracy *accuracy, double indicators[])
{
  Richer *richer = &trial->richer;
  const size_t size = richer->discrete.space->size + 1;
  for (int k = 0; k <= SCATTERS; k++) PetscCall(PetscMalloc1(size, &trial->changes[k]));
  PetscCall(FiguresFind(&richer->discrete, richer->start, richer->residual, trial->start, NULL, NULL));
  PetscCall(RicherSolveLocally(richer, SCATTERS, trial->changes));
  if (indicators) PetscCall(AdjointIndicate(richer, &accuracy->goal, trial->changes[0], indicators));
  PetscCall(FindErrors(trial, accuracy));
  PetscCall(FindGeometricErrors(trial, kinks, accuracy));

  for (int b = 0; b < trial->boundaries; b++)
    for (int n = 0; n < FIGURES; n++)
      if (!isfinite(accuracy->errors[b][n] + accuracy->geometric[b][n]))
        accuracy->failure = "the equations of a higher degree have no finite solution near this one";
  if (richer->failed) accuracy->failure = "the linear solver has failed on them; try -pc_type lu";
  accuracy->known = !accuracy->failure;
  return PETSC_SUCCESS;
}

static PetscErrorCode EstimateAnew(Incompressible *solver, const Kinks *kinks, double indicators[])
{
  Trial trial = {.boundaries = solver->problem.boundaryCount};
  PetscCall(PetscMalloc2(trial.boundaries + 1, &trial.start, trial.boundaries + 1, &trial.found));
  PetscErrorCode code = RicherCreate(solver, &trial.richer);
  if (!code) {
    /* The trials may overflow where the flow is not resolved at all; their errors then say so. */
    PetscCall(PetscFPTrapPush(PETSC_FP_TRAP_OFF));
    code = RunTrials(&trial, kinks, solver->accuracy, indicators);
    PetscCall(PetscFPTrapPop());
  }
  for (int k = 0; k <= SCATTERS; k++) PetscCall(PetscFree(trial.changes[k]));
  PetscCall(PetscFree2(trial.start, trial.found));
  PetscCall(RicherDestroy(&trial.richer));
  return code;
}

static PetscErrorCode FindValues(Incompressible *solver)
{
  Accuracy *accuracy = solver->accuracy;
  double *residual;
  PetscCall(PetscMalloc1(solver->space->size + 1, &residual));
  PetscCall(FiguresAssemble(&solver->discrete, solver->values, residual));
  PetscCall(
      FiguresFind(&solver->discrete, solver->values, residual, accuracy->values, accuracy->gauges, accuracy->sizes));
  return PetscFree(residual);
}

static PetscErrorCode Estimate(Incompressible *solver, double indicators[])
{
  const Problem *problem = &solver->problem;
  Accuracy *accuracy = solver->accuracy;
  Ridges ridges;
  Kinks kinks;
  PetscCall(RidgesGather(problem, &ridges));
  PetscCall(LimitsFind(problem, &ridges, accuracy->limits));
  PetscCall(KinksFind(problem, &ridges, &kinks));
  PetscCall(PetscFree(ridges.flanks));

  PetscErrorCode code = FindValues(solver);
  accuracy->failure = RicherExists(solver->space) ? NULL : "that takes a higher degree, and there is none";
  if (!code && !accuracy->known && !accuracy->failure) code = EstimateAnew(solver, &kinks, indicators);
  PetscCall(PetscFree(kinks.bulges));
  return code;
}

PetscErrorCode AccuracyEstimate(Incompressible *solver, double indicators[])
{
  if (indicators) {
    solver->accuracy->known = false;
    PetscCall(BodiesLevelPressure(&solver->problem, solver->space, solver->values));
    PetscCall(IncompressiblePrepare(solver, HP_MAX_DEGREE));
  }
  TimedCall(EVENT_ESTIMATE, Estimate(solver, indicators));
  return PETSC_SUCCESS;
}
