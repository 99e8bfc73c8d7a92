/* Whether signals have become periodic, and their last cycle. Local, and free of PETSc. */
#pragma once

#include <stddef.h>

/* Samples at rising times; both arrays have the stride. */
typedef struct {
  size_t count, stride;
  const double *times, *values;
  double scale; /* beside which a swing may be negligible */
} Signal;

typedef struct {
  double period; /* 0 if there is none */
  double drift;  /* the greatest difference between the last two cycles, over the amplitude */
  double end;
} Cycle;

Cycle CycleFind(int count, const Signal signals[]);
/* The mean over the last cycle, and half the range in it. */
void CycleMeasure(const Cycle *cycle, const Signal *signal, double *mean, double *amplitude);
/* Half the range of the samples from a time on, over the scale. */
double SignalSwing(const Signal *signal, double from);
