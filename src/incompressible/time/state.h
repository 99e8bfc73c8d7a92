/* The state of a run in time. All functions that take it are collective. */
#pragma once

#include "hp/time/evolution.h"
#include "incompressible/time/history.h"
#include "report/playback.h"

/* Above this error_estimate, a run in time draws a warning. */
static const double unsteadyCoarseEstimate = 0.02;

/* Plain numbers, so that a checkpoint can hold them. */
typedef struct {
  double time, steps;
  double estimate, estimateTime; /* the worst error in space so far, and when that was */
  double scanIndex;              /* of the value to which it belongs; -1 without a scan */
} Clock;

/* The solver's own solution is that at the clock's time, except while a frame is written. */
typedef struct {
  Incompressible *solver;
  HpEvolution evolution;
  History history;
  Playback *playback;
  Clock clock;
  bool started;      /* the evolution has its first steps */
  double fitted;     /* the time of the boundary data */
  double iterations; /* before the present step */

  double interval; /* of frames, or NaN */
  CaseList times;
  double framed; /* the time up to which the frames are written */
  bool shown;    /* it writes frames; in a scan only the last value does */
} Unsteady;
