/* A viscosity or a conductivity that may be a formula in the temperature. */
#pragma once

#include "case/formula.h"

typedef struct {
  Formula *formula; /* NULL if it is constant */
  double typical;   /* its value, or that at the case's typical temperature */
  double step;      /* in temperature, for its derivatives */
} Property;

/* The property over its typical value, and the first two derivatives of that by the temperature. */
typedef struct {
  double value, slope, bend;
} Factor;

/* Leaves `typical` to PropertySettle if the formula is not constant. */
Property PropertyOf(Formula *formula);
/* Local. Refuses a formula that is not positive throughout the temperatures given. */
PetscErrorCode PropertySettle(Property *property, double least, double most, double warmth);
/* For continuation, `levelling` from 0 to 1 takes the variation out. Where the formula is not positive, as an iteration
 * may find on its way, the factor is 1. */
Factor PropertyFactor(const Property *property, double levelling, double temperature);
