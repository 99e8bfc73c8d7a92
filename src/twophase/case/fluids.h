/* The `fluids` keys, and the library of named fluids. */
#pragma once

#include "case/case.h"
#include "twophase/model/mixture.h"

#define FLUID_LIBRARY "air|nitrogen|helium|argon|helium-air|r22|water|water-2.35|water-6.12"

typedef struct {
  Mixture mix;
  int count;            /* 1 or 2 */
  const char *names[2]; /* in the order of the case file */
  int phase[2];         /* of each in the mixture, which has the softer first */
} Fluids;

PetscErrorCode FluidsRead(const Case *settings, Fluids *fluids);
/* The phase of a fluid, or -1. */
int FluidsFind(const Fluids *fluids, const char *name);
