/* Which elements need no work, which are smooth enough for DG, and which are troubled. */
#pragma once

#include "twophase/kernel/block.h"

/* The quantities whose smoothness is tested, and last Wood's modulus. */
enum {
  INDICATOR_RHO,
  INDICATOR_P,
  INDICATOR_ALPHA,
  INDICATOR_U = INDICATOR_ALPHA + FRACTIONS,
  INDICATORS = INDICATOR_U + DIM
};
typedef Real Indicators[INDICATORS + 1];

/* A face is rough if the two quadratics jump by this share of the range over their six cells (0.02 to 0.15 work alike),
 * and by more than this share of the quantity's own scale. */
static const double jumpShare = 0.05, jumpFloor = 1e-4, fractionFloor = 1e-8;
/* That jump is blind to waves five cells long, in which a weak shock would ring. So the pressure's third and fourth
 * differences are tested too. A sine passes with 16 cells to a wave; at 0.1 a shock in water rings by half its height.
 */
static const double thirdShare = 0.03, fourthShare = 0.04;
/* Their floor is `jumpFloor` of the pressure, and this strain where the pressure is near zero. */
static const double ringingStrain = 3e-8;
/* Strong waves leave noise all over the grid, on which DG does better, at a third of the cost. So both floors rise to
 * this share of the range of the pressure in the whole flow, but by no more than this factor. */
static const double noiseShare = 0.012, noiseFactor = 100;
/* A smooth polynomial whose cells differ by less than this share cannot be far from realizable, and is not tested. */
static const double mildRange = 0.03;
/* A compression is strong from this square of the velocity's fall over the sound speed. */
static const double steepCompression = 0.002;
/* A shock can split into stripes from this rise of the pressure over the modulus; in air it is Mach 1.3. */
static const double strongShock = 0.55;
/* Surface tension acts only in troubled elements, which therefore take in any greater change of a fraction. */
static const double capillaryRange = 1e-3;

/* A line of three cells, as seen from the face at its high end. */
typedef struct {
  Real least[INDICATORS + 1], most[INDICATORS], trace[INDICATORS];
  Real bend, slope; /* the pressure's second difference, and its first at the face */
} LineExtrema;

/* How far each field may vary and still count as uniform. */
INLINE Conserved RoundOff(const Conserved *w)
{
  const double trace = 1e-6; /* of a phase, below which its own size does not count */
  const Real rho = SumOfPhases(w->m);
  Conserved margin;
  margin.energy = uniformity * Abs(w->energy);
  FOR_PHASES(k) margin.m[k] = uniformity * (Abs(w->m[k]) + trace * rho);
  UNROLL for (int k = 0; k < FRACTIONS; k++) margin.alpha[k] = uniformity * (w->alpha[k] + trace);
  UNROLL for (int d = 0; d < DIM; d++) margin.momentum[d] = uniformity * Sqrt(rho * Abs(w->energy));
  return margin;
}

INLINE Lanes Near(const Conserved *a, const Conserved *b, const Conserved *margin)
{
  Mask near = Less(Abs(a->field[0] - b->field[0]), margin->field[0]);
  UNROLL for (int f = 1; f < FIELDS; f++) near &= Less(Abs(a->field[f] - b->field[f]), margin->field[f]);
  return Bits(near);
}

/* The lanes that are known or share a face with a known one. The rest is padding, which is flat and would be read
 * whole. */
INLINE Lanes Consulted(const Sweep *sweep, const Place *place)
{
  Lanes consulted = 0;
  UNROLL for (int d = 0; d < DIM; d++)
  {
    Lanes lanes = sweep->lanes[d][place->at[d]].near;
    UNROLL for (int e = 0; e < DIM; e++) lanes &= e == d ? ALL : sweep->lanes[e][place->at[e]].known;
    consulted |= lanes;
  }
  return consulted;
}

/* Two cells show that most blocks are not flat. In 3D they come from memory, so they are asked for ahead. */
INLINE void PrefetchSamples(const Block *block)
{
  UNROLL for (int f = 0; f < FIELDS && DIM == 3; f++)
  {
    __builtin_prefetch(&block->cell[0].field[f]);
    __builtin_prefetch(&block->cell[MIDDLE].field[f]);
  }
}

INLINE void FindCalm(const Sweep *sweep, const Place *place, BlockFlags *flags)
{
  const Block *blocks = (const Block *)sweep->in;
  const Conserved *cells = blocks[place->index].cell;
  Lanes flat = Consulted(sweep, place);
  PrefetchSamples(&blocks[place->index + 3]);
  if (!flat) return;
  const Conserved margin = RoundOff(&cells[MIDDLE]);
  if (sweep->power)
    flat &= Bits(Less(Abs(cells[MIDDLE].momentum[DIM - 1]), margin.momentum[DIM - 1])); /* radial flow spreads */
  for (int c = 0; c < CELLS && flat && flags->idle < SETTLED; c++) flat &= Near(&cells[c], &cells[MIDDLE], &margin);
  flags->flat = (uint8_t)flat;
  memset(flags->calm, 0, sizeof flags->calm);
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
    const Gases gases = GasesOf(mix, block->cell[c].m, block->cell[c].alpha);
    const Primitive q = PrimitiveOf(&gases, &block->cell[c]);
    indicators[c][INDICATOR_RHO] = SumOfPhases(q.m);
    indicators[c][INDICATOR_P] = q.p;
    UNROLL for (int k = 0; k < FRACTIONS; k++) indicators[c][INDICATOR_ALPHA + k] = q.alpha[k];
    UNROLL for (int d = 0; d < DIM; d++) indicators[c][INDICATOR_U + d] = q.u[d];
    indicators[c][INDICATORS] = WoodModulus(&gases, &q);
  }
}

/* The six cells of a line across a low face. */
typedef struct {
  Real least[INDICATORS + 1], range[INDICATORS], densest;
  Real excess[INDICATORS]; /* of the jump over its share of the range */
  Real own[INDICATORS];    /* the range over the three cells above the face */
  Real ringing;            /* the same for the pressure's higher differences */
} FaceView;

/* `below` brings the line of the block below, and takes this block's for the one above. */
INLINE FaceView ViewFace(const Real *restrict line, int d, LineExtrema *restrict below)
{
  const Real inner[2] = {Splat(11. / 6), Splat(1. / 3)};
  const int stride = CellStride(d) * (INDICATORS + 1);
  FaceView view;
  UNROLL for (int v = 0; v <= INDICATORS; v++)
  {
    const Real first = line[v];
    const Real middle = line[stride + v];
    const Real last = line[2 * stride + v];
    const Real low = Min(Min(first, middle), last);
    view.least[v] = Min(low, Previous(below->least[v], low, d));
    below->least[v] = low;
    if (v == INDICATORS) break;

    const Real high = Max(Max(first, middle), last);
    const Real most = Max(high, Previous(below->most[v], high, d));
    const Real trace = Combine(inner, last, middle, first);
    const Real jump = Combine(inner, first, middle, last) - Previous(below->trace[v], trace, d);
    below->most[v] = high;
    below->trace[v] = trace;
    view.own[v] = high - low;
    view.range[v] = most - view.least[v];
    view.excess[v] = Abs(jump) - jumpShare * view.range[v];
    if (v == INDICATOR_RHO) view.densest = most;
    if (v != INDICATOR_P) continue;

    const Real bend = (last - middle) - (middle - first);
    const Real bendBelow = Previous(below->bend, bend, d);
    const Real third = Abs(bend - bendBelow) * (1. / 3);
    const Real fourth = Abs(0.5 * (bend + bendBelow + (Previous(below->slope, last - middle, d) - (middle - first))));
    below->bend = bend;
    below->slope = last - middle;
    view.ringing = Max(third - thirdShare * view.range[v], fourth - fourthShare * view.range[v]);
  }
  return view;
}

/* The least change of the pressure that counts, where that has this scale. */
INLINE Real Floor(const Sweep *sweep, Real scale)
{
  return Min(Max(jumpFloor * scale, Splat(noiseShare * sweep->pressureRange)), noiseFactor * jumpFloor * scale);
}

/* Beside the jumps it tests the ranges themselves, because a jump is blind to a step inside an element. */
INLINE Mask Rough(const Sweep *sweep, const FaceView *view)
{
  const Real modulus = view->least[INDICATORS];
  const Real stress = Floor(sweep, modulus);
  const Real density = view->least[INDICATOR_RHO];
  Real speed = Splat(0);
  UNROLL for (int e = 0; e < DIM; e++) speed = Max(speed, view->excess[INDICATOR_U + e]);
  Mask rough = Less(density * stress, Max(view->excess[INDICATOR_P] * density, view->excess[INDICATOR_RHO] * modulus));
  rough |= Less(stress * stress, speed * speed * view->densest * modulus);
  rough |= Less(density + density, view->densest) | Less(modulus, view->range[INDICATOR_P]);
  rough |= Less(Floor(sweep, Abs(view->least[INDICATOR_P])) + ringingStrain * modulus, view->ringing);
  UNROLL for (int v = INDICATOR_ALPHA; v < INDICATOR_U; v++)
  {
    const Real scale = Min(view->least[v], 1 - view->least[v] - view->range[v]);
    rough |= Less(jumpFloor * (scale + fractionFloor), view->excess[v]) | Less(scale + absent, view->range[v]);
    if (GENERAL && sweep->curvatures) rough |= Less(Splat(capillaryRange), view->range[v]);
  }
  return rough;
}

/* Whether the element above the face varies enough to need a test of its points. */
INLINE Mask Harsh(const FaceView *view, const Real middle[INDICATORS + 1], int d)
{
  const Real fall = view->own[INDICATOR_U + d] * (1 / mildRange);
  Mask harsh =
      Less(middle[INDICATORS], Max(view->own[INDICATOR_P] * (1 / mildRange), fall * fall * middle[INDICATOR_RHO]));
  harsh |= Less(mildRange * middle[INDICATOR_RHO], view->own[INDICATOR_RHO]);
  UNROLL for (int v = INDICATOR_ALPHA; v < INDICATOR_U; v++) harsh |= Less(Splat(mildRange * absent), view->own[v]);
  return harsh;
}

/* Sets the flags of the low faces along d. */
INLINE void TestFaces(const Sweep *sweep, const Metrics *metric, const Real *restrict indicators,
                      LineExtrema carry[restrict LINES], int d, Lanes wanted, const Block *next, BlockFlags *flags)
{
  Mask rough = FromBits(0);
  Mask steep = rough;
  Mask shocked = rough;
  Mask harsh = rough;
  for (int line = 0; line < LINES; line++) {
    Prefetch(d ? (const void *)(carry + LINES) : next, d ? LINES * sizeof *carry : sizeof *next, line);
    FaceView view = ViewFace(indicators + LineStart(d, line) * (INDICATORS + 1), d, &carry[line]);
    /* Where gravity is mirrored, the pressure at rest has a kink. */
    if (sweep->gravity[d] != 0) view.ringing -= view.densest * Abs(metric->head[0] - metric->head[1]);
    const Real modulus = view.least[INDICATORS];
    const Real impact = view.range[INDICATOR_U + d] * view.range[INDICATOR_U + d] * view.densest;
    rough |= Rough(sweep, &view);
    harsh |= Harsh(&view, indicators + (LineStart(d, line) + CellStride(d)) * (INDICATORS + 1), d);
    steep |= Less(steepCompression * modulus, impact);
    if (DIM > 1)
      shocked |= Less(strongShock * modulus, view.range[INDICATOR_P]) & Less(view.range[INDICATOR_P], 8 * impact);
  }
  flags->rough[d] = (uint8_t)(wanted & Bits(rough));
  flags->steep[d] = (uint8_t)(wanted & Bits(steep));
  flags->harsh[d] = (uint8_t)(wanted & Bits(harsh));
  flags->shocked[d] = (uint8_t)(wanted & Bits(shocked));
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

/* Tests the low faces that are not calm. */
INLINE void TestBlock(const Sweep *sweep, const Place *place, LineExtrema (*carries)[LINES], BlockFlags *flags)
{
  const Block *blocks = (const Block *)sweep->in;
  Lanes wanted[DIM], across[DIM];
  Lanes any = 0;
  UNROLL for (int d = 0; d < DIM; d++)
  {
    across[d] = ALL;
    UNROLL for (int e = 0; e < DIM; e++) across[d] &= e == d ? ALL : sweep->lanes[e][place->at[e]].known;
    wanted[d] = across[d] & sweep->lanes[d][place->at[d]].faces & ~flags->calm[d];
    any |= wanted[d];
  }
  if (!any) return;

  Indicators indicators[CELLS], below[CELLS];
  FindIndicators(&sweep->mix, &blocks[place->index], indicators);
  UNROLL_AXES for (int d = 0; d < DIM; d++)
  {
    if (!across[d]) continue; /* a line of ghosts */
    /* A block that was passed over has left nothing in the carry, so it goes through first. */
    const bool missing = (wanted[d] & LowLanes(d)) && !sweep->flags[place->below[d]].examined;
    if (missing) FindIndicators(&sweep->mix, &blocks[place->below[d]], below);
    for (int turn = !missing; turn < 2; turn++)
      TestFaces(sweep, place->metric[d], turn ? *indicators : *below, carries[place->slot[d]], d, wanted[d],
                &blocks[place->index + 1], flags);
  }
  flags->examined = true;
}

/* The first pass over a block: everything that it and the blocks below it can tell. */
INLINE void Examine(const Sweep *sweep, const Place *place, LineExtrema (*carries)[LINES])
{
  BlockFlags *flags = &sweep->flags[place->index];
  Lanes known = ALL;
  Lanes harsh = 0;
  Lanes troubled = sweep->firstOrder ? ALL : MarksAt(sweep, place).cut;
  if (sweep->testsFaces) *flags = (BlockFlags){.idle = flags->idle};
  if (sweep->skip) FindCalm(sweep, place, flags);
  if (sweep->testsFaces) TestBlock(sweep, place, carries, flags);
  UNROLL for (int d = 0; d < DIM; d++)
  {
    known &= sweep->lanes[d][place->at[d]].known;
    troubled |= sweep->lanes[d][place->at[d]].forced | flags->rough[d] | NextLanes(flags->rough[d], 0, d);
    harsh |= flags->harsh[d];
    flags->damped[d] = 0;
  }
  const Lanes open = known & harsh & ~troubled & ~flags->flat;
  if (open) troubled |= open & ~RealizablePoints(&sweep->mix, place, (const Block *)sweep->in + place->index);
  flags->troubled = (uint8_t)(troubled & known);
}

/* The second pass, once the blocks above have been examined. */
INLINE void Classify(const Sweep *sweep, const Place *place)
{
  BlockFlags *flags = &sweep->flags[place->index];
  const BlockMarks marks = MarksAt(sweep, place);
  Lanes troubled = flags->troubled;
  Lanes known = ALL;
  Lanes calm = ALL & ~(marks.cut | marks.driven);
  UNROLL for (int d = 0; d < DIM; d++) known &= sweep->lanes[d][place->at[d]].known;
  UNROLL for (int d = 0; d < DIM; d++)
  {
    const BlockFlags *above = &sweep->flags[place->above[d]];
    const Lanes shocked = known & (flags->shocked[d] | NextLanes(flags->shocked[d], above->shocked[d], d));
    troubled |= NextLanes(flags->rough[d], above->rough[d], d);
    calm &= flags->calm[d] & NextLanes(flags->calm[d], above->calm[d], d);
    UNROLL for (int e = 0; e < DIM; e++) flags->damped[e] |= (uint8_t)(e == d ? 0 : shocked);
  }
  flags->troubled = (uint8_t)(troubled & known);
  flags->active = (uint8_t)(Owned(sweep, place) & ~calm & ~marks.solid);
}
