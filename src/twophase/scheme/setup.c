#include "twophase/scheme/setup.h"

#include "twophase/case/initial.h"

PetscErrorCode FlowCreate(Run *run, const Scheme *const schemes[], TwophaseFlow *flow)
{

  TwophaseProblem *problem = &flow->problem;
  Storage storage;
  bool periodic[3];
  *flow = (TwophaseFlow){.run = run};
  PetscCall(TwophaseProblemRead(run->settings, problem));
  flow->scheme = schemes[problem->scheme];
  PetscCall(flow->scheme->create(flow, &storage));
  for (int d = 0; d < 3; d++) periodic[d] = problem->sides[d][0].kind == SIDE_PERIODIC;
  PetscCall(LayoutCreate(run->comm, &problem->grid, periodic, storage, FLOW_VECTORS,
                         CaseWhere(run->settings, "grid.cells"), &flow->layout));
  if (flow->scheme->setUp) PetscCall(flow->scheme->setUp(flow));
  return InflowsCreate(flow, 0);
}

PetscErrorCode FlowRedistribute(TwophaseFlow *flow, double time, Split *split)
{
  PetscCall(LayoutRedistribute(&flow->layout, split));
  PetscCall(flow->scheme->setUp(flow));
  return InflowsCreate(flow, time);
}

PetscErrorCode FlowDestroy(TwophaseFlow *flow)
{
  if (flow->work) PetscCall(flow->scheme->destroy(flow));
  PetscCall(InflowsDestroy(flow));
  PetscCall(LayoutDestroy(&flow->layout));
  return TwophaseProblemDestroy(&flow->problem);
}

static PetscErrorCode SetMeans(TwophaseFlow *flow, double state[], int seen[])
{
  const Layout *layout = &flow->layout;
  FOR_OWNED(cell, layout)
  {
    const PetscInt global[3] = {layout->first[0] + cell[0], layout->first[1] + cell[1], layout->first[2] + cell[2]};
    double values[LAYOUT_MAX_FIELDS];
    Conserved mean;
    int region;
    PetscCall(InitialMean(&flow->problem, global, &mean, &region, seen));
    flow->scheme->encode(flow, &mean, values);
    LayoutSet(layout, state, cell, values);
  }
  return PETSC_SUCCESS;
}

PetscErrorCode FlowSetInitial(TwophaseFlow *flow, double state[])
{
  const Regions *regions = &flow->problem.regions;
  int *seen;
  PetscCall(PetscCalloc1(regions->count, &seen));
  const PetscErrorCode code = ErrorAgree(flow->run->comm, SetMeans(flow, state, seen));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, seen, regions->count, MPI_INT, MPI_MAX, flow->run->comm));
  for (int r = 0; r < regions->count && !code; r++)
    if (!seen[r] && regions->list[r].covers)
      RunWarn(flow->run,
              "%s: covers no cell: it lies outside the grid or under later regions, or is smaller than a cell",
              regions->list[r].where);
  PetscCall(PetscFree(seen));
  PetscCall(code);
  return flow->scheme->project ? flow->scheme->project(flow, state) : PETSC_SUCCESS;
}
