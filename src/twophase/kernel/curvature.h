/* The curvature of each interface with surface tension: kappa = -div n, from the normals of a fraction that was
 * smoothed twice. A face takes its mean with the weight (alpha_A alpha_B)^2, smoothed once. That reaches four cells. */
#pragma once

#include "twophase/kernel/patch.h"

/* Where neither fluid of a pair is, its colour tends to one half. */
static const double colourFloor = 1e-9;
/* An interface that lies exactly on faces has no mixed cell to carry the weight. */
static const double weightFloor = 1e-60;

/* The filter (1, 2, 1) / 4 along each axis, from field f of one array to field g of another. */
static void Smooth(const Sweep *sweep, const double from[], int fromFields, int f, double to[], int toFields, int g)
{
  FOR_BLOCKS(sweep, at)
  {
    const Place place = PlaceAt(sweep, at);
    Patch patch;
    LoadPatch(from, fromFields, f, &place, patch);
    /* Each axis shrinks from five values to three, and takes the place of the slowest. */
    Patch other;
    Real *in = patch;
    Real *out = other;
    for (int d = 0, rows = PATCH / 5; d < DIM; d++, rows = rows * 3 / 5) {
      for (int row = 0; row < rows; row++)
        for (int i = 0; i < 3; i++)
          out[i * rows + row] = 0.25 * (in[5 * row + i] + in[5 * row + i + 2]) + 0.5 * in[5 * row + i + 1];
      out = in;
      in = in == patch ? other : patch;
    }
    for (int c = 0; c < CELLS; c++) ((Real *)to)[(place.index * CELLS + c) * toFields + g] = in[c];
  }
}

/* The sum of the 2^DIM values from `first` on, with the sign of their side along d. */
INLINE void SumSides(const Real *first, int d, Real *low, Real *high)
{
  *low = Splat(0);
  *high = Splat(0);
  UNROLL for (int corner = 0; corner < 1 << DIM; corner++)
  {
    int offset = 0;
    UNROLL for (int e = 0; e < DIM; e++) offset += (corner >> e & 1) * PatchStride(e);
    if (corner >> d & 1) *high += first[offset];
    else *low += first[offset];
  }
}

/* The unit normals at the cells' corners; each has the place of the cell below it on all axes. */
static void FindNormals(const Place *place, const Patch colour, Patch normals[DIM])
{
  for (int corner = 0; corner < 1 << 2 * DIM; corner++) {
    int at = 0;
    Real gradient[DIM];
    UNROLL for (int d = 0; d < DIM; d++) at += (corner >> 2 * d & 3) * PatchStride(d);
    UNROLL for (int d = 0; d < DIM; d++)
    {
      Real low, high;
      SumSides(colour + at, d, &low, &high);
      gradient[d] = (high - low) * place->metric[d]->inverseGap[corner >> 2 * d & 3];
    }
    const Real scale = 1 / Sqrt(Dot(gradient, gradient) + tiny);
    UNROLL for (int d = 0; d < DIM; d++) normals[d][at] = gradient[d] * scale;
  }
}

static void WeighCurvatures(const Sweep *sweep, const int phases[2], const double colours[], double weighted[])
{
  FOR_BLOCKS(sweep, at)
  {
    const Place place = PlaceAt(sweep, at);
    Patch colour, normals[DIM];
    LoadPatch(colours, 1, 0, &place, colour);
    FindNormals(&place, colour, normals);
    for (int c = 0; c < CELLS; c++) {
      const Real *alpha = ((const Block *)sweep->in)[place.index].cell[c].alpha;
      const Real product = Fraction(alpha, phases[0]) * Fraction(alpha, phases[1]);
      Real *to = (Real *)weighted + 2 * (place.index * CELLS + c);
      Real divergence = Splat(0);
      UNROLL for (int d = 0; d < DIM; d++)
      {
        Real low, high;
        SumSides(normals[d] + PatchPlace(c) - PatchPlace(0), d, &low, &high);
        divergence += Difference(place.metric[d], CellPlace(c, d), Radial(sweep, d), low, high);
      }
      to[1] = product * product + weightFloor;
      to[0] = to[1] * divergence * (-2. / (1 << DIM));
    }
  }
}

static void FindCurvatures(const Sweep *sweep)
{
  const int count = sweep->tension.count;
  double *single = sweep->smoothing[0];
  double *twofold = sweep->smoothing[1];
  for (int pair = 0; pair < count; pair++) {
    const int *phases = sweep->tension.phases[pair];
    for (ptrdiff_t c = 0; c < CellCount(sweep); c++) {
      const Real *alpha = ((const Conserved *)sweep->in)[c].alpha;
      const Real own = Fraction(alpha, phases[0]);
      ((Real *)single)[c] =
          PHASES == 2 ? own : (own + colourFloor) / (own + Fraction(alpha, phases[1]) + 2 * colourFloor);
    }
    Smooth(sweep, single, 1, 0, twofold, 1, 0);
    Smooth(sweep, twofold, 1, 0, single, 1, 0);
    WeighCurvatures(sweep, phases, single, twofold);
    for (int f = 0; f < 2; f++) Smooth(sweep, twofold, 2, f, sweep->curvatures, 2 * count, 2 * pair + f);
  }
}
