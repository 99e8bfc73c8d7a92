/* Which elements need no work, which are smooth enough for DG, and which are troubled. */
#pragma once

#include "base/gauss.h"
#include "twophase/hybrid/sweep_block.h"

/* The quantities whose smoothness is tested, and last Wood's modulus. */
enum { INDICATOR_RHO, INDICATOR_P, INDICATOR_ALPHA, INDICATOR_U, INDICATORS = INDICATOR_U + DIM };
typedef Real Indicators[INDICATORS + 1];

/* A line of three cells, as seen from one of its ends. */
typedef struct {
  Real least[INDICATORS + 1], most[INDICATORS], trace[INDICATORS];
} LineExtrema;

/* How far each field may vary and still count as uniform: some tens of units in the last place. */
INLINE Conserved RoundOff(const Conserved *w)
{
  const double relative = 0x1p-48;
  const double trace = 1e-6;
  const Real rho = w->m[0] + w->m[1];
  Conserved margin = {.energy = relative * w->energy, .alpha = relative * (w->alpha + trace)};
  UNROLL for (int k = 0; k < 2; k++) margin.m[k] = relative * (Abs(w->m[k]) + trace * rho);
  UNROLL for (int d = 0; d < DIM; d++) margin.momentum[d] = relative * Sqrt(rho * w->energy);
  return margin;
}

INLINE Lanes Near(const Conserved *a, const Conserved *b, const Conserved *margin)
{
  Mask near = Less(Abs(a->field[0] - b->field[0]), margin->field[0]);
  UNROLL for (int f = 1; f < FIELDS; f++) near &= Less(Abs(a->field[f] - b->field[f]), margin->field[f]);
  return Bits(near);
}

INLINE void FindCalm(const Sweep *sweep, const Place *place, BlockFlags *flags)
{
  const Block *blocks = (const Block *)sweep->in;
  const Conserved *cells = blocks[place->index].cell;
  const Conserved margin = RoundOff(&cells[MIDDLE]);
  Lanes flat = ALL;
  if (sweep->curved)
    flat = Bits(Less(Abs(cells[MIDDLE].momentum[DIM - 1]), margin.momentum[DIM - 1])); /* radial flow spreads */
  for (int c = 0; c < CELLS && flat; c++) flat &= Near(&cells[c], &cells[MIDDLE], &margin);
  flags->flat = (uint8_t)flat;
  if (!flat) return;
  UNROLL for (int d = 0; d < DIM; d++)
  {
    Conserved before;
    UNROLL for (int f = 0; f < FIELDS; f++) before.field[f] =
        Previous(blocks[place->below[d]].cell[MIDDLE].field[f], cells[MIDDLE].field[f], d);
    flags->calm[d] = (uint8_t)(flat & PreviousLanes(sweep->flags[place->below[d]].flat, flat, d) &
                               Near(&before, &cells[MIDDLE], &margin));
  }
}

static void FindIndicators(const Mixture *restrict mix, const Block *restrict block,
                           Indicators indicators[restrict CELLS])
{
  for (int c = 0; c < CELLS; c++) {
    const Primitive q = ToPrimitive(mix, &block->cell[c]);
    indicators[c][INDICATOR_RHO] = q.m[0] + q.m[1];
    indicators[c][INDICATOR_P] = q.p;
    indicators[c][INDICATOR_ALPHA] = q.alpha;
    UNROLL for (int d = 0; d < DIM; d++) indicators[c][INDICATOR_U + d] = q.u[d];
    indicators[c][INDICATORS] = WoodModulus(mix, &q);
  }
}

/* Tests six cells across each low face: the jump between the two quadratics against the range of the six, and the range
 * itself, because the jump is blind to a step inside an element. `carry` brings the view from the block below, and
 * takes this block's for the one above. */
INLINE Lanes RoughFaces(const Real *restrict indicators, LineExtrema carry[restrict LINES], int d, const Block *next)
{
  const Real inner[2] = {Splat(11. / 6), Splat(1. / 3)};
  const int stride = CellStride(d) * (INDICATORS + 1);
  Mask rough = FromBits(0);
  for (int line = 0; line < LINES; line++) {
    const Real *s = indicators + LineStart(d, line) * (INDICATORS + 1);
    LineExtrema *below = &carry[line];
    Prefetch(d ? (const void *)(carry + LINES) : next, d ? LINES * sizeof *carry : sizeof *next, line);
    Real least[INDICATORS + 1], most[INDICATORS], excess[INDICATORS];
    UNROLL for (int v = 0; v <= INDICATORS; v++)
    {
      const Real first = s[v];
      const Real middle = s[stride + v];
      const Real last = s[2 * stride + v];
      const Real low = Min(Min(first, middle), last);
      least[v] = Min(low, Previous(below->least[v], low, d));
      below->least[v] = low;
      if (v == INDICATORS) break;
      const Real high = Max(Max(first, middle), last);
      const Real trace = Combine(inner, last, middle, first);
      most[v] = Max(high, Previous(below->most[v], high, d));
      below->most[v] = high;
      const Real jump = Combine(inner, first, middle, last) - Previous(below->trace[v], trace, d);
      excess[v] = 1e4 * (Abs(jump) - 0.05 * (most[v] - least[v]));
      below->trace[v] = trace;
    }
    const Real modulus = least[INDICATORS];
    const Real least1 = least[INDICATOR_ALPHA];
    const Real least2 = 1 - most[INDICATOR_ALPHA];
    Real speed = Splat(0);
    UNROLL for (int e = 0; e < DIM; e++) speed = Max(speed, excess[INDICATOR_U + e]);
    rough |= Less(least[INDICATOR_RHO], Max(excess[INDICATOR_RHO], 0.5 * most[INDICATOR_RHO]));
    rough |= Less(modulus, Max(Max(excess[INDICATOR_P], most[INDICATOR_P] - least[INDICATOR_P]),
                               speed * speed * most[INDICATOR_RHO]));
    rough |= Less(Min(least1, least2) + 1e-8, excess[INDICATOR_ALPHA]);
    rough |= Less(2 * Min(least1, least2) + absent, Min(least1, least2) + (most[INDICATOR_ALPHA] - least1));
  }
  return Bits(rough);
}

/* The lanes whose polynomial is realizable at every node and face point. */
static Lanes RealizablePoints(const Mixture *restrict mix, const Place *restrict place, const Block *restrict block)
{
  const double root = gauss3Nodes[2];
  const Real outward[2] = {Splat((1 + root) / 1.2), Splat((1 - root) / 1.2)};
  Block nodes;
  Mask realizable = FromBits(ALL);
  MapBlock(place, true, block, &nodes);
  for (int c = 0; c < CELLS; c++) realizable &= Realizable(mix, &nodes.cell[c]);
  for (int d = 0; d < DIM; d++)
    for (int line = 0; line < LINES; line++) {
      const Conserved *first = &nodes.cell[LineStart(d, line)];
      const Conserved *middle = first + CellStride(d);
      const Conserved *last = middle + CellStride(d);
      Conserved low, high;
      UNROLL for (int f = 0; f < FIELDS; f++)
      {
        low.field[f] = Combine(outward, first->field[f], middle->field[f], last->field[f]);
        high.field[f] = Combine(outward, last->field[f], middle->field[f], first->field[f]);
      }
      realizable &= Realizable(mix, &low) & Realizable(mix, &high);
    }
  return Bits(realizable);
}

/* The first pass over a block: everything that it and the blocks below it can tell. */
INLINE void Examine(const Sweep *sweep, const Place *place, LineExtrema (*carries)[LINES])
{
  const Block *blocks = (const Block *)sweep->in;
  BlockFlags *flags = &sweep->flags[place->index];
  Lanes known = ALL;
  Lanes wanted[DIM];
  Lanes any = 0;
  Lanes troubled = sweep->firstOrder ? ALL : 0;
  *flags = (BlockFlags){0};
  if (sweep->skip) FindCalm(sweep, place, flags);
  UNROLL for (int d = 0; d < DIM; d++)
  {
    wanted[d] = sweep->lanes[d][place->at[d]].faces & ~flags->calm[d];
    UNROLL for (int e = 0; e < DIM; e++) wanted[d] &= e == d ? ALL : sweep->lanes[e][place->at[e]].known;
    known &= sweep->lanes[d][place->at[d]].known;
    troubled |= sweep->lanes[d][place->at[d]].forced;
    any |= wanted[d];
  }
  if (any) {
    Indicators indicators[CELLS], below[CELLS];
    FindIndicators(&sweep->mix, &blocks[place->index], indicators);
    UNROLL for (int d = 0; d < DIM; d++)
    {
      /* A block that was passed over has left nothing in the carry, so it goes through first. */
      const bool missing = (wanted[d] & LowLanes(d)) && !sweep->flags[place->below[d]].examined;
      if (missing) FindIndicators(&sweep->mix, &blocks[place->below[d]], below);
      for (int turn = !missing; turn < 2; turn++)
        flags->rough[d] = (uint8_t)(wanted[d] & RoughFaces(turn ? *indicators : *below, carries[place->slot[d]], d,
                                                           &blocks[place->index + 1]));
      troubled |= flags->rough[d] | NextLanes(flags->rough[d], 0, d);
    }
    flags->examined = true;
  }
  const Lanes open = known & ~troubled & ~flags->flat;
  if (open) troubled |= open & ~RealizablePoints(&sweep->mix, place, &blocks[place->index]);
  flags->troubled = (uint8_t)(troubled & known);
}

/* The second pass, once the blocks above have been examined. */
INLINE void Classify(const Sweep *sweep, const Place *place)
{
  BlockFlags *flags = &sweep->flags[place->index];
  Lanes troubled = flags->troubled;
  Lanes known = ALL;
  Lanes owned = ALL;
  Lanes calm = ALL;
  UNROLL for (int d = 0; d < DIM; d++)
  {
    const BlockFlags *above = &sweep->flags[place->above[d]];
    troubled |= NextLanes(flags->rough[d], above->rough[d], d);
    calm &= flags->calm[d] & NextLanes(flags->calm[d], above->calm[d], d);
    known &= sweep->lanes[d][place->at[d]].known;
    owned &= sweep->lanes[d][place->at[d]].owned;
  }
  flags->troubled = (uint8_t)(troubled & known);
  flags->active = (uint8_t)(owned & ~calm);
}
