#include "twophase/time/checkpoint.h"

#include "base/text.h"

enum { FACTS = 3, FACT_SIZE = 512 };
static const char *const factNames[FACTS] = {"scheme", "grid", "fluids"};

static void Append(char text[FACT_SIZE], const char *label, double value)
{
  char number[NUMBER_SIZE];
  snprintf(text + strlen(text), FACT_SIZE - strlen(text), "%s%s", label, TextNumber(value, number));
}

/* What the stored numbers mean, in words that a refusal can show. Their form is part of the file format. */
static void Describe(const TwophaseFlow *flow, char facts[FACTS][FACT_SIZE])
{
  static const char *const schemes[] = {"hybrid", "rkdg", "central"};
  static const char *const geometries[] = {"cartesian", "axisymmetric", "spherical"};
  const TwophaseProblem *problem = &flow->problem;
  const Fluids *fluids = &problem->fluids;
  snprintf(facts[0], FACT_SIZE, "%s with %d values per cell", schemes[problem->scheme], flow->layout.storage.fields);
  snprintf(facts[1], FACT_SIZE, "%s", geometries[problem->grid.geometry]);
  for (int d = 0; d < problem->grid.dimension; d++) {
    const Axis *axis = &problem->grid.axis[d];
    Append(facts[1], ", ", (double)axis->cells);
    Append(facts[1], " cells from ", axis->lower);
    Append(facts[1], " to ", axis->upper);
    if (axis->rate == 0) continue;
    Append(facts[1], " fine from ", axis->from);
    Append(facts[1], " to ", axis->to);
    Append(facts[1], " with growth ", CaseReal(flow->run->settings, "grid.stretch.growth"));
  }
  facts[2][0] = 0;
  for (int k = 0; k < fluids->count; k++) {
    snprintf(facts[2] + strlen(facts[2]), FACT_SIZE - strlen(facts[2]), "%s%s", k ? " and " : "",
             fluids->names[fluids->phase[k]]);
    Append(facts[2], " with gamma ", fluids->mix.gamma[k]);
    Append(facts[2], ", pinf ", fluids->mix.pinf[k]);
  }
}

/* [z][y][x][value], without the axes that the grid lacks. */
static Block StateBlock(const Layout *layout)
{
  Block block = {.rank = layout->dimension + 1};
  for (int d = 0; d < layout->dimension; d++) {
    const int axis = layout->dimension - 1 - d;
    block.shape[axis] = layout->cells[d];
    block.start[axis] = layout->first[d];
    block.count[axis] = layout->count[d];
  }
  block.shape[layout->dimension] = block.count[layout->dimension] = layout->storage.fields;
  return block;
}

PetscErrorCode TwophaseSave(const Stepper *stepper, History *history, const Clock *clock, Checkpoint *checkpoint)
{
  const TwophaseFlow *flow = stepper->flow;
  const Block block = StateBlock(&flow->layout);
  char facts[FACTS][FACT_SIZE];
  double *state, *values;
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
  PetscCall(CheckpointPutBlock(checkpoint, "state", &block, &values));
  FOR_OWNED(cell, &flow->layout)
  {
    LayoutGet(&flow->layout, state, cell, values);
    for (int f = 0; f < flow->layout.storage.fields; f++) *values++ += 0; /* the sign of a zero means nothing */
  }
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

PetscErrorCode TwophaseLoad(const Stepper *stepper, History *history, Clock *clock, Restart *restart)
{
  const Layout *layout = &stepper->flow->layout;
  const Block block = StateBlock(layout);
  char facts[FACTS][FACT_SIZE];
  double *state, *values;
  PetscCall(StepperState(stepper, &state));
  Describe(stepper->flow, facts);
  for (int k = FACTS - 1; k >= 0; k--) PetscCall(RestartExpect(restart, factNames[k], facts[k]));
  PetscCall(LoadCounts(stepper->flow, clock, restart));
  PetscCall(HistoryLoad(history, restart));
  PetscCall(PetscMalloc1(layout->size, &values));
  const PetscErrorCode code = RestartGetBlock(restart, "state", &block, values);
  const double *next = values;
  if (!code) FOR_OWNED(cell, layout)
    {
      LayoutSet(layout, state, cell, next);
      next += layout->storage.fields;
    }
  PetscCall(PetscFree(values));
  return code;
}
