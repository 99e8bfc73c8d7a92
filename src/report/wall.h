/* A quantity along the walls of a plane or axisymmetric flow, such as the shear or the heat flux. */
#pragma once

#include "report/report.h"

/* Rows `stride` doubles apart, in order along the wall. A row whose x is NaN parts two pieces that do not join. Rank 0
 * brings all rows; the other ranks give the same walls with a count of 0. */
typedef struct {
  const char *name;
  size_t count;
  const double *x, *y, *values;
  size_t stride;
} WallTrace;

/* Collective. Cuts the walls at their corners, and plots the pieces that run more along x against x, and the others
 * against y. A `tangential` value is a component along the order of the rows; it is shown along the axis instead. */
PetscErrorCode ReportWalls(Report *report, const char *title, const char *label, bool tangential, int count,
                           const WallTrace walls[]);
