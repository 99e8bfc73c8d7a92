/* A number or a formula in x, y, z and t. */
#pragma once

#include "base/error.h"

typedef struct Formula Formula;

/* Unchecked. A NULL formula is zero; a NULL position is the origin. A formula in T takes that as `time`. */
double FormulaEvaluate(Formula *formula, const double position[3], double time);
/* Local. Refuses a value that is not finite or outside the key's range, naming the key and the place. */
PetscErrorCode FormulaValue(Formula *formula, const double position[3], double time, double *value);

/* In muparser's grammar, without blanks, and with numbers in place of units and constants; NULL if it is constant. */
const char *FormulaText(const Formula *formula);

/* Whether it depends on any of the variables, as in "yz". */
bool FormulaUses(const Formula *formula, const char *variables);
bool FormulaIsConstant(const Formula *formula);
