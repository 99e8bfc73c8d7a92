/* Troubled elements: MUSCL finite volumes on their cells, with the phase pressures relaxed after each step. */
#pragma once

#include "twophase/hybrid/sweep_block.h"

typedef struct {
  Primitive q[CELLS];
  Block rate;         /* of loss */
  Phase rate1[CELLS]; /* of loss of phase 1, before it works on phase 2 */
} Volumes;

/* Half the monotonised-central slope. */
INLINE Real HalfSlope(Real before, Real own, Real after)
{
  const Real a = own - before;
  const Real b = after - own;
  const Real zero = Splat(0);
  return Max(Min(0.25 * (a + b), Max(Min(a, b), zero)), Min(Max(a, b), zero));
}

/* exp(x) - 1 for 0 <= x <= 10, to 1e-10: a Taylor series at x / 64, doubled six times. */
INLINE Real ExpMinusOne(Real x)
{
  Real y = x * (1. / 64);
  Real series = Splat(1);
  UNROLL for (int n = 7; n > 1; n--) series = 1 + series * y * (1. / n);
  y *= series;
  UNROLL for (int n = 0; n < 6; n++) y *= y + 2;
  return y;
}

/* THINC (Xiao, Honma and Kono 2005): in an interface the fraction is a tanh step between the neighbours' values, and
 * the phases keep the cell's densities and so its pressure; a slope in that alone would feed sound waves. q[-2] to q[2]
 * are the cells around; `courant` bounds the share of the cell that can flow out in this step.
 *
 * Only a rise of more than 2/3 over the five cells counts as an interface; no shock compresses a mixture that much.
 * A face of the step can hold 2 beta times the cell's share of a phase, so a fast stream would carry off more than the
 * cell has. Each face is therefore held to share / courant. */
INLINE void Sharpen(double beta, const Primitive *q, Real courant, Primitive face[2])
{
  const Real before = q[-1].alpha;
  const Real alpha = q->alpha;
  const Real after = q[1].alpha;
  const Mask interface = Less(Splat(0), (alpha - before) * (after - alpha)) &
                         Less(Splat(2. / 3), Abs(q[2].alpha - q[-2].alpha)) & BothPresent(alpha);
  if (!Bits(interface)) return;
  const Real rise = after - before;
  const Real share = ClipUnit((alpha - before) / rise);
  const Real part = ExpMinusOne(2 * beta * share);
  const Real whole = ExpMinusOne(Splat(2 * beta));
  const Real low = part / whole;
  const Real high = low * (whole + 1) / (part + 1);
  const Real shares[2] = {Max(low, 1 - (1 - share) / courant), Min(high, share / courant)};
  UNROLL for (int side = 0; side < 2; side++)
  {
    const Real value = before + rise * shares[side];
    face[side].alpha = Select(interface, value, face[side].alpha);
    face[side].m[0] = Select(interface, q->m[0] * (value / alpha), face[side].m[0]);
    face[side].m[1] = Select(interface, q->m[1] * ((1 - value) / (1 - alpha)), face[side].m[1]);
    face[side].p = Select(interface, q->p, face[side].p);
  }
}

/* The states at the low and high face of the cell *q. A cell whose faces would be inadmissible stays constant. */
INLINE void Reconstruct(const Sweep *sweep, const Primitive *q, const Real inverseWidth[DIM], Primitive face[2])
{
  UNROLL for (int f = 0; f < FIELDS; f++)
  {
    const Real slope = HalfSlope(q[-1].field[f], q->field[f], q[1].field[f]);
    face[0].field[f] = q->field[f] - slope;
    face[1].field[f] = q->field[f] + slope;
  }
  if (sweep->sharpen > 0) {
    Real rate = Splat(0);
    UNROLL for (int d = 0; d < DIM; d++) rate +=
        Max(Abs(q->u[d]), Max(Abs(q[-1].u[d]), Abs(q[1].u[d]))) * inverseWidth[d];
    Sharpen(sweep->sharpen, q, Min(Splat(1), 1e-3 + 1.5 * sweep->step * rate), face);
  }
  const Real least = Min(Min(face[0].p, face[1].p), Min(face[0].m[0] + face[0].m[1], face[1].m[0] + face[1].m[1]));
  const Lanes safe = sweep->firstOrder ? 0 : Bits(Less(Splat(0), least));
  if (safe == ALL) return;
  const Mask good = FromBits(
      sweep->firstOrder ? 0 : safe | Bits(Admissible(&sweep->mix, &face[0]) & Admissible(&sweep->mix, &face[1])));
  UNROLL for (int f = 0; f < FIELDS; f++)
  {
    face[0].field[f] = Select(good, face[0].field[f], q->field[f]);
    face[1].field[f] = Select(good, face[1].field[f], q->field[f]);
  }
}

/* Cell c of the elements before (side 0) or after (side 1) those of the block. */
INLINE Conserved Beside(const Sweep *sweep, const Place *place, int d, int side, int c)
{
  const Block *blocks = (const Block *)sweep->in;
  const Conserved *own = &blocks[place->index].cell[c];
  const Conserved *other = &blocks[side ? place->above[d] : place->below[d]].cell[c];
  Conserved w;
  UNROLL for (int f = 0; f < FIELDS; f++) w.field[f] =
      side ? Next(own->field[f], other->field[f], d) : Previous(other->field[f], own->field[f], d);
  return w;
}

/* The fluxes through the high faces of the cells `first` to 2 of one line; flux[0] is left alone. */
INLINE void LineFluxes(const Sweep *restrict sweep, const Place *restrict place, const Primitive own[restrict CELLS],
                       int d, int line, int first, Flux flux[restrict 4])
{
  const int c = LineStart(d, line);
  const int s = CellStride(d);
  Primitive row[8];
  Primitive *q = row + 2;
  Primitive faces[4][2];
  Real inverseWidth[DIM];
  PrefetchForAxis(sweep, place, d, line);
  UNROLL for (int i = 0; i < 3; i++) q[i] = own[c + i * s];
  UNROLL for (int i = 0; i < 2; i++)
  {
    const Conserved w = Beside(sweep, place, d, 1, c + i * s);
    q[3 + i] = ToPrimitive(&sweep->mix, &w);
  }
  if (first == 0) {
    const Conserved w = Beside(sweep, place, d, 0, c + 2 * s);
    q[-1] = ToPrimitive(&sweep->mix, &w);
  }
  q[-2].alpha = Beside(sweep, place, d, 0, c + s).alpha;
  q[5].alpha = Beside(sweep, place, d, 1, c + 2 * s).alpha;
  UNROLL for (int e = 0; e < DIM; e++) inverseWidth[e] = place->metric[e]->inverseWidth;
  for (int i = first; i < 4; i++) Reconstruct(sweep, &q[i], inverseWidth, faces[i]);
  for (int i = first; i < 3; i++) flux[i + 1] = Hllc(&sweep->mix, &faces[i][1], &faces[i + 1][0], d);
}

INLINE Real Difference(const Metrics *metric, int i, bool radial, Real low, Real high)
{
  const Real plain = metric->highArea[i] * (high - low);
  return radial ? Fma(metric->cellHoop[i], low, plain) : plain;
}

INLINE void Accumulate(int d, int count, const Real terms[], Real sums[])
{
  UNROLL for (int f = 0; f < count; f++) sums[f] = d ? sums[f] + terms[f] : terms[f];
}

/* Adds the rates of one line along axis d; the first axis sets them. Phase 1's energy obeys Kreeft and Koren's equation
 * without its thermodynamic work: W1_t + div(W1 u) + alpha (div(p u) - u . grad p) + Y u . grad p = 0. */
INLINE void VolumesAddLine(const Metrics *restrict metric, int d, bool radial, int line, const Flux flux[restrict 4],
                           Volumes *restrict volumes)
{
  for (int i = 0; i < 3; i++) {
    const int c = LineStart(d, line) + i * CellStride(d);
    const Flux *low = &flux[i];
    const Flux *high = &flux[i + 1];
    const Primitive *q = &volumes->q[c];
    const Real force = metric->inverseWidth * (high->p - low->p);
    const Real power = q->u[d] * force;
    Conserved rate;
    UNROLL for (int f = 0; f < FIELDS; f++) rate.field[f] =
        Difference(metric, i, radial, low->field[f], high->field[f]);
    rate.momentum[d] += force;
    rate.alpha -= q->alpha * Difference(metric, i, radial, low->u, high->u);
    const Real share = q->m[0] / (q->m[0] + q->m[1]);
    Phase rate1 = {Difference(metric, i, radial, low->first.energy, high->first.energy) +
                   q->alpha * (Difference(metric, i, radial, low->p * low->u, high->p * high->u) - power) +
                   share * power};
    UNROLL for (int e = 0; e < DIM; e++) rate1.momentum[e] =
        Difference(metric, i, radial, low->first.momentum[e], high->first.momentum[e]);
    rate1.momentum[d] += share * force;
    Accumulate(d, FIELDS, rate.field, volumes->rate.cell[c].field);
    Accumulate(d, DIM + 1, (const Real *)&rate1, (Real *)&volumes->rate1[c]);
  }
}
