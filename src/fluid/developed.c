/* The speeds are integrals of the rate over y. By parts they become integrals of the stress over the rate, which need
 * no inverse of the law, and stay smooth at the edge of a plug. */
#include "fluid/developed.h"

#include "fluid/rheometry.h"
#include "hp/algebra/basis.h"

typedef struct {
  double value, slope; /* the slope is that of the logarithm, by the logarithm of the rate */
} Curve;

static Curve StressAt(const void *conduit, double rate)
{
  const Viscosity mu = RheometryViscosity(((const Conduit *)conduit)->fluid, rate * rate);
  return (Curve){rate * mu.value, 1 + 2 * rate * rate * mu.slope / mu.value};
}

/* The rate below `high` at which a rising curve has a value: Newton's method in the logarithms, kept in a bracket. */
static double Invert(Curve (*curve)(const void *, double), const void *context, double value, double rate, double high)
{
  enum { MAX_STEPS = 200 };
  const double longestMove = 2, lastMove = 1e-9; /* what is left after that is its square */
  double low = 0;
  for (int step = 0; step < MAX_STEPS; step++) {
    const Curve at = curve(context, rate);
    const double miss = log(value / at.value);
    const double move = fabs(miss) < longestMove * at.slope ? miss / at.slope : copysign(longestMove, miss);
    if (miss > 0) low = rate;
    else high = rate;
    rate *= exp(move);
    if (fabs(move) < lastMove) break;
    if (rate <= low || rate >= high) rate = sqrt(low * high);
  }
  return rate;
}

/* The integral of 1 - (stress / wall stress)^power over the rate, from `from` up to the wall's. */
static double Deficit(const Developed *flow, double from, int power)
{
  enum { POINTS = 10, PANELS = 24 };
  const double panelRatio = 0.4; /* the laws bend within about a factor of 3 in the rate */
  const HpLine *gauss = HpLineGauss(POINTS);
  const bool newtonian = flow->conduit.fluid->law.model == VISCOSITY_NEWTONIAN && !flow->conduit.fluid->modeCount;
  double sum = 0, high = flow->wallRate;
  for (int panel = 1; high > from; panel++) {
    const double low = newtonian || panel == PANELS ? from : fmax(from, panelRatio * high);
    for (int q = 0; q < POINTS; q++) {
      const double share =
          StressAt(&flow->conduit, low + (high - low) * (gauss->position[q] + 1) / 2).value / flow->wallStress;
      sum += gauss->weight[q] * (high - low) / 2 * (1 - pow(share, power));
    }
    high = low;
  }
  return sum;
}

static Curve MeanSpeedAt(const void *context, double wallRate)
{
  const Conduit *conduit = context;
  const Curve stress = StressAt(conduit, wallRate);
  const int power = 2 + conduit->radial;
  const double deficit = Deficit(&(Developed){*conduit, wallRate, stress.value}, 0, power);
  const double sliding = conduit->slip * wallRate, speed = sliding + conduit->width * deficit / power;
  return (Curve){speed, (sliding + conduit->width * (wallRate - deficit) * stress.slope) / speed};
}

double DevelopedSpeedLimit(Conduit conduit, double mostRate)
{
  return MeanSpeedAt(&conduit, fmin(mostRate, RheometryFallingRate(conduit.fluid, mostRate))).value;
}

Developed DevelopedFlow(Conduit conduit, double meanSpeed)
{
  /* Starting from too low a rate keeps the search on the rising part of a curve that falls further on. */
  const double least = meanSpeed / (conduit.slip + conduit.width);
  const double falling = RheometryFallingRate(conduit.fluid, 1e3 * least);
  const double rate = Invert(MeanSpeedAt, &conduit, meanSpeed, least, falling);
  return (Developed){conduit, rate, StressAt(&conduit, rate).value};
}

double DevelopedRate(const Developed *flow, double share)
{
  if (share <= 0 || share >= 1) return share <= 0 ? 0 : flow->wallRate;
  return Invert(StressAt, &flow->conduit, share * flow->wallStress, share * flow->wallRate, flow->wallRate);
}

double DevelopedSpeed(const Developed *flow, double share)
{
  const double rate = DevelopedRate(flow, share);
  return flow->conduit.slip * flow->wallRate + flow->conduit.width * ((1 - share) * rate + Deficit(flow, rate, 1));
}

double DevelopedGradient(const Developed *flow)
{
  return (1 + flow->conduit.radial) * flow->wallStress / flow->conduit.width;
}
