/* Finding the kinks and jumps of a formula from equally spaced samples, and from more beside its own numbers. */
#pragma once

#include "case/formula.h"

enum { FORMULA_SAMPLES = 6000 }; /* intervals in which a formula is searched; round positions fall on their ends */

/* A list of places along the duct. */
typedef struct {
  size_t count, capacity;
  double *x;
} Places;

PetscErrorCode PlacesAdd(Places *places, double x);
/* Sorts them, and drops any that is within `near` of the one before. */
PetscErrorCode PlacesSort(Places *places, double near);
PetscErrorCode PlacesDestroy(Places *places);

typedef struct {
  double (*function)(const void *context, double x);
  const void *context;
  double from, to;
  double floor; /* a second difference below it is noise, however small the values are */
  double values[FORMULA_SAMPLES + 1];
} Samples;

typedef struct {
  double x;
  double before, after; /* the values on its two sides */
} Kink;

double SamplePlace(const Samples *samples, int i);
/* The size of the second difference. */
double SampleBend(const Samples *samples, int i);
/* Finds the next kink. *cursor starts at 0. */
bool SamplesNextKink(const Samples *samples, int *cursor, Kink *kink);
/* Lists, in rising order, the samples beside the formula's numbers in each interval where they show a feature that the
 * even samples miss. */
PetscErrorCode SamplesFindHidden(const Samples *samples, const Formula *formula, Places *hidden);
/* Closes in on the steepest place between two. The values on its sides differ only if the function jumps there. */
Kink SamplesSteepest(const Samples *samples, double left, double right);
