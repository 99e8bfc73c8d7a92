#include "duct/physics.h"

#include <math.h>

double GasDensity(double gamma, double speed)
{
  return exp(log1p((gamma - 1) / 2 * (1 - speed) * (1 + speed)) / (gamma - 1));
}

double GasMach(double gamma, double speed)
{
  return speed / sqrt(GasTemperature(gamma, speed));
}

double GasPressure(double gamma, double speed)
{
  return exp(log1p(-(gamma - 1) / (gamma + 1) * speed * speed) * gamma / (gamma - 1));
}

double GasSpeedAtPressure(double gamma, double pressure)
{
  return sqrt(fabs(expm1(log(pressure) * (gamma - 1) / gamma))) * GasTopSpeed(gamma);
}

double GasTopSpeed(double gamma)
{
  return sqrt((gamma + 1) / (gamma - 1));
}

double GasFlux(double gamma, double speed, double *slope)
{
  const double density = GasDensity(gamma, speed);
  if (slope) *slope = density * (1 - speed * speed / GasTemperature(gamma, speed)); /* rho (1 - M^2) */
  return density * speed;
}

/* Newton's method for log(flux), in u = log(speed) on the subsonic branch and u = log(density) on the supersonic one.
 * Either way the function is concave and rises to 0 at u = 0, so the iteration converges from any negative start. */
double GasSpeedAtFlux(double gamma, double flux, bool supersonic)
{
  if (flux >= 1) return 1;
  if (flux <= 0) return supersonic ? GasTopSpeed(gamma) : 0;
  const double k = gamma - 1, target = log(flux);
  double u = target * 0.7 - sqrt(-2 * target / (gamma + 1));
  for (int iteration = 0; iteration < 50; iteration++) {
    const double excess = supersonic ? -2 * expm1(k * u) / k : expm1(2 * u); /* speed^2 - 1 */
    const double temperature = 1 - k / 2 * excess;
    const double value = u + (supersonic ? log1p(excess) / 2 : log1p(-k / 2 * excess) / k);
    const double slope = (gamma + 1) / 2 * excess / (supersonic ? 1 + excess : -temperature);
    const double step = (target - value) / slope;
    u += step;
    if (fabs(step) <= 1e-8 * fmin(-u, 1)) break;
  }
  return supersonic ? sqrt(1 - 2 * expm1(k * u) / k) : exp(u);
}

/* Prandtl's relation: the speeds on the two sides multiply to 1. */
double GasShockRecovery(double gamma, double speed)
{
  return GasFlux(gamma, speed, 0) / GasFlux(gamma, 1 / speed, 0);
}

double GasSpeedAtRecovery(double gamma, double recovery)
{
  double low = 1, high = GasTopSpeed(gamma);
  for (int halving = 0; halving < 70; halving++) {
    const double middle = (low + high) / 2;
    *(GasShockRecovery(gamma, middle) > recovery ? &low : &high) = middle;
  }
  return low;
}

double GasSafeShare(double gamma, double speed, double change)
{
  const double room = 0.8 * (change > 0 ? GasTopSpeed(gamma) - speed : speed);
  return fabs(change) > room ? room / fabs(change) : 1;
}
