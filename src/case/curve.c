/* The curve through the rows of a table: a piecewise cubic that does not overshoot. */
#include "case/table.h"

static double Secant(const Table *table, size_t i)
{
  return (table->y[i + 1] - table->y[i]) / (table->x[i + 1] - table->x[i]);
}

/* The slope of the parabola through three rows, limited: a cubic whose end slopes have the sign of its secant, and at
 * most three times its size, is monotone. */
static double RowSlope(const Table *table, size_t i)
{
  if (table->rows == 2) return Secant(table, 0);
  const double *x = table->x;
  const size_t m = PetscMin(PetscMax(i, 1), table->rows - 2);
  const double bend = (Secant(table, m) - Secant(table, m - 1)) / (x[m + 1] - x[m - 1]);
  const double slope = Secant(table, m - 1) + bend * ((x[i] - x[m - 1]) + (x[i] - x[m]));
  const double left = Secant(table, i > 0 ? i - 1 : 0), right = Secant(table, PetscMin(i, table->rows - 2));
  if (slope * left <= 0 || slope * right <= 0) return 0;
  return copysign(fmin(fabs(slope), 3 * fmin(fabs(left), fabs(right))), slope);
}

PetscErrorCode TableFit(Table *table)
{
  PetscCall(PetscMalloc1(table->rows, &table->slope));
  for (size_t i = 0; i < table->rows; i++) table->slope[i] = RowSlope(table, i);
  return PETSC_SUCCESS;
}

double TableValue(const Table *table, double x, double *slope)
{
  size_t i = 0, j = table->rows - 1;
  if (x < table->x[i] || x > table->x[j]) {
    if (slope) *slope = 0;
    return table->y[x < table->x[i] ? i : j];
  }
  while (j - i > 1) *(x < table->x[(i + j) / 2] ? &j : &i) = (i + j) / 2;
  const double length = table->x[j] - table->x[i], secant = Secant(table, i);
  const size_t near = x - table->x[i] < table->x[j] - x ? i : j; /* expanding about it loses the fewest digits */
  const double step = x - table->x[near], t = fabs(step) / length;
  const double own = table->linear ? 0 : table->slope[near] - secant,
               other = table->linear ? 0 : table->slope[i + j - near] - secant;
  if (slope) *slope = secant + own * (1 - t) * (1 - 3 * t) + other * t * (3 * t - 2);
  return table->y[near] + step * (secant + (1 - t) * (own * (1 - t) - other * t));
}
