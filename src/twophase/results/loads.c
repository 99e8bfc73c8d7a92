#include "twophase/results/loads.h"

#include "base/memory.h"
#include "twophase/model/flux.h"
#include "twophase/scheme/boundary.h"
#include "twophase/scheme/cuts.h"

enum { PEAK_SIZE = sizeof(Peak) / sizeof(double), SIDES = 6, SAVED_SIZE = PEAK_SIZE + 3, NAME_SIZE = 192 };
/* The fields of a cell of two fluids in the hybrid scheme, after their masses. */
enum { PLAIN_ENERGY = 2, PLAIN_FRACTION, PLAIN_MOMENTUM };

/* A cell's piece of a wall or a body. */
typedef struct Patch {
  ptrdiff_t offset, inner; /* of the cell; on a wall also of the next one inwards */
  int load;
  PetscInt cell[3];
  double area[3];        /* times the normal out of the fluid */
  double friction;       /* its area over its distance from the cell's fluid, if that sticks to it */
  double head;           /* on a wall: the pressure at rest there above the cell's, per density */
  const GivenFace *face; /* on a wall, or NULL */
} Patch;

static PetscErrorCode AddLoad(Loads *loads, const char *name, int side)
{
  static const char *const columns[2][3] = {{"force_x", "force_y", "force_z"}, {"impulse_x", "impulse_y", "impulse_z"}};
  const int dimension = loads->flow->layout.dimension;
  const char *header[1 + 2 * 3] = {"time"};
  char file[NAME_SIZE];
  Load *load = &loads->list[loads->count++];
  *load = (Load){name, side, {.pressure = -INFINITY}};
  for (int i = 0; i < 2 * dimension; i++) header[1 + i] = columns[i / dimension][i % dimension];
  snprintf(file, sizeof file, "force_%s.csv", name);
  return SeriesCreate(loads->flow->run->comm, file, 1 + 2 * dimension, header, &load->series);
}

PetscErrorCode LoadsCreate(TwophaseFlow *flow, Loads *loads)
{
  const TwophaseProblem *problem = &flow->problem;
  *loads = (Loads){flow};
  PetscCall(PetscCalloc1(SIDES + problem->bodies.count, &loads->list));
  for (int side = 0; side < 2 * flow->layout.dimension; side++) {
    const char *name = sideNames[side / 2][side % 2];
    if (SideHasWall(&problem->sides[side / 2][side % 2])) PetscCall(AddLoad(loads, name, side));
    else RunOmitFile(flow->run, "force_%s.csv", name);
  }
  for (int b = 0; b < problem->bodies.count; b++) PetscCall(AddLoad(loads, problem->bodies.list[b].name, -1));
  return PETSC_SUCCESS;
}

PetscErrorCode LoadsDestroy(Loads *loads)
{
  for (int k = 0; k < loads->count; k++) PetscCall(SeriesDestroy(&loads->list[k].series));
  PetscCall(PetscFree(loads->patches));
  return PetscFree(loads->list);
}

/* ---- Patches ---- */

static PetscErrorCode AddPatch(Loads *loads, int load, const PetscInt cell[3], Patch **patch)
{
  PetscCall(MemoryGrow(&loads->patches, &loads->patchCapacity, loads->patchCount + 1, sizeof(Patch)));
  *patch = &loads->patches[loads->patchCount++];
  **patch = (Patch){LayoutOffset(&loads->flow->layout, cell), 0, load, {cell[0], cell[1], cell[2]}};
  return PETSC_SUCCESS;
}

static PetscErrorCode FindWallPatches(Loads *loads, int load)
{
  const TwophaseFlow *flow = loads->flow;
  const Layout *layout = &flow->layout;
  const Grid *grid = &flow->problem.grid;
  const int side = loads->list[load].side;
  const int d = side / 2;
  const int high = side % 2;
  const PetscInt last = high ? layout->cells[d] - 1 : 0;
  const double outwards = high ? 1 : -1;
  PetscInt from[3], to[3];
  if (!FlowTouches(flow, d, high)) return PETSC_SUCCESS;
  FlowLayer(flow, d, high, from, to);
  FOR_BOX(cell, from, to)
  {
    const double open = flow->problem.bodies.count
                            ? LayoutCell(layout, &flow->arrays[ARRAY_CUTS], cell)[(CUT_OPEN + side) * layout->width]
                            : 1;
    const double area =
        open * FlowVolume(flow, cell) / GridMeasure(grid, d, last) * GridFaceMeasure(grid, d, last + high);
    Patch *patch;
    if (open == 0) continue;
    PetscCall(AddPatch(loads, load, cell, &patch));
    const PetscInt before = layout->count[d] > 1 ? cell[d] + (high ? -1 : 1) : cell[d];
    patch->inner = patch->offset - layout->offset[d][cell[d]] + layout->offset[d][before];
    patch->area[d] = outwards * area;
    patch->head = outwards * flow->problem.gravity[d] * GridWidth(grid, d, last) / 2;
    patch->face = BoundaryFace(flow, d, high, cell);
    if (flow->problem.sides[d][high].noSlip) patch->friction = 2 * area / GridWidth(grid, d, last);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode FindBodyPatches(Loads *loads)
{
  const TwophaseFlow *flow = loads->flow;
  const Layout *layout = &flow->layout;
  FOR_OWNED(cell, layout)
  {
    const double *cut = LayoutCell(layout, &flow->arrays[ARRAY_CUTS], cell);
    const int body = (int)cut[CUT_BODY * layout->width];
    Patch *patch;
    if (body < 0 || cut[CUT_VOLUME * layout->width] == 0) continue;
    const double volume = FlowVolume(flow, cell);
    PetscCall(AddPatch(loads, loads->count - flow->problem.bodies.count + body, cell, &patch));
    CutsWall(flow, cell, patch->area);
    for (int d = 0; d < 3; d++) patch->area[d] *= volume;
    patch->friction = volume * cut[CUT_FRICTION * layout->width];
  }
  return PETSC_SUCCESS;
}

PetscErrorCode LoadsFindPatches(Loads *loads)
{
  loads->patchCount = 0;
  for (int k = 0; k < loads->count && loads->list[k].side >= 0; k++) PetscCall(FindWallPatches(loads, k));
  return loads->flow->problem.bodies.count ? FindBodyPatches(loads) : PETSC_SUCCESS;
}

/* ---- A step ---- */

int LoadsSumCount(const Loads *loads)
{
  return loads->count * 3 * BINS;
}

void LoadsChooseBins(Loads *loads, double pressure)
{
  const Grid *grid = &loads->flow->problem.grid;
  double size = pressure;
  double cells = 1;
  double shortest = INFINITY;
  for (int d = 0; d < grid->dimension; d++) {
    const Axis *axis = &grid->axis[d];
    size *= (axis->upper - axis->lower) * GridFaceMeasure(grid, d, axis->cells);
    cells *= (double)axis->cells;
    shortest = fmin(shortest, axis->upper - axis->lower);
  }
  BinsChoose(size / shortest, cells, loads->offsets);
}

/* The speed into a wall at its face, from those in the two cells before it: the limited slope towards the mirror image.
 */
static double SpeedAtWall(double last, double before)
{
  return last + HalfSlope(last - before, -2 * last);
}

/* FlowPrimitive for the hybrid scheme with two stiffened gases. Most walls need no more, and in 3D the general way
 * would cost a twentieth of a step. */
static Primitive PlainPrimitive(const TwophaseFlow *flow, const double cell[])
{
  const Fluid *fluid = flow->problem.fluids.mix.fluid;
  const ptrdiff_t width = flow->layout.width;
  const double *momentum = cell + PLAIN_MOMENTUM * width;
  const double alpha = cell[PLAIN_FRACTION * width];
  const double volume = 1 / (cell[0] + cell[width]);
  Primitive q = {.m = {cell[0], cell[width]}, .alpha = {alpha, 1 - alpha}};
  double energy = cell[PLAIN_ENERGY * width];
  for (int d = 0; d < 3 && d < flow->layout.dimension; d++) {
    q.u[d] = momentum[d * width] * volume;
    energy -= 0.5 * q.u[d] * momentum[d * width];
  }
  q.p = (energy - (alpha * fluid[0].b + (1 - alpha) * fluid[1].b)) / (alpha * fluid[0].a + (1 - alpha) * fluid[1].a);
  return q;
}

static double VelocityAlong(const TwophaseFlow *flow, bool plain, const double cell[], int d)
{
  const ptrdiff_t width = flow->layout.width;
  if (plain) return cell[(PLAIN_MOMENTUM + d) * width] / (cell[0] + cell[width]);
  const Conserved w = flow->scheme->decode(flow, cell);
  return w.momentum[d] / SumOfPhases(w.m);
}

/* Returns the cell's pressure. The force is the one that the finite volumes put on the wall, so that the impulses add
 * up to the momentum that the fluid has lost. But it never pulls harder than the fluid can bear, which the flux at a
 * side does for a few steps when a stream tears away from it. */
static double ForceOn(const Loads *loads, const Patch *patch, bool plain, const double state[], double force[3])
{
  const TwophaseFlow *flow = loads->flow;
  const Mixture *mix = &flow->problem.fluids.mix;
  const Primitive q = plain ? PlainPrimitive(flow, state + patch->offset) : FlowPrimitive(flow, state, patch->cell);
  const int side = loads->list[patch->load].side;
  const double speed = side < 0
                           ? Dot(q.u, patch->area) / sqrt(Dot(patch->area, patch->area) + tiny)
                           : (side % 2 ? 1 : -1) *
                                 SpeedAtWall(q.u[side / 2], VelocityAlong(flow, plain, state + patch->inner, side / 2));
  const double p = (speed == 0 ? q.p : WallPressure(mix, &q, speed)) + SumOfPhases(q.m) * patch->head;
  for (int d = 0; d < 3; d++) {
    force[d] = p * patch->area[d];
    if (patch->friction > 0 && (side < 0 || d != side / 2))
      force[d] += patch->friction * (q.u[d] - (patch->face ? patch->face->state.u[d] : 0)) / Fluidity(mix, &q);
  }
  return q.p;
}

void LoadsGather(Loads *loads, const double state[], double sums[])
{
  const TwophaseFlow *flow = loads->flow;
  const bool plain = flow->problem.scheme == SCHEME_HYBRID && ProblemIsPlain(&flow->problem);
  memset(sums, 0, LoadsSumCount(loads) * sizeof *sums);
  for (int k = 0; k < loads->count; k++) loads->list[k].highest = -INFINITY;
  for (size_t i = 0; i < loads->patchCount; i++) {
    const Patch *patch = &loads->patches[i];
    Load *load = &loads->list[patch->load];
    double *bins = sums + patch->load * 3 * BINS;
    double force[3];
    if (patch->face && patch->face->open) continue;
    const double p = ForceOn(loads, patch, plain, state, force);
    for (int d = 0; d < 3; d++)
      if (force[d] != 0) AddToBins(loads->offsets, force[d], bins + d * BINS);
    if (p <= load->highest) continue;
    load->highest = p;
    load->highestPatch = patch;
  }
}

/* Round an axis the radial forces cancel. A wall at one radius reports their sum all the same, as the push that it
 * bears. */
static double ForceFromSums(const Loads *loads, int k, int d, const double sums[])
{
  const int side = loads->list[k].side;
  const bool cancels = GridPower(&loads->flow->problem.grid, d) && (side < 0 || side / 2 != d);
  return cancels ? 0 : BinsSum(sums + (k * 3 + d) * BINS);
}

void LoadsResume(Loads *loads, double time, const double sums[])
{
  loads->time = time;
  for (int k = 0; k < loads->count; k++)
    for (int d = 0; d < 3; d++) loads->list[k].force[d] = ForceFromSums(loads, k, d, sums);
}

static void RaisePeak(const TwophaseFlow *flow, double time, Load *load)
{
  if (!(load->highest > load->peak.pressure)) return;
  load->peak = (Peak){load->highest, time};
  FlowCentre(flow, load->highestPatch->cell, load->peak.position);
  if (load->side < 0) return;
  const Axis *axis = &flow->problem.grid.axis[load->side / 2];
  load->peak.position[load->side / 2] = load->side % 2 ? axis->upper : axis->lower;
}

PetscErrorCode LoadsRecord(Loads *loads, double time, const double sums[])
{
  const int dimension = loads->flow->layout.dimension;
  for (int k = 0; k < loads->count; k++) {
    Load *load = &loads->list[k];
    double row[1 + 2 * 3] = {time};
    for (int d = 0; d < dimension; d++) {
      const double force = ForceFromSums(loads, k, d, sums);
      load->impulse[d] += 0.5 * (time - loads->time) * (load->force[d] + force);
      row[1 + d] = load->force[d] = force;
      row[1 + dimension + d] = load->impulse[d];
    }
    RaisePeak(loads->flow, time, load);
    PetscCall(SeriesAppend(&load->series, row));
  }
  loads->time = time;
  return PETSC_SUCCESS;
}

/* ---- Results ---- */

/* Gives every rank the highest peak; of equal ones the earliest, then the first in z, y, x, as one rank would choose.
 */
static PetscErrorCode SharePeaks(Loads *loads)
{
  const int count = loads->count;
  double *own, *best;
  PetscCall(PetscCalloc2(count, &own, count, &best));
  for (int turn = 0; turn < PEAK_SIZE && count > 0; turn++) {
    const double sign = turn == 0 ? -1 : 1;
    const int slot = turn < 2 ? turn : PEAK_SIZE + 1 - turn;
    for (int k = 0; k < count; k++)
      own[k] = own[k] != best[k] ? INFINITY : sign * ((double *)&loads->list[k].peak)[slot];
    PetscCallMPI(MPI_Allreduce(own, best, count, MPI_DOUBLE, MPI_MIN, loads->flow->run->comm));
    for (int k = 0; k < count; k++) ((double *)&loads->list[k].peak)[slot] = sign * best[k];
  }
  return PetscFree2(own, best);
}

static const char *DatasetOf(const Load *load, char name[NAME_SIZE])
{
  snprintf(name, NAME_SIZE, "loads/%s", load->name);
  return name;
}

PetscErrorCode LoadsSave(Loads *loads, Checkpoint *checkpoint)
{
  Peak walls[SIDES];
  PetscCall(SharePeaks(loads));
  for (int side = 0; side < SIDES; side++) walls[side] = (Peak){.pressure = -INFINITY};
  for (const Load *load = loads->list; load < loads->list + loads->count; load++) {
    char name[NAME_SIZE];
    double saved[SAVED_SIZE];
    memcpy(saved, &load->peak, sizeof load->peak);
    memcpy(saved + PEAK_SIZE, load->impulse, sizeof load->impulse);
    if (load->side >= 0) walls[load->side] = load->peak;
    PetscCall(CheckpointPutArray(checkpoint, DatasetOf(load, name), 1, SAVED_SIZE, saved));
    PetscCall(SeriesSave(&load->series, checkpoint));
  }
  return CheckpointPutArray(checkpoint, "wall_peaks", SIDES, PEAK_SIZE, (const double *)walls);
}

/* A wall or a body of which the checkpoint has no impulse starts one at the restart. */
static PetscErrorCode LoadOne(Load *load, Restart *restart)
{
  char name[NAME_SIZE];
  double *saved;
  size_t rows;
  if (!RestartHas(restart, DatasetOf(load, name))) return PETSC_SUCCESS;
  PetscCall(RestartGetArray(restart, name, &rows, SAVED_SIZE, &saved));
  if (rows > 0) {
    memcpy(&load->peak, saved, sizeof load->peak);
    memcpy(load->impulse, saved + PEAK_SIZE, sizeof load->impulse);
  }
  PetscCall(PetscFree(saved));
  return SeriesLoad(&load->series, restart);
}

PetscErrorCode LoadsLoad(Loads *loads, Restart *restart)
{
  double *walls;
  size_t rows;
  PetscCall(RestartGetArray(restart, "wall_peaks", &rows, PEAK_SIZE, &walls));
  for (Load *load = loads->list; load < loads->list + loads->count; load++)
    if (load->side >= 0 && (size_t)load->side < rows)
      memcpy(&load->peak, walls + load->side * PEAK_SIZE, sizeof load->peak);
  PetscCall(PetscFree(walls));
  for (int k = 0; k < loads->count; k++) {
    char name[NAME_SIZE];
    if (!RestartHas(restart, DatasetOf(&loads->list[k], name)))
      RunWarn(loads->flow->run, "%s: holds no forces on %s, so its impulse counts from the restart",
              RestartPath(restart), loads->list[k].name);
    PetscCall(LoadOne(&loads->list[k], restart));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode LoadsSummarise(Loads *loads)
{
  enum { FORCE, IMPULSE, PEAK_PRESSURE, PEAK_TIME, PEAK_POSITION };
  static const char *const keys[2][5] = {
      {"boundaries.*.force", "boundaries.*.impulse", "boundaries.*.peak_pressure", "boundaries.*.peak_time",
       "boundaries.*.peak_position"},
      {"bodies.*.force", "bodies.*.impulse", "bodies.*.peak_pressure", "bodies.*.peak_time", "bodies.*.peak_position"}};
  static const char *const units[3][2] = {{"Pa", "Pa s"}, {"N/m", "N s/m"}, {"N", "N s"}};
  const Grid *grid = &loads->flow->problem.grid;
  Summary *summary = &loads->flow->run->summary;
  PetscCall(SharePeaks(loads));
  for (const Load *load = loads->list; load < loads->list + loads->count; load++) {
    const char *const *key = keys[load->side < 0];
    for (int k = FORCE; k <= IMPULSE; k++)
      SummaryUnit(summary, key[k], units[grid->dimension - 1 + (int)grid->geometry][k]);
    PetscCall(SummaryList(summary, grid->dimension, 0, load->force, key[FORCE], load->name));
    PetscCall(SummaryList(summary, grid->dimension, 0, load->impulse, key[IMPULSE], load->name));
    if (!isfinite(load->peak.pressure)) continue;
    PetscCall(SummaryReal(summary, load->peak.pressure, key[PEAK_PRESSURE], load->name));
    PetscCall(SummaryReal(summary, load->peak.time, key[PEAK_TIME], load->name));
    PetscCall(SummaryList(summary, grid->dimension, 0, load->peak.position, key[PEAK_POSITION], load->name));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode LoadsWrite(const Loads *loads)
{
  for (int k = 0; k < loads->count; k++) PetscCall(SeriesWrite(&loads->list[k].series, &loads->flow->run->folder));
  return PETSC_SUCCESS;
}
