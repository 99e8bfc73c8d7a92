#include "fluid/rheometry.h"

enum { MAX_STEPS = 100 };

static ModeShear GiesekusShear(double alpha, double w)
{
  const double bias = 1 - 2 * alpha, root = sqrt(1 + 16 * alpha * (1 - alpha) * w * w), chi = sqrt(2 / (1 + root));
  const double below = 1 + bias * chi;
  /* f = 1 - c_yy = (1 - chi) / below, written so that no digits are lost at either end. */
  const double fOverAlpha = 16 * (1 - alpha) * w * w / ((1 + root) * (1 + root) * (1 + chi) * below);
  const double f = alpha * fOverAlpha, yy = 2 * (1 - alpha) * chi / below;
  const double fSlope = 8 * alpha * (1 - alpha) * (1 - alpha) * chi / (root * (1 + root) * below * below);
  const double share = yy * yy / (1 + bias * f);
  return (ModeShear){{2 * fOverAlpha * (1 - alpha * f) / yy - f, w * share, -f, 0},
                     {share, -share * (2 / yy + bias / (1 + bias * f)) * fSlope}};
}

/* F solves F^3 - F^2 = load, or F^2 ln F = load. Both are convex, so Newton's method falls to the root from above. */
static double ShearFactor(bool exponential, double load, double *slope)
{
  double factor = exponential ? sqrt(1 + 2 * load) : 1 + fmin(load, cbrt(load));
  for (int step = 0; step < MAX_STEPS; step++) {
    const double rise = exponential ? log(factor) : factor - 1;
    *slope = 1 / (factor * (2 * rise + (exponential ? 1 : factor)));
    const double fall = (factor * factor * rise - load) * *slope;
    factor -= fall;
    if (fall < 1e-15 * factor) break;
  }
  return factor;
}

ModeShear RheometryModeShear(ElasticModel model, double parameter, double weissenberg)
{
  if (model == ELASTIC_GIESEKUS) return GiesekusShear(parameter, weissenberg);
  double slope;
  const double factor =
      ShearFactor(model == ELASTIC_PTT_EXPONENTIAL, 2 * parameter * weissenberg * weissenberg, &slope);
  const double xy = weissenberg / factor;
  return (ModeShear){{2 * xy * xy, xy, 0, 0}, {1 / factor, -2 * parameter * slope / (factor * factor)}};
}

Viscosity RheometryViscosity(const Fluid *fluid, double rateSquared)
{
  Viscosity sum = ViscosityAt(&fluid->law, rateSquared);
  for (const ElasticMode *mode = fluid->modes; mode < fluid->modes + fluid->modeCount; mode++) {
    const Viscosity share = RheometryModeShear(fluid->model, mode->parameter, mode->time * sqrt(rateSquared)).share;
    sum.value += mode->viscosity * share.value;
    sum.slope += mode->viscosity * share.slope * mode->time * mode->time;
  }
  return sum;
}

double RheometryModeViscosity(const Fluid *fluid, double rate)
{
  return RheometryViscosity(fluid, rate * rate).value - ViscosityAt(&fluid->law, rate * rate).value;
}

void RheometryNormalStresses(const Fluid *fluid, double rate, double differences[2])
{
  differences[0] = differences[1] = 0;
  for (const ElasticMode *mode = fluid->modes; mode < fluid->modes + fluid->modeCount; mode++) {
    const ModeShear shear = RheometryModeShear(fluid->model, mode->parameter, mode->time * rate);
    differences[0] += mode->viscosity / mode->time * (shear.excess[TENSOR_XX] - shear.excess[TENSOR_YY]);
    differences[1] += mode->viscosity / mode->time * shear.excess[TENSOR_YY];
  }
}

/* A diagonal component of c - I that is stretched at w: the root of alpha e^2 + (1 - 2w) e - 2w. */
static double GiesekusStretch(double alpha, double w)
{
  const double linear = 1 - 2 * w, root = sqrt(linear * linear + 8 * alpha * w);
  return linear > 0 ? 4 * w / (linear + root) : (root - linear) / (2 * alpha);
}

/* c_xx - c_yy. A component that is stretched at w is 1 + 2w / (F - 2w), and F is found by bisection. */
static double StretchDifference(ElasticModel model, double parameter, double w)
{
  if (parameter == 0) return w < 0.5 ? 2 * w / (1 - 2 * w) + w / (1 + w) : INFINITY;
  if (model == ELASTIC_GIESEKUS) return GiesekusStretch(parameter, w) - GiesekusStretch(parameter, -w / 2);
  double low = -40, high = 40, along = 0, across = 0; /* of ln (F - 2w) */
  for (int step = 0; step < MAX_STEPS; step++) {
    const double middle = (low + high) / 2, factor = 2 * w + exp(middle);
    along = 2 * w / exp(middle);
    across = -w / (factor + w);
    if ((model == ELASTIC_PTT_EXPONENTIAL ? log(factor) : factor - 1) < parameter * (along + 2 * across)) low = middle;
    else high = middle;
  }
  return along - across;
}

double RheometryExtension(const Fluid *fluid, double rate)
{
  double viscosity = 3 * ViscosityAt(&fluid->law, 3 * rate * rate).value;
  for (const ElasticMode *mode = fluid->modes; mode < fluid->modes + fluid->modeCount; mode++)
    viscosity +=
        mode->viscosity * StretchDifference(fluid->model, mode->parameter, mode->time * rate) / (mode->time * rate);
  return viscosity;
}

void RheometryModuli(const Fluid *fluid, double frequency, double moduli[2])
{
  moduli[0] = 0;
  moduli[1] = fluid->law.scale * frequency;
  for (const ElasticMode *mode = fluid->modes; mode < fluid->modes + fluid->modeCount; mode++) {
    const double x = frequency * mode->time, loss = mode->viscosity * frequency / (1 + x * x);
    moduli[0] += loss * x;
    moduli[1] += loss;
  }
}

double RheometryFallingRate(const Fluid *fluid, double most)
{
  const double step = 1.02, onset = 0.1; /* no mode thins much below this W */
  if (!fluid->modeCount) return INFINITY;
  for (double rate = onset / FluidLongestTime(fluid); rate <= most; rate *= step) {
    const Viscosity mu = RheometryViscosity(fluid, rate * rate);
    if (mu.value + 2 * rate * rate * mu.slope < -1e-12 * mu.value) return rate / step;
  }
  return INFINITY;
}
