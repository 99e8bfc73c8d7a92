/* Places at which a function of x may have a feature too narrow for even samples: the numbers in its formula, or the
 * rows of its table. */
#pragma once

#include "case/formula.h"

typedef struct {
  double from, to;
  size_t count;
  double *x; /* rising, and strictly between the ends */
} Marks;

/* Local. Both fill marks that have only their ends, and need MarksDestroy. A formula gives its numbers and the values
 * of its arithmetic without x, each with either sign. A short one with a comparison also gives the sums of two:
 * abs(x - 6/2) < 0.1 gives 2.9, 3 and 3.1, among others. */
PetscErrorCode MarksOfFormula(const Formula *formula, Marks *marks);
PetscErrorCode MarksOfRows(size_t rows, const double x[], double origin, Marks *marks);
PetscErrorCode MarksDestroy(Marks *marks);

/* A tiny distance from a mark; twice that passes no other mark and no end. */
double MarksOffset(const Marks *marks, size_t mark);
/* The places to sample, in rising order: either side of each mark, and half way to the next. The mark itself is left
 * out, since a formula may be undefined just there. */
size_t MarksSampleCount(const Marks *marks);
double MarksSample(const Marks *marks, size_t sample);
