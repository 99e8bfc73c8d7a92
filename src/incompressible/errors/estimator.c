#include "incompressible/errors/estimator.h"

#include "base/event.h"
#include "incompressible/errors/adjoint.h"
#include "incompressible/errors/geometric.h"
#include "incompressible/errors/singular.h"
#include "incompressible/mesh/bodies.h"
#include "incompressible/solve/solution.h"

enum { PLANE_SCATTERS = 3, SOLID_SCATTERS = 2 }; /* each makes a small scatter by chance rarer, but is dear in space */

/* On the sum of the change and the scatter. In docs/validation/errors.md that sum is mostly from a third of the true
 * error to ten times it, and this puts both ends as far inside what users are promised. */
static const double safety = 2.6;

typedef struct {
  Richer richer;
  int boundaries, scatters;
  double *changes[1 + PLANE_SCATTERS];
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

static double LeastError(const Accuracy *accuracy, int boundary, int figure)
{
  return FIGURE_ROUNDING * (fabs(accuracy->values[boundary][figure]) + accuracy->sizes[boundary][figure]);
}

/* Factors in single precision blur a trial by a small share of its largest change. A figure that the trials leave
 * alone, by symmetry or conservation, shows only that blur, which depends on the ranks. It gets the bound instead. */
static void CoverRounding(int boundaries, Accuracy *accuracy)
{
  const double blur = 1e-5;
  double worst = 0;
  for (int b = 0; b < boundaries; b++)
    for (int n = 0; n < FIGURES; n++)
      if (accuracy->sizes[b][n] > 0) worst = fmax(worst, fmin(accuracy->errors[b][n] / accuracy->sizes[b][n], 1));
  for (int b = 0; b < boundaries; b++)
    for (int n = 0; n < FIGURES; n++) {
      double *error = &accuracy->errors[b][n];
      if (*error > LeastError(accuracy, b, n)) *error = fmax(*error, blur * worst * accuracy->sizes[b][n]);
    }
}

static PetscErrorCode FindErrors(Trial *trial, Accuracy *accuracy)
{
  const Richer *richer = &trial->richer;
  PetscCall(PetscArrayzero(accuracy->errors, trial->boundaries));
  for (int k = 1; k <= trial->scatters; k++) {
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
      *error = safety * (fabs(trial->found[b][n] - value) + *error / sqrt(trial->scatters));
      const double least = LeastError(accuracy, b, n);
      if (*error < least) *error = value != 0 ? least : 0;
      if (!isfinite(trial->found[b][n])) *error = NAN;
    }
  if (HpSystemIsSingle(richer->solved->system)) CoverRounding(trial->boundaries, accuracy);
  return PETSC_SUCCESS;
}

/* At a singular ridge the error may fall as slowly as 1 / degree, and a rise of k then shows only k / (degree + k) of
 * it. The scatter makes up for half of that, and the safety for the rest. */
static PetscErrorCode SolveLocally(Trial *trial, const bool singular[])
{
  Richer *richer = &trial->richer;
  const HpSpace *space = richer->discrete.space;
  double *emphases;
  PetscCall(PetscMalloc1(space->mesh->cellCount + 1, &emphases));
  for (int c = 0; c < space->mesh->cellCount; c++) {
    const int rise = space->degrees[c] - richer->solved->space->degrees[c];
    emphases[c] = singular[c] ? fmax(1, space->degrees[c] / (2.0 * rise)) : 1;
  }
  for (int k = 0; k <= trial->scatters; k++) PetscCall(PetscMalloc1(space->size + 1, &trial->changes[k]));
  PetscCall(RicherSolveLocally(richer, emphases, trial->scatters, trial->changes));
  return PetscFree(emphases);
}

/* What the boundary and the solution tell before any trial. */
typedef struct {
  Kinks kinks;
  bool *singular;    /* for each cell */
  double *reactions; /* from FiguresAssemble */
} Survey;

static PetscErrorCode RunTrials(Trial *trial, const Survey *survey, Accuracy *accuracy, double indicators[])
{
  Richer *richer = &trial->richer;
  PetscCall(FiguresFind(&richer->discrete, richer->start, richer->residual, trial->start, NULL, NULL));
  PetscCall(SolveLocally(trial, survey->singular));
  if (indicators) PetscCall(AdjointIndicate(richer, &accuracy->goal, trial->changes[0], indicators));
  PetscCall(FindErrors(trial, accuracy));
  PetscCall(GeometricErrorsFind(richer, &survey->kinks, accuracy));

  for (int b = 0; b < trial->boundaries; b++)
    for (int n = 0; n < FIGURES; n++)
      if (!isfinite(accuracy->errors[b][n] + accuracy->geometric[b][n]))
        accuracy->failure = "the equations of a higher degree have no finite solution near this one";
  if (richer->failed) accuracy->failure = "the linear solver has failed on them; try -pc_type lu";
  accuracy->known = !accuracy->failure;
  return PETSC_SUCCESS;
}

static PetscErrorCode EstimateAnew(Incompressible *solver, const Survey *survey, double indicators[])
{
  Trial trial = {.boundaries = solver->problem.boundaryCount,
                 .scatters = solver->problem.mesh->dimension == 2 ? PLANE_SCATTERS : SOLID_SCATTERS};
  PetscCall(PetscMalloc2(trial.boundaries + 1, &trial.start, trial.boundaries + 1, &trial.found));
  PetscErrorCode code = RicherCreate(solver, survey->reactions, &trial.richer);
  if (!code) {
    /* The trials may overflow where the flow is not resolved at all; their errors then say so. */
    PetscCall(PetscFPTrapPush(PETSC_FP_TRAP_OFF));
    code = RunTrials(&trial, survey, solver->accuracy, indicators);
    PetscCall(PetscFPTrapPop());
  }
  for (int k = 0; k <= trial.scatters; k++) PetscCall(PetscFree(trial.changes[k]));
  PetscCall(PetscFree2(trial.start, trial.found));
  PetscCall(RicherDestroy(&trial.richer));
  return code;
}

/* It also sets the limits and the values of the figures. */
static PetscErrorCode TakeSurvey(Incompressible *solver, Survey *survey)
{
  const Problem *problem = &solver->problem;
  Accuracy *accuracy = solver->accuracy;
  Ridges ridges;
  PetscCall(PetscMalloc2(problem->mesh->cellCount + 1, &survey->singular, solver->space->size + 1, &survey->reactions));
  PetscCall(RidgesGather(problem, &ridges));
  PetscCall(LimitsFind(problem, &ridges, accuracy->limits));
  PetscCall(KinksFind(problem, &ridges, &survey->kinks));
  PetscCall(SingularCellsFind(problem, &ridges, survey->singular));
  PetscCall(PetscFree(ridges.flanks));
  PetscCall(FiguresAssemble(&solver->discrete, solver->values, survey->reactions));
  return FiguresFind(&solver->discrete, solver->values, survey->reactions, accuracy->values, accuracy->gauges,
                     accuracy->sizes);
}

static PetscErrorCode Estimate(Incompressible *solver, double indicators[])
{
  Accuracy *accuracy = solver->accuracy;
  Survey survey = {0};
  PetscErrorCode code = TakeSurvey(solver, &survey);
  accuracy->failure = RicherExists(solver->space) ? NULL : "that takes a higher degree, and there is none";
  if (!code && !accuracy->known && !accuracy->failure) code = EstimateAnew(solver, &survey, indicators);
  PetscCall(PetscFree2(survey.singular, survey.reactions));
  PetscCall(PetscFree(survey.kinks.bulges));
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
