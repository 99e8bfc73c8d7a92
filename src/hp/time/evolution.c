#include "hp/time/evolution.h"

#include "base/reason.h"
#include "hp/element/vector.h"
#include "hp/post/store.h"

enum { MOST_REJECTIONS = 30 };

/* Newton's method may leave this share of its correction, which is about four times the step's own error. A fixed step
 * gets less, so that a study of its convergence is clean. */
static const double controlledShare = 0.08;
static const double fixedShare = 0.004;

static const double mostCut = 0.1;
static const double mostGrowth = 4;

/* The TS reads its options as the type of PETSc's that the user names, and then becomes our own. */
static PetscErrorCode ReadOptions(TS ts, const HpTimeSettings *settings)
{
  TSAdapt adapt;
  PetscCall(TSSetType(ts, TSBDF));
  PetscCall(TSGetAdapt(ts, &adapt));
  PetscCall(TSAdaptSetType(adapt, settings->stepping.fixedStep > 0 ? TSADAPTNONE : TSADAPTBASIC));
  PetscCall(TSAdaptSetClip(adapt, mostCut, mostGrowth));
  PetscCall(TSAdaptSetStepLimits(adapt, 0, settings->longestStep));
  PetscCall(TSSetMaxStepRejections(ts, MOST_REJECTIONS));
  PetscCall(TSSetMaxSNESFailures(ts, PETSC_MAX_INT));
  PetscCall(TSSetErrorIfStepFails(ts, PETSC_FALSE));
  PetscCall(HpMultistepRegister());
  return TSSetFromOptions(ts);
}

PetscErrorCode HpEvolutionCreate(const HpTransient *transient, const HpTimeSettings *settings, double end,
                                 double tolerance, HpEvolution *evolution)
{
  const bool fixed = settings->stepping.fixedStep > 0;
  *evolution =
      (HpEvolution){.implicit = {*transient, &evolution->gauge, fixed ? fixedShare : controlledShare, tolerance,
                                 settings->userTolerance, settings->oneIteration, settings->watched},
                    .method = {settings->stepping, &evolution->gauge, HpImplicitAmend, &evolution->implicit}};
  PetscCall(HpGaugeCreate(transient->space, transient->form, &transient->fields, &evolution->gauge));
  PetscCall(TSCreate(transient->space->mesh->comm, &evolution->ts));
  TS ts = evolution->ts;
  PetscCall(HpImplicitAttach(ts, &evolution->implicit));
  PetscCall(ReadOptions(ts, settings));
  PetscCall(HpImplicitSetUp(ts, &evolution->implicit));
  PetscCall(TSSetMaxTime(ts, end));
  PetscCall(TSSetMaxSteps(ts, settings->mostSteps));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_STEPOVER)); /* the method lands on it */
  return HpMultistepAttach(ts, &evolution->method);
}

PetscErrorCode HpEvolutionDestroy(HpEvolution *evolution)
{
  PetscCall(TSDestroy(&evolution->ts));
  PetscCall(HpMultistepDestroy(&evolution->method));
  PetscCall(HpImplicitDestroy(&evolution->implicit));
  return HpGaugeDestroy(&evolution->gauge);
}

static PetscErrorCode ShowStep(const HpEvolution *evolution)
{
  const HpMultistep *method = &evolution->method;
  return TSSetTimeStep(evolution->ts, method->stepping.fixedStep > 0 ? method->stepping.fixedStep : method->state.next);
}

PetscErrorCode HpEvolutionStart(HpEvolution *evolution, double time, const double values[])
{
  Vec solution;
  PetscCall(TSGetSolution(evolution->ts, &solution));
  PetscCall(HpSpaceToVec(evolution->implicit.transient.space, values, solution));
  PetscCall(TSSetTime(evolution->ts, time));
  PetscCall(HpMultistepStart(evolution->ts));
  return ShowStep(evolution);
}

PetscErrorCode HpEvolutionAt(HpEvolution *evolution, double time, double values[])
{
  Vec work = evolution->gauge.work;
  PetscCall(HpMultistepInterpolate(evolution->ts, time, work));
  return HpSpaceFromVec(evolution->implicit.transient.space, work, values);
}

PetscErrorCode HpEvolutionFailure(const HpEvolution *evolution, const char **failure)
{
  static char text[512];
  const double step = evolution->method.step;
  TSConvergedReason reason;
  SNESConvergedReason solve;
  SNES snes;
  PetscCall(TSGetConvergedReason(evolution->ts, &reason));
  PetscCall(TSGetSNES(evolution->ts, &snes));
  PetscCall(SNESGetConvergedReason(snes, &solve));
  *failure = reason < 0 ? text : NULL;
  if (evolution->implicit.failure)
    snprintf(text, sizeof text, "the linear solve failed in a step of %.3g: %s", step, evolution->implicit.failure);
  else if (solve < 0) snprintf(text, sizeof text, "a step of %.3g did not converge: %s", step, ReasonInWords(solve));
  else snprintf(text, sizeof text, "even a step of %.3g has too large an error", step);
  return PETSC_SUCCESS;
}

typedef struct {
  HpStepState method;
  HpImplicitState implicit;
  double size[HP_MAX_GROUPS], noise[HP_MAX_GROUPS];
} Numbers;
enum { NUMBERS = sizeof(Numbers) / sizeof(double) };

static const char *LevelName(int level, char name[32])
{
  snprintf(name, 32, "time/solution_%d", level);
  return name;
}

PetscErrorCode HpEvolutionSave(HpEvolution *evolution, Checkpoint *checkpoint)
{
  const HpMultistep *method = &evolution->method;
  const HpImplicit *implicit = &evolution->implicit;
  const HpSpace *space = implicit->transient.space;
  Numbers numbers = {method->state, implicit->state};
  char name[32];
  memcpy(numbers.size, evolution->gauge.size, sizeof numbers.size);
  memcpy(numbers.noise, evolution->gauge.noise, sizeof numbers.noise);
  PetscCall(CheckpointPutArray(checkpoint, "time/stepper", 1, NUMBERS, (const double *)&numbers));
  for (int k = 0; k < method->state.levels; k++) {
    PetscCall(HpSpaceFromVec(space, method->solutions[k], implicit->update));
    PetscCall(HpSaveArray(checkpoint, LevelName(k, name), space, implicit->update));
  }
  PetscCall(HpSpaceFromVec(space, method->rate, implicit->update));
  PetscCall(HpSaveArray(checkpoint, "time/rate", space, implicit->update));
  PetscCall(HpSaveArray(checkpoint, "time/linearised", space, implicit->linearised));
  return HpSaveArray(checkpoint, "time/linearised_rate", space, implicit->linearisedRates);
}

static bool ArePossible(const Numbers *numbers)
{
  const HpStepState *state = &numbers->method;
  bool possible = state->levels >= 2 && state->levels <= HP_TIME_LEVELS && state->levels == floor(state->levels) &&
                  state->last > 0 && state->next > 0 && state->starter > 0;
  double row[NUMBERS];
  memcpy(row, numbers, sizeof row);
  for (int k = 0; k < NUMBERS; k++) possible &= isfinite(row[k]) != 0;
  for (int k = 1; k < HP_TIME_LEVELS && k < state->levels; k++) possible &= state->times[k] < state->times[k - 1];
  return possible;
}

static PetscErrorCode LoadNumbers(HpEvolution *evolution, Restart *restart)
{
  Numbers numbers = {0};
  double *row;
  size_t rows;
  PetscCall(RestartGetArray(restart, "time/stepper", &rows, NUMBERS, &row));
  if (rows == 1) memcpy(&numbers, row, sizeof numbers);
  PetscCall(PetscFree(row));
  InputCheck(ArePossible(&numbers), "%s: it is damaged: the state of its time steps is impossible",
             RestartPath(restart));
  evolution->method.state = numbers.method;
  evolution->implicit.state = numbers.implicit;
  memcpy(evolution->gauge.size, numbers.size, sizeof numbers.size);
  memcpy(evolution->gauge.noise, numbers.noise, sizeof numbers.noise);
  return PETSC_SUCCESS;
}

PetscErrorCode HpEvolutionLoad(HpEvolution *evolution, Restart *restart, double time)
{
  HpMultistep *method = &evolution->method;
  HpImplicit *implicit = &evolution->implicit;
  const HpSpace *space = implicit->transient.space;
  Vec solution;
  char name[32];
  PetscCall(LoadNumbers(evolution, restart));
  method->state.levels = fmin(method->state.levels, method->stepping.order + 1);
  for (int k = (int)method->state.levels - 1; k >= 0; k--) {
    PetscCall(HpLoadArray(restart, LevelName(k, name), space, implicit->values));
    PetscCall(HpSpaceToVec(space, implicit->values, method->solutions[k]));
  }
  PetscCall(HpLoadArray(restart, "time/rate", space, implicit->rates));
  PetscCall(HpSpaceToVec(space, implicit->rates, method->rate));
  PetscCall(HpLoadArray(restart, "time/linearised", space, implicit->linearised));
  PetscCall(HpLoadArray(restart, "time/linearised_rate", space, implicit->linearisedRates));

  PetscCall(TSGetSolution(evolution->ts, &solution));
  PetscCall(VecCopy(method->solutions[0], solution));
  PetscCall(TSSetTime(evolution->ts, time));
  return ShowStep(evolution);
}
