/* What a formula may use, and what it must give. Private to src/case. */
#pragma once

#include "case/formula.h"
#include "case/key.h"
#include "case/measure.h"

enum { FORMULA_MAX_LENGTH = 4000, FORMULA_VARIABLES = 4, FORMULA_NOTE_SIZE = 512 };

typedef struct {
  const char *name;
  double value;
  Measure measure;
  bool *named; /* set when a formula names it; NULL for pi and the like */
} Constant;

typedef struct {
  const char *where;     /* starts each message; must outlive the formula */
  const char *variables; /* those allowed: "", "xyz", "xyzt" or "T" */
  const char *range;     /* as in a key, or NULL */
  KeyUnit unit;          /* of the value; no text allows any, and gives SI */
  int constantCount;
  const Constant *constants;
} FormulaScope;

/* What reading a value has shown. */
typedef struct {
  Measure measure;
  char doubt[FORMULA_NOTE_SIZE]; /* a warning for the user, or empty */
} FormulaVerdict;

/* Creates *formula if it is NULL, and otherwise changes it in place. */
PetscErrorCode FormulaCompile(const char *text, const FormulaScope *scope, Formula **compiled, FormulaVerdict *verdict);
PetscErrorCode FormulaDestroy(Formula **formula);
