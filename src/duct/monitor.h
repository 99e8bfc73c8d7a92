/* How densely a piece wants its nodes. The error in L is least, for many nodes, when each element holds the same
 * integral of (|q'| v''^2)^(1/5). */
#pragma once

#include "duct/grid.h"

typedef struct {
  double x, mass; /* the integral up to x */
} Mark;

typedef struct {
  size_t count, capacity;
  Mark *marks;
} Monitor;

/* Local. Resolves the integral for about so many elements. Without a flow the density is 1. */
PetscErrorCode MonitorCreate(const Flow *flow, const Piece *piece, PetscInt elements, Monitor *monitor);
PetscErrorCode MonitorDestroy(Monitor *monitor);
double MonitorMass(const Monitor *monitor);
/* Places the nodes 0 to `elements` at equal steps of the integral plus `floor` times the length. */
void MonitorPlace(const Monitor *monitor, double floor, PetscInt elements, Node nodes[]);
