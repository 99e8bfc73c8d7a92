#include "twophase/scheme/flow.h"

Conserved FlowMean(const TwophaseFlow *flow, const double state[], const PetscInt cell[3])
{
  return flow->scheme->decode(flow, state + LayoutOffset(&flow->layout, cell));
}

Primitive FlowPrimitive(const TwophaseFlow *flow, const double state[], const PetscInt cell[3])
{
  const Conserved mean = FlowMean(flow, state, cell);
  return ToPrimitive(&flow->problem.fluids.mix, &mean);
}

double FlowDensity(const TwophaseFlow *flow, const double state[], const PetscInt cell[3])
{
  const double *values = state + LayoutOffset(&flow->layout, cell);
  const int masses = flow->problem.scheme == SCHEME_HYBRID ? flow->problem.fluids.mix.phases : 1;
  double density = values[0];
  for (int f = 1; f < masses; f++) density += values[f * flow->layout.width];
  return density;
}

void FlowCentre(const TwophaseFlow *flow, const PetscInt cell[3], double position[3])
{
  for (int d = 0; d < 3; d++) position[d] = GridCentre(&flow->problem.grid, d, flow->layout.first[d] + cell[d]);
}

double FlowFluidShare(const TwophaseFlow *flow, const PetscInt cell[3])
{
  const CellArray *cuts = &flow->arrays[ARRAY_CUTS];
  return cuts->fields ? LayoutCell(&flow->layout, cuts, cell)[CUT_VOLUME * flow->layout.width] : 1;
}

double FlowVolume(const TwophaseFlow *flow, const PetscInt cell[3])
{
  double volume = 1;
  for (int d = 0; d < 3; d++) volume *= GridMeasure(&flow->problem.grid, d, flow->layout.first[d] + cell[d]);
  return volume;
}

void FlowImage(const TwophaseFlow *flow, const PetscInt cell[3], PetscInt image[3])
{
  for (int d = 0; d < 3; d++)
    image[d] =
        GridImage(&flow->problem.grid, d, flow->layout.first[d] + cell[d], flow->layout.periodic[d], &(bool){false});
}

bool FlowNears(const TwophaseFlow *flow, int d, int high)
{
  const Layout *layout = &flow->layout;
  const PetscInt between = high ? layout->cells[d] - layout->first[d] - layout->count[d] : layout->first[d];
  return d < layout->dimension && !layout->periodic[d] && between < layout->storage.ghosts * layout->span;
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

void FlowSideBox(const TwophaseFlow *flow, int d, int high, PetscInt from[3], PetscInt to[3])
{
  const Layout *layout = &flow->layout;
  const Storage *storage = &layout->storage;
  for (int e = 0; e < 3; e++) {
    const bool across = e < layout->dimension;
    from[e] = across && (storage->corners || !FlowTouches(flow, e, 0)) ? -storage->depth : 0;
    to[e] = layout->count[e] + (across && (storage->corners || !FlowTouches(flow, e, 1)) ? storage->depth : 0);
  }
  from[d] = (high ? layout->cells[d] - 1 : 0) - layout->first[d];
  to[d] = from[d] + 1;
}

double FlowRate(const TwophaseFlow *flow, const Primitive *q, const PetscInt cell[3])
{
  const Gases gases = GasesOf(&flow->problem.fluids.mix, q->m, q->alpha);
  const double sound = FrozenSpeed(&gases, q);
  double rate = 0;
  for (int d = 0; d < 3 && d < flow->layout.dimension; d++)
    rate += (fabs(q->u[d]) + sound) / GridWidth(&flow->problem.grid, d, cell[d]);
  return rate;
}

void FlowReduce(TwophaseFlow *flow, const double state[])
{
  const Mixture *mix = &flow->problem.fluids.mix;
  const Binning *binning = &flow->binning;
  Reduction *reduction = &flow->reduction;
  FOR_OWNED(cell, &flow->layout)
  {
    const Conserved w = FlowMean(flow, state, cell);
    const Primitive q = ToPrimitive(mix, &w);
    const double volume = FlowVolume(flow, cell);
    const PetscInt *first = flow->layout.first;
    if (!StateAdmissible(mix, &q)) reduction->bad = 1;
    reduction->rate =
        fmax(reduction->rate,
             FlowRate(flow, &q, (const PetscInt[3]){first[0] + cell[0], first[1] + cell[1], first[2] + cell[2]}));
    reduction->pressureMax = fmax(reduction->pressureMax, q.p);
    reduction->pressureMinNegated = fmax(reduction->pressureMinNegated, -q.p);
    AddToBins(binning->offset[TOTAL_ENERGY], volume * w.energy, reduction->bins[TOTAL_ENERGY]);
    for (int k = 0; k < mix->phases; k++) {
      AddToBins(binning->offset[TOTAL_MASS + k], volume * w.m[k], reduction->bins[TOTAL_MASS + k]);
      AddToBins(binning->offset[TOTAL_VOLUME + k], volume * w.alpha[k], reduction->bins[TOTAL_VOLUME + k]);
    }
  }
}

void FlowNoteFault(TwophaseFlow *flow, PetscErrorCode code)
{
  if (!code) return;
  if (!flow->fault[0]) snprintf(flow->fault, sizeof flow->fault, "%s", ErrorMessage(code));
  flow->reduction.bad = 1;
}
