#include "hp/time/multistep.h"

#include <petsc/private/tsimpl.h>

enum { DIVISION = 4 }; /* of a step that has failed, and again and again of the first */

/* By order: a step may grow by this factor after so many alike. A longer step magnifies what is rough in the history,
 * and the steps that follow must damp that again; with three, order 3 would leave 2.7 times as much each time. */
static const struct {
  double factor, held;
} growths[HP_MAX_TIME_ORDER + 1] = {[1] = {4, 3}, [2] = {4, 3}, [3] = {4, 6}, [4] = {2, 5}, [5] = {2, 10}};

static const double rounding = 1e-9;       /* steps and times that differ by this share of a step are the same */
static const double starterShare = 1e-5;   /* of the time scale */
static const double jumpShare = 1e-3;      /* of a starter: a step that fails though so short has met a jump */
static const double shortestShare = 1e-13; /* of the time: a shorter step is lost in rounding */
static const double smoothShare = 1e-4;    /* of a step's change: with a smaller error, eight times the step will do */
static const double roughShare = 0.1;      /* of a step's change: with a larger error, it has met something sudden */

/* A new step costs a factorisation. So it changes only if the controller asks for less or for much more, and it falls
 * further than asked. */
static const double leastKept = 0.93;
static const double mostKept = 1.3;
static const double extraCut = 0.9;

/* A disturbance far below the tolerance must still be followed, or a long step would damp an instability. So the error
 * is also held to changeShare sqrt(rtol) of the step's change, down to faintShare of the tolerance. */
static const double changeShare = 3;
static const double faintShare = 1e-4;
static const double noiseMargin = 100;

/* The value and the derivative at `time` of each Lagrange polynomial on the nodes. */
static void Lagrange(int count, const double nodes[], double time, double values[], double slopes[])
{
  for (int k = 0; k < count; k++) {
    values[k] = 1;
    slopes[k] = 0;
    for (int j = 0; j < count; j++) {
      if (j == k) continue;
      slopes[k] = (slopes[k] * (time - nodes[j]) + values[k]) / (nodes[k] - nodes[j]);
      values[k] *= (time - nodes[j]) / (nodes[k] - nodes[j]);
    }
  }
}

static PetscErrorCode Combine(Vec sum, int count, const double factors[], Vec terms[])
{
  PetscCall(VecZeroEntries(sum));
  return VecMAXPY(sum, count, factors, terms);
}

/* The theta method, as u' = (u - u_n) / (theta h) - (1 - theta) / theta u'_n. */
static PetscErrorCode Blend(HpMultistep *method)
{
  const double theta = method->stepping.theta;
  method->shift = 1 / (theta * method->step);
  method->errorFactor *= method->order == 2 ? 0.25 : 2 * theta - 1;
  return Combine(method->slope, 3, (double[]){method->shift, -method->shift, 1 - 1 / theta},
                 (Vec[]){method->predicted, method->solutions[0], method->rate});
}

/* The theta method never forgets an error in u', which would ring on in the pressure. So BDF takes its place at the
 * start and after anything sudden. */
static PetscErrorCode Predict(HpMultistep *method, double time)
{
  const HpStepState *state = &method->state;
  double values[HP_TIME_LEVELS], slopes[HP_TIME_LEVELS];
  method->time = time;
  method->step = time - state->times[0];
  method->order = PetscMin(method->stepping.order, (int)state->levels - 1);
  method->blended =
      method->stepping.theta > 0 && method->order == method->stepping.order && state->roughness < roughShare;
  method->errorFactor = method->step / (time - state->times[method->order]);
  Lagrange(method->order + 1, state->times, time, values, slopes);
  PetscCall(Combine(method->predicted, method->order + 1, values, method->solutions));
  if (method->blended) return Blend(method);

  method->shift = 1 / method->step;
  for (int k = 2; k <= method->order; k++) method->shift += 1 / (k * method->step);
  return Combine(method->slope, method->order + 1, slopes, method->solutions);
}

static PetscErrorCode FindRate(HpMultistep *method, Vec trial)
{
  PetscCall(VecWAXPY(method->trialRate, -1, method->predicted, trial));
  return VecAYPX(method->trialRate, method->shift, method->slope);
}

static PetscErrorCode Function(SNES snes, Vec trial, Vec residual, TS ts)
{
  HpMultistep *method = ts->data;
  (void)snes;
  PetscCall(FindRate(method, trial));
  return TSComputeIFunction(ts, method->time, trial, method->trialRate, residual, PETSC_FALSE);
}

/* It follows Function at the same point. */
static PetscErrorCode Jacobian(SNES snes, Vec trial, Mat matrix, Mat preconditioner, TS ts)
{
  HpMultistep *method = ts->data;
  (void)snes;
  return TSComputeIJacobian(ts, method->time, trial, method->trialRate, method->shift, matrix, preconditioner,
                            PETSC_FALSE);
}

/* Solves for the solution at `time`, and estimates its error. */
static PetscErrorCode Try(TS ts, double time, bool *solved)
{
  HpMultistep *method = ts->data;
  PetscInt iterations;
  PetscBool accepted;
  PetscCall(Predict(method, time));
  PetscCall(VecCopy(method->predicted, method->trial));
  PetscCall(method->amend(method->context, time, method->order == 0, method->trial));
  PetscCall(SNESSolve(ts->snes, NULL, method->trial));
  PetscCall(SNESGetIterationNumber(ts->snes, &iterations));
  ts->snes_its += iterations;
  ts->time_step = method->step;
  PetscCall(TSAdaptCheckStage(ts->adapt, ts, time, method->trial, &accepted));
  *solved = accepted;
  if (!accepted) return PETSC_SUCCESS;

  PetscCall(FindRate(method, method->trial));
  PetscCall(HpGaugeDistance(method->gauge, method->trial, method->solutions[0], method->changes));
  PetscCall(HpGaugeDistance(method->gauge, method->trial, method->predicted, method->errors));
  for (int g = 0; g < method->gauge->count; g++) method->errors[g] *= method->order ? method->errorFactor : 0;
  return PETSC_SUCCESS;
}

/* An oscillation stands still at its turning points, so the step before counts too. */
static double Change(const HpMultistep *method, int group)
{
  return fmax(method->changes[group], method->state.change[group]);
}

static void NoteErrors(HpMultistep *method)
{
  const HpGauge *gauge = method->gauge;
  HpStepState *state = &method->state;
  state->roughness = method->order < method->stepping.order;
  method->error = 0;
  for (int g = 0; g < gauge->count; g++) {
    const double error = method->errors[g] - noiseMargin * gauge->noise[g];
    if (error > 0) state->roughness = fmax(state->roughness, error / fmax(Change(method, g), error));
    method->error = fmax(method->error, method->errors[g] / gauge->size[g]);
    state->change[g] = method->order ? method->changes[g] : 0;
    state->errors[g] += method->errors[g];
    state->changes[g] += state->change[g];
  }
}

static void Exchange(Vec *a, Vec *b)
{
  Vec kept = *a;
  *a = *b;
  *b = kept;
}

static PetscErrorCode Accept(HpMultistep *method)
{
  HpStepState *state = &method->state;
  for (int k = method->stepping.order; k > 0; k--) {
    Exchange(&method->solutions[k], &method->solutions[k - 1]);
    state->times[k] = state->times[k - 1];
  }
  PetscCall(VecCopy(method->trial, method->solutions[0]));
  Exchange(&method->rate, &method->trialRate);
  state->times[0] = method->time;
  state->levels = fmin(state->levels + 1, method->stepping.order + 1);
  state->held = fabs(method->step / state->last - 1) < sqrt(rounding) ? state->held + 1 : 1;
  state->last = method->step;
  PetscCall(HpGaugeInclude(method->gauge, method->trial));
  NoteErrors(method);
  return PETSC_SUCCESS;
}

static void Reject(TS ts, double next, int *rejections)
{
  HpMultistep *method = ts->data;
  const bool spent = ++*rejections > ts->max_reject && ts->max_reject >= 0;
  method->state.next = next;
  method->state.held = 0;
  method->state.rejected++;
  ts->reject++;
  if (!ts->reason && (spent || next < shortestShare * method->time)) ts->reason = TS_DIVERGED_STEP_REJECTED;
}

/* Forgets all but the latest solution, which need not meet the constraints. */
static PetscErrorCode Restart(TS ts, double step, int *rejections)
{
  HpMultistep *method = ts->data;
  HpStepState *state = &method->state;
  for (int taken = 0; taken < 2 && !ts->reason;) {
    bool solved;
    state->levels = 1;
    PetscCall(Try(ts, state->times[0] + step, &solved));
    if (solved) PetscCall(Accept(method));
    else Reject(ts, step /= DIVISION, rejections);
    taken += solved;
  }
  state->started = state->times[0];
  state->next = step;
  state->held = 1;
  return PETSC_SUCCESS;
}

/* The error of a start is of order h^2. It is to stay far below what the later steps
 * add up to. */
static double StarterOfFixed(const HpStepping *stepping, double span)
{
  const double share = fmin(stepping->fixedStep / span, 1);
  const double wanted = fmax(0.02 * pow(share, fmax(stepping->order - 2, 0) / 2.0), 1e-5);
  return fmin(stepping->fixedStep, span) * pow(DIVISION, floor(log(2 * wanted) / log(DIVISION))) / 2;
}

PetscErrorCode HpMultistepStart(TS ts)
{
  HpMultistep *method = ts->data;
  const HpStepping *stepping = &method->stepping;
  const double span = ts->max_time - ts->ptime;
  int rejections = 0;
  PetscCall(TSSetUp(ts));
  PetscCall(VecCopy(ts->vec_sol, method->solutions[0]));
  PetscCall(HpGaugeInclude(method->gauge, ts->vec_sol));
  method->state.times[0] = ts->ptime;
  method->state.starter =
      stepping->fixedStep > 0 ? StarterOfFixed(stepping, span) : starterShare * fmin(span, stepping->timeScale);
  method->state.starter = fmax(method->state.starter, 100 * shortestShare * ts->ptime);
  method->state.last = method->state.starter;
  return Restart(ts, method->state.starter, &rejections);
}

static PetscErrorCode Proceed(TS ts)
{
  HpMultistep *method = ts->data;
  PetscCall(Accept(method));
  return TSPostStage(ts, method->time, 0, &method->trial);
}

/* The end of the next of as few equal steps to `goal` as are no longer than `step`. */
static double Towards(double time, double goal, double step)
{
  const double count = ceil((goal - time) / step * (1 - sqrt(rounding)));
  return count > 1 ? time + (goal - time) / count : goal;
}

/* Of a divided step. It waits a little to grow, if whole parts then reach the goal. If the solution is smooth the last
 * growth may be eightfold, which once does no harm, so that a start is over within the first step. */
static double LongestPart(const HpMultistep *method, double goal)
{
  const HpStepState *state = &method->state;
  const double factor = growths[method->stepping.order].factor;
  const double beyond = state->held - growths[method->stepping.order].held;
  const double whole = method->stepping.fixedStep;
  const bool last =
      factor * state->next * (factor > 2 && state->roughness < smoothShare ? 2 : 1) > whole * (1 - sqrt(rounding));
  const double grown = last ? whole : factor * state->next;
  const bool fits = fabs(remainder((goal - state->times[0]) / grown, 1)) < sqrt(rounding);
  return beyond >= (fits ? 0 : factor) ? grown : state->next;
}

static PetscErrorCode StepFixed(TS ts)
{
  HpMultistep *method = ts->data;
  HpStepState *state = &method->state;
  const double step = method->stepping.fixedStep;
  double goal = step * (floor(state->times[0] / step + sqrt(rounding)) + 1);
  int rejections = 0;
  if (goal > ts->max_time - sqrt(rounding) * step) goal = ts->max_time;
  while (state->times[0] < goal && !ts->reason) {
    bool solved;
    PetscCall(Try(ts, Towards(state->times[0], goal, LongestPart(method, goal)), &solved));
    state->next = method->step;
    if (solved) PetscCall(Proceed(ts));
    else Reject(ts, method->step / DIVISION, &rejections);
  }
  ts->time_step = step;
  return PETSC_SUCCESS;
}

static PetscErrorCode WeighError(TS ts, NormType type, PetscInt *order, PetscReal *weighted)
{
  const HpMultistep *method = ts->data;
  const HpGauge *gauge = method->gauge;
  const double rtol = method->stepping.rtol;
  (void)type;
  *weighted = 0;
  for (int g = 0; g < gauge->count; g++) {
    const double whole = rtol * gauge->size[g];
    const double allowed = fmin(whole, changeShare * sqrt(rtol) * Change(method, g) + faintShare * whole);
    *weighted = fmax(*weighted, method->errors[g] / (allowed + method->stepping.atol + noiseMargin * gauge->noise[g]));
  }
  if (order) *order = method->order + 1;
  return PETSC_SUCCESS;
}

static double NextStep(const HpMultistep *method, double wanted)
{
  const double step = method->step;
  if (wanted < leastKept * step) return extraCut * wanted;
  if (wanted <= mostKept * step || method->state.held < growths[method->stepping.order].held) return step;
  return fmin(wanted, growths[method->stepping.order].factor * step);
}

/* An error that no step is short enough to mend is a jump in the data, which only a start gets past. If that has just
 * been tried, the solution really changes so fast. */
static PetscErrorCode StepControlled(TS ts)
{
  HpMultistep *method = ts->data;
  HpStepState *state = &method->state;
  PetscBool accepted = PETSC_TRUE;
  for (int rejections = 0; !ts->reason;) {
    const double from = state->times[0];
    const bool near = ts->max_time - from < 3 * state->next;
    double wanted;
    bool solved;
    PetscCall(Try(ts, near ? Towards(from, ts->max_time, state->next) : from + state->next, &solved));
    if (!solved) {
      Reject(ts, ts->time_step, &rejections);
      continue;
    }
    PetscCall(TSAdaptChoose(ts->adapt, ts, method->step, NULL, &wanted, &accepted));
    if (accepted) {
      PetscCall(Proceed(ts));
      state->next = fmax(NextStep(method, wanted), ts->adapt->dt_min);
      break;
    }
    Reject(ts, fmax(extraCut * wanted, ts->adapt->dt_min), &rejections);
    const bool jumps = method->step < fmax(jumpShare * state->starter, 100 * shortestShare * from);
    if (!jumps || from == state->started || ts->reason) continue;
    PetscCall(Restart(ts, method->step, &rejections));
    if (!ts->reason) PetscCall(TSPostStage(ts, method->time, 0, &method->trial));
    break;
  }
  ts->time_step = state->next;
  return PETSC_SUCCESS;
}

static PetscErrorCode Step(TS ts)
{
  HpMultistep *method = ts->data;
  PetscCall(method->stepping.fixedStep > 0 ? StepFixed(ts) : StepControlled(ts));
  ts->ptime = fmin(method->state.times[0], ts->max_time); /* a start may pass it by an instant */
  return VecCopy(method->solutions[0], ts->vec_sol);
}

PetscErrorCode HpMultistepInterpolate(TS ts, PetscReal time, Vec solution)
{
  HpMultistep *method = ts->data;
  double values[HP_TIME_LEVELS], slopes[HP_TIME_LEVELS];
  Lagrange((int)method->state.levels, method->state.times, time, values, slopes);
  return Combine(solution, (int)method->state.levels, values, method->solutions);
}

static PetscErrorCode View(TS ts, PetscViewer viewer)
{
  const HpStepping *stepping = &((HpMultistep *)ts->data)->stepping;
  PetscBool ascii;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  if (!ascii) return PETSC_SUCCESS;
  if (stepping->theta > 0) return PetscViewerASCIIPrintf(viewer, "  theta method, theta=%g\n", stepping->theta);
  return PetscViewerASCIIPrintf(viewer, "  bdf, Order=%d\n", stepping->order);
}

static PetscErrorCode Create(TS ts)
{
  ts->data = NULL; /* see HpMultistepAttach */
  ts->ops->step = Step;
  ts->ops->interpolate = HpMultistepInterpolate;
  ts->ops->evaluatewlte = WeighError;
  ts->ops->snesfunction = Function;
  ts->ops->snesjacobian = Jacobian;
  ts->ops->view = View;
  ts->usessnes = PETSC_TRUE;
  return PETSC_SUCCESS;
}

PetscErrorCode HpMultistepRegister(void)
{
  return TSRegister(TSMULTISTEP, Create);
}

PetscErrorCode HpMultistepAttach(TS ts, HpMultistep *method)
{
  Vec *others[] = {&method->rate, &method->trial, &method->predicted, &method->slope, &method->trialRate};
  PetscCall(TSSetType(ts, TSMULTISTEP));
  ts->data = method;
  for (int k = 0; k <= method->stepping.order; k++) PetscCall(VecDuplicate(ts->vec_sol, &method->solutions[k]));
  for (size_t k = 0; k < sizeof others / sizeof others[0]; k++) PetscCall(VecDuplicate(ts->vec_sol, others[k]));
  return PETSC_SUCCESS;
}

PetscErrorCode HpMultistepDestroy(HpMultistep *method)
{
  Vec *others[] = {&method->rate, &method->trial, &method->predicted, &method->slope, &method->trialRate};
  for (int k = 0; k < HP_TIME_LEVELS; k++) PetscCall(VecDestroy(&method->solutions[k]));
  for (size_t k = 0; k < sizeof others / sizeof others[0]; k++) PetscCall(VecDestroy(others[k]));
  return PETSC_SUCCESS;
}

double HpMultistepError(const HpMultistep *method)
{
  const double slight = 1e-3; /* of the size: a field that changes less is as good as steady */
  double error = 0;
  for (int g = 0; g < method->gauge->count; g++)
    error = fmax(error, method->state.errors[g] / (method->state.changes[g] + slight * method->gauge->size[g]));
  return error;
}
