/* The figures of all boundaries, for any state. */
#pragma once

#include "incompressible/results/loads.h"

typedef double Figures[FIGURES];

#define FIGURE_ROUNDING 1e-12 /* of a figure's size */

/* One entry of the summary, under each boundary. */
typedef struct {
  const char *name, *entry, *error;
  int first, count; /* of its figures */
} FigureKind;

enum { FIGURE_KINDS = 7 };
extern const FigureKind figureKinds[FIGURE_KINDS];

/* How many numbers the summary gives of that kind in this case; they are the figures from *first on. */
int FigureKindShown(const Problem *problem, const FigureKind *kind, int *first);

/* The rest is collective, and has arrays with an entry for each boundary. */

/* Sets the residual at the vertices of the boundaries, which is all that the figures need. */
PetscErrorCode FiguresAssemble(const Discrete *discrete, const double values[], double residual[]);
/* `gauges` may be NULL, or gets the same without the datum of the pressure. `sizes` then gets that against which each
 * figure's error is to be judged: the length of its vector, or for one that is all but zero a small typical size. */
PetscErrorCode FiguresFind(const Discrete *discrete, const double values[], const double residual[], Figures figures[],
                           Figures gauges[], Figures sizes[]);
