/* The state of a run, and the parts of the driver. All functions are collective. */
#pragma once

#include "case/probe.h"
#include "hp/post/stream.h"
#include "hp/solve/continuation.h"
#include "incompressible/discrete.h"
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
  uint64_t meshHash, fingerprint; /* of the case's mesh, and of all that the solution depends on */

  int *degrees;   /* wanted */
  HpSpace *space; /* of the last solution that converged, or of the state of rest */
  double *values;
  Progression progression;
  Discrete discrete; /* that was last tried */
  int discreteDegree;
  bool advanced; /* by a stage, since the run began */
  Series history;

  bool continuation, adaptive;
  double tolerance;
  struct {
    double tolerance, maxUnknowns;
    int maxDegree;
  } adapt;
  double (*cuts)[2]; /* how adaptivity made the mesh: the pass, and a vertex graded in it or -1 for every cell split */
  size_t cutCount, cutCapacity;

  HpStream stream; /* while writing */
} Incompressible;

/* solve.c */
PetscErrorCode IncompressibleRest(Incompressible *solver);
/* Takes the place of the solution; `space` and `values` become the flow's. */
PetscErrorCode IncompressibleAdopt(Incompressible *solver, HpSpace *space, double values[]);
/* Makes solver->discrete that of the wanted degrees, up to `cap`. */
PetscErrorCode IncompressiblePrepare(Incompressible *solver, int cap);
/* One solve on the way to PHASE_SOLVED, or none if the run is to stop. */
PetscErrorCode IncompressibleAdvance(Incompressible *solver);

/* adapt.c */
/* From PHASE_SOLVED: to PHASE_FINISHED if the estimate meets the tolerance, or else to a richer space. */
PetscErrorCode IncompressibleAdapt(Incompressible *solver);
/* The relative error that the indicators alone show. */
PetscErrorCode IncompressibleEstimate(const Incompressible *solver, double *estimate);
/* After a solve that failed: raises every degree, or splits every cell, and starts from rest. */
PetscErrorCode IncompressibleEnrichAll(Incompressible *solver);
/* The size of the difference between the solution and `values` in its space, in the norm of the estimate. */
PetscErrorCode IncompressibleDistance(const Incompressible *solver, const double values[], double *distance);
/* Repeats solver->cuts on the case's mesh. */
PetscErrorCode IncompressibleRecut(Incompressible *solver, const char *where);

/* checkpoint.c */
void IncompressibleFingerprint(Incompressible *solver);
PetscErrorCode IncompressibleSave(Run *run, void *state, Checkpoint *checkpoint);
PetscErrorCode IncompressibleLoad(Incompressible *solver);
/* Starts from the previous value of a scan, if that has the same mesh and fields. */
PetscErrorCode IncompressibleInherit(Incompressible *solver, Incompressible *earlier);

/* results.c, loads.c, shear.c, figures.c */
PetscErrorCode IncompressibleSummarise(Incompressible *solver);
PetscErrorCode IncompressibleSummariseBoundaries(Incompressible *solver);
PetscErrorCode IncompressibleSummariseShear(Incompressible *solver, HpPatch *patch, const Boundary *boundary);
PetscErrorCode IncompressibleWrite(Run *run, void *state);
PetscErrorCode IncompressibleDraw(Run *run, void *state, Report *report);
