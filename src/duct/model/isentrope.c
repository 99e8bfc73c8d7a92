#include "duct/model/isentrope.h"

#include "duct/model/physics.h"

enum { MOST_STEPS = 40 };
static const double lastStep = 1e-8;       /* of Newton's method; its square is rounding */
static const double fluxRounding = 1e-14;  /* relative */
static const double leastEnthalpy = 1e-14; /* of the total; it keeps a speed beyond the top one from giving NaN */

static Isentrope Perfect(const Gas *gas, double totalEnthalpy, double totalTemperature)
{
  const double gamma = gas->gamma;
  const double speed = sqrt(2 * gamma / (gamma + 1) * gas->constant * totalTemperature);
  return (Isentrope){gas, totalEnthalpy, totalTemperature, speed, gamma * IsentropicPressure(gamma, 1) / speed, gamma};
}

/* Solves h + gamma R T / 2 = H. */
static GasPoint SonicPoint(const Gas *gas, GasPoint total)
{
  const double r = gas->constant;
  const double coldest = 0.4; /* of the total temperature; gamma = 3 gives 0.5 */
  GasPoint point = GasAtTemperature(gas, 2 * total.temperature / (GasGamma(gas, total) + 1));
  for (int iteration = 0; iteration < MOST_STEPS; iteration++) {
    const double t = point.temperature;
    const double gamma = GasGamma(gas, point);
    const double gammaSlope = -PetscSqr(gamma - 1) * point.heatCapacitySlope / r;
    const double slope = fmax(point.heatCapacity + r / 2 * (gamma + gammaSlope * t), point.heatCapacity / 2);
    const double step = (total.enthalpy - point.enthalpy - gamma * r * t / 2) / slope;
    point = GasAtTemperature(gas, fmin(fmax(t + step, coldest * total.temperature), (t + total.temperature) / 2));
    if (fabs(step) <= lastStep * t) break;
  }
  return point;
}

static Isentrope Imperfect(const Gas *gas, GasPoint total)
{
  const GasPoint sonic = SonicPoint(gas, total);
  const double speed = sqrt(2 * (total.enthalpy - sonic.enthalpy));
  const double pressure = exp((sonic.entropy - total.entropy) / gas->constant);
  return (Isentrope){gas,
                     total.enthalpy,
                     total.temperature,
                     speed,
                     pressure * speed / (gas->constant * sonic.temperature),
                     GasGamma(gas, sonic),
                     total.entropy,
                     sonic.temperature,
                     sonic.entropy};
}

Isentrope IsentropeAtEnthalpy(const Gas *gas, double totalEnthalpy)
{
  if (GasIsPerfect(gas)) return Perfect(gas, totalEnthalpy, totalEnthalpy / GasEnthalpy(gas, 1));
  return Imperfect(gas, GasAtEnthalpy(gas, totalEnthalpy));
}

Isentrope IsentropeAtTemperature(const Gas *gas, double totalTemperature)
{
  if (GasIsPerfect(gas)) return Perfect(gas, GasEnthalpy(gas, totalTemperature), totalTemperature);
  return Imperfect(gas, GasAtTemperature(gas, totalTemperature));
}

static GasPoint PointAt(const Isentrope *isentrope, double speed)
{
  const double total = isentrope->totalEnthalpy;
  const double enthalpy = total - PetscSqr(speed * isentrope->criticalSpeed) / 2;
  return GasAtEnthalpy(isentrope->gas, fmax(enthalpy, leastEnthalpy * total));
}

/* Over that at the speed of sound. */
static double Density(const Isentrope *isentrope, GasPoint point)
{
  return exp((point.entropy - isentrope->criticalEntropy) / isentrope->gas->constant) * isentrope->criticalTemperature /
         point.temperature;
}

static double MachSquared(const Isentrope *isentrope, GasPoint point, double speed)
{
  const Gas *gas = isentrope->gas;
  return PetscSqr(speed * isentrope->criticalSpeed) / (GasGamma(gas, point) * gas->constant * point.temperature);
}

double IsentropeFlux(const Isentrope *isentrope, double speed, double *slope)
{
  if (GasIsPerfect(isentrope->gas)) return IsentropicFlux(isentrope->gamma, speed, slope);
  const GasPoint point = PointAt(isentrope, speed);
  const double density = Density(isentrope, point);
  if (slope) *slope = density * (1 - MachSquared(isentrope, point, speed));
  return density * speed;
}

/* Newton's method for log(flux), which is concave in log(speed) on this branch. */
static double SubsonicSpeed(const Isentrope *isentrope, double flux, double speed)
{
  for (int iteration = 0; iteration < MOST_STEPS; iteration++) {
    const GasPoint point = PointAt(isentrope, speed);
    const double defect = log(flux / (Density(isentrope, point) * speed));
    const double slope = 1 - MachSquared(isentrope, point, speed);
    if (!(slope > 0)) break;
    speed = fmin(speed * exp(defect / slope), (1 + speed) / 2);
    if (fabs(defect) <= lastStep * slope * (1 - speed) + fluxRounding) break;
  }
  return speed;
}

/* The same in log(temperature). */
static double SupersonicSpeed(const Isentrope *isentrope, double flux, double start)
{
  const Gas *gas = isentrope->gas;
  const double critical = isentrope->criticalTemperature;
  GasPoint point =
      GasAtTemperature(gas, critical * fmax(IsentropicTemperature(isentrope->gamma, start), leastEnthalpy));
  for (int iteration = 0; iteration < MOST_STEPS; iteration++) {
    const double t = point.temperature;
    const double square = 2 * (isentrope->totalEnthalpy - point.enthalpy);
    const double defect = log(flux * isentrope->criticalSpeed / (Density(isentrope, point) * sqrt(square)));
    const double slope = point.heatCapacity * (1 / gas->constant - t / square) - 1;
    if (!(slope < 0 || slope > 0)) break;
    point = GasAtTemperature(gas, fmin(t * exp(defect / fabs(slope)), (t + critical) / 2));
    if (fabs(defect) <= lastStep * fabs(slope) * (1 - t / critical) + fluxRounding) break;
  }
  return sqrt(2 * (isentrope->totalEnthalpy - point.enthalpy)) / isentrope->criticalSpeed;
}

double IsentropeSpeedAtFlux(const Isentrope *isentrope, double flux, bool supersonic)
{
  const double start = IsentropicSpeedAtFlux(isentrope->gamma, flux, supersonic);
  if (GasIsPerfect(isentrope->gas) || flux > 1 - 100 * fluxRounding) return start;
  if (flux <= 0) return supersonic ? IsentropeTopSpeed(isentrope) : 0;
  return supersonic ? SupersonicSpeed(isentrope, flux, start) : SubsonicSpeed(isentrope, flux, start);
}

double IsentropeTopSpeed(const Isentrope *isentrope)
{
  if (GasIsPerfect(isentrope->gas)) return IsentropicTopSpeed(isentrope->gamma);
  return sqrt(2 * isentrope->totalEnthalpy) / isentrope->criticalSpeed;
}

double IsentropeTemperature(const Isentrope *isentrope, double speed)
{
  const double gamma = isentrope->gamma;
  if (!GasIsPerfect(isentrope->gas)) return PointAt(isentrope, speed).temperature;
  return isentrope->totalTemperature * (1 - (gamma - 1) / (gamma + 1) * speed * speed);
}

double IsentropeLogPressure(const Isentrope *isentrope, double speed)
{
  const double slow = 1e-3; /* below it the midpoint rule for dh/T is better than a difference of entropies */
  const double gamma = isentrope->gamma;
  const double r = isentrope->gas->constant;
  if (GasIsPerfect(isentrope->gas)) return log1p(-(gamma - 1) / (gamma + 1) * speed * speed) * gamma / (gamma - 1);
  const GasPoint point = PointAt(isentrope, speed);
  if (speed >= slow) return (point.entropy - isentrope->totalEntropy) / r;
  return -PetscSqr(speed * isentrope->criticalSpeed) / (r * (point.temperature + isentrope->totalTemperature));
}

FlowState IsentropeState(const Isentrope *isentrope, double totalPressure, double speed)
{
  const double pressure = totalPressure * exp(IsentropeLogPressure(isentrope, speed));
  const double temperature = IsentropeTemperature(isentrope, speed);
  const double mach = GasIsPerfect(isentrope->gas) || speed == 1
                          ? IsentropicMach(isentrope->gamma, speed)
                          : sqrt(MachSquared(isentrope, PointAt(isentrope, speed), speed));
  return (FlowState){mach, pressure / (isentrope->gas->constant * temperature), speed * isentrope->criticalSpeed,
                     pressure, temperature};
}

/* A shock keeps v + R T / v. With the root ahead divided out, the two speeds add up to that over 1 - R / (2 cp), where
 * cp is the mean heat capacity across the shock. For a perfect gas this is Prandtl's relation. */
double IsentropeShock(const Isentrope *isentrope, double speed)
{
  const double weak = 1e-6; /* a relative rise of temperature across which the heat capacity is constant */
  const double r = isentrope->gas->constant;
  double behind = 1 / speed;
  if (GasIsPerfect(isentrope->gas)) return behind;
  const GasPoint ahead = PointAt(isentrope, speed);
  const double impulse = speed + r * ahead.temperature / (speed * PetscSqr(isentrope->criticalSpeed));
  for (int iteration = 0; iteration < MOST_STEPS; iteration++) {
    const GasPoint point = PointAt(isentrope, behind);
    const double rise = point.temperature - ahead.temperature;
    if (rise <= weak * ahead.temperature) break;
    const double before = behind;
    behind = impulse / (1 - r * rise / (2 * (point.enthalpy - ahead.enthalpy))) - speed;
    if (fabs(behind - before) <= fluxRounding) break;
  }
  return behind;
}
