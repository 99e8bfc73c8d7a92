/* The state of a run. All functions that take it are collective. */
#pragma once

#include "case/probe.h"
#include "hp/post/stream.h"
#include "incompressible/flow/discrete.h"
#include "output/series.h"
#include "run/run.h"

typedef enum {
  PHASE_REST,       /* there is no solution yet */
  PHASE_WARM,       /* the solution is that of another problem or mesh */
  PHASE_CONTINUING, /* it is of an easier problem */
  PHASE_RAISING,    /* it is of the right problem, at lower degrees */
  PHASE_SOLVED,     /* it is right for the present mesh and degrees */
  PHASE_FINISHED,   /* and those are good enough */
} Phase;

/* How far the run has come. A checkpoint holds all of it, so a resumed run goes on in the same way. */
typedef struct {
  Phase phase;
  int startDegree;        /* the degree at which a solve from rest begins */
  int degree, degreeStep; /* the solution's greatest degree, and the next step up */
  int failures;           /* in a row */
  bool warmStarted;       /* it began from another solution, and may still fall back on rest */
  double startFactor;     /* the factor on viscosity and conductivity where continuation begins */
  double remaining, step; /* the solution's place between that start (1) and the real problem (0); the next step down */
  double reynolds;        /* of the solution */
  int stages, iterations, factorisations, linearIterations;
  int rounds;                 /* of adaptivity */
  double estimate, indicator; /* of the last round: the error, and the indicators' own sum */
  double change;              /* of the solution in this round, in the norm of the estimate; NaN if unknown */
} Progression;

enum { HISTORY_ITERATION, HISTORY_RESIDUAL, HISTORY_DEGREE, HISTORY_FACTOR, HISTORY_UNKNOWNS, HISTORY_COLUMNS };

typedef struct {
  Run *run;
  Problem problem;
  int probeCount;
  Probe *probes;
  uint64_t fingerprint; /* of all that the solution depends on, but for the problem's groupHash */
  uint64_t initialHash; /* of the `initial` from which the solution stems, in this run or an earlier one; else 0 */

  int *degrees;   /* wanted */
  int topDegree;  /* the highest of those on any rank, as of the last IncompressibleAdvance or IncompressiblePrepare */
  HpSpace *space; /* of the last solution that converged, or of the state of rest */
  double *values;
  Progression progression;
  Discrete discrete; /* that was last tried */
  int discreteDegree;
  bool advanced; /* by a stage, since the run began */
  bool stuck;    /* an adaptive run has failed in a way that a richer space may mend */
  Series history;

  bool continuation, adaptive;
  double tolerance;
  struct {
    double tolerance, maxUnknowns;
    int maxDegree;
  } adapt;
  double (*cuts)[2]; /* how adaptivity made the mesh: the pass, and a vertex graded in it or -1 for every cell split */
  size_t cutCount, cutCapacity;

  struct Accuracy *accuracy; /* errors/accuracy.h */

  HpStream stream; /* while writing */
} Incompressible;
