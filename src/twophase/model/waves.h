/* The states that one wave can reach. In a rarefaction each phase follows its own isentrope, and in a shock its own
 * Hugoniot curve; the model itself does not fix the second choice for a mixture. */
#pragma once

#include "twophase/model/physics.h"

/* A state on the wave curve through another. */
typedef struct {
  double p, volume[MAX_PHASES]; /* that each phase takes up, per volume of the other state */
  double gain;                  /* of velocity, in the direction in which the wave runs */
  double speed;                 /* of the wave: relative to the state ahead of a shock, and to this one in a fan */
} WavePoint;

/* The state that a point stands for, with the velocity of `from`. */
Primitive WaveState(const Primitive *from, const WavePoint *point);

WavePoint ShockTo(const Mixture *mix, const Primitive *from, double p);
/* The pressure behind a shock that runs at `mach` times Wood's speed. */
double ShockPressure(const Mixture *mix, const Primitive *from, double mach);

/* The least pressure that a fan can reach. There is a vacuum, unless *tears: then a Mie-Gruneisen law ends there. */
double FanLimit(const Mixture *mix, const Primitive *from, bool *tears);
/* Follows a fan down to p. Unless `points` is NULL, it gets `count` of them from the head to the tail. */
WavePoint FanTo(const Mixture *mix, const Primitive *from, double p, int count, WavePoint points[]);

/* A shock or a fan, whichever leads to p. */
WavePoint WaveTo(const Mixture *mix, const Primitive *from, double p);

/* The least x > 0 at which an increasing function is not negative; `scale` is a guess of its size. */
double IncreasingRoot(double (*function)(double x, const void *context), const void *context, double scale);

/* A cheap isentrope for the boundaries, exact for stiffened gases: each phase is the one that touches its own. Returns
 * the state at p, and in *enthalpy the rise of the specific enthalpy. */
Primitive TangentIsentrope(const Mixture *mix, const Primitive *from, double p, double *enthalpy);

/* Wood's sound speed. */
double SoundSpeed(const Mixture *mix, const Primitive *q);
/* The density of a fluid at a pressure and a temperature, and the reverse; NaN if its law has no such state. */
double FluidDensity(const Fluid *fluid, double p, double temperature);
double FluidPressure(const Fluid *fluid, double density, double temperature);
