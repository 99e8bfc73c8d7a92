/* The monitor function for equidistributing the nodes. The error in L is least, for many nodes, when each element holds
 * the same integral of (|q'| v''^2)^(1/5). */
#pragma once

#include "duct/nodes/grid.h"

typedef struct {
  double x, integral; /* from the start of the piece */
} Mark;

typedef struct {
  size_t count, capacity;
  Mark *marks;
} Monitor;

/* Local. Resolves the integral for about so many elements. Without a flow the density is 1. */
PetscErrorCode DuctMonitorCreate(const DuctFlow *flow, const Piece *piece, PetscInt elements, Monitor *monitor);
PetscErrorCode DuctMonitorDestroy(Monitor *monitor);
double DuctMonitorIntegral(const Monitor *monitor);
/* Places the nodes 0 to `elements` at equal steps of the integral plus `background` times the length. */
void DuctMonitorPlace(const Monitor *monitor, double background, PetscInt elements, Node nodes[]);
