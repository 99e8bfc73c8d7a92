#include "incompressible/time/solve.h"

#include "base/event.h"
#include "incompressible/mesh/bodies.h"
#include "incompressible/results/files.h"
#include "incompressible/solve/solution.h"
#include "incompressible/time/checkpoint.h"
#include "incompressible/time/figures.h"
#include "incompressible/time/keys.h"
#include "incompressible/time/results.h"

enum {
  ESTIMATES = 20,            /* of the error in space, evenly over the run */
  FEWEST_STEPS = 50,         /* under error control, so that the histories make curves */
  FEWEST_VARYING_STEPS = 400 /* and so that no short pulse in the data is stepped over */
};

static const double sameTime = 1e-9; /* of the run's length */

PetscErrorCode UnsteadyCheck(const Incompressible *solver)
{
  static const char *const inTime[] = {"ts.dt", "ts.rtol", "output.interval", "output.times"};
  const Case *settings = solver->run->settings;
  const Problem *problem = &solver->problem;
  for (size_t k = 0; k < sizeof inTime / sizeof inTime[0]; k++)
    InputCheck(problem->transient || !CaseHas(settings, inTime[k]), "%s: needs ts.max_time, or else the flow is steady",
               CaseWhere(settings, inTime[k]));
  if (!problem->transient) return PETSC_SUCCESS;

  const double frames = problem->endTime / CaseRealOr(settings, INFINITY, "output.interval");
  const double steps = problem->endTime / CaseRealOr(settings, INFINITY, "ts.dt");
  InputCheck(!solver->adaptive, "%s: only a steady run adapts; in time, raise degree or mesh.refine",
             CaseWhere(settings, "adapt"));
  InputCheck(problem->layout.fieldCount == PhysicsFields(&problem->physics),
             "%s: an elastic fluid can be solved for steady flow only", CaseWhere(settings, "ts.max_time"));
  InputCheck(frames <= MOST_FRAMES, "%s: makes %.3g frames, more than the limit of %d",
             CaseWhere(settings, "output.interval"), frames, MOST_FRAMES);
  InputCheck(steps <= 1e9, "%s: makes %.3g steps, more than the limit of 1e9", CaseWhere(settings, "ts.dt"), steps);
  return PETSC_SUCCESS;
}

static PetscErrorCode Prepare(void *context, double time, const double rates[], double shift)
{
  Unsteady *unsteady = context;
  Incompressible *solver = unsteady->solver;
  solver->problem.time = time;
  solver->discrete.terms.rates = rates;
  solver->discrete.terms.shift = shift;
  if (!solver->problem.varies || time == unsteady->fitted) return PETSC_SUCCESS;
  unsteady->fitted = time;
  return DiscreteRefit(&solver->discrete);
}

/* The time of the next frame after `time`; the end's is written with the results. */
static double NextFrame(const Unsteady *unsteady, double time)
{
  const double end = unsteady->solver->problem.endTime;
  const double after = time + sameTime * end;
  double next = isnan(unsteady->interval) ? end : unsteady->interval * (floor(after / unsteady->interval) + 1);
  for (int k = 0; k < unsteady->times.count; k++)
    if (unsteady->times.reals[k] > after) next = fmin(next, unsteady->times.reals[k]);
  return next < end * (1 - sameTime) ? next : INFINITY;
}

/* The steps keep the pressure of a single closed body at a mean of zero, but pin those of several. */
static PetscErrorCode Level(const Incompressible *solver, double values[])
{
  return solver->problem.bodyCount > 1 ? BodiesLevelPressure(&solver->problem, solver->space, values) : PETSC_SUCCESS;
}

/* Makes the evolution's solution ready to be recorded. */
static PetscErrorCode LevelWithResidual(Unsteady *unsteady)
{
  const Incompressible *solver = unsteady->solver;
  HpImplicit *implicit = &unsteady->evolution.implicit;
  if (solver->problem.bodyCount == 1) return PETSC_SUCCESS;
  PetscCall(Level(solver, implicit->values));
  return HpSystemResidual(solver->discrete.system, implicit->values, implicit->residual);
}

/* Of the solver's solution. */
static PetscErrorCode WriteFrame(Unsteady *unsteady, double time)
{
  Incompressible *solver = unsteady->solver;
  const double start = MPI_Wtime();
  const double written = solver->run->folder.writeSeconds;
  if (!unsteady->shown) return PETSC_SUCCESS;
  solver->problem.time = time;
  PetscCall(IncompressibleFindStream(solver));
  PetscCall(IncompressibleWriteFields(solver, NULL));
  solver->run->folder.writeSeconds = written + MPI_Wtime() - start;
  return PlaybackRecord(unsteady->playback, time);
}

/* Frames are interpolated to the method's own order, so that they do not change the steps. */
static PetscErrorCode AfterPart(TS ts, PetscReal time, PetscInt stage, Vec *solution)
{
  Unsteady *unsteady;
  (void)stage;
  (void)solution;
  PetscCall(TSGetApplicationContext(ts, &unsteady));
  Incompressible *solver = unsteady->solver;
  while (NextFrame(unsteady, unsteady->framed) <= time + sameTime * solver->problem.endTime) {
    unsteady->framed = NextFrame(unsteady, unsteady->framed);
    PetscCall(HpEvolutionAt(&unsteady->evolution, unsteady->framed, solver->values));
    PetscCall(Level(solver, solver->values));
    PetscCall(WriteFrame(unsteady, unsteady->framed));
  }
  solver->problem.time = time;
  return PETSC_SUCCESS;
}

static PetscErrorCode RecordStep(Unsteady *unsteady, double time)
{
  Incompressible *solver = unsteady->solver;
  const HpImplicit *implicit = &unsteady->evolution.implicit;
  const double before = unsteady->clock.time;
  const double mark = solver->problem.endTime / ESTIMATES * (1 - sameTime);
  const double row[STEPS_COLUMNS] = {time, time - before, implicit->state.iterations - unsteady->iterations,
                                     unsteady->evolution.method.error};
  unsteady->clock.time = time;
  unsteady->clock.steps++;
  unsteady->iterations = implicit->state.iterations;
  PetscCall(LevelWithResidual(unsteady));
  PetscCall(PetscArraycpy(solver->values, implicit->values, solver->space->size));
  PetscCall(SeriesAppend(&unsteady->history.steps, row));
  TimedCall(EVENT_HISTORY, RecordsAdd(&unsteady->history, time, implicit->values, implicit->residual));
  if (floor(time / mark) > floor(before / mark)) PetscCall(UnsteadyEstimate(unsteady, &unsteady->clock));
  if (!unsteady->shown || !isnan(unsteady->interval)) return PETSC_SUCCESS;
  return PlaybackOffer(unsteady->playback, time, solver->problem.endTime);
}

static PetscErrorCode Save(Unsteady *unsteady)
{
  PetscCall(RunCheckpoint(unsteady->solver->run));
  return RecordsWrite(&unsteady->history);
}

static PetscErrorCode AfterStep(TS ts)
{
  Unsteady *unsteady;
  TSConvergedReason reason;
  PetscReal time;
  PetscCall(TSGetApplicationContext(ts, &unsteady));
  PetscCall(TSGetConvergedReason(ts, &reason));
  PetscCall(TSGetTime(ts, &time));
  Run *run = unsteady->solver->run;
  const double end = unsteady->solver->problem.endTime;
  if (reason < 0) return PETSC_SUCCESS;

  PetscCall(RecordStep(unsteady, time));
  if (!CaseHas(run->settings, "scan"))
    ProgressUpdate(&run->progress, time / end, "step %.0f, t = %.6g", unsteady->clock.steps, time);
  if (reason || time >= end) return PETSC_SUCCESS;
  PetscCall(RunShouldStop(run, &run->stopped));
  if (run->stopped) return TSSetConvergedReason(ts, TS_CONVERGED_USER);
  const bool due = run->checkpointEvery && fmod(unsteady->clock.steps, (double)run->checkpointEvery) == 0;
  return due ? Save(unsteady) : PETSC_SUCCESS;
}

/* The time in which the flow crosses the domain, or if less that in which it diffuses across. */
static double TimeScale(const Problem *problem)
{
  const Physics *physics = &problem->physics;
  const Scales *scales = &problem->scales;
  double speed = scales->speed;
  if (PhysicsVelocities(physics) && physics->momentum.density > 0)
    speed = fmax(speed, scales->viscosity / (physics->momentum.density * scales->length));
  return speed > 0 ? scales->length / speed : INFINITY;
}

static PetscErrorCode CreateEvolution(Unsteady *unsteady)
{
  Incompressible *solver = unsteady->solver;
  const Problem *problem = &solver->problem;
  const Discrete *discrete = &solver->discrete;
  const int heat = PhysicsHeatField(&problem->physics);
  const double tolerance = CaseHas(problem->settings, "tolerance") ? solver->tolerance : 0;
  HpTransient transient = {discrete->space, &discrete->form, discrete->system, discrete->fixed,
                           discrete->data,  Prepare,         unsteady};
  HpTimeSettings settings;
  if (PhysicsFlows(&problem->physics)) transient.fields.follows[PhysicsPressureField(&problem->physics)] = true;
  if (heat >= 0) transient.fields.level[heat] = problem->scales.temperature;
  PetscCall(HpTimeSettingsRead(problem->settings, &settings));
  settings.stepping.timeScale = TimeScale(problem);
  settings.longestStep =
      fmin(settings.longestStep, problem->endTime / (problem->varies ? FEWEST_VARYING_STEPS : FEWEST_STEPS));

  PetscCall(HpEvolutionCreate(&transient, &settings, problem->endTime, tolerance, &unsteady->evolution));
  TS ts = unsteady->evolution.ts;
  PetscCall(TSSetApplicationContext(ts, unsteady));
  PetscCall(TSSetPostStage(ts, AfterPart));
  return TSSetPostStep(ts, AfterStep);
}

static void PlanFrames(Unsteady *unsteady)
{
  Run *run = unsteady->solver->run;
  const double end = unsteady->solver->problem.endTime;
  const int values = CaseItems(run->settings, "scan.values").count;
  unsteady->interval = CaseReal(run->settings, "output.interval");
  unsteady->times = CaseItems(run->settings, "output.times");
  unsteady->clock.scanIndex = run->scan ? (double)json_array_size(run->scan) : -1;
  unsteady->shown = unsteady->clock.scanIndex + 1 == values;
  run->plannedFrames =
      2 + unsteady->times.count + (isnan(unsteady->interval) ? 0 : (int64_t)(end / unsteady->interval));
  for (int k = 0; k < unsteady->times.count; k++)
    if (unsteady->times.reals[k] > end * (1 + sameTime))
      RunWarn(run, "%s: some lie after ts.max_time, and get no frame", CaseWhere(run->settings, "output.times"));
}

PetscErrorCode UnsteadyCreate(Incompressible *solver, Restart *restart, Unsteady **created)
{
  PetscCall(PetscNew(created));
  Unsteady *unsteady = *created;
  Run *run = solver->run;
  unsteady->solver = solver;
  PlanFrames(unsteady);
  if (run->checkOnly) return HpTimeSettingsRead(run->settings, &(HpTimeSettings){0});

  PetscCall(UnsteadyKeepScales(unsteady, restart));
  PetscCall(IncompressiblePrepare(solver, HP_MAX_DEGREE));
  PetscCall(CreateEvolution(unsteady));
  PetscCall(PlaybackCreate(&run->folder, UnsteadyDrawMoment, unsteady, &unsteady->playback));
  PetscCall(UnsteadyBegin(unsteady, restart));
  solver->progression.phase = PHASE_FINISHED;
  unsteady->framed = unsteady->clock.time;
  unsteady->iterations = unsteady->evolution.implicit.state.iterations;
  return TSSetStepNumber(unsteady->evolution.ts, (PetscInt)unsteady->clock.steps);
}

PetscErrorCode UnsteadyDestroy(Unsteady **destroyed)
{
  Unsteady *unsteady = *destroyed;
  if (!unsteady) return PETSC_SUCCESS;
  PetscCall(PlaybackDestroy(&unsteady->playback));
  PetscCall(RecordsDestroy(&unsteady->history));
  PetscCall(HpEvolutionDestroy(&unsteady->evolution));
  return PetscFree(*destroyed);
}

/* The pressure, and the drop that holds a flow rate, follow from the other fields. */
static void TakeFollowers(Incompressible *solver, const double values[])
{
  const HpSpace *space = solver->space;
  const int pressure = PhysicsPressureField(&solver->problem.physics);
  for (int point = 0; point < space->mesh->pointCount && pressure >= 0; point++) {
    PetscInt first;
    const int count = HpSpaceRange(space, point, pressure, &first);
    for (PetscInt n = first; n < first + count; n++) solver->values[n] = values[n];
  }
  for (PetscInt n = space->firstExtra; n < space->size; n++) solver->values[n] = values[n];
}

/* At t = 0 the fields are the given ones, with the pressure and the loads of an instant later. */
static PetscErrorCode Start(Unsteady *unsteady)
{
  Incompressible *solver = unsteady->solver;
  const HpImplicit *implicit = &unsteady->evolution.implicit;
  const char *failure;
  PetscCall(HpEvolutionStart(&unsteady->evolution, unsteady->clock.time, solver->values));
  PetscCall(HpEvolutionFailure(&unsteady->evolution, &failure));
  SolveCheck(!failure, "the run cannot start from t = %.9g: %s", unsteady->clock.time, failure);
  unsteady->started = true;
  if (unsteady->clock.time > 0) return PETSC_SUCCESS;
  PetscCall(LevelWithResidual(unsteady));
  TakeFollowers(solver, implicit->values);
  PetscCall(RecordsAdd(&unsteady->history, 0, implicit->values, implicit->residual));
  return WriteFrame(unsteady, 0);
}

/* What was reached is saved, so that nothing is lost. */
static PetscErrorCode Fail(Unsteady *unsteady, const char *failure)
{
  Clock *clock = &unsteady->clock;
  const bool coarse = clock->estimate > unsteadyCoarseEstimate;
  clock->time = unsteady->evolution.method.state.times[0];
  PetscCall(HpEvolutionAt(&unsteady->evolution, clock->time, unsteady->solver->values));
  PetscCall(Save(unsteady));
  SolveCheck(false, "%s%s; checkpoint.h5 holds the last good state, at t = %.9g", failure,
             coarse ? ". The mesh or the degree is too coarse for this flow" : "", clock->time);
}

PetscErrorCode UnsteadySolve(Unsteady *unsteady)
{
  Incompressible *solver = unsteady->solver;
  HpEvolution *evolution = &unsteady->evolution;
  const double end = solver->problem.endTime;
  const char *failure = NULL;
  if (!unsteady->started) TimedCall(EVENT_INITIAL, Start(unsteady));
  if (unsteady->clock.time < end * (1 - sameTime)) {
    PetscCall(TSSolve(evolution->ts, NULL));
    PetscCall(HpEvolutionFailure(evolution, &failure));
    solver->run->stopped = !failure && unsteady->clock.time < end;
  }
  if (failure) return Fail(unsteady, failure);
  return Prepare(unsteady, unsteady->clock.time, evolution->implicit.rates, 0);
}

PetscErrorCode UnsteadyWrite(Unsteady *unsteady)
{
  Incompressible *solver = unsteady->solver;
  const Folder *folder = &solver->run->folder;
  const double last = folder->frameCount ? folder->frames[folder->frameCount - 1] : -INFINITY;
  PetscCall(RecordsWrite(&unsteady->history));
  PetscCall(HpSystemDestroy(&solver->discrete.system));
  PetscCall(IncompressibleFindStream(solver));
  PetscCall(IncompressibleWriteTables(solver));
  if (!unsteady->shown || unsteady->clock.time <= last + sameTime * solver->problem.endTime) return PETSC_SUCCESS;
  return IncompressibleWriteFields(solver, NULL);
}
