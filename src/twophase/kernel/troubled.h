/* Troubled elements: MUSCL finite volumes on their cells, with the phase pressures relaxed after each step. */
#pragma once

#include "twophase/kernel/reconstruct.h"

typedef struct {
  Primitive q[CELLS];
  Block rate;                  /* of loss */
  Phase phases[CELLS][SHARES]; /* the same for single phases, before they work on each other */
  Real wall[CELLS];            /* in a cut block, the pressure on the body */
} Volumes;

/* Cell c of the elements before (side 0) or after (side 1) those of the block. */
INLINE Conserved Beside(const Sweep *sweep, const Place *place, int d, int side, int c)
{
  Conserved w;
  UNROLL for (int f = 0; f < FIELDS; f++) w.field[f] = ValueBeside(sweep->in, FIELDS, place, d, side, c, f);
  return w;
}

/* Field f of an array in the cells -1 to 4 of the line that starts at cell c. */
INLINE void LineValues(const double array[], int fields, const Place *place, int d, int c, int f, Real values[6])
{
  const int s = CellStride(d);
  values[0] = ValueBeside(array, fields, place, d, 0, c + 2 * s, f);
  UNROLL for (int i = 0; i < 3; i++) values[1 + i] = CellsAt(array, fields, place->index)[(c + i * s) * fields + f];
  UNROLL for (int i = 0; i < 2; i++) values[4 + i] = ValueBeside(array, fields, place, d, 1, c + i * s, f);
}

/* sigma kappa times the change of the fraction, for each pair of fluids. */
INLINE void FindCapillary(const Sweep *sweep, const Place *place, int d, int c, int first, Line *line)
{
  const SurfaceTension *tension = &sweep->tension;
  for (int i = first; i < 5; i++) line->capillary[i] = Splat(0);
  for (int pair = 0; pair < tension->count; pair++) {
    const int one = tension->phases[pair][0];
    const int other = tension->phases[pair][1];
    Real weighted[6], weights[6];
    LineValues(sweep->curvatures, 2 * tension->count, place, d, c, 2 * pair, weighted);
    LineValues(sweep->curvatures, 2 * tension->count, place, d, c, 2 * pair + 1, weights);
    for (int i = first; i < 5; i++) {
      const Real *low = line->cells[LINE_ORIGIN + i - 1].alpha;
      const Real *high = line->cells[LINE_ORIGIN + i].alpha;
      const Real change = Fraction(low, other) * Fraction(high, one) - Fraction(low, one) * Fraction(high, other);
      line->capillary[i] +=
          tension->coefficient[pair] * change * (weighted[i] + weighted[i + 1]) / (weights[i] + weights[i + 1]);
    }
  }
}

INLINE void FindOpenings(const Sweep *sweep, const Place *place, int d, int c, Line *line)
{
  Real open[6], volume[6];
  LineValues(sweep->cuts, CUT_FIELDS(DIM), place, d, c, CUT_OPEN + 2 * d, open);
  LineValues(sweep->cuts, CUT_FIELDS(DIM), place, d, c, CUT_VOLUME, volume);
  UNROLL for (int i = 0; i < 5; i++) line->open[i] = open[1 + i];
  UNROLL for (int i = 0; i < 4; i++) line->volume[i] = Max(volume[1 + i], Splat(leastVolume));
}

/* Loads what the cells `first` to 3 need of the line that starts at cell c. */
INLINE void LoadLine(const Sweep *restrict sweep, const Place *restrict place, const Primitive own[restrict CELLS],
                     LineNeeds needs, int d, int c, int first, Line *restrict line)
{
  enum { ALPHA = offsetof(Conserved, alpha) / sizeof(Real) };
  const int s = CellStride(d);
  Primitive *q = line->cells + LINE_ORIGIN;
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
  for (int k = 0; k < FRACTIONS && sweep->sharpen > 0; k++) {
    q[-2].alpha[k] = ValueBeside(sweep->in, FIELDS, place, d, 0, c + s, ALPHA + k);
    q[5].alpha[k] = ValueBeside(sweep->in, FIELDS, place, d, 1, c + 2 * s, ALPHA + k);
  }
  if (GENERAL && needs.capillary) FindCapillary(sweep, place, d, c, first, line);
  if (GENERAL && needs.cut) FindOpenings(sweep, place, d, c, line);
}

/* The fluxes through the high faces of the cells `first` to 2; flux[0] is left alone. `damped` are the lanes in a
 * strong shock along another axis, for the inner faces and for the last. */
INLINE void LineFluxes(const Sweep *restrict sweep, const Place *restrict place, const Line *restrict line,
                       LineNeeds needs, int d, int first, const Lanes damped[2], Flux flux[restrict 4])
{
  Primitive faces[4][2];
  for (int i = first; i < 4; i++) Reconstruct(sweep, place, line, needs, d, i, faces[i]);
  for (int i = first; i < 3; i++)
    flux[i + 1] = Hllc(&sweep->mix, &faces[i][1], &faces[i + 1][0], d,
                       GENERAL && needs.capillary ? line->capillary[i + 1] : Splat(0));
  for (int i = first; i < 3 && DIM > 1 && damped[1]; i++)
    DampShear(&sweep->mix, &faces[i][1], &faces[i + 1][0], d, FromBits(damped[i == 2]), &flux[i + 1]);
}

INLINE void Accumulate(int d, int count, const Real terms[], Real sums[])
{
  UNROLL for (int f = 0; f < count; f++) sums[f] = d ? sums[f] + terms[f] : terms[f];
}

/* Adds the rates of cell c, the i-th along axis d; the first axis sets them. `force` is the gradient of the pressure
 * and `work` the divergence of p u. A phase's energy obeys Kreeft and Koren's equation without its thermodynamic work:
 * W_t + div(W u) + alpha (div(p u) - u . grad p) + Y u . grad p = 0. */
INLINE void AddCellRates(const Metrics *restrict metric, int d, bool radial, int i, int c, const Flux *low,
                         const Flux *high, Real force, Real work, Volumes *restrict volumes)
{
  const Primitive *q = &volumes->q[c];
  const Real power = q->u[d] * force;
  Conserved rate;
  UNROLL for (int f = 0; f < FIELDS; f++) rate.field[f] = Difference(metric, i, radial, low->field[f], high->field[f]);
  rate.momentum[d] += force;
  UNROLL for (int k = 0; k < FRACTIONS; k++) rate.alpha[k] -=
      q->alpha[k] * Difference(metric, i, radial, low->u, high->u);
  Accumulate(d, FIELDS, rate.field, volumes->rate.cell[c].field);

  UNROLL for (int k = 0; k < SHARES; k++)
  {
    const Real share = q->m[k] / SumOfPhases(q->m);
    Phase phase = {Difference(metric, i, radial, low->phase[k].energy, high->phase[k].energy) +
                   q->alpha[k] * (work - power) + share * power};
    UNROLL for (int e = 0; e < DIM; e++) phase.momentum[e] =
        Difference(metric, i, radial, low->phase[k].momentum[e], high->phase[k].momentum[e]);
    phase.momentum[d] += share * force;
    Accumulate(d, DIM + 1, (const Real *)&phase, (Real *)&volumes->phases[c][k]);
  }
}

/* Each side of a face feels its own side of the capillary jump. Only the open part of a face passes anything, and the
 * wall of the body closes the cell. It changes the fluxes. */
OUTLINED void VolumesAddLine(const Metrics *restrict metric, const Line *restrict line, LineNeeds needs, int d,
                             bool radial, int start, Flux flux[restrict 4], Volumes *restrict volumes)
{
  const bool cut = GENERAL && needs.cut;
  Real speed[4];
  UNROLL for (int i = 0; i < 4; i++) speed[i] = flux[i].u;
  for (int i = 0; i < 4 && cut; i++)
    for (int f = 0; f < FLUX_FIELDS; f++) flux[i].field[f] *= line->open[i];

  for (int i = 0; i < 3; i++) {
    const int c = start + i * CellStride(d);
    Flux *low = &flux[i];
    const Flux *high = &flux[i + 1];
    if (GENERAL && needs.capillary) {
      low->p += cut ? line->open[i] * line->capillary[i] : line->capillary[i];
      low->of.energy += line->capillary[i] * low->u;
    }
    const Real push =
        cut ? high->p - low->p + volumes->wall[c] * (line->open[i] - line->open[i + 1]) : high->p - low->p;
    const Real work = Difference(metric, i, radial, low->p * speed[i], high->p * speed[i + 1]);
    AddCellRates(metric, d, radial, i, c, low, high, metric->inverseWidth * push, work, volumes);
  }
}

/* The open shares of a cell's faces leave a wall, whose normal points into the body. */
static void FindWallPressures(const Sweep *restrict sweep, const Place *restrict place, Volumes *restrict volumes)
{
  for (int c = 0; c < CELLS; c++) {
    const Real *open = CutAt(sweep, place, c) + CUT_OPEN;
    Real normal[DIM];
    UNROLL for (int d = 0; d < DIM; d++) normal[d] = (open[2 * d] - open[2 * d + 1]) * place->metric[d]->inverseWidth;
    volumes->wall[c] =
        WallPressure(&sweep->mix, &volumes->q[c], Dot(volumes->q[c].u, normal) / Sqrt(Dot(normal, normal) + tiny));
  }
}

static void DivideByVolumes(const Sweep *restrict sweep, const Place *restrict place, Volumes *restrict volumes)
{
  for (int c = 0; c < CELLS; c++) {
    const Real scale = 1 / Max(CutAt(sweep, place, c)[CUT_VOLUME], Splat(leastVolume));
    for (int f = 0; f < FIELDS; f++) volumes->rate.cell[c].field[f] *= scale;
    for (int f = 0; f < SHARES * (DIM + 1); f++) ((Real *)volumes->phases[c])[f] *= scale;
  }
}
