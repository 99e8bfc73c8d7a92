/* The exact solution of a shock tube. In a rarefaction each phase follows its own isentrope, and in a shock its own
 * Hugoniot curve; the model itself does not fix the second choice for a mixture. */
#pragma once

#include "base/error.h"
#include "twophase/model/physics.h"

enum { EXACT_DENSITY, EXACT_VELOCITY, EXACT_PRESSURE, EXACT_FRACTION, EXACT_FIELDS };

typedef struct {
  double speed; /* x / t */
  double value[EXACT_FIELDS];
} Knot;

/* Linear between the knots and constant beyond them; two knots at one speed are a jump. */
typedef struct {
  double pressure, velocity; /* at the contact; in a vacuum, the mean of its two edges' speeds */
  int count;
  Knot *knots;
} Riemann;

PetscErrorCode RiemannSolve(const Mixture *mix, const Primitive *left, const Primitive *right, Riemann *riemann);
PetscErrorCode RiemannDestroy(Riemann *riemann);
/* The means over from < x / t < to. */
void RiemannMean(const Riemann *riemann, double from, double to, double mean[EXACT_FIELDS]);

/* The state behind a shock that runs into `ahead` along a unit vector, at `mach` times Wood's speed relative to it. */
Primitive BehindShock(const Mixture *mix, const Primitive *ahead, double mach, const double direction[3]);
