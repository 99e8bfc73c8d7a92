#include "twophase/grid/grid.h"

/* How many cells it takes to go this far beyond the fine part. */
static double CellsOver(const Axis *axis, double distance)
{
  return log1p(axis->rate * distance / axis->finest) / axis->rate;
}

void AxisStretch(Axis *axis, double from, double to, double growth)
{
  if (growth == 1 || (from <= axis->lower && to >= axis->upper)) return;
  axis->from = fmax(from, axis->lower);
  axis->to = fmin(to, axis->upper);
  axis->rate = log(growth);
  double most = log((axis->upper - axis->lower) / (double)axis->cells);
  double least = most - 600;
  for (int k = 0; k < 80; k++) {
    const double middle = 0.5 * (least + most);
    axis->finest = exp(middle);
    const double cells = CellsOver(axis, axis->from - axis->lower) + (axis->to - axis->from) / axis->finest +
                         CellsOver(axis, axis->upper - axis->to);
    *(cells > (double)axis->cells ? &least : &most) = middle;
  }
}

static double Stretched(const Axis *axis, PetscInt i)
{
  if (i <= 0 || i >= axis->cells) return i <= 0 ? axis->lower : axis->upper;
  const double n = (double)i - CellsOver(axis, axis->from - axis->lower);
  const double fine = (axis->to - axis->from) / axis->finest;
  if (n < 0) return axis->from - axis->finest * expm1(-axis->rate * n) / axis->rate;
  if (n > fine) return axis->to + axis->finest * expm1(axis->rate * (n - fine)) / axis->rate;
  return axis->from + n * axis->finest;
}

double GridFace(const Grid *grid, int d, PetscInt i)
{
  const Axis *axis = &grid->axis[d];
  if (i == axis->cells) return axis->upper;
  if (axis->rate == 0) return axis->lower + (axis->upper - axis->lower) * (double)i / (double)axis->cells;
  const PetscInt first = i - i % grid->span;
  return Stretched(axis, first) + (double)(i - first) * GridWidth(grid, d, i);
}

double GridCentre(const Grid *grid, int d, PetscInt i)
{
  return 0.5 * (GridFace(grid, d, i) + GridFace(grid, d, i + 1));
}

double GridWidth(const Grid *grid, int d, PetscInt i)
{
  const Axis *axis = &grid->axis[d];
  if (axis->rate == 0) return (axis->upper - axis->lower) / (double)axis->cells;
  const PetscInt first = i - i % grid->span;
  return (Stretched(axis, first + grid->span) - Stretched(axis, first)) / grid->span;
}

PetscInt GridLocate(const Grid *grid, int d, double x)
{
  PetscInt low = 0;
  PetscInt high = grid->axis[d].cells;
  while (high - low > 1) {
    const PetscInt middle = low + (high - low) / 2;
    *(GridFace(grid, d, middle) <= x ? &low : &high) = middle;
  }
  return low;
}

int GridPower(const Grid *grid, int d)
{
  return d == grid->dimension - 1 ? (int)grid->geometry : 0;
}

double GridMeasure(const Grid *grid, int d, PetscInt i)
{
  if (d >= grid->dimension) return 1;
  const double width = GridWidth(grid, d, i);
  const double r = GridCentre(grid, d, i);
  switch (GridPower(grid, d)) {
  case 1: return 2 * M_PI * r * width;
  case 2: return 4 * M_PI * (r * r + width * width / 12) * width;
  default: return width;
  }
}
