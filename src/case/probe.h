/* The `probes` keys: named points and lines at which a solver samples its fields. */
#pragma once

#include "case/case.h"

extern const Key probeKeys[];

typedef struct {
  const char *name;
  bool single; /* given by `at` */
  PetscInt points;
  double from[3], to[3];
} Probe;

/* The caller frees *probes with PetscFree, and refuses points outside its domain. */
PetscErrorCode ProbesRead(const Case *settings, int dimension, int *count, Probe **probes);
void ProbePoint(const Probe *probe, PetscInt index, double position[3]);
