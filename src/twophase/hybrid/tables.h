/* The tables and work arrays with which the hybrid scheme feeds its kernel, for one layout. */
#pragma once

#include "twophase/kernel/sweep.h"
#include "twophase/scheme/flow.h"

enum { WORK_PROPERTIES, WORK_SOURCES, WORK_HEATING, WORK_CURVATURES, WORK_SINGLE, WORK_TWOFOLD, WORK_ARRAYS };

typedef struct {
  AxisLanes *lanes[3];
  double *metrics[3];
  CellArray work[WORK_ARRAYS];
} Tables;

/* The fields that the case needs of each work array. */
void TablesCountFields(const TwophaseProblem *problem, int fields[WORK_ARRAYS]);
/* Local. It points the sweep at them. */
PetscErrorCode TablesCreate(const TwophaseFlow *flow, const Kernel *kernel, Tables *tables, Sweep *sweep);
PetscErrorCode TablesDestroy(Tables *tables, Sweep *sweep);

/* The element of a lane along axis d, counted from this rank's first. */
PetscInt LaneElement(const Layout *layout, int d, int block, int lane);
