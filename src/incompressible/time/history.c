#include "incompressible/time/history.h"

#include "hp/post/probes.h"
#include "incompressible/results/files.h"

static const char *const filePrefixes[] = {
    [RECORD_FORCE] = "force", [RECORD_HEAT] = "heat", [RECORD_PROBE] = "history"};

static bool IsRecorded(const Problem *problem, const Boundary *boundary, RecordKind kind)
{
  if (!problem->transient || problem->layout.lineal || !boundary->total) return false;
  return kind == RECORD_FORCE ? PhysicsFlows(&problem->physics) : PhysicsHeatField(&problem->physics) >= 0;
}

static const char *FileName(RecordKind kind, const char *name, char file[FILE_NAME_SIZE])
{
  return IncompressibleTableName(filePrefixes[kind], name, file);
}

void RecordsPlanFiles(const Incompressible *solver)
{
  const Problem *problem = &solver->problem;
  char file[FILE_NAME_SIZE];
  RunOmitFile(solver->run, problem->transient ? "history.csv" : "steps.csv");
  for (const Boundary *boundary = problem->boundaries; boundary < problem->boundaries + problem->boundaryCount;
       boundary++)
    for (RecordKind kind = RECORD_FORCE; kind <= RECORD_HEAT; kind++)
      if (!IsRecorded(problem, boundary, kind)) RunOmitFile(solver->run, "%s", FileName(kind, boundary->name, file));
  for (const Probe *probe = solver->probes; probe < solver->probes + solver->probeCount; probe++)
    if (!problem->transient || !probe->single)
      RunOmitFile(solver->run, "%s", FileName(RECORD_PROBE, probe->name, file));
}

static void AddColumn(Record *record, const char *name, const char *entry, int source, double scale)
{
  record->columns[record->count++] = (Column){name, entry ? entry : name, source, scale};
}

static double TypicalArea(const Problem *problem)
{
  return ProblemTurn(problem) * pow(problem->scales.length, problem->physics.dimension - 1 + problem->physics.radial);
}

static void ListForces(const Problem *problem, Record *record)
{
  static const char *const forces[] = {"force_x", "force_y", "force_z"};
  static const char *const torques[] = {"torque_x", "torque_y", "torque_z"};
  const Physics *physics = &problem->physics;
  const Scales *scales = &problem->scales;
  const double force = scales->stress * TypicalArea(problem);
  const double torque = force * scales->length;
  for (int d = 0; d < 3 && d < physics->dimension; d++) AddColumn(record, forces[d], "force", FIGURE_FORCE + d, force);
  for (int d = 0; d < 3 && physics->dimension == 3; d++)
    AddColumn(record, torques[d], "torque", FIGURE_TORQUE + d, torque);
  if (physics->dimension == 2 && !physics->radial) AddColumn(record, "torque", NULL, FIGURE_TORQUE + 2, torque);
  if (physics->momentum.swirl) AddColumn(record, "torque", NULL, FIGURE_TORQUE, torque);
  AddColumn(record, "flow_rate", NULL, FIGURE_FLOW_RATE, scales->speed * TypicalArea(problem));
  AddColumn(record, "mean_pressure", NULL, FIGURE_PRESSURE, scales->stress);
}

static void ListHeat(const History *history, Record *record)
{
  const Problem *problem = &history->solver->problem;
  const double heat = ProblemTurn(problem) * history->solver->discrete.form.load[PhysicsHeatField(&problem->physics)];
  AddColumn(record, "heat_flow", NULL, FIGURE_HEAT_FLOW, heat);
  AddColumn(record, "convected_heat", NULL, FIGURE_CONVECTED, heat);
  AddColumn(record, "mean_temperature", NULL, FIGURE_TEMPERATURE, problem->scales.warmth);
}

static void ListFields(const History *history, Record *record)
{
  const Problem *problem = &history->solver->problem;
  const Scales *scales = &problem->scales;
  for (int k = 0; k < history->selection.count; k++) {
    const Quantity quantity = history->selection.quantities[k];
    const double scale = quantity == OUT_TEMPERATURE ? scales->warmth
                         : quantity == OUT_PRESSURE  ? scales->stress
                                                     : scales->speed;
    if (quantity == OUT_TEMPERATURE || PhysicsVelocities(&problem->physics))
      AddColumn(record, history->selection.fields[k].name, NULL, k, scale);
  }
}

static PetscErrorCode AddRecord(History *history, RecordKind kind, const char *name, int index)
{
  Record *record = &history->records[history->count++];
  const char *header[1 + RECORD_COLUMNS] = {"time"};
  char file[FILE_NAME_SIZE];
  *record = (Record){kind, name, index};
  if (kind == RECORD_FORCE) ListForces(&history->solver->problem, record);
  if (kind == RECORD_HEAT) ListHeat(history, record);
  if (kind == RECORD_PROBE) ListFields(history, record);
  for (int k = 0; k < record->count; k++) header[1 + k] = record->columns[k].name;
  return SeriesCreate(history->solver->run->comm, FileName(kind, name, file), 1 + record->count, header,
                      &record->series);
}

static PetscErrorCode AddProbes(History *history)
{
  const Incompressible *solver = history->solver;
  double(*positions)[3];
  HpSampler sampler;
  PetscCall(PetscMalloc1(solver->probeCount + 1, &positions));
  for (const Probe *probe = solver->probes; probe < solver->probes + solver->probeCount; probe++) {
    if (!probe->single) continue;
    ProbePoint(probe, 0, positions[history->pointCount]);
    PetscCall(AddRecord(history, RECORD_PROBE, probe->name, history->pointCount++));
  }
  PetscCall(HpSamplerCreate(solver->space, solver->values, &sampler));
  PetscCall(HpLocate(&sampler, history->pointCount, positions, history->points));
  PetscCall(HpSamplerDestroy(&sampler));
  PetscCall(PetscFree(positions));
  return HpPatchCreate(solver->space, HP_GRADIENTS, &history->patch);
}

PetscErrorCode RecordsCreate(Incompressible *solver, History *history)
{
  static const char *const steps[STEPS_COLUMNS] = {"time", "step", "iterations", "error"};
  const Problem *problem = &solver->problem;
  const size_t probes = solver->probeCount + 1;
  *history = (History){solver, .selection = SelectUpTo(solver, OUT_TEMPERATURE)};
  PetscCall(PetscCalloc4(2 * problem->boundaryCount + probes, &history->records, problem->boundaryCount + 1,
                         &history->loads, probes, &history->points, probes * history->selection.count,
                         &history->readings));
  PetscCall(SeriesCreate(problem->comm, "steps.csv", STEPS_COLUMNS, steps, &history->steps));
  for (int b = 0; b < problem->boundaryCount; b++)
    for (RecordKind kind = RECORD_FORCE; kind <= RECORD_HEAT; kind++)
      if (IsRecorded(problem, &problem->boundaries[b], kind))
        PetscCall(AddRecord(history, kind, problem->boundaries[b].name, b));
  return solver->probeCount ? AddProbes(history) : PETSC_SUCCESS;
}

PetscErrorCode RecordsDestroy(History *history)
{
  for (int k = 0; k < history->count; k++) PetscCall(SeriesDestroy(&history->records[k].series));
  PetscCall(SeriesDestroy(&history->steps));
  PetscCall(HpPatchDestroy(&history->patch));
  return PetscFree4(history->records, history->loads, history->points, history->readings);
}

PetscErrorCode RecordsAdd(History *history, double time, const double values[], const double residual[])
{
  const Incompressible *solver = history->solver;
  const Problem *problem = &solver->problem;
  if (history->count > history->pointCount) PetscCall(LoadsFind(&solver->discrete, values, residual, history->loads));
  if (history->pointCount)
    PetscCall(HpRead(history->patch, solver->values, history->pointCount, history->points, SelectionSample,
                     &history->selection, history->selection.count, history->readings));

  for (Record *record = history->records; record < history->records + history->count; record++) {
    double figures[FIGURES], row[1 + RECORD_COLUMNS] = {time};
    const double *sources = figures;
    if (record->kind == RECORD_PROBE) sources = history->readings + (size_t)record->index * history->selection.count;
    else LoadsFigures(problem, &problem->boundaries[record->index], &history->loads[record->index], figures);
    for (int k = 0; k < record->count; k++) row[1 + k] = sources[record->columns[k].source];
    PetscCall(SeriesAppend(&record->series, row));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode RecordsWrite(History *history)
{
  Folder *folder = &history->solver->run->folder;
  for (int k = 0; k < history->count; k++) PetscCall(SeriesWrite(&history->records[k].series, folder));
  return SeriesWrite(&history->steps, folder);
}

PetscErrorCode RecordsSave(const History *history, Checkpoint *checkpoint)
{
  for (int k = 0; k < history->count; k++) PetscCall(SeriesSave(&history->records[k].series, checkpoint));
  return SeriesSave(&history->steps, checkpoint);
}

PetscErrorCode RecordsLoad(History *history, Restart *restart)
{
  for (int k = 0; k < history->count; k++) PetscCall(SeriesLoad(&history->records[k].series, restart));
  return SeriesLoad(&history->steps, restart);
}
