/* Viscosity and heat conduction: div tau for the momentum and div(tau . u + lambda grad T) for the energy, with
 * tau = mu (grad u + grad u^T - 2/3 div u I). One face flux from the cell means serves smooth and troubled elements
 * alike. It has a two-point normal derivative and the mean of two central differences for each tangential one. */
#pragma once

#include "twophase/kernel/patch.h"

static void FindProperties(const Sweep *sweep)
{
  const Mixture *mix = &sweep->mix;
  for (ptrdiff_t c = 0; c < CellCount(sweep); c++) {
    const Primitive q = ToPrimitive(mix, (const Conserved *)sweep->in + c);
    Real *property = (Real *)sweep->properties + c * PROPERTY_FIELDS(DIM);
    UNROLL for (int d = 0; d < DIM; d++) property[PROPERTY_VELOCITY + d] = q.u[d];
    if (mix->viscous) property[PROPERTY_FLUIDITY] = Fluidity(mix, &q);
    if (!mix->conducts) continue;
    property[PROPERTY_RESISTIVITY] = Resistivity(mix, &q);
    property[PROPERTY_TEMPERATURE] = Temperature(mix, &q);
  }
}

typedef struct {
  Patch of[PROPERTY_FIELDS(DIM)], cuts[CUT_FIELDS(DIM)];
  bool cut;
} Patches;

/* Of the energy, then of the momentum. */
typedef Real Rates[1 + DIM];

/* Twice the central difference of velocity e along t. A neighbour behind a closed face counts as the cell itself. */
INLINE Real Spread(const Patches *patches, int at, int t, int e)
{
  const Real *u = patches->of[PROPERTY_VELOCITY + e] + at;
  const int s = PatchStride(t);
  if (!patches->cut) return u[s] - u[-s];
  return Select(Less(Splat(0), patches->cuts[CUT_OPEN + 2 * t + 1][at]), u[s], *u) -
         Select(Less(Splat(0), patches->cuts[CUT_OPEN + 2 * t][at]), u[-s], *u);
}

/* The share of a cell's width along d that its fluid fills. */
INLINE Real Depth(const Patches *patches, int at, int d)
{
  const Real widest = Max(patches->cuts[CUT_OPEN + 2 * d][at], patches->cuts[CUT_OPEN + 2 * d + 1][at]);
  return Min(Splat(1), patches->cuts[CUT_VOLUME][at] / (widest + tiny));
}

/* The flux through face i of the line along d that starts at cell c. */
INLINE void DiffusiveFlux(const Sweep *sweep, const Place *place, const Patches *patches, int d, int c, int i,
                          Rates flux)
{
  const int high = PatchPlace(c) + i * PatchStride(d);
  const int low = high - PatchStride(d);
  const Patch *of = patches->of;
  Real inverseGap = place->metric[d]->inverseGap[i];
  if (patches->cut) inverseGap /= Max(Splat(leastVolume), 0.5 * (Depth(patches, low, d) + Depth(patches, high, d)));
  UNROLL for (int f = 0; f <= DIM; f++) flux[f] = Splat(0);
  if (sweep->mix.conducts)
    flux[0] = 2 * inverseGap * (of[PROPERTY_TEMPERATURE][high] - of[PROPERTY_TEMPERATURE][low]) /
              (of[PROPERTY_RESISTIVITY][low] + of[PROPERTY_RESISTIVITY][high]);

  if (sweep->mix.viscous) {
    const Real viscosity = 2 / (of[PROPERTY_FLUIDITY][low] + of[PROPERTY_FLUIDITY][high]);
    Real u[DIM], strain[DIM];
    UNROLL for (int e = 0; e < DIM; e++)
    {
      u[e] = 0.5 * (of[PROPERTY_VELOCITY + e][low] + of[PROPERTY_VELOCITY + e][high]);
      strain[e] = inverseGap * (of[PROPERTY_VELOCITY + e][high] - of[PROPERTY_VELOCITY + e][low]);
    }
    Real divergence = strain[d];
    UNROLL for (int t = 0; t < DIM; t++)
    {
      if (t == d) continue;
      const Real weight = 0.5 * place->metric[t]->inverseSpan[CellPlace(c, t)];
      strain[t] += weight * (Spread(patches, low, t, d) + Spread(patches, high, t, d));
      divergence += weight * (Spread(patches, low, t, t) + Spread(patches, high, t, t));
    }
    if (Radial(sweep, DIM - 1))
      divergence += (double)sweep->power * u[DIM - 1] *
                    place->metric[DIM - 1]->inverseRadius[d == DIM - 1 ? FIRST_FACE_RADIUS + i : CellPlace(c, DIM - 1)];
    strain[d] = 2 * strain[d] - (2. / 3) * divergence;
    UNROLL for (int e = 0; e < DIM; e++) flux[1 + e] = viscosity * strain[e];
    flux[0] += Dot(flux + 1, u);
  }
  for (int f = 0; f <= DIM && patches->cut; f++) flux[f] *= patches->cuts[CUT_OPEN + 2 * d][high];
}

/* tau_theta,theta in a cell of curved geometry, times the number of such directions over the radius. */
static Real HoopForce(const Sweep *sweep, const Place *place, const Patches *patches, int c)
{
  const Metrics *radial = place->metric[DIM - 1];
  const int at = PatchPlace(c);
  const Real stretch = patches->of[PROPERTY_VELOCITY + DIM - 1][at] * radial->inverseRadius[CellPlace(c, DIM - 1)];
  Real divergence = (double)sweep->power * stretch;
  UNROLL for (int d = 0; d < DIM; d++) divergence +=
      Spread(patches, at, d, d) * place->metric[d]->inverseSpan[CellPlace(c, d)];
  const Real force = radial->cellHoop[CellPlace(c, DIM - 1)] * (2 * stretch - (2. / 3) * divergence) /
                     patches->of[PROPERTY_FLUIDITY][at];
  return patches->cut ? force * patches->cuts[CUT_VOLUME][at] : force;
}

/* The rates of gain per volume of a whole cell. */
static void Diffuse(const Sweep *sweep, const Place *place, Rates rates[CELLS])
{
  Patches patches;
  patches.cut = MarksAt(sweep, place).cut;
  for (int f = 0; f < PROPERTY_FIELDS(DIM); f++)
    if (f == PROPERTY_TEMPERATURE || f == PROPERTY_RESISTIVITY ? sweep->mix.conducts : sweep->mix.viscous)
      LoadPatch(sweep->properties, PROPERTY_FIELDS(DIM), f, place, patches.of[f]);
  for (int f = 0; f < CUT_FIELDS(DIM) && patches.cut; f++)
    LoadPatch(sweep->cuts, CUT_FIELDS(DIM), f, place, patches.cuts[f]);

  UNROLL for (int d = 0; d < DIM; d++)
  {
    for (int line = 0; line < LINES; line++) {
      const int c = LineStart(d, line);
      Rates flux[4];
      NO_UNROLL for (int i = 0; i < 4; i++) DiffusiveFlux(sweep, place, &patches, d, c, i, flux[i]);
      NO_UNROLL for (int i = 0; i < 3; i++) for (int f = 0; f <= DIM; f++) rates[c + i * CellStride(d)][f] +=
          Difference(place->metric[d], i, Radial(sweep, d), flux[i][f], flux[i + 1][f]);
    }
  }

  for (int c = 0; c < CELLS && sweep->mix.viscous; c++) {
    const int at = PatchPlace(c);
    if (Radial(sweep, DIM - 1)) rates[c][DIM] -= HoopForce(sweep, place, &patches, c);
    for (int e = 0; e < DIM && patches.cut; e++)
      rates[c][1 + e] -=
          patches.cuts[CUT_FRICTION][at] * patches.of[PROPERTY_VELOCITY + e][at] / patches.of[PROPERTY_FLUIDITY][at];
  }
}

/* Stores a block's rates as a force and a heat per mass, and returns the lanes that they change beyond round-off. */
static Lanes StoreSources(const Sweep *sweep, const Place *place, Rates rates[CELLS])
{
  const bool cut = MarksAt(sweep, place).cut;
  Mask driven = FromBits(0);
  for (int c = 0; c < CELLS; c++) {
    const Conserved *w = &((const Block *)sweep->in)[place->index].cell[c];
    const Real share = cut ? CutAt(sweep, place, c)[CUT_VOLUME] : Splat(1);
    const Real scale = 1 / (SumOfPhases(w->m) * Max(share, Splat(leastVolume)));
    const Real heating = sweep->heating ? share * CellsAt(sweep->heating, 1, place->index)[c] : Splat(0);
    Real *source = (Real *)sweep->sources + (place->index * CELLS + c) * (DIM + 1);
    UNROLL for (int d = 0; d < DIM; d++) source[SOURCE_FORCE + d] = scale * rates[c][1 + d];
    source[SOURCE_HEAT] = scale * (rates[c][0] + heating - Dot(w->momentum, rates[c] + 1) / SumOfPhases(w->m));

    const Real size = (uniformity / sweep->step) * Abs(w->energy) * scale;
    driven |= Less(size, Abs(source[SOURCE_HEAT])) |
              Less((uniformity / sweep->step) * size, Dot(source + SOURCE_FORCE, source + SOURCE_FORCE));
  }
  return Bits(driven);
}

static void FindSources(const Sweep *sweep)
{
  FOR_BLOCKS(sweep, at)
  {
    const Place place = PlaceAt(sweep, at);
    Rates rates[CELLS] = {0};
    if (!(Owned(sweep, &place) & ~MarksAt(sweep, &place).solid)) continue;
    if (sweep->properties) Diffuse(sweep, &place, rates);
    sweep->marks[place.index].driven = (uint8_t)StoreSources(sweep, &place, rates);
  }
}
