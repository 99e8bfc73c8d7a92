#include "twophase/scheme/setup.h"

#include "base/event.h"
#include "twophase/case/earlier_run.h"
#include "twophase/case/initial.h"
#include "twophase/geometry/quadrature.h"
#include "twophase/scheme/boundary.h"
#include "twophase/scheme/cuts.h"

/* A cloud may have many regions that are too small. */
enum { MOST_REGION_WARNINGS = 5 };

PetscErrorCode FlowCreate(Run *run, const Scheme *const schemes[], bool keepsRecords, TwophaseFlow *flow)
{
  TwophaseProblem *problem = &flow->problem;
  Storage *storage = &flow->layout.storage;
  *flow = (TwophaseFlow){.run = run};
  PetscCall(TwophaseProblemRead(run->comm, run->settings, problem));
  flow->scheme = schemes[problem->scheme];
  PetscCall(flow->scheme->create(flow, storage));
  InputCheck(!keepsRecords || flow->scheme->record, "%s: peak_pressure and impulse need the hybrid scheme",
             CaseWhere(run->settings, "output.fields"));

  const int dimension = problem->grid.dimension;
  flow->layout.dimension = dimension;
  if (problem->bodies.count) flow->arrays[ARRAY_CUTS].fields = CUT_FIELDS(dimension);
  if (keepsRecords) flow->arrays[ARRAY_RECORDS].fields = RECORD_FIELDS;
  for (int side = 0; side < 2 * dimension; side++)
    if (problem->sides[side / 2][side % 2].kind == SIDE_FAR_PRESSURE)
      flow->arrays[ARRAY_FAR_FACES].fields = FAR_FIELDS * (1 + side / 2);
  storage->allFields += FLOW_VECTORS * storage->fields;
  for (int a = 0; a < ARRAYS; a++) storage->allFields += flow->arrays[a].fields;
  return PETSC_SUCCESS;
}

double FlowBytes(const TwophaseFlow *flow)
{
  const Grid *grid = &flow->problem.grid;
  const Storage *storage = &flow->layout.storage;
  double bytes = (double)storage->allFields * sizeof(double);
  for (int d = 0; d < grid->dimension; d++)
    bytes *= (double)grid->axis[d].cells + 2. * grid->span * PetscMax(storage->ghosts, storage->lanes[d]);
  return bytes;
}

static PetscErrorCode SampleFormulas(TwophaseFlow *flow, double time)
{
  TwophaseProblem *problem = &flow->problem;
  const PetscInt origin[3] = {0, 0, 0};
  PetscInt points[3];
  GridLattice(&problem->grid, points);
  FOR_BOX(point, origin, points)
  {
    double position[3], heat;
    bool inside;
    GridLatticePoint(&problem->grid, point, position);
    PetscCall(FormulaValue(problem->heatSource, position, time, &heat));
    for (int b = 0; b < problem->bodies.count; b++)
      PetscCall(BodyHolds(flow->run->settings, &problem->bodies.list[b], position, &inside));
  }
  return BoundariesSample(flow, time);
}

PetscErrorCode FlowSample(TwophaseFlow *flow, double time)
{
  Run *run = flow->run;
  const TwophaseProblem *problem = &flow->problem;
  const Storage *storage = &flow->layout.storage;
  const double values = FlowBytes(flow) / sizeof(double) / storage->allFields * storage->fields;
  PetscCall(ErrorAgree(run->comm, SampleFormulas(flow, time)));
  for (int r = 0; r < problem->regions.count && !run->restart; r++) {
    const Snapshot *snapshot = &problem->regions.list[r].snapshot;
    if (snapshot->isCheckpoint) PetscCall(EarlierRunCheck(run->comm, &problem->fluids, &problem->grid, snapshot->path));
  }
  RunWarn(run,
          "%s: too many for -check to build, so it tried the formulas at some points only. Not checked: the initial "
          "state of each cell, whether regions and bodies cover cells, the fields of checkpoints, and whether the grid "
          "fits the ranks and their memory",
          CaseWhere(run->settings, "grid.cells"));
  if (values > (double)PETSC_MAX_INT)
    RunWarn(run,
            "%s: the grid has %.3g values, so the run needs a PETSc built with --with-64-bit-indices, which this one "
            "is not",
            CaseWhere(run->settings, "grid.cells"), values);
  return PETSC_SUCCESS;
}

static PetscErrorCode CreateArrays(TwophaseFlow *flow)
{
  for (int a = 0; a < ARRAYS; a++) PetscCall(CellArrayCreate(&flow->layout, flow->arrays[a].fields, &flow->arrays[a]));
  return PETSC_SUCCESS;
}

static PetscErrorCode Ready(TwophaseFlow *flow, double time)
{
  if (flow->scheme->setUp) PetscCall(ErrorAgree(flow->run->comm, flow->scheme->setUp(flow, time)));
  return BoundariesCreate(flow, time);
}

PetscErrorCode FlowAllocate(TwophaseFlow *flow, double time)
{
  const TwophaseProblem *problem = &flow->problem;
  bool periodic[3];
  for (int d = 0; d < 3; d++) periodic[d] = problem->sides[d][0].kind == SIDE_PERIODIC;
  PetscCall(LayoutCreate(flow->run->comm, &problem->grid, periodic, flow->layout.storage,
                         CaseWhere(flow->run->settings, "grid.cells"), &flow->layout));
  PetscCall(CreateArrays(flow));
  if (problem->bodies.count) TimedCall(EVENT_MESH, CutsMeasure(flow));
  return Ready(flow, time);
}

PetscErrorCode FlowRedistribute(TwophaseFlow *flow, Split *split)
{
  for (int a = 0; a < ARRAYS; a++) CellArrayDestroy(&flow->arrays[a]);
  PetscCall(LayoutRedistribute(&flow->layout, split));
  return CreateArrays(flow);
}

PetscErrorCode FlowResume(TwophaseFlow *flow, double time)
{
  if (flow->problem.bodies.count) PetscCall(CutsFillMargin(flow));
  return Ready(flow, time);
}

PetscErrorCode FlowDestroy(TwophaseFlow *flow)
{
  if (flow->work) PetscCall(flow->scheme->destroy(flow));
  for (int a = 0; a < ARRAYS; a++) CellArrayDestroy(&flow->arrays[a]);
  PetscCall(BoundariesDestroy(flow));
  PetscCall(LayoutDestroy(&flow->layout));
  return TwophaseProblemDestroy(&flow->problem);
}

typedef struct {
  const TwophaseFlow *flow;
  double *state;
} Canvas;

static PetscErrorCode TakeMean(void *context, const PetscInt cell[3], const Conserved *mean, int region)
{
  const Canvas *canvas = context;
  const Layout *layout = &canvas->flow->layout;
  double values[LAYOUT_MAX_FIELDS];
  (void)region;
  canvas->flow->scheme->encode(canvas->flow, mean, values);
  LayoutSet(layout, canvas->state,
            (const PetscInt[3]){cell[0] - layout->first[0], cell[1] - layout->first[1], cell[2] - layout->first[2]},
            values);
  return PETSC_SUCCESS;
}

static PetscErrorCode SetMeans(Canvas *canvas, int seen[], TwophaseProblem *problem)
{
  const Layout *layout = &canvas->flow->layout;
  const PetscInt end[3] = {layout->first[0] + layout->count[0], layout->first[1] + layout->count[1],
                           layout->first[2] + layout->count[2]};
  const Box box = BoxOfCells(&problem->grid, layout->first, end);
  Region *regions = problem->regions.list;
  for (int r = 0; r < problem->regions.count; r++)
    if (regions[r].snapshot.isCheckpoint)
      PetscCall(EarlierRunLoad(layout->comm, &problem->fluids, &problem->grid, &box, &regions[r].snapshot));
  PetscCall(ErrorAgree(layout->comm, InitialMeans(problem, layout->first, end, TakeMean, canvas, seen)));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, seen, problem->regions.count, MPI_INT, MPI_MAX, layout->comm));
  return PETSC_SUCCESS;
}

static void WarnOfUnseen(TwophaseFlow *flow, const int seen[])
{
  const Regions *regions = &flow->problem.regions;
  int unseen = 0;
  for (int r = 0; r < regions->count; r++)
    if (!seen[r] && (regions->list[r].covers || regions->list[r].snapshot.path) && ++unseen <= MOST_REGION_WARNINGS)
      RunWarn(flow->run,
              "%s: covers no cell: it lies outside the grid or under later regions, or is smaller than a cell",
              regions->list[r].where);
  if (unseen > MOST_REGION_WARNINGS) RunWarn(flow->run, "%d more regions cover no cell", unseen - MOST_REGION_WARNINGS);
}

PetscErrorCode FlowSetInitial(TwophaseFlow *flow, double state[])
{
  Regions *regions = &flow->problem.regions;
  int *seen;
  PetscCall(PetscCalloc1(regions->count, &seen));
  const PetscErrorCode code = SetMeans(&(Canvas){flow, state}, seen, &flow->problem);
  if (!code) WarnOfUnseen(flow, seen);
  PetscCall(PetscFree(seen));
  PetscCall(code);
  for (int side = 0; side < 2 * flow->layout.dimension; side++) {
    if (flow->problem.sides[side / 2][side % 2].kind != SIDE_FAR_PRESSURE) continue;
    PetscCall(ErrorAgree(flow->run->comm, FarSideCheck(flow, side / 2, side % 2, state)));
    PetscCall(FarSideStart(flow, side / 2, side % 2, state));
  }
  if (flow->scheme->project) PetscCall(flow->scheme->project(flow, state));
  for (int r = 0; r < regions->count; r++)
    if (regions->list[r].snapshot.isCheckpoint) PetscCall(SnapshotDestroy(&regions->list[r].snapshot));
  FlowStartRecords(flow, state);
  return PETSC_SUCCESS;
}

void FlowStartRecords(TwophaseFlow *flow, const double state[])
{
  const Layout *layout = &flow->layout;
  if (!flow->arrays[ARRAY_RECORDS].fields) return;
  FOR_OWNED(cell, layout)
  {
    double *record = LayoutCell(layout, &flow->arrays[ARRAY_RECORDS], cell);
    record[RECORD_PEAK * layout->width] = record[RECORD_START * layout->width] = FlowPrimitive(flow, state, cell).p;
  }
}
