/* Steady isentropic flow of a perfect gas, point by point. A "speed" is the flow's speed over the critical speed of
 * sound, which a shock leaves unchanged; a "flux" is density times speed over its value at the speed of sound. */
#pragma once

#include <stdbool.h>

/* Temperature over that at the speed of sound. */
static inline double IsentropicTemperature(double gamma, double speed)
{
  return 1 + (gamma - 1) / 2 * (1 - speed) * (1 + speed);
}

/* Density over that at the speed of sound. */
double IsentropicDensity(double gamma, double speed);
double IsentropicMach(double gamma, double speed);
/* Pressure over the total pressure, and its inverse. */
double IsentropicPressure(double gamma, double speed);
double IsentropicSpeedAtPressure(double gamma, double pressure);
/* The speed of an expansion into vacuum. */
double IsentropicTopSpeed(double gamma);

/* The flux, and its derivative unless `slope` is NULL. It is greatest, 1, at the speed of sound. */
double IsentropicFlux(double gamma, double speed, double *slope);
/* The speed on one branch that carries a flux. */
double IsentropicSpeedAtFlux(double gamma, double flux, bool supersonic);

/* Total pressure behind a normal shock over that ahead of it, from the speed ahead; and its inverse. */
double NormalShockRecovery(double gamma, double speed);
double NormalShockSpeed(double gamma, double recovery);

/* The share, at most 1, of a change of speed that stays well clear of rest and of the top speed. */
double SpeedDamping(double topSpeed, double speed, double change);
