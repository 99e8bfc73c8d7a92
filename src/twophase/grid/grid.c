#include "twophase/grid/grid.h"

#include "base/text.h"

enum { LATTICE_POINTS = 24 };

static const char *const geometryNames[] = {"cartesian", "axisymmetric", "spherical"};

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
  axis->growth = growth;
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

double GridFaceMeasure(const Grid *grid, int d, PetscInt i)
{
  const double r = GridFace(grid, d, i);
  return GridPower(grid, d) == 1 ? 2 * M_PI * r : GridPower(grid, d) == 2 ? 4 * M_PI * r * r : 1;
}

double GridFinest(const Grid *grid, int d)
{
  return grid->axis[d].rate > 0 ? grid->axis[d].finest : GridWidth(grid, d, 0);
}

PetscInt GridImage(const Grid *grid, int d, PetscInt i, bool periodic, bool *mirrored)
{
  const int64_t cells = grid->axis[d].cells;
  const int64_t period = periodic ? cells : 2 * cells;
  const int64_t image = (i % period + period) % period;
  *mirrored = image >= cells;
  return (PetscInt)(*mirrored ? period - 1 - image : image);
}

static void Append(char text[GRID_TEXT_SIZE], const char *label, double value)
{
  char number[NUMBER_SIZE];
  snprintf(text + strlen(text), GRID_TEXT_SIZE - strlen(text), "%s%s", label, TextNumber(value, number));
}

const char *GridDescribe(const Grid *grid, char text[GRID_TEXT_SIZE])
{
  snprintf(text, GRID_TEXT_SIZE, "%s", geometryNames[grid->geometry]);
  for (const Axis *axis = grid->axis; axis < grid->axis + grid->dimension; axis++) {
    Append(text, ", ", (double)axis->cells);
    Append(text, " cells from ", axis->lower);
    Append(text, " to ", axis->upper);
    if (axis->rate == 0) continue;
    Append(text, " fine from ", axis->from);
    Append(text, " to ", axis->to);
    Append(text, " with growth ", axis->growth);
  }
  return text;
}

/* Reads a label and its number, if the text goes on with them. */
static bool Take(const char **text, const char *label, double *value)
{
  char *end;
  if (strncmp(*text, label, strlen(label)) != 0) return false;
  *value = strtod(*text + strlen(label), &end);
  *text = end;
  return isfinite(*value);
}

static bool ParseAxis(const char **text, int span, Axis *axis)
{
  double cells, from, to, growth;
  if (!Take(text, ", ", &cells) || !Take(text, " cells from ", &axis->lower) || !Take(text, " to ", &axis->upper))
    return false;
  if (cells < span || cells > 2e9 || fmod(cells, span) != 0 || axis->upper <= axis->lower) return false;
  axis->cells = (PetscInt)cells;
  if (!Take(text, " fine from ", &from)) return true;
  if (!Take(text, " to ", &to) || !Take(text, " with growth ", &growth) || growth < 1 || to <= from) return false;
  AxisStretch(axis, from, to, growth);
  return true;
}

bool GridParse(const char *text, Grid *grid)
{
  const size_t length = strcspn(text, ",");
  int geometry = 0;
  while (geometry < 3 &&
         (strlen(geometryNames[geometry]) != length || strncmp(text, geometryNames[geometry], length) != 0))
    geometry++;
  *grid = (Grid){.span = 3, .geometry = (Geometry)(geometry % 3), .axis = {{1}, {1}, {1}}};
  text += length;
  while (*text && grid->dimension < 3)
    if (!ParseAxis(&text, grid->span, &grid->axis[grid->dimension++])) return false;
  return !*text && geometry < 3 && grid->dimension > 0 &&
         (geometry == GEOMETRY_CARTESIAN || grid->dimension == 3 - geometry);
}

void GridLattice(const Grid *grid, PetscInt points[3])
{
  for (int d = 0; d < 3; d++) points[d] = d < grid->dimension ? LATTICE_POINTS : 1;
}

void GridLatticePoint(const Grid *grid, const PetscInt point[3], double position[3])
{
  for (int d = 0; d < 3; d++)
    position[d] =
        GridCentre(grid, d, (PetscInt)(((double)point[d] + 0.5) / LATTICE_POINTS * (double)grid->axis[d].cells));
}
