/* The discrete problem: a scheme and its state on the grid. */
#pragma once

#include "run/run.h"
#include "twophase/case/settings.h"
#include "twophase/grid/layout.h"
#include "twophase/scheme/auxiliary.h"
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
  double middle; /* the time halfway through the whole step */
  double *in;    /* with its ghost cells filled */
  const double *start;
  double *out;
  bool firstOrder; /* earlier tries of this step failed: give up accuracy for positivity */
  bool alone;      /* no stage of this run gets a state that anything else has written */
  bool first;      /* of its step */
  bool last;       /* reduce `out` too */
} Stage;

/* Whether a stage can do with the tests of the faces that its step began with. In 2D and 3D a wave crosses less than
 * half a cell in a step, and the tests reach three. */
static inline bool StageKeepsTests(const Stage *stage, int dimension)
{
  return !stage->first && stage->alone && !stage->firstOrder && dimension > 1;
}

/* What a scheme asks of the time stepping. */
typedef struct {
  int stages;                   /* of its default SSP Runge-Kutta method; 1: Phi is a whole step */
  double courant, courantLimit; /* the default and the largest stable Courant number of Phi; 0: those of the method */
  int startupSteps;             /* the first steps, taken at a fifth of the size while an initial jump breaks up */
} StepLimits;

typedef struct {
  /* Reads its keys and sets flow->work and flow->limits. */
  PetscErrorCode (*create)(TwophaseFlow *flow, Storage *storage);
  /* Optional; once the layout and the cuts stand, and again whenever they have changed. */
  PetscErrorCode (*setUp)(TwophaseFlow *flow, double time);
  /* Optional; completes an initial state of which the means are set. */
  PetscErrorCode (*project)(TwophaseFlow *flow, double state[]);
  /* Sets flow->reduction.bad if a mean of `out` is inadmissible. */
  PetscErrorCode (*stage)(TwophaseFlow *flow, const Stage *stage);
  void (*reduce)(TwophaseFlow *flow, const double state[]);
  /* Between a cell's values and its mean state. The second reads them where they lie in the state. */
  void (*encode)(const TwophaseFlow *flow, const Conserved *mean, double values[]);
  Conserved (*decode)(const TwophaseFlow *flow, const double cell[]);
  /* Sets the ghost element `target` across axis d, counted from this rank's first, to the mirror image of `source`; or
   * with `repeats`, to the mean of that one's cell next to it. */
  void (*reflect)(const TwophaseFlow *flow, int d, PetscInt target, PetscInt source, bool repeats, double state[]);
  PetscErrorCode (*destroy)(TwophaseFlow *flow);

  /* Optional, where cells differ in cost; adds this rank's work in the last stage. Only whole numbers, so that the sums
   * are exact and every rank draws the same cuts. */
  void (*weigh)(const TwophaseFlow *flow, Workload *load);
  /* For the cases that need them: phase change after a step, and the step's share of the records. */
  void (*flash)(TwophaseFlow *flow, double state[]);
  void (*record)(TwophaseFlow *flow, const double state[], double step);
} Scheme;

/* What the user gave for one cell's face on a side. */
typedef struct {
  bool open;
  Primitive state;                  /* of a wall only the velocity, and of an outflow only the pressure */
  double temperature;               /* or NaN */
  double stored[LAYOUT_MAX_FIELDS]; /* the state as the scheme holds it */
} GivenFace;

typedef struct {
  GivenFace *faces;  /* over FlowSideBox; NULL if nothing is given, or the side is far from this rank */
  double time, rate; /* when they held; their share of Reduction.rate */
} GivenSide;

/* The arrays that follow their cells to another rank; auxiliary.h gives their fields. */
enum { ARRAY_CUTS, ARRAY_RECORDS, ARRAY_FAR_FACES, ARRAYS };

struct TwophaseFlow {
  Run *run;
  TwophaseProblem problem;
  const Scheme *scheme;
  void *work;
  StepLimits limits;
  Layout layout;
  CellArray arrays[ARRAYS]; /* one that the case does not need has no fields */
  PetscSF farHalo;          /* for ARRAY_FAR_FACES */
  GivenSide given[3][2];
  char fault[1024];    /* the message of a formula that has gone bad on this rank */
  Reduction reduction; /* this rank's, of the step under way */
  Binning binning;
  double rate;          /* Reduction.rate over all ranks at the start of the step, or a decaying earlier peak */
  double pressureRange; /* over all ranks, at the start of the step */
  int64_t evaluations, steppedCells, troubledCells;
};

/* A cell's mean; `cell` counts from this rank's first. */
Conserved FlowMean(const TwophaseFlow *flow, const double state[], const PetscInt cell[3]);
Primitive FlowPrimitive(const TwophaseFlow *flow, const double state[], const PetscInt cell[3]);
double FlowDensity(const TwophaseFlow *flow, const double state[], const PetscInt cell[3]);
/* The share of the cell that no body fills. */
double FlowFluidShare(const TwophaseFlow *flow, const PetscInt cell[3]);
void FlowCentre(const TwophaseFlow *flow, const PetscInt cell[3], double position[3]);
double FlowVolume(const TwophaseFlow *flow, const PetscInt cell[3]);
/* The cell of the whole grid that this one is, or beyond a side is the image of. */
void FlowImage(const TwophaseFlow *flow, const PetscInt cell[3], PetscInt image[3]);

/* Whether this rank's box reaches a side of the domain that is not periodic; and whether its margin reaches beyond it.
 */
bool FlowTouches(const TwophaseFlow *flow, int d, int high);
bool FlowNears(const TwophaseFlow *flow, int d, int high);
/* The box of this rank's outermost cells on one side. */
void FlowLayer(const TwophaseFlow *flow, int d, int high, PetscInt from[3], PetscInt to[3]);
/* The domain's outermost cells on a side that the rank is near, as far across as the scheme looks at their ghosts. */
void FlowSideBox(const TwophaseFlow *flow, int d, int high, PetscInt from[3], PetscInt to[3]);

/* A cell's term of Reduction.rate; `cell` is one of the whole grid. */
double FlowRate(const TwophaseFlow *flow, const Primitive *q, const PetscInt cell[3]);
/* Scheme.reduce in plain code, for a case without bodies or diffusion. */
void FlowReduce(TwophaseFlow *flow, const double state[]);
/* Keeps the message of a formula that failed within a step, and spoils that step. */
void FlowNoteFault(TwophaseFlow *flow, PetscErrorCode code);
