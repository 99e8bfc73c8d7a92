/* The discrete problem for one choice of degrees. */
#pragma once

#include "hp/solve/system.h"
#include "incompressible/settings.h"

typedef struct {
  const Problem *problem;
  Physics physics; /* may be eased between solves */
  HpSpace *space;
  bool *fixed;
  double *data;    /* the values of the fixed coefficients */
  double dilation; /* in a closed domain, the fitted data's net outflow per volume, which div u must equal */
  HpSystem *system;
} Discrete;

/* Collective. Cell c gets the lesser of degrees[c] and `cap`. Destroy it after an error too. */
PetscErrorCode DiscreteCreate(const Problem *problem, const int degrees[], int cap, Discrete *discrete);
/* The same without the system. Local. */
PetscErrorCode DiscreteFit(const Problem *problem, const int degrees[], int cap, Discrete *discrete);
PetscErrorCode DiscreteDestroy(Discrete *discrete);
/* Puts the boundary data into a solution. */
void DiscreteImpose(const Discrete *discrete, double values[]);

/* form.c */
HpForm DiscreteForm(Discrete *discrete);
/* Gauss points each way in a cell of this degree. */
int DiscretePoints(const Discrete *discrete, int degree);
/* The fields and the data at point q of a cell or a boundary side. */
void DiscretePoint(const Discrete *discrete, const HpPatch *patch, int q, Point *point);
