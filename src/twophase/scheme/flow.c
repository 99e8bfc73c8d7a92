#include "twophase/scheme/flow.h"

Conserved FlowMean(const TwophaseFlow *flow, const double state[], const PetscInt cell[3])
{
  double values[LAYOUT_MAX_FIELDS];
  LayoutGet(&flow->layout, state, cell, values);
  return flow->scheme->decode(flow, values);
}

Primitive FlowPrimitive(const TwophaseFlow *flow, const double state[], const PetscInt cell[3])
{
  const Conserved mean = FlowMean(flow, state, cell);
  return ToPrimitive(&flow->problem.fluids.mix, &mean);
}

double FlowDensity(const TwophaseFlow *flow, const double state[], const PetscInt cell[3])
{
  const double *values = state + LayoutOffset(&flow->layout, cell);
  double density = values[0];
  for (int f = 1; f < flow->scheme->densityFields; f++) density += values[f * flow->layout.width];
  return density;
}

void FlowCentre(const TwophaseFlow *flow, const PetscInt cell[3], double position[3])
{
  for (int d = 0; d < 3; d++) position[d] = GridCentre(&flow->problem.grid, d, flow->layout.first[d] + cell[d]);
}

bool FlowTouches(const TwophaseFlow *flow, int d, int high)
{
  const Layout *layout = &flow->layout;
  return d < layout->dimension && !layout->periodic[d] &&
         (high ? layout->first[d] + layout->count[d] == layout->cells[d] : layout->first[d] == 0);
}

void FlowLayer(const TwophaseFlow *flow, int d, int high, PetscInt from[3], PetscInt to[3])
{
  for (int e = 0; e < 3; e++) {
    from[e] = 0;
    to[e] = flow->layout.count[e];
  }
  from[d] = high ? to[d] - 1 : 0;
  to[d] = from[d] + 1;
}

double FlowRate(const TwophaseFlow *flow, const Primitive *q, const PetscInt cell[3])
{
  const double sound = FrozenSpeed(&flow->problem.fluids.mix, q);
  double rate = 0;
  for (int d = 0; d < 3 && d < flow->layout.dimension; d++)
    rate += (fabs(q->u[d]) + sound) / GridWidth(&flow->problem.grid, d, flow->layout.first[d] + cell[d]);
  return rate;
}

void FlowReduce(TwophaseFlow *flow, const double state[])
{
  const Mixture *mix = &flow->problem.fluids.mix;
  Reduction *reduction = &flow->reduction;
  FOR_OWNED(cell, &flow->layout)
  {
    const Conserved w = FlowMean(flow, state, cell);
    const Primitive q = ToPrimitive(mix, &w);
    double volume = 1;
    for (int d = 0; d < 3; d++) volume *= GridMeasure(&flow->problem.grid, d, flow->layout.first[d] + cell[d]);
    if (!Admissible(mix, &q)) reduction->bad = 1;
    reduction->rate = fmax(reduction->rate, FlowRate(flow, &q, cell));
    reduction->pressureMax = fmax(reduction->pressureMax, q.p);
    reduction->pressureMinNegated = fmax(reduction->pressureMinNegated, -q.p);
    const double amounts[TOTALS] = {w.m[0], w.m[1], w.alpha, 1 - w.alpha, w.energy};
    for (int t = 0; t < TOTALS; t++) AddToBins(flow->binning.offset[t], volume * amounts[t], reduction->bins[t]);
  }
}
