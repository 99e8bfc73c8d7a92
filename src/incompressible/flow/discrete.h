/* The discrete problem for one choice of degrees. */
#pragma once

#include "hp/solve/system.h"
#include "incompressible/flow/form.h"
#include "incompressible/flow/inlet.h"

typedef struct {
  Terms terms;
  HpForm form;
  HpSpace *space;
  bool *fixed;
  double *data; /* the values of the fixed coefficients */
  HpSystem *system;
  double *dilations;
  int inletCount;
  Inlet *inlets;
} Discrete;

/* Collective. Cell c gets the lesser of degrees[c] and `cap`. It must not move, and is destroyed after an error too. */
PetscErrorCode DiscreteCreate(const Problem *problem, const int degrees[], int cap, Discrete *discrete);
/* The same without the system. */
PetscErrorCode DiscreteFit(const Problem *problem, const int degrees[], int cap, Discrete *discrete);
/* Collective. Brings the data to the problem's time, and refuses them if they do not balance in a closed body. */
PetscErrorCode DiscreteRefit(Discrete *discrete);
PetscErrorCode DiscreteDestroy(Discrete *discrete);
/* Puts the boundary data into a solution. */
void DiscreteImpose(const Discrete *discrete, double values[]);
/* HpSpaceTransfer, and the extras too. */
void DiscreteTransfer(const HpSpace *from, const double fromValues[], const HpSpace *to, double toValues[]);
/* What the formulas of the boundaries give. A developed inlet has zeros there, and yields to all its neighbours. */
HpBoundaryData DiscreteData(const Problem *problem);
