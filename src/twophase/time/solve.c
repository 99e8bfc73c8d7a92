#include "twophase/time/solve.h"

#include "twophase/results/frame.h"
#include "twophase/time/balance.h"

enum { MAX_FRAMES = 100000, CAUTIOUS_AFTER = 3 };

/* A trace of liquid in a thin gas makes the sound speed leap about from step to step, and a step sized in a lull is
 * unstable in its later stages. So the rate that sizes the steps falls by no more than this factor a step. */
static const double fading = 0.95;

const Key marchKeys[] = {
    {"cfl", KEY_REAL, "", NULL,
     "Courant number of one Euler stage, summed over the axes; 0.42 for the default method. An "
     "unstable one is halved until it is stable",
     .range = "(0, 1000]"},
    {"ts.dt", KEY_REAL, "s", NULL, "A fixed step in place of cfl; it too is halved while it is unstable",
     .range = "(0, inf)"},
    {"ts.max_steps", KEY_INT, "", NULL, "Save and stop when the run has taken this many steps in all",
     .range = "[0, inf)"},
    {"ts.max_reject", KEY_INT, "", "10", "Times that a step may be halved and taken again before the run fails",
     .range = "[0, 50]"},
    {"output.interval", KEY_REAL, "s", NULL,
     "Time between VTU frames; 2D and 3D runs always write the first and the last", .range = "(0, inf)"},
    {"output.times", KEY_REAL, "s", NULL, "Times of further frames; steps land on them exactly", .range = "[0, inf)",
     .least = 1, .most = MAX_FRAMES},
    {"balance.every", KEY_INT, "", "32",
     "Steps between checks whether moving the cuts between the ranks would even out their work; 0 is never",
     .range = "[0, inf)"},
    {NULL}};

static PetscErrorCode ReadSettings(March *march)
{
  const Case *settings = march->flow.run->settings;
  const double end = march->flow.problem.endTime;
  march->courant = CaseHas(settings, "cfl") ? CaseReal(settings, "cfl") : march->stepper.courant;
  march->fixedStep = CaseReal(settings, "ts.dt");
  PetscCall(PetscOptionsGetReal(NULL, NULL, "-ts_time_step", &march->fixedStep, NULL)); /* its name from PETSc 3.25 */
  InputCheck(isnan(march->fixedStep) || !CaseHas(settings, "cfl"), "%s: give either cfl or ts.dt",
             CaseWhere(settings, "cfl"));
  march->maxSteps = CaseHas(settings, "ts.max_steps") ? CaseInt(settings, "ts.max_steps") : PETSC_MAX_INT;
  march->maxRetries = CaseInt(settings, "ts.max_reject"), march->balanceEvery = CaseInt(settings, "balance.every");
  march->interval = CaseReal(settings, "output.interval"), march->times = CaseItems(settings, "output.times");
  InputCheck(!(end / march->interval > MAX_FRAMES), "%s: makes %.3g frames, more than the limit of %d",
             CaseWhere(settings, "output.interval"), end / march->interval, MAX_FRAMES);
  march->writesFrames = march->flow.layout.dimension > 1 || march->times.count > 0 || !isnan(march->interval);
  return PETSC_SUCCESS;
}

/* The next time for a frame, or the end. Times that differ by round-off alone are one. */
static double NextStop(const March *march)
{
  const double end = march->flow.problem.endTime, after = march->time * (1 + 1e-12);
  double stop = isnan(march->interval) ? end : march->interval * (floor(after / march->interval) + 1);
  for (int k = 0; k < march->times.count; k++)
    if (march->times.reals[k] > after) stop = fmin(stop, march->times.reals[k]);
  return stop > end * (1 - 1e-12) ? end : stop;
}

PetscErrorCode MarchWriteFrame(March *march)
{
  const Folder *folder = &march->flow.run->folder;
  double *state;
  if (!march->writesFrames || (folder->frameCount > 0 && folder->frames[folder->frameCount - 1] == march->time))
    return PETSC_SUCCESS;
  PetscCall(StepperState(&march->stepper, &state));
  return FrameWrite(&march->flow, &march->watch.fields, march->time, state);
}

static PetscErrorCode Save(March *march)
{
  PetscCall(RunCheckpoint(march->flow.run));
  return WatchWriteHistories(&march->watch);
}

/* Ends a run that cannot go on. The state from before the failed step is saved, so that nothing is lost. */
static PetscErrorCode Fail(March *march, const char *cause)
{
  PetscCall(Save(march));
  SolveCheck(false, "%s; checkpoint.h5 holds the last good state, at t = %.9g", cause, march->time);
}

static PetscErrorCode DescribeOwnFault(const March *march, bool first)
{
  const Flow *flow = &march->flow;
  const Breakdown *breakdown = &march->stepper.breakdown;
  const Primitive *q = &breakdown->state;
  const Fluids *fluids = &flow->problem.fluids;
  char cell[96] = "", place[96] = "", velocity[96] = "";
  SolveCheck(!flow->inflowFault[0], "%s, in the step from t = %.9g", flow->inflowFault, march->time);
  for (int d = 0; d < flow->layout.dimension && first; d++) {
    const char *comma = d ? ", " : "";
    snprintf(cell + strlen(cell), 32, "%s%" PetscInt_FMT, comma, breakdown->cell[d]);
    snprintf(place + strlen(place), 32, "%s%.6g", comma, GridCentre(&flow->problem.grid, d, breakdown->cell[d]));
    snprintf(velocity + strlen(velocity), 32, "%s%.6g", comma, q->u[d]);
  }
  SolveCheck(!first,
             "breakdown in cell (%s) at (%s), in step %" PetscInt_FMT
             " from time %.9g, with %d retries down to a step of %.3g: density %.6g, velocity (%s), pressure %.6g, "
             "fraction_%s %.6g",
             cell, place, march->steps + 1, march->time, march->failures, march->step, q->m[0] + q->m[1], velocity,
             q->p, fluids->names[0], fluids->phase[0] ? 1 - q->alpha : q->alpha);
  return PETSC_SUCCESS;
}

static PetscErrorCode FailWithBreakdown(March *march)
{
  const Flow *flow = &march->flow;
  const Breakdown *breakdown = &march->stepper.breakdown;
  char cause[1024];
  double own = breakdown->found ? (double)breakdown->stage : INFINITY, earliest;
  for (int d = 2; d >= 0; d--) own = own * (double)flow->layout.cells[d] + (double)breakdown->cell[d];
  PetscCallMPI(MPI_Allreduce(&own, &earliest, 1, MPI_DOUBLE, MPI_MIN, flow->run->comm));
  int inflow = flow->inflowFault[0] != 0;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &inflow, 1, MPI_INT, MPI_MAX, flow->run->comm));
  const PetscErrorCode code =
      ErrorAgree(flow->run->comm, DescribeOwnFault(march, !inflow && breakdown->found && own == earliest));
  if (code) snprintf(cause, sizeof cause, "%s", ErrorMessage(code));
  else
    snprintf(cause, sizeof cause,
             "breakdown in the step from time %.9g: a cell is at the edge of the admissible states", march->time);
  return Fail(march, cause);
}

/* The step that the user asks for, halved while it is unstable and once more for each failure. */
static PetscErrorCode ChooseStep(March *march)
{
  Run *run = march->flow.run;
  const double unit = march->stepper.stretch / march->flow.rate, left = NextStop(march) - march->time;
  double step = isnan(march->fixedStep) ? march->courant * unit : march->fixedStep;
  if (isnan(march->fixedStep) && march->steps < march->flow.pace.gentleSteps) step /= 5;
  if (fmin(step, left) > march->stepper.most * unit * (1 + 1e-12)) {
    RunWarn(run,
            "%s: the step is past the limit of stability, a Courant number of %.3g, and is halved to stay below it",
            CaseWhere(run->settings, isnan(march->fixedStep) ? "cfl" : "ts.dt"), march->stepper.most);
    for (march->retries += !march->failures; step > march->stepper.most * unit;) step /= 2;
  }
  const bool lands = step >= left * (1 - 1e-9) && !march->failures;
  march->step = lands ? left : ldexp(fmin(step, left), -march->failures), march->goal = lands ? NextStop(march) : NAN;
  if (lands || march->step > 1e-13 * march->flow.problem.endTime || march->failures) return PETSC_SUCCESS;
  char cause[256];
  snprintf(cause, sizeof cause, "at time %.9g the step is %.3g, which can never reach ts.max_time", march->time,
           march->step);
  return Fail(march, cause);
}

static PetscErrorCode BeforeStep(TS ts)
{
  March *march;
  PetscCall(TSGetApplicationContext(ts, &march));
  PetscCall(ChooseStep(march));
  PetscCall(TSSetTimeStep(ts, march->step));
  return StepperBegin(&march->stepper, march->failures >= CAUTIOUS_AFTER);
}

static PetscErrorCode Accept(March *march, double time, const double state[])
{
  Run *run = march->flow.run;
  march->time = time, march->steps++, march->failures = 0,
  march->flow.rate = fmax(march->watch.all->rate, fading * march->flow.rate);
  PetscCall(WatchRecord(&march->watch, time, state));
  if (!isnan(march->goal)) PetscCall(MarchWriteFrame(march));
  ProgressUpdate(&run->progress, time / march->flow.problem.endTime, "step %" PetscInt_FMT ", t = %.6g", march->steps,
                 time);
  run->stopped = time < march->flow.problem.endTime && (march->watch.all->stop != 0 || march->steps >= march->maxSteps);
  const bool due = run->checkpointEvery && march->steps % run->checkpointEvery == 0;
  if (run->stopped || time >= march->flow.problem.endTime) return PETSC_SUCCESS;
  if (due) PetscCall(Save(march));
  bool moved = false;
  if (march->balanceEvery && march->steps % march->balanceEvery == 0) PetscCall(Balance(&march->stepper, time, &moved));
  march->moves += moved;
  return PETSC_SUCCESS;
}

static PetscErrorCode TellSolver(const March *march)
{
  TS ts = march->stepper.ts;
  const bool ended = march->time >= march->flow.problem.endTime, stopped = march->flow.run->stopped;
  PetscCall(TSSetTime(ts, march->time));
  PetscCall(TSSetStepNumber(ts, march->steps));
  return TSSetConvergedReason(ts, ended                             ? TS_CONVERGED_TIME
                                  : !stopped                        ? TS_CONVERGED_ITERATING
                                  : march->steps >= march->maxSteps ? TS_CONVERGED_ITS
                                                                    : TS_CONVERGED_USER);
}

static PetscErrorCode AfterStep(TS ts)
{
  March *march;
  double *state;
  PetscCall(TSGetApplicationContext(ts, &march));
  const double time = isnan(march->goal) ? march->time + march->step : march->goal;
  PetscCall(StepperEnd(&march->stepper));
  PetscCall(StepperState(&march->stepper, &state));
  InflowsUpdate(&march->flow, time);
  march->flow.survey.stop = RunStopWanted(march->flow.run);
  PetscCall(WatchReduce(&march->watch, state));
  if (march->watch.all->bad == 0) PetscCall(Accept(march, time, state));
  else {
    PetscCall(StepperUndo(&march->stepper));
    if (march->failures >= march->maxRetries || time == march->time) return FailWithBreakdown(march);
    march->failures++, march->retries++;
  }
  return TellSolver(march);
}

static PetscErrorCode CreateState(March *march)
{
  Run *run = march->flow.run;
  double *state;
  PetscCall(StepperCreateState(&march->stepper, &state));
  PetscCall(run->restart ? MarchLoad(march, run->restart, state) : FlowSetInitial(&march->flow, state));
  PetscCall(StepperStart(&march->stepper));
  PetscCall(WatchSurvey(&march->watch, march->time, state));
  PetscCall(ErrorAgree(run->comm, DescribeOwnFault(march, false)));
  InputCheck(
      march->watch.all->bad == 0 && isfinite(march->watch.all->rate),
      "%s: the state is not admissible for these fluids: a density or pressure is lost in round-off or out of range",
      run->restart ? RestartPath(run->restart) : CaseWhere(run->settings, "regions"));
  march->flow.rate = fmax(march->flow.rate, march->watch.all->rate);
  return run->restart ? PETSC_SUCCESS : WatchRecord(&march->watch, 0, state);
}

PetscErrorCode MarchCreate(Run *run, March *march)
{
  PetscCall(FlowCreate(run, &march->flow));
  PetscCall(StepperCreate(&march->flow, &march->stepper));
  PetscCall(WatchCreate(&march->flow, &march->watch));
  PetscCall(ReadSettings(march));
  PetscCall(CreateState(march));
  TS ts = march->stepper.ts;
  PetscCall(TSSetApplicationContext(ts, march));
  PetscCall(TSSetPreStep(ts, BeforeStep));
  PetscCall(TSSetPostStep(ts, AfterStep));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_STEPOVER)); /* ChooseStep lands on it */
  PetscCall(TSSetMaxTime(ts, march->flow.problem.endTime));
  PetscCall(TSSetMaxSteps(ts, march->maxSteps));
  PetscCall(TSSetTimeStep(ts, isnan(march->fixedStep) ? march->courant * march->stepper.stretch / march->flow.rate
                                                      : march->fixedStep));
  PetscCall(TellSolver(march));
  return TSSetUp(ts);
}

PetscErrorCode MarchDestroy(March *march)
{
  PetscCall(WatchDestroy(&march->watch));
  PetscCall(StepperDestroy(&march->stepper));
  return FlowDestroy(&march->flow);
}

PetscErrorCode MarchSolve(March *march)
{
  Run *run = march->flow.run;
  if (march->steps == 0) PetscCall(MarchWriteFrame(march));
  if (march->time >= march->flow.problem.endTime) return PETSC_SUCCESS;
  run->stopped = march->steps >= march->maxSteps;
  return run->stopped ? PETSC_SUCCESS : TSSolve(march->stepper.ts, NULL);
}
