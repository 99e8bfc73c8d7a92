/* The interface of the vector kernel, which applies the forward-Euler map of the hybrid scheme to one rank's cells.
 *
 * An element is 3^dim cells. A block is as many neighbouring elements as a vector has lanes (8, 4 x 2 or 2 x 2 x 2 for
 * AVX-512), stored as [cell of the element][field][lane], so all arithmetic is lane by lane on aligned memory. A branch
 * that a whole block takes must leave the lanes that do not need it as they were, or the bits would depend on the
 * ranks. */
#pragma once

#include "twophase/scheme/auxiliary.h"
#include "twophase/scheme/reduction.h"
#include <stddef.h>
#include <stdint.h>

/* One element's operators along one axis. Those that reproduce constants act on differences from the middle value. */
#define METRIC_FIELDS(Number)                                                                                        \
  Number toNodes[3][2], toMeans[3][2]; /* between the cell means and the values at the Gauss nodes */                \
  Number toFaces[2][2];                /* from the cell means to the low and high face */                            \
  Number divergence[3][4];         /* at each node, from the fluxes at the low face, nodes 0 and 2, the high face */ \
  Number nodeHoop[3], cellHoop[3]; /* the divergence of a constant flux: n / r */                                    \
  Number highArea[3];              /* of each cell, over its volume */                                               \
  Number volume[3], inverseWidth;                                                                                    \
  Number head[6];             /* g dx / 2 in the cells -1 to 4; gravity is mirrored beyond a side */                 \
  Number inverseGap[4];       /* at each face, between the centroids on its two sides */                             \
  Number inverseSpan[3];      /* at each cell, between the centroids of its two neighbours */                        \
  Number inverseRadius[3 + 4] /* of the cells' centroids, then of the faces; 0 on an axis or if it is no radius */

enum { FIRST_FACE_RADIUS = 3 };

typedef struct {
  METRIC_FIELDS(double);
} Metric;

/* The lanes of the blocks at one place along an axis. */
typedef struct {
  uint8_t owned;
  uint8_t known;  /* in the domain, and owned or next to an owned element */
  uint8_t faces;  /* whose low face belongs to a known element */
  uint8_t near;   /* known, or next to a known element */
  uint8_t forced; /* next to an open boundary */
} AxisLanes;

/* After two whole steps without a change, every vector has the same block, which then needs no reading and no copying.
 */
enum { SETTLED = 8 };

typedef struct {
  uint8_t flat;       /* uniform to round-off */
  uint8_t calm[3];    /* low faces with the same flat state on both sides */
  uint8_t rough[3];   /* low faces across which the flow is not smooth */
  uint8_t steep[3];   /* low faces across which it may be strongly compressed */
  uint8_t shocked[3]; /* low faces in a strong shock */
  uint8_t harsh[3];   /* elements that vary enough along the axis to need a test of their points */
  uint8_t damped[3];  /* elements in a strong shock along another axis */
  uint8_t troubled;   /* to be stepped by finite volumes */
  uint8_t active;     /* owned, and not calm all round */
  uint8_t idle;       /* stages in a row that have left all its lanes alone, up to SETTLED */
  bool examined;
} BlockFlags;

/* What the general kernel knows of a block beside its state. */
typedef struct {
  uint8_t cut;    /* elements that a body reaches, and their neighbours */
  uint8_t solid;  /* elements without fluid */
  uint8_t driven; /* elements with a source above round-off */
} BlockMarks;

enum { SOURCE_HEAT, SOURCE_FORCE }; /* both per mass */

typedef struct {
  /* Fixed for a run. */
  Mixture mix;
  SurfaceTension tension;
  PhaseChange phaseChange;
  int blocks[3];
  const AxisLanes *lanes[3];
  const double *metrics[3]; /* a Metric with a lane for each number, for each block along the axis */
  bool uniform[3];          /* one of them serves all */
  int power;                /* of the last coordinate in the volume element */
  bool skip;                /* leave calm elements alone */
  double sharpen, gravity[3];
  BlockFlags *flags;
  void *carries;

  /* For the general kernel; each array is NULL unless the case needs it. See auxiliary.h. */
  BlockMarks *marks;
  const double *cuts;
  double *properties, *sources;
  double *heating;      /* one field: the heat source per volume */
  double *curvatures;   /* for each pair with surface tension, the weighted curvature and its weight */
  double *smoothing[2]; /* work arrays of one and of two fields */

  /* out = keep start + (1 - keep) Phi(in), with Phi one Euler step */
  const double *in, *start;
  double *out, keep, step;
  double pressureRange; /* in the whole flow, at the start of the step */
  bool firstOrder;
  bool testsFaces;        /* or else their flags stay as at the stage before */
  bool settles;           /* nothing but these stages writes to the vectors */
  const Binning *binning; /* if not NULL, `out` is reduced */

  Reduction *reduction;
  int64_t stepped, troubled; /* elements so far */
} Sweep;

/* A layer of ghost elements across axis d, as the image of another layer. */
typedef struct {
  int d;
  int target[2], source[2]; /* the block along d, and the place in it */
  int cells[3];             /* of the source, for each cell along d */
  int oddField;             /* it changes its sign; or -1 */
  bool corners;             /* also beyond the other sides */
  bool opening;             /* the side's own values may have replaced the image, even that of a settled block */
} Reflection;

typedef struct {
  int lanes[3];
  size_t (*carryBytes)(const int blocks[3]);
  void (*stage)(Sweep *sweep);
  void (*reflect)(const Sweep *sweep, const Reflection *reflection, double state[]);
  /* These read `in` alone. */
  void (*reduce)(Sweep *sweep);
  void (*record)(const Sweep *sweep, double records[]); /* adds a step of the sweep's length to the maps */
  /* Only in the general kernel; each fills the array of its name. */
  void (*properties)(const Sweep *sweep);
  void (*sources)(const Sweep *sweep);
  void (*curvatures)(const Sweep *sweep);
  void (*flash)(const Sweep *sweep); /* brings `out` to phase equilibrium */
} Kernel;
