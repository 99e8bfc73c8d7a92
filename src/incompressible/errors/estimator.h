/* Estimates the errors of all figures at once, from one rough solve at higher degrees.
 *
 * The change of a figure in that solve shows its error, but may be small by chance, where the cells' parts cancel. So
 * two or three more solves give those parts signs at random, and the size of what they change is added.
 * docs/accuracy.md tells more. It is collective. */
#pragma once

#include "incompressible/errors/accuracy.h"

/* Fills solver->accuracy for the present solution; errors that are known already are kept. `indicators` may be NULL,
 * or gets the part that each of this rank's cells has in the error of the goal. */
PetscErrorCode AccuracyEstimate(Incompressible *solver, double indicators[]);
