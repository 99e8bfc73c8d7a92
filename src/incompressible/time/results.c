#include "incompressible/time/results.h"

#include "incompressible/results/results.h"
#include "incompressible/solve/estimate.h"
#include "incompressible/time/cycle.h"

static const double coarseInTime = 0.01;
static const double settledDrift = 0.01;
static const double settledChange = 1e-3; /* of a field's size, at its present rate over the whole run */

static Signal SignalOf(const Record *record, int column)
{
  const Series *series = &record->series;
  const double *values = series->values;
  return (Signal){series->rows, series->columns, values, values ? values + 1 + column : NULL,
                  record->columns[column].scale};
}

/* Only rank 0 has the rows. */
static PetscErrorCode FindCycle(const History *history, Cycle *cycle)
{
  Signal *signals;
  int count = 0;
  PetscCall(PetscMalloc1(history->count * RECORD_COLUMNS + 1, &signals));
  for (const Record *record = history->records; record < history->records + history->count; record++)
    for (int k = 0; k < record->count; k++) signals[count++] = SignalOf(record, k);
  *cycle = history->solver->run->rank ? (Cycle){0} : CycleFind(count, signals);
  PetscCallMPI(MPI_Bcast(cycle, sizeof(Cycle) / sizeof(double), MPI_DOUBLE, 0, history->solver->run->comm));
  return PetscFree(signals);
}

/* It takes the unit and the role of the figure itself, which in a cycle then matters less. */
static PetscErrorCode PutFigure(Summary *summary, const Record *record, const char *entry, const char *suffix,
                                int count, const double values[])
{
  const char *group = record->kind == RECORD_PROBE ? "probes" : "boundaries";
  char key[64], path[HP_NAME_SIZE + 128];
  Result figure;
  size_t length;
  snprintf(key, sizeof key, "%s.*.%s_%s", group, entry, suffix);
  snprintf(path, sizeof path, "%s.%s.%s", group, record->name, entry);
  PetscCall(count > 1 ? SummaryList(summary, count, 0, values, key, record->name)
                      : SummaryReal(summary, values[0], key, record->name));
  if (!SummaryDescribe(summary, path, &figure, &length)) return PETSC_SUCCESS;
  SummaryUnit(summary, key, figure.unit);
  SummaryRole(summary, figure.role, key, record->name);
  if (strcmp(suffix, "amplitude") == 0) SummaryRole(summary, RESULT_DETAIL, figure.name, record->name);
  return PETSC_SUCCESS;
}

static PetscErrorCode SummariseRecord(Run *run, const Cycle *cycle, const Record *record)
{
  double measures[2][RECORD_COLUMNS] = {{0}};
  for (int k = 0; k < record->count && run->rank == 0; k++) {
    const Signal signal = SignalOf(record, k);
    CycleMeasure(cycle, &signal, &measures[0][k], &measures[1][k]);
  }
  PetscCallMPI(MPI_Bcast(measures, 2 * RECORD_COLUMNS, MPI_DOUBLE, 0, run->comm));
  for (int first = 0, end = 0; first < record->count; first = end) {
    const char *entry = record->columns[first].entry;
    while (end < record->count && strcmp(record->columns[end].entry, entry) == 0) end++;
    PetscCall(PutFigure(&run->summary, record, entry, "mean", end - first, measures[0] + first));
    PetscCall(PutFigure(&run->summary, record, entry, "amplitude", end - first, measures[1] + first));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode SummariseCycle(const History *history)
{
  Run *run = history->solver->run;
  Cycle cycle;
  PetscCall(FindCycle(history, &cycle));
  if (cycle.period == 0) return PETSC_SUCCESS;
  PetscCall(SummaryReal(&run->summary, 1 / cycle.period, "frequency"));
  PetscCall(SummaryReal(&run->summary, cycle.period, "period"));
  PetscCall(SummaryReal(&run->summary, cycle.drift, "cycle_drift"));
  for (int k = 0; k < history->count; k++) PetscCall(SummariseRecord(run, &cycle, &history->records[k]));
  if (cycle.drift > settledDrift && !run->stopped)
    RunWarn(
        run,
        "the last cycle still differs from the one before by %.2g%% of its amplitude, so the means and amplitudes are "
        "not final; go on to a later ts.max_time",
        100 * cycle.drift);
  return PETSC_SUCCESS;
}

/* The estimate is relative to the present fields. Those that have died down are measured by what they were. */
PetscErrorCode UnsteadyEstimate(Unsteady *unsteady, Clock *clock)
{
  HpGauge *gauge = &unsteady->evolution.gauge;
  double estimate, sizes[HP_MAX_GROUPS];
  double share = 0;
  PetscCall(IncompressibleEstimate(unsteady->solver, &estimate));
  PetscCall(HpGaugeDistance(gauge, unsteady->evolution.method.solutions[0], gauge->level, sizes));
  for (int g = 0; g < gauge->count; g++) share = fmax(share, sizes[g] / gauge->size[g]);
  if (share * estimate > clock->estimate) clock->estimateTime = clock->time;
  clock->estimate = fmax(clock->estimate, share * estimate);
  return PETSC_SUCCESS;
}

static PetscErrorCode SummariseErrors(Unsteady *unsteady)
{
  Run *run = unsteady->solver->run;
  const HpMultistep *method = &unsteady->evolution.method;
  const double inTime = HpMultistepError(method);
  Clock clock = unsteady->clock;
  PetscCall(UnsteadyEstimate(unsteady, &clock));
  if (clock.estimate > unsteadyCoarseEstimate)
    RunWarn(run,
            "the solution is poorly resolved, with an error_estimate of %.2g at t = %.3g; raise the degree or refine "
            "the mesh, and see whether the figures change",
            clock.estimate, clock.estimateTime);
  if (inTime > coarseInTime)
    RunWarn(run, "the time steps are too long to follow the flow, with a time_error_estimate of %.2g; %s", inTime,
            method->stepping.fixedStep > 0 ? "shorten ts.dt, or leave it out" : "lower ts.rtol");
  PetscCall(SummaryReal(&run->summary, clock.estimate, "error_estimate"));
  return SummaryReal(&run->summary, inTime, "time_error_estimate");
}

static bool IsSettled(const Unsteady *unsteady)
{
  const HpEvolution *evolution = &unsteady->evolution;
  const HpStepState *state = &evolution->method.state;
  bool settled = !unsteady->solver->run->stopped;
  for (int g = 0; g < evolution->gauge.count; g++)
    settled &= state->change[g] * unsteady->clock.time / state->last < settledChange * evolution->gauge.size[g];
  return settled;
}

PetscErrorCode UnsteadySummarise(Unsteady *unsteady, bool *settled)
{
  Incompressible *solver = unsteady->solver;
  Summary *summary = &solver->run->summary;
  const HpImplicitState *counts = &unsteady->evolution.implicit.state;
  solver->progression.iterations = (int)fmin(counts->iterations, 1e9);
  solver->progression.factorisations = (int)fmin(counts->factorisations, 1e9);
  solver->progression.linearIterations = (int)fmin(counts->linearIterations, 1e9);
  PetscCall(SummaryReal(summary, unsteady->clock.time, "time"));
  PetscCall(SummaryInt(summary, (int64_t)unsteady->clock.steps, "steps"));
  PetscCall(SummaryInt(summary, (int64_t)unsteady->evolution.method.state.rejected, "rejected_steps"));
  PetscCall(IncompressibleSummarise(solver));
  PetscCall(SummariseErrors(unsteady));
  *settled = IsSettled(unsteady);
  return SummariseCycle(&unsteady->history);
}
