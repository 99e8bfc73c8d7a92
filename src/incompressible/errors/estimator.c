#include "incompressible/errors/estimator.h"

#include "base/event.h"
#include "incompressible/errors/adjoint.h"
#include "incompressible/errors/geometric.h"
#include "incompressible/mesh/bodies.h"
#include "incompressible/solve/solution.h"

enum { SCATTERS = 2 };

/* The rough solve finds about three quarters of the error of a smooth flow. Beside a singular corner the error may fall
 * as slowly as 1 / degree, and then a rise of k shows only k / (degree + k) of it; the scattered solves add their half.
 */
static const double safety = 3;
static const double tailShare = 0.6;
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
  return RicherSettle(richer, wanted, change, trial->found);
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

static PetscErrorCode RunTrials(Trial *trial, const Kinks *kinks, Accuracy *accuracy, double indicators[])
{
  Richer *richer = &trial->richer;
  const size_t size = richer->discrete.space->size + 1;
  for (int k = 0; k <= SCATTERS; k++) PetscCall(PetscMalloc1(size, &trial->changes[k]));
  PetscCall(FiguresFind(&richer->discrete, richer->start, richer->residual, trial->start, NULL, NULL));
  PetscCall(RicherSolveLocally(richer, SCATTERS, trial->changes));
  if (indicators) PetscCall(AdjointIndicate(richer, &accuracy->goal, trial->changes[0], indicators));
  PetscCall(FindErrors(trial, accuracy));
  PetscCall(GeometricErrorsFind(richer, kinks, accuracy));

  for (int b = 0; b < trial->boundaries; b++)
    for (int n = 0; n < FIGURES; n++)
      if (!isfinite(accuracy->errors[b][n] + accuracy->geometric[b][n]))
        accuracy->failure = "the equations of a higher degree have no finite solution near this one";
  if (richer->failed) accuracy->failure = "the linear solver has failed on them; try -pc_type lu";
  accuracy->known = !accuracy->failure;
  return PETSC_SUCCESS;
}

static PetscErrorCode EstimateAnew(Incompressible *solver, const double reactions[], const Kinks *kinks,
                                   double indicators[])
{
  Trial trial = {.boundaries = solver->problem.boundaryCount};
  PetscCall(PetscMalloc2(trial.boundaries + 1, &trial.start, trial.boundaries + 1, &trial.found));
  PetscErrorCode code = RicherCreate(solver, reactions, &trial.richer);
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

static PetscErrorCode FindValues(Incompressible *solver, double residual[])
{
  Accuracy *accuracy = solver->accuracy;
  PetscCall(FiguresAssemble(&solver->discrete, solver->values, residual));
  return FiguresFind(&solver->discrete, solver->values, residual, accuracy->values, accuracy->gauges, accuracy->sizes);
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

  double *reactions;
  PetscCall(PetscMalloc1(solver->space->size + 1, &reactions));
  PetscErrorCode code = FindValues(solver, reactions);
  accuracy->failure = RicherExists(solver->space) ? NULL : "that takes a higher degree, and there is none";
  if (!code && !accuracy->known && !accuracy->failure) code = EstimateAnew(solver, reactions, &kinks, indicators);
  PetscCall(PetscFree(reactions));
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
