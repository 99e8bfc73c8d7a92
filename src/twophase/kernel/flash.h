/* Phase change: the liquid and its vapour in a cell come to one pressure, temperature and Gibbs energy. It does not
 * depend on the dimension or on the other fluids, so it is compiled once for each instruction set. */
#pragma once

#include "base/isa.h"
#include "twophase/model/laws.h"

enum { LIQUID, VAPOUR };

typedef struct {
  Real m[2], alpha[2];
  Real p;      /* of the cell; it is not changed */
  Real energy; /* of the cell, which leaves out the reference energies and so changes by the latent heat */
} FlashState;

/* Returns the lanes that it changed. Their masses, their volume and their whole energy add up as before. */
Mask ISA_NAME(Flash)(const Mixture *mix, const PhaseChange *change, FlashState *state);
