/* The states that a gas of one total enthalpy passes through without loss. Speeds and fluxes are as in physics.h, whose
 * closed forms serve a perfect gas. */
#pragma once

#include "duct/model/gas.h"

typedef struct {
  const Gas *gas;
  double totalEnthalpy, totalTemperature;
  double criticalSpeed; /* m/s */
  double chokedFlux;    /* density times speed at Mach 1, over the total pressure */
  double gamma;         /* at Mach 1 */

  /* For a gas that is not perfect. */
  double totalEntropy, criticalTemperature, criticalEntropy;
} Isentrope;

typedef struct {
  double mach, density, velocity, pressure, temperature;
} FlowState;

/* The flow at one place, up to its speed. */
typedef struct {
  Isentrope isentrope;
  double load; /* the flux that the mass flow asks for; a flow exists where it is at most 1 */
  double massFlow;
  double recovery; /* the total pressure over the reservoir's */
} Section;

Isentrope IsentropeAtEnthalpy(const Gas *gas, double totalEnthalpy);
Isentrope IsentropeAtTemperature(const Gas *gas, double totalTemperature);

/* The flux, and its derivative unless `slope` is NULL. */
double IsentropeFlux(const Isentrope *isentrope, double speed, double *slope);
/* A flux of 1 or more gives the speed of sound. */
double IsentropeSpeedAtFlux(const Isentrope *isentrope, double flux, bool supersonic);
double IsentropeTopSpeed(const Isentrope *isentrope);
double IsentropeTemperature(const Isentrope *isentrope, double speed);
/* The logarithm of pressure over total pressure, which keeps its digits in slow flow. */
double IsentropeLogPressure(const Isentrope *isentrope, double speed);
FlowState IsentropeState(const Isentrope *isentrope, double totalPressure, double speed);
/* The speed behind a normal shock. */
double IsentropeShock(const Isentrope *isentrope, double speed);
