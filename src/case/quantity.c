#include "case/quantity.h"

#include <ctype.h>

static const char digits[] = "0123456789";

size_t NumberLength(const char *text)
{
  const size_t whole = strspn(text, digits), point = text[whole] == '.';
  const size_t length = whole + point + strspn(text + whole + point, digits);
  if (length == point) return 0;
  if (text[length] != 'e' && text[length] != 'E') return length;
  const size_t mark = 1 + (text[length + 1] == '+' || text[length + 1] == '-');
  const size_t exponent = strspn(text + length + mark, digits);
  return exponent ? length + mark + exponent : length;
}

size_t NameLength(const char *text)
{
  size_t length = 0;
  if (isdigit((unsigned char)text[0])) return 0;
  while (isalnum((unsigned char)text[length]) || text[length] == '_') length++;
  return length;
}

static const Constant *FindAmong(const Constant constants[], size_t count, const char *name, size_t length)
{
  for (size_t k = 0; k < count; k++)
    if (constants[k].name[0] == name[0] && strncmp(constants[k].name, name, length) == 0 && !constants[k].name[length])
      return &constants[k];
  return NULL;
}

const Constant *ScopeFind(const FormulaScope *scope, const char *name, size_t length)
{
  static const Constant builtIn[] = {{"pi", M_PI}, {"_pi", M_PI}, {"_e", M_E}};
  const Constant *own = FindAmong(scope->constants, scope->constantCount, name, length);
  return own ? own : FindAmong(builtIn, sizeof builtIn / sizeof *builtIn, name, length);
}

const Constant *ScopeFindInUnit(const FormulaScope *scope, const char *unit, size_t length)
{
  for (size_t i = 0; i < length; i++) {
    const size_t word = NameLength(unit + i);
    const bool afterSign = i > 0 && (unsigned char)unit[i - 1] > SCHAR_MAX; /* the C of °C, the m of µm */
    const Constant *constant = word && !afterSign ? ScopeFind(scope, unit + i, word) : NULL;
    if (constant) return constant;
    i += word;
  }
  return NULL;
}

/* Takes a number, or a power such as 10^-3. */
static bool TakePower(const char **text, double *value)
{
  const size_t length = NumberLength(*text);
  if (!length || (*text)[length] == 'x' || (*text)[length] == 'X') return false; /* strtod knows hexadecimals */
  *value = strtod(*text, NULL);
  *text += length;
  if (**text != '^') return true;
  const char *exponent = *text + 1, *unsignedPart = exponent + (*exponent == '-');
  *value = pow(*value, strtod(exponent, NULL));
  *text = unsignedPart + NumberLength(unsignedPart);
  return *text > unsignedPart;
}

/* Takes the number before a unit: -20, 1/2, 2*10^5. */
static bool TakeMagnitude(const char **text, double *value)
{
  const double sign = **text == '-' ? -1 : 1;
  *text += **text == '-' || **text == '+';
  if (!TakePower(text, value)) return false;
  while ((**text == '*' || **text == '/') && NumberLength(*text + 1)) {
    const bool divides = *(*text)++ == '/';
    double next;
    if (!TakePower(text, &next)) return false;
    *value = divides ? *value / next : *value * next;
  }
  *value *= sign;
  return true;
}

static PetscErrorCode ReadWanted(const char *text, const FormulaScope *scope, Unit *wanted)
{
  InputCheck(UnitRead(scope->unit.text, scope->unit.exponent, wanted),
             "%s: '%.200s' cannot be converted; give a bare number, in %s", scope->where, text, scope->unit.text);
  return PETSC_SUCCESS;
}

/* "it must convert to Pa s^n, with the power 0.45" */
static const char *SpellWanted(KeyUnit unit, char text[DIMENSION_TEXT_SIZE])
{
  if (!unit.text[0]) return "this key takes a pure number";
  snprintf(text, DIMENSION_TEXT_SIZE,
           unit.exponent != 0 ? "this key takes %s, where the power is %.10g" : "this key takes %s", unit.text,
           unit.exponent);
  return text;
}

/* With a constant h, 2 h and 3/h are arithmetic or a slip, but 2 m/h is a speed. */
static bool MeansUnit(const char *rest, const FormulaScope *scope, Unit given)
{
  const char *spelt = rest + strspn(rest, " ");
  Unit wanted;
  const bool fits = scope->unit.text && UnitRead(scope->unit.text, scope->unit.exponent, &wanted) &&
                    DimensionsEqual(given.dimension, wanted.dimension);
  const bool shadowed = ScopeFindInUnit(scope, spelt, strlen(spelt));
  if (spelt[0] == '/') return fits && !shadowed;
  if (!shadowed) return true;
  if (spelt == rest) return false;
  return scope->unit.text ? fits : strchr(spelt, '/') && !strpbrk(spelt, "* ");
}

PetscErrorCode QuantityRead(const char *text, const FormulaScope *scope, bool *found, double *value, Measure *measure)
{
  char has[DIMENSION_TEXT_SIZE], takes[DIMENSION_TEXT_SIZE];
  const char *rest = text;
  double number;
  Unit given, wanted = {1};
  *found = TakeMagnitude(&rest, &number) && rest[0] && UnitRead(rest, scope->unit.exponent, &given) &&
           MeansUnit(rest, scope, given);
  if (!*found) return PETSC_SUCCESS;

  if (scope->unit.text) {
    PetscCall(ReadWanted(text, scope, &wanted));
    InputCheck(DimensionsEqual(given.dimension, wanted.dimension),
               "%s: '%.200s' has the wrong dimension: it is %s%s, but %s", scope->where, text,
               DimensionsEqual(given.dimension, (Dimension){0}) ? "" : "in ", DimensionSpell(given.dimension, has),
               SpellWanted(scope->unit, takes));
  }
  *value = UnitConvert(number, given, wanted);
  *measure = MeasureOfUnit(given);
  return PETSC_SUCCESS;
}

/* People use x and t as plain numbers, as in 1 bar*(1 + x), so beside them only mass and temperature tell of a slip. */
static bool Suspect(Dimension has, Dimension wanted, bool varies)
{
  if (!varies) return !DimensionsEqual(has, wanted);
  const double mass = has.power[BASE_MASS], temperature = has.power[BASE_TEMPERATURE];
  return (mass != 0 && mass != wanted.power[BASE_MASS]) ||
         (temperature != 0 && temperature != wanted.power[BASE_TEMPERATURE]);
}

PetscErrorCode QuantityJudge(const char *text, const FormulaScope *scope, bool varies, FormulaVerdict *verdict,
                             double *factor)
{
  char has[DIMENSION_TEXT_SIZE], takes[DIMENSION_TEXT_SIZE];
  const Measure measure = verdict->measure;
  Unit unit;
  *factor = 1;
  if (!scope->unit.text) return PETSC_SUCCESS;
  if (!measure.hasUnit || measure.certainty == MEASURE_BARE) {
    if (measure.radians && strcmp(scope->unit.text, "deg") == 0)
      snprintf(verdict->doubt, sizeof verdict->doubt,
               "%s: '%.100s' gives radians, but a value without a unit is taken in degrees here; write *(1 rad) after "
               "the inverse function",
               scope->where, text);
    return PETSC_SUCCESS;
  }
  PetscCall(ReadWanted(text, scope, &unit));
  *factor = unit.factor;

  const Measure wanted = MeasureOfUnit(unit);
  const char *spelt = DimensionSpell(measure.dimension, has);
  InputCheck(!MeasuresClash(measure, wanted), "%s: '%.200s' has the wrong dimension: it comes to %s, but %s",
             scope->where, text, spelt, SpellWanted(scope->unit, takes));
  InputCheck(measure.degrees != DEGREES_DIFFERENCE,
             "%s: '%.200s' is the difference of two temperatures; to lower one, write the step in K", scope->where,
             text);
  if (measure.certainty == MEASURE_LIKELY && Suspect(measure.dimension, wanted.dimension, varies))
    snprintf(verdict->doubt, sizeof verdict->doubt,
             "%s: '%.100s' comes to %s, but %s; its bare numbers are taken to make up for that, in SI units",
             scope->where, text, spelt, SpellWanted(scope->unit, takes));
  return PETSC_SUCCESS;
}
