#include "twophase/results/history.h"

#include "output/csv.h"

enum { PEAK_SIZE = sizeof(Peak) / sizeof(double), SURVEY_SIZE = sizeof(Survey) / sizeof(double) };

static void Merge(void *in, void *inOut, int *count, MPI_Datatype *type) /* NOLINT: MPI fixes the signature */
{
  const double *other = in;
  double *own = inOut;
  int bytes;
  MPI_Type_size(*type, &bytes);
  const int size = bytes / (int)sizeof(double);
  for (int i = 0; i < *count * size; i++)
    own[i] = i % size < SURVEY_MAXIMA ? fmax(own[i], other[i]) : own[i] + other[i];
}

static PetscErrorCode CreateHistory(Watch *watch)
{
  const Fluids *fluids = &watch->flow->problem.fluids;
  char text[4][160];
  const char *header[8] = {"time"};
  int count = 1;
  for (int i = 0; i < 2 * fluids->count; i++) {
    snprintf(text[i], sizeof text[i], "%s_%s", i < fluids->count ? "mass" : "volume", fluids->names[i % fluids->count]);
    header[count++] = text[i];
  }
  header[count++] = "energy", header[count++] = "pressure_min", header[count++] = "pressure_max";
  return SeriesCreate(watch->flow->run->comm, "history.csv", count, header, &watch->history);
}

static PetscErrorCode CreateProbes(Watch *watch)
{
  const Flow *flow = watch->flow;
  const Axis *axes = flow->problem.grid.axis;
  const char *header[MAX_FIELDS + 1] = {"time"};
  char name[256];
  memcpy(header + 1, watch->fields.names, watch->fields.count * sizeof *header);
  PetscCall(ProbesRead(flow->run->settings, flow->layout.dimension, &watch->probeCount, &watch->probes));
  PetscCall(PetscCalloc2(watch->probeCount, &watch->pointHistories, watch->probeCount, &watch->stencils));
  for (int k = 0; k < watch->probeCount; k++) {
    const Probe *probe = &watch->probes[k];
    for (int d = 0; d < flow->layout.dimension; d++)
      PetscCall(ProbeCheckWithin(flow->run->settings, probe, d, axes[d].lower, axes[d].upper, "the grid"));
    if (!probe->single) continue;
    snprintf(name, sizeof name, "history_%s.csv", probe->name);
    watch->stencils[watch->pointCount] = StencilAt(&flow->problem.grid, probe->from);
    PetscCall(SeriesCreate(flow->run->comm, name, watch->fields.count + 1, header,
                           &watch->pointHistories[watch->pointCount++]));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode WatchCreate(Flow *flow, Watch *watch)
{
  *watch = (Watch){.flow = flow};
  FieldsName(&flow->problem, &watch->fields);
  for (int side = 0; side < 6; side++) watch->peaks[side / 2][side % 2].pressure = -INFINITY;
  PetscCall(CreateHistory(watch));
  PetscCall(CreateProbes(watch));
  const int size = SURVEY_SIZE + watch->pointCount * StencilSize(flow, &watch->fields);
  PetscCall(PetscMalloc(size * sizeof(double), &watch->all));
  PetscCallMPI(MPI_Type_contiguous(size, MPI_DOUBLE, &watch->message));
  PetscCallMPI(MPI_Type_commit(&watch->message));
  PetscCallMPI(MPI_Op_create(Merge, 1, &watch->merge));
  return PETSC_SUCCESS;
}

PetscErrorCode WatchDestroy(Watch *watch)
{
  if (watch->all) {
    PetscCallMPI(MPI_Type_free(&watch->message));
    PetscCallMPI(MPI_Op_free(&watch->merge));
  }
  for (int k = 0; k < watch->pointCount; k++) PetscCall(SeriesDestroy(&watch->pointHistories[k]));
  PetscCall(PetscFree2(watch->pointHistories, watch->stencils));
  PetscCall(PetscFree(watch->probes) || PetscFree(watch->all));
  return SeriesDestroy(&watch->history);
}

static double Total(const Watch *watch, int which)
{
  double total = 0;
  for (int b = BINS - 1; b >= 0; b--) total += watch->all->bins[which][b];
  return total;
}

double WatchVolume(const Watch *watch, int k)
{
  return Total(watch, TOTAL_VOLUME1 + watch->flow->problem.fluids.phase[k]);
}

/* The first bin holds a total that grows a thousandfold; each next one holds the rounding errors of all cells. */
static void ChooseBins(Watch *watch)
{
  const PetscInt *cells = watch->flow->layout.cells;
  const int spare = ilogb((double)cells[0] * (double)cells[1] * (double)cells[2]) + 3;
  for (int t = 0; t < TOTALS; t++) {
    const double size =
        fabs(Total(watch, t)) + (t == TOTAL_ENERGY ? 0 : fabs(Total(watch, t ^ 1))); /* of both phases */
    const int top = ilogb(1.3 * fmax(size, 1e-200)) + 12;
    for (int b = 0; b < BINS; b++) watch->flow->binning.offset[t][b] = ldexp(1.5, top - b * (52 - spare));
  }
}

static double *Corners(const Watch *watch, int point)
{
  return (double *)(watch->all + 1) + point * StencilSize(watch->flow, &watch->fields);
}

PetscErrorCode WatchReduce(Watch *watch, const double state[])
{
  const Flow *flow = watch->flow;
  *watch->all = flow->survey;
  for (int side = 0; side < 6; side++)
    watch->all->rate = fmax(watch->all->rate, flow->inflows[side / 2][side % 2].rate);
  for (int k = 0; k < watch->pointCount; k++)
    StencilGather(flow, &watch->fields, &watch->stencils[k], state, Corners(watch, k));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, watch->all, 1, watch->message, watch->merge, flow->run->comm));
  if (watch->all->bad == 0) ChooseBins(watch);
  return PETSC_SUCCESS;
}

PetscErrorCode WatchSurvey(Watch *watch, double time, const double state[])
{
  Flow *flow = watch->flow;
  for (int pass = 0; pass < 2; pass++) { /* the first finds the size of the bins */
    flow->survey = SurveyEmpty();
    InflowsUpdate(flow, time);
    flow->scheme->survey(flow, state);
    PetscCall(WatchReduce(watch, state));
  }
  return PETSC_SUCCESS;
}

static bool IsWall(const Flow *flow, int d, int high)
{
  const Side *side = &flow->problem.sides[d][high];
  return !side->symmetry && (side->kind == SIDE_WALL || (side->kind == SIDE_INFLOW && side->inflow.covers));
}

static void RaisePeak(Watch *watch, int d, int high, double time, const double state[])
{
  const Flow *flow = watch->flow;
  const double *inflow = flow->inflows[d][high].values;
  Peak *peak = &watch->peaks[d][high];
  PetscInt from[3], to[3], index = 0;
  FlowLayer(flow, d, high, from, to);
  FOR_BOX(cell, from, to)
  {
    if (inflow && !isnan(inflow[index++ * flow->layout.storage.fields])) continue;
    const double pressure = FlowPrimitive(flow, state, cell).p;
    if (pressure <= peak->pressure) continue;
    peak->pressure = pressure, peak->time = time;
    FlowCentre(flow, cell, peak->position);
    peak->position[d] = high ? flow->problem.grid.axis[d].upper : flow->problem.grid.axis[d].lower;
  }
}

PetscErrorCode WatchRecord(Watch *watch, double time, const double state[])
{
  const Flow *flow = watch->flow;
  const Fluids *fluids = &flow->problem.fluids;
  double row[MAX_FIELDS + 1] = {time}, *next = row + 1;
  for (int k = 0; k < fluids->count; k++) *next++ = Total(watch, TOTAL_MASS1 + fluids->phase[k]);
  for (int k = 0; k < fluids->count; k++) *next++ = WatchVolume(watch, k);
  next[0] = Total(watch, TOTAL_ENERGY), next[1] = -watch->all->pressureMinNegated, next[2] = watch->all->pressureMax;
  PetscCall(SeriesAppend(&watch->history, row));
  for (int k = 0; k < watch->pointCount; k++) {
    StencilBlend(flow, &watch->fields, &watch->stencils[k], Corners(watch, k), row + 1);
    PetscCall(SeriesAppend(&watch->pointHistories[k], row));
  }
  for (int side = 0; side < 6; side++)
    if (IsWall(flow, side / 2, side % 2) && FlowTouches(flow, side / 2, side % 2))
      RaisePeak(watch, side / 2, side % 2, time, state);
  return PETSC_SUCCESS;
}

/* Gives every rank the highest peak; of equal ones the earliest, then the first in z, y, x, as one rank would choose.
 */
static PetscErrorCode SharePeaks(Watch *watch)
{
  Peak *peaks = watch->peaks[0];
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
    PetscCallMPI(MPI_Allreduce(own, best, 6, MPI_DOUBLE, MPI_MIN, watch->flow->run->comm));
    for (int side = 0; side < 6; side++)
      beaten[side] = beaten[side] || own[side] != best[side], *slots[side] = sign * best[side];
  }
  return PETSC_SUCCESS;
}

PetscErrorCode WatchSave(Watch *watch, Checkpoint *checkpoint)
{
  PetscCall(SharePeaks(watch));
  PetscCall(CheckpointPutArray(checkpoint, "wall_peaks", 6, PEAK_SIZE, (const double *)watch->peaks));
  for (int k = 0; k < watch->pointCount; k++) PetscCall(SeriesSave(&watch->pointHistories[k], checkpoint));
  return SeriesSave(&watch->history, checkpoint);
}

PetscErrorCode WatchLoad(Watch *watch, Restart *restart)
{
  double *peaks;
  size_t rows;
  PetscCall(RestartGetArray(restart, "wall_peaks", &rows, PEAK_SIZE, &peaks));
  memcpy(watch->peaks, peaks, PetscMin(rows, 6) * sizeof(Peak));
  PetscCall(PetscFree(peaks));
  for (int k = 0; k < watch->pointCount; k++) PetscCall(SeriesLoad(&watch->pointHistories[k], restart));
  return SeriesLoad(&watch->history, restart);
}

PetscErrorCode WatchSummarise(Watch *watch)
{
  Summary *summary = &watch->flow->run->summary;
  PetscCall(SharePeaks(watch));
  for (int side = 0; side < 6; side++) {
    const Peak *peak = &watch->peaks[side / 2][side % 2];
    const char *name = sideNames[side / 2][side % 2];
    if (!isfinite(peak->pressure)) continue;
    PetscCall(SummaryReal(summary, peak->pressure, "boundaries.*.peak_pressure", name));
    PetscCall(SummaryReal(summary, peak->time, "boundaries.*.peak_time", name));
    PetscCall(
        SummaryList(summary, watch->flow->layout.dimension, 0, peak->position, "boundaries.*.peak_position", name));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode WatchWriteHistories(const Watch *watch)
{
  Folder *folder = &watch->flow->run->folder;
  for (int k = 0; k < watch->pointCount; k++) PetscCall(SeriesWrite(&watch->pointHistories[k], folder));
  return SeriesWrite(&watch->history, folder);
}

static PetscErrorCode SampleProbe(const Watch *watch, const Probe *probe, const double state[], double values[])
{
  enum { BATCH = 128 };
  const Flow *flow = watch->flow;
  const int size = StencilSize(flow, &watch->fields);
  double corners[BATCH * 8 * MAX_FIELDS], position[3];
  Stencil stencils[BATCH];
  for (PetscInt first = 0; first < probe->points; first += BATCH) {
    const int count = (int)PetscMin(BATCH, probe->points - first);
    for (int i = 0; i < count; i++) {
      ProbePoint(probe, first + i, position);
      stencils[i] = StencilAt(&flow->problem.grid, position);
      StencilGather(flow, &watch->fields, &stencils[i], state, corners + i * size);
    }
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, corners, count * size, MPI_DOUBLE, MPI_SUM, flow->run->comm));
    for (int i = 0; i < count; i++)
      StencilBlend(flow, &watch->fields, &stencils[i], corners + i * size, values + (first + i) * watch->fields.count);
  }
  return PETSC_SUCCESS;
}

PetscErrorCode WatchWriteProbes(const Watch *watch, const double state[])
{
  for (int k = 0; k < watch->probeCount; k++) {
    const Probe *probe = &watch->probes[k];
    double *values;
    PetscCall(PetscMalloc1(probe->points * watch->fields.count, &values));
    PetscErrorCode code = SampleProbe(watch, probe, state, values);
    if (!code)
      code = CsvWriteProbe(&watch->flow->run->folder, probe, watch->flow->layout.dimension, watch->fields.count,
                           watch->fields.names, values);
    PetscCall(PetscFree(values));
    PetscCall(code);
  }
  return PETSC_SUCCESS;
}
