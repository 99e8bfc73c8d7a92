/* The outer iteration is a SNES with the residual h - corrected(h), all of it on rank 0. */
#include "dieswell/solve/shape.h"

#include "base/event.h"
#include "dieswell/flow/boundary.h"
#include "dieswell/flow/form.h"
#include "dieswell/flow/transfer.h"
#include "hp/solve/continuation.h"

enum { MAX_PASSES = 200, MAX_FLOWS = 100000 };     /* the repaired method needs up to 40 passes */
static const double flowMargin = 0.01;             /* the flow's tolerance as a share of the surface's */
static const double picardReuse = 0.3;             /* Picard's steps shrink little faster with new factors */
static const double loosestThesisTolerance = 1e-3; /* that method's own error is larger */
/* Picard's method reaches the first flow through Reynolds numbers of 0, 2, 8, 32 and so on, each solved roughly.
 * The continuation is in their logarithm, and gives up when a step of a factor 1.2 fails. */
static const double firstReynolds = 2, reynoldsGrowth = 4, roughTolerance = 1e-2;
static const HpStepRule reynoldsRule = {.growth = 1, .reduction = 0.5, .leastStep = 0.1, .stretch = 1e-9};

typedef struct {
  Jet *jet;
  const SwellProblem *problem;
  const Corrector *corrector;
  IterationLog *log;
  double tolerance;
  bool first, started; /* this is rank 0; the jet holds a flow to start from */
  double movement;     /* of the surface by the last correction */
  double *surface;     /* the corrected one */
  void *work;          /* the corrector's */
  char failure[256];
} Shape;

/* Picard's method on the fixed surface. Factors are reused, since the surface moves little from pass to pass. */
static PetscErrorCode Picard(Shape *shape, const SwellPhysics *physics, double tolerance, bool warm, HpOutcome *outcome)
{
  Jet *jet = shape->jet;
  SNESLineSearch search;
  PetscCall(JetSetPhysics(jet, physics));
  if (!jet->system) {
    PetscCall(JetPrepare(jet, "flow_"));
    PetscCall(SNESGetLineSearch(HpSystemSnes(jet->system), &search));
    PetscCall(SNESLineSearchSetType(search, SEARCH_WHOLE_STEPS));
  }
  jet->picard = true;
  PetscCall(HpSystemSolve(
      jet->system, &(HpControl){.tolerance = tolerance, .reuse = picardReuse, .warm = warm, .follows[FIELD_P] = true},
      jet->values, outcome));
  return PETSC_SUCCESS;
}

static PetscErrorCode SolveRoughly(Shape *shape, double reynolds, HpOutcome *outcome)
{
  SwellPhysics physics = shape->problem->physics;
  physics.reynolds = reynolds;
  physics.fluid.law = (ViscosityLaw){VISCOSITY_NEWTONIAN, 1};
  return Picard(shape, &physics, roughTolerance, false, outcome);
}

static PetscErrorCode SolveFully(Shape *shape, bool warm, HpOutcome *outcome)
{
  return Picard(shape, &shape->problem->physics, flowMargin * shape->tolerance, warm, outcome);
}

typedef struct {
  Shape *shape;
  double target;
  double *kept; /* the last flow that converged */
  bool failed;  /* the last attempt did, so its factors are of no use */
} ReynoldsPath;

static PetscErrorCode AttemptReynolds(void *context, double next, HpOutcome *outcome)
{
  ReynoldsPath *path = context;
  Jet *jet = path->shape->jet;
  PetscCall(PetscArraycpy(path->kept, jet->values, jet->space->size));
  PetscCall(next == path->target ? SolveFully(path->shape, !path->failed, outcome)
                                 : SolveRoughly(path->shape, exp(next), outcome));
  path->failed = !outcome->converged;
  return path->failed ? PetscArraycpy(jet->values, path->kept, jet->space->size) : PETSC_SUCCESS;
}

/* The first flow is reached from that of a creeping Newtonian fluid. */
static PetscErrorCode SolveFlow(Shape *shape, HpOutcome *outcome)
{
  const double reynolds = shape->problem->physics.reynolds;
  if (shape->started) return SolveFully(shape, true, outcome);
  shape->started = true;
  PetscCall(SolveRoughly(shape, 0, outcome));
  if (!outcome->converged) return PETSC_SUCCESS;
  if (reynolds <= firstReynolds) return SolveFully(shape, true, outcome);

  ReynoldsPath path = {shape, log(reynolds)};
  HpContinuation continuation = {log(firstReynolds / reynoldsGrowth), path.target, log(reynoldsGrowth)};
  PetscCall(PetscMalloc1(shape->jet->space->size, &path.kept));
  const PetscErrorCode code = HpContinue(&continuation, &reynoldsRule, AttemptReynolds, &path, outcome);
  PetscCall(PetscFree(path.kept));
  return code;
}

static PetscErrorCode Correct(Shape *shape, const double slopes[], double residual[])
{
  const Jet *jet = shape->jet;
  const int size = shape->corrector->size(jet);
  const char *failure = NULL;
  PetscCall(PetscArraycpy(residual, slopes, size));
  TimedCall(EVENT_SWEEP, shape->corrector->correct(jet, shape->work, residual, &failure));
  shape->corrector->place(jet, residual, shape->surface);
  shape->movement = 0;
  for (int n = 0; n < JetSurfaceSize(jet); n++)
    shape->movement = fmax(shape->movement, fabs(shape->surface[n] - JetSurface(jet)[n]));
  for (int n = 0; n < size; n++) residual[n] = slopes[n] - residual[n];
  if (failure) snprintf(shape->failure, sizeof shape->failure, "the corrector failed: %s", failure);
  return PETSC_SUCCESS;
}

static PetscErrorCode Pass(SNES snes, Vec x, Vec f, void *context)
{
  Shape *shape = context;
  Jet *jet = shape->jet;
  HpOutcome outcome;
  const double *slopes;
  double *residual;
  (void)snes;
  if (shape->failure[0]) return VecSet(f, 0);
  PetscCall(VecGetArrayRead(x, &slopes));
  PetscCall(VecGetArrayWrite(f, &residual));
  if (shape->first) shape->corrector->place(jet, slopes, JetSurface(jet));
  PetscCallMPI(MPI_Bcast(JetSurface(jet), JetSurfaceSize(jet), MPI_DOUBLE, 0, jet->comm));
  PetscCall(SolveFlow(shape, &outcome));
  if (!outcome.converged) snprintf(shape->failure, sizeof shape->failure, "the flow was not found: %s", outcome.reason);
  else PetscCall(ErrorAgree(jet->comm, shape->first ? Correct(shape, slopes, residual) : PETSC_SUCCESS));
  PetscCallMPI(MPI_Bcast(shape->failure, sizeof shape->failure, MPI_CHAR, 0, jet->comm));
  PetscCallMPI(MPI_Bcast(&shape->movement, 1, MPI_DOUBLE, 0, jet->comm));
  PetscCall(VecRestoreArrayRead(x, &slopes));
  PetscCall(VecRestoreArrayWrite(f, &residual));
  return shape->failure[0] ? VecSet(f, 0) : LogIteration(shape->log, shape->movement);
}

/* The movement is judged against -shape_snes_atol; a tolerance on the residual's norm counts only if it is relative. */
static PetscErrorCode Converged(SNES snes, PetscInt step, double xNorm, double stepNorm, double fNorm,
                                SNESConvergedReason *reason, void *context)
{
  const Shape *shape = context;
  PetscCall(SNESConvergedDefault(snes, step, xNorm, stepNorm, fNorm, reason, NULL));
  if (shape->failure[0]) *reason = SNES_DIVERGED_FUNCTION_DOMAIN;
  else if (shape->movement <= shape->tolerance) *reason = SNES_CONVERGED_FNORM_ABS;
  else if (*reason == SNES_CONVERGED_FNORM_ABS) *reason = SNES_CONVERGED_ITERATING;
  return PETSC_SUCCESS;
}

static PetscErrorCode Iterate(Shape *shape, SNES snes, Vec x)
{
  const bool thesis = shape->corrector == &normalStressCorrector, plain = thesis && !shape->problem->settings->repaired;
  const double accuracy = shape->problem->settings->accuracy;
  SNESLineSearch search;
  SNESConvergedReason reason;
  PetscInt passes;
  bool tuned;
  double *slopes;
  PetscCall(SNESSetOptionsPrefix(snes, "shape_"));
  PetscCall(SNESSetType(snes, plain ? SNESNRICHARDSON : SNESANDERSON));
  PetscCall(SNESGetLineSearch(snes, &search));
  PetscCall(SNESLineSearchSetType(search, SEARCH_WHOLE_STEPS));
  PetscCall(SNESSetFunction(snes, NULL, Pass, shape));
  PetscCall(SNESSetTolerances(snes, shape->tolerance, 0, 0, MAX_PASSES, MAX_FLOWS));
  PetscCall(SNESSetConvergenceTest(snes, Converged, shape, NULL));
  PetscCall(SNESSetFromOptions(snes));
  PetscCall(SNESGetTolerances(snes, &shape->tolerance, NULL, NULL, NULL, NULL));
  PetscCall(VecGetArrayWrite(x, &slopes));
  if (shape->first) shape->corrector->measure(shape->jet, slopes);
  PetscCall(VecRestoreArrayWrite(x, &slopes));
  PetscCall(SNESSolve(snes, NULL, x));
  PetscCall(SNESGetConvergedReason(snes, &reason));
  PetscCall(SNESGetIterationNumber(snes, &passes));
  PetscCall(HpOptionsStartWith("shape_", "snes_", &tuned));

  /* Whatever the SNES says, only the last movement shows that the surface is found. */
  const double loosest = thesis ? fmax(loosestThesisTolerance, accuracy / 10) : accuracy / 3;
  if (!shape->failure[0] && (reason <= 0 || !islessequal(shape->movement, loosest)))
    snprintf(shape->failure, sizeof shape->failure, "the surface still moved by %.2g", shape->movement);
  SolveCheck(!shape->failure[0], "the %s iteration did not converge: in pass %d %s; try %s%s", shape->corrector->name,
             (int)passes + 1, shape->failure, plain ? "corrector: repaired" : "method: newton",
             tuned ? ", or other -shape_snes options" : "");
  return PETSC_SUCCESS;
}

/* It ends when a pass would move the surface by a share of the accuracy. The thesis' method stalls at a small one. */
PetscErrorCode ShapeSolve(Jet *jet, const SwellProblem *problem, const Jet *guess, IterationLog *log)
{
  const double tolerance = problem->settings->accuracy / (jet->kind.role == SURFACE_HELD ? 10 : 100);
  const Corrector *corrector = jet->kind.role == SURFACE_HELD ? &normalStressCorrector : &kinematicCorrector;
  Shape shape = {jet, problem, corrector, log, tolerance, .started = guess != NULL};
  SNES snes;
  Vec x;
  int rank;
  if (guess) TimedCall(EVENT_INITIAL, JetTransfer(guess, jet));
  PetscCallMPI(MPI_Comm_rank(jet->comm, &rank));
  shape.first = rank == 0;
  PetscCall(PetscMalloc1(JetSurfaceSize(jet), &shape.surface));
  PetscCall(VecCreateMPI(jet->comm, shape.first ? corrector->size(jet) : 0, PETSC_DETERMINE, &x));
  PetscCall(SNESCreate(jet->comm, &snes));
  const bool creates = shape.first && corrector->create;
  PetscErrorCode code = ErrorAgree(jet->comm, creates ? corrector->create(jet, problem, &shape.work) : PETSC_SUCCESS);
  if (!code) code = Iterate(&shape, snes, x);
  if (creates) PetscCall(corrector->destroy(&shape.work));
  PetscCall(SNESDestroy(&snes));
  PetscCall(VecDestroy(&x));
  PetscCall(PetscFree(shape.surface));
  return code;
}
