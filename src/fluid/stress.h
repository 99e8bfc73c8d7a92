/* The modes' stress at points of a plane patch, and the terms on the boundary that it takes part in. */
#pragma once

#include "fluid/elastic.h"

/* The stress of all modes at point q. */
void ElasticStress(const Fluid *fluid, const ElasticFields *fields, const HpPatch *patch, int q,
                   double stress[TENSOR_SIZE]);
/* 2 D there. */
void ElasticStrain(const HpPatch *patch, int q, double strain[TENSOR_SIZE]);

/* Sets values[field] for each psi to that of steady shear, for an inlet. The fluid moves along the unit vector `along`,
 * and its speed grows at `rate` towards the left of that. */
void ElasticShearValues(const Fluid *fluid, const ElasticFields *fields, const double along[2], double rate,
                        double values[]);
/* Where fluid enters by a side, adds |u . n| (psi - psi_in), as upwinding does. The fluid comes relaxed, or else in the
 * steady shear that the profile of u . n along the side gives it. */
void ElasticAddInflow(const Fluid *fluid, const ElasticFields *fields, bool relaxed, HpPatch *patch);

/* A part of the traction of S, by which the modes' stress exceeds that of a Newtonian fluid of their viscosity at rest.
 * With n the normal and t the tangent: */
typedef enum {
  TRACTION_WHOLE,  /* S n */
  TRACTION_NORMAL, /* S_nn n, which a slip wall bears */
  TRACTION_OPEN    /* (S - S_tt I) n; an open side that bears this leaves developed plane flow undisturbed */
} TractionPart;

void ElasticTraction(const Fluid *fluid, const ElasticFields *fields, TractionPart part, const HpPatch *patch, int q,
                     double traction[2]);
/* Adds -w . traction on a side. */
void ElasticAddTraction(const Fluid *fluid, const ElasticFields *fields, TractionPart part, HpPatch *patch);
