/* The range of an axis or a colour bar, and its ticks. */
#pragma once

#include "report/label.h"
#include <stdbool.h>

enum { MAX_TICKS = 16, TICK_BYTES = 32 };

typedef struct {
  double low, high; /* in SI; on a log axis, the logarithms */
  bool log;
  Label label;       /* its unit is that of the ticks */
  double start, end; /* where low and high are drawn */
  int ticks;
  double at[MAX_TICKS]; /* as low and high */
  char texts[MAX_TICKS][TICK_BYTES];
} Scale;

/* Widens a range that is empty or mere rounding noise. */
void ScaleSeparate(double *low, double *high);
/* Sets the label, in the unit that suits the range. */
void ScaleSetLabel(Scale *scale, const char *text);
/* Chooses about `wanted` round values. Returns the width of the longest. */
double ScaleChooseTicks(Scale *scale, int wanted);
/* The same for a scale that has its start and end and runs across the page, where the texts must not touch. */
void ScaleFitTicks(Scale *scale);

static inline double ScalePlace(const Scale *scale, double value)
{
  return scale->start + (scale->end - scale->start) * ((value - scale->low) / (scale->high - scale->low));
}

/* In pixels, at the size of the ticks' font. */
double TextWidth(const char *text);
