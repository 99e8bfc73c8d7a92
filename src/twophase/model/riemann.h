/* The exact solution of a shock tube, from the wave curves of waves.h. */
#pragma once

#include "base/error.h"
#include "twophase/model/physics.h"

/* The density, the velocity and the pressure, then each phase's fraction and mass. */
enum {
  EXACT_DENSITY,
  EXACT_VELOCITY,
  EXACT_PRESSURE,
  EXACT_FRACTION,
  EXACT_MASS = EXACT_FRACTION + MAX_PHASES,
  EXACT_FIELDS = EXACT_MASS + MAX_PHASES
};

typedef struct {
  double speed; /* x / t */
  double value[EXACT_FIELDS];
} Knot;

/* Linear between the knots and constant beyond them; two knots at one speed are a jump. */
typedef struct {
  double pressure, velocity; /* at the contact; in a vacuum, the mean of its two edges' speeds */
  int count;                 /* 0 if the fluids would be torn beyond the range of their laws */
  Knot *knots;
} Riemann;

PetscErrorCode RiemannSolve(const Mixture *mix, const Primitive *left, const Primitive *right, Riemann *riemann);
PetscErrorCode RiemannDestroy(Riemann *riemann);
/* The means over from < x / t < to. */
void RiemannMean(const Riemann *riemann, double from, double to, double mean[EXACT_FIELDS]);
