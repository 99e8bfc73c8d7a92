/* From a formula as people type it to one that muparser reads as they meant it. Private to src/case.
 *
 * muparser has no units, `and`, `or`, `not` or **. It reads = as an assignment and a < x < b as (a < x) < b, it folds
 * 0.5 && 1 to 0, and its messages give no advice. So the grammar is checked here, and muparser only evaluates. */
#pragma once

#include "case/scope.h"

typedef struct {
  char *text;                       /* in SI; the caller frees it with PetscFree, also after a failure */
  char used[FORMULA_VARIABLES + 1]; /* the variables that it depends on */
  Measure measure;
  const char *doubt; /* ends a warning that starts with the formula; or NULL */
} Translation;

PetscErrorCode SyntaxTranslate(const char *text, const FormulaScope *scope, Translation *translation);
