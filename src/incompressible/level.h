/* The discrete problem for one choice of degrees. */
#pragma once

#include "hp/solve/system.h"
#include "incompressible/problem.h"

typedef struct {
  const Problem *problem;
  Physics physics; /* may be eased between solves */
  HpSpace *space;
  bool *fixed;
  double *data;    /* the values of the fixed coefficients */
  double dilation; /* in a closed domain, the fitted data's net outflow per volume, which div u must equal */
  HpSystem *system;
} Level;

/* Collective. Cell c gets the lesser of degrees[c] and `cap`. Destroy it after an error too. */
PetscErrorCode LevelCreate(const Problem *problem, const int degrees[], int cap, Level *level);
/* The same without the system. Local. */
PetscErrorCode LevelFit(const Problem *problem, const int degrees[], int cap, Level *level);
PetscErrorCode LevelDestroy(Level *level);
/* Puts the boundary data into a solution. */
void LevelImpose(const Level *level, double values[]);

/* form.c */
HpForm LevelForm(Level *level);
/* Gauss points each way in a cell of this degree. */
int LevelPoints(const Level *level, int degree);
/* The fields and the data at point q of a cell or a boundary side. */
void LevelPoint(const Level *level, const HpPatch *patch, int q, Point *point);
