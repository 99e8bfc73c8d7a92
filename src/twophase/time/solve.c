#include "twophase/time/solve.h"

#include "base/event.h"
#include "twophase/case/keys.h"
#include "twophase/hybrid/hybrid.h"
#include "twophase/paper/schemes.h"
#include "twophase/results/frame.h"
#include "twophase/scheme/boundary.h"
#include "twophase/scheme/setup.h"
#include "twophase/time/balance.h"
#include "twophase/time/checkpoint.h"

enum { FIRST_ORDER_AFTER = 3 };
enum { FIRST_BALANCE = 4 }; /* steps; the even cuts of the start are seldom good */

/* A trace of liquid in a thin gas makes the sound speed leap about from step to step, and a step sized in a lull is
 * unstable in its later stages. So the rate that sizes the steps falls by no more than this factor a step. */
static const double rateDecay = 0.95;

static PetscErrorCode ReadSettings(TimeLoop *loop)
{
  const Case *settings = loop->flow.run->settings;
  const double end = loop->flow.problem.endTime;
  loop->courant = CaseHas(settings, "cfl") ? CaseReal(settings, "cfl") : loop->stepper.courant;
  loop->fixedStep = CaseReal(settings, "ts.dt");
  InputCheck(isnan(loop->fixedStep) || !CaseHas(settings, "cfl"), "%s: give either cfl or ts.dt",
             CaseWhere(settings, "cfl"));
  loop->maxSteps = CaseHas(settings, "ts.max_steps") ? CaseInt(settings, "ts.max_steps") : PETSC_MAX_INT;
  loop->maxRetries = CaseInt(settings, "ts.max_reject");
  loop->balanceEvery = CaseInt(settings, "balance.every");
  loop->interval = CaseReal(settings, "output.interval");
  const CaseList times = CaseItems(settings, "output.times");
  loop->timeCount = times.count;
  PetscCall(PetscMalloc1(times.count + 1, &loop->times));
  for (int k = 0; k < times.count; k++) loop->times[k] = times.reals[k];
  PetscCall(PetscSortReal(times.count, loop->times));
  InputCheck(!(end / loop->interval > MAX_FRAMES), "%s: makes %.3g frames, more than the limit of %d",
             CaseWhere(settings, "output.interval"), end / loop->interval, MAX_FRAMES);
  loop->writesFrames = loop->flow.problem.grid.dimension > 1 || times.count > 0 || !isnan(loop->interval);
  loop->flow.run->plannedFrames =
      loop->writesFrames ? 1 + (end > 0) + times.count + (isnan(loop->interval) ? 0 : (int64_t)(end / loop->interval))
                         : 0;
  return PETSC_SUCCESS;
}

/* The next time for a frame, or the end. Times that differ by round-off alone are one. */
static double NextStop(TimeLoop *loop)
{
  const double end = loop->flow.problem.endTime;
  const double after = loop->clock.time * (1 + 1e-12);
  double stop = isnan(loop->interval) ? end : loop->interval * (floor(after / loop->interval) + 1);
  while (loop->nextTime < loop->timeCount && loop->times[loop->nextTime] <= after) loop->nextTime++;
  if (loop->nextTime < loop->timeCount) stop = fmin(stop, loop->times[loop->nextTime]);
  return stop > end * (1 - 1e-12) ? end : stop;
}

PetscErrorCode TimeLoopWriteFrame(TimeLoop *loop)
{
  const Folder *folder = &loop->flow.run->folder;
  double *state;
  if (!loop->writesFrames || (folder->frameCount > 0 && folder->frames[folder->frameCount - 1] == loop->clock.time))
    return PETSC_SUCCESS;
  PetscCall(StepperState(&loop->stepper, &state));
  return FrameWrite(&loop->flow, &loop->history.fields, loop->clock.time, state);
}

static PetscErrorCode Save(TimeLoop *loop)
{
  PetscCall(RunCheckpoint(loop->flow.run));
  return HistoryWrite(&loop->history);
}

/* Ends a run that cannot go on. The state from before the failed step is saved, so that nothing is lost. */
static PetscErrorCode Fail(TimeLoop *loop, const char *cause)
{
  PetscCall(Save(loop));
  SolveCheck(false, "%s; checkpoint.h5 holds the last good state, at t = %.9g", cause, loop->clock.time);
}

static PetscErrorCode DescribeOwnFault(const TimeLoop *loop, bool first)
{
  const TwophaseFlow *flow = &loop->flow;
  const Breakdown *breakdown = &loop->stepper.breakdown;
  const Primitive *q = &breakdown->state;
  const Fluids *fluids = &flow->problem.fluids;
  char cell[96] = "";
  char place[96] = "";
  char velocity[96] = "";
  SolveCheck(!flow->fault[0], "%s, in the step from t = %.9g", flow->fault, loop->clock.time);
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
             cell, place, loop->clock.steps + 1, loop->clock.time, loop->failures, loop->step, SumOfPhases(q->m),
             velocity, q->p, fluids->names[0], q->alpha[fluids->phase[0]]);
  return PETSC_SUCCESS;
}

static PetscErrorCode FailWithBreakdown(TimeLoop *loop)
{
  const TwophaseFlow *flow = &loop->flow;
  const Breakdown *breakdown = &loop->stepper.breakdown;
  char cause[1024];
  double own = breakdown->found ? (double)breakdown->stage : INFINITY;
  double earliest;
  for (int d = 2; d >= 0; d--) own = own * (double)flow->layout.cells[d] + (double)breakdown->cell[d];
  PetscCallMPI(MPI_Allreduce(&own, &earliest, 1, MPI_DOUBLE, MPI_MIN, flow->run->comm));
  int formula = flow->fault[0] != 0;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &formula, 1, MPI_INT, MPI_MAX, flow->run->comm));
  const PetscErrorCode code =
      ErrorAgree(flow->run->comm, DescribeOwnFault(loop, !formula && breakdown->found && own == earliest));
  if (code) snprintf(cause, sizeof cause, "%s", ErrorMessage(code));
  else
    snprintf(cause, sizeof cause,
             "breakdown in the step from time %.9g: a cell is at the edge of the admissible states", loop->clock.time);
  return Fail(loop, cause);
}

/* The step that the user asks for, halved while it is unstable and once more for each failure. */
static PetscErrorCode ChooseStep(TimeLoop *loop)
{
  Run *run = loop->flow.run;
  const double unit = loop->stepper.sspCoefficient / loop->flow.rate;
  const double left = NextStop(loop) - loop->clock.time;
  double step = isnan(loop->fixedStep) ? loop->courant * unit : loop->fixedStep;
  if (isnan(loop->fixedStep) && loop->clock.steps < loop->flow.limits.startupSteps) step /= 5;
  if (fmin(step, left) > loop->stepper.courantLimit * unit * (1 + 1e-12)) {
    RunWarn(run,
            "%s: the step is past the limit of stability, a Courant number of %.3g, and is halved to stay below it",
            CaseWhere(run->settings, isnan(loop->fixedStep) ? "cfl" : "ts.dt"), loop->stepper.courantLimit);
    for (loop->clock.retries += !loop->failures; step > loop->stepper.courantLimit * unit;) step /= 2;
  }
  const bool lands = step >= left * (1 - 1e-9) && !loop->failures;
  loop->step = lands ? left : ldexp(fmin(step, left), -loop->failures);
  loop->goal = lands ? NextStop(loop) : NAN;
  if (lands || loop->step > 1e-13 * loop->flow.problem.endTime || loop->failures) return PETSC_SUCCESS;
  char cause[256];
  snprintf(cause, sizeof cause, "at time %.9g the step is %.3g, which can never reach ts.max_time", loop->clock.time,
           loop->step);
  return Fail(loop, cause);
}

static PetscErrorCode BeforeStep(TS ts)
{
  TimeLoop *loop;
  PetscCall(TSGetApplicationContext(ts, &loop));
  PetscCall(ChooseStep(loop));
  PetscCall(TSSetTimeStep(ts, loop->step));
  return StepperBegin(&loop->stepper, loop->clock.time + loop->step / 2, loop->failures >= FIRST_ORDER_AFTER);
}

/* The report plays the frames that the user asked for, and without an interval some more. It draws the end itself. */
static PetscErrorCode RecordForReport(TimeLoop *loop)
{
  const double time = loop->clock.time, end = loop->flow.problem.endTime;
  if (!isnan(loop->goal) && (time < end || !isnan(loop->interval))) return PlaybackRecord(loop->playback, time);
  return isnan(loop->interval) ? PlaybackOffer(loop->playback, time, end) : PETSC_SUCCESS;
}

/* All that follows the flow in time. */
static PetscErrorCode Record(TimeLoop *loop, const double state[])
{
  TwophaseFlow *flow = &loop->flow;
  Clock *clock = &loop->clock;
  if (flow->arrays[ARRAY_RECORDS].fields) flow->scheme->record(flow, state, loop->step);
  ValidityCheckLaws(flow, loop->history.all, clock->time, &clock->validity);
  if (clock->steps % SURVEY_EVERY == 0) PetscCall(ValidityTrack(flow, clock->time, state, &clock->validity));
  return HistoryRecord(&loop->history, clock->time);
}

static PetscErrorCode Accept(TimeLoop *loop, double time, const double state[])
{
  Run *run = loop->flow.run;
  loop->clock.time = time;
  loop->clock.steps++;
  loop->failures = 0;
  loop->flow.rate = fmax(loop->history.all->rate, rateDecay * loop->flow.rate);
  TimedCall(EVENT_HALO, FarSidesAdvance(&loop->flow, loop->step, state));
  TimedCall(EVENT_HISTORY, Record(loop, state));
  if (!isnan(loop->goal)) PetscCall(TimeLoopWriteFrame(loop));
  PetscCall(RecordForReport(loop));
  ProgressUpdate(&run->progress, time / loop->flow.problem.endTime, "step %" PetscInt_FMT ", t = %.6g",
                 loop->clock.steps, time);
  run->stopped =
      time < loop->flow.problem.endTime && (loop->history.all->stop != 0 || loop->clock.steps >= loop->maxSteps);
  const bool due = run->checkpointEvery && loop->clock.steps % run->checkpointEvery == 0;
  if (run->stopped || time >= loop->flow.problem.endTime) return PETSC_SUCCESS;
  if (due) PetscCall(Save(loop));
  bool moved = false;
  if (loop->balanceEvery && (loop->clock.steps % loop->balanceEvery == 0 || loop->clock.steps == FIRST_BALANCE))
    TimedCall(EVENT_DISTRIBUTE, Balance(&loop->stepper, time, &moved));
  loop->rebalances += moved;
  return moved ? LoadsFindPatches(&loop->history.loads) : PETSC_SUCCESS;
}

static PetscErrorCode TellSolver(const TimeLoop *loop)
{
  TS ts = loop->stepper.ts;
  const bool ended = loop->clock.time >= loop->flow.problem.endTime;
  const bool stopped = loop->flow.run->stopped;
  PetscCall(TSSetTime(ts, loop->clock.time));
  PetscCall(TSSetStepNumber(ts, loop->clock.steps));
  return TSSetConvergedReason(ts, ended                                 ? TS_CONVERGED_TIME
                                  : !stopped                            ? TS_CONVERGED_ITERATING
                                  : loop->clock.steps >= loop->maxSteps ? TS_CONVERGED_ITS
                                                                        : TS_CONVERGED_USER);
}

static PetscErrorCode AfterStep(TS ts)
{
  TimeLoop *loop;
  double *state;
  PetscCall(TSGetApplicationContext(ts, &loop));
  const double time = isnan(loop->goal) ? loop->clock.time + loop->step : loop->goal;
  PetscCall(StepperEnd(&loop->stepper));
  PetscCall(StepperState(&loop->stepper, &state));
  BoundariesUpdate(&loop->flow, time);
  loop->flow.reduction.stop = RunStopWanted(loop->flow.run);
  TimedCall(EVENT_HISTORY, HistoryReduce(&loop->history, state));
  if (loop->history.all->bad == 0) PetscCall(Accept(loop, time, state));
  else {
    PetscCall(StepperUndo(&loop->stepper));
    if (loop->failures >= loop->maxRetries || time == loop->clock.time) return FailWithBreakdown(loop);
    loop->failures++;
    loop->clock.retries++;
  }
  return TellSolver(loop);
}

static PetscErrorCode CreateState(TimeLoop *loop)
{
  Run *run = loop->flow.run;
  double *state;
  PetscCall(StepperCreateState(&loop->stepper, &state));
  if (run->restart) PetscCall(TwophaseLoad(&loop->stepper, &loop->history, run->restart));
  else TimedCall(EVENT_INITIAL, FlowSetInitial(&loop->flow, state));
  PetscCall(StepperStart(&loop->stepper));
  PetscCall(HistoryReduceState(&loop->history, loop->clock.time, state));
  PetscCall(ErrorAgree(run->comm, DescribeOwnFault(loop, false)));
  InputCheck(
      loop->history.all->bad == 0 && isfinite(loop->history.all->rate),
      "%s: the state is not admissible for these fluids: a density or pressure is lost in round-off or out of range",
      run->restart ? RestartPath(run->restart) : CaseWhere(run->settings, "regions"));
  loop->flow.rate = fmax(loop->flow.rate, loop->history.all->rate);
  PetscCall(ValidityJudge(&loop->flow, loop->clock.time, state, &loop->clock.validity));
  return run->restart ? PETSC_SUCCESS : HistoryRecord(&loop->history, 0);
}

PetscErrorCode TimeLoopCreate(Run *run, TimeLoop *loop)
{
  static const Scheme *const schemes[] = {&hybridScheme, &rkdgScheme, &centralScheme};
  PetscCall(FlowCreate(run, schemes, FieldsNeedRecords(run->settings), &loop->flow));
  PetscCall(StepperCreate(&loop->flow, &loop->stepper));
  PetscCall(ReadSettings(loop));
  PetscCall(HistoryCreate(&loop->flow, &loop->history));
  PetscCall(FrameOffer(&loop->flow, &loop->history.fields));
  return run->restart ? TwophaseLoadClock(&loop->flow, &loop->clock, run->restart) : PETSC_SUCCESS;
}

PetscErrorCode TimeLoopSetUp(TimeLoop *loop)
{
  PetscCall(FlowAllocate(&loop->flow, loop->clock.time));
  PetscCall(LoadsFindPatches(&loop->history.loads));
  PetscCall(CreateState(loop));
  TS ts = loop->stepper.ts;
  PetscCall(TSSetApplicationContext(ts, loop));
  PetscCall(TSSetPreStep(ts, BeforeStep));
  PetscCall(TSSetPostStep(ts, AfterStep));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_STEPOVER)); /* ChooseStep lands on it */
  PetscCall(TSSetMaxTime(ts, loop->flow.problem.endTime));
  PetscCall(TSSetMaxSteps(ts, loop->maxSteps));
  PetscCall(TSSetTimeStep(ts, isnan(loop->fixedStep) ? loop->courant * loop->stepper.sspCoefficient / loop->flow.rate
                                                     : loop->fixedStep));
  PetscCall(TellSolver(loop));
  return TSSetUp(ts);
}

PetscErrorCode TimeLoopDestroy(TimeLoop *loop)
{
  PetscCall(PetscFree(loop->times));
  PetscCall(PlaybackDestroy(&loop->playback));
  PetscCall(HistoryDestroy(&loop->history));
  PetscCall(StepperDestroy(&loop->stepper));
  return FlowDestroy(&loop->flow);
}

PetscErrorCode TimeLoopSolve(TimeLoop *loop)
{
  Run *run = loop->flow.run;
  if (loop->clock.steps == 0) PetscCall(TimeLoopWriteFrame(loop));
  if (loop->clock.time >= loop->flow.problem.endTime) return PETSC_SUCCESS;
  if (loop->clock.steps == 0) PetscCall(PlaybackRecord(loop->playback, 0));
  run->stopped = loop->clock.steps >= loop->maxSteps;
  if (run->stopped) return PETSC_SUCCESS;

  double *state;
  PetscCall(TSSolve(loop->stepper.ts, NULL));
  PetscCall(StepperState(&loop->stepper, &state));
  return ValidityJudge(&loop->flow, loop->clock.time, state, &loop->clock.validity);
}
