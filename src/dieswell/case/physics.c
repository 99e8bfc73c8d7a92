#include "dieswell/case/physics.h"

#include "hp/algebra/basis.h"

enum { POINTS = 20 };

static double Stress(const ViscosityLaw *law, double rate)
{
  return rate * ViscosityAt(law, rate * rate).value;
}

/* Newton's method in the logarithms, in which the stress is a convex or concave rising curve. */
static double RateAt(const ViscosityLaw *law, double stress, double rate)
{
  if (law->model == VISCOSITY_NEWTONIAN) return stress / law->scale;
  for (int step = 0; step < 100 && stress > 0; step++) {
    const Viscosity mu = ViscosityAt(law, rate * rate);
    const double move = log(stress / (rate * mu.value)) / (1 + 2 * rate * rate * mu.slope / mu.value);
    rate *= exp(fmax(-2, fmin(2, move)));
    if (fabs(move) < 1e-8) break;
  }
  return stress > 0 ? rate : 0;
}

/* The integral of rate(s) s^power from `from` to 1; the stress is s times that at the wall. */
static double Moment(const Developed *flow, double from, int power)
{
  const HpLine *gauss = HpLineGauss(POINTS);
  double sum = 0, rate = flow->wallRate;
  for (int q = POINTS - 1; q >= 0; q--) {
    const double t = (gauss->position[q] + 1) / 2, s = from + (1 - from) * t * t; /* gathers points near the axis */
    rate = RateAt(&flow->physics->law, s * flow->wallStress, rate);
    sum += gauss->weight[q] * t * (1 - from) * rate * (power == 0 ? 1 : power == 1 ? s : s * s);
  }
  return sum;
}

Developed DevelopedFlow(const SwellPhysics *physics, double width)
{
  const double wanted = physics->radial ? 1 / (width * width) : 1 / width;
  Developed flow = {physics, width, wanted / width};
  /* The mean speed is in proportion to the wall's rate for a power law, and nearly so for the others. */
  for (int step = 0; step < 200; step++) {
    flow.wallStress = Stress(&physics->law, flow.wallRate);
    const double ratio = wanted / (physics->slip * flow.wallRate + width * Moment(&flow, 0, 1 + physics->radial));
    if (fabs(ratio - 1) < 1e-13) break;
    flow.wallRate *= ratio;
  }
  return flow;
}

double DevelopedSpeed(const Developed *flow, double share)
{
  return flow->physics->slip * flow->wallRate + flow->width * Moment(flow, share, 0);
}

double DevelopedGradient(const Developed *flow)
{
  return (1 + flow->physics->radial) * flow->wallStress / flow->width - flow->physics->gravity;
}
