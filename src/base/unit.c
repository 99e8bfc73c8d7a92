#include "base/unit.h"

#include <ctype.h>
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Exact by definition, in SI. */
#define INCH 0.0254
#define MILE (63360 * INCH)
#define POUND 0.45359237
#define STANDARD_GRAVITY 9.80665
#define ATMOSPHERE 101325.0
#define US_GALLON (231 * INCH * INCH * INCH)
#define CUBIC_FOOT (1728 * INCH * INCH * INCH)
#define POUND_FORCE (POUND * STANDARD_GRAVITY)
#define ICE_POINT 273.15
#define RANKINE (5.0 / 9)

/* Powers of kg, m, s, K, mol and rad. */
#define MASS 1
#define LENGTH 0, 1
#define TIME 0, 0, 1
#define TEMPERATURE 0, 0, 0, 1
#define SPEED 0, 1, -1
#define VOLUME 0, 3
#define FORCE 1, 1, -2
#define PRESSURE 1, -1, -2
#define ENERGY 1, 2, -2
#define ANGLE 0, 0, 0, 0, 0, 1

typedef struct {
  const char *symbols; /* letter case counts */
  const char *names;   /* it does not, and an s may follow */
  double factor, power[BASE_COUNT];
  bool takesPrefix;
  double offset;
} Definition;

static const Definition definitions[] = {
    {"m", "metre meter", 1, {LENGTH}, true},
    {"", "micron", 1e-6, {LENGTH}},
    {"in", "inch inches", INCH, {LENGTH}},
    {"ft", "foot feet", 12 * INCH, {LENGTH}},
    {"yd", "yard", 36 * INCH, {LENGTH}},
    {"", "mph", MILE / 3600, {SPEED}},
    {"kn kt", "knot", 1852.0 / 3600, {SPEED}},
    {"mil", "thou", INCH / 1000, {LENGTH}},
    {"l L", "litre liter", 1e-3, {VOLUME}, true},
    {"cc", "", 1e-6, {VOLUME}},
    {"gal", "gallon", US_GALLON, {VOLUME}},
    {"", "lpm", 1e-3 / 60, {0, 3, -1}},
    {"", "gpm", US_GALLON / 60, {0, 3, -1}},
    {"", "cfm", CUBIC_FOOT / 60, {0, 3, -1}},
    {"g", "gram", 1e-3, {MASS}, true},
    {"", "tonne", 1e3, {MASS}},
    {"lb lbm", "pound", POUND, {MASS}},
    {"", "slug", POUND_FORCE / (12 * INCH), {MASS}},
    {"s", "second sec", 1, {TIME}, true},
    {"min", "minute", 60, {TIME}},
    {"h", "hour hr", 3600, {TIME}},
    {"", "day", 86400, {TIME}},
    {"Hz", "hertz", 1, {0, 0, -1}, true},
    {"K °K degK", "kelvin", 1, {TEMPERATURE}},
    {"°C ºC ℃ C", "degc celsius", 1, {TEMPERATURE}, .offset = ICE_POINT},
    {"°F ºF ℉ F", "degf fahrenheit", RANKINE, {TEMPERATURE}, .offset = ICE_POINT - 32 * RANKINE},
    {"°R", "degr rankine", RANKINE, {TEMPERATURE}},
    {"mol", "mole", 1, {0, 0, 0, 0, 1}, true},
    {"N", "newton", 1, {FORCE}, true},
    {"dyn", "dyne", 1e-5, {FORCE}},
    {"lbf", "", POUND_FORCE, {FORCE}},
    {"kgf", "", STANDARD_GRAVITY, {FORCE}},
    {"Pa", "pascal", 1, {PRESSURE}, true},
    {"bar bara bar(a)", "bar", 1e5, {PRESSURE}, true},
    {"", "atm atmosphere", ATMOSPHERE, {PRESSURE}},
    {"", "psi psia", POUND_FORCE / (INCH * INCH), {PRESSURE}},
    {"", "ksi", 1000 * POUND_FORCE / (INCH * INCH), {PRESSURE}},
    {"Torr", "torr", ATMOSPHERE / 760, {PRESSURE}, true},
    {"mmHg", "", 13.5951 * STANDARD_GRAVITY, {PRESSURE}},
    {"inHg", "", 13595.1 * STANDARD_GRAVITY *INCH, {PRESSURE}},
    {"inH2O", "", 1000 * STANDARD_GRAVITY *INCH, {PRESSURE}},
    {"mH2O", "", 1000 * STANDARD_GRAVITY, {PRESSURE}, true},
    {"J", "joule", 1, {ENERGY}, true},
    {"cal", "calorie", 4.184, {ENERGY}, true},
    {"", "btu", 1055.05585262, {ENERGY}},
    {"W", "watt", 1, {1, 2, -3}, true},
    {"P", "poise", 0.1, {1, -1, -1}, true},
    {"St", "stokes", 1e-4, {0, 2, -1}, true},
    {"rad", "radian", 1, {ANGLE}},
    {"°", "deg degree", M_PI / 180, {ANGLE}},
    {"rev", "", 2 * M_PI, {ANGLE}},
    {"", "rpm", 2 * M_PI / 60, {0, 0, -1, 0, 0, 1}},
    {"%", "percent", 1e-2, {0}},
    {"ppm", "", 1e-6, {0}},
    /* Products that are commonly run together. */
    {"Pas", "", 1, {1, -1, -1}, true},
    {"Ns", "", 1, {1, 1, -1}},
    {"mK", "", 1, {0, 1, 0, 1}},
    {"gK", "", 1e-3, {1, 0, 0, 1}, true},
    {"molK", "", 1, {0, 0, 0, 1, 1}, true}};

static const struct {
  const char *symbol, *name;
  double factor;
} prefixes[] = {{"", "", 1},          {"p", "pico", 1e-12}, {"n", "nano", 1e-9},  {"u", "micro", 1e-6},
                {"µ", "micro", 1e-6}, {"μ", "micro", 1e-6}, {"m", "milli", 1e-3}, {"c", "centi", 1e-2},
                {"d", "deci", 1e-1},  {"h", "hecto", 1e2},  {"k", "kilo", 1e3},   {"K", "kilo", 1e3},
                {"M", "mega", 1e6},   {"G", "giga", 1e9}};

enum { MAX_BRACKETS = 4 };

typedef struct {
  const char *at;
  double exponent;
  bool inFormula;
  int brackets, words;
} Scanner;

Dimension DimensionTimes(Dimension a, Dimension b, double power)
{
  for (int base = 0; base < BASE_COUNT; base++) a.power[base] += power * b.power[base];
  return a;
}

bool DimensionsEqual(Dimension a, Dimension b)
{
  const double slack = 1e-9; /* fractional powers carry round-off */
  for (int base = 0; base < BASE_COUNT; base++)
    if (!islessequal(fabs(a.power[base] - b.power[base]), slack)) return false;
  return true;
}

static bool Take(Scanner *scanner, const char *text)
{
  if (strncmp(scanner->at, text, strlen(text)) != 0) return false;
  scanner->at += strlen(text);
  return true;
}

/* The length of the longest of the spellings that the text starts with as a whole word. */
static size_t MatchSpelling(const char *spellings, const char *text, bool isName)
{
  size_t longest = 0;
  while (*spellings) {
    const size_t length = strcspn(spellings, " ");
    if ((isName ? strncasecmp : strncmp)(spellings, text, length) == 0) {
      const size_t end = length + (isName && tolower((unsigned char)text[length]) == 's');
      const bool whole = !isalpha((unsigned char)text[end]) && text[end] != '_' && text[end] != '(';
      if (whole && end > longest) longest = end;
    }
    spellings += length + (spellings[length] != 0);
  }
  return longest;
}

/* The length of the defined unit with that prefix at the start of the text, or 0. */
static size_t MatchDefinition(const Definition *definition, size_t prefix, const char *text)
{
  const size_t symbol = strlen(prefixes[prefix].symbol), name = strlen(prefixes[prefix].name);
  size_t length = 0;
  if (prefix > 0 && !definition->takesPrefix) return 0;
  if (strncmp(text, prefixes[prefix].symbol, symbol) == 0)
    length = MatchSpelling(definition->symbols, text + symbol, false);
  if (length) return symbol + length;
  if (strncasecmp(text, prefixes[prefix].name, name) == 0) length = MatchSpelling(definition->names, text + name, true);
  return length ? name + length : 0;
}

/* The length of the "deg " of "deg C" or the "degrees " of "degrees Celsius", which is then no angle; else 0. */
static size_t DegreeWord(const char *text)
{
  size_t length = MatchSpelling("° deg degree", text, true);
  if (!length || text[length++] != ' ') return 0;
  const char *scale = text + length;
  return MatchSpelling("C F K", scale, false) || MatchSpelling("celsius fahrenheit kelvin", scale, true) ? length : 0;
}

static bool ScanWord(Scanner *scanner, Unit *unit)
{
  size_t longest = 0;
  scanner->at += DegreeWord(scanner->at);
  for (size_t p = 0; p < sizeof prefixes / sizeof *prefixes; p++)
    for (size_t d = 0; d < sizeof definitions / sizeof *definitions; d++) {
      const size_t length = MatchDefinition(&definitions[d], p, scanner->at);
      if (length <= longest) continue;
      longest = length;
      *unit = (Unit){prefixes[p].factor * definitions[d].factor, definitions[d].offset};
      memcpy(unit->dimension.power, definitions[d].power, sizeof unit->dimension.power);
    }
  scanner->at += longest;
  scanner->words += longest > 0;
  return longest > 0;
}

/* What follows ^: 2, -1, 0.45, (-1), or a word. */
static bool ScanExponent(Scanner *scanner, double *power)
{
  const bool bracket = Take(scanner, "(");
  const char *start = scanner->at;
  if (isalpha((unsigned char)*start) && scanner->exponent != 0) {
    while (isalpha((unsigned char)*scanner->at)) scanner->at++;
    *power = scanner->exponent;
  } else {
    char *end;
    *power = strtod(start, &end);
    if (end == start || end > start + strspn(start, "+-.0123456789")) return false;
    scanner->at = end - (end[-1] == '.'); /* the point of m^2.K multiplies */
  }
  return !bracket || Take(scanner, ")");
}

/* m^2, m**2, m2, s-1, s⁻¹; otherwise 1. */
static double ScanPower(Scanner *scanner)
{
  const char *start = scanner->at;
  double power;
  if ((Take(scanner, "^") || Take(scanner, "**")) && ScanExponent(scanner, &power)) return power;
  scanner->at = start;
  const int sign = Take(scanner, "⁻") || (!scanner->inFormula && Take(scanner, "-")) ? -1 : 1;
  if (Take(scanner, "1") || Take(scanner, "¹")) return sign;
  if (Take(scanner, "2") || Take(scanner, "²")) return 2 * sign;
  if (Take(scanner, "3") || Take(scanner, "³")) return 3 * sign;
  scanner->at = start;
  return 1;
}

/* Skips what stands between two factors, and tells whether that is a slash. */
static bool ScanJoint(Scanner *scanner)
{
  const char *start = scanner->at;
  scanner->at += strspn(scanner->at, " ");
  if (scanner->inFormula && scanner->at > start) return false;
  const bool slash = Take(scanner, "/");
  if (!slash && *scanner->at && strchr(scanner->inFormula ? "*." : "*.-", *scanner->at)) scanner->at++;
  else if (!slash && !Take(scanner, "·")) Take(scanner, "⋅");
  if (!scanner->inFormula) scanner->at += strspn(scanner->at, " ");
  return slash;
}

static bool ScanProduct(Scanner *scanner, Unit *unit);

static bool ScanFactor(Scanner *scanner, Unit *unit)
{
  if (scanner->brackets == MAX_BRACKETS || !Take(scanner, "(")) return ScanWord(scanner, unit);
  scanner->brackets++;
  const bool found = ScanProduct(scanner, unit) && Take(scanner, ")");
  scanner->brackets--;
  return found;
}

/* Takes as many factors as there are, and stops after the last. */
static bool ScanProduct(Scanner *scanner, Unit *unit)
{
  const char *start = scanner->at;
  Scanner accepted = *scanner;
  Unit factor;
  bool below = Take(scanner, "1/") || (!scanner->inFormula && Take(scanner, "/"));
  *unit = (Unit){1};
  while (ScanFactor(scanner, &factor)) {
    const double power = (below ? -1 : 1) * ScanPower(scanner);
    unit->factor *= pow(factor.factor, power);
    unit->offset = scanner->words == 1 && power == 1 ? factor.offset : 0;
    unit->dimension = DimensionTimes(unit->dimension, factor.dimension, power);
    accepted = *scanner;
    below = ScanJoint(scanner) || below;
  }
  *scanner = accepted;
  return scanner->at > start;
}

bool UnitRead(const char *text, double exponent, Unit *unit)
{
  Scanner scanner = {text + strspn(text, " "), exponent};
  ScanProduct(&scanner, unit);
  return !scanner.at[strspn(scanner.at, " ")];
}

size_t UnitScan(const char *text, Unit *unit)
{
  Scanner scanner = {text, .inFormula = true};
  ScanProduct(&scanner, unit);
  return (size_t)(scanner.at - text);
}

static double Round(double value)
{
  char text[32];
  snprintf(text, sizeof text, "%.*g", DBL_DIG, value);
  return strtod(text, NULL);
}

double UnitConvert(double number, Unit from, Unit to)
{
  if (from.factor == to.factor && from.offset == to.offset) return number;
  return Round((number * from.factor + from.offset - to.offset) / to.factor);
}

bool UnitConversion(const char *from, const char *to, double *factor, double *offset)
{
  Unit given, wanted;
  if (!UnitRead(from, 0, &given) || !UnitRead(to, 0, &wanted)) return false;
  *factor = Round(given.factor / wanted.factor);
  *offset = UnitConvert(0, given, wanted);
  return DimensionsEqual(given.dimension, wanted.dimension);
}

/* Appends the base units whose powers have this sign, and counts them. */
static int SpellBases(Dimension dimension, int sign, char text[DIMENSION_TEXT_SIZE])
{
  static const char *const symbols[BASE_COUNT] = {"kg", "m", "s", "K", "mol", "rad"};
  int count = 0;
  for (int base = 0; base < BASE_COUNT; base++) {
    const double power = sign * dimension.power[base];
    const size_t used = strlen(text);
    if (!isgreater(power, 0)) continue;
    snprintf(text + used, DIMENSION_TEXT_SIZE - used, power == 1 ? "%s%s" : "%s%s^%.6g", count ? " " : "",
             symbols[base], power);
    count++;
  }
  return count;
}

const char *DimensionSpell(Dimension dimension, char text[DIMENSION_TEXT_SIZE])
{
  static const char *const derived[] = {"Pa", "Pa s", "N", "N/m", "J", "W", "J/(kg K)", "W/(m K)"};
  char above[DIMENSION_TEXT_SIZE] = "", below[DIMENSION_TEXT_SIZE] = "";
  Unit unit;
  for (size_t k = 0; k < sizeof derived / sizeof *derived; k++)
    if (UnitRead(derived[k], 0, &unit) && DimensionsEqual(unit.dimension, dimension)) return derived[k];

  const int over = SpellBases(dimension, 1, above), under = SpellBases(dimension, -1, below);
  if (over + under == 0) return "a pure number";
  snprintf(text, DIMENSION_TEXT_SIZE, under > 1 ? "%s/(%s)" : under ? "%s/%s" : "%s%s", over ? above : "1", below);
  return text;
}
