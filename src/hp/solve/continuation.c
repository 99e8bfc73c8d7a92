#include "hp/solve/continuation.h"

static double NextStep(const HpStepRule *rule, double taken, const HpOutcome *outcome)
{
  if (!outcome->converged) return taken * rule->reduction;
  return outcome->factorisations <= rule->easyFactorisations ? taken * rule->growth : taken;
}

PetscErrorCode HpContinuationStep(HpContinuation *continuation, const HpStepRule *rule, HpAttempt *attempt,
                                  void *context, HpOutcome *outcome, bool *stalled)
{
  const double way = continuation->target - continuation->value;
  const double wanted = rule->longestStep > 0 ? fmin(continuation->step, rule->longestStep) : continuation->step;
  const bool arrives = fabs(way) <= (1 + rule->stretch) * wanted;
  const double next = arrives ? continuation->target : continuation->value + copysign(wanted, way);

  *stalled = false;
  PetscCall(attempt(context, next, outcome));
  if (outcome->stopped) return PETSC_SUCCESS;

  continuation->step = NextStep(rule, arrives ? fabs(way) : wanted, outcome);
  if (outcome->converged) continuation->value = next;
  else *stalled = continuation->step < rule->leastStep + rule->leastShare * fabs(continuation->value);
  return PETSC_SUCCESS;
}

PetscErrorCode HpContinue(HpContinuation *continuation, const HpStepRule *rule, HpAttempt *attempt, void *context,
                          HpOutcome *outcome)
{
  bool stalled = false;
  *outcome = (HpOutcome){.converged = true};
  while (!HpContinuationArrived(continuation) && !stalled && !outcome->stopped)
    PetscCall(HpContinuationStep(continuation, rule, attempt, context, outcome, &stalled));
  return PETSC_SUCCESS;
}
