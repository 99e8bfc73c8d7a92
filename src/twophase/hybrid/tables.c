#include "twophase/hybrid/tables.h"

#include "twophase/hybrid/metric.h"

PetscInt LaneElement(const Layout *layout, int d, int block, int lane)
{
  const int *lanes = layout->storage.lanes;
  const int stride = d == 0 ? 1 : d == 1 ? lanes[0] : lanes[0] * lanes[1];
  return (block - layout->before[d]) * lanes[d] + lane / stride % lanes[d];
}

static AxisLanes LanesOf(const TwophaseFlow *flow, int d, int block)
{
  const Layout *layout = &flow->layout;
  const Side *sides = flow->problem.sides[d];
  const PetscInt count = layout->count[d] / 3;
  const PetscInt first = layout->first[d] / 3;
  const PetscInt last = layout->cells[d] / 3 - 1;
  const PetscInt lowest = FlowTouches(flow, d, 0) ? 0 : -1;
  const PetscInt highest = FlowTouches(flow, d, 1) ? count - 1 : count;
  AxisLanes lanes = {0};
  for (int lane = 0; lane < layout->width; lane++) {
    const PetscInt element = LaneElement(layout, d, block, lane);
    const uint8_t bit = (uint8_t)(1 << lane);
    if (element >= 0 && element < count) lanes.owned |= bit;
    if (element >= lowest && element <= highest) lanes.known |= bit;
    if (element >= lowest && element <= highest + 1) lanes.faces |= bit;
    if (element >= lowest - 1 && element <= highest + 1) lanes.near |= bit;
    for (int high = 0; high < 2; high++)
      if (first + element == (high ? last : 0) && sides[high].kind != SIDE_WALL && sides[high].kind != SIDE_PERIODIC)
        lanes.forced |= bit;
  }
  return lanes;
}

static PetscErrorCode CreateAxis(const TwophaseFlow *flow, int d, Tables *tables, Sweep *sweep)
{
  enum { NUMBERS = sizeof(Metric) / sizeof(double) };
  const Layout *layout = &flow->layout;
  const Grid *grid = &flow->problem.grid;
  const double gravity = layout->periodic[d] ? 0 : flow->problem.gravity[d]; /* nothing rests along a period */
  const bool uniform = grid->axis[d].rate == 0 && GridPower(grid, d) == 0 && gravity == 0;
  const int blocks = layout->blocks[d];
  const int distinct = uniform ? 1 : blocks;
  PetscCall(PetscMalloc1(blocks, &tables->lanes[d]));
  PetscCall(AlignedCreate(distinct * layout->width * sizeof(Metric), &tables->metrics[d]));
  for (int block = 0; block < blocks; block++) tables->lanes[d][block] = LanesOf(flow, d, block);

  for (int i = 0; i < distinct * layout->width; i++) {
    const int block = i / layout->width;
    const int lane = i % layout->width;
    const PetscInt element = uniform ? 0 : layout->first[d] / 3 + LaneElement(layout, d, block, lane);
    const Metric metric = MetricOf(grid, d, element, layout->periodic[d], gravity);
    double numbers[NUMBERS];
    memcpy(numbers, &metric, sizeof metric);
    for (int n = 0; n < NUMBERS; n++)
      tables->metrics[d][((size_t)block * NUMBERS + n) * layout->width + lane] = numbers[n];
  }
  sweep->lanes[d] = tables->lanes[d];
  sweep->metrics[d] = tables->metrics[d];
  sweep->uniform[d] = uniform;
  return PETSC_SUCCESS;
}

/* An element is cut if a body touches any of its cells or of those around it, which its faces read. */
static void MarkElement(const TwophaseFlow *flow, const PetscInt element[3], uint8_t bit, BlockMarks *marks)
{
  const Layout *layout = &flow->layout;
  PetscInt from[3], to[3];
  bool solid = true;
  for (int d = 0; d < 3; d++) {
    from[d] = d < layout->dimension ? 3 * element[d] - 1 : 0;
    to[d] = d < layout->dimension ? from[d] + 5 : 1;
    if (from[d] < -4 || to[d] > layout->count[d] + 4) return;
  }
  FOR_BOX(cell, from, to)
  {
    const double *cut = LayoutCell(layout, &flow->arrays[ARRAY_CUTS], cell);
    bool own = true;
    for (int d = 0; d < layout->dimension; d++) own = own && cell[d] > from[d] && cell[d] < to[d] - 1;
    if (cut[CUT_BODY * layout->width] >= 0) marks->cut |= bit;
    if (own && cut[CUT_VOLUME * layout->width] > 0) solid = false;
  }
  if (solid) marks->solid |= bit;
}

static void MarkBodies(const TwophaseFlow *flow, BlockMarks marks[])
{
  const Layout *layout = &flow->layout;
  const PetscInt origin[3] = {0, 0, 0};
  const PetscInt blocks[3] = {layout->blocks[0], layout->blocks[1], layout->blocks[2]};
  FOR_BOX(block, origin, blocks)
  {
    for (int lane = 0; lane < layout->width; lane++) {
      PetscInt element[3];
      for (int d = 0; d < 3; d++) element[d] = LaneElement(layout, d, (int)block[d], lane);
      MarkElement(flow, element, (uint8_t)(1 << lane), marks);
    }
    marks++;
  }
}

void TablesCountFields(const TwophaseProblem *problem, int fields[WORK_ARRAYS])
{
  const int dimension = problem->grid.dimension;
  const bool capillary = problem->tension.count;
  fields[WORK_PROPERTIES] = ProblemDiffuses(problem) ? PROPERTY_FIELDS(dimension) : 0;
  fields[WORK_SOURCES] = ProblemDiffuses(problem) || problem->heatSource ? SOURCE_FORCE + dimension : 0;
  fields[WORK_HEATING] = problem->heatSource != NULL;
  fields[WORK_CURVATURES] = 2 * problem->tension.count;
  fields[WORK_SINGLE] = capillary;
  fields[WORK_TWOFOLD] = 2 * capillary;
}

PetscErrorCode TablesCreate(const TwophaseFlow *flow, const Kernel *kernel, Tables *tables, Sweep *sweep)
{
  const int *blocks = flow->layout.blocks;
  const size_t count = (size_t)blocks[0] * blocks[1] * blocks[2];
  int fields[WORK_ARRAYS];
  memcpy(sweep->blocks, blocks, sizeof sweep->blocks);
  for (int d = 0; d < flow->layout.dimension; d++) PetscCall(CreateAxis(flow, d, tables, sweep));
  PetscCall(PetscCalloc2(count, &sweep->flags, count, &sweep->marks));
  PetscCall(AlignedCreate(kernel->carryBytes(blocks), &sweep->carries));
  if (flow->problem.bodies.count) MarkBodies(flow, sweep->marks);

  TablesCountFields(&flow->problem, fields);
  for (int a = 0; a < WORK_ARRAYS; a++) PetscCall(CellArrayCreate(&flow->layout, fields[a], &tables->work[a]));
  sweep->cuts = flow->arrays[ARRAY_CUTS].values;
  sweep->properties = tables->work[WORK_PROPERTIES].values;
  sweep->sources = tables->work[WORK_SOURCES].values;
  sweep->heating = tables->work[WORK_HEATING].values;
  sweep->curvatures = tables->work[WORK_CURVATURES].values;
  sweep->smoothing[0] = tables->work[WORK_SINGLE].values;
  sweep->smoothing[1] = tables->work[WORK_TWOFOLD].values;
  return PETSC_SUCCESS;
}

PetscErrorCode TablesDestroy(Tables *tables, Sweep *sweep)
{
  for (int d = 0; d < 3; d++) {
    PetscCall(PetscFree(tables->lanes[d]));
    free(tables->metrics[d]);
    tables->metrics[d] = NULL;
  }
  for (int a = 0; a < WORK_ARRAYS; a++) CellArrayDestroy(&tables->work[a]);
  free(sweep->carries);
  sweep->carries = NULL;
  return PetscFree2(sweep->flags, sweep->marks);
}
