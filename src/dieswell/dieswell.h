/* The state of a run, and the hooks that have files of their own. */
#pragma once

#include "case/probe.h"
#include "dieswell/solve/solve.h"
#include "run/run.h"

typedef struct {
  SwellSettings settings;
  SwellSearch search;
  int probeCount;
  Probe *probes;
} Dieswell;

/* results.c */
PetscErrorCode DieswellSummarise(Run *run, const Dieswell *swell);
/* figures.c */
PetscErrorCode DieswellWrite(Run *run, void *state);
PetscErrorCode DieswellDraw(Run *run, void *state, Report *report);
/* checkpoint.c */
PetscErrorCode DieswellSave(Run *run, void *state, Checkpoint *checkpoint);
PetscErrorCode DieswellLoad(Run *run, Dieswell *swell);
