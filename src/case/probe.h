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
/* Refuses a probe that leaves [lower, upper] along axis d. `domain` names that, as in "the grid". */
PetscErrorCode ProbeCheckWithin(const Case *settings, const Probe *probe, int d, double lower, double upper,
                                const char *domain);
void ProbePoint(const Probe *probe, PetscInt index, double position[3]);
