#include "hp/solve/system.h"

#include "base/event.h"
#include "base/reason.h"
#include "hp/solve/newton.h"

enum { MAX_ROUNDS = 50 }; /* of SNESSolve, for a solve that sets no limit of its own */

/* The error that the user's own -snes tolerances may leave. With more, the answer would not solve the equations. */
static const double loosestTolerance = 1e-3;

struct HpSystem {
  HpEquations equations;
  HpNewton newton;
};

PetscErrorCode HpSystemCreate(MPI_Comm comm, const HpSpace *space, const HpForm *form, const bool fixed[],
                              const char *prefix, HpSystem **created)
{
  PetscCall(HpOptionsCheck(prefix));
  PetscCall(PetscNew(created));
  HpSystem *system = *created;
  TimedCall(EVENT_NUMBER, HpEquationsCreate(comm, space, form, fixed, prefix, &system->equations));
  return HpNewtonCreate(&system->equations, prefix, &system->newton);
}

PetscErrorCode HpSystemDestroy(HpSystem **destroyed)
{
  HpSystem *system = *destroyed;
  if (!system) return PETSC_SUCCESS;
  PetscCall(HpNewtonDestroy(&system->newton));
  PetscCall(HpEquationsDestroy(&system->equations));
  return PetscFree(*destroyed);
}

SNES HpSystemSnes(const HpSystem *system)
{
  return system->newton.snes;
}

static bool SearchFailed(SNESConvergedReason reason)
{
  return reason == SNES_DIVERGED_LINE_SEARCH || reason == SNES_DIVERGED_LOCAL_MIN;
}

/* A line search may fail for two harmless reasons: at rounding level no step lowers the residual, and old factors may
 * point the wrong way. */
static PetscErrorCode Iterate(HpNewton *newton, SNESConvergedReason *reason)
{
  const HpControl *control = newton->control;
  for (int attempt = 0; attempt < MAX_ROUNDS; attempt++) {
    double step;
    PetscCall(HpNewtonIterate(newton, reason));
    if (!newton->lineSearch || !SearchFailed(*reason)) break;

    PetscCall(HpNewtonStepLength(newton, &step));
    if (islessequal(step, fmax(control->tolerance, newton->fresh ? control->roundoff : 0)) && !newton->limited) {
      *reason = SNES_CONVERGED_SNORM_RELATIVE;
      newton->proven = newton->trusted;
    }
    if (*reason > 0 || newton->fresh) break;
    newton->refresh = true;
  }
  return PETSC_SUCCESS;
}

/* Whether the SNES has ended in a way that new factors cannot mend. */
static bool HasFailed(const HpNewton *newton, SNESConvergedReason reason)
{
  if (reason > 0) return false;
  if (newton->outcome->stopped || !newton->preconditioned) return true;
  return ReasonIsNotFinite(reason) || (reason == SNES_DIVERGED_MAX_IT && newton->userSteps);
}

/* Whatever the SNES says, an iterate counts only once its error is known to be small. Until then the SNES starts
 * again from where it is, with new factors; so ksponly becomes Newton's method without a line search. */
static PetscErrorCode IterateUntilSolved(HpNewton *newton, SNESConvergedReason *reason)
{
  const HpControl *control = newton->control;
  HpOutcome *outcome = newton->outcome;
  const double tolerance = newton->userTolerance ? fmax(control->tolerance, loosestTolerance) : control->tolerance;
  double last = INFINITY;
  for (int round = 0; round < (control->maxSteps ? control->maxSteps : MAX_ROUNDS); round++) {
    const int steps = outcome->steps;
    double error;
    PetscCall(Iterate(newton, reason));
    if (newton->proven || HasFailed(newton, *reason)) return PETSC_SUCCESS;

    PetscCall(HpNewtonErrorLeft(newton, &error));
    if (outcome->steps == steps) PetscCall(HpNewtonCountStep(newton, outcome->residualNorm));
    const bool atRounding = error <= control->roundoff && 2 * error > last;
    if (isfinite(error) && (error <= tolerance || atRounding)) {
      *reason = SNES_CONVERGED_SNORM_RELATIVE;
      outcome->stopped = false;
      return PETSC_SUCCESS;
    }
    *reason = SNES_DIVERGED_DTOL;
    if (outcome->stopped || isinf(error) || (control->impatient && error > 2 * last)) return PETSC_SUCCESS;
    last = error;
    PetscCall(SNESSetForceIteration(newton->snes, PETSC_TRUE)); /* the start may meet -snes_atol */
  }
  *reason = SNES_DIVERGED_MAX_IT;
  return PETSC_SUCCESS;
}

static PetscErrorCode Explain(const HpSystem *system, SNESConvergedReason reason, HpOutcome *outcome)
{
  static char text[512];
  const HpCondensed *jacobian = &system->equations.jacobian;
  const HpNewton *newton = &system->newton;
  const bool finite = isfinite(outcome->residualNorm) && !ReasonIsNotFinite(reason);
  const char *words = finite ? ReasonInWords(reason) : "the residual is not finite, or a cell is inverted";
  SNESType type;
  PetscCall(SNESGetType(newton->snes, &type));
  if (jacobian->failure[0]) snprintf(text, sizeof text, "the linear solve failed: %s", jacobian->failure);
  else if (!newton->lineSearch) snprintf(text, sizeof text, "%s under -snes_type %s", words, type);
  else snprintf(text, sizeof text, "%s", words);
  outcome->reason = text;
  outcome->solverAtFault = jacobian->failure[0] ? jacobian->schur.method.kind != HP_NESTED : !newton->trusted;
  return PETSC_SUCCESS;
}

PetscErrorCode HpSystemSolve(HpSystem *system, const HpControl *control, double values[], HpOutcome *outcome)
{
  HpCondensed *jacobian = &system->equations.jacobian;
  SNESConvergedReason reason = SNES_DIVERGED_MAX_IT;
  jacobian->linearSteps = 0;
  jacobian->failure[0] = 0;
  PetscCall(HpNewtonBegin(&system->newton, control, outcome));
  PetscCall(HpEquationsPut(&system->equations, values, system->newton.x));

  /* Trial states may overflow or invert a cell; the iteration tests for that itself. */
  PetscCall(PetscFPTrapPush(PETSC_FP_TRAP_OFF));
  const PetscErrorCode code = IterateUntilSolved(&system->newton, &reason);
  PetscCall(PetscFPTrapPop());
  PetscCall(code);

  outcome->converged = reason > 0;
  outcome->linearSteps = jacobian->linearSteps;
  if (!outcome->converged) PetscCall(Explain(system, reason, outcome));
  return HpEquationsGet(&system->equations, system->newton.x, values);
}

PetscErrorCode HpSystemResidual(HpSystem *system, const double values[], double residual[])
{
  return HpEquationsAssemble(&system->equations, false, values, residual);
}

PetscErrorCode HpSystemReactions(HpSystem *system, const double values[], double residual[])
{
  return HpEquationsAssemble(&system->equations, true, values, residual);
}

PetscErrorCode HpSystemKeepSingle(HpSystem *system, bool single)
{
  system->newton.factorised = false;
  return HpCondensedSetPrecision(&system->equations.jacobian, single);
}

bool HpSystemIsSingle(const HpSystem *system)
{
  return system->equations.jacobian.single;
}

PetscErrorCode HpSystemLinearise(HpSystem *system, const double values[])
{
  PetscCall(HpEquationsPut(&system->equations, values, system->newton.x));
  TimedCall(EVENT_JACOBIAN, HpEquationsLinearise(&system->equations, system->newton.x));
  system->newton.factorised = true;
  return PETSC_SUCCESS;
}

bool HpSystemFactorised(const HpSystem *system)
{
  return system->newton.factorised;
}

/* The factors are those of L^-1 J U, where L and U hold the loads and the units. */
PetscErrorCode HpSystemSubstitute(HpSystem *system, bool transposed, const double right[], double solution[],
                                  const char **failure)
{
  HpEquations *equations = &system->equations;
  const HpSpace *space = equations->numbering.space;
  double inverseUnit[HP_MAX_FIELDS + 1], inverseLoad[HP_MAX_FIELDS + 1];
  bool failed;
  PetscCheck(system->newton.factorised, PETSC_COMM_SELF, PETSC_ERR_ORDER, "the system has no factors yet");
  for (int f = 0; f <= space->layout.fieldCount; f++) {
    inverseUnit[f] = 1 / equations->unit[f];
    inverseLoad[f] = 1 / equations->load[f];
  }
  PetscCall(HpEquationsToVector(equations, right, transposed ? inverseUnit : equations->load, system->newton.leading));
  TimedCall(EVENT_SUBSTITUTE,
            HpCondensedSolve(&equations->jacobian, transposed, system->newton.leading, system->newton.work, &failed));
  *failure = failed ? equations->jacobian.failure : NULL;
  PetscCall(PetscArrayzero(solution, space->size));
  return HpEquationsFromVector(equations, system->newton.work, transposed ? inverseLoad : equations->unit, solution);
}

KSP HpSystemKsp(const HpSystem *system)
{
  const HpSchur *schur = &system->equations.jacobian.schur;
  return schur->method.kind == HP_NESTED ? NULL : schur->ksp;
}

PetscErrorCode HpSystemCheckJacobian(HpSystem *system, const double values[], double *difference)
{
  const double h = 1e-6;
  HpEquations *equations = &system->equations;
  Vec *work;
  double size, error[2];
  bool failed;
  PetscCall(VecDuplicateVecs(system->newton.x, 4, &work));
  Vec direction = work[0];
  Vec moved = work[1];
  Vec slope = work[2];
  Vec product = work[3];
  PetscCall(HpEquationsPut(equations, values, system->newton.x));
  PetscCall(VecSetRandom(direction, NULL));
  PetscCall(VecWAXPY(moved, h, direction, system->newton.x));
  PetscCall(HpEquationsResidual(equations, moved, slope));
  PetscCall(VecWAXPY(moved, -h, direction, system->newton.x));
  PetscCall(HpEquationsResidual(equations, moved, system->newton.f));
  PetscCall(VecAXPBY(slope, -0.5 / h, 0.5 / h, system->newton.f));
  PetscCall(VecNorm(slope, NORM_2, &size));
  PetscCall(HpEquationsLinearise(equations, system->newton.x));
  PetscCall(HpCondensedSolve(&equations->jacobian, false, slope, moved, &failed));
  for (int k = 0; k < 2; k++) {
    PetscCall(HpCondensedMultiply(&equations->jacobian, k ? moved : direction, product));
    PetscCall(VecAXPY(product, -1, slope));
    PetscCall(VecNorm(product, NORM_2, &error[k]));
  }
  *difference = failed ? INFINITY : (error[0] + error[1]) / size;
  return VecDestroyVecs(4, &work);
}
