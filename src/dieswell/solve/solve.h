/* The way to an answer, one solve at a time. The degree rises until the surface stops changing; the jet doubles in
 * length until its far half has settled; and if an extrudate is wanted, the die's size follows the secant method. */
#pragma once

#include "dieswell/flow/jet.h"
#include "dieswell/solve/log.h"

/* All that decides the next solve. A checkpoint keeps it, so every member is a double. */
typedef struct {
  double size, jetLength, lipCell, degree; /* for the next solve */
  double leastDegree;                      /* keeps the swell a smooth function of the size */
  double level;                            /* solves so far for this size and length */
  double doublings, shorterSwell;          /* of the jet; the swell before the last one */
  double dies, lastSize, lastMiss;
  double change;       /* of the surface by the last rise in degree */
  double estimate;     /* of the error of the solution at hand; NaN if unknown */
  double layersFrozen; /* whether finer layers have failed */
  double done;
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

/* All are collective. Create refuses a problem whose first mesh cannot be made or will not fit in memory. */
PetscErrorCode SearchCreate(MPI_Comm comm, const Case *input, const SwellSettings *settings, SwellSearch *search);
PetscErrorCode SearchDestroy(SwellSearch *search);
PetscErrorCode SearchStep(SwellSearch *search);
