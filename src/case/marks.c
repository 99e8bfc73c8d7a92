#include "case/marks.h"

#include <ctype.h>
#include <muParserDLL.h>

enum { MOST_PAIRED = 32 };              /* numbers, with their signs */
static const double offsetShare = 1e-9; /* of the whole length */
static const double sameShare = 1e-13;  /* of it: marks so close differ by rounding */

static PetscErrorCode Tidy(Marks *marks)
{
  const double same = sameShare * (marks->to - marks->from);
  double last = marks->from;
  size_t kept = 0;
  for (size_t k = 1; k < marks->count; k++) {
    if (marks->x[k] >= marks->x[k - 1]) continue;
    PetscCall(PetscSortReal((PetscInt)marks->count, marks->x));
    break;
  }
  for (size_t k = 0; k < marks->count; k++) {
    if (marks->x[k] <= last + same || marks->x[k] >= marks->to - same) continue;
    last = marks->x[k];
    marks->x[kept++] = last;
  }
  marks->count = kept;
  return PETSC_SUCCESS;
}

static void AddBothSigns(double value, Marks *marks)
{
  if (!isfinite(value)) return;
  marks->x[marks->count++] = value;
  marks->x[marks->count++] = -value;
}

/* A comparison may have numbers on both sides. */
static void AddSums(Marks *marks)
{
  const size_t count = marks->count;
  for (size_t i = 0; i < count; i++)
    for (size_t j = 0; j < i - i % 2; j++) marks->x[marks->count++] = marks->x[i] + marks->x[j];
}

/* The end of the longest expression of numbers, operators and brackets that starts here; `text` if there is none. */
static char *EndOfArithmetic(char *text)
{
  char *end = text;
  int depth = 0;
  for (char *c = text; *c && depth >= 0;) {
    const bool endsOperand = isdigit((unsigned char)*c) || *c == ')';
    depth += (*c == '(') - (*c == ')');
    if (isdigit((unsigned char)*c)) (void)strtod(c, &c);
    else if (strchr("+-*/^()", *c)) c++;
    else break;
    if (endsOperand && depth == 0) end = c;
  }
  return end;
}

static double Calculate(char *text, char *end)
{
  const char next = *end;
  muParserHandle_t parser = mupCreate(muBASETYPE_FLOAT);
  *end = 0;
  mupSetExpr(parser, text);
  *end = next;
  const double value = mupEval(parser);
  const bool failed = mupError(parser);
  mupRelease(parser);
  return failed ? NAN : value;
}

PetscErrorCode MarksOfFormula(const Formula *formula, Marks *marks)
{
  char *text;
  if (!FormulaText(formula)) return PETSC_SUCCESS;
  PetscCall(PetscMalloc1(4 * strlen(FormulaText(formula)) + (size_t)MOST_PAIRED * MOST_PAIRED / 2, &marks->x));
  PetscCall(PetscStrallocpy(FormulaText(formula), &text));
  const char *calculated = text;
  for (char *c = text, *next; *c; c = next) {
    next = c + 1;
    if (isdigit((unsigned char)*c)) AddBothSigns(strtod(c, &next), marks);
    if (c < calculated || !(isdigit((unsigned char)*c) || strchr("(-", *c))) continue;
    char *end = EndOfArithmetic(c);
    const char *operators = strpbrk(c + 1 + strspn(c + 1, "(-"), "+-*/^");
    if (operators && operators < end) AddBothSigns(Calculate(c, end), marks);
    calculated = end;
  }
  if (strpbrk(text, "<>") && marks->count <= MOST_PAIRED) AddSums(marks);
  PetscCall(PetscFree(text));
  return Tidy(marks);
}

PetscErrorCode MarksOfRows(size_t rows, const double x[], double origin, Marks *marks)
{
  PetscCall(PetscMalloc1(rows, &marks->x));
  for (size_t row = 0; row < rows; row++) marks->x[marks->count++] = x[row] - origin;
  return Tidy(marks);
}

PetscErrorCode MarksDestroy(Marks *marks)
{
  marks->count = 0;
  return PetscFree(marks->x);
}

double MarksOffset(const Marks *marks, size_t mark)
{
  const double before = mark > 0 ? marks->x[mark - 1] : marks->from;
  const double after = mark + 1 < marks->count ? marks->x[mark + 1] : marks->to;
  return fmin(offsetShare * (marks->to - marks->from), fmin(marks->x[mark] - before, after - marks->x[mark]) / 4);
}

size_t MarksSampleCount(const Marks *marks)
{
  return marks->count ? 3 * marks->count - 1 : 0;
}

double MarksSample(const Marks *marks, size_t sample)
{
  const size_t mark = sample / 3;
  if (sample % 3 == 2) return (marks->x[mark] + marks->x[mark + 1]) / 2;
  return marks->x[mark] + (sample % 3 ? 1 : -1) * MarksOffset(marks, mark);
}
