/* A number or a formula in x, y, z and t. */
#pragma once

#include "base/error.h"

typedef struct Formula Formula;

enum { FORMULA_MAX_LENGTH = 4000 };

typedef struct {
  const char *where;     /* starts each message; must outlive the formula */
  const char *variables; /* those allowed: "", "xyz" or "xyzt" */
  const char *range;     /* as in a key, or NULL */
  int constants;
  const char *const *names;
  const double *values;
} FormulaScope;

/* Creates *formula if it is NULL, and otherwise changes it in place. */
PetscErrorCode FormulaCompile(const char *text, const FormulaScope *scope, Formula **formula);
PetscErrorCode FormulaDestroy(Formula **formula);

/* Unchecked. A NULL formula is zero; a NULL position is the origin. */
double FormulaEvaluate(Formula *formula, const double position[3], double time);
/* Local. Refuses a value that is not finite or outside the key's range, naming the key and the place. */
PetscErrorCode FormulaValue(Formula *formula, const double position[3], double time, double *value);

/* Whether it depends on any of the variables, as in "yz". */
bool FormulaUses(const Formula *formula, const char *variables);
bool FormulaIsConstant(const Formula *formula);
