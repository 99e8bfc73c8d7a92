#include "twophase/results/history.h"

#include "output/csv.h"
#include "twophase/scheme/boundary.h"

enum { REDUCTION_SIZE = sizeof(Reduction) / sizeof(double) };

static void Merge(void *in, void *inOut, int *count, MPI_Datatype *type) /* NOLINT: MPI fixes the signature */
{
  const double *other = in;
  double *own = inOut;
  int bytes;
  MPI_Type_size(*type, &bytes);
  const int size = bytes / (int)sizeof(double);
  for (int i = 0; i < *count * size; i++)
    own[i] = i % size < REDUCTION_MAXIMA ? fmax(own[i], other[i]) : own[i] + other[i];
}

static PetscErrorCode CreateTotals(History *history)
{
  const Fluids *fluids = &history->flow->problem.fluids;
  char text[2 * MAX_PHASES][160];
  const char *header[2 * MAX_PHASES + 4] = {"time"};
  int count = 1;
  for (int i = 0; i < 2 * fluids->count; i++) {
    snprintf(text[i], sizeof text[i], "%s_%s", i < fluids->count ? "mass" : "volume", fluids->names[i % fluids->count]);
    header[count++] = text[i];
  }
  header[count++] = "energy";
  header[count++] = "pressure_min";
  header[count++] = "pressure_max";
  return SeriesCreate(history->flow->run->comm, "history.csv", count, header, &history->totals);
}

static PetscErrorCode CreateProbes(History *history)
{
  const TwophaseFlow *flow = history->flow;
  const Axis *axes = flow->problem.grid.axis;
  const char *header[MAX_FIELDS + 1] = {"time"};
  char name[256];
  memcpy(header + 1, history->fields.names, history->fields.local * sizeof *header);
  PetscCall(ProbesRead(flow->run->settings, flow->layout.dimension, &history->probeCount, &history->probes));
  PetscCall(PetscCalloc2(history->probeCount, &history->points, history->probeCount, &history->stencils));
  for (int k = 0; k < history->probeCount; k++) {
    const Probe *probe = &history->probes[k];
    for (int d = 0; d < flow->layout.dimension; d++)
      PetscCall(ProbeCheckWithin(flow->run->settings, probe, d, axes[d].lower, axes[d].upper, "the grid"));
    snprintf(name, sizeof name, "history_%s.csv", probe->name);
    if (!probe->single) {
      RunOmitFile(flow->run, "%s", name);
      continue;
    }
    history->stencils[history->pointCount] = StencilAt(&flow->problem.grid, probe->from);
    PetscCall(SeriesCreate(flow->run->comm, name, history->fields.local + 1, header,
                           &history->points[history->pointCount++]));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode HistoryCreate(TwophaseFlow *flow, History *history)
{
  *history = (History){.flow = flow};
  PetscCall(FieldsName(flow->run->settings, &flow->problem, &history->fields));
  PetscCall(LoadsCreate(flow, &history->loads));
  PetscCall(CreateTotals(history));
  PetscCall(CreateProbes(history));
  const int size =
      REDUCTION_SIZE + history->pointCount * StencilSize(flow, &history->fields) + LoadsSumCount(&history->loads);
  PetscCall(PetscMalloc(size * sizeof(double), &history->all));
  PetscCallMPI(MPI_Type_contiguous(size, MPI_DOUBLE, &history->message));
  PetscCallMPI(MPI_Type_commit(&history->message));
  PetscCallMPI(MPI_Op_create(Merge, 1, &history->merge));
  return PETSC_SUCCESS;
}

PetscErrorCode HistoryDestroy(History *history)
{
  if (history->all) {
    PetscCallMPI(MPI_Type_free(&history->message));
    PetscCallMPI(MPI_Op_free(&history->merge));
  }
  for (int k = 0; k < history->pointCount; k++) PetscCall(SeriesDestroy(&history->points[k]));
  PetscCall(PetscFree2(history->points, history->stencils));
  PetscCall(PetscFree(history->probes));
  PetscCall(LoadsDestroy(&history->loads));
  PetscCall(PetscFree(history->all));
  return SeriesDestroy(&history->totals);
}

static double Total(const History *history, int which)
{
  return BinsSum(history->all->bins[which]);
}

double HistoryVolume(const History *history, int k)
{
  return Total(history, TOTAL_VOLUME + history->flow->problem.fluids.phase[k]);
}

/* A phase may take over the mass and the volume of all. */
static void ChooseBins(History *history)
{
  const PetscInt *count = history->flow->layout.cells;
  const double cells = (double)count[0] * (double)count[1] * (double)count[2];
  Binning *binning = &history->flow->binning;
  BinsChoose(fabs(Total(history, TOTAL_ENERGY)), cells, binning->offset[TOTAL_ENERGY]);
  for (int first = TOTAL_MASS; first < TOTALS; first += MAX_PHASES) {
    double size = 0;
    for (int k = 0; k < MAX_PHASES; k++) size += fabs(Total(history, first + k));
    BinsChoose(size, cells, binning->offset[first]);
    for (int k = 1; k < MAX_PHASES; k++)
      memcpy(binning->offset[first + k], binning->offset[first], sizeof *binning->offset);
  }
  LoadsChooseBins(&history->loads, fmax(history->all->pressureMax, history->all->pressureMinNegated));
}

static double *Corners(const History *history, int point)
{
  return (double *)(history->all + 1) + point * StencilSize(history->flow, &history->fields);
}

static double *LoadSums(const History *history)
{
  return Corners(history, history->pointCount);
}

PetscErrorCode HistoryReduce(History *history, const double state[])
{
  const TwophaseFlow *flow = history->flow;
  *history->all = flow->reduction;
  for (int side = 0; side < 6; side++)
    history->all->rate = fmax(history->all->rate, flow->given[side / 2][side % 2].rate);
  for (int k = 0; k < history->pointCount; k++)
    StencilGather(flow, &history->fields, &history->stencils[k], state, Corners(history, k));
  LoadsGather(&history->loads, state, LoadSums(history));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, history->all, 1, history->message, history->merge, flow->run->comm));
  if (history->all->bad != 0) return PETSC_SUCCESS;
  history->flow->pressureRange = history->all->pressureMax + history->all->pressureMinNegated;
  ChooseBins(history);
  return PETSC_SUCCESS;
}

PetscErrorCode HistoryReduceState(History *history, double time, const double state[])
{
  TwophaseFlow *flow = history->flow;
  for (int pass = 0; pass < 2; pass++) { /* the first finds the size of the bins */
    flow->reduction = ReductionEmpty();
    BoundariesUpdate(flow, time);
    flow->scheme->reduce(flow, state);
    PetscCall(HistoryReduce(history, state));
  }
  LoadsResume(&history->loads, time, LoadSums(history));
  return PETSC_SUCCESS;
}

/* The state leaves out the fluids' reference energies. */
static double WholeEnergy(const History *history)
{
  const Mixture *mix = &history->flow->problem.fluids.mix;
  double energy = Total(history, TOTAL_ENERGY);
  for (int k = 0; k < mix->phases; k++) energy += mix->fluid[k].referenceEnergy * Total(history, TOTAL_MASS + k);
  return energy;
}

PetscErrorCode HistoryRecord(History *history, double time)
{
  const TwophaseFlow *flow = history->flow;
  const Fluids *fluids = &flow->problem.fluids;
  double row[MAX_FIELDS + 1] = {time};
  double *next = row + 1;
  for (int k = 0; k < fluids->count; k++) *next++ = Total(history, TOTAL_MASS + fluids->phase[k]);
  for (int k = 0; k < fluids->count; k++) *next++ = HistoryVolume(history, k);
  next[0] = WholeEnergy(history);
  next[1] = -history->all->pressureMinNegated;
  next[2] = history->all->pressureMax;
  PetscCall(SeriesAppend(&history->totals, row));
  for (int k = 0; k < history->pointCount; k++) {
    StencilBlend(flow, &history->fields, &history->stencils[k], Corners(history, k), row + 1);
    PetscCall(SeriesAppend(&history->points[k], row));
  }
  return LoadsRecord(&history->loads, time, LoadSums(history));
}

PetscErrorCode HistorySave(History *history, Checkpoint *checkpoint)
{
  PetscCall(LoadsSave(&history->loads, checkpoint));
  for (int k = 0; k < history->pointCount; k++) PetscCall(SeriesSave(&history->points[k], checkpoint));
  return SeriesSave(&history->totals, checkpoint);
}

PetscErrorCode HistoryLoad(History *history, Restart *restart)
{
  PetscCall(LoadsLoad(&history->loads, restart));
  for (int k = 0; k < history->pointCount; k++) PetscCall(SeriesLoad(&history->points[k], restart));
  return SeriesLoad(&history->totals, restart);
}

/* The least and the greatest value in a column of the totals, each with its first time. */
typedef struct {
  double value[2], time[2];
} Extremes;

static PetscErrorCode FindExtremes(const History *history, int column, Extremes *extremes)
{
  const Series *totals = &history->totals;
  *extremes = (Extremes){{NAN, NAN}, {NAN, NAN}};
  for (size_t r = 0; r < totals->rows && totals->keeps; r++) {
    const double *row = totals->values + r * totals->columns;
    for (int high = 0; high < 2; high++) {
      if (high ? row[column] <= extremes->value[high] : row[column] >= extremes->value[high]) continue;
      extremes->value[high] = row[column];
      extremes->time[high] = row[0];
    }
  }
  PetscCallMPI(MPI_Bcast(extremes, 4, MPI_DOUBLE, 0, history->flow->run->comm));
  return PETSC_SUCCESS;
}

int HistoryAmbient(const History *history)
{
  int largest = 0;
  for (int k = 1; k < history->flow->problem.fluids.count; k++)
    if (HistoryVolume(history, k) > HistoryVolume(history, largest)) largest = k;
  return largest;
}

/* An extreme at the start or the end is no turning point, and no main figure. */
static PetscErrorCode SummariseVolume(const History *history, int k)
{
  static const char *const keys[2][2] = {{"fluids.*.least_volume", "fluids.*.least_volume_time"},
                                         {"fluids.*.greatest_volume", "fluids.*.greatest_volume_time"}};
  static const char *const units[] = {"m", "m^2", "m^3"};
  const TwophaseProblem *problem = &history->flow->problem;
  const char *name = problem->fluids.names[k];
  Summary *summary = &history->flow->run->summary;
  Extremes volume;
  PetscCall(FindExtremes(history, 1 + problem->fluids.count + k, &volume));
  for (int high = 0; high < 2; high++) {
    const double prominence = 0.05;
    const bool turns = volume.time[high] > 0 && volume.time[high] < history->loads.time &&
                       volume.value[1] - volume.value[0] > prominence * volume.value[1];
    SummaryUnit(summary, keys[high][0], units[problem->grid.dimension - 1 + (int)problem->grid.geometry]);
    PetscCall(SummaryReal(summary, volume.value[high], keys[high][0], name));
    PetscCall(SummaryReal(summary, volume.time[high], keys[high][1], name));
    for (int key = 0; key < 2 && !turns; key++) SummaryRole(summary, RESULT_DETAIL, keys[high][key], name);
  }
  return PETSC_SUCCESS;
}

PetscErrorCode HistorySummarise(History *history)
{
  Summary *summary = &history->flow->run->summary;
  Extremes lowest, highest;
  PetscCall(FindExtremes(history, history->totals.columns - 2, &lowest));
  PetscCall(FindExtremes(history, history->totals.columns - 1, &highest));
  PetscCall(SummaryReal(summary, highest.value[1], "pressure_max"));
  PetscCall(SummaryReal(summary, lowest.value[0], "pressure_min"));
  for (int k = 0; k < history->flow->problem.fluids.count; k++)
    if (k != HistoryAmbient(history)) PetscCall(SummariseVolume(history, k));
  return LoadsSummarise(&history->loads);
}

PetscErrorCode HistoryWrite(const History *history)
{
  Folder *folder = &history->flow->run->folder;
  PetscCall(LoadsWrite(&history->loads));
  for (int k = 0; k < history->pointCount; k++) PetscCall(SeriesWrite(&history->points[k], folder));
  return SeriesWrite(&history->totals, folder);
}

static PetscErrorCode SampleProbe(const History *history, const Probe *probe, const double state[], double values[])
{
  enum { BATCH = 128 };
  const TwophaseFlow *flow = history->flow;
  const int size = StencilSize(flow, &history->fields);
  double corners[BATCH * 8 * MAX_FIELDS], position[3];
  Stencil stencils[BATCH];
  for (PetscInt first = 0; first < probe->points; first += BATCH) {
    const int count = (int)PetscMin(BATCH, probe->points - first);
    for (int i = 0; i < count; i++) {
      ProbePoint(probe, first + i, position);
      stencils[i] = StencilAt(&flow->problem.grid, position);
      StencilGather(flow, &history->fields, &stencils[i], state, corners + i * size);
    }
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, corners, count * size, MPI_DOUBLE, MPI_SUM, flow->run->comm));
    for (int i = 0; i < count; i++)
      StencilBlend(flow, &history->fields, &stencils[i], corners + i * size,
                   values + (first + i) * history->fields.local);
  }
  return PETSC_SUCCESS;
}

PetscErrorCode HistoryWriteProbes(const History *history, const double state[])
{
  for (int k = 0; k < history->probeCount; k++) {
    const Probe *probe = &history->probes[k];
    double *values;
    PetscCall(PetscMalloc1(probe->points * history->fields.local, &values));
    PetscErrorCode code = SampleProbe(history, probe, state, values);
    if (!code)
      code = CsvWriteProbe(&history->flow->run->folder, probe, history->flow->layout.dimension, history->fields.local,
                           history->fields.names, values);
    PetscCall(PetscFree(values));
    PetscCall(code);
  }
  return PETSC_SUCCESS;
}
