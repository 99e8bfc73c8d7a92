/* Continuation in one parameter: step towards the target, lengthen the step after an easy solve, shorten it after a
 * failure, and stall once it is too short. The caller chooses what the parameter means (a share of the way, or the
 * logarithm of a Reynolds or Weissenberg number), and what to fall back on after a stall. */
#pragma once

#include "hp/solve/system.h"

/* Plain numbers, so that a checkpoint can hold them. The target may lie on either side. */
typedef struct {
  double value; /* of the last solution that converged */
  double target;
  double step; /* the length of the next, above 0 */
} HpContinuation;

typedef struct {
  double growth;          /* factor on the step after an easy solve */
  int easyFactorisations; /* the most that an easy solve takes */
  double reduction;       /* factor on the step after a failure */
  double leastStep;       /* it stalls when a failure leaves a step below leastStep + leastShare |value| */
  double leastShare;
  double longestStep; /* 0 for no limit */
  double stretch;     /* the share by which a step may grow in order to end at the target */
} HpStepRule;

/* Collective. Solves at `next`, starting from the last solution that converged, which it must keep if it fails. */
typedef PetscErrorCode HpAttempt(void *context, double next, HpOutcome *outcome);

static inline bool HpContinuationArrived(const HpContinuation *continuation)
{
  return continuation->value == continuation->target;
}

/* One attempt. A caller that knows a bound on the step lowers continuation->step first. An attempt that was told to
 * stop changes nothing. */
PetscErrorCode HpContinuationStep(HpContinuation *continuation, const HpStepRule *rule, HpAttempt *attempt,
                                  void *context, HpOutcome *outcome, bool *stalled);

/* Steps until it arrives, stalls or is told to stop. *outcome is that of the last attempt. */
PetscErrorCode HpContinue(HpContinuation *continuation, const HpStepRule *rule, HpAttempt *attempt, void *context,
                          HpOutcome *outcome);
