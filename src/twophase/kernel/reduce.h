/* What is gathered from the state after a step: the totals, the rate that sizes the next step, and the maps. */
#pragma once

#include "twophase/kernel/block.h"

typedef struct {
  Real rate, pressureMax, pressureMinNegated;
  Real energy[BINS], mass[PHASES][BINS], volume[PHASES][BINS];
  Lanes bad, beyondLaw[PHASES];
} LaneReduction;

/* An Euler step h is stable if h (rate / cfl + 2 D sum of 1 / dx^2) <= 1. This is the cfl at which D joins the rate. */
static const double diffusionCourant = 0.45;
/* The friction of a body's wall is stiffer than diffusion between cells. */
static const double wallStiffness = 1.5;

INLINE Real DiffusionRate(const Sweep *sweep, const Place *place, const Primitive *q)
{
  Real sum = Splat(0);
  UNROLL for (int d = 0; d < DIM; d++) sum +=
      (Radial(sweep, d) ? 1 + sweep->power : 1) * place->metric[d]->inverseWidth * place->metric[d]->inverseWidth;
  return 2 * diffusionCourant * (sweep->cuts ? wallStiffness : 1) * Diffusivity(&sweep->mix, q) * sum;
}

static LaneReduction LaneReductionEmpty(void)
{
  return (LaneReduction){.pressureMax = Splat(-INFINITY), .pressureMinNegated = Splat(-INFINITY)};
}

static void ReduceBlock(const Sweep *restrict sweep, const Place *restrict place, const Block *restrict block,
                        LaneReduction *restrict partial)
{
  const Mask owned = FromBits(Owned(sweep, place));
  const bool cut = MarksAt(sweep, place).cut;
  Real energy = Splat(0);
  Real masses[PHASES] = {0};
  Real volumes[PHASES] = {0};
  for (int c = 0; c < CELLS; c++) {
    const Conserved *w = &block->cell[c];
    const Gases gases = GasesOf(&sweep->mix, w->m, w->alpha);
    const Primitive q = PrimitiveOf(&gases, w);
    const Real sound = FrozenSpeed(&gases, &q);
    Real rate = GENERAL && sweep->properties ? DiffusionRate(sweep, place, &q) : Splat(0);
    Real volume = Splat(1);
    Mask fluid = owned;
    if (cut) {
      fluid &= Less(Splat(0), CutAt(sweep, place, c)[CUT_VOLUME]);
      volume = Select(fluid, Max(CutAt(sweep, place, c)[CUT_VOLUME], Splat(leastVolume)), Splat(0));
    }
    UNROLL for (int d = 0; d < DIM; d++)
    {
      rate += (Abs(q.u[d]) + sound) * place->metric[d]->inverseWidth;
      volume *= place->metric[d]->volume[c / CellStride(d) % 3];
    }

    energy += volume * w->energy;
    FOR_PHASES(k)
    {
      masses[k] += volume * w->m[k];
      volumes[k] += volume * Fraction(w->alpha, k);
      if (GENERAL && !sweep->mix.stiffened) partial->beyondLaw[k] |= Bits(fluid & BeyondLaw(&sweep->mix, &q, k));
    }
    partial->rate = Select(fluid, Max(partial->rate, rate), partial->rate);
    partial->pressureMax = Select(fluid, Max(partial->pressureMax, q.p), partial->pressureMax);
    partial->pressureMinNegated = Select(fluid, Max(partial->pressureMinNegated, -q.p), partial->pressureMinNegated);
    partial->bad |= Bits(fluid) & ~Bits(Admissible(&gases, &q));
  }

  const double(*offset)[BINS] = sweep->binning->offset;
  AddToBins(offset[TOTAL_ENERGY], Select(owned, energy, Splat(0)), partial->energy);
  FOR_PHASES(k)
  {
    AddToBins(offset[TOTAL_MASS + k], Select(owned, masses[k], Splat(0)), partial->mass[k]);
    AddToBins(offset[TOTAL_VOLUME + k], Select(owned, volumes[k], Splat(0)), partial->volume[k]);
  }
}

static void ReduceLanes(const LaneReduction *partial, Reduction *reduction)
{
  if (partial->bad) reduction->bad = 1;
  for (int k = 0; k < PHASES; k++)
    if (partial->beyondLaw[k]) reduction->beyondLaw[k] = 1;
  for (int l = 0; l < WIDTH; l++) {
    reduction->rate = fmax(reduction->rate, partial->rate[l]);
    reduction->pressureMax = fmax(reduction->pressureMax, partial->pressureMax[l]);
    reduction->pressureMinNegated = fmax(reduction->pressureMinNegated, partial->pressureMinNegated[l]);
    for (int b = 0; b < BINS; b++) {
      reduction->bins[TOTAL_ENERGY][b] += partial->energy[b][l];
      for (int k = 0; k < PHASES; k++) {
        reduction->bins[TOTAL_MASS + k][b] += partial->mass[k][b][l];
        reduction->bins[TOTAL_VOLUME + k][b] += partial->volume[k][b][l];
      }
    }
  }
}

static void ReduceAll(Sweep *sweep)
{
  LaneReduction partial = LaneReductionEmpty();
  FOR_BLOCKS(sweep, at)
  {
    const Place place = PlaceAt(sweep, at);
    if (Owned(sweep, &place)) ReduceBlock(sweep, &place, (const Block *)sweep->in + place.index, &partial);
  }
  ReduceLanes(&partial, sweep->reduction);
}

static void Record(const Sweep *sweep, double records[])
{
  for (ptrdiff_t c = 0; c < CellCount(sweep); c++) {
    const Real p = ToPrimitive(&sweep->mix, (const Conserved *)sweep->in + c).p;
    Real *record = (Real *)records + c * RECORD_FIELDS;
    record[RECORD_PEAK] = Max(record[RECORD_PEAK], p);
    record[RECORD_IMPULSE] += sweep->step * (p - record[RECORD_START]);
  }
}
