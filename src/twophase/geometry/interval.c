#include "twophase/geometry/interval.h"

#include <ctype.h>

enum { MAX_DEPTH = 64 };

typedef struct {
  double low, high;
} Interval;

/* Also for what may be no number. */
static const Interval anything = {-INFINITY, INFINITY};

typedef Interval Function(const Interval arguments[]);

typedef struct Operation {
  Function *function;  /* NULL for a number or a coordinate */
  int arguments, axis; /* axis -1: a number */
  double number;
} Operation;

/* ---- Arithmetic ---- */

static Interval Hull(double a, double b)
{
  return isnan(a) || isnan(b) ? anything : a < b ? (Interval){a, b} : (Interval){b, a};
}

static Interval Union(Interval a, Interval b)
{
  return (Interval){PetscMin(a.low, b.low), PetscMax(a.high, b.high)};
}

static Interval Unknown(const Interval x[])
{
  (void)x;
  return anything;
}

static Interval Add(const Interval x[])
{
  return Hull(x[0].low + x[1].low, x[0].high + x[1].high);
}

static Interval Subtract(const Interval x[])
{
  return Hull(x[0].low - x[1].high, x[0].high - x[1].low);
}

static Interval Negate(const Interval x[])
{
  return (Interval){-x->high, -x->low};
}

static Interval Multiply(const Interval x[])
{
  return Union(Hull(x[0].low * x[1].low, x[0].low * x[1].high), Hull(x[0].high * x[1].low, x[0].high * x[1].high));
}

static Interval Divide(const Interval x[])
{
  if (x[1].low <= 0 && x[1].high >= 0) return anything;
  return Union(Hull(x[0].low / x[1].low, x[0].low / x[1].high), Hull(x[0].high / x[1].low, x[0].high / x[1].high));
}

static Interval Absolute(const Interval x[])
{
  return x->low >= 0 ? *x : x->high <= 0 ? Negate(x) : (Interval){0, PetscMax(-x->low, x->high)};
}

static Interval Power(const Interval x[])
{
  const double n = x[1].low;
  const Interval base = fmod(n, 2) == 0 ? Absolute(x) : x[0];
  if (x[1].high != n || (n < 0 && base.low <= 0)) return anything;
  return n == 2 ? (Interval){base.low * base.low, base.high * base.high} : Hull(pow(base.low, n), pow(base.high, n));
}

static Interval Root(const Interval x[])
{
  return Hull(sqrt(x->low), sqrt(x->high));
}

static Interval Exponential(const Interval x[])
{
  return Hull(exp(x->low), exp(x->high));
}

static Interval Hypotenuse(const Interval x[])
{
  const Interval a = Absolute(x);
  const Interval b = Absolute(x + 1);
  return Hull(hypot(a.low, b.low), hypot(a.high, b.high));
}

static Interval Least(const Interval x[])
{
  return (Interval){PetscMin(x[0].low, x[1].low), PetscMin(x[0].high, x[1].high)};
}

static Interval Most(const Interval x[])
{
  return (Interval){PetscMax(x[0].low, x[1].low), PetscMax(x[0].high, x[1].high)};
}

/* Its slope is at most 1. */
static Interval Sine(const Interval x[])
{
  const double reach = 0.5 * (x->high - x->low);
  const double middle = sin(x->low + reach);
  return reach < 2 ? (Interval){fmax(middle - reach, -1), fmin(middle + reach, 1)} : (Interval){-1, 1};
}

static Interval Cosine(const Interval x[])
{
  return Sine(&(Interval){x->low + M_PI_2, x->high + M_PI_2});
}

static Interval Tangent(const Interval x[])
{
  return x->low == x->high ? Hull(tan(x->low), tan(x->low)) : anything;
}

/* ---- Logic: [0, 0] is false, [1, 1] true and [0, 1] either ---- */

/* For < and <= alike. muparser rearranges sums, so a tie up to round-off stays open. */
static Interval Below(const Interval x[])
{
  const double roundOff = 1e-13;
  const bool surely = x[0].high + roundOff * fabs(x[0].high) < x[1].low;
  const bool surelyNot = x[1].high + roundOff * fabs(x[1].high) < x[0].low;
  return (Interval){surely, !surelyNot};
}

static Interval Above(const Interval x[])
{
  return Below((const Interval[]){x[1], x[0]});
}

static Interval Equal(const Interval x[])
{
  const bool same = x[0].low == x[1].high && x[0].high == x[1].low;
  return (Interval){same, Below(x).low == 0 && Above(x).low == 0};
}

static Interval Unequal(const Interval x[])
{
  const Interval equal = Equal(x);
  return (Interval){1 - equal.high, 1 - equal.low};
}

static Interval Truth(Interval x)
{
  return (Interval){x.low > 0 || x.high < 0, x.low != 0 || x.high != 0};
}

static Interval Both(const Interval x[])
{
  return Least((const Interval[]){Truth(x[0]), Truth(x[1])});
}

static Interval Either(const Interval x[])
{
  return Most((const Interval[]){Truth(x[0]), Truth(x[1])});
}

static Interval Choose(const Interval x[])
{
  const Interval test = Truth(x[0]);
  return test.low == 1 ? x[1] : test.high == 0 ? x[2] : Union(x[1], x[2]);
}

/* ---- Reading muparser's grammar, from a text that it has accepted ---- */

enum { RANK_OR = 1, RANK_AND, RANK_COMPARISON, RANK_SUM, RANK_PRODUCT, RANK_POWER };

static const struct {
  const char *sign;
  int rank;
  Function *function;
} operators[] = {{"||", RANK_OR, Either},        {"&&", RANK_AND, Both},         {"<=", RANK_COMPARISON, Below},
                 {">=", RANK_COMPARISON, Above}, {"==", RANK_COMPARISON, Equal}, {"!=", RANK_COMPARISON, Unequal},
                 {"<", RANK_COMPARISON, Below},  {">", RANK_COMPARISON, Above},  {"+", RANK_SUM, Add},
                 {"-", RANK_SUM, Subtract},      {"*", RANK_PRODUCT, Multiply},  {"/", RANK_PRODUCT, Divide},
                 {"^", RANK_POWER, Power}};

static const struct {
  const char *name;
  Function *function;
} functions[] = {{"sqrt(", Root},   {"abs(", Absolute}, {"exp(", Exponential},  {"sin(", Sine},  {"cos(", Cosine},
                 {"tan(", Tangent}, {"pow(", Power},    {"hypot(", Hypotenuse}, {"min(", Least}, {"max(", Most}};

typedef struct {
  const char *next;
  Condition *condition;
  int depth; /* of the stack of values */
  bool failed;
} Reader;

static void Emit(Reader *reader, Operation operation)
{
  if (reader->failed) return;
  reader->condition->operations[reader->condition->count++] = operation;
  reader->depth += 1 - operation.arguments;
  reader->failed = reader->depth >= MAX_DEPTH;
}

static bool Take(Reader *reader, const char *text)
{
  if (reader->failed || strncmp(reader->next, text, strlen(text)) != 0) return false;
  reader->next += strlen(text);
  return true;
}

static void ReadChoice(Reader *reader);
static void ReadRank(Reader *reader, int rank);

/* A function of more than one argument is applied to them in turn, as min and max allow. */
static void ReadCall(Reader *reader)
{
  Function *function = NULL;
  int arguments = 0;
  for (size_t k = 0; k < sizeof functions / sizeof *functions && !function; k++)
    if (Take(reader, functions[k].name)) function = functions[k].function;
  if (!function) {
    while (isalnum((unsigned char)*reader->next) || *reader->next == '_') reader->next++;
    function = Unknown;
    reader->failed |= !Take(reader, "(");
  }
  do {
    ReadChoice(reader);
    if (++arguments > 1) Emit(reader, (Operation){function, 2});
  } while (Take(reader, ","));
  if (arguments == 1 && function != Least && function != Most) Emit(reader, (Operation){function, 1});
  reader->failed |= !Take(reader, ")");
}

static void ReadOperand(Reader *reader)
{
  const char first = *reader->next;
  if (reader->failed) return;
  if (Take(reader, "-") || Take(reader, "+")) {
    ReadRank(reader, RANK_POWER);
    if (first == '-') Emit(reader, (Operation){Negate, 1});
  } else if (Take(reader, "(")) {
    ReadChoice(reader);
    reader->failed |= !Take(reader, ")");
  } else if (isdigit((unsigned char)first) || first == '.') {
    char *end;
    Emit(reader, (Operation){.axis = -1, .number = strtod(reader->next, &end)});
    reader->next = end;
  } else if (first >= 'x' && first <= 'z' && !isalnum((unsigned char)reader->next[1])) {
    Emit(reader, (Operation){.axis = *reader->next++ - 'x'});
  } else ReadCall(reader);
}

/* Operands joined by operators of at least this rank. */
static void ReadRank(Reader *reader, int rank)
{
  const size_t count = sizeof operators / sizeof *operators;
  ReadOperand(reader);
  for (;;) {
    size_t k = 0;
    while (k < count && !(operators[k].rank >= rank && Take(reader, operators[k].sign))) k++;
    if (k == count) return;
    ReadRank(reader, PetscMin(operators[k].rank + 1, RANK_POWER));
    Emit(reader, (Operation){operators[k].function, 2});
  }
}

static void ReadChoice(Reader *reader)
{
  ReadRank(reader, RANK_OR);
  if (!Take(reader, "?")) return;
  ReadChoice(reader);
  reader->failed |= !Take(reader, ":");
  ReadChoice(reader);
  Emit(reader, (Operation){Choose, 3});
}

PetscErrorCode ConditionCreate(Formula *formula, Condition *condition)
{
  const char *text = FormulaText(formula);
  Reader reader = {text, condition};
  condition->count = 0;
  PetscCall(PetscMalloc1(text ? strlen(text) + 1 : 1, &condition->operations));
  if (!text) {
    Emit(&reader, (Operation){.axis = -1, .number = formula ? FormulaEvaluate(formula, NULL, 0) : 1});
    return PETSC_SUCCESS;
  }
  ReadChoice(&reader);
  if (reader.failed || *reader.next) *condition = (Condition){0, condition->operations};
  return PETSC_SUCCESS;
}

PetscErrorCode ConditionDestroy(Condition *condition)
{
  return PetscFree(condition->operations);
}

Verdict ConditionOver(const Condition *condition, const Box *box)
{
  Interval stack[MAX_DEPTH];
  Interval *top = stack;
  stack[0] = anything;
  for (const Operation *step = condition->operations; step < condition->operations + condition->count; step++) {
    top -= step->arguments;
    if (step->function) *top = step->function(top);
    else
      *top = step->axis < 0 ? (Interval){step->number, step->number}
                            : (Interval){box->low[step->axis], box->high[step->axis]};
    top++;
  }
  if (stack->low != stack->high) return SOMEWHERE;
  return stack->low == 0 ? NOWHERE : stack->low == 1 ? EVERYWHERE : SOMEWHERE;
}
