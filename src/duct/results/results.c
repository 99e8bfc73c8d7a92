/* The summary's physical figures come from the exact flow, the profile from the nodes. */
#include "duct/results/results.h"

#include "duct/model/physics.h"
#include "duct/nodes/equations.h"
#include "output/csv.h"

enum { FIELDS = 6, PROFILE_COLUMNS = 10, MOST_TRACED = 201 };
static const char *const profileHeader[PROFILE_COLUMNS] = {
    "x",        "area",        "mach",       "density",          "velocity_x",
    "pressure", "temperature", "mach_exact", "velocity_x_exact", "pressure_exact"};
static const double standardGravity = 9.80665;

static PetscErrorCode SummariseFlow(const DuctFlow *flow, Summary *summary)
{
  static const char *const regimes[] = {"no-flow", "subsonic", "shock", "overexpanded", "design", "underexpanded"};
  const DuctContour *contour = flow->contour;
  const FlowState exit = DuctFlowExit(flow);
  const double massFlow = DuctFlowMassFlow(flow);
  const double thrust = DuctFlowThrust(flow);
  const double ahead = isnan(flow->shock) ? NAN : DuctFlowSpeed(flow, (Stream){flow->sonicArea, true}, flow->shock);
  const struct {
    const char *name;
    double value;
  } entries[] = {{"mass_flow", massFlow},
                 {"thrust", thrust},
                 {"thrust_coefficient", thrust / (flow->totalPressure * contour->throatArea)},
                 {"specific_impulse", massFlow > 0 ? thrust / (massFlow * standardGravity) : 0},
                 {"exit_mach", exit.mach},
                 {"exit_velocity", exit.velocity},
                 {"exit_pressure", exit.pressure},
                 {"exit_temperature", exit.temperature},
                 {"shock_position", flow->shock},
                 {"shock_mach", IsentropicMach(flow->gamma, ahead)},
                 {"separation_position", DuctFlowSeparation(flow)},
                 {"throat_position", contour->throatFrom},
                 {"throat_area", contour->throatArea},
                 {"back_pressure_limits.choking", flow->chokingPressure},
                 {"back_pressure_limits.shock_at_exit", flow->shockPressure},
                 {"back_pressure_limits.design", flow->designPressure}};
  PetscCall(SummaryText(summary, regimes[flow->regime], "regime"));
  for (size_t k = 0; k < sizeof entries / sizeof *entries; k++)
    PetscCall(SummaryReal(summary, entries[k].value, entries[k].name));
  return PETSC_SUCCESS;
}

static double MassError(const DuctGrid *grid)
{
  const DuctFlow *flow = grid->flow;
  double worst = 0;
  for (PetscInt i = 0; i < grid->count && flow->sonicArea > 0; i++) {
    const double carried =
        IsentropicFlux(flow->gamma, grid->all[i].speed, NULL) * DuctContourArea(flow->contour, grid->all[i].x);
    worst = fmax(worst, fabs(carried / DuctGridPiece(grid, i)->stream.sonicArea - 1));
  }
  return worst;
}

PetscErrorCode DuctSummarise(Duct *duct)
{
  Summary *summary = &duct->run->summary;
  DuctGrid *grid = &duct->grid;
  const DuctSolver *solver = &duct->solver;
  double error;
  PetscCall(DuctSpeedError(grid, grid->nodes, solver->errors, &error));
  PetscCall(DuctGridGather(grid, grid->nodes));
  SolveCheck(isfinite(error), "nodes have crossed, or a speed is not finite; the contour may be undefined somewhere");
  duct->massError = MassError(grid);
  PetscCall(SummariseFlow(grid->flow, summary));
  PetscCall(SummaryReal(summary, error, "error_l2"));
  PetscCall(SummaryReal(summary, duct->massError, "error_mass"));
  PetscCall(SummaryInt(summary, grid->count, "nodes"));
  PetscCall(SummaryInt(summary, grid->size - grid->count, "nodes_deleted"));
  PetscCall(SummaryBool(summary, solver->settled, "nodes_settled"));
  PetscCall(SummaryInt(summary, solver->iterations, "iterations"));
  return SummaryInt(summary, solver->fixedIterations, "fixed_grid_iterations");
}

/* Where a node of the first grid is now, or -1 if it was deleted. */
static PetscInt PresentIndex(const Duct *duct, PetscInt node)
{
  for (PetscInt k = 0; k < duct->grid.size - duct->grid.count; k++) {
    if (duct->solver.deletions[k] == (double)node) return -1;
    node -= duct->solver.deletions[k] < (double)node;
  }
  return node;
}

PetscErrorCode DuctTrace(Duct *duct)
{
  DuctGrid *grid = &duct->grid;
  Series *series = &duct->trajectories;
  const double iteration = (double)duct->solver.iterations;
  const int64_t traced = PetscMin(grid->size, MOST_TRACED);
  PetscCall(DuctGridGather(grid, grid->nodes));
  while (series->rows > 0 && series->values[(series->rows - 1) * TRAJECTORY_COLUMNS] == iteration) series->rows--;
  for (int64_t k = 0; k < traced; k++) {
    const PetscInt node = (PetscInt)(k * (grid->size - 1) / (traced - 1));
    const PetscInt i = PresentIndex(duct, node);
    if (i >= 0)
      PetscCall(SeriesAppend(series, (double[]){iteration, (double)node + 1, grid->all[i].x,
                                                grid->all[i].speed * DuctFlowCriticalSpeed(grid->flow)}));
  }
  return PETSC_SUCCESS;
}

/* The columns of the profile from `area` to `temperature`. */
static void FillFields(const DuctFlow *flow, Stream stream, Node node, double fields[FIELDS])
{
  const FlowState state = DuctFlowStateAt(flow, stream, node.speed);
  const double values[FIELDS] = {DuctContourArea(flow->contour, node.x),
                                 state.mach,
                                 state.density,
                                 state.velocity,
                                 state.pressure,
                                 state.temperature};
  memcpy(fields, values, sizeof values);
}

static PetscErrorCode WriteProfile(Duct *duct)
{
  const DuctGrid *grid = &duct->grid;
  const size_t rows = (size_t)PetscMax(PetscMin(grid->end, grid->count) - grid->begin, 0);
  double *table;
  PetscCall(PetscMalloc1(rows * PROFILE_COLUMNS, &table));
  for (size_t k = 0; k < rows; k++) {
    const PetscInt i = grid->begin + (PetscInt)k;
    const Stream stream = DuctGridPiece(grid, i)->stream;
    const FlowState exact = DuctFlowStateAt(grid->flow, stream, DuctFlowSpeed(grid->flow, stream, grid->all[i].x));
    double *row = table + k * PROFILE_COLUMNS;
    row[0] = grid->all[i].x;
    FillFields(grid->flow, stream, grid->all[i], row + 1);
    row[FIELDS + 1] = exact.mach;
    row[FIELDS + 2] = exact.velocity;
    row[FIELDS + 3] = exact.pressure;
  }
  const PetscErrorCode code = CsvWrite(&duct->run->folder, "profile.csv", PROFILE_COLUMNS, profileHeader, rows, table);
  PetscCall(PetscFree(table));
  return code;
}

/* The fields from the piecewise linear speed; at the shock, those behind it. */
static void Sample(const DuctGrid *grid, double x, double fields[FIELDS])
{
  const Node *nodes = grid->all;
  PetscInt low = 0;
  PetscInt high = grid->count - 1;
  x = fmin(fmax(x, nodes[low].x), nodes[high].x);
  while (high - low > 1) {
    const PetscInt middle = (low + high) / 2;
    if (x < nodes[middle].x) high = middle;
    else low = middle;
  }
  const double t = (x - nodes[low].x) / (nodes[high].x - nodes[low].x);
  FillFields(grid->flow, DuctGridPiece(grid, low)->stream,
             (Node){(1 - t) * nodes[low].speed + t * nodes[high].speed, x}, fields);
}

static PetscErrorCode WriteProbe(Duct *duct, const Probe *probe)
{
  double *values, position[3];
  PetscCall(PetscMalloc1((size_t)probe->points * FIELDS, &values));
  for (PetscInt i = 0; i < probe->points; i++) {
    ProbePoint(probe, i, position);
    Sample(&duct->grid, position[0], values + i * FIELDS);
  }
  const PetscErrorCode code = CsvWriteProbe(&duct->run->folder, probe, 1, FIELDS, profileHeader + 1, values);
  PetscCall(PetscFree(values));
  return code;
}

PetscErrorCode DuctWrite(Run *run, void *state)
{
  Duct *duct = state;
  PetscCall(DuctTrace(duct));
  PetscCall(WriteProfile(duct));
  for (int k = 0; k < duct->probeCount; k++) PetscCall(WriteProbe(duct, duct->probes + k));
  PetscCall(SeriesWrite(&duct->history, &run->folder));
  return SeriesWrite(&duct->trajectories, &run->folder);
}
