/* What is given at the points of a cell, for its Galerkin terms and their stabilisation alike. */
#pragma once

#include "incompressible/mesh/upstream.h"

/* The context of the form's callbacks. */
typedef struct {
  const Problem *problem;
  Physics physics;         /* may be made easier between solves */
  const double *dilations; /* for each closed body, the fitted data's net outflow per volume, which div u must equal */
  const double *rates;     /* in time, the rates of change of the solution's coefficients; else NULL */
  double shift;            /* their derivative by the coefficients themselves */
} Terms;

/* A Factor at each point; all NULL if it is 1. */
typedef struct {
  double *value, *slope, *bend;
} Factors;

/* NULL stands for zero. */
typedef struct {
  const Region *region;
  double *force[3];              /* with buoyancy, Darcy's drag, the drops over periods, and the inertia rho du/dt */
  double *source;                /* less the heat that is stored */
  double *drag, *sink;           /* the derivatives of -force by its own velocity, and of -source by the temperature */
  double *lift[3];               /* that of force by the temperature */
  int driveCount;                /* of the extras */
  double drives[MAX_PERIODS][3]; /* the derivative of force by each */
  const double *carrier[3];      /* the velocity that carries the heat */
  double conductivity;           /* typical */
  Factors conductive, viscous;
  Upstream upstream; /* for flow and heat together */
} Sources;

/* The arrays are the patch's. */
void SourcesFind(const Terms *terms, HpPatch *patch, Sources *sources);
