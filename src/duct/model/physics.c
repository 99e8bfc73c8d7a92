#include "duct/model/physics.h"

#include <math.h>

static const double usableRoom = 0.8; /* of the way from a speed to its bound, in one step */

double IsentropicDensity(double gamma, double speed)
{
  return exp(log1p((gamma - 1) / 2 * (1 - speed) * (1 + speed)) / (gamma - 1));
}

double IsentropicMach(double gamma, double speed)
{
  return speed / sqrt(IsentropicTemperature(gamma, speed));
}

double IsentropicPressure(double gamma, double speed)
{
  return exp(log1p(-(gamma - 1) / (gamma + 1) * speed * speed) * gamma / (gamma - 1));
}

double IsentropicSpeedAtPressure(double gamma, double pressure)
{
  return sqrt(fabs(expm1(log(pressure) * (gamma - 1) / gamma))) * IsentropicTopSpeed(gamma);
}

double IsentropicTopSpeed(double gamma)
{
  return sqrt((gamma + 1) / (gamma - 1));
}

double IsentropicFlux(double gamma, double speed, double *slope)
{
  const double density = IsentropicDensity(gamma, speed);
  if (slope) *slope = density * (1 - speed * speed / IsentropicTemperature(gamma, speed)); /* rho (1 - M^2) */
  return density * speed;
}

/* Newton's method for log(flux), in u = log(speed) on the subsonic branch and u = log(density) on the supersonic one.
 * Either way the function is concave and rises to 0 at u = 0, so the iteration converges from any negative start. */
double IsentropicSpeedAtFlux(double gamma, double flux, bool supersonic)
{
  if (flux >= 1) return 1;
  if (flux <= 0) return supersonic ? IsentropicTopSpeed(gamma) : 0;
  enum { MOST_STEPS = 50 };
  const double lastStep = 1e-8; /* whose square is rounding */
  const double k = gamma - 1;
  const double target = log(flux);
  double u = target * 0.7 - sqrt(-2 * target / (gamma + 1)); /* exact near the speed of sound, and fair far from it */
  for (int iteration = 0; iteration < MOST_STEPS; iteration++) {
    const double excess = supersonic ? -2 * expm1(k * u) / k : expm1(2 * u); /* speed^2 - 1 */
    const double temperature = 1 - k / 2 * excess;
    const double value = u + (supersonic ? log1p(excess) / 2 : log1p(-k / 2 * excess) / k);
    const double slope = (gamma + 1) / 2 * excess / (supersonic ? 1 + excess : -temperature);
    const double step = (target - value) / slope;
    u += step;
    if (fabs(step) <= lastStep * fmin(-u, 1)) break;
  }
  return supersonic ? sqrt(1 - 2 * expm1(k * u) / k) : exp(u);
}

/* Prandtl's relation: the speeds on the two sides multiply to 1. */
double NormalShockRecovery(double gamma, double speed)
{
  return IsentropicFlux(gamma, speed, 0) / IsentropicFlux(gamma, 1 / speed, 0);
}

double NormalShockSpeed(double gamma, double recovery)
{
  enum { HALVINGS = 70 }; /* down to rounding, for any top speed */
  double low = 1;
  double high = IsentropicTopSpeed(gamma);
  for (int halving = 0; halving < HALVINGS; halving++) {
    const double middle = (low + high) / 2;
    if (NormalShockRecovery(gamma, middle) > recovery) low = middle;
    else high = middle;
  }
  return low;
}

double SpeedDamping(double topSpeed, double speed, double change)
{
  const double room = usableRoom * (change > 0 ? topSpeed - speed : speed);
  return fabs(change) > room ? room / fabs(change) : 1;
}
