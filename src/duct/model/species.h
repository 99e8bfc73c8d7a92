/* Gases by name. */
#pragma once

#include <stdbool.h>

#define MOLAR_GAS_CONSTANT 8.314462618 /* J/(mol K) */
#define SPECIES_NAMES "air, nitrogen, oxygen, hydrogen, helium, methane, carbon dioxide or steam"

typedef struct {
  const char *name, *formula;
  double molarMass;        /* kg/mol */
  double coldest, hottest; /* where the heat capacity can be trusted */
  double criticalTemperature, criticalPressure, acentricFactor;
  double heatCapacity[2][7]; /* below and above 1000 K */
  double viscosityRange[3];  /* where the fit starts, changes its coefficients, and ends */
  double viscosity[2][4];
} Species;

/* By name or formula, in any case and with any blanks, _ or -; or NULL. */
const Species *SpeciesFind(const char *name);

/* Over the gas constant. */
double SpeciesHeatCapacity(const Species *species, double temperature);
/* For NULL, air's. */
double SpeciesViscosity(const Species *species, double temperature);

/* Estimates from corresponding states, good enough to tell where the gas is not ideal. The first is p/(rho R T) - 1. */
double SpeciesImperfection(const Species *species, double pressure, double temperature);
bool SpeciesCondenses(const Species *species, double pressure, double temperature);
