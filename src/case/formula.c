#include "case/formula.h"

#include "base/text.h"
#include "case/quantity.h"
#include "case/syntax.h"
#include <muParserDLL.h>

struct Formula {
  muParserHandle_t parser; /* NULL for a constant */
  double constant, variables[FORMULA_VARIABLES];
  char *text;                       /* as the parser reads it */
  char used[FORMULA_VARIABLES + 1]; /* names of variables */
  const char *where;
  KeyRange range;
};

/* x, y and z, then t or T. */
static double *Variable(Formula *formula, char name)
{
  return &formula->variables[strchr("xyz", name) ? name - 'x' : 3];
}

static PetscErrorCode Release(Formula *formula)
{
  if (formula->parser) mupRelease(formula->parser);
  formula->parser = NULL;
  return PetscFree(formula->text);
}

/* Only the names that the text may hold are defined, since a case can have thousands of formulas. */
static void Define(Formula *formula)
{
  static const struct {
    const char *name;
    muFun1_t ofOne;
    muFun2_t ofTwo;
  } more[] = {{"erf", erf},   {"erfc", erfc},     {"floor", floor},       {"ceil", ceil},
              {"cbrt", cbrt}, {"pow", NULL, pow}, {"hypot", NULL, hypot}, {"mod", NULL, fmod}};
  for (size_t k = 0; k < sizeof more / sizeof *more; k++) {
    if (!strstr(formula->text, more[k].name)) continue;
    if (more[k].ofOne) mupDefineFun1(formula->parser, more[k].name, more[k].ofOne, 1);
    else mupDefineFun2(formula->parser, more[k].name, more[k].ofTwo, 1);
  }
  for (const char *name = formula->used; *name; name++)
    mupDefineVar(formula->parser, (char[]){*name, 0}, Variable(formula, *name));
}

static PetscErrorCode Parse(Formula *formula, const char *text, const Translation *translation, double unitInSi)
{
  if (unitInSi == 1) PetscCall(PetscStrallocpy(translation->text, &formula->text));
  else PetscCall(TextFormat(&formula->text, "(%s)/%.17g", translation->text, unitInSi));
  memcpy(formula->used, translation->used, sizeof formula->used);
  formula->parser = mupCreate(muBASETYPE_FLOAT);
  Define(formula);
  mupSetExpr(formula->parser, formula->text);
  formula->constant = FormulaEvaluate(formula, NULL, 0); /* muparser finds errors only now */
  InputCheck(!mupError(formula->parser), "%s: '%.200s' is not a number or formula: %s", formula->where, text,
             mupGetErrorMsg(formula->parser));
  return FormulaIsConstant(formula) ? Release(formula) : PETSC_SUCCESS;
}

/* Text pasted from a paper has typographic signs. No replacement is longer than what it replaces. */
static void PlainSigns(const char *text, char *plain)
{
  static const char *const signs[][2] = {{"\u2212", "-"},  {"\u2013", "-"},  {"\u00D7", "*"}, {"\u2264", "<="},
                                         {"\u2265", ">="}, {"\u03C0", "pi"}, {"\u00A0", " "}, {"\u202F", " "},
                                         {"\u2009", " "},  {"\t", " "}};
  const size_t count = sizeof signs / sizeof *signs;
  while (*text) {
    size_t k = 0;
    while (k < count && strncmp(text, signs[k][0], strlen(signs[k][0])) != 0) k++;
    if (k < count) plain = stpcpy(plain, signs[k][1]);
    else *plain++ = *text;
    text += k < count ? strlen(signs[k][0]) : 1;
  }
  *plain = 0;
}

static PetscErrorCode Read(Formula *formula, const char *typed, const FormulaScope *scope, FormulaVerdict *verdict)
{
  char text[FORMULA_MAX_LENGTH + 1];
  Translation translation;
  bool isQuantity;
  double unitInSi;
  InputCheck(strlen(typed) <= FORMULA_MAX_LENGTH, "%s: the formula is longer than the limit of %d characters",
             scope->where, FORMULA_MAX_LENGTH);
  PlainSigns(typed, text);
  PetscCall(QuantityRead(text, scope, &isQuantity, &formula->constant, &verdict->measure));
  if (isQuantity) return PETSC_SUCCESS;

  PetscErrorCode code = SyntaxTranslate(text, scope, &translation);
  verdict->measure = translation.measure;
  if (translation.doubt)
    snprintf(verdict->doubt, sizeof verdict->doubt, "%s: '%.100s' %s", scope->where, text, translation.doubt);
  if (!code) code = QuantityJudge(text, scope, translation.used[0], verdict, &unitInSi);
  if (!code) code = Parse(formula, text, &translation, unitInSi);
  PetscCall(PetscFree(translation.text));
  return code;
}

PetscErrorCode FormulaCompile(const char *text, const FormulaScope *scope, Formula **compiled, FormulaVerdict *verdict)
{
  if (!*compiled) PetscCall(PetscNew(compiled));
  Formula *formula = *compiled;
  PetscCall(Release(formula));
  *formula = (Formula){.where = scope->where, .range = KeyRangeRead(scope->range)};
  *verdict = (FormulaVerdict){0};
  if (!TextToNumber(text, &formula->constant)) PetscCall(Read(formula, text, scope, verdict));
  return FormulaIsConstant(formula) ? FormulaValue(formula, NULL, 0, &(double){0}) : PETSC_SUCCESS;
}

PetscErrorCode FormulaDestroy(Formula **formula)
{
  if (*formula) PetscCall(Release(*formula));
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

static PetscErrorCode RefuseValue(Formula *formula, double value)
{
  char place[160] = "", wanted[96] = "finite";
  for (const char *name = "xyztT"; *name; name++) {
    const size_t used = strlen(place);
    if (strchr(formula->used, *name))
      snprintf(place + used, sizeof place - used, "%s %c = %g", used ? "," : " at", *name, *Variable(formula, *name));
  }
  if (isfinite(value)) KeyRangeSpell(formula->range, wanted, sizeof wanted);
  InputCheck(false, "%s: is %.10g%s; it must be %s", formula->where, isnan(value) ? NAN : value, place, wanted);
}

PetscErrorCode FormulaValue(Formula *formula, const double position[3], double time, double *value)
{
  *value = FormulaEvaluate(formula, position, time);
  if (!formula || (isfinite(*value) && KeyRangeHolds(formula->range, *value))) return PETSC_SUCCESS;
  return RefuseValue(formula, *value);
}

const char *FormulaText(const Formula *formula)
{
  return formula ? formula->text : NULL;
}

bool FormulaUses(const Formula *formula, const char *variables)
{
  return formula && strpbrk(formula->used, variables);
}

bool FormulaIsConstant(const Formula *formula)
{
  return !formula || !formula->used[0];
}
