/* The kernel: one pass over the blocks, with the flags running two slabs ahead of the update so that both find the
 * state in the cache. Each block computes the fluxes of its high faces, and a carry takes them to the block above. */
#pragma once

#include "base/isa.h"
#include "twophase/hybrid/sweep_flags.h"
#include "twophase/hybrid/sweep_smooth.h"
#include "twophase/hybrid/sweep_troubled.h"

typedef struct {
  Real rate, pressureMax, pressureMinNegated, bins[TOTALS][BINS];
  Lanes bad;
} LaneReduction;

typedef struct {
  Nodes nodes;
  Volumes volumes;
  Flux low[LINES], high[LINES];
  Lanes smooth, troubled; /* of the active lanes */
  Lanes wanted[DIM];      /* high faces that an active element needs */
  Lanes cellwise[DIM];    /* high faces next to a troubled element: they have a flux for each cell, not for each node */
} Work;

INLINE void AddAxis(const Sweep *restrict sweep, const Place *restrict place, int d, bool radial,
                    Flux carry[restrict LINES], Work *restrict work)
{
  const Lanes wanted = work->wanted[d];
  const Lanes cellwise = work->cellwise[d] & wanted;
  Flux *low = work->low;
  Flux *high = work->high;
  if (cellwise != wanted) TraceFluxes(sweep, place, d, high);
  for (int line = 0; line < LINES; line++) {
    Flux flux[4];
    if (d) Prefetch(carry + LINES, LINES * sizeof *carry, line);
    if (cellwise) LineFluxes(sweep, place, work->volumes.q, d, line, work->troubled ? 0 : 2, flux);
    if (cellwise == wanted) high[line] = flux[3];
    else if (cellwise) {
      UNROLL for (int f = 0; f < FLUX_FIELDS; f++) high[line].field[f] =
          Select(FromBits(cellwise), flux[3].field[f], high[line].field[f]);
    }
    UNROLL for (int f = 0; f < FLUX_FIELDS; f++)
    {
      low[line].field[f] = Previous(carry[line].field[f], high[line].field[f], d);
      carry[line].field[f] = high[line].field[f];
    }
    if (!work->troubled) continue;
    flux[0] = low[line];
    VolumesAddLine(place->metric[d], d, radial, line, flux, &work->volumes);
  }
  if (!work->smooth) return;
  FluxesToNodes(place, d,
                work->smooth &
                    PreviousLanes(sweep->flags[place->below[d]].troubled, sweep->flags[place->index].troubled, d),
                low);
  FluxesToNodes(place, d, work->smooth & cellwise, high);
  NodesAddAxis(place->metric[d], d, radial, low, high, &work->nodes);
}

/* Steps the active lanes of a block, and returns those that have become inadmissible. */
INLINE Lanes Advance(const Sweep *restrict sweep, const Block *restrict in, const Work *restrict work,
                     Block *restrict out)
{
  const Mask troubled = FromBits(work->troubled);
  const Mask active = FromBits(work->troubled | work->smooth);
  const Block *smoothRate = work->smooth ? &work->nodes.rate : &work->volumes.rate;
  const Block *troubledRate = work->troubled ? &work->volumes.rate : smoothRate;
  const Real step = Splat(-sweep->step);
  const bool gravitates = sweep->gravity[0] != 0 || sweep->gravity[1] != 0 || sweep->gravity[2] != 0;
  Real fall[DIM]; /* the gain in velocity */
  Mask good = active;
  UNROLL for (int d = 0; d < DIM; d++) fall[d] = Splat(sweep->step * sweep->gravity[d]);
  for (int c = 0; c < CELLS; c++) {
    const Conserved *old = &in->cell[c];
    Conserved w;
    UNROLL for (int f = 0; f < FIELDS; f++) w.field[f] =
        Fma(step, Select(troubled, troubledRate->cell[c].field[f], smoothRate->cell[c].field[f]), old->field[f]);
    if (gravitates) {
      UNROLL for (int d = 0; d < DIM; d++) w.momentum[d] += (old->m[0] + old->m[1]) * fall[d];
      w.energy += Dot(old->momentum, fall);
    }
    w.alpha = ClipUnit(w.alpha);
    if (work->troubled && Bits(troubled & BothPresent(w.alpha))) {
      const Primitive *q = &work->volumes.q[c];
      const Phase *rate1 = &work->volumes.rate1[c];
      Phase first = {Fma(step, rate1->energy, PhaseEnergy(&sweep->mix, q, 0))};
      UNROLL for (int d = 0; d < DIM; d++) first.momentum[d] =
          Fma(step, rate1->momentum[d], q->m[0] * (q->u[d] + fall[d]));
      if (gravitates) first.energy += q->m[0] * Dot(q->u, fall);
      w.alpha = Select(troubled, Relax(&sweep->mix, &w, &first), w.alpha);
    }
    UNROLL for (int f = 0; f < FIELDS; f++) out->cell[c].field[f] = Select(active, w.field[f], old->field[f]);
  }
  for (int c = 0; c < CELLS; c++) {
    const Primitive q = ToPrimitive(&sweep->mix, &out->cell[c]);
    good &= Admissible(&sweep->mix, &q);
  }
  return Bits(active) & ~Bits(good);
}

INLINE Lanes Owned(const Sweep *sweep, const Place *place)
{
  Lanes owned = ALL;
  UNROLL for (int d = 0; d < DIM; d++) owned &= sweep->lanes[d][place->at[d]].owned;
  return owned;
}

static void ReduceBlock(const Sweep *restrict sweep, const Place *restrict place, const Block *restrict block,
                        LaneReduction *restrict partial)
{
  const Mask owned = FromBits(Owned(sweep, place));
  Real totals[TOTALS] = {0};
  Real rate = Splat(0);
  Real most = Splat(-INFINITY);
  Real least = Splat(INFINITY);
  Mask good = owned;
  for (int c = 0; c < CELLS; c++) {
    const Conserved *w = &block->cell[c];
    const Primitive q = ToPrimitive(&sweep->mix, w);
    const Real sound = FrozenSpeed(&sweep->mix, &q);
    const Real amounts[TOTALS] = {w->m[0], w->m[1], w->alpha, 1 - w->alpha, w->energy};
    Real sum = Splat(0);
    Real volume = Splat(1);
    UNROLL for (int d = 0; d < DIM; d++)
    {
      sum += (Abs(q.u[d]) + sound) * place->metric[d]->inverseWidth;
      volume *= place->metric[d]->volume[c / CellStride(d) % 3];
    }
    UNROLL for (int t = 0; t < TOTALS; t++) totals[t] += volume * amounts[t];
    rate = Max(rate, sum);
    most = Max(most, q.p);
    least = Min(least, q.p);
    good &= Admissible(&sweep->mix, &q);
  }
  partial->bad |= Bits(owned) & ~Bits(good);
  partial->rate = Select(owned, Max(partial->rate, rate), partial->rate);
  partial->pressureMax = Select(owned, Max(partial->pressureMax, most), partial->pressureMax);
  partial->pressureMinNegated = Select(owned, Max(partial->pressureMinNegated, -least), partial->pressureMinNegated);
  UNROLL for (int t = 0; t < TOTALS; t++)
      AddToBins(sweep->binning->offset[t], Select(owned, totals[t], Splat(0)), partial->bins[t]);
}

static __attribute__((noinline)) Lanes StepBlock(const Sweep *restrict sweep, const Place *restrict place,
                                                 Flux (*restrict carries)[LINES], Work *restrict work)
{
  const Block *in = (const Block *)sweep->in + place->index;
  Lanes cellwise = 0;
  UNROLL for (int d = 0; d < DIM; d++) cellwise |= work->cellwise[d] & work->wanted[d];
  for (int c = 0; c < CELLS && cellwise; c++) work->volumes.q[c] = ToPrimitive(&sweep->mix, &in->cell[c]);
  if (work->smooth) NodesStart(sweep, place, &work->nodes);
  UNROLL for (int d = 0; d < DIM; d++)
  {
    if (work->wanted[d])
      AddAxis(sweep, place, d, d == DIM - 1 && DIM < 3 && sweep->curved, carries[place->slot[d]], work);
  }
  if (work->smooth) NodesFinish(place, &work->nodes);
  return work->smooth | work->troubled ? Advance(sweep, in, work, (Block *)sweep->out + place->index) : 0;
}

INLINE void Update(Sweep *sweep, const Place *place, Flux (*carries)[LINES], Work *work, LaneReduction *partial)
{
  const BlockFlags *flags = &sweep->flags[place->index];
  Block *out = (Block *)sweep->out + place->index;
  Lanes any = 0;
  work->troubled = flags->active & flags->troubled;
  work->smooth = flags->active & ~flags->troubled;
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
  sweep->stepped += __builtin_popcount(flags->active);
  sweep->troubled += __builtin_popcount(work->troubled);
  const Real *from = (const Real *)(flags->active ? out : (const Block *)sweep->in + place->index);
  const Real keep = Splat(sweep->keep);
  Real *to = (Real *)out;
  if (sweep->keep > 0 && !bad) { /* blending would hide the cell that a breakdown has to name */
    const Real *start = (const Real *)((const Block *)sweep->start + place->index);
    for (int i = 0; i < CELLS * FIELDS; i++) to[i] = Fma(keep, start[i] - from[i], from[i]);
  } else if (!flags->active) memcpy(to, from, sizeof(Block));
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

static LaneReduction LaneReductionEmpty(void)
{
  return (LaneReduction){.pressureMax = Splat(-INFINITY), .pressureMinNegated = Splat(-INFINITY)};
}

static void ReduceLanes(const LaneReduction *partial, Reduction *reduction)
{
  if (partial->bad) reduction->bad = 1;
  for (int l = 0; l < WIDTH; l++) {
    reduction->rate = fmax(reduction->rate, partial->rate[l]);
    reduction->pressureMax = fmax(reduction->pressureMax, partial->pressureMax[l]);
    reduction->pressureMinNegated = fmax(reduction->pressureMinNegated, partial->pressureMinNegated[l]);
    for (int t = 0; t < TOTALS; t++)
      for (int b = 0; b < BINS; b++) reduction->bins[t][b] += partial->bins[t][b][l];
  }
}

/* Runs the statement that follows for each block whose last coordinate is `slab`, if there is such a slab. */
#define FOR_SLAB(sweep, slab, at)                                                                                     \
  for (int y_ = 0; y_ < (DIM > 2 ? (sweep)->blocks[1] : 1) && (slab) >= 0 && (slab) < (sweep)->blocks[DIM - 1]; y_++) \
    for (int x_ = 0, (at)[3];                                                                                         \
         (at)[0] = x_, (at)[1] = y_, (at)[DIM - 1] = (slab), x_ < (DIM > 1 ? (sweep)->blocks[0] : 1); x_++)

static void Stage(Sweep *sweep)
{
  LineExtrema(*extrema)[LINES] = sweep->carries;
  Flux(*fluxes)[LINES] = (void *)(extrema + Slots(sweep->blocks));
  LaneReduction partial = LaneReductionEmpty();
  Work work;
#if defined(__SSE2__)
  /* The tail of a smeared interface runs into subnormal numbers, which some processors take a hundred times longer
   * over. */
  const unsigned control = _mm_getcsr();
  _mm_setcsr(control | 0x8040);
#endif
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
#if defined(__SSE2__)
  _mm_setcsr(control);
#endif
  ReduceLanes(&partial, sweep->reduction);
}

static void ReduceAll(Sweep *sweep)
{
  LaneReduction partial = LaneReductionEmpty();
  for (int slab = 0; slab < sweep->blocks[DIM - 1]; slab++) {
    FOR_SLAB(sweep, slab, at)
    {
      const Place place = PlaceAt(sweep, at);
      if (Owned(sweep, &place)) ReduceBlock(sweep, &place, (const Block *)sweep->in + place.index, &partial);
    }
  }
  ReduceLanes(&partial, sweep->reduction);
}

#define KERNEL                                                \
  {                                                           \
    {LANES_X, LANES_Y, LANES_Z}, CarryBytes, Stage, ReduceAll \
  }
