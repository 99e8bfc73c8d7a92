#include "hp/time/implicit.h"

#include "base/event.h"
#include "hp/element/uniform.h"
#include "hp/element/vector.h"

enum { MOST_ITERATIONS = 20 };

static const double shiftDrift = 0.03;   /* with more, the factors are replaced */
static const double slowRatio = 0.35;    /* and so they are if an iteration gains less than this */
static const double poorRatio = 1e-3;    /* of new factors in single precision on a linear problem */
static const double forgiven = 0.01;     /* of the shift at which they were poor; a longer step is better conditioned */
static const double leastRatio = 1e-4;   /* that is believed */
static const double ratioAgeing = 1.25;  /* for each step that has not measured it, so that one soon does */
static const double suddenGrowth = 3;    /* of the first correction, after which the old ratio says nothing */
static const double mostLeft = 1e-5;     /* of the solution's size, however long the step */
static const double stagnantNoise = 1e4; /* corrections within this many times the noise may have met rounding */

static PetscErrorCode Load(HpImplicit *implicit, double time, Vec solution, Vec rate, double shift)
{
  const HpTransient *transient = &implicit->transient;
  PetscCall(HpSpaceFromVec(transient->space, solution, implicit->values));
  PetscCall(HpSpaceFromVec(transient->space, rate, implicit->rates));
  return transient->prepare(transient->context, time, implicit->rates, shift);
}

static PetscErrorCode Function(TS ts, PetscReal time, Vec solution, Vec rate, Vec residual, void *context)
{
  HpImplicit *implicit = context;
  const HpTransient *transient = &implicit->transient;
  (void)ts;
  PetscCall(Load(implicit, time, solution, rate, 0));
  if (implicit->verdict > 0 && !implicit->watched) {
    TimedCall(EVENT_RESIDUAL, HpSystemReactions(transient->system, implicit->values, implicit->residual));
    return VecZeroEntries(residual);
  }
  TimedCall(EVENT_RESIDUAL, HpSystemResidual(transient->system, implicit->values, implicit->residual));
  for (PetscInt n = 0; n < transient->space->size; n++) {
    const double defect = transient->fixed[n] ? implicit->values[n] - transient->data[n] : implicit->residual[n];
    implicit->right[n] = defect / implicit->scales[n];
  }
  return HpSpaceToVec(transient->space, implicit->right, residual);
}

static PetscErrorCode Factorise(HpImplicit *implicit)
{
  const HpTransient *transient = &implicit->transient;
  const HpImplicitState *state = &implicit->state;
  const bool doubted = state->precise > 0 && state->shift > forgiven * state->precise;
  const bool single = !doubted && !implicit->oneIteration && !HpSystemKsp(transient->system);
  if (single != HpSystemIsSingle(transient->system)) PetscCall(HpSystemKeepSingle(transient->system, single));
  implicit->factorised = true;
  PetscCall(
      transient->prepare(transient->context, implicit->state.time, implicit->linearisedRates, implicit->state.shift));
  return HpSystemLinearise(transient->system, implicit->linearised);
}

/* A resumed run makes the factors again that it had, and so goes on as if it had never stopped. */
static PetscErrorCode Jacobian(TS ts, PetscReal time, Vec solution, Vec rate, PetscReal shift, Mat matrix, Mat same,
                               void *context)
{
  HpImplicit *implicit = context;
  HpImplicitState *state = &implicit->state;
  const HpSpace *space = implicit->transient.space;
  (void)ts;
  (void)matrix;
  (void)same;
  state->iterations++;
  if (state->stale == 0 && !implicit->oneIteration && fabs(state->shift / shift - 1) <= shiftDrift)
    return implicit->factorised ? PETSC_SUCCESS : Factorise(implicit);

  PetscCall(HpSpaceFromVec(space, solution, implicit->linearised));
  PetscCall(HpSpaceFromVec(space, rate, implicit->linearisedRates));
  state->time = time;
  state->shift = shift;
  state->stale = false;
  state->cheapest = MOST_ITERATIONS;
  state->extra = 0;
  state->ratio = 1;
  state->factorisations++;
  implicit->born = implicit->iteration;
  return Factorise(implicit);
}

static PetscErrorCode RemoveMean(const HpImplicit *implicit, double values[])
{
  const HpSpace *space = implicit->transient.space;
  double mean;
  if (!implicit->mean) return PETSC_SUCCESS;
  PetscCall(HpSpaceDot(space, implicit->mean, values, &mean));
  for (PetscInt n = 0; n < space->size; n++) values[n] -= mean * implicit->constant[n];
  return PETSC_SUCCESS;
}

/* The gauge leaves out the pressure, which after a jump may change by many times its usual size. Single precision would
 * leave a trace of that. */
static PetscErrorCode NoteBlur(HpImplicit *implicit)
{
  const HpSpace *space = implicit->transient.space;
  int large = 0;
  implicit->blurred = false;
  if (!HpSystemIsSingle(implicit->transient.system)) return PETSC_SUCCESS;
#pragma omp simd reduction(| : large)
  for (PetscInt n = 0; n < space->size; n++) large |= fabs(implicit->update[n]) > implicit->units[n];
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &large, 1, MPI_INT, MPI_LOR, space->mesh->comm));
  implicit->blurred = large;
  return PETSC_SUCCESS;
}

static PetscErrorCode Invert(PC pc, Vec residual, Vec update)
{
  HpImplicit *implicit;
  PetscInt iterations = 1;
  PetscCall(PCShellGetContext(pc, &implicit));
  const HpTransient *transient = &implicit->transient;
  KSP inexact = HpSystemKsp(transient->system);
  PetscCall(HpSpaceFromVec(transient->space, residual, implicit->right));
  for (PetscInt n = 0; n < transient->space->size; n++) implicit->right[n] *= implicit->scales[n];
  PetscCall(HpSystemSubstitute(transient->system, false, implicit->right, implicit->update, &implicit->failure));
  PetscCall(PCSetFailedReason(pc, implicit->failure ? PC_SUBPC_ERROR : PC_NOERROR));
  if (inexact) PetscCall(KSPGetIterationNumber(inexact, &iterations));
  implicit->state.linearIterations += (double)iterations;

  for (PetscInt n = 0; n < transient->space->size; n++)
    if (transient->fixed[n]) implicit->update[n] = implicit->right[n];
  PetscCall(RemoveMean(implicit, implicit->update));
  PetscCall(NoteBlur(implicit));
  return HpSpaceToVec(transient->space, implicit->update, update);
}

PetscErrorCode HpImplicitAmend(void *context, double time, bool starting, Vec guess)
{
  HpImplicit *implicit = context;
  const HpTransient *transient = &implicit->transient;
  implicit->starting = starting;
  implicit->iteration = 0;
  implicit->born = -1;
  implicit->verdict = SNES_CONVERGED_ITERATING;
  if (implicit->failure) implicit->state.stale = true;
  implicit->failure = NULL;
  PetscCall(transient->prepare(transient->context, time, implicit->rates, 0));
  PetscCall(HpSpaceFromVec(transient->space, guess, implicit->values));
  for (PetscInt n = 0; n < transient->space->size; n++)
    if (transient->fixed[n]) implicit->values[n] = transient->data[n];
  PetscCall(RemoveMean(implicit, implicit->values));
  return HpSpaceToVec(transient->space, implicit->values, guess);
}

/* In iterations. */
static double FactorisationCost(const HpImplicit *implicit)
{
  if (HpSystemKsp(implicit->transient.system)) return 10;
  return implicit->transient.space->mesh->dimension == 2 ? 15 : 50;
}

/* The factors are replaced once their age has cost as much as new ones would. */
static void NoteCost(HpImplicit *implicit, PetscInt iterations)
{
  HpImplicitState *state = &implicit->state;
  const double needed = state->ratio <= implicit->share ? 1 : (double)iterations;
  if (implicit->starting) return;
  state->cheapest = fmin(state->cheapest, needed);
  state->extra += needed - state->cheapest;
  if (state->extra > FactorisationCost(implicit)) state->stale = true;
}

static double Allowed(const HpImplicit *implicit, int group)
{
  const HpGauge *gauge = implicit->gauge;
  const double size = fmax(gauge->size[group], implicit->totals[group]);
  if (implicit->starting) return gauge->noise[group];
  if (implicit->tolerance > 0) return implicit->tolerance * size + gauge->noise[group];
  return fmin(implicit->share * implicit->totals[group], mostLeft * size) + gauge->noise[group];
}

/* Estimates the ratio from the last two corrections, or in the first iteration takes that of earlier steps. */
static void FindRatio(HpImplicit *implicit, PetscInt iteration, double correction)
{
  HpImplicitState *state = &implicit->state;
  if (iteration > 1) state->ratio = fmax(correction / implicit->last, leastRatio);
  else if (implicit->starting || implicit->blurred || correction > suddenGrowth * state->first) state->ratio = 1;
  else state->ratio = fmin(ratioAgeing * state->ratio, 1);
  if (iteration == 1) state->first = correction;
  implicit->last = correction;
}

static SNESConvergedReason Judge(HpImplicit *implicit, PetscInt iteration, const double corrections[])
{
  const HpGauge *gauge = implicit->gauge;
  HpImplicitState *state = &implicit->state;
  const bool fresh = implicit->born >= 0 && iteration <= implicit->born + 2; /* the ratio is that of new factors */
  double correction = 0;
  bool met = true;
  bool tiny = true;
  for (int g = 0; g < gauge->count; g++) {
    implicit->totals[g] = corrections[g] + (iteration > 1 ? implicit->totals[g] : 0);
    correction = isnan(corrections[g]) ? INFINITY : fmax(correction, corrections[g] / gauge->size[g]);
  }
  FindRatio(implicit, iteration, correction);
  const double left = state->ratio < 0.5 ? state->ratio / (1 - state->ratio) : 1;
  for (int g = 0; g < gauge->count; g++) {
    met &= left * corrections[g] <= (implicit->userTolerance ? gauge->noise[g] : Allowed(implicit, g));
    tiny &= corrections[g] <= stagnantNoise * gauge->noise[g];
  }

  const bool slow = iteration > 1 && state->ratio > slowRatio;
  if (met || (tiny && slow)) return SNES_CONVERGED_SNORM_RELATIVE;
  if (!isfinite(correction)) return SNES_DIVERGED_DTOL;
  if (slow) state->stale = true;
  /* A start is linear, so only rounding can slow it. */
  const bool rounded =
      fresh && iteration == implicit->born + 2 && state->ratio > (implicit->starting ? poorRatio : slowRatio);
  if (rounded && HpSystemIsSingle(implicit->transient.system)) {
    state->stale = true;
    state->precise = state->shift;
  }
  return fresh && state->ratio > 1 && iteration > 4 ? SNES_DIVERGED_DTOL : SNES_CONVERGED_ITERATING;
}

/* The correction is judged before the residual that follows it, most of which a last one can do without. */
static PetscErrorCode Corrected(SNESLineSearch search, Vec before, Vec correction, Vec after,
                                PetscBool *changedCorrection, PetscBool *changedAfter, void *context)
{
  HpImplicit *implicit = context;
  double corrections[HP_MAX_GROUPS];
  (void)search;
  (void)before;
  (void)after;
  *changedCorrection = *changedAfter = PETSC_FALSE;
  PetscCall(HpGaugeDistance(implicit->gauge, correction, NULL, corrections));
  implicit->verdict = Judge(implicit, ++implicit->iteration, corrections);
  if (implicit->oneIteration && !implicit->verdict && !implicit->starting) implicit->verdict = SNES_CONVERGED_ITS;
  return PETSC_SUCCESS;
}

/* A small residual before any iteration proves nothing. */
static PetscErrorCode Converged(SNES snes, PetscInt iteration, double xNorm, double stepNorm, double fNorm,
                                SNESConvergedReason *reason, void *context)
{
  HpImplicit *implicit = context;
  PetscCall(SNESConvergedDefault(snes, iteration, xNorm, stepNorm, fNorm, reason, NULL));
  if (*reason < 0) return PETSC_SUCCESS;
  if (!*reason || iteration == 0 || implicit->starting || !implicit->userTolerance) *reason = implicit->verdict;
  if (*reason > 0) NoteCost(implicit, iteration);
  return PETSC_SUCCESS;
}

static void AddOnes(void *context, HpPatch *patch)
{
  const HpForm *form = context;
  for (int f = 0; f < patch->space->layout.fieldCount; f++)
    for (int q = 0; q < patch->count && form->floats[f]; q++) patch->flux[f][HP_VALUE][q] = 1;
}

/* A floating field is kept at a mean of zero, so that it and the reactions do not depend on where it is pinned. */
static PetscErrorCode WeighFloating(HpImplicit *implicit)
{
  const HpSpace *space = implicit->transient.space;
  const HpForm *form = implicit->transient.form;
  int field = 0;
  double volume;
  while (field < space->layout.fieldCount && !form->floats[field]) field++;
  if (field == space->layout.fieldCount) return PETSC_SUCCESS;

  PetscCall(PetscCalloc2(space->size + 1, &implicit->constant, space->size + 1, &implicit->mean));
  HpSetConstant(space, field, 1, implicit->constant);
  PetscCall(HpAssemble(space, &(HpForm){AddOnes, .context = (void *)form}, implicit->values, implicit->mean));
  PetscCall(HpSpaceDot(space, implicit->mean, implicit->constant, &volume));
  for (PetscInt n = 0; n < space->size; n++) implicit->mean[n] /= volume;
  return PETSC_SUCCESS;
}

static void FindScales(HpImplicit *implicit)
{
  const HpTransient *transient = &implicit->transient;
  HpSpreadScales(transient->space, transient->form->load, implicit->scales);
  HpSpreadScales(transient->space, transient->form->unit, implicit->units);
  for (PetscInt n = 0; n < transient->space->size; n++)
    if (transient->fixed[n]) implicit->scales[n] = implicit->units[n];
}

static PetscErrorCode CreateSolver(TS ts, HpImplicit *implicit)
{
  SNES snes;
  KSP ksp;
  PC pc;
  PetscCall(TSGetSNES(ts, &snes));
  PetscCall(SNESSetType(snes, SNESNEWTONLS));
  PetscCall(SNESSetTolerances(snes, 1e-50, 1e-14, 1e-14, MOST_ITERATIONS, 100000)); /* Converged decides */
  PetscCall(SNESSetConvergenceTest(snes, Converged, implicit, NULL));
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(KSPAppendOptionsPrefix(ksp, "step_"));
  PetscCall(KSPSetType(ksp, KSPPREONLY));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PCShellSetName(pc, "static condensation"));
  PetscCall(PCShellSetContext(pc, implicit));
  return PCShellSetApply(pc, Invert);
}

PetscErrorCode HpImplicitAttach(TS ts, HpImplicit *implicit)
{
  const HpSpace *space = implicit->transient.space;
  const size_t size = space->size + 1;
  PetscInt owned;
  Vec solution;
  Mat jacobian;
  PetscCall(PetscCalloc5(size, &implicit->values, size, &implicit->rates, size, &implicit->residual, size,
                         &implicit->linearised, size, &implicit->linearisedRates));
  PetscCall(
      PetscCalloc4(size, &implicit->units, size, &implicit->scales, size, &implicit->right, size, &implicit->update));
  FindScales(implicit);
  PetscCall(WeighFloating(implicit));

  PetscCall(HpSpaceCreateVec(space, &solution));
  PetscCall(VecGetLocalSize(solution, &owned));
  PetscCall(TSSetSolution(ts, solution));
  PetscCall(VecDestroy(&solution));
  PetscCall(MatCreateShell(space->mesh->comm, owned, owned, PETSC_DETERMINE, PETSC_DETERMINE, NULL, &jacobian));
  PetscCall(TSSetEquationType(ts, TS_EQ_DAE_IMPLICIT_INDEX2));
  PetscCall(TSSetIFunction(ts, NULL, Function, implicit));
  PetscCall(TSSetIJacobian(ts, jacobian, jacobian, Jacobian, implicit));
  PetscCall(MatDestroy(&jacobian));
  return CreateSolver(ts, implicit);
}

PetscErrorCode HpImplicitSetUp(TS ts, HpImplicit *implicit)
{
  SNES snes;
  SNESLineSearch search;
  PetscCall(TSGetSNES(ts, &snes));
  PetscCall(SNESSetType(snes, SNESNEWTONLS));
  PetscCall(SNESGetLineSearch(snes, &search));
  PetscCall(SNESLineSearchSetType(search, SEARCH_WHOLE_STEPS));
  return SNESLineSearchSetPostCheck(search, Corrected, implicit);
}

PetscErrorCode HpImplicitDestroy(HpImplicit *implicit)
{
  PetscCall(PetscFree2(implicit->constant, implicit->mean));
  PetscCall(PetscFree4(implicit->units, implicit->scales, implicit->right, implicit->update));
  return PetscFree5(implicit->values, implicit->rates, implicit->residual, implicit->linearised,
                    implicit->linearisedRates);
}
