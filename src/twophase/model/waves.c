#include "twophase/model/waves.h"

#include <stddef.h>

enum { BISECTIONS = 200, DOUBLINGS = 1000, FAN_STEPS = 256 };

/* Below this strain, a shock's compression is lost in round-off and a sound wave's serves. */
static const double weakStrain = 1e-7;
/* A Mie-Gruneisen fluid keeps a real sound speed down to this share of -rho_0 c_0^2. */
static const double deepestTension = 0.4;
/* Towards a vacuum a fan is followed down to this share of its pressure. A JWL isentrope must be integrated, and that
 * needs an earlier end. */
static const double emptiest = 1e-150, emptiestIntegrated = 1e-13;

double IncreasingRoot(double (*function)(double, const void *), const void *context, double scale)
{
  double low = 0;
  double high = scale;
  for (int k = 0; k < DOUBLINGS && function(high, context) < 0; k++) {
    low = high;
    high *= 2;
  }
  for (int k = 0; k < BISECTIONS; k++) {
    const double middle = 0.5 * (low + high);
    if (middle == low || middle == high) break;
    if (function(middle, context) < 0) low = middle;
    else high = middle;
  }
  return high;
}

Primitive WaveState(const Primitive *from, const WavePoint *point)
{
  const double volume = SumOfPhases(point->volume);
  Primitive q = *from;
  q.p = point->p;
  for (int k = 0; k < MAX_PHASES; k++) {
    q.m[k] = from->m[k] / volume;
    q.alpha[k] = point->volume[k] / volume;
  }
  return q;
}

static bool Integrated(const Fluid *fluid)
{
  return fluid->law == LAW_JWL || fluid->law == LAW_MIE_GRUNEISEN;
}

typedef struct {
  const Fluid *fluid;
  double density, before, after; /* the density ahead, and the two pressures */
} PhaseShock;

/* Hugoniot's equation e - e_0 = (p + p_0)(v_0 - v) / 2, at the ratio v / v_0. */
static double HugoniotResidual(double ratio, const void *context)
{
  const PhaseShock *shock = context;
  const LocalGas ahead = GasAt(shock->fluid, shock->density);
  const LocalGas behind = GasAt(shock->fluid, shock->density / ratio);
  return ratio * (behind.a * shock->after + behind.b) - (ahead.a * shock->before + ahead.b) -
         0.5 * (shock->before + shock->after) * (1 - ratio);
}

/* (1 - v / v_0) / (p - p_0), in a form that holds for the weakest shock. */
static double ShockCompliance(const PhaseShock *shock)
{
  const Fluid *fluid = shock->fluid;
  if (!Integrated(fluid))
    return 2 * (1 - fluid->covolume * shock->density) /
           ((fluid->gamma + 1) * (shock->after + fluid->pinf) + (fluid->gamma - 1) * (shock->before + fluid->pinf));
  const LocalGas ahead = GasAt(fluid, shock->density);
  const double modulus = ahead.gamma * (shock->before + ahead.pinf);
  const double rise = shock->after - shock->before;
  return rise < weakStrain * modulus ? 1 / modulus : (1 - IncreasingRoot(HugoniotResidual, shock, 1)) / rise;
}

WavePoint ShockTo(const Mixture *mix, const Primitive *from, double p)
{
  WavePoint point = {.p = p};
  double compliance = 0;
  for (int k = 0; k < mix->phases; k++) {
    if (from->alpha[k] <= 0) continue;
    const double own =
        from->alpha[k] * ShockCompliance(&(PhaseShock){&mix->fluid[k], PhaseDensity(from, k), from->p, p});
    point.volume[k] = from->alpha[k] - own * (p - from->p);
    compliance += own;
  }
  point.speed = 1 / sqrt(SumOfPhases(from->m) * compliance);
  point.gain = (p - from->p) * compliance * point.speed;
  return point;
}

typedef struct {
  const Mixture *mix;
  const Primitive *from;
  double speed;
} WantedShock;

static double SpeedExcess(double rise, const void *context)
{
  const WantedShock *wanted = context;
  return ShockTo(wanted->mix, wanted->from, wanted->from->p + rise).speed - wanted->speed;
}

double ShockPressure(const Mixture *mix, const Primitive *from, double mach)
{
  const WantedShock wanted = {mix, from, mach * ShockTo(mix, from, from->p).speed};
  return from->p + IncreasingRoot(SpeedExcess, &wanted, fabs(from->p) + mix->floor);
}

static double LeastPressure(const Fluid *fluid)
{
  const double sound = fluid->hugoniot.soundSpeed;
  return fluid->law == LAW_MIE_GRUNEISEN ? -deepestTension * fluid->density * sound * sound : -fluid->pinf;
}

/* The phase that gives way first. */
static const Fluid *Softest(const Mixture *mix, const Primitive *from)
{
  const Fluid *softest = NULL;
  for (int k = 0; k < mix->phases; k++)
    if (from->alpha[k] > 0 && (!softest || LeastPressure(&mix->fluid[k]) > LeastPressure(softest)))
      softest = &mix->fluid[k];
  return softest ? softest : mix->fluid;
}

double FanLimit(const Mixture *mix, const Primitive *from, bool *tears)
{
  *tears = Softest(mix, from)->law == LAW_MIE_GRUNEISEN;
  return LeastPressure(Softest(mix, from));
}

/* A fan is followed in z = ((p - least) / (p_0 - least))^exponent, which falls from 1 to 0 at a vacuum. In a pure
 * stiffened gas z is c / c_0, and the velocity is linear in it. */
typedef struct {
  const Mixture *mix;
  const Primitive *from;
  double least, exponent;
} Fan;

/* What is integrated: the logarithm of each phase's expansion, where there is no closed form, and the velocity. */
enum { FAN_GAIN = MAX_PHASES, FAN_UNKNOWNS };

/* The point at z, and the unknowns' derivatives by z. */
static WavePoint FanPoint(const Fan *fan, double z, const double unknowns[FAN_UNKNOWNS], double slopes[FAN_UNKNOWNS])
{
  const Primitive *from = fan->from;
  const double share = fmax(pow(fmax(z, 0), 1 / fan->exponent), emptiest);
  const double above = (from->p - fan->least) * share;
  const double logSlope = 1 / (fan->exponent * pow(share, fan->exponent)); /* of `above` */
  WavePoint point = {.p = fan->least + above, .gain = unknowns[FAN_GAIN]};
  double compliance = 0; /* times `above` */
  for (int k = 0; k < MAX_PHASES; k++) {
    const Fluid *fluid = &fan->mix->fluid[k];
    slopes[k] = 0;
    if (from->alpha[k] <= 0) continue;
    if (Integrated(fluid)) {
      point.volume[k] = from->alpha[k] * exp(unknowns[k]);
      const LocalGas gas = GasAt(fluid, from->m[k] / point.volume[k]);
      const double softness = above / (gas.gamma * (above + (fan->least + gas.pinf)));
      slopes[k] = -softness * logSlope;
      compliance += point.volume[k] * softness;
    } else {
      const double now = above + (fan->least + fluid->pinf);
      const double molecules = fluid->covolume * from->m[k];
      const double room = (from->alpha[k] - molecules) * pow((from->p + fluid->pinf) / now, 1 / fluid->gamma);
      point.volume[k] = molecules + room;
      compliance += room * (above / now) / fluid->gamma;
    }
  }
  point.speed = SumOfPhases(point.volume) * sqrt(above / (SumOfPhases(from->m) * compliance));
  slopes[FAN_GAIN] = sqrt(above * compliance / SumOfPhases(from->m)) * logSlope;
  return point;
}

/* The classical Runge-Kutta method. */
static void FanStep(const Fan *fan, double z, double step, double unknowns[FAN_UNKNOWNS])
{
  static const double nodes[4] = {0, 0.5, 0.5, 1}, weights[4] = {1. / 6, 1. / 3, 1. / 3, 1. / 6};
  double start[FAN_UNKNOWNS], stage[FAN_UNKNOWNS];
  double slopes[FAN_UNKNOWNS] = {0};
  for (int i = 0; i < FAN_UNKNOWNS; i++) start[i] = unknowns[i];
  for (int s = 0; s < 4; s++) {
    for (int i = 0; i < FAN_UNKNOWNS; i++) stage[i] = start[i] + nodes[s] * step * slopes[i];
    FanPoint(fan, z + nodes[s] * step, stage, slopes);
    for (int i = 0; i < FAN_UNKNOWNS; i++) unknowns[i] += weights[s] * step * slopes[i];
  }
}

WavePoint FanTo(const Mixture *mix, const Primitive *from, double p, int count, WavePoint points[])
{
  const Fluid *softest = Softest(mix, from);
  const Fan fan = {mix, from, LeastPressure(softest),
                   softest->law == LAW_MIE_GRUNEISEN ? 1 : 0.5 - 0.5 / softest->gamma};
  const double share = fmax((p - fan.least) / (from->p - fan.least), softest->law == LAW_JWL ? emptiestIntegrated : 0);
  const double length = 1 - pow(share, fan.exponent);
  const bool linear = !Mixed(from->alpha) && !Integrated(softest);
  const int steps = points ? count - 1 : linear ? 1 : 1 + (int)(FAN_STEPS * sqrt(length));
  double unknowns[FAN_UNKNOWNS] = {0};
  double slopes[FAN_UNKNOWNS];
  for (int i = 0; i < steps; i++) {
    const double z = 1 - length * i / steps;
    if (points) points[i] = FanPoint(&fan, z, unknowns, slopes);
    FanStep(&fan, z, -length / steps, unknowns);
  }
  const WavePoint tail = FanPoint(&fan, 1 - length, unknowns, slopes);
  if (points) points[steps] = tail;
  return tail;
}

WavePoint WaveTo(const Mixture *mix, const Primitive *from, double p)
{
  return p >= from->p ? ShockTo(mix, from, p) : FanTo(mix, from, p, 0, NULL);
}

Primitive TangentIsentrope(const Mixture *mix, const Primitive *from, double p, double *enthalpy)
{
  const Gases gases = GasesOf(mix, from->m, from->alpha);
  WavePoint point = {.p = p};
  double work = 0;
  for (int k = 0; k < mix->phases; k++) {
    const double exponent = gases.of[k].exponent;
    const double before = Modulus(&gases, from->p, k) / exponent; /* p + pinf */
    const double after = before + (p - from->p);
    const bool responds = Present(from->alpha, k) && before > mix->floor && after > 0;
    const double logRatio = responds ? log1p((p - from->p) / before) : 0;
    point.volume[k] = from->alpha[k] * (responds ? exp(-logRatio / exponent) : 1);
    work +=
        from->alpha[k] * (responds ? before * expm1(logRatio * (1 - 1 / exponent)) / (1 - 1 / exponent) : p - from->p);
  }
  *enthalpy = work / SumOfPhases(from->m);
  return WaveState(from, &point);
}

double SoundSpeed(const Mixture *mix, const Primitive *q)
{
  const Gases gases = GasesOf(mix, q->m, q->alpha);
  return sqrt(WoodModulus(&gases, q) / SumOfPhases(q->m));
}

/* The temperature is linear in the pressure. */
double FluidPressure(const Fluid *fluid, double density, double temperature)
{
  const LocalGas gas = GasAt(fluid, density);
  return (temperature - FluidTemperature(fluid, density, 0)) * density * fluid->heatCapacity / gas.a;
}

typedef struct {
  const Fluid *fluid;
  double p, temperature;
} WantedState;

static double PressureExcess(double density, const void *context)
{
  const WantedState *wanted = context;
  if (density > wanted->fluid->mostDensity) return 0;
  if (wanted->fluid->law == LAW_MIE_GRUNEISEN && density < wanted->fluid->leastDensity) return -1;
  return FluidPressure(wanted->fluid, density, wanted->temperature) - wanted->p;
}

double FluidDensity(const Fluid *fluid, double p, double temperature)
{
  if (p <= LeastPressure(fluid)) return NAN;
  if (!Integrated(fluid))
    return 1 / ((fluid->gamma - 1) * fluid->heatCapacity * temperature / (p + fluid->pinf) + fluid->covolume);
  const double density = IncreasingRoot(PressureExcess, &(WantedState){fluid, p, temperature}, fluid->density);
  return density < fluid->mostDensity ? density : NAN;
}
