/* Smooth elements: degree-2 DG in weak form, collocated at the Gauss nodes. */
#pragma once

#include "twophase/kernel/block.h"

typedef struct {
  Block w, rate; /* at the nodes; the rate is that of loss */
  Real u[CELLS][DIM], p[CELLS], theta[CELLS][FRACTIONS], expansion[CELLS];
} Nodes;

/* The fluxes at the Gauss points of the high faces, from the traces of the polynomials on both sides. */
INLINE void TraceFluxes(const Sweep *restrict sweep, const Place *restrict place, int d, Flux flux[restrict LINES])
{
  const Block *own = (const Block *)sweep->in + place->index;
  const Block *above = (const Block *)sweep->in + place->above[d];
  const Metrics *metric = place->metric[d];
  const Metrics *metricAbove = MetricAt(sweep, d, place->at[d] + (above != own));
  const int s = CellStride(d);
  Conserved traces[LINES][2];
  for (int line = 0; line < LINES; line++) {
    const Conserved *a = &own->cell[LineStart(d, line)];
    const Conserved *b = &above->cell[LineStart(d, line)];
    UNROLL for (int f = 0; f < FIELDS; f++)
    {
      traces[line][0].field[f] = Combine(metric->toFaces[1], a[0].field[f], a[s].field[f], a[2 * s].field[f]);
      traces[line][1].field[f] =
          Next(Combine(metric->toFaces[0], a[0].field[f], a[s].field[f], a[2 * s].field[f]),
               Combine(metricAbove->toFaces[0], b[0].field[f], b[s].field[f], b[2 * s].field[f]), d);
    }
  }
  MapFace(place, d, (Real *)traces, (Real *)traces, 2 * FIELDS, 2 * FIELDS);
  Primitive sides[LINES][2];
  for (int line = 0; line < LINES; line++) {
    sides[line][0] = ToPrimitive(&sweep->mix, &traces[line][0]);
    sides[line][1] = ToPrimitive(&sweep->mix, &traces[line][1]);
  }
  for (int line = 0; line < LINES; line++) {
    PrefetchForAxis(sweep, place, d, line);
    const Flux whole = Hllc(&sweep->mix, &sides[line][0], &sides[line][1], d, Splat(0));
    UNROLL for (int f = 0; f < NODE_FLUX_FIELDS; f++) flux[line].field[f] = whole.field[f];
  }
}

/* Takes the fluxes of the given lanes from the cells' faces to the Gauss points, which conserves exactly. */
OUTLINED void FluxesToNodes(const Place *place, int d, Lanes lanes, Flux flux[LINES])
{
  Flux mapped[LINES];
  if (DIM == 1 || !lanes) return;
  MapFace(place, d, (Real *)flux, (Real *)mapped, FLUX_FIELDS, NODE_FLUX_FIELDS);
  for (int line = 0; line < LINES; line++) {
    UNROLL for (int f = 0; f < NODE_FLUX_FIELDS; f++) flux[line].field[f] =
        Select(FromBits(lanes), mapped[line].field[f], flux[line].field[f]);
  }
}

static void NodesStart(const Sweep *restrict sweep, const Place *restrict place, Nodes *restrict nodes)
{
  MapBlock(place, true, (const Block *)sweep->in + place->index, &nodes->w);
  for (int c = 0; c < CELLS; c++) {
    const Conserved *w = &nodes->w.cell[c];
    const Gases gases = GasesOf(&sweep->mix, w->m, w->alpha);
    const Primitive q = PrimitiveOf(&gases, w);
    UNROLL for (int d = 0; d < DIM; d++) nodes->u[c][d] = q.u[d];
    nodes->p[c] = q.p;
    Thetas(&gases, &q, nodes->theta[c]);
  }
}

/* Adds the weak derivative along axis d at three nodes `stride` Reals apart; the first axis sets it. */
INLINE void AddDivergence(const Metrics *metric, int d, bool radial, Real low, const Real inner[3], Real high,
                          Real *sum, int stride)
{
  const Real differences[4] = {low - inner[1], inner[0] - inner[1], inner[2] - inner[1], high - inner[1]};
  UNROLL for (int i = 0; i < 3; i++)
  {
    Real total =
        d ? Fma(metric->divergence[i][0], differences[0], sum[i * stride]) : metric->divergence[i][0] * differences[0];
    UNROLL for (int j = 1; j < 4; j++) total = Fma(metric->divergence[i][j], differences[j], total);
    sum[i * stride] = radial ? Fma(metric->nodeHoop[i], inner[1], total) : total;
  }
}

OUTLINED void NodesAddAxis(const Metrics *restrict metric, int d, bool radial, const Flux low[restrict LINES],
                           const Flux high[restrict LINES], Nodes *restrict nodes)
{
  enum { ENERGY = offsetof(Conserved, energy) / sizeof(Real), MOMENTUM = offsetof(Conserved, momentum) / sizeof(Real) };
  const int s = CellStride(d);
  for (int line = 0; line < LINES; line++) {
    const int c = LineStart(d, line);
    const Real u[3] = {nodes->u[c][d], nodes->u[c + s][d], nodes->u[c + 2 * s][d]};
    AddDivergence(metric, d, radial, low[line].u, u, high[line].u, &nodes->expansion[c], s);
    UNROLL for (int f = 0; f < FIELDS; f++)
    {
      Real inner[3];
      Real ends[2] = {low[line].field[f], high[line].field[f]};
      UNROLL for (int i = 0; i < 3; i++)
      {
        const Real w = nodes->w.cell[c + i * s].field[f];
        const Real p = nodes->p[c + i * s];
        inner[i] = f == ENERGY ? (w + p) * u[i] : f == MOMENTUM + d ? w * u[i] + p : w * u[i];
      }
      if (f == MOMENTUM + d) {
        ends[0] += low[line].p;
        ends[1] += high[line].p;
      }
      AddDivergence(metric, d, radial, ends[0], inner, ends[1], (Real *)&nodes->rate + c * FIELDS + f, s * FIELDS);
    }
    /* The pressure acts by its gradient, not by a divergence. */
    for (int i = 0; i < 3 && radial; i++)
      nodes->rate.cell[c + i * s].momentum[d] -= metric->nodeHoop[i] * nodes->p[c + i * s];
  }
}

/* Leaves the rates of loss of the cell means in nodes->rate. */
static void NodesFinish(const Place *restrict place, Nodes *restrict nodes)
{
  for (int c = 0; c < CELLS; c++) {
    UNROLL for (int k = 0; k < FRACTIONS; k++) nodes->rate.cell[c].alpha[k] -= nodes->theta[c][k] * nodes->expansion[c];
  }
  MapBlock(place, false, &nodes->rate, &nodes->rate);
}
