/* The state of the way to an answer, which is taken one solve at a time. The degree rises until the surface stops
 * changing, the lip gets more layers and the jet more length (refine.h). If a pressure drop or an extrudate is wanted,
 * all that is repeated for the flow rates and sizes of the secant method (target.h). */
#pragma once

#include "dieswell/flow/jet.h"
#include "dieswell/solve/log.h"

typedef struct {
  double tries;       /* so far */
  double value, miss; /* of the last */
} Secant;

/* All that decides the next solve. A checkpoint keeps it, so every member is a double, and none may move. */
typedef struct {
  double size, jetLength, lipCell, degree; /* for the next solve */
  double leastDegree;                      /* keeps the swell a smooth function of size and flow rate */
  double level;                            /* solves so far for this size, flow rate and length */
  double doublings, shorterSwell;          /* of the jet; the swell before the last one */
  Secant sizes;
  double change;       /* of the surface by the last rise in degree */
  double estimate;     /* of the error of the solution at hand; NaN if unknown */
  double layersFrozen; /* whether finer layers have failed */
  double done;

  /* The rest has a dataset of its own, which a checkpoint may lack. */
  double flowRate, lean; /* for the next solve */
  Secant flowRates;
  double lipChanges[2]; /* of an elastic jet's swell by its last layer, and by the one before; NaN if unknown */
  double degreeFrozen;  /* whether a higher degree has failed */
} SearchState;

enum { SOLVE_NUMBER, SOLVE_DEGREE, SOLVE_UNKNOWNS, SOLVE_LENGTH, SOLVE_SIZE, SOLVE_SWELL, SOLVE_ERROR, SOLVE_COLUMNS };

typedef struct {
  MPI_Comm comm;
  const Case *input;
  const SwellSettings *settings;
  SearchState state;
  Jet *jet;             /* the last solution, which may be that of another problem; or NULL */
  SwellProblem problem; /* of the last solve */
  IterationLog log;
  Series solves;
} SwellSearch;
