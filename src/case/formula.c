#include "case/formula.h"

#include "base/text.h"
#include "case/key.h"
#include <muParserDLL.h>

static const char variableNames[] = "xyzt";

struct Formula {
  muParserHandle_t parser; /* NULL for a constant */
  double constant, variables[4];
  char used[5];
  const char *where;
  KeyRange range;
};

static void Release(Formula *formula)
{
  if (formula->parser) mupRelease(formula->parser);
  formula->parser = NULL;
}

/* muparser would read a lone = as an assignment. */
static bool Assigns(const char *text)
{
  for (const char *c = text; *c; c++) {
    if (strchr("<>=!", c[0]) && c[1] == '=') c++;
    else if (*c == '=') return true;
  }
  return false;
}

/* muparser would read a < x < b as (a < x) < b, which nobody means. */
static bool ChainsComparisons(const char *text)
{
  bool compared[FORMULA_MAX_LENGTH + 1] = {false};
  int depth = 0;
  for (const char *c = text; *c; c++) {
    if (*c == '(') compared[++depth] = false;
    else if (*c == ')' && depth > 0) depth--;
    else if (strchr("&|?:,", *c)) compared[depth] = false;
    else if (*c == '<' || *c == '>') {
      if (compared[depth]) return true;
      compared[depth] = true;
    }
  }
  return false;
}

static void Define(Formula *formula, const FormulaScope *scope)
{
  static const struct {
    const char *name;
    muFun1_t function;
  } more[] = {{"erf", erf}, {"erfc", erfc}, {"floor", floor}, {"ceil", ceil}, {"cbrt", cbrt}};
  mupDefineConst(formula->parser, "pi", M_PI);
  mupDefineConst(formula->parser, "_pi", M_PI); /* muparser's own has 13 digits */
  for (size_t k = 0; k < sizeof more / sizeof *more; k++)
    mupDefineFun1(formula->parser, more[k].name, more[k].function, 1);
  mupDefineFun2(formula->parser, "pow", pow, 1);
  mupDefineFun2(formula->parser, "hypot", hypot, 1);
  mupDefineFun2(formula->parser, "mod", fmod, 1);
  for (int k = 0; k < scope->constants; k++) mupDefineConst(formula->parser, scope->names[k], scope->values[k]);
  for (int k = 0; k < 4; k++) mupDefineVar(formula->parser, (char[]){variableNames[k], 0}, &formula->variables[k]);
}

static PetscErrorCode Parse(Formula *formula, const char *text, const FormulaScope *scope)
{
  const char *where = scope->where;
  int results = 0;
  InputCheck(strlen(text) <= FORMULA_MAX_LENGTH, "%s: the formula is longer than the limit of %d characters", where,
             FORMULA_MAX_LENGTH);
  InputCheck(!Assigns(text), "%s: '%.200s' has a lone =; compare with ==", where, text);
  InputCheck(!strstr(text, "**"), "%s: '%.200s' has **; write powers with ^", where, text);
  InputCheck(!ChainsComparisons(text), "%s: '%.200s' chains comparisons; write a < x && x < b", where, text);
  for (const char *c = text; *c; c++)
    InputCheck((unsigned char)*c < 128 && *c != '"',
               "%s: '%s' is not a number or formula: it holds a quotation mark or a character outside ASCII", where,
               text);
  formula->parser = mupCreate(muBASETYPE_FLOAT);
  Define(formula, scope);
  mupSetExpr(formula->parser, text);
  const double *values = mupEvalMulti(formula->parser, &results);
  if (mupError(formula->parser))
    InputCheck(false, "%s: '%.200s' is not a number or formula: %s", where, text, mupGetErrorMsg(formula->parser));
  InputCheck(values && results == 1, "%s: '%.200s' is more than one value; write decimals with a point", where, text);
  formula->constant = values[0];
  for (int k = 0, count = mupGetExprVarNum(formula->parser); k < count && k < 4; k++) {
    const char *name;
    double *address;
    mupGetExprVar(formula->parser, (unsigned)k, &name, &address);
    formula->used[k] = name[0];
    InputCheck(strchr(scope->variables, name[0]), "%s: '%.200s' cannot depend on %s", where, text, name);
  }
  return PETSC_SUCCESS;
}

PetscErrorCode FormulaCompile(const char *text, const FormulaScope *scope, Formula **formula)
{
  double value;
  if (!*formula) PetscCall(PetscNew(formula));
  Release(*formula);
  **formula = (Formula){.where = scope->where, .range = KeyRangeRead(scope->range)};
  if (!TextToNumber(text, &(*formula)->constant)) PetscCall(Parse(*formula, text, scope));
  if (!FormulaIsConstant(*formula)) return PETSC_SUCCESS;
  Release(*formula);
  return FormulaValue(*formula, NULL, 0, &value);
}

PetscErrorCode FormulaDestroy(Formula **formula)
{
  if (*formula) Release(*formula);
  return PetscFree(*formula);
}

double FormulaEvaluate(Formula *formula, const double position[3], double time)
{
  if (!formula) return 0;
  if (!formula->parser) return formula->constant;
  for (int k = 0; k < 3; k++) formula->variables[k] = position ? position[k] : 0;
  formula->variables[3] = time;
  return mupEval(formula->parser);
}

PetscErrorCode FormulaValue(Formula *formula, const double position[3], double time, double *value)
{
  *value = FormulaEvaluate(formula, position, time);
  if (!formula || (isfinite(*value) && KeyRangeHolds(formula->range, *value))) return PETSC_SUCCESS;

  char place[160] = "", wanted[96] = "finite";
  for (int k = 0; k < 4; k++)
    if (strchr(formula->used, variableNames[k]))
      snprintf(place + strlen(place), 40, "%s %c = %g", place[0] ? "," : " at", variableNames[k],
               formula->variables[k]);
  if (isfinite(*value)) KeyRangeSpell(formula->range, wanted, sizeof wanted);
  InputCheck(false, "%s: is %.10g%s; it must be %s", formula->where, isnan(*value) ? NAN : *value, place, wanted);
}

bool FormulaUses(const Formula *formula, const char *variables)
{
  return formula && strpbrk(formula->used, variables);
}

bool FormulaIsConstant(const Formula *formula)
{
  return !FormulaUses(formula, variableNames);
}
