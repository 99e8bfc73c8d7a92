/* The extremes of a case's data, over the mesh and over time. */
#pragma once

#include "incompressible/case/problem.h"

typedef struct {
  double least, most;
} Range;

/* The first two parts are reduced over the ranks as arrays. */
typedef struct {
  struct {
    double size, surface; /* of the fluid, without the radius and without periodic boundaries */
    double released;      /* by the regions' own sources, in the mean over time */
    double volume;        /* of the fluid */
  } sum;
  struct {
    double speed, force, source, resistance; /* the source is the case's own */
    double clear;                            /* 1 if some fluid is not porous */
  } most;
  Range x[3], pressure;
  Range temperature, source, heatFlux; /* the first has the initial temperature, in time */
} Extremes;

static inline void RangeWiden(Range *range, double value)
{
  range->least = fmin(range->least, value);
  range->most = fmax(range->most, value);
}

/* 0 if it is empty. */
static inline double RangeWidth(Range range)
{
  return range.most > range.least ? range.most - range.least : 0;
}

/* The greatest size in it. */
static inline double RangeReach(Range range)
{
  return fmax(0, fmax(range.most, -range.least));
}

/* Collective. Refuses a formula that is not finite, or outside its key's range. */
PetscErrorCode SurveyData(const Problem *problem, Extremes *extremes);
