/* A gas with p = rho R T and a frozen composition. Its heat capacity is constant, or a function of the temperature. */
#pragma once

#include "case/formula.h"
#include "duct/model/species.h"

/* Of the heat capacity over the gas constant: gamma is at most 3. */
#define LEAST_HEAT_CAPACITY 1.5

typedef struct GasInterval GasInterval;

typedef struct {
  double constant;
  double gamma;           /* if the heat capacity varies, that at the reservoir's temperature */
  const Species *species; /* or NULL */
  Formula *heatCapacity;  /* or NULL */
  Formula *viscosity;     /* if NULL the species', or else air's */

  /* From GasTabulate. */
  size_t count;
  GasInterval *intervals;  /* NULL if the heat capacity is constant */
  double coldest, hottest; /* between them the formula gives a usable heat capacity; beyond, that is held constant */
} Gas;

typedef struct {
  double temperature;
  double heatCapacity, heatCapacitySlope;
  double enthalpy; /* 0 at absolute zero */
  double entropy;  /* at a fixed pressure, up to a constant */
} GasPoint;

/* Integrates the heat capacity of the formula, or else of the species, outwards from a temperature of the flow. */
PetscErrorCode GasTabulate(Gas *gas, double temperature, const char *where);
PetscErrorCode GasDestroy(Gas *gas);

static inline bool GasIsPerfect(const Gas *gas)
{
  return !gas->intervals;
}

static inline double GasGamma(const Gas *gas, GasPoint point)
{
  return point.heatCapacity / (point.heatCapacity - gas->constant);
}

/* These two are for a gas that is not perfect. */
GasPoint GasAtTemperature(const Gas *gas, double temperature);
GasPoint GasAtEnthalpy(const Gas *gas, double enthalpy);

double GasEnthalpy(const Gas *gas, double temperature);
double GasViscosity(const Gas *gas, double temperature);
