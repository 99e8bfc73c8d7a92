#include "hp/solve/newton.h"

#include "base/compat_solvers.h"
#include "base/event.h"
#include "hp/solve/options.h"

enum {
  SEARCH_TRIALS = 8,
  STEPS_PER_JACOBIAN = 12, /* of a preconditioned method; one that needs more gains more from new factors */
};
static const double leastShare = 1e-3;   /* of a step that the line search tries */
static const double hopelessShare = 0.2; /* an impatient solve gives up on a fresh step that is cut to less */
static const double hopelessGrowth = 2;  /* or that has grown by this */
static const double stagnantRatio = 0.9; /* fresh steps that shrink less than this have met rounding */
static const double secantRatio = 0.2;   /* secant steps shrink unevenly, so the next is not trusted to shrink more */
static const double largestSecant = 0.7; /* Broyden's update divides by 1 less a product, which must stay below this */
static const double roughTolerance = 1e-2; /* a solve to more than this is only the start of another */
static const double differenceStep = 1e-7; /* in the units of the form */

/* Sets newton->leading to the step without the fields that only follow. */
static PetscErrorCode Lead(HpNewton *newton, Vec step)
{
  double *array;
  PetscCall(VecCopy(step, newton->leading));
  PetscCall(VecGetArray(newton->leading, &array));
  for (PetscInt n = 0; n < newton->followerCount; n++) array[newton->followers[n]] = 0;
  return VecRestoreArray(newton->leading, &array);
}

/* x = J^-1 y, or infinite if that fails. */
static PetscErrorCode Substitute(HpNewton *newton, Vec y, Vec x, bool *failed)
{
  TimedCall(EVENT_SUBSTITUTE, HpCondensedSolve(&newton->equations->jacobian, false, y, x, failed));
  return *failed ? VecSet(x, INFINITY) : PETSC_SUCCESS;
}

/* Takes from an error what one step with the factors would, with the Jacobian applied by a difference. */
static PetscErrorCode ReduceError(HpNewton *newton, Vec x, Vec error, double *left)
{
  double size;
  bool failed;
  PetscCall(VecNorm(error, NORM_INFINITY, &size));
  const double step = differenceStep / size;
  PetscCall(VecWAXPY(newton->leading, step, error, x));
  TimedCall(EVENT_RESIDUAL, HpEquationsResidual(newton->equations, newton->leading, newton->work));
  PetscCall(VecAXPY(newton->work, -1, newton->f));
  PetscCall(Substitute(newton, newton->work, newton->leading, &failed));
  PetscCall(VecAXPY(error, -1 / step, newton->leading));
  PetscCall(Lead(newton, error));
  return VecNorm(newton->leading, NORM_INFINITY, left);
}

/* Factors serve if a few steps remove a random error of size 1. The first may even enlarge it, where one field drives
 * another strongly, and that does no harm. Newton's own steps cannot tell, for a mode that rounding has made too stiff
 * gives short steps while its error is still large. */
static PetscErrorCode TestFactors(HpNewton *newton, Vec x, bool *serve)
{
  static const double allowed[] = {1e-2, 3e-3, 1e-3};
  HpCondensed *jacobian = &newton->equations->jacobian;
  const int linearSteps = jacobian->linearSteps;
  double left = 1;
  Vec error;
  PetscCall(VecDuplicate(x, &error));
  PetscCall(VecSetRandom(error, NULL));
  *serve = false;
  newton->tested = true;
  for (size_t k = 0; k < sizeof allowed / sizeof allowed[0] && !*serve && isfinite(left); k++) {
    PetscCall(ReduceError(newton, x, error, &left));
    PetscCall(PetscInfo(NULL, "factors in single precision leave %.1e of an error after step %zu\n", left, k + 1));
    *serve = left <= allowed[k];
  }
  jacobian->linearSteps = linearSteps;
  jacobian->failure[0] = 0;
  return VecDestroy(&error);
}

/* If the factors may be single, newton->f must be the residual at x. */
static PetscErrorCode Linearise(HpNewton *newton, Vec x)
{
  HpCondensed *jacobian = &newton->equations->jacobian;
  const bool single =
      newton->control->single && newton->trusted && !newton->precise && jacobian->schur.method.kind == HP_NESTED;
  bool serve = true;
  if (single != jacobian->single) PetscCall(HpCondensedSetPrecision(jacobian, single));
  TimedCall(EVENT_JACOBIAN, HpEquationsLinearise(newton->equations, x));
  if (single && (!newton->tested || newton->control->tolerance < roughTolerance))
    PetscCall(TestFactors(newton, x, &serve));
  if (!serve) {
    newton->precise = true;
    return Linearise(newton, x);
  }
  newton->factorised = true;
  newton->fresh = true;
  newton->secants = 0;
  newton->outcome->factorisations++;
  return PETSC_SUCCESS;
}

static PetscErrorCode Residual(SNES snes, Vec x, Vec f, void *context)
{
  HpNewton *newton = context;
  bool failed;
  (void)snes;
  newton->share = 0;
  TimedCall(EVENT_RESIDUAL, HpEquationsResidual(newton->equations, x, f));
  if (!newton->preconditioned || newton->equations->inverted) return PETSC_SUCCESS;
  PetscCall(VecCopy(f, newton->work));
  return Substitute(newton, newton->work, f, &failed);
}

/* Starts each step. Under -snes_mf or a lag, PETSc does not ask for the Jacobian. */
static PetscErrorCode Update(SNES snes, PetscInt step)
{
  HpNewton *newton;
  (void)step;
  PetscCall(SNESGetApplicationContext(snes, &newton));
  newton->fresh = false;
  if (!newton->factorised || (newton->matrixFree && newton->refresh)) PetscCall(Linearise(newton, newton->x));
  return PETSC_SUCCESS;
}

static PetscErrorCode Jacobian(SNES snes, Vec x, Mat applied, Mat shell, void *context)
{
  HpNewton *newton = context;
  (void)snes;
  if (newton->refresh && !newton->fresh && !newton->preconditioned) PetscCall(Linearise(newton, x));
  if (applied == shell) return PETSC_SUCCESS;
  PetscCall(MatAssemblyBegin(applied, MAT_FINAL_ASSEMBLY)); /* moves the base of the differences */
  return MatAssemblyEnd(applied, MAT_FINAL_ASSEMBLY);
}

/* A line search asks for the Jacobian times the step, which was solved to equal the residual. */
static PetscErrorCode Multiply(Mat shell, Vec x, Vec y)
{
  HpNewton *newton;
  PetscCall(MatShellGetContext(shell, &newton));
  if (newton->preconditioned) return VecCopy(x, y);
  if (newton->share > 0) return VecAXPBY(y, newton->share, 0, newton->f);
  return HpCondensedMultiply(&newton->equations->jacobian, x, y);
}

static PetscErrorCode Invert(PC pc, Vec y, Vec x)
{
  HpNewton *newton;
  bool failed;
  PetscCall(PCShellGetContext(pc, &newton));
  if (newton->preconditioned) return VecCopy(y, x);
  PetscCall(Substitute(newton, y, x, &failed));
  return PCSetFailedReason(pc, failed ? PC_SUBPC_ERROR : PC_NOERROR);
}

PetscErrorCode HpNewtonStepLength(HpNewton *newton, double *length)
{
  Vec update;
  PetscCall(SNESGetSolutionUpdate(newton->snes, &update));
  PetscCall(Lead(newton, update));
  return VecNorm(newton->leading, NORM_INFINITY, length);
}

PetscErrorCode HpNewtonErrorLeft(HpNewton *newton, double *error)
{
  bool failed;
  *error = INFINITY;
  TimedCall(EVENT_RESIDUAL, HpEquationsResidual(newton->equations, newton->x, newton->f));
  PetscCall(VecNorm(newton->f, NORM_2, &newton->outcome->residualNorm));
  if (!isfinite(newton->outcome->residualNorm)) return PETSC_SUCCESS;

  PetscCall(Linearise(newton, newton->x));
  newton->refresh = false;
  PetscCall(Substitute(newton, newton->f, newton->work, &failed));
  PetscCall(Lead(newton, newton->work));
  PetscCall(VecNorm(newton->leading, NORM_INFINITY, error));
  if (failed || isnan(*error)) *error = INFINITY;
  return PETSC_SUCCESS;
}

/* Broyden's good update, applied to the step from the old factors. It needs nothing but the earlier steps. */
static PetscErrorCode Improve(HpNewton *newton, Vec step)
{
  const int count = newton->secants;
  for (int k = 0; k < count; k++) {
    double product;
    PetscCall(Lead(newton, step));
    PetscCall(VecDot(newton->leading, newton->steps[k], &product));
    product /= newton->squares[k];
    if (k + 1 < count) PetscCall(VecAXPY(step, product, newton->steps[k + 1]));
    else if (fabs(product) < largestSecant) PetscCall(VecScale(step, 1 / (1 - product)));
    else newton->secants = 0;
  }

  if (newton->secants == HP_MAX_SECANTS) newton->secants = 0;
  Vec *kept = &newton->steps[newton->secants];
  if (!*kept) PetscCall(VecDuplicate(step, kept));
  PetscCall(VecCopy(step, *kept));
  PetscCall(Lead(newton, step));
  PetscCall(VecDot(newton->leading, step, &newton->squares[newton->secants]));
  newton->secants = newton->squares[newton->secants] > 0 ? newton->secants + 1 : 0;
  return PETSC_SUCCESS;
}

static PetscErrorCode Limit(SNESLineSearch search, Vec x, Vec step, PetscBool *changed, void *context)
{
  HpNewton *newton = context;
  const HpControl *control = newton->control;
  const PetscInt size = newton->equations->numbering.space->size;
  const bool secant = control->secant && newton->trusted;
  (void)search;
  *changed = secant ? PETSC_TRUE : PETSC_FALSE;
  newton->limited = false;
  newton->share = 1;
  if (secant) PetscCall(Improve(newton, step));
  if (!control->limit) return PETSC_SUCCESS;

  if (!newton->whole[0]) PetscCall(PetscCalloc2(size + 1, &newton->whole[0], size + 1, &newton->whole[1]));
  PetscCall(PetscArraycpy(newton->whole[0], newton->equations->values, size));
  PetscCall(HpEquationsGet(newton->equations, x, newton->whole[0]));
  PetscCall(HpEquationsGet(newton->equations, step, newton->whole[1]));
  const double share = control->limit(control->context, newton->whole[0], newton->whole[1]);
  if (!isless(share, 1)) return PETSC_SUCCESS;
  *changed = PETSC_TRUE;
  newton->limited = true;
  newton->share = share;
  return VecScale(step, share);
}

/* If the steps shrink by a ratio r, the error left is r / (1 - r) times the last. */
static double ErrorAfterStep(double step, double ratio, bool secant)
{
  const double next = secant ? fmax(ratio, secantRatio) : ratio;
  if (ratio < 0.5) return step * next / (1 - next);
  return ratio < 1 ? step / (1 - ratio) / 2 : step;
}

static PetscErrorCode JudgeStep(HpNewton *newton, SNESConvergedReason *reason)
{
  const HpControl *control = newton->control;
  SNESLineSearch search;
  double step, share;
  PetscCall(HpNewtonStepLength(newton, &step));
  PetscCall(SNESGetLineSearch(newton->snes, &search));
  PetscCall(SNESLineSearchGetLambda(search, &share));
  const bool whole = share >= 1 && !newton->limited;
  const bool known = newton->lastStep > 0;
  const double ratio = known ? step / newton->lastStep : 0.5;
  newton->refresh = control->reuse <= 0 || !whole || (known && ratio > control->reuse);
  newton->lastStep = whole ? step : 0;
  if (!whole) newton->secants = 0;

  const double error = whole ? ErrorAfterStep(step, ratio, control->secant) : step;
  const bool met = !newton->limited && error <= control->tolerance;
  const bool stalled = newton->fresh && step <= control->roundoff && (!whole || ratio > stagnantRatio);
  const bool hopeless = control->impatient && newton->fresh && (share < hopelessShare || ratio > hopelessGrowth);
  const bool spent = control->maxSteps && newton->refresh && newton->outcome->factorisations >= control->maxSteps;
  if (!newton->userTolerance && (met || stalled)) *reason = SNES_CONVERGED_SNORM_RELATIVE;
  else if (hopeless) *reason = SNES_DIVERGED_DTOL;
  else if (spent && !newton->userSteps) *reason = SNES_DIVERGED_MAX_IT;
  return PETSC_SUCCESS;
}

PetscErrorCode HpNewtonCountStep(HpNewton *newton, double residualNorm)
{
  const HpControl *control = newton->control;
  HpOutcome *outcome = newton->outcome;
  outcome->steps++;
  return control->watch ? control->watch(control->context, outcome->steps, residualNorm, &outcome->stopped)
                        : PETSC_SUCCESS;
}

static PetscErrorCode Converged(SNES snes, PetscInt step, double xNorm, double stepNorm, double fNorm,
                                SNESConvergedReason *reason, void *context)
{
  HpNewton *newton = context;
  PetscCall(SNESConvergedDefault(snes, step, xNorm, stepNorm, fNorm, reason, NULL));
  newton->outcome->residualNorm = fNorm;
  if (step > 0 && !*reason && newton->lineSearch) PetscCall(JudgeStep(newton, reason));
  if (step > 0 && !*reason && newton->preconditioned) {
    if (!newton->userTolerance && fNorm <= newton->control->tolerance) *reason = SNES_CONVERGED_FNORM_ABS;
    else if (!newton->userSteps && step >= STEPS_PER_JACOBIAN) *reason = SNES_CONVERGED_ITS;
  }
  newton->proven = *reason > 0 && newton->trusted && !newton->userTolerance;
  if (step == 0) return PETSC_SUCCESS;

  PetscCall(HpNewtonCountStep(newton, fNorm));
  if (*reason > 0) newton->outcome->stopped = false;
  else if (newton->outcome->stopped) *reason = SNES_DIVERGED_MAX_IT;
  return PETSC_SUCCESS;
}

static PetscErrorCode ChooseSearch(SNESLineSearch search, bool undamped)
{
  PetscCall(SNESLineSearchSetType(search, undamped ? SEARCH_WHOLE_STEPS : SNESLINESEARCHBT));
  PetscCall(SNESLineSearchSetOrder(search, SNES_LINESEARCH_ORDER_QUADRATIC));
  return LineSearchSetLimits(search, leastShare, SEARCH_TRIALS);
}

static PetscErrorCode CreateSnes(HpNewton *newton, const char *prefix)
{
  KSP ksp;
  PC pc;
  SNESLineSearch search;
  PetscCall(SNESCreate(newton->equations->numbering.comm, &newton->snes));
  SNES snes = newton->snes;
  PetscCall(SNESSetOptionsPrefix(snes, prefix));
  if (newton->equations->numbering.dm) PetscCall(SNESSetDM(snes, newton->equations->numbering.dm));
  PetscCall(SNESSetType(snes, SNESNEWTONLS));
  PetscCall(SNESSetApplicationContext(snes, newton));
  PetscCall(SNESSetFunction(snes, newton->f, Residual, newton));
  PetscCall(SNESSetJacobian(snes, newton->jacobian, newton->jacobian, Jacobian, newton));
  PetscCall(SNESSetTolerances(snes, 1e-50, 1e-14, 1e-14, 200, 100000)); /* out of reach: Converged decides */
  PetscCall(SNESSetConvergenceTest(snes, Converged, newton, NULL));
  PetscCall(SNESGetLineSearch(snes, &search));
  PetscCall(ChooseSearch(search, false));
  PetscCall(SNESLineSearchSetPreCheck(search, Limit, newton));

  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(KSPAppendOptionsPrefix(ksp, "outer_"));
  PetscCall(KSPSetType(ksp, KSPPREONLY));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PCShellSetName(pc, "static condensation"));
  PetscCall(PCShellSetContext(pc, newton));
  return PCShellSetApply(pc, Invert);
}

PetscErrorCode HpNewtonCreate(HpEquations *equations, const char *prefix, HpNewton *newton)
{
  const HpNumbering *numbering = &equations->numbering;
  const PetscInt size = numbering->owned + numbering->inner;
  *newton = (HpNewton){.equations = equations};
  PetscCall(MatCreateShell(numbering->comm, size, size, PETSC_DETERMINE, PETSC_DETERMINE, newton, &newton->jacobian));
  PetscCall(MatShellSetOperation(newton->jacobian, MATOP_MULT, (void (*)(void))Multiply));
  PetscCall(MatCreateVecs(newton->jacobian, &newton->x, &newton->f));
  PetscCall(VecDuplicate(newton->x, &newton->work));
  PetscCall(VecDuplicate(newton->x, &newton->leading));
  PetscCall(PetscMalloc1(size + 1, &newton->followers));
  return CreateSnes(newton, prefix);
}

PetscErrorCode HpNewtonDestroy(HpNewton *newton)
{
  PetscCall(SNESDestroy(&newton->snes));
  PetscCall(MatDestroy(&newton->jacobian));
  PetscCall(VecDestroy(&newton->x));
  PetscCall(VecDestroy(&newton->f));
  PetscCall(VecDestroy(&newton->work));
  PetscCall(VecDestroy(&newton->leading));
  for (int k = 0; k < HP_MAX_SECANTS; k++) PetscCall(VecDestroy(&newton->steps[k]));
  PetscCall(PetscFree(newton->followers));
  return PetscFree2(newton->whole[0], newton->whole[1]);
}

/* With the Jacobian applied by differences, the factors precondition a Krylov method. */
static PetscErrorCode ReadMatrixFree(HpNewton *newton, const char *prefix)
{
  PetscBool alone = PETSC_FALSE;
  PetscBool withFactors = PETSC_FALSE;
  KSP outer;
  PetscCall(PetscOptionsGetBool(NULL, prefix, "-snes_mf", &alone, NULL));
  PetscCall(PetscOptionsGetBool(NULL, prefix, "-snes_mf_operator", &withFactors, NULL));
  newton->matrixFree = alone || withFactors;
  PetscCall(SNESGetKSP(newton->snes, &outer));
  return newton->matrixFree ? KSPSetType(outer, KSPFGMRES) : PETSC_SUCCESS;
}

static PetscErrorCode Configure(HpNewton *newton)
{
  const char *prefix;
  PetscBool lineSearch, oneStep;
  bool altered;
  PetscCall(SNESGetOptionsPrefix(newton->snes, &prefix));
  PetscCall(HpOptionsStartWith(prefix, "snes_rtol|snes_atol|snes_stol", &newton->userTolerance));
  PetscCall(HpOptionsStartWith(prefix, "snes_max_it", &newton->userSteps));
  PetscCall(HpOptionsStartWith(prefix, "snes_linesearch_type", &newton->userSearch));
  PetscCall(HpOptionsStartWith(prefix, "outer_ksp_type|outer_pc_type|npc_|snes_lag_|snes_norm_schedule", &altered));
  PetscCall(ReadMatrixFree(newton, prefix));
  PetscCall(SNESSetFromOptions(newton->snes));

  PetscCall(PetscObjectTypeCompare((PetscObject)newton->snes, SNESNEWTONLS, &lineSearch));
  PetscCall(PetscObjectTypeCompare((PetscObject)newton->snes, SNESKSPONLY, &oneStep));
  newton->configured = true;
  newton->lineSearch = lineSearch;
  newton->preconditioned = !lineSearch && !oneStep;
  newton->trusted = lineSearch && !altered && !newton->matrixFree;
  if (newton->preconditioned) /* the identity, for a trust region */
    return MatShellSetOperation(newton->jacobian, MATOP_MULT_TRANSPOSE, (void (*)(void))Multiply);
  return SNESSetUpdate(newton->snes, Update);
}

static void ListFollowers(HpNewton *newton)
{
  const HpNumbering *numbering = &newton->equations->numbering;
  const int fields = numbering->space->layout.fieldCount;
  newton->followerCount = 0;
  for (PetscInt k = 0; k < numbering->touched + numbering->inner; k++) {
    const bool follows = numbering->field[k] < fields && newton->control->follows[numbering->field[k]];
    if (follows && HpNumberingOwned(numbering, k) >= 0)
      newton->followers[newton->followerCount++] = HpNumberingOwned(numbering, k);
  }
}

PetscErrorCode HpNewtonBegin(HpNewton *newton, const HpControl *control, HpOutcome *outcome)
{
  SNESLineSearch search;
  *outcome = (HpOutcome){.residualNorm = INFINITY};
  newton->control = control;
  newton->outcome = outcome;
  newton->refresh = !control->warm || !newton->factorised;
  ListFollowers(newton);
  if (!newton->configured) PetscCall(Configure(newton));
  if (!newton->lineSearch || newton->userSearch || newton->undamped == control->undamped) return PETSC_SUCCESS;

  newton->undamped = control->undamped;
  PetscCall(SNESGetLineSearch(newton->snes, &search));
  PetscCall(ChooseSearch(search, newton->undamped));
  return SNESLineSearchSetFromOptions(search);
}

PetscErrorCode HpNewtonIterate(HpNewton *newton, SNESConvergedReason *reason)
{
  newton->lastStep = 0;
  newton->secants = 0;
  newton->fresh = true;
  newton->proven = false;
  if (newton->preconditioned && newton->refresh) PetscCall(Linearise(newton, newton->x));
  PetscCall(SNESSolve(newton->snes, NULL, newton->x));
  return SNESGetConvergedReason(newton->snes, reason);
}
