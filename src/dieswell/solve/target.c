#include "dieswell/solve/target.h"

#include "dieswell/flow/section.h"
#include "dieswell/mesh/plan.h"
#include "dieswell/solve/refine.h"

enum { MAX_TRIES = 30 };
static const double leastSlope = 1e-3; /* of the miss; below it a change brings the target no nearer */
static const double noise = 100;       /* in tolerances: within this a slope may be spoilt by a change of mesh */

/* Of the logarithm of the result. An elastic solve is dear, and the thesis' method rough. */
static double Tolerance(const SwellSettings *settings)
{
  return settings->accuracy * (settings->method == METHOD_NORMAL_STRESS ? 1 : settings->fluid.modeCount ? 0.3 : 0.1);
}

/* Moves *value by a step of at most `longest` in its logarithm. False if the target seems out of reach. */
static bool SecantStep(Secant *secant, double miss, double firstSlope, double longest, double tolerance, double *value)
{
  const double slope = secant->tries ? (miss - secant->miss) / log(*value / secant->value) : firstSlope;
  if (secant->tries >= MAX_TRIES || (slope <= leastSlope && fabs(miss) >= noise * tolerance)) return false;
  *secant = (Secant){secant->tries + 1, *value, miss};
  *value *= exp(fmax(-longest, fmin(longest, -miss / (slope > leastSlope ? slope : firstSlope))));
  return true;
}

/* `failure` starts the message if the next size and flow rate are outside the limits. */
static PetscErrorCode StartNextProblem(SwellSearch *search, const char *failure)
{
  SearchState *state = &search->state;
  const SwellProblem problem = ProblemOf(search->settings, state->size, state->flowRate);
  const PetscErrorCode code = ProblemCheck(&problem, search->input);
  SolveCheck(!code, "%s; for the next, %s", failure, ErrorMessage(code));
  state->leastDegree = search->jet->kind.degree;
  state->doublings = 0;
  state->jetLength =
      search->settings->fluid.modeCount && !problem.jetLength ? state->jetLength : PlanJetLength(&problem);
  RefineRestart(search);
  return PETSC_SUCCESS;
}

/* The first step takes the drop to go with the friction of developed flow. A hanging jet may suck at the die, and
 * leave no pressure to take the logarithm of; then the flow is much too slow. */
static PetscErrorCode JudgeDrop(SwellSearch *search, bool *met)
{
  const double longestStep = 1.5, leastShare = 0.1, nudge = 1.01;
  const SwellSettings *settings = search->settings;
  const SwellProblem *problem = &search->problem;
  double drop;
  char failure[256];
  PetscCall(JetInletPressure(search->jet, &drop));
  drop *= problem->stress;
  const double share = (drop + ProblemHead(problem)) / (settings->wantedDrop + ProblemHead(problem));
  const double miss = share > leastShare ? log(share) : log(leastShare) + share / leastShare - 1;
  *met = fabs(miss) <= Tolerance(settings);
  if (*met) return PETSC_SUCCESS;

  const SwellProblem faster = ProblemOf(settings, problem->size, nudge * problem->flowRate);
  const double slope = fmax(leastSlope, log(ProblemFriction(&faster) / ProblemFriction(problem)) / log(nudge));
  snprintf(failure, sizeof failure,
           "found no flow for a pressure drop of %.6g: the last that converged has the flow rate %.6g and needs %.6g",
           settings->wantedDrop, problem->flowRate, drop);
  SolveCheck(
      SecantStep(&search->state.flowRates, miss, slope, longestStep, Tolerance(settings), &search->state.flowRate),
      "%s, and a %s one comes no nearer", failure, miss > 0 ? "slower" : "faster");
  return StartNextProblem(search, failure);
}

/* The first step takes the swell as constant. */
static PetscErrorCode JudgeSize(SwellSearch *search, bool *met)
{
  const double longestStep = 0.5;
  const SwellSettings *settings = search->settings;
  SearchState *state = &search->state;
  const double extrudate = state->size * JetSwell(search->jet), miss = log(extrudate / settings->wantedSize);
  char failure[256];
  *met = fabs(miss) <= Tolerance(settings);
  if (*met) return PETSC_SUCCESS;

  snprintf(failure, sizeof failure,
           "found no die for an extrudate of %.6g: the last that converged has the size %.6g and gives %.6g",
           2 * settings->wantedSize, 2 * state->size, 2 * extrudate);
  SolveCheck(SecantStep(&state->sizes, miss, 1, longestStep, Tolerance(settings), &state->size),
             "%s, and a %s one comes no nearer", failure, miss > 0 ? "smaller" : "larger");
  if (settings->wantedDrop) {
    state->flowRate = ProblemFlowRateFor(settings, state->size, ProblemFriction(&search->problem));
    state->flowRates.tries = 0;
  }
  return StartNextProblem(search, failure);
}

PetscErrorCode TargetJudge(SwellSearch *search, bool *met)
{
  *met = true;
  if (search->settings->wantedDrop) PetscCall(JudgeDrop(search, met));
  return *met && search->settings->wantedSize ? JudgeSize(search, met) : PETSC_SUCCESS;
}
