/* The discrete problem: a scheme and its state on the grid. */
#pragma once

#include "run/run.h"
#include "twophase/case/settings.h"
#include "twophase/grid/layout.h"
#include "twophase/scheme/reduction.h"

typedef struct TwophaseFlow TwophaseFlow;

enum { FLOW_VECTORS = 4 }; /* the state, two stages, and the checkpoint's copy */

/* The work of a stage, summed across each axis into bins of equal width. Bin k adds to sums[k + 1]. */
typedef struct {
  PetscInt elements[3], bins[3];
  double *sums[3];
} Workload;

static inline void WorkloadAdd(Workload *load, int d, PetscInt element, double work)
{
  load->sums[d][1 + (int64_t)element * load->bins[d] / load->elements[d]] += work;
}

/* out = keep start + (1 - keep) Phi(in), where Phi is the scheme's forward-Euler map over `step`. */
typedef struct {
  double time, step, keep;
  double *in; /* with its ghost cells filled */
  const double *start;
  double *out;
  bool firstOrder; /* earlier tries of this step failed: give up accuracy for positivity */
  bool last;       /* reduce `out` too */
} Stage;

/* What a scheme asks of the time stepping. */
typedef struct {
  int stages;                   /* of its default SSP Runge-Kutta method; 1: Phi is a whole step */
  double courant, courantLimit; /* the default and the largest stable Courant number of Phi; 0: those of the method */
  int startupSteps;             /* the first steps, taken at a fifth of the size while an initial jump breaks up */
} StepLimits;

typedef struct {
  /* Reads its keys and sets flow->work and flow->limits. */
  PetscErrorCode (*create)(TwophaseFlow *flow, Storage *storage);
  /* Optional; once the layout stands, and again whenever it has changed. */
  PetscErrorCode (*setUp)(TwophaseFlow *flow);
  /* Optional; completes an initial state of which the means are set. */
  PetscErrorCode (*project)(TwophaseFlow *flow, double state[]);
  /* Sets flow->reduction.bad if a mean of `out` is inadmissible. */
  PetscErrorCode (*stage)(TwophaseFlow *flow, const Stage *stage);
  void (*reduce)(TwophaseFlow *flow, const double state[]);
  /* Between a cell's values and its mean state. */
  void (*encode)(const TwophaseFlow *flow, const Conserved *mean, double values[]);
  Conserved (*decode)(const TwophaseFlow *flow, const double values[]);
  /* Whether a value changes sign in a mirror across axis d. */
  bool (*odd)(int field, int d);
  PetscErrorCode (*destroy)(TwophaseFlow *flow);
  int meanFields;    /* the first values of a cell are its mean; 0: all of them */
  int densityFields; /* the first values add up to its density */
  /* Optional, where cells differ in cost; adds this rank's work in the last stage. Only whole numbers, so that the sums
   * are exact and every rank draws the same cuts. */
  void (*weigh)(const TwophaseFlow *flow, Workload *load);
} Scheme;

/* The ghost values of an inflow side, for each of this rank's cells along it; NaN where it is a wall. */
typedef struct {
  double *values;
  double time, rate; /* when they held; their share of Reduction.rate */
} Inflow;

struct TwophaseFlow {
  Run *run;
  TwophaseProblem problem;
  const Scheme *scheme;
  void *work;
  StepLimits limits;
  Layout layout;
  Inflow inflows[3][2];
  char inflowFault[1024]; /* the message of a bad inflow state on this rank */
  Reduction reduction;    /* this rank's, of the step under way */
  Binning binning;
  double rate; /* Reduction.rate over all ranks at the start of the step, or a decaying earlier peak */
  int64_t evaluations, steppedCells, troubledCells;
};

/* A cell's mean; `cell` counts from this rank's first. */
Conserved FlowMean(const TwophaseFlow *flow, const double state[], const PetscInt cell[3]);
Primitive FlowPrimitive(const TwophaseFlow *flow, const double state[], const PetscInt cell[3]);
double FlowDensity(const TwophaseFlow *flow, const double state[], const PetscInt cell[3]);
void FlowCentre(const TwophaseFlow *flow, const PetscInt cell[3], double position[3]);
/* Whether this rank's box reaches a side of the domain that is not periodic. */
bool FlowTouches(const TwophaseFlow *flow, int d, int high);
/* The box of this rank's outermost cells on one side. */
void FlowLayer(const TwophaseFlow *flow, int d, int high, PetscInt from[3], PetscInt to[3]);
/* A cell's term of Reduction.rate. */
double FlowRate(const TwophaseFlow *flow, const Primitive *q, const PetscInt cell[3]);
/* Scheme.reduce in plain code. */
void FlowReduce(TwophaseFlow *flow, const double state[]);

/* boundary.c */
/* Collective. Also after the layout has changed. */
PetscErrorCode InflowsCreate(TwophaseFlow *flow, double time);
PetscErrorCode InflowsDestroy(TwophaseFlow *flow);
/* Local. Brings the inflow values to a time; a bad state sets reduction.bad and inflowFault. */
void InflowsUpdate(TwophaseFlow *flow, double time);
/* Collective among neighbours: the halo, then three cells beyond each side of the domain. */
PetscErrorCode FlowFillGhosts(TwophaseFlow *flow, double time, double state[]);
