/* The state of a run of runnel-duct, shared by its driver, its checkpoints and its results. */
#pragma once

#include "case/probe.h"
#include "duct/nodes/solve.h"
#include "output/series.h"
#include "run/run.h"

enum { HISTORY_ITERATION, HISTORY_RESIDUAL, HISTORY_MOVEMENT, HISTORY_NODES, HISTORY_COLUMNS };
enum { TRAJECTORY_ITERATION, TRAJECTORY_NODE, TRAJECTORY_X, TRAJECTORY_VELOCITY, TRAJECTORY_COLUMNS };

typedef struct {
  Run *run;
  DuctSettings settings;
  NozzlePerformance nozzle;
  DuctGrid grid;
  DuctSolver solver;
  Series history, trajectories;
  int probeCount;
  Probe *probes;
  Node *saved; /* the nodes of the checkpoint to resume from, or NULL */
  size_t savedCount;
  double massError; /* the greatest at a node, over the mass flow at the exit */
  /* Why the exact flow was not found, or empty. It waits for the solve, since an error in setUp counts as bad input. */
  char failure[RUN_MESSAGE_SIZE];
} Duct;
