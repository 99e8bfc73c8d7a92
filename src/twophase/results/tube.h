/* Shock tubes: a case with two constant states between open ends is compared with its exact solution. */
#pragma once

#include "twophase/model/riemann.h"
#include "twophase/results/fields.h"

typedef struct {
  bool found;
  double position; /* of the jump */
  Riemann exact;
} Tube;

/* These are collective. */
PetscErrorCode TubeCreate(TwophaseFlow *flow, Tube *tube);
PetscErrorCode TubeDestroy(Tube *tube);
/* The exact cell means, in the order of the Fields. */
void TubeFields(const TwophaseFlow *flow, const Fields *fields, const Tube *tube, double time, const PetscInt cell[3],
                double values[]);
PetscErrorCode TubeSummarise(TwophaseFlow *flow, const Fields *fields, const Tube *tube, double time,
                             const double state[]);
