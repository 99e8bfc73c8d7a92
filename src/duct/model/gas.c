#include "duct/model/gas.h"

/* The heat capacity is c[0] + c[1] d + c[2] d^2, with d = T/from - 1. Enthalpy and entropy are its exact integrals, so
 * that dh = T ds holds to rounding. The first and the last interval are constant, and reach to 0 and to infinity. */
struct GasInterval {
  double from, enthalpy, entropy, c[3];
};

enum { PER_E_FOLD = 256, REACH = 7 * PER_E_FOLD }; /* intervals; they reach a factor of 1000 to either side */
static const double joint = 1000;                  /* K: an interval ends here, where NASA's fits change coefficients */
static const double mostHeatCapacity = 1000;       /* over the gas constant */
static const double smoothWithin = 1e-3;           /* a greater second difference in one interval is a jump */

static double HeatCapacity(const Gas *gas, double temperature)
{
  return gas->heatCapacity ? FormulaEvaluate(gas->heatCapacity, NULL, temperature)
                           : gas->constant * SpeciesHeatCapacity(gas->species, temperature);
}

static bool IsUsable(const Gas *gas, double heatCapacity)
{
  return heatCapacity >= LEAST_HEAT_CAPACITY * gas->constant && heatCapacity <= mostHeatCapacity * gas->constant;
}

static double Boundary(long index)
{
  return joint * exp((double)index / PER_E_FOLD);
}

/* The parabola through the three Gauss points. */
static bool Fit(const Gas *gas, long index, GasInterval *interval)
{
  const double from = Boundary(index);
  const double middle = expm1(1.0 / PER_E_FOLD) / 2;
  const double offset = sqrt(0.6) * middle;
  double values[3];
  for (int k = 0; k < 3; k++) {
    values[k] = HeatCapacity(gas, from * (1 + middle + (k - 1) * offset));
    if (!IsUsable(gas, values[k])) return false;
  }

  const double bend = values[0] - 2 * values[1] + values[2];
  const double slope = (values[2] - values[0]) / (2 * offset);
  const double square = bend / (2 * offset * offset);
  if (fabs(bend) > smoothWithin * values[1]) *interval = (GasInterval){from, .c = {values[1] + bend / 3}};
  else
    *interval =
        (GasInterval){from, .c = {values[1] - (slope - square * middle) * middle, slope - 2 * square * middle, square}};
  return true;
}

static double IntervalHeatCapacity(const GasInterval *interval, double d)
{
  return interval->c[0] + d * (interval->c[1] + d * interval->c[2]);
}

static double IntervalEnthalpy(const GasInterval *interval, double d)
{
  const double *c = interval->c;
  return interval->enthalpy + interval->from * d * (c[0] + d * (c[1] / 2 + d * c[2] / 3));
}

static GasPoint IntervalPoint(const GasInterval *interval, double d)
{
  const double *c = interval->c;
  const double entropy = (c[0] - c[1] + c[2]) * log1p(d) + d * (c[1] - c[2] + d * c[2] / 2);
  return (GasPoint){interval->from * (1 + d), IntervalHeatCapacity(interval, d), (c[1] + 2 * d * c[2]) / interval->from,
                    IntervalEnthalpy(interval, d), interval->entropy + entropy};
}

/* The entropy is 0 in the interval `own`, where its rounding matters most. */
static void Integrate(Gas *gas, size_t own)
{
  GasInterval *intervals = gas->intervals;
  intervals[0].enthalpy = intervals[0].c[0] * intervals[0].from;
  for (size_t k = 1; k < gas->count; k++) {
    const GasPoint end = IntervalPoint(intervals + k - 1, intervals[k].from / intervals[k - 1].from - 1);
    intervals[k].enthalpy = end.enthalpy;
    intervals[k].entropy = end.entropy;
  }
  const double zero = intervals[own].entropy;
  for (size_t k = 0; k < gas->count; k++) intervals[k].entropy -= zero;
}

PetscErrorCode GasTabulate(Gas *gas, double temperature, const char *where)
{
  const long index = (long)floor(log(temperature / joint) * PER_E_FOLD);
  const double heatCapacity = HeatCapacity(gas, temperature);
  GasInterval own;
  InputCheck(IsUsable(gas, heatCapacity) && Fit(gas, index, &own),
             "%s: is %.6g J/(kg K) at T = %.6g; it must be from %g to %g times the gas constant, %.6g", where,
             heatCapacity, temperature, LEAST_HEAT_CAPACITY, mostHeatCapacity, gas->constant);
  gas->gamma = heatCapacity / (heatCapacity - gas->constant);
  if (gas->heatCapacity && FormulaIsConstant(gas->heatCapacity)) return PETSC_SUCCESS;

  PetscCall(PetscMalloc1(2 * REACH + 3, &gas->intervals));
  GasInterval *middle = gas->intervals + REACH + 1;
  long first = 0;
  long last = 0;
  *middle = own;
  while (first > -REACH && Fit(gas, index + first - 1, middle + first - 1)) first--;
  while (last < REACH && Fit(gas, index + last + 1, middle + last + 1)) last++;
  gas->coldest = first > -REACH ? middle[first].from : 0;
  gas->hottest = Boundary(index + last + 1);
  middle[first - 1] = (GasInterval){Boundary(index + first - 1), .c = {middle[first].c[0]}};
  middle[last + 1] = (GasInterval){gas->hottest, .c = {IntervalHeatCapacity(middle + last, expm1(1.0 / PER_E_FOLD))}};
  gas->count = (size_t)(last - first + 3);
  memmove(gas->intervals, middle + first - 1, gas->count * sizeof *middle);
  Integrate(gas, (size_t)(1 - first));
  return PETSC_SUCCESS;
}

PetscErrorCode GasDestroy(Gas *gas)
{
  return PetscFree(gas->intervals);
}

GasPoint GasAtTemperature(const Gas *gas, double temperature)
{
  const double place = log(temperature / gas->intervals->from) * PER_E_FOLD;
  const GasInterval *interval = gas->intervals + (size_t)fmin(fmax(place, 0), (double)gas->count - 1);
  return IntervalPoint(interval, temperature / interval->from - 1);
}

GasPoint GasAtEnthalpy(const Gas *gas, double enthalpy)
{
  enum { NEWTON_STEPS = 3 }; /* reach rounding, since the heat capacity hardly changes in an interval */
  const GasInterval *interval = gas->intervals;
  for (size_t count = gas->count; count > 1; count -= count / 2)
    interval += enthalpy >= interval[count / 2].enthalpy ? count / 2 : 0;
  double d = 0;
  for (int step = 0; step < NEWTON_STEPS; step++)
    d += (enthalpy - IntervalEnthalpy(interval, d)) / (interval->from * IntervalHeatCapacity(interval, d));
  return IntervalPoint(interval, d);
}

double GasEnthalpy(const Gas *gas, double temperature)
{
  if (GasIsPerfect(gas)) return gas->gamma / (gas->gamma - 1) * gas->constant * temperature;
  return GasAtTemperature(gas, temperature).enthalpy;
}

double GasViscosity(const Gas *gas, double temperature)
{
  if (!gas->viscosity) return SpeciesViscosity(gas->species, temperature);
  const double viscosity = FormulaEvaluate(gas->viscosity, NULL, temperature);
  return viscosity > 0 ? viscosity : NAN;
}
