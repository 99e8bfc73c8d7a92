/* The state of a run of runnel-duct, shared by its driver, its checkpoints and its results. */
#pragma once

#include "case/probe.h"
#include "duct/solve.h"
#include "output/series.h"
#include "run/run.h"

enum { HISTORY_COLUMNS = 4, TRAJECTORY_COLUMNS = 4 };

typedef struct {
  Run *run;
  DuctSettings settings;
  Grid grid;
  Stages stages;
  Series history, trajectories;
  int probeCount;
  Probe *probes;
  Node *saved; /* the nodes of the checkpoint to resume from, or NULL */
  size_t savedCount;
  double massError; /* the greatest at a node, relative */
} Duct;

/* checkpoint.c */
PetscErrorCode DuctSave(Run *run, void *state, Checkpoint *checkpoint);
/* Reads and checks run->restart. DuctResume then puts its nodes in place, after the first grid has been solved. */
PetscErrorCode DuctLoad(Duct *duct);
PetscErrorCode DuctResume(Duct *duct);

/* results.c */
PetscErrorCode DuctSummarise(Duct *duct);
/* Adds the present nodes to the trajectories, in place of any rows of the same iteration. */
PetscErrorCode DuctTrace(Duct *duct);
PetscErrorCode DuctWrite(Run *run, void *state);

/* figures.c */
PetscErrorCode DuctDraw(Run *run, void *state, Report *report);
