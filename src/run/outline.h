/* What -check tells of a case without solving it. A solver's `outline` hook fills in what it knows. */
#pragma once

#include "run/run.h"

enum { OUTLINE_MAX_FIGURES = 32, OUTLINE_NAME_SIZE = 64 };

typedef struct Outline {
  double cells, unknowns; /* of all ranks together; 0 if not known */
  double bytes;           /* an estimate of the memory that the solve needs, of all ranks together */
  int count;
  struct {
    char name[OUTLINE_NAME_SIZE];
    const char *unit;
    double value;
  } figures[OUTLINE_MAX_FIGURES];
} Outline;

/* Adds a dimensionless number, as in (outline, "Reynolds number", value, ""), or another figure that tells the user
 * what to expect. Rank 0's are printed, apart from NaN. */
void OutlineAdd(Outline *outline, const char *name, double value, const char *unit);

/* Collective, on a run that is set up. */
PetscErrorCode OutlinePrint(Run *run, const char *caseFile);
