/* Recursive descent, from the loosest binding to the tightest:
 *     a ? b : c     or     and     not     < <= > >= == !=     + -     * /     signs and !     ^
 * Each rule copies what it reads to the translation, and works out its measure. */
#include "case/syntax.h"

#include "base/text.h"
#include "case/quantity.h"
#include <ctype.h>

/* No token grows more than this in translation: a constant of one letter may become a long number in brackets. */
enum { GROWTH = NUMBER_SIZE };

typedef struct {
  const FormulaScope *scope;
  const char *text, *at;
  Translation *translation;
  size_t length; /* of the translation so far */
} Parser;

typedef struct {
  size_t start; /* in the translation */
  Measure measure;
  double number; /* its value in SI if it is one number or a constant, else NaN */
  bool isCondition;
} Term;

typedef PetscErrorCode Rule(Parser *parser, Term *term);

#define SyntaxCheck(parser, condition, format, ...) \
  InputCheck(condition, "%s: '%.200s' " format, (parser)->scope->where, (parser)->text, __VA_ARGS__)

/* How a function's dimension follows from its arguments. */
typedef enum { OF_PURE, OF_ALIKE, OF_RATIO, OF_SQUARE_ROOT, OF_CUBE_ROOT, OF_POWER } FunctionKind;

static const struct {
  const char *names;
  int arguments; /* 0 for any number */
  FunctionKind kind;
} functions[] = {{"exp|log|ln|log10|log2|floor|ceil|rint|erf|erfc", 1, OF_PURE},
                 {"sin|cos|tan|asin|acos|atan|sinh|cosh|tanh|asinh|acosh|atanh", 1, OF_PURE},
                 {"abs", 1, OF_ALIKE},
                 {"hypot|mod", 2, OF_ALIKE},
                 {"min|max|sum|avg", 0, OF_ALIKE},
                 {"sign", 1, OF_RATIO},
                 {"atan2", 2, OF_RATIO},
                 {"sqrt", 1, OF_SQUARE_ROOT},
                 {"cbrt", 1, OF_CUBE_ROOT},
                 {"pow", 2, OF_POWER}};

static void Insert(Parser *parser, size_t place, const char *text, size_t length)
{
  char *out = parser->translation->text;
  memmove(out + place + length, out + place, parser->length - place + 1);
  memcpy(out + place, text, length);
  parser->length += length;
}

static void Emit(Parser *parser, const char *text)
{
  Insert(parser, parser->length, text, strlen(text));
}

static void EmitNumber(Parser *parser, double value)
{
  char number[NUMBER_SIZE];
  if (signbit(value)) Emit(parser, "(");
  Emit(parser, TextNumber(value, number));
  if (signbit(value)) Emit(parser, ")");
}

/* Puts text on both sides of the latest term. */
static void Wrap(Parser *parser, const Term *term, const char *before, const char *after)
{
  Insert(parser, term->start, before, strlen(before));
  Emit(parser, after);
}

static const char *Peek(Parser *parser)
{
  while (isspace((unsigned char)*parser->at)) parser->at++;
  return parser->at;
}

/* Takes the first of "a b c" that comes next. Words are taken whole, in any letter case. */
static bool Accept(Parser *parser, const char *spellings)
{
  const char *next = Peek(parser);
  while (*spellings) {
    const size_t length = strcspn(spellings, " ");
    if (strncasecmp(next, spellings, length) == 0 && (!NameLength(spellings) || NameLength(next) == length)) {
      parser->at += length;
      return true;
    }
    spellings += length + (spellings[length] != 0);
  }
  return false;
}

/* The word or number before the parser's place. */
static int LastToken(const Parser *parser, const char **start)
{
  const char *end = parser->at;
  while (end > parser->text && isspace((unsigned char)end[-1])) end--;
  for (*start = end; *start > parser->text && (isalnum((unsigned char)(*start)[-1]) || strchr("._", (*start)[-1]));)
    --*start;
  if (*start == end && end > parser->text) --*start;
  return (int)(end - *start);
}

static bool IsVariable(const Parser *parser, const char *name, size_t length)
{
  return length == 1 && (strchr(parser->scope->variables, *name) || (strchr("xyzt", *name)));
}

/* A value is complete, and a word, number or bracket follows it. */
static PetscErrorCode RefuseNeighbour(Parser *parser)
{
  const char *next = parser->at, *last;
  const int lastLength = LastToken(parser, &last), name = (int)NameLength(next);
  const bool afterNumber = NumberLength(last) > 0;
  const bool known =
      *next == '(' || next[name] == '(' || IsVariable(parser, next, name) || ScopeFind(parser->scope, next, name);
  Unit unit;
  SyntaxCheck(parser, strncasecmp(next + name, "(g)", 3) != 0 && !Accept(parser, "barg psig kPag MPag"),
              "is a gauge pressure; add the ambient one, as in %s", "5 bar + 1 atm");
  SyntaxCheck(parser, !(afterNumber && name == 1 && *next == 'x' && NumberLength(next + 1 + strspn(next + 1, " "))),
              "has an x for times; write a product with a star, as in %s", "5*10^5");
  SyntaxCheck(parser, !known, "lacks an operator; write a product with a star, as in %.*s*%.*s", lastLength, last,
              PetscMax(name, 1), next);
  SyntaxCheck(parser, afterNumber || !UnitScan(next, &unit),
              "has a unit after %.*s; a unit follows a number, as in a*(1 mm)", lastLength, last);
  SyntaxCheck(parser, !NumberLength(next), "has two values side by side; join a list with commas, and write %s",
              "numbers without blanks");
  SyntaxCheck(parser, false,
              "is not a number or formula: %.*s is no unit that Runnel knows (letter case counts, as in MPa)", name,
              next);
}

static int CharacterLength(const char *text)
{
  enum { TOP_BITS = 0xC0, CONTINUATION = 0x80 }; /* of a byte of UTF-8 */
  int length = 1;
  while (((unsigned char)text[length] & TOP_BITS) == CONTINUATION) length++;
  return length;
}

/* Says why the formula cannot go on as it does. */
static PetscErrorCode RefuseNext(Parser *parser, const char *wanted)
{
  const char *next = Peek(parser);
  SyntaxCheck(parser, *next != '=', "has a lone =; compare with %s", "==, <= or >=");
  SyntaxCheck(parser, *next != '&' && *next != '|', "has a stray %c; join two conditions with `and` or `or`", *next);
  SyntaxCheck(parser, *next, "is not a number or formula: it ends where %s should follow", wanted);
  SyntaxCheck(parser, *next != ':' || !isdigit((unsigned char)next[1]) || strchr(parser->text, '?'),
              "is not a number or formula: write a duration with a unit, as in %s", "90 min");
  SyntaxCheck(parser, (unsigned char)*next <= SCHAR_MAX, "is not a number or formula: formulas have no character %.*s",
              CharacterLength(next), next);
  SyntaxCheck(parser, false, "is not a number or formula: %s should stand before '%.20s'", wanted, next);
}

/* Requires what ends a value: a bracket, a colon, or with "" the end of the text. */
static PetscErrorCode Expect(Parser *parser, const char *ending)
{
  const char *next = Peek(parser);
  if (*next == *ending) {
    parser->at += strlen(ending);
    Emit(parser, ending);
    return PETSC_SUCCESS;
  }
  SyntaxCheck(parser, *next != ',', "is more than one value; write decimals with %s", "a point");
  if (NameLength(next) || NumberLength(next) || *next == '(') return RefuseNeighbour(parser);
  return RefuseNext(parser, *ending == ')' ? "a closing bracket" : *ending ? "a colon" : "an operator");
}

static PetscErrorCode CheckAlike(const Parser *parser, Measure a, Measure b)
{
  char first[DIMENSION_TEXT_SIZE], second[DIMENSION_TEXT_SIZE];
  SyntaxCheck(parser, !MeasuresClash(a, b), "mixes dimensions: it adds or compares %s and %s",
              DimensionSpell(a.dimension, first), DimensionSpell(b.dimension, second));
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckPure(const Parser *parser, Measure measure)
{
  char spelt[DIMENSION_TEXT_SIZE];
  SyntaxCheck(parser, !MeasuresClash(measure, (Measure){MEASURE_CERTAIN}),
              "has %s where a power or a function needs a pure number", DimensionSpell(measure.dimension, spelt));
  return PETSC_SUCCESS;
}

static Rule Choice, Signed;

static void MarkAbsolute(Term *term)
{
  Measure *measure = &term->measure;
  const bool temperature = DimensionsEqual(measure->dimension, (Dimension){.power[BASE_TEMPERATURE] = 1});
  measure->absolute = measure->degrees == DEGREES_READING ||
                      (measure->degrees == DEGREES_NONE && temperature && term->number >= MEASURE_COLDEST);
}

/* A number, with its unit if it has one. The sign of -20 degC belongs to the number, so this takes it over. */
static PetscErrorCode Number(Parser *parser, bool *negative, Term *term)
{
  const char *start = parser->at, *end = start + NumberLength(start), *spelt = end + strspn(end, " "), *last;
  const double number = strtod(start, NULL);
  Unit unit;
  const bool fortran =
      tolower((unsigned char)end[0]) == 'd' && isdigit((unsigned char)end[1 + (end[1] == '-' || end[1] == '+')]);
  SyntaxCheck(parser, !fortran, "is not a number or formula: write the exponent with e, as in %.*se%.*s",
              (int)(end - start), start, (int)strspn(end + 2, "0123456789") + 1, end + 1);
  SyntaxCheck(parser, isfinite(number), "holds a number beyond %g", PETSC_MAX_REAL);
  const size_t unitLength = UnitScan(spelt, &unit);
  if (!unitLength) {
    Insert(parser, parser->length, start, (size_t)(end - start));
    parser->at = end;
    term->number = number;
    return PETSC_SUCCESS;
  }

  const Constant *rival = ScopeFindInUnit(parser->scope, spelt, unitLength);
  SyntaxCheck(parser, !rival,
              "is unclear, since %s is a constant and a unit; write the constant after ' * ', or rename it",
              rival->name);
  const bool fraction =
      LastToken(parser, &last) && *last == '/' && last > parser->text && isdigit((unsigned char)last[-1]);
  SyntaxCheck(parser,
              !fraction || LastToken(&(Parser){.text = parser->text, .at = last}, &last) > (int)NumberLength(last),
              "is unclear about what the unit belongs to; write a decimal, or brackets as in %s", "1/(2 mm)");
  const bool signedReading = *negative && unit.offset != 0;
  const double value = UnitConvert(signedReading ? -number : number, unit, (Unit){1});
  SyntaxCheck(parser, isfinite(value), "holds a number beyond %g", PETSC_MAX_REAL);
  *negative = *negative && !signedReading;
  EmitNumber(parser, value);
  parser->at = spelt + unitLength;
  term->measure = MeasureOfUnit(unit);
  term->number = value;
  MarkAbsolute(term);
  return PETSC_SUCCESS;
}

static PetscErrorCode Arguments(Parser *parser, FunctionKind kind, int *count, Term *term)
{
  Term argument;
  PetscCall(Choice(parser, &argument));
  Measure measure = argument.measure;
  for (*count = 1; Accept(parser, ","); ++*count) {
    Emit(parser, ",");
    PetscCall(Choice(parser, &argument));
    if (kind == OF_POWER) continue;
    PetscCall(CheckAlike(parser, measure, argument.measure));
    measure = MeasureEither(measure, argument.measure);
  }
  if (kind == OF_PURE || kind == OF_POWER) PetscCall(CheckPure(parser, argument.measure));
  switch (kind) {
  case OF_ALIKE: term->measure = measure; break;
  case OF_SQUARE_ROOT: term->measure = MeasurePower(measure, 1.0 / 2); break;
  case OF_CUBE_ROOT: term->measure = MeasurePower(measure, 1.0 / 3); break;
  case OF_POWER: term->measure = MeasurePower(measure, argument.number); break;
  default: term->measure = MeasurePure(measure, measure);
  }
  return Expect(parser, ")");
}

/* The opening bracket has been taken. */
static PetscErrorCode Call(Parser *parser, const char *name, Term *term)
{
  const size_t known = sizeof functions / sizeof *functions;
  size_t k = 0;
  int count = 0;
  while (k < known && KeyWordIndex(functions[k].names, name) < 0) k++;
  SyntaxCheck(parser, k < known, "is not a number or formula: there is no function %s; write a product with a star",
              name);
  for (const char *c = name; *c; c++) Emit(parser, (char[]){(char)tolower((unsigned char)*c), 0});
  Emit(parser, "(");
  PetscCall(Arguments(parser, functions[k].kind, &count, term));
  SyntaxCheck(parser, !functions[k].arguments || count == functions[k].arguments, "gives %s %d values; it takes %d",
              name, count, functions[k].arguments);
  if (KeyWordIndex("asin|acos|atan|atan2", name) >= 0) term->measure.radians = true;
  return PETSC_SUCCESS;
}

static PetscErrorCode Variable(Parser *parser, char name, Term *term)
{
  char *used = parser->translation->used;
  Emit(parser, (char[]){name, 0});
  SyntaxCheck(parser, strchr(parser->scope->variables, name), "cannot depend on %c", name);
  if (!strchr(used, name)) used[strlen(used)] = name;
  term->measure.certainty = MEASURE_CERTAIN;
  term->measure.dimension.power[name == 't' ? BASE_TIME : name == 'T' ? BASE_TEMPERATURE : BASE_LENGTH] = 1;
  term->measure.absolute = name == 'T';
  return PETSC_SUCCESS;
}

static PetscErrorCode Name(Parser *parser, Term *term)
{
  enum { NAME_SIZE = 80 }; /* longer than any constant's */
  const size_t length = NameLength(parser->at);
  char name[NAME_SIZE];
  snprintf(name, sizeof name, "%.*s", (int)length, parser->at);
  parser->at += length;
  if (Accept(parser, "(")) return Call(parser, name, term);

  if (IsVariable(parser, name, length)) return Variable(parser, name[0], term);
  const Constant *constant = ScopeFind(parser->scope, name, strlen(name));
  const bool isUnit = !constant && length > 1 && UnitRead(name, 0, &(Unit){0});
  SyntaxCheck(parser, constant, "is not a number or formula: %s is not among the constants%s%s", name,
              parser->scope->unit.text ? "" : " above it",
              isUnit ? "; a unit follows its number without a star, as in 2 mm" : "");
  if (constant->named) *constant->named = true;
  EmitNumber(parser, constant->value);
  term->measure = constant->measure;
  term->number = constant->value;
  MarkAbsolute(term);
  return PETSC_SUCCESS;
}

static PetscErrorCode Primary(Parser *parser, bool *negative, Term *term)
{
  const size_t start = parser->length;
  *term = (Term){start, .number = NAN};
  if (NumberLength(Peek(parser))) return Number(parser, negative, term);
  if (NameLength(parser->at)) return Name(parser, term);
  if (!Accept(parser, "(")) return RefuseNext(parser, "a value");
  Emit(parser, "(");
  PetscCall(Choice(parser, term));
  term->start = start;
  return Expect(parser, ")");
}

/* Makes the latest term a plain value of that measure. */
static void Become(Term *term, Measure measure, bool isCondition)
{
  *term = (Term){term->start, measure, NAN, isCondition};
}

static PetscErrorCode Power(Parser *parser, bool *negative, Term *term)
{
  Term exponent;
  PetscCall(Primary(parser, negative, term));
  if (!Accept(parser, "^ **")) return PETSC_SUCCESS;
  Emit(parser, "^");
  PetscCall(Signed(parser, &exponent));
  PetscCall(CheckPure(parser, exponent.measure));
  Become(term, MeasurePower(term->measure, exponent.number), false);
  return PETSC_SUCCESS;
}

static PetscErrorCode Negate(Parser *parser, Rule *operand, Term *term)
{
  PetscCall(operand(parser, term));
  Wrap(parser, term, "((", ")==0)");
  Become(term, MeasurePure(term->measure, term->measure), true);
  return PETSC_SUCCESS;
}

static PetscErrorCode Signed(Parser *parser, Term *term)
{
  bool negative = false;
  if (Accept(parser, "!")) return Negate(parser, Signed, term);
  for (const char *sign = Peek(parser); Accept(parser, "+ -"); sign = Peek(parser)) negative ^= *sign == '-';
  PetscCall(Power(parser, &negative, term));
  if (!negative) return PETSC_SUCCESS;
  Wrap(parser, term, "-", "");
  term->number = -term->number;
  return PETSC_SUCCESS;
}

/* Twice or half an angle is still in radians. Any other factor may be, or be a part of, 180/pi. */
static bool KeepsRadians(const Term *angle, const Term *factor)
{
  const double most = 10, size = fabs(factor->number);
  return angle->measure.radians && islessequal(size, most) && isgreaterequal(size, 1 / most);
}

static PetscErrorCode Product(Parser *parser, Term *term)
{
  PetscCall(Signed(parser, term));
  for (const char *sign = Peek(parser); Accept(parser, "* /"); sign = Peek(parser)) {
    Term factor;
    Emit(parser, *sign == '*' ? "*" : "/");
    PetscCall(Signed(parser, &factor));
    const bool radians = KeepsRadians(term, &factor) || KeepsRadians(&factor, term);
    Become(term, MeasureTimes(term->measure, factor.measure, *sign == '*' ? 1 : -1), false);
    term->measure.radians = radians;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Sum(Parser *parser, Term *term)
{
  PetscCall(Product(parser, term));
  for (const char *sign = Peek(parser); Accept(parser, "+ -"); sign = Peek(parser)) {
    Term next;
    Emit(parser, *sign == '+' ? "+" : "-");
    PetscCall(Product(parser, &next));
    PetscCall(CheckAlike(parser, term->measure, next.measure));
    const bool reading = next.measure.degrees == DEGREES_READING;
    SyntaxCheck(parser, !reading || *sign == '-' || term->measure.degrees != DEGREES_READING,
                "adds two temperatures in degrees, each counted from absolute zero; write a difference in %s", "K");
    const bool afterAbsolute = term->measure.absolute || isgreaterequal(term->number, (double)MEASURE_COLDEST);
    if (reading && next.measure.absolute && *sign == '+' && afterAbsolute)
      parser->translation->doubt = "adds a temperature in degrees, which is counted from absolute zero; write a step "
                                   "in K, after the temperature, as in 300 K + 10 K or 20 degC + 200 K";
    Become(term, MeasureEither(term->measure, next.measure), false);
    if (next.measure.absolute && *sign == '-') term->measure.absolute = false;
    if (reading && *sign == '-') term->measure.degrees = DEGREES_DIFFERENCE;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Comparison(Parser *parser, Term *term)
{
  int orderings = 0;
  PetscCall(Sum(parser, term));
  for (const char *sign = Peek(parser); Accept(parser, "<= >= == != < >"); sign = Peek(parser)) {
    Term other;
    orderings += *sign == '<' || *sign == '>';
    SyntaxCheck(parser, orderings < 2, "chains comparisons; write %s", "a < x and x < b");
    Insert(parser, parser->length, sign, (size_t)(parser->at - sign));
    PetscCall(Sum(parser, &other));
    PetscCall(CheckAlike(parser, term->measure, other.measure));
    Become(term, MeasurePure(term->measure, other.measure), true);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Negation(Parser *parser, Term *term)
{
  const bool isConstant = ScopeFind(parser->scope, Peek(parser), NameLength(Peek(parser)));
  return !isConstant && Accept(parser, "not") ? Negate(parser, Negation, term) : Comparison(parser, term);
}

/* Operands that are joined by `and`, or by `or`. Any value but 0 is true. */
static PetscErrorCode Join(Parser *parser, const char *spellings, const char *joint, Rule *operand, Term *term)
{
  PetscCall(operand(parser, term));
  while (Accept(parser, spellings)) {
    Term next;
    if (!term->isCondition) Wrap(parser, term, "(", ")!=0");
    Emit(parser, joint);
    PetscCall(operand(parser, &next));
    if (!next.isCondition) Wrap(parser, &next, "(", ")!=0");
    Become(term, MeasurePure(term->measure, next.measure), true);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Conjunction(Parser *parser, Term *term)
{
  return Join(parser, "&& and", "&&", Negation, term);
}

static PetscErrorCode Choice(Parser *parser, Term *term)
{
  Term yes, no;
  PetscCall(Join(parser, "|| or", "||", Conjunction, term));
  if (!Accept(parser, "?")) return PETSC_SUCCESS;
  Emit(parser, "?");
  PetscCall(Choice(parser, &yes));
  PetscCall(Expect(parser, ":"));
  PetscCall(Choice(parser, &no));
  PetscCall(CheckAlike(parser, yes.measure, no.measure));
  Measure measure = MeasureEither(yes.measure, no.measure);
  measure.hasUnit = measure.hasUnit || term->measure.hasUnit;
  Become(term, measure, false);
  return PETSC_SUCCESS;
}

PetscErrorCode SyntaxTranslate(const char *text, const FormulaScope *scope, Translation *translation)
{
  Parser parser = {scope, text, text, translation};
  Term term;
  *translation = (Translation){0};
  PetscCall(PetscCalloc1(GROWTH * strlen(text) + 1, &translation->text));
  PetscCall(Choice(&parser, &term));
  translation->measure = term.measure;
  return Expect(&parser, "");
}
