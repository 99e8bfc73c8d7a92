/* The fields on the whole grid. */
#pragma once

#include "twophase/results/tube.h"

/* Collective. Fills the ghost cells and finds the steepest density gradient, which Schlieren needs. */
PetscErrorCode SchlierenPrepare(TwophaseFlow *flow, double time, double state[], double *steepest);
/* 1 where the density is uniform, falling to 0 where it is steepest. */
double Schlieren(const TwophaseFlow *flow, const double state[], const PetscInt cell[3], double steepest);

/* For the set-up: refuses a name in output.fields that a frame does not have. */
PetscErrorCode FrameOffer(const TwophaseFlow *flow, const Fields *fields);
/* Collective. The next frame: the fields, `schlieren`, and vectors of those fields that are components. */
PetscErrorCode FrameWrite(TwophaseFlow *flow, const Fields *fields, double time, double state[]);
/* For each of this rank's cells in 1D a row of x and the fields: the state's, or those of `exact` if that is not NULL.
 * Free the table with PetscFree. */
PetscErrorCode ProfileTable(const TwophaseFlow *flow, const Fields *fields, double time, const double state[],
                            const Tube *exact, double **table);
/* Collective. The same as profile.csv, or without the maps over the whole run as exact.csv. */
PetscErrorCode ProfileWrite(TwophaseFlow *flow, const Fields *fields, double time, const double state[],
                            const Tube *exact);
