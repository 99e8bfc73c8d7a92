/* Numbers with units, and whether they suit their key. Private to src/case. */
#pragma once

#include "case/scope.h"

/* The length of the decimal number without a sign that starts the text, or 0. */
size_t NumberLength(const char *text);
/* The length of the name that starts the text, or 0. */
size_t NameLength(const char *text);

/* The constant of that name, or NULL. */
const Constant *ScopeFind(const FormulaScope *scope, const char *name, size_t length);
/* A constant whose name is also a word of this unit, or NULL. */
const Constant *ScopeFindInUnit(const FormulaScope *scope, const char *unit, size_t length);

/* Sets *found if all of the text is one number and its unit, and then converts it to the scope's unit. */
PetscErrorCode QuantityRead(const char *text, const FormulaScope *scope, bool *found, double *value, Measure *measure);
/* Judges the dimension of a formula with units, whose value in SI is to be divided by *factor. */
PetscErrorCode QuantityJudge(const char *text, const FormulaScope *scope, bool varies, FormulaVerdict *verdict,
                             double *factor);
