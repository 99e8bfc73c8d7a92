/* Ghost cells beyond the sides of the domain: a wall mirrors, an outflow repeats the last cell, and an inflow holds the
 * given state. The Riemann problem at the face then lets outgoing waves leave. */
#include "twophase/scheme/flow.h"

enum { DEPTH = 3 };

static PetscErrorCode Evaluate(TwophaseFlow *flow, int d, int high, double time)
{
  const TwophaseProblem *problem = &flow->problem;
  const Region *region = &problem->sides[d][high].inflow;
  Inflow *inflow = &flow->inflows[d][high];
  double *values = inflow->values;
  PetscInt from[3], to[3];
  inflow->time = time;
  inflow->rate = 0;
  FlowLayer(flow, d, high, from, to);
  FOR_BOX(cell, from, to)
  {
    double position[3];
    Primitive q;
    bool open;
    FlowCentre(flow, cell, position);
    position[d] = high ? problem->grid.axis[d].upper : problem->grid.axis[d].lower;
    PetscCall(RegionCovers(region, position, time, &open));
    values[0] = NAN;
    if (open) {
      PetscCall(RegionState(&problem->regions, region, position, time, &q));
      const Conserved w = ToConserved(&problem->fluids.mix, &q);
      flow->scheme->encode(flow, &w, values);
      inflow->rate = fmax(inflow->rate, FlowRate(flow, &q, cell));
    }
    values += flow->layout.storage.fields;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Create(TwophaseFlow *flow, double time)
{
  const PetscInt *count = flow->layout.count;
  PetscCall(InflowsDestroy(flow));
  for (int side = 0; side < 6; side++) {
    const int d = side / 2;
    const int high = side % 2;
    if (flow->problem.sides[d][high].kind != SIDE_INFLOW || !FlowTouches(flow, d, high)) continue;
    PetscCall(PetscCalloc1((size_t)count[(d + 1) % 3] * count[(d + 2) % 3] * flow->layout.storage.fields,
                           &flow->inflows[d][high].values));
    PetscCall(Evaluate(flow, d, high, time));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode InflowsCreate(TwophaseFlow *flow, double time)
{
  return ErrorAgree(flow->run->comm, Create(flow, time));
}

PetscErrorCode InflowsDestroy(TwophaseFlow *flow)
{
  for (int side = 0; side < 6; side++) {
    Inflow *inflow = &flow->inflows[side / 2][side % 2];
    PetscCall(PetscFree(inflow->values));
    inflow->rate = 0;
  }
  return PETSC_SUCCESS;
}

void InflowsUpdate(TwophaseFlow *flow, double time)
{
  for (int side = 0; side < 6; side++) {
    const int d = side / 2;
    const int high = side % 2;
    Inflow *inflow = &flow->inflows[d][high];
    if (!inflow->values || inflow->time == time || !flow->problem.sides[d][high].inflow.timeDependent) continue;
    const PetscErrorCode code = Evaluate(flow, d, high, time);
    if (code && !flow->inflowFault[0]) snprintf(flow->inflowFault, sizeof flow->inflowFault, "%s", ErrorMessage(code));
    if (code) {
      flow->reduction.bad = 1;
      inflow->time = NAN;
    }
  }
}

/* Copies the layer of cells at `source` along d to `target`, as far across as any element's flags look. */
static void CopyLayer(const TwophaseFlow *flow, int d, PetscInt source, PetscInt target, const double factors[],
                      double state[])
{
  const Layout *layout = &flow->layout;
  const int fields = layout->storage.fields;
  const int width = layout->width;
  const int a = d == 0 ? 1 : 0;
  const int b = d == 2 ? 1 : 2;
  PetscInt from[3], to[3];
  for (int e = 0; e < 3; e++) {
    const bool across = e < layout->dimension;
    from[e] = across && !FlowTouches(flow, e, 0) ? -DEPTH : 0;
    to[e] = layout->count[e] + (across && !FlowTouches(flow, e, 1) ? DEPTH : 0);
  }
  for (PetscInt j = from[b]; j < to[b]; j++)
    for (PetscInt i = from[a]; i < to[a]; i++) {
      double *line = state + layout->offset[a][i] + layout->offset[b][j];
      double *ghost = line + layout->offset[d][target];
      const double *inner = line + layout->offset[d][source];
      for (int f = 0; f < fields; f++) ghost[f * width] = factors[f] * inner[f * width];
    }
}

static void SetInflow(const TwophaseFlow *flow, int d, int high, PetscInt target, double state[])
{
  const double *values = flow->inflows[d][high].values;
  PetscInt from[3], to[3];
  FlowLayer(flow, d, high, from, to);
  from[d] = target;
  to[d] = target + 1;
  FOR_BOX(cell, from, to)
  {
    if (!isnan(values[0])) LayoutSet(&flow->layout, state, cell, values);
    values += flow->layout.storage.fields;
  }
}

static void FillLayer(const TwophaseFlow *flow, int d, int high, int depth, double state[])
{
  const Layout *layout = &flow->layout;
  const Scheme *scheme = flow->scheme;
  const bool outflow = flow->problem.sides[d][high].kind == SIDE_OUTFLOW;
  const PetscInt last = (high ? layout->cells[d] - 1 : 0) - layout->first[d];
  const PetscInt outwards = high ? 1 : -1;
  const PetscInt target = last + outwards * (depth + 1);
  double factors[LAYOUT_MAX_FIELDS];
  if (target < -DEPTH || target >= layout->count[d] + DEPTH) return;
  for (int f = 0; f < layout->storage.fields; f++)
    factors[f] = outflow ? !scheme->meanFields || f < scheme->meanFields : scheme->odd(f, d) ? -1 : 1;
  CopyLayer(flow, d, outflow ? last : last - outwards * depth, target, factors, state);
  if (flow->inflows[d][high].values) SetInflow(flow, d, high, target, state);
}

PetscErrorCode FlowFillGhosts(TwophaseFlow *flow, double time, double state[])
{
  PetscCall(LayoutExchange(&flow->layout, state));
  InflowsUpdate(flow, time);
  for (int d = 0; d < flow->layout.dimension; d++)
    for (int layer = 0; layer < 2 * DEPTH && !flow->layout.periodic[d]; layer++)
      FillLayer(flow, d, layer % 2, layer / 2, state);
  return PETSC_SUCCESS;
}
