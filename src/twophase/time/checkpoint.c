#include "twophase/time/checkpoint.h"

#include "twophase/scheme/boundary.h"
#include "twophase/scheme/setup.h"

enum { FACTS = 3, FACT_SIZE = MAX_PHASES * FLUID_TEXT_SIZE, NAME_SIZE = 32 };
static const char *const factNames[FACTS] = {"scheme", "grid", "fluids"};

/* What the stored numbers mean, in words that a refusal can show. Their form is part of the file format. */
static void Describe(const TwophaseFlow *flow, char facts[FACTS][FACT_SIZE])
{
  static const char *const schemes[] = {"hybrid", "rkdg", "central"};
  const TwophaseProblem *problem = &flow->problem;
  char fluid[FLUID_TEXT_SIZE];
  snprintf(facts[0], FACT_SIZE, "%s with %d values per cell", schemes[problem->scheme], flow->layout.storage.fields);
  GridDescribe(&problem->grid, facts[1]);
  facts[2][0] = 0;
  for (int k = 0; k < problem->fluids.count; k++)
    snprintf(facts[2] + strlen(facts[2]), FACT_SIZE - strlen(facts[2]), "%s%s", k ? " and " : "",
             FluidDescribe(&problem->fluids, k, fluid));
}

/* Some fields of an array, over the grid or over its last layer at one side. */
typedef struct {
  char name[NAME_SIZE];
  CellArray array;
  int first, count; /* of the fields */
  int side;         /* 2 d + high, or -1 */
} Dataset;

/* [z][y][x][field], without the axes that the grid lacks. It also gives this rank's cells. */
static Block BlockOf(const TwophaseFlow *flow, const Dataset *dataset, PetscInt from[3], PetscInt to[3])
{
  const Layout *layout = &flow->layout;
  Block block = {.rank = layout->dimension + 1};
  for (int d = 0; d < 3; d++) {
    const int axis = layout->dimension - 1 - d;
    const bool normal = dataset->side >= 0 && d == dataset->side / 2;
    from[d] = normal && dataset->side % 2 ? layout->count[d] - 1 : 0;
    to[d] = normal ? from[d] + FlowTouches(flow, d, dataset->side % 2) : layout->count[d];
    if (axis < 0) continue;
    block.shape[axis] = normal ? 1 : layout->cells[d];
    block.start[axis] = normal ? 0 : layout->first[d];
    block.count[axis] = to[d] - from[d];
  }
  block.shape[layout->dimension] = block.count[layout->dimension] = dataset->count;
  return block;
}

static PetscErrorCode Put(const TwophaseFlow *flow, const Dataset *dataset, Checkpoint *checkpoint)
{
  PetscInt from[3], to[3];
  const Block block = BlockOf(flow, dataset, from, to);
  double *values;
  PetscCall(CheckpointPutBlock(checkpoint, dataset->name, &block, &values));
  FOR_BOX(cell, from, to)
  {
    const double *own = LayoutCell(&flow->layout, &dataset->array, cell);
    for (int f = 0; f < dataset->count; f++)
      *values++ = own[(dataset->first + f) * flow->layout.width] + 0; /* not -0 */
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Get(const TwophaseFlow *flow, const Dataset *dataset, Restart *restart)
{
  PetscInt from[3], to[3];
  const Block block = BlockOf(flow, dataset, from, to);
  double *values;
  PetscCall(PetscMalloc1(BlockSize(&block) + 1, &values));
  const PetscErrorCode code = RestartGetBlock(restart, dataset->name, &block, values);
  const double *next = values;
  if (code) to[0] = from[0];
  FOR_BOX(cell, from, to)
  {
    double *own = LayoutCell(&flow->layout, &dataset->array, cell);
    for (int f = 0; f < dataset->count; f++) own[(dataset->first + f) * flow->layout.width] = *next++;
  }
  PetscCall(PetscFree(values));
  return code;
}

static Dataset StateDataset(const TwophaseFlow *flow, double state[])
{
  const int fields = flow->layout.storage.fields;
  return (Dataset){"state", {fields, state}, 0, fields, -1};
}

static Dataset RecordsDataset(const TwophaseFlow *flow)
{
  return (Dataset){"records", flow->arrays[ARRAY_RECORDS], 0, RECORD_FIELDS, -1};
}

/* False unless the side has a far pressure. */
static bool FarDataset(const TwophaseFlow *flow, int side, Dataset *dataset)
{
  *dataset = (Dataset){"", flow->arrays[ARRAY_FAR_FACES], side / 2 * FAR_FIELDS, FAR_FIELDS, side};
  snprintf(dataset->name, sizeof dataset->name, "far_faces/%s", sideNames[side / 2][side % 2]);
  return flow->problem.sides[side / 2][side % 2].kind == SIDE_FAR_PRESSURE;
}

static PetscErrorCode SaveCells(const TwophaseFlow *flow, double state[], Checkpoint *checkpoint)
{
  Dataset dataset = StateDataset(flow, state);
  PetscCall(Put(flow, &dataset, checkpoint));
  dataset = RecordsDataset(flow);
  if (dataset.array.fields) PetscCall(Put(flow, &dataset, checkpoint));
  for (int side = 0; side < 2 * flow->layout.dimension; side++)
    if (FarDataset(flow, side, &dataset)) PetscCall(Put(flow, &dataset, checkpoint));
  return PETSC_SUCCESS;
}

/* What the earlier run did not keep starts from its state. */
static PetscErrorCode LoadCells(TwophaseFlow *flow, double state[], Restart *restart)
{
  Dataset dataset = StateDataset(flow, state);
  PetscCall(Get(flow, &dataset, restart));
  dataset = RecordsDataset(flow);
  if (dataset.array.fields && RestartHas(restart, dataset.name)) PetscCall(Get(flow, &dataset, restart));
  else if (dataset.array.fields) {
    FlowStartRecords(flow, state);
    RunWarn(flow->run, "%s: holds no maps of peak_pressure and impulse, so they count from the restart",
            RestartPath(restart));
  }
  for (int side = 0; side < 2 * flow->layout.dimension; side++) {
    if (!FarDataset(flow, side, &dataset)) continue;
    const bool kept = RestartHas(restart, dataset.name);
    if (kept) PetscCall(Get(flow, &dataset, restart));
    PetscCall(FarSideStart(flow, side / 2, side % 2, kept ? NULL : state));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode TwophaseSave(const Stepper *stepper, History *history, const Clock *clock, Checkpoint *checkpoint)
{
  const TwophaseFlow *flow = stepper->flow;
  char facts[FACTS][FACT_SIZE];
  double *state;
  double work[2] = {(double)flow->steppedCells, (double)flow->troubledCells};
  Describe(flow, facts);
  for (int k = 0; k < FACTS; k++) PetscCall(CheckpointPutText(checkpoint, factNames[k], facts[k]));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, work, 2, MPI_DOUBLE, MPI_SUM, flow->run->comm));
  PetscCall(CheckpointPutReal(checkpoint, "time", clock->time));
  PetscCall(CheckpointPutReal(checkpoint, "rate", flow->rate));
  PetscCall(CheckpointPutArray(
      checkpoint, "counts", 1, 5,
      (const double[]){(double)clock->steps, (double)flow->evaluations, (double)clock->retries, work[0], work[1]}));
  PetscCall(StepperState(stepper, &state));
  PetscCall(SaveCells(flow, state, checkpoint));
  PetscCall(CheckpointPutArray(checkpoint, "speeds", 1, 3,
                               (const double[]){clock->validity.time, clock->validity.spread, clock->validity.travel}));
  return HistorySave(history, checkpoint);
}

static PetscErrorCode LoadCounts(TwophaseFlow *flow, Clock *clock, Restart *restart)
{
  double counts[5];
  PetscCall(RestartGetReal(restart, "time", &clock->time));
  PetscCall(RestartGetReal(restart, "rate", &flow->rate));
  PetscCall(RestartGetBlock(restart, "counts", &(Block){2, {1, 5}, {0, 0}, {flow->run->rank == 0, 5}}, counts));
  PetscCallMPI(MPI_Bcast(counts, 5, MPI_DOUBLE, 0, flow->run->comm));
  for (int k = 0; k < 5; k++)
    InputCheck(clock->time >= 0 && counts[k] >= 0 && counts[k] < (k ? 9e18 : (double)PETSC_MAX_INT),
               "%s: the checkpoint is damaged: its time or counts are out of range", RestartPath(restart));
  InputCheck(clock->time <= flow->problem.endTime, "%s: is %g, but the checkpoint %s is at time %g already",
             CaseWhere(flow->run->settings, "ts.max_time"), flow->problem.endTime, RestartPath(restart), clock->time);
  clock->steps = (PetscInt)counts[0];
  flow->evaluations = (int64_t)counts[1];
  clock->retries = (int64_t)counts[2];
  if (flow->run->rank == 0) {
    flow->steppedCells = (int64_t)counts[3];
    flow->troubledCells = (int64_t)counts[4];
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode LoadSpeeds(Clock *clock, Restart *restart)
{
  double *speeds;
  size_t rows;
  clock->validity.time = clock->time;
  if (!RestartHas(restart, "speeds")) return PETSC_SUCCESS;
  PetscCall(RestartGetArray(restart, "speeds", &rows, 3, &speeds));
  if (rows > 0) clock->validity = (Validity){speeds[0], speeds[1], speeds[2]};
  return PetscFree(speeds);
}

PetscErrorCode TwophaseLoadClock(TwophaseFlow *flow, Clock *clock, Restart *restart)
{
  char facts[FACTS][FACT_SIZE];
  Describe(flow, facts);
  for (int k = FACTS - 1; k >= 0; k--) PetscCall(RestartExpect(restart, factNames[k], facts[k]));
  PetscCall(LoadCounts(flow, clock, restart));
  return LoadSpeeds(clock, restart);
}

PetscErrorCode TwophaseLoad(const Stepper *stepper, History *history, Restart *restart)
{
  double *state;
  PetscCall(StepperState(stepper, &state));
  PetscCall(HistoryLoad(history, restart));
  return LoadCells(stepper->flow, state, restart);
}
