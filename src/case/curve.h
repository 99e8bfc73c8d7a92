/* A curve through rows of x and y that does not overshoot: between two rows it is monotone, so its extremes lie at
 * rows. */
#pragma once

#include "base/error.h"

typedef struct {
  size_t rows;   /* at least 2 */
  double *x, *y; /* x rises; two rows with the same x make a step, but never the first or last two, and never three */
  double *slope; /* from CurveFit */
  bool linear;   /* straight lines, in place of a cubic whose slope is continuous between steps */
} Curve;

/* Sets the slopes from the rows. */
PetscErrorCode CurveFit(Curve *curve);
PetscErrorCode CurveDestroy(Curve *curve);

/* The value at x, and the slope unless that is NULL. Beyond the ends it is constant; at a step it is the later row's.
 */
double CurveValue(const Curve *curve, double x, double *slope);
/* How far the cubic strays from the straight lines, as a share of y, and where. */
double CurveBulge(const Curve *curve, double *where);
