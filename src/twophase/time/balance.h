/* Moving the cuts between the ranks to where the work is. Uniform cells cost a fraction of the others, so equal boxes
 * would leave the ranks ahead of a shock waiting. No result depends on the cuts. */
#pragma once

#include "twophase/time/stepper.h"

/* Collective; between two steps. Deals the cells out anew if that is worth it and fits in memory. */
PetscErrorCode Balance(Stepper *stepper, double time, bool *moved);
