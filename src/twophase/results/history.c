#include "twophase/results/history.h"

#include "output/csv.h"

enum { PEAK_SIZE = sizeof(Peak) / sizeof(double), REDUCTION_SIZE = sizeof(Reduction) / sizeof(double) };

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
  char text[4][160];
  const char *header[8] = {"time"};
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
  memcpy(header + 1, history->fields.names, history->fields.count * sizeof *header);
  PetscCall(ProbesRead(flow->run->settings, flow->layout.dimension, &history->probeCount, &history->probes));
  PetscCall(PetscCalloc2(history->probeCount, &history->points, history->probeCount, &history->stencils));
  for (int k = 0; k < history->probeCount; k++) {
    const Probe *probe = &history->probes[k];
    for (int d = 0; d < flow->layout.dimension; d++)
      PetscCall(ProbeCheckWithin(flow->run->settings, probe, d, axes[d].lower, axes[d].upper, "the grid"));
    if (!probe->single) continue;
    snprintf(name, sizeof name, "history_%s.csv", probe->name);
    history->stencils[history->pointCount] = StencilAt(&flow->problem.grid, probe->from);
    PetscCall(SeriesCreate(flow->run->comm, name, history->fields.count + 1, header,
                           &history->points[history->pointCount++]));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode HistoryCreate(TwophaseFlow *flow, History *history)
{
  *history = (History){.flow = flow};
  FieldsName(&flow->problem, &history->fields);
  for (int side = 0; side < 6; side++) history->peaks[side / 2][side % 2].pressure = -INFINITY;
  PetscCall(CreateTotals(history));
  PetscCall(CreateProbes(history));
  const int size = REDUCTION_SIZE + history->pointCount * StencilSize(flow, &history->fields);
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
  PetscCall(PetscFree(history->all));
  return SeriesDestroy(&history->totals);
}

static double Total(const History *history, int which)
{
  double total = 0;
  for (int b = BINS - 1; b >= 0; b--) total += history->all->bins[which][b];
  return total;
}

double HistoryVolume(const History *history, int k)
{
  return Total(history, TOTAL_VOLUME1 + history->flow->problem.fluids.phase[k]);
}

/* The first bin holds a total that grows a thousandfold; each next one holds the rounding errors of all cells. */
static void ChooseBins(History *history)
{
  const PetscInt *cells = history->flow->layout.cells;
  const int spare = ilogb((double)cells[0] * (double)cells[1] * (double)cells[2]) + 3;
  for (int t = 0; t < TOTALS; t++) {
    const double size =
        fabs(Total(history, t)) + (t == TOTAL_ENERGY ? 0 : fabs(Total(history, t ^ 1))); /* of both phases */
    const int top = ilogb(1.3 * fmax(size, 1e-200)) + 12;
    for (int b = 0; b < BINS; b++) history->flow->binning.offset[t][b] = ldexp(1.5, top - b * (52 - spare));
  }
}

static double *Corners(const History *history, int point)
{
  return (double *)(history->all + 1) + point * StencilSize(history->flow, &history->fields);
}

PetscErrorCode HistoryReduce(History *history, const double state[])
{
  const TwophaseFlow *flow = history->flow;
  *history->all = flow->reduction;
  for (int side = 0; side < 6; side++)
    history->all->rate = fmax(history->all->rate, flow->inflows[side / 2][side % 2].rate);
  for (int k = 0; k < history->pointCount; k++)
    StencilGather(flow, &history->fields, &history->stencils[k], state, Corners(history, k));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, history->all, 1, history->message, history->merge, flow->run->comm));
  if (history->all->bad == 0) ChooseBins(history);
  return PETSC_SUCCESS;
}

PetscErrorCode HistoryReduceState(History *history, double time, const double state[])
{
  TwophaseFlow *flow = history->flow;
  for (int pass = 0; pass < 2; pass++) { /* the first finds the size of the bins */
    flow->reduction = ReductionEmpty();
    InflowsUpdate(flow, time);
    flow->scheme->reduce(flow, state);
    PetscCall(HistoryReduce(history, state));
  }
  return PETSC_SUCCESS;
}

static bool IsWall(const TwophaseFlow *flow, int d, int high)
{
  const Side *side = &flow->problem.sides[d][high];
  return !side->symmetry && (side->kind == SIDE_WALL || (side->kind == SIDE_INFLOW && side->inflow.covers));
}

static void RaisePeak(History *history, int d, int high, double time, const double state[])
{
  const TwophaseFlow *flow = history->flow;
  const double *inflow = flow->inflows[d][high].values;
  Peak *peak = &history->peaks[d][high];
  PetscInt from[3], to[3];
  PetscInt index = 0;
  FlowLayer(flow, d, high, from, to);
  FOR_BOX(cell, from, to)
  {
    if (inflow && !isnan(inflow[index++ * flow->layout.storage.fields])) continue;
    const double pressure = FlowPrimitive(flow, state, cell).p;
    if (pressure <= peak->pressure) continue;
    peak->pressure = pressure;
    peak->time = time;
    FlowCentre(flow, cell, peak->position);
    peak->position[d] = high ? flow->problem.grid.axis[d].upper : flow->problem.grid.axis[d].lower;
  }
}

PetscErrorCode HistoryRecord(History *history, double time, const double state[])
{
  const TwophaseFlow *flow = history->flow;
  const Fluids *fluids = &flow->problem.fluids;
  double row[MAX_FIELDS + 1] = {time};
  double *next = row + 1;
  for (int k = 0; k < fluids->count; k++) *next++ = Total(history, TOTAL_MASS1 + fluids->phase[k]);
  for (int k = 0; k < fluids->count; k++) *next++ = HistoryVolume(history, k);
  next[0] = Total(history, TOTAL_ENERGY);
  next[1] = -history->all->pressureMinNegated;
  next[2] = history->all->pressureMax;
  PetscCall(SeriesAppend(&history->totals, row));
  for (int k = 0; k < history->pointCount; k++) {
    StencilBlend(flow, &history->fields, &history->stencils[k], Corners(history, k), row + 1);
    PetscCall(SeriesAppend(&history->points[k], row));
  }
  for (int side = 0; side < 6; side++)
    if (IsWall(flow, side / 2, side % 2) && FlowTouches(flow, side / 2, side % 2))
      RaisePeak(history, side / 2, side % 2, time, state);
  return PETSC_SUCCESS;
}

/* Gives every rank the highest peak; of equal ones the earliest, then the first in z, y, x, as one rank would choose.
 */
static PetscErrorCode SharePeaks(History *history)
{
  Peak *peaks = history->peaks[0];
  bool beaten[6] = {false};
  for (int turn = 0; turn < PEAK_SIZE; turn++) {
    double own[6], best[6], *slots[6];
    const double sign = turn == 0 ? -1 : 1;
    for (int side = 0; side < 6; side++) {
      slots[side] = turn == 0   ? &peaks[side].pressure
                    : turn == 1 ? &peaks[side].time
                                : &peaks[side].position[PEAK_SIZE - 1 - turn];
      own[side] = beaten[side] ? INFINITY : sign * *slots[side];
    }
    PetscCallMPI(MPI_Allreduce(own, best, 6, MPI_DOUBLE, MPI_MIN, history->flow->run->comm));
    for (int side = 0; side < 6; side++) {
      beaten[side] = beaten[side] || own[side] != best[side];
      *slots[side] = sign * best[side];
    }
  }
  return PETSC_SUCCESS;
}

PetscErrorCode HistorySave(History *history, Checkpoint *checkpoint)
{
  PetscCall(SharePeaks(history));
  PetscCall(CheckpointPutArray(checkpoint, "wall_peaks", 6, PEAK_SIZE, (const double *)history->peaks));
  for (int k = 0; k < history->pointCount; k++) PetscCall(SeriesSave(&history->points[k], checkpoint));
  return SeriesSave(&history->totals, checkpoint);
}

PetscErrorCode HistoryLoad(History *history, Restart *restart)
{
  double *peaks;
  size_t rows;
  PetscCall(RestartGetArray(restart, "wall_peaks", &rows, PEAK_SIZE, &peaks));
  memcpy(history->peaks, peaks, PetscMin(rows, 6) * sizeof(Peak));
  PetscCall(PetscFree(peaks));
  for (int k = 0; k < history->pointCount; k++) PetscCall(SeriesLoad(&history->points[k], restart));
  return SeriesLoad(&history->totals, restart);
}

PetscErrorCode HistorySummarise(History *history)
{
  Summary *summary = &history->flow->run->summary;
  PetscCall(SharePeaks(history));
  for (int side = 0; side < 6; side++) {
    const Peak *peak = &history->peaks[side / 2][side % 2];
    const char *name = sideNames[side / 2][side % 2];
    if (!isfinite(peak->pressure)) continue;
    PetscCall(SummaryReal(summary, peak->pressure, "boundaries.*.peak_pressure", name));
    PetscCall(SummaryReal(summary, peak->time, "boundaries.*.peak_time", name));
    PetscCall(
        SummaryList(summary, history->flow->layout.dimension, 0, peak->position, "boundaries.*.peak_position", name));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode HistoryWrite(const History *history)
{
  Folder *folder = &history->flow->run->folder;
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
                   values + (first + i) * history->fields.count);
  }
  return PETSC_SUCCESS;
}

PetscErrorCode HistoryWriteProbes(const History *history, const double state[])
{
  for (int k = 0; k < history->probeCount; k++) {
    const Probe *probe = &history->probes[k];
    double *values;
    PetscCall(PetscMalloc1(probe->points * history->fields.count, &values));
    PetscErrorCode code = SampleProbe(history, probe, state, values);
    if (!code)
      code = CsvWriteProbe(&history->flow->run->folder, probe, history->flow->layout.dimension, history->fields.count,
                           history->fields.names, values);
    PetscCall(PetscFree(values));
    PetscCall(code);
  }
  return PETSC_SUCCESS;
}
