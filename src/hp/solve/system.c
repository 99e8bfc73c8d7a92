#include "hp/solve/system.h"

#include "base/compat_solvers.h"
#include "base/event.h"
#include "base/reason.h"
#include "hp/solve/equations.h"

enum { MAX_SECANTS = 20 };

struct HpSystem {
  HpEquations equations;
  SNES snes;
  Mat jacobian;
  Vec x, f, leading;
  bool configured, factorised, undamped;
  PetscBool userTolerance, userSteps, userSearch;

  /* During a solve. */
  const HpControl *control;
  HpOutcome *outcome;
  bool refresh, fresh; /* the next step needs a new Jacobian; the last step had one */
  bool limited;
  double lastStep, *whole[2];
  double share;           /* of the step that the line search is about to try, else 0 */
  int secants;            /* whole steps in a row with the present factors */
  Vec steps[MAX_SECANTS]; /* those steps, and their squared lengths */
  double squares[MAX_SECANTS];
};

static PetscErrorCode Residual(SNES snes, Vec x, Vec f, void *context)
{
  HpSystem *system = context;
  (void)snes;
  system->share = 0;
  TimedCall(EVENT_RESIDUAL, HpEquationsResidual(&system->equations, x, f));
  return PETSC_SUCCESS;
}

static PetscErrorCode Jacobian(SNES snes, Vec x, Mat operator, Mat shell, void *context)
{
  HpSystem *system = context;
  (void)snes;
  if ((system->fresh = system->refresh)) {
    TimedCall(EVENT_JACOBIAN, HpEquationsLinearise(&system->equations, x));
    system->factorised = true;
    system->secants = 0;
    system->outcome->factorisations++;
  }
  if (operator== shell) return PETSC_SUCCESS;
  PetscCall(MatAssemblyBegin(operator, MAT_FINAL_ASSEMBLY)); /* for -snes_mf_operator */
  return MatAssemblyEnd(operator, MAT_FINAL_ASSEMBLY);
}

/* A line search asks for the Jacobian times the step, which was solved to equal the residual. */
static PetscErrorCode Multiply(Mat shell, Vec x, Vec y)
{
  HpSystem *system;
  PetscCall(MatShellGetContext(shell, &system));
  if (system->share > 0) return VecAXPBY(y, system->share, 0, system->f);
  return HpCondensedMultiply(&system->equations.jacobian, x, y);
}

static PetscErrorCode Invert(PC pc, Vec y, Vec x)
{
  HpSystem *system;
  bool failed;
  PetscCall(PCShellGetContext(pc, &system));
  TimedCall(EVENT_SUBSTITUTE, HpCondensedSolve(&system->equations.jacobian, y, x, &failed));
  PetscCall(PCSetFailedReason(pc, failed ? PC_SUBPC_ERROR : PC_NOERROR));
  return failed ? VecSet(x, INFINITY) : PETSC_SUCCESS;
}

/* Sets system->leading to the step without the fields that only follow. */
static PetscErrorCode Lead(HpSystem *system, Vec step)
{
  const HpNumbering *numbering = &system->equations.numbering;
  double *array;
  PetscCall(VecCopy(step, system->leading));
  PetscCall(VecGetArray(system->leading, &array));
  for (PetscInt k = 0; k < numbering->touched + numbering->inner; k++)
    if (numbering->field[k] < HP_MAX_FIELDS && system->control->follows[numbering->field[k]] &&
        HpNumberingOwned(numbering, k) >= 0)
      array[HpNumberingOwned(numbering, k)] = 0;
  return VecRestoreArray(system->leading, &array);
}

static PetscErrorCode StepLength(HpSystem *system, double *length)
{
  Vec update;
  PetscCall(SNESGetSolutionUpdate(system->snes, &update));
  PetscCall(Lead(system, update));
  return VecNorm(system->leading, NORM_INFINITY, length);
}

/* Broyden's good update, applied to the step from the old factors. It needs nothing but the earlier steps. */
static PetscErrorCode Improve(HpSystem *system, Vec step)
{
  const int count = system->secants;
  double product;
  for (int k = 0; k < count; k++) {
    PetscCall(Lead(system, step));
    PetscCall(VecDot(system->leading, system->steps[k], &product));
    product /= system->squares[k];
    if (k + 1 < count) PetscCall(VecAXPY(step, product, system->steps[k + 1]));
    else if (fabs(product) < 0.7) PetscCall(VecScale(step, 1 / (1 - product)));
    else system->secants = 0;
  }
  if (system->secants == MAX_SECANTS) system->secants = 0;
  Vec *kept = &system->steps[system->secants];
  if (!*kept) PetscCall(VecDuplicate(step, kept));
  PetscCall(VecCopy(step, *kept));
  PetscCall(Lead(system, step));
  PetscCall(VecDot(system->leading, step, &system->squares[system->secants]));
  system->secants = system->squares[system->secants] > 0 ? system->secants + 1 : 0;
  return PETSC_SUCCESS;
}

static PetscErrorCode Limit(SNESLineSearch search, Vec x, Vec step, PetscBool *changed, void *context)
{
  HpSystem *system = context;
  const PetscInt size = system->equations.numbering.space->size;
  (void)search;
  *changed = system->control->secant ? PETSC_TRUE : PETSC_FALSE;
  system->limited = false;
  system->share = 1;
  if (system->control->secant) PetscCall(Improve(system, step));
  if (!system->control->limit) return PETSC_SUCCESS;
  if (!system->whole[0]) PetscCall(PetscCalloc2(size, &system->whole[0], size, &system->whole[1]));
  PetscCall(PetscArraycpy(system->whole[0], system->equations.values, size));
  PetscCall(HpEquationsGet(&system->equations, x, system->whole[0]));
  PetscCall(HpEquationsGet(&system->equations, step, system->whole[1]));
  const double share = system->control->limit(system->control->context, system->whole[0], system->whole[1]);
  if (!(share < 1)) return PETSC_SUCCESS;
  *changed = PETSC_TRUE;
  system->limited = true;
  system->share = share;
  return VecScale(step, share);
}

/* Judges the step just taken. If the steps shrink by a ratio r, the error left is r / (1 - r) times the last. */
static PetscErrorCode JudgeStep(HpSystem *system, SNESConvergedReason *reason)
{
  const HpControl *control = system->control;
  SNESLineSearch search;
  double step, share;
  PetscCall(StepLength(system, &step));
  PetscCall(SNESGetLineSearch(system->snes, &search));
  PetscCall(SNESLineSearchGetLambda(search, &share));
  const bool whole = share >= 1 && !system->limited;
  const bool known = system->lastStep > 0;
  const double ratio = known ? step / system->lastStep : 0.5;
  const double next = control->secant ? fmax(ratio, 0.2) : ratio; /* secant steps shrink unevenly */
  const double left = ratio < 0.5 ? step * next / (1 - next) : ratio < 1 ? step / (1 - ratio) / 2 : step;
  system->refresh = control->reuse <= 0 || !whole || (known && ratio > control->reuse);
  system->lastStep = whole ? step : 0;
  if (!whole) system->secants = 0;
  const bool met = !system->limited && (whole ? left : step) <= control->tolerance;
  const bool stalled = system->fresh && step <= control->roundoff && (!whole || ratio > 0.9);
  if (!system->userTolerance && (met || stalled)) *reason = SNES_CONVERGED_SNORM_RELATIVE;
  else if (control->impatient && system->fresh && (share < 0.2 || ratio > 2)) *reason = SNES_DIVERGED_DTOL;
  else if (!system->userSteps && control->maxSteps && system->refresh &&
           system->outcome->factorisations >= control->maxSteps)
    *reason = SNES_DIVERGED_MAX_IT;
  return PETSC_SUCCESS;
}

static PetscErrorCode Converged(SNES snes, PetscInt step, double xNorm, double stepNorm, double fNorm,
                                SNESConvergedReason *reason, void *context)
{
  HpSystem *system = context;
  PetscBool newton;
  PetscCall(SNESConvergedDefault(snes, step, xNorm, stepNorm, fNorm, reason, NULL));
  system->outcome->residualNorm = fNorm;
  if (step == 0) return PETSC_SUCCESS;
  system->outcome->steps++;
  PetscCall(PetscObjectTypeCompare((PetscObject)snes, SNESNEWTONLS, &newton));
  if (!*reason && newton) PetscCall(JudgeStep(system, reason));
  if (!system->control->watch) return PETSC_SUCCESS;
  PetscCall(system->control->watch(system->control->context, system->outcome->steps, fNorm, &system->outcome->stopped));
  if (*reason > 0) system->outcome->stopped = false;
  else if (system->outcome->stopped) *reason = SNES_DIVERGED_MAX_IT;
  return PETSC_SUCCESS;
}

static PetscErrorCode ChooseSearch(SNESLineSearch search, bool undamped)
{
  PetscCall(SNESLineSearchSetType(search, undamped ? SEARCH_WHOLE_STEPS : SNESLINESEARCHBT));
  PetscCall(SNESLineSearchSetOrder(search, SNES_LINESEARCH_ORDER_QUADRATIC));
  PetscCall(LineSearchSetLimits(search, 1e-3, 8));
  return PETSC_SUCCESS;
}

static PetscErrorCode CreateSnes(HpSystem *system, MPI_Comm comm, const char *prefix)
{
  KSP ksp;
  PC pc;
  SNESLineSearch search;
  PetscCall(SNESCreate(comm, &system->snes));
  PetscCall(SNESSetOptionsPrefix(system->snes, prefix));
  PetscCall(SNESSetType(system->snes, SNESNEWTONLS));
  PetscCall(SNESSetFunction(system->snes, system->f, Residual, system));
  PetscCall(SNESSetJacobian(system->snes, system->jacobian, system->jacobian, Jacobian, system));
  PetscCall(SNESSetTolerances(system->snes, 1e-50, 1e-14, 1e-14, 200, 100000));
  PetscCall(SNESSetConvergenceTest(system->snes, Converged, system, NULL));
  PetscCall(SNESGetLineSearch(system->snes, &search));
  PetscCall(ChooseSearch(search, false));
  PetscCall(SNESLineSearchSetPreCheck(search, Limit, system));
  PetscCall(SNESGetKSP(system->snes, &ksp));
  PetscCall(KSPAppendOptionsPrefix(ksp, "outer_"));
  PetscCall(KSPSetType(ksp, KSPPREONLY));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PCShellSetName(pc, "static condensation"));
  PetscCall(PCShellSetContext(pc, system));
  return PCShellSetApply(pc, Invert);
}

PetscErrorCode HpSystemCreate(MPI_Comm comm, const HpSpace *space, const HpForm *form, const bool fixed[],
                              const char *prefix, HpSystem **created)
{
  PetscCall(PetscNew(created));
  HpSystem *system = *created;
  PetscCall(HpEquationsCreate(comm, space, form, fixed, prefix, &system->equations));
  const PetscInt size = system->equations.numbering.owned + system->equations.numbering.inner;
  PetscCall(MatCreateShell(comm, size, size, PETSC_DETERMINE, PETSC_DETERMINE, system, &system->jacobian));
  PetscCall(MatShellSetOperation(system->jacobian, MATOP_MULT, (void (*)(void))Multiply));
  PetscCall(MatCreateVecs(system->jacobian, &system->x, &system->f));
  PetscCall(VecDuplicate(system->x, &system->leading));
  return CreateSnes(system, comm, prefix);
}

PetscErrorCode HpSystemDestroy(HpSystem **destroyed)
{
  HpSystem *system = *destroyed;
  if (!system) return PETSC_SUCCESS;
  PetscCall(SNESDestroy(&system->snes));
  PetscCall(MatDestroy(&system->jacobian));
  PetscCall(VecDestroy(&system->x));
  PetscCall(VecDestroy(&system->f));
  PetscCall(VecDestroy(&system->leading));
  for (int k = 0; k < MAX_SECANTS; k++) PetscCall(VecDestroy(&system->steps[k]));
  PetscCall(PetscFree2(system->whole[0], system->whole[1]));
  PetscCall(HpEquationsDestroy(&system->equations));
  return PetscFree(*destroyed);
}

SNES HpSystemSnes(const HpSystem *system)
{
  return system->snes;
}

double HpSystemBytes(const HpLayout *layout, double cells, int degree)
{
  double inner = 0;
  double outer = 0;
  for (int f = 0; f < layout->fieldCount; f++) {
    const double p = PetscMax(degree - layout->fields[f].lower, 1);
    const bool continuous = layout->fields[f].family == HP_CONTINUOUS;
    inner += continuous ? (p - 1) * (p - 1) : (p + 1) * (p + 2) / 2;
    outer += continuous ? 4 * p : 1;
  }
  /* The cells' factors, those of each level of the dissection, and the vectors. */
  const double levels = fmax(log2(cells) - 3, 2);
  return cells * (8 * inner * (inner + 2 * outer) + 3.8 * outer * outer * levels + 100 * (inner + outer));
}

static PetscErrorCode Configure(HpSystem *system)
{
  static const char *const tolerances[] = {"-snes_rtol", "-snes_atol", "-snes_stol"};
  const char *prefix;
  PetscCall(SNESGetOptionsPrefix(system->snes, &prefix));
  for (int k = 0; k < 3 && !system->userTolerance; k++)
    PetscCall(PetscOptionsHasName(NULL, prefix, tolerances[k], &system->userTolerance));
  PetscCall(PetscOptionsHasName(NULL, prefix, "-snes_max_it", &system->userSteps));
  PetscCall(PetscOptionsHasName(NULL, prefix, "-snes_linesearch_type", &system->userSearch));
  system->configured = true;
  return SNESSetFromOptions(system->snes);
}

static const char *Explain(SNESConvergedReason reason, double residualNorm)
{
  const bool finite = isfinite(residualNorm) && !ReasonIsNotFinite(reason);
  return finite ? ReasonInWords(reason) : "the residual is not finite, or a cell is inverted";
}

PetscErrorCode HpSystemSolve(HpSystem *system, const HpControl *control, double values[], HpOutcome *outcome)
{
  SNESConvergedReason reason;
  *outcome = (HpOutcome){.residualNorm = INFINITY};
  system->control = control;
  system->outcome = outcome;
  system->equations.jacobian.linearSteps = 0;
  system->refresh = !control->warm || !system->factorised;
  if (!system->configured) PetscCall(Configure(system));
  if (!system->userSearch && system->undamped != control->undamped) {
    SNESLineSearch search;
    PetscCall(SNESGetLineSearch(system->snes, &search));
    PetscCall(ChooseSearch(search, system->undamped = control->undamped));
    PetscCall(SNESLineSearchSetFromOptions(search));
  }
  PetscCall(HpEquationsPut(&system->equations, values, system->x));
  for (;;) {
    double step;
    system->lastStep = 0;
    system->secants = 0;
    system->fresh = true;
    PetscCall(SNESSolve(system->snes, NULL, system->x));
    PetscCall(SNESGetConvergedReason(system->snes, &reason));
    if (reason != SNES_DIVERGED_LINE_SEARCH && reason != SNES_DIVERGED_LOCAL_MIN) break;
    /* At rounding level no step lowers the residual, and old factors may point the wrong way. */
    PetscCall(StepLength(system, &step));
    if (step <= fmax(control->tolerance, system->fresh ? control->roundoff : 0) && !system->limited)
      reason = SNES_CONVERGED_SNORM_RELATIVE;
    if (reason > 0 || system->fresh) break;
    system->refresh = true;
  }
  outcome->converged = reason > 0;
  outcome->reason = reason > 0 ? NULL : Explain(reason, outcome->residualNorm);
  outcome->linearSteps = system->equations.jacobian.linearSteps;
  return HpEquationsGet(&system->equations, system->x, values);
}

PetscErrorCode HpSystemResidual(HpSystem *system, const double values[], double residual[])
{
  const HpNumbering *numbering = &system->equations.numbering;
  PetscCall(HpEquationsPut(&system->equations, values, system->x));
  PetscCall(HpEquationsResidual(&system->equations, system->x, system->f));
  PetscCallMPI(MPI_Allreduce(system->equations.residual, residual, (int)numbering->space->size, MPI_DOUBLE, MPI_SUM,
                             numbering->comm));
  return PETSC_SUCCESS;
}

PetscErrorCode HpSystemCheckJacobian(HpSystem *system, const double values[], double *difference)
{
  const double h = 1e-6;
  HpEquations *equations = &system->equations;
  Vec *work;
  double size, error[2];
  bool failed;
  PetscCall(VecDuplicateVecs(system->x, 4, &work));
  Vec direction = work[0];
  Vec moved = work[1];
  Vec slope = work[2];
  Vec product = work[3];
  PetscCall(HpEquationsPut(equations, values, system->x));
  PetscCall(VecSetRandom(direction, NULL));
  PetscCall(VecWAXPY(moved, h, direction, system->x));
  PetscCall(HpEquationsResidual(equations, moved, slope));
  PetscCall(VecWAXPY(moved, -h, direction, system->x));
  PetscCall(HpEquationsResidual(equations, moved, system->f));
  PetscCall(VecAXPBY(slope, -0.5 / h, 0.5 / h, system->f));
  PetscCall(VecNorm(slope, NORM_2, &size));
  PetscCall(HpEquationsLinearise(equations, system->x));
  PetscCall(HpCondensedSolve(&equations->jacobian, slope, moved, &failed));
  for (int k = 0; k < 2; k++) {
    PetscCall(HpCondensedMultiply(&equations->jacobian, k ? moved : direction, product));
    PetscCall(VecAXPY(product, -1, slope));
    PetscCall(VecNorm(product, NORM_2, &error[k]));
  }
  *difference = failed ? INFINITY : (error[0] + error[1]) / size;
  return VecDestroyVecs(4, &work);
}
