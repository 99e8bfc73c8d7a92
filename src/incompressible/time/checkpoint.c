#include "incompressible/time/checkpoint.h"

#include "incompressible/solve/checkpoint.h"
#include "incompressible/solve/solution.h"

enum { CLOCK_SIZE = sizeof(Clock) / sizeof(double) };

/* The dataset time/scales. The unit of each period's drop in pressure comes last. */
enum { SCALE_COLDEST, SCALE_HOTTEST, SCALE_REFERENCE, SCALE_UNITS, MOST_SCALES = SCALE_UNITS + MAX_PERIODS };

static PetscErrorCode SaveScales(const Problem *problem, Checkpoint *checkpoint)
{
  double row[MOST_SCALES] = {problem->scales.given[0], problem->scales.given[1], problem->physics.referenceTemperature};
  for (int k = 0; k < problem->periodCount; k++) row[SCALE_UNITS + k] = problem->periods[k].unit;
  return CheckpointPutArray(checkpoint, "time/scales", 1, SCALE_UNITS + problem->periodCount, row);
}

static PetscErrorCode LoadScales(const Problem *problem, Restart *restart, double row[MOST_SCALES])
{
  const int count = SCALE_UNITS + problem->periodCount;
  double *numbers;
  size_t rows;
  PetscCall(RestartGetArray(restart, "time/scales", &rows, count, &numbers));
  bool possible = rows == 1;
  if (possible) PetscCall(PetscArraycpy(row, numbers, count));
  PetscCall(PetscFree(numbers));
  for (int k = 0; k < count && possible; k++)
    possible = isfinite(row[k]) && (k < SCALE_UNITS || problem->periods[k - SCALE_UNITS].extra < 0 || row[k] > 0);
  InputCheck(possible, "%s: it is damaged: its scales are impossible", RestartPath(restart));
  return PETSC_SUCCESS;
}

PetscErrorCode UnsteadyStartTemperatures(Incompressible *solver, Restart *restart, double range[2])
{
  double row[MOST_SCALES] = {0};
  bool same = RestartHas(restart, "time/scales");
  PetscCall(IncompressibleMatch(solver, restart, &same));
  if (!same) return IncompressibleLoadTemperatures(solver, restart, range);
  PetscCall(LoadScales(&solver->problem, restart, row));
  range[0] = row[SCALE_COLDEST];
  range[1] = row[SCALE_HOTTEST];
  return PETSC_SUCCESS;
}

PetscErrorCode UnsteadySave(Unsteady *unsteady, Checkpoint *checkpoint)
{
  PetscCall(SaveScales(&unsteady->solver->problem, checkpoint));
  PetscCall(CheckpointPutArray(checkpoint, CLOCK_DATASET, 1, CLOCK_SIZE, (const double *)&unsteady->clock));
  PetscCall(HpEvolutionSave(&unsteady->evolution, checkpoint));
  PetscCall(PlaybackSave(unsteady->playback, checkpoint));
  return RecordsSave(&unsteady->history, checkpoint);
}

static PetscErrorCode LoadClock(Restart *restart, Clock *clock)
{
  double *row;
  size_t rows;
  PetscCall(RestartGetArray(restart, CLOCK_DATASET, &rows, CLOCK_SIZE, &row));
  if (rows == 1) memcpy(clock, row, sizeof *clock);
  PetscCall(PetscFree(row));
  InputCheck(rows == 1 && clock->time >= 0 && clock->steps >= 0 && clock->steps < 2e9 &&
                 isfinite(clock->time + clock->estimate + clock->estimateTime + clock->scanIndex),
             "%s: it is damaged: its time is impossible", RestartPath(restart));
  return PETSC_SUCCESS;
}

PetscErrorCode UnsteadyKeepScales(Unsteady *unsteady, Restart *restart)
{
  Problem *problem = &unsteady->solver->problem;
  double row[MOST_SCALES] = {0};
  Clock clock = {0};
  if (!restart || !RestartHas(restart, CLOCK_DATASET)) return PETSC_SUCCESS;
  PetscCall(LoadClock(restart, &clock));
  bool same = unsteady->clock.scanIndex < 0 || clock.scanIndex == unsteady->clock.scanIndex;
  PetscCall(IncompressibleMatch(unsteady->solver, restart, &same));
  if (!same) return PETSC_SUCCESS;

  PetscCall(RestartGetReal(restart, "pressure_datum", &problem->scales.datum));
  InputCheck(isfinite(problem->scales.datum), "%s: it is damaged: its pressure_datum is impossible",
             RestartPath(restart));
  if (!RestartHas(restart, "time/scales")) return PETSC_SUCCESS;
  PetscCall(LoadScales(problem, restart, row));
  problem->physics.referenceTemperature = row[SCALE_REFERENCE];
  for (int k = 0; k < problem->periodCount; k++) problem->periods[k].unit = row[SCALE_UNITS + k];
  return PETSC_SUCCESS;
}

static PetscErrorCode BeginAfresh(Unsteady *unsteady)
{
  Incompressible *solver = unsteady->solver;
  const int heat = PhysicsHeatField(&solver->problem.physics);
  InputCheck(heat < 0 || solver->problem.initial[heat], "%s: is missing; in time the temperature needs a start",
             CaseWhere(solver->run->settings, "initial.temperature"));
  PetscCall(IncompressibleInitial(solver));
  return RecordsCreate(solver, &unsteady->history);
}

static PetscErrorCode BeginFromSteady(Unsteady *unsteady, Restart *restart)
{
  Incompressible *solver = unsteady->solver;
  const Case *settings = solver->run->settings;
  bool same;
  InputCheck(!solver->run->scan, "%s: each value of a scan in time starts from `initial`, not from a steady checkpoint",
             CaseWhere(settings, "restart"));
  InputCheck(RestartFinished(restart), "%s: its steady solve had not finished, so it holds no flow to start from",
             RestartPath(restart));
  if (CaseHas(settings, "initial"))
    RunWarn(solver->run, "%s: had no effect on this run, which starts from the checkpoint's steady flow",
            CaseWhere(settings, "initial"));
  solver->run->folder.frameCount = 0; /* the steady flow's own frame is the first again */
  PetscCall(IncompressibleLoadFields(solver, restart, &same));
  return RecordsCreate(solver, &unsteady->history);
}

static PetscErrorCode Resume(Unsteady *unsteady, Restart *restart, const Clock *clock)
{
  Incompressible *solver = unsteady->solver;
  const double end = solver->problem.endTime;
  bool same;
  PetscCall(IncompressibleLoadFields(solver, restart, &same));
  InputCheck(clock->time <= end * (same ? 1 + 1e-9 : 1 - 1e-9),
             "%s: is %.9g, but the checkpoint%s is at t = %.9g already; give a later time, or start afresh",
             CaseWhere(solver->run->settings, "ts.max_time"), end, same ? "" : ", of other settings,", clock->time);
  PetscCall(IncompressibleLoadOrigin(solver, restart));
  PetscCall(RecordsCreate(solver, &unsteady->history));
  if (!same && clock->time == 0) return PETSC_SUCCESS;

  unsteady->clock = *clock;
  unsteady->started = same;
  PetscCall(RecordsLoad(&unsteady->history, restart));
  PetscCall(PlaybackLoad(unsteady->playback, restart));
  if (same) return HpEvolutionLoad(&unsteady->evolution, restart, clock->time);
  unsteady->clock.estimate = 0;
  ProgressNote(&solver->run->progress, "The case differs from the checkpoint's; it goes on from t = %.9g", clock->time);
  return PETSC_SUCCESS;
}

PetscErrorCode UnsteadyBegin(Unsteady *unsteady, Restart *restart)
{
  const double scanIndex = unsteady->clock.scanIndex;
  Clock clock = {0};
  if (!restart) return BeginAfresh(unsteady);
  if (!RestartHas(restart, CLOCK_DATASET)) return BeginFromSteady(unsteady, restart);
  PetscCall(LoadClock(restart, &clock));
  if (scanIndex >= 0 && clock.scanIndex != scanIndex) {
    InputCheck(clock.scanIndex >= 0, "%s: each value of a scan in time starts from `initial`, not from another run",
               CaseWhere(unsteady->solver->run->settings, "restart"));
    unsteady->solver->run->folder.frameCount = 0;
    return BeginAfresh(unsteady);
  }
  clock.scanIndex = scanIndex;
  return Resume(unsteady, restart, &clock);
}
