/* The kernel: one pass over the blocks, with the flags running two slabs ahead of the update so that both find the
 * state in the cache. Each block computes the fluxes of its high faces, and a carry takes them to the block above.
 * The files of variants/ compile it for each dimension and number of phases. */
#pragma once

#include "base/isa.h"
#include "twophase/kernel/advance.h"
#include "twophase/kernel/reduce.h"
#include "twophase/kernel/reflect.h"

/* Completes `out`, which has the Euler step if the block was active. A bad one stays as it is, since blending would
 * hide the cell that a breakdown has to name. */
INLINE void Blend(const Sweep *sweep, const Place *place, bool active, bool bad)
{
  Real *to = (Real *)((Block *)sweep->out + place->index);
  const Real *from = active ? to : CellsAt(sweep->in, FIELDS, place->index);
  const Real *start = CellsAt(sweep->start, FIELDS, place->index);
  const Real keep = Splat(sweep->keep);
  if (sweep->keep > 0 && !bad) {
    for (int i = 0; i < CELLS * FIELDS; i++) to[i] = Fma(keep, start[i] - from[i], from[i]);
  } else if (!active) memcpy(to, from, sizeof(Block));
}

INLINE void Update(Sweep *sweep, const Place *place, Flux (*carries)[LINES], Work *work, LaneReduction *partial)
{
  BlockFlags *flags = &sweep->flags[place->index];
  Block *out = (Block *)sweep->out + place->index;
  Lanes any = 0;
  work->troubled = flags->active & flags->troubled;
  work->smooth = flags->active & ~flags->troubled;
  work->cut = MarksAt(sweep, place).cut;
  UNROLL for (int d = 0; d < DIM; d++)
  {
    const BlockFlags *above = &sweep->flags[place->above[d]];
    work->wanted[d] = flags->active | NextLanes(flags->active, above == flags ? 0 : above->active, d);
    work->cellwise[d] = flags->troubled | NextLanes(flags->troubled, above->troubled, d);
    any |= work->wanted[d];
  }
  const Lanes bad = any ? StepBlock(sweep, place, carries, work) : 0;
  partial->bad |= bad;
  if (!Owned(sweep, place)) return;

  const bool idle = sweep->settles && !flags->active && flags->flat == ALL && Owned(sweep, place) == ALL;
  const bool settled = idle && flags->idle == SETTLED;
  flags->idle = (uint8_t)(idle ? flags->idle + !settled : 0);
  sweep->stepped += __builtin_popcount(flags->active);
  sweep->troubled += __builtin_popcount(work->troubled);
  if (!settled) Blend(sweep, place, flags->active, bad);
  if (sweep->binning) ReduceBlock(sweep, place, out, partial);
}

static size_t Slots(const int blocks[3])
{
  return 1 + (DIM > 1 ? (size_t)blocks[0] : 0) + (DIM > 2 ? (size_t)blocks[0] * blocks[1] : 0);
}

static size_t CarryBytes(const int blocks[3])
{
  return Slots(blocks) * LINES * (sizeof(LineExtrema) + sizeof(Flux));
}

static void Stage(Sweep *sweep)
{
  LineExtrema(*extrema)[LINES] = sweep->carries;
  Flux(*fluxes)[LINES] = (void *)(extrema + Slots(sweep->blocks));
  LaneReduction partial = LaneReductionEmpty();
  Work work;
  for (int slab = 0; slab < sweep->blocks[DIM - 1] + 2; slab++) {
    FOR_SLAB(sweep, slab, at)
    {
      const Place place = PlaceAt(sweep, at);
      Examine(sweep, &place, extrema);
    }
    FOR_SLAB(sweep, slab - 1, at)
    {
      const Place place = PlaceAt(sweep, at);
      Classify(sweep, &place);
    }
    FOR_SLAB(sweep, slab - 2, at)
    {
      const Place place = PlaceAt(sweep, at);
      Update(sweep, &place, fluxes, &work, &partial);
    }
  }
  ReduceLanes(&partial, sweep->reduction);
}

#if GENERAL
#include "twophase/kernel/curvature.h"
#include "twophase/kernel/diffusion.h"
#include "twophase/kernel/flash.h"

static void FlashCell(const Sweep *sweep, Mask fluid, Conserved *w)
{
  const int phases[2] = {[LIQUID] = sweep->phaseChange.liquid, [VAPOUR] = sweep->phaseChange.vapour};
  FlashState state = {.p = ToPrimitive(&sweep->mix, w).p, .energy = w->energy};
  for (int i = 0; i < 2; i++) {
    state.m[i] = w->m[phases[i]];
    state.alpha[i] = Fraction(w->alpha, phases[i]);
  }
  const Mask changed = fluid & ISA_NAME(Flash)(&sweep->mix, &sweep->phaseChange, &state);
  w->energy = Select(changed, state.energy, w->energy);
  for (int i = 0; i < 2; i++) {
    w->m[phases[i]] = Select(changed, state.m[i], w->m[phases[i]]);
    if (phases[i] < FRACTIONS) w->alpha[phases[i]] = Select(changed, state.alpha[i], w->alpha[phases[i]]);
  }
}

static void FlashAll(const Sweep *sweep)
{
  FOR_BLOCKS(sweep, at)
  {
    const Place place = PlaceAt(sweep, at);
    const Mask owned = FromBits(Owned(sweep, &place));
    for (int c = 0; c < CELLS && Bits(owned); c++)
      FlashCell(sweep, sweep->cuts ? owned & Less(Splat(0), CutAt(sweep, &place, c)[CUT_VOLUME]) : owned,
                &((Block *)sweep->out)[place.index].cell[c]);
  }
}

#define GENERAL_SWEEPS FindProperties, FindSources, FindCurvatures, FlashAll
#else
#define GENERAL_SWEEPS NULL
#endif

#define KERNEL                                                                                 \
  {                                                                                            \
    {LANES_X, LANES_Y, LANES_Z}, CarryBytes, Stage, Reflect, ReduceAll, Record, GENERAL_SWEEPS \
  }
