/* The `fluids` keys. */
#pragma once

#include "case/case.h"
#include "twophase/model/physics.h"

enum { FLUID_TEXT_SIZE = 512 };

typedef struct {
  Mixture mix;
  int count;
  const char *names[MAX_PHASES];      /* in the order of the case file */
  int phase[MAX_PHASES];              /* of each in the mixture, which has the softest first */
  const char *phaseNames[MAX_PHASES]; /* in the order of the mixture */
} Fluids;

PetscErrorCode FluidsRead(const Case *settings, Fluids *fluids);
/* The phase of a fluid; `where` starts the refusal if there is none of that name. */
PetscErrorCode FluidsFind(const Fluids *fluids, const char *name, const char *where, int *phase);
/* Refuses a phase without a heat capacity, which the key at `where` needs. */
PetscErrorCode FluidsNeedHeatCapacity(const Fluids *fluids, int phase, const char *where);

/* A phase's name and law, in words that are part of the checkpoint's format. */
const char *FluidDescribe(const Fluids *fluids, int phase, char text[FLUID_TEXT_SIZE]);

/* A cell of the hybrid scheme holds the masses, the energy, the fractions (of two, only the first) and the momenta. */
static inline int StoredFractions(int phases)
{
  return phases == 2 ? 1 : phases;
}

static inline int StoredFields(int phases, int dimension)
{
  return phases + 1 + StoredFractions(phases) + dimension;
}

/* From such a cell, whose values lie `stride` apart. */
static inline Conserved StoredState(int phases, int dimension, const double values[], ptrdiff_t stride)
{
  const double *alpha = values + (phases + 1) * stride;
  const double *momentum = alpha + StoredFractions(phases) * stride;
  Conserved w = {.energy = values[phases * stride]};
  for (int k = 0; k < MAX_PHASES; k++) {
    if (k < phases) w.m[k] = values[k * stride];
    if (k < StoredFractions(phases)) w.alpha[k] = ClipUnit(alpha[k * stride]);
  }
  if (phases == 2) w.alpha[1] = 1 - w.alpha[0];
  for (int d = 0; d < 3; d++)
    if (d < dimension) w.momentum[d] = momentum[d * stride];
  return w;
}
