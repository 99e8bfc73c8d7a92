/* The states at the faces of a troubled cell: limited slopes of the primitive variables, and THINC at interfaces. */
#pragma once

#include "twophase/kernel/flags.h"

/* The cells -2 to 5 along one line of an element, whose own are 0 to 2. Face i lies below cell i. */
typedef struct {
  Primitive cells[8]; /* of the outermost two, only the fractions */
  Real capillary[5];  /* at each face, the jump of the pressure that surface tension holds */
  Real open[5];       /* its share that is not inside a body */
  Real volume[4];     /* of the cells 0 to 3, as it is stepped */
} Line;

enum { LINE_ORIGIN = 2 };

/* Which refinements the lines of a block need along one axis. */
typedef struct {
  bool gravity, capillary, cut;
  Lanes steep[2]; /* at the element's low and high face */
} LineNeeds;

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

/* Only this rise of a fraction over five cells counts as an interface; no shock compresses a mixture that much. */
static const double interfaceRise = 2. / 3;

/* THINC (Xiao, Honma and Kono 2005): in an interface a fraction is a tanh step between the neighbours' values, and the
 * phases keep the cell's densities and so its pressure; a slope in that alone would feed sound waves. q[-2] to q[2] are
 * the cells around; `courant` bounds the share of the cell that can flow out in this step.
 *
 * A face of the step can hold 2 beta times the cell's share of a phase, so a fast stream would carry off more than the
 * cell has. Each face is therefore held to share / courant. */
INLINE void Sharpen(double beta, const Primitive *q, Real courant, Mask allowed, Primitive face[2])
{
  Mask any = FromBits(0);
  for (int k = 0; k < FRACTIONS; k++) {
    const Real before = q[-1].alpha[k];
    const Real alpha = q->alpha[k];
    const Real after = q[1].alpha[k];
    const Mask interface = Less(Splat(0), (alpha - before) * (after - alpha)) &
                           Less(Splat(interfaceRise), Abs(q[2].alpha[k] - q[-2].alpha[k])) &
                           Less(Splat(absent), Min(alpha, 1 - alpha)) & allowed;
    if (!Bits(interface)) continue;
    const Real rise = after - before;
    const Real share = ClipUnit((alpha - before) / rise);
    const Real part = ExpMinusOne(2 * beta * share);
    const Real whole = ExpMinusOne(Splat(2 * beta));
    const Real low = part / whole;
    const Real high = low * (whole + 1) / (part + 1);
    face[0].alpha[k] = Select(interface, before + rise * Max(low, 1 - (1 - share) / courant), face[0].alpha[k]);
    face[1].alpha[k] = Select(interface, before + rise * Min(high, share / courant), face[1].alpha[k]);
    any |= interface;
  }
  if (!Bits(any)) return;

  UNROLL for (int side = 0; side < 2; side++)
  {
    FOR_PHASES(k)
    {
      const Mask scaled = PHASES == 2 ? any : any & Less(Splat(vanished), q->alpha[k]);
      face[side].m[k] =
          Select(scaled, q->m[k] * (Fraction(face[side].alpha, k) / Fraction(q->alpha, k)), face[side].m[k]);
    }
    face[side].p = Select(any, q->p, face[side].p);
  }
}

/* Sound waves are limited only where the shares of volume and of mass change less than this between a cell's
 * neighbours. */
static const double mixtureRange = 0.01;
/* Colliding waves have lost the slope of their velocity at this square of its excess fall over the sound speed. */
static const double fullCollision = 0.008;
/* In the foot of one strong shock the pressure lags, which looks like a collision. So the modulus in that measure grows
 * by this many times the rise. With none a strong shock is a quarter wider; with 40, a wall's peak at Mach 10 is 4.5%
 * high. */
static const double riseShare = 15;
/* A shock that stands before a body flutters unless its cells have no slopes, from this rise over the modulus. That
 * also serves in place of the rule for collisions, which would mistake the stagnating flow behind it for one. */
static const double bowShock = 0.7;

typedef struct {
  Real p, u;
  Real collision; /* from 0 to 1 */
  Mask shocked;   /* the pressure about doubles between the cell's neighbours */
} Acoustic;

/* Separate limits on the slopes of p and u make a shock overshoot by up to 30% as it meets a wall or another shock. In
 * a strong compression the two sound waves p +- rho c u are therefore limited instead. Where the velocity falls further
 * than one shock with this rise of pressure would make it, two collide, and its slope fades out. */
static __attribute__((noinline)) Acoustic LimitCompression(const Mixture *mix, const Primitive *q, int d, Mask lanes,
                                                           Real below, Real above, Acoustic slope)
{
  const Real fall = Max(q[-1].u[d] - q[1].u[d], Splat(0));
  const Real impact = fall * fall * Min(SumOfPhases(q[-1].m), SumOfPhases(q[1].m));
  Real moduli[3];
  for (int i = 0; i < 3; i++) {
    const Gases gases = GasesOf(mix, q[i - 1].m, q[i - 1].alpha);
    moduli[i] = WoodModulus(&gases, &q[i - 1]);
  }
  const Real modulus = Min(moduli[0], moduli[2]);
  Mask strong = lanes & Less(steepCompression * modulus, impact);
  const Real densities[2] = {SumOfPhases(q[-1].m), SumOfPhases(q[1].m)};
  UNROLL for (int k = 0; k < FRACTIONS; k++)
  {
    strong &= Less(Abs(q[1].alpha[k] - q[-1].alpha[k]), Splat(mixtureRange));
    strong &=
        Less(Abs(q[1].m[k] * densities[0] - q[-1].m[k] * densities[1]), mixtureRange * densities[0] * densities[1]);
  }
  if (!Bits(strong)) return slope;

  const Real impedance = Sqrt(SumOfPhases(q->m) * moduli[1]);
  const Real pushBelow = impedance * (q->u[d] - q[-1].u[d]);
  const Real pushAbove = impedance * (q[1].u[d] - q->u[d]);
  const Real forward = HalfSlope(below + pushBelow, above + pushAbove);
  const Real backward = HalfSlope(below - pushBelow, above - pushAbove);
  const Real bound = Min(Abs(below), Abs(above));
  const Real rise = Abs(below + above);
  const Real collision =
      ClipUnit(((impact - rise * rise / (modulus + rise)) / (modulus + riseShare * rise) - steepCompression) *
               (1 / fullCollision));
  return (Acoustic){Select(strong, Max(-bound, Min(bound, 0.5 * (forward + backward))), slope.p),
                    Select(strong, 0.5 * (forward - backward) / impedance, slope.u),
                    Select(strong, collision, Splat(0)), strong & Less(bowShock * modulus, rise)};
}

/* Under a law that is not linear in the density, a face's mass and fraction must belong to a sensible density. So that
 * is limited itself, and is constant next to a cell without the phase. */
OUTLINED void LimitDensities(const Mixture *mix, const Primitive *q, Mask sloped, Primitive face[2])
{
  FOR_PHASES(k)
  {
    const Mask present = Present(q->alpha, k);
    if (mix->fluid[k].law == LAW_STIFFENED || !Bits(present)) continue;
    const Real density = PhaseDensity(q, k);
    const Real slope = Select(sloped & Present(q[-1].alpha, k) & Present(q[1].alpha, k),
                              HalfSlope(density - PhaseDensity(&q[-1], k), PhaseDensity(&q[1], k) - density), Splat(0));
    face[0].m[k] = Select(present, Fraction(face[0].alpha, k) * (density - slope), face[0].m[k]);
    face[1].m[k] = Select(present, Fraction(face[1].alpha, k) * (density + slope), face[1].m[k]);
  }
}

/* Limited fractions do not add up to 1. The masses are scaled with them, so that the densities stay. */
INLINE void NormaliseFace(Primitive *face)
{
  Real sum = face->alpha[0];
  UNROLL for (int k = 1; k < FRACTIONS; k++) sum += face->alpha[k];
  const Real scale = 1 / sum;
  UNROLL for (int k = 0; k < FRACTIONS; k++)
  {
    face->alpha[k] *= scale;
    face->m[k] *= scale;
  }
}

/* A bound on the share of a cell that can flow out in this step, with room for the flow to speed up within it. */
INLINE Real OutflowShare(const Sweep *sweep, const Place *place, const Primitive *q)
{
  const double least = 1e-3;
  const double room = 1.5;
  Real rate = Splat(0);
  UNROLL for (int d = 0; d < DIM; d++) rate +=
      Max(Abs(q->u[d]), Max(Abs(q[-1].u[d]), Abs(q[1].u[d]))) * place->metric[d]->inverseWidth;
  return least + room * sweep->step * rate;
}

/* A cell whose faces would be inadmissible stays constant. */
INLINE void KeepAdmissible(const Sweep *sweep, const Primitive *q, Primitive face[2])
{
  const Real least = Min(Min(face[0].p, face[1].p), Min(SumOfPhases(face[0].m), SumOfPhases(face[1].m)));
  const Lanes safe = sweep->firstOrder ? 0 : Bits(Less(Splat(0), least));
  if (safe == ALL) return;
  const Mask good = FromBits(
      sweep->firstOrder ? 0
                        : safe | Bits(StateAdmissible(&sweep->mix, &face[0]) & StateAdmissible(&sweep->mix, &face[1])));
  UNROLL for (int f = 0; f < FIELDS; f++)
  {
    face[0].field[f] = Select(good, face[0].field[f], q->field[f]);
    face[1].field[f] = Select(good, face[1].field[f], q->field[f]);
  }
}

/* The states at the low and high face of cell i. Only the pressure's departure from the equilibrium with gravity and
 * surface tension is limited, so that a fluid at rest stays at rest. A cell with a closed face has no slopes. */
OUTLINED void Reconstruct(const Sweep *sweep, const Place *place, const Line *line, LineNeeds needs, int d, int i,
                          Primitive face[2])
{
  const Primitive *q = &line->cells[LINE_ORIGIN + i];
  const Real *head = &place->metric[d]->head[1 + i];
  Real below = q->p - q[-1].p;
  Real above = q[1].p - q->p;
  if (needs.gravity) {
    below -= SumOfPhases(q[-1].m) * head[-1] + SumOfPhases(q->m) * head[0];
    above -= SumOfPhases(q->m) * head[0] + SumOfPhases(q[1].m) * head[1];
  }
  if (GENERAL && needs.capillary) {
    below -= line->capillary[i];
    above -= line->capillary[i + 1];
  }

  Primitive slope;
  UNROLL for (int f = 0; f < FIELDS; f++) slope.field[f] =
      HalfSlope(q->field[f] - q[-1].field[f], q[1].field[f] - q->field[f]);
  slope.p = HalfSlope(below, above);
  const Lanes steep = (i < 2 ? needs.steep[0] : 0) | (i > 0 ? needs.steep[1] : 0);
  if (steep && steep & Bits(Less(q[1].u[d], q[-1].u[d]))) {
    const Acoustic limited = LimitCompression(&sweep->mix, q, d, FromBits(steep), below, above,
                                              (Acoustic){slope.p, slope.u[d], Splat(0), FromBits(0)});
    slope.p = limited.p;
    slope.u[d] = limited.u;
    if (GENERAL && sweep->cuts) {
      UNROLL for (int f = 0; f < FIELDS; f++) slope.field[f] = Select(limited.shocked, Splat(0), slope.field[f]);
    } else slope.u[d] *= 1 - limited.collision;
  }
  Mask sloped = FromBits(ALL);
  if (GENERAL && needs.cut) {
    sloped = Less(Splat(0), Min(line->open[i], line->open[i + 1]));
    UNROLL for (int f = 0; f < FIELDS; f++) slope.field[f] = Select(sloped, slope.field[f], Splat(0));
  }
  UNROLL for (int f = 0; f < FIELDS; f++)
  {
    face[0].field[f] = q->field[f] - slope.field[f];
    face[1].field[f] = q->field[f] + slope.field[f];
  }

  if (GENERAL && !sweep->mix.stiffened) LimitDensities(&sweep->mix, q, sloped, face);
  if (sweep->sharpen > 0) {
    const Real share = OutflowShare(sweep, place, q);
    Sharpen(sweep->sharpen, q, Min(Splat(1), GENERAL && needs.cut ? share / line->volume[i] : share), sloped, face);
  }
  UNROLL for (int side = 0; side < 2 && FRACTIONS > 1; side++) NormaliseFace(&face[side]);
  if (needs.gravity) {
    face[0].p -= SumOfPhases(q->m) * head[0];
    face[1].p += SumOfPhases(q->m) * head[0];
  }
  KeepAdmissible(sweep, q, face);
}
