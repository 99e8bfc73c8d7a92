#include "twophase/time/stepper.h"

#include "base/event.h"
#include "base/options.h"
#include "twophase/scheme/boundary.h"
#include "twophase/time/shuosher.h"

static PetscErrorCode ArrayOf(Vec vector, double **array)
{
  double *lent;
  PetscCall(VecGetArray(vector, &lent));
  *array = lent;
  return VecRestoreArray(vector, &lent);
}

static void NoteBreakdown(Stepper *stepper, const double state[])
{
  const TwophaseFlow *flow = stepper->flow;
  if (flow->reduction.bad == 0 || stepper->breakdown.found) return;
  FOR_OWNED(cell, &flow->layout)
  {
    const Primitive q = FlowPrimitive(flow, state, cell);
    if (StateAdmissible(&flow->problem.fluids.mix, &q) || FlowFluidShare(flow, cell) == 0) continue;
    stepper->breakdown = (Breakdown){true, stepper->stage, {0}, q};
    for (int d = 0; d < 3; d++) stepper->breakdown.cell[d] = flow->layout.first[d] + cell[d];
    return;
  }
}

static PetscErrorCode TakeStage(void *context, double time, double step, double keep, Vec in, Vec start, Vec out,
                                bool last)
{
  Stepper *stepper = context;
  TwophaseFlow *flow = stepper->flow;
  Stage stage = {.time = time,
                 .step = step,
                 .keep = keep,
                 .middle = stepper->middle,
                 .firstOrder = stepper->firstOrder,
                 .alone = !stepper->petscSsp && !flow->problem.phaseChange.enabled,
                 .first = stepper->stage == 0,
                 .last = last && !flow->problem.phaseChange.enabled};
  double *startArray;
  PetscCall(ArrayOf(in, &stage.in));
  PetscCall(ArrayOf(start, &startArray));
  PetscCall(ArrayOf(out, &stage.out));
  stage.start = startArray;
  TimedCall(EVENT_HALO, FlowFillStageGhosts(flow, &stage));
  TimedCall(EVENT_STAGE, flow->scheme->stage(flow, &stage));
  NoteBreakdown(stepper, stage.out);
  flow->evaluations++;
  stepper->stage++;
  return PETSC_SUCCESS;
}

/* (Phi(w) - w) / h with h the method's Euler step, so that each of TSSSP's stages is a convex blend of results of Phi.
 */
static PetscErrorCode RightHandSide(TS ts, PetscReal time, Vec state, Vec rate, void *context)
{
  Stepper *stepper = context;
  Vec in = stepper->work[1];
  Vec out = stepper->work[2];
  PetscReal step;
  PetscCall(TSGetTimeStep(ts, &step));
  PetscCall(VecCopy(state, in));
  PetscCall(VecCopy(state, out));
  PetscCall(TakeStage(stepper, time, step / stepper->sspCoefficient, 0, in, in, out, false));
  PetscCall(VecWAXPY(rate, -1, state, out));
  return VecScale(rate, stepper->sspCoefficient / step);
}

/* The stages asked for, under either of PETSc's names, or 0. */
static PetscErrorCode AskedStages(PetscInt *stages)
{
  char option[32];
  *stages = 0;
  snprintf(option, sizeof option, "-%s", OptionCurrentName("ts_ssp_nstages"));
  return PetscOptionsGetInt(NULL, NULL, option, stages, NULL);
}

/* The limits are those of degree-2 upwind DG by Fourier analysis, rounded down. Under RK2 it has a weak instability at
 * any step; the limit there keeps the growth below 1e-4 per cell crossed. */
static PetscErrorCode ChoosePetscSsp(Stepper *stepper)
{
  TSSSPType type;
  PetscInt stages;
  PetscCall(TSSSPGetType(stepper->ts, &type));
  PetscCall(AskedStages(&stages));
  const bool second = strcmp(type, TSSSPRKS2) == 0;
  const bool third = strcmp(type, TSSSPRKS3) == 0;
  if (!stages) stages = second ? 2 : third ? 4 : 10;
  const double root = sqrt((double)stages);
  InputCheck(stages >= 2 && (!third || root == floor(root)),
             "-ts_ssp_nstages: is %d; rks2 takes 2 or more stages, and rks3 takes 4, 9, 16 and so on", (int)stages);
  PetscCall(TSSSPSetNumStages(stepper->ts, stages));
  stepper->sspCoefficient = second ? (double)stages - 1 : third ? (double)stages - root : 6;
  stepper->courantLimit = second ? 0.4 / sqrt(stepper->sspCoefficient) : third ? fmin(0.45, 1 / root) : 0.35;
  stepper->courant = stepper->courantLimit * 8 / 9;
  return PETSC_SUCCESS;
}

static PetscErrorCode ChooseShuOsher(Stepper *stepper)
{
  const StepLimits *limits = &stepper->flow->limits;
  char type[32] = "";
  PetscInt asked;
  int stages = limits->stages;
  PetscCall(PetscOptionsGetString(NULL, NULL, "-ts_ssp_type", type, sizeof type, NULL));
  PetscCall(AskedStages(&asked));
  const int order = KeyWordIndex("rks2|rks3", type) + 2;
  InputCheck(stages > 1 || (!type[0] && !asked), "-ts_ssp_type: the central scheme has its own time stepping");
  InputCheck(!type[0] || order > 1, "-ts_ssp_type: is %s; it must be rks2 or rks3%s", type,
             limits->courantLimit > 0 ? "" : ", or give -ts_type ssp for PETSc's other methods");
  if (type[0]) stages = order == 2 ? 2 : PetscMax(stages, 3);
  InputCheck(!asked || (asked >= 2 && asked <= 4 && (!type[0] || (order == 2) == (asked == 2))),
             "-ts_ssp_nstages: is %d; rks2 has 2 stages here, and rks3 has 3 or 4", (int)asked);
  if (asked) stages = (int)asked;
  stepper->sspCoefficient = ShuOsherSspCoefficient(stages);
  stepper->courantLimit = stages == 4 ? 0.45 : stages == 3 ? 0.5 : 0.4;
  stepper->courant = stages == 4 ? 0.42 : stepper->courantLimit - 0.05;
  if (limits->courantLimit > 0) {
    /* Four stages bear 1.45 times the step of three, not twice; and RK2 is weakly unstable with degree 2. */
    const double share = stages == 4 ? 0.7 : stages < limits->stages ? 0.65 : 1;
    stepper->courantLimit = share * limits->courantLimit;
    stepper->courant = share * limits->courant;
  }
  return ShuOsherSet(stepper->ts, stages, TakeStage, stepper, stepper->work);
}

/* The time loop sizes the steps and writes the results, and TS sees the state only in its padded blocks. So all but a
 * few of its options would do nothing, or harm. They are kept from it, and the user is told why. */
static PetscErrorCode WithholdOptions(const Case *settings)
{
  static const char served[] = "ts_type|ts_ssp_*|ts_monitor|ts_monitor_cancel|ts_monitor_frequency|ts_monitor_interval|"
                               "ts_monitor_wall_clock_time|"
                               "ts_view|ts_view_pre|ts_converged_reason";
  static const struct {
    const char *patterns, *reason;
  } reasons[] = {
      {"ts_adapt_*|ts_?tol|ts_exact_final_time|ts_error_if_step_fails",
       "the step follows from cfl or ts.dt, and ends on ts.max_time"},
      {"ts_init_time", "a run starts at time 0, or at that of its checkpoint"},
      {"ts_run_steps", "ts.max_steps stops a run"},
      {"ts_monitor_*|ts_view_*|ts_*trajectory*|ts_time_span|ts_eval_times",
       "the fields are written as output.interval and output.times ask"},
      {"ts_*|snes_*|ksp_*|pc_*", "the steps are explicit, and solve no equations"},
  };
  CaseSetting setting;
  for (int k = 0; CaseSettingAt(settings, k, &setting); k++) {
    char option[256];
    size_t r = 0;
    if (!setting.forPetsc || OptionMatches(served, setting.name)) continue;
    while (r < sizeof reasons / sizeof *reasons && !OptionMatches(reasons[r].patterns, setting.name)) r++;
    if (r == sizeof reasons / sizeof *reasons) continue;
    snprintf(option, sizeof option, "-%s", setting.name);
    PetscCall(CaseDismissOptions(settings, setting.name, reasons[r].reason));
    PetscCall(PetscOptionsClearValue(NULL, option));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode StepperCreate(TwophaseFlow *flow, Stepper *stepper)
{
  TSType type;
  *stepper = (Stepper){.flow = flow};
  PetscCall(ShuOsherRegister());
  PetscCall(TSCreate(flow->run->comm, &stepper->ts));
  PetscCall(TSSetType(stepper->ts, TSSHUOSHER));
  PetscCall(TSSetRHSFunction(stepper->ts, NULL, RightHandSide, stepper));
  PetscCall(WithholdOptions(flow->run->settings));
  PetscCall(TSSetFromOptions(stepper->ts));
  PetscCall(TSGetType(stepper->ts, &type));
  InputCheck(KeyWordIndex(TSSHUOSHER "|" TSSSP, type) >= 0,
             "-ts_type: %s does not keep densities positive or limit each stage; use " TSSHUOSHER
             " (the default) or ssp",
             type);
  /* A scheme that limits between stages gets the same methods from our own type. */
  stepper->petscSsp = strcmp(type, TSSSP) == 0 && flow->limits.courantLimit == 0;
  return stepper->petscSsp ? ChoosePetscSsp(stepper) : ChooseShuOsher(stepper);
}

PetscErrorCode StepperCreateState(Stepper *stepper, double **state)
{
  Vec vector;
  PetscCall(LayoutCreateVector(&stepper->flow->layout, &vector));
  PetscCall(TSSetSolution(stepper->ts, vector));
  PetscCall(VecDestroy(&vector));
  return StepperState(stepper, state);
}

/* Gives the padding of the blocks a harmless state. */
static void FillPadding(const Layout *layout, double state[])
{
  const size_t record = (size_t)layout->storage.fields * layout->width;
  double values[LAYOUT_MAX_FIELDS];
  LayoutGet(layout, state, (const PetscInt[3]){0, 0, 0}, values);
  for (size_t first = 0; first < layout->size; first += record)
    for (double *cell = state + first; cell < state + first + layout->width; cell++) {
      bool empty = true;
      for (int f = 0; f < layout->storage.fields && empty; f++) empty = cell[f * layout->width] == 0;
      for (int f = 0; f < layout->storage.fields && empty; f++) cell[f * layout->width] = values[f];
    }
}

PetscErrorCode StepperStart(Stepper *stepper)
{
  Vec vector;
  double *state;
  PetscCall(TSGetSolution(stepper->ts, &vector));
  PetscCall(ArrayOf(vector, &state));
  FillPadding(&stepper->flow->layout, state);
  for (int k = 0; k < (stepper->petscSsp ? 3 : 2); k++) {
    PetscCall(LayoutCreateVector(&stepper->flow->layout, &stepper->work[k]));
    PetscCall(VecCopy(vector, stepper->work[k]));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode StepperDropState(Stepper *stepper)
{
  for (int k = 0; k < 3; k++) PetscCall(VecDestroy(&stepper->work[k]));
  return stepper->ts ? TSReset(stepper->ts) : PETSC_SUCCESS;
}

PetscErrorCode StepperDestroy(Stepper *stepper)
{
  PetscCall(StepperDropState(stepper));
  return TSDestroy(&stepper->ts);
}

PetscErrorCode StepperBegin(Stepper *stepper, double middle, bool firstOrder)
{
  Vec state;
  stepper->middle = middle;
  stepper->firstOrder = firstOrder;
  stepper->stage = 0;
  stepper->breakdown.found = false;
  stepper->flow->reduction = ReductionEmpty();
  stepper->flow->fault[0] = 0;
  PetscCall(TSGetSolution(stepper->ts, &state));
  return stepper->petscSsp ? VecCopy(state, stepper->work[0]) : PETSC_SUCCESS;
}

PetscErrorCode StepperEnd(Stepper *stepper)
{
  double *state;
  const bool flashes = stepper->flow->problem.phaseChange.enabled;
  if (!stepper->petscSsp && !flashes) return PETSC_SUCCESS;
  PetscCall(StepperState(stepper, &state));
  if (flashes) {
    PetscCall(EventBegin(EVENT_SOURCE));
    stepper->flow->scheme->flash(stepper->flow, state);
    PetscCall(EventEnd(EVENT_SOURCE));
  }
  stepper->flow->scheme->reduce(stepper->flow, state);
  NoteBreakdown(stepper, state);
  return PETSC_SUCCESS;
}

PetscErrorCode StepperUndo(Stepper *stepper)
{
  Vec state;
  PetscCall(TSGetSolution(stepper->ts, &state));
  return VecCopy(stepper->work[0], state);
}

PetscErrorCode StepperState(const Stepper *stepper, double **state)
{
  Vec vector;
  PetscCall(TSGetSolution(stepper->ts, &vector));
  return ArrayOf(vector, state);
}
