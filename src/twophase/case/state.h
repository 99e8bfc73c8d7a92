/* From what a user says of the fluids at one point to their state. All of it is local. */
#pragma once

#include "twophase/case/fluids.h"

/* By phase; NaN where nothing is said. */
typedef struct {
  double density[MAX_PHASES], fraction[MAX_PHASES];
  double wholeDensity; /* of the mixture, for the one fluid that has no density of its own */
  double pressure, temperature, u[3];
  int fluid; /* the phase that fills what the fractions leave, or -1 for the one that has a density */
} GivenState;

GivenState GivenNothing(void);
/* The fractions of all phases, that of the one which fills the rest included. */
PetscErrorCode GivenFractions(const Fluids *fluids, const GivenState *given, const char *where,
                              double alpha[MAX_PHASES]);
/* A fluid without a density gets it from the pressure and the temperature, and a missing pressure follows from the
 * density and the temperature. `where` starts the messages. */
PetscErrorCode StateFromGiven(const Fluids *fluids, const GivenState *given, const char *where, Primitive *q);
