#include "duct/results/results.h"

#include "duct/results/point.h"
#include "output/csv.h"

enum { FIELDS = 6, IDEAL_COLUMNS = 10, PROFILE_COLUMNS = 15, MOST_TRACED = 201 };
static const char *const profileHeader[PROFILE_COLUMNS] = {"x",
                                                           "area",
                                                           "mach",
                                                           "density",
                                                           "velocity_x",
                                                           "pressure",
                                                           "temperature",
                                                           "mach_exact",
                                                           "velocity_x_exact",
                                                           "pressure_exact",
                                                           "total_pressure",
                                                           "total_temperature",
                                                           "mass_flow",
                                                           "heat_flux",
                                                           "darcy_friction_factor"};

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
    if (i < 0) continue;
    const Node at = grid->all[i];
    const double critical = DuctFlowIsentrope(grid->flow, DuctGridPiece(grid, i)->stream, at.x).criticalSpeed;
    PetscCall(SeriesAppend(series, (double[]){iteration, (double)node + 1, at.x, at.speed * critical}));
  }
  return PETSC_SUCCESS;
}

static void FillRow(const DuctFlow *flow, Stream stream, Node node, double row[PROFILE_COLUMNS])
{
  const DuctPoint point = DuctPointAt(flow, stream, node);
  const FlowState state = point.state;
  const FlowState exact = DuctFlowExactState(flow, stream, node.x);
  const double values[PROFILE_COLUMNS] = {point.x,        point.area,     state.mach,          state.density,
                                          state.velocity, state.pressure, state.temperature,   exact.mach,
                                          exact.velocity, exact.pressure, point.totalPressure, point.totalTemperature,
                                          point.massFlow, point.heatFlux, point.frictionFactor};
  memcpy(row, values, sizeof values);
}

static PetscErrorCode WriteProfile(Duct *duct)
{
  const DuctGrid *grid = &duct->grid;
  const size_t rows = (size_t)PetscMax(PetscMin(grid->end, grid->count) - grid->begin, 0);
  const int columns = DuctHasLosses(&duct->settings.losses) ? PROFILE_COLUMNS : IDEAL_COLUMNS;
  double *table;
  PetscCall(PetscMalloc1(rows * columns, &table));
  for (size_t k = 0; k < rows; k++) {
    const PetscInt i = grid->begin + (PetscInt)k;
    double row[PROFILE_COLUMNS];
    FillRow(grid->flow, DuctGridPiece(grid, i)->stream, grid->all[i], row);
    memcpy(table + k * columns, row, columns * sizeof *row);
  }
  const PetscErrorCode code = CsvWrite(&duct->run->folder, "profile.csv", columns, profileHeader, rows, table);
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
  double row[PROFILE_COLUMNS];
  FillRow(grid->flow, DuctGridPiece(grid, low)->stream, (Node){(1 - t) * nodes[low].speed + t * nodes[high].speed, x},
          row);
  memcpy(fields, row + 1, FIELDS * sizeof *row);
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
