#include "report/wall.h"

#include "report/label.h"

static const double cornerCosine = 0.7; /* a turn of over 45 degrees from one row to the next is a corner */

static double Position(const WallTrace *wall, size_t row, int axis)
{
  return (axis == 0 ? wall->x : wall->y)[row * wall->stride];
}

/* The step to the next row, and its length. Rounding noise is no step: a vertex has a row from each of its edges. */
static double Step(const WallTrace *wall, size_t row, double step[2])
{
  for (int d = 0; d < 2; d++) step[d] = Position(wall, row + 1, d) - Position(wall, row, d);
  const double length = hypot(step[0], step[1]);
  return length > 1e-12 * hypot(Position(wall, row, 0), Position(wall, row, 1)) ? length : 0;
}

/* The last row of the smooth piece that starts at `first`. */
static size_t PieceEnd(const WallTrace *wall, size_t first)
{
  double heading[2] = {0, 0};
  size_t last = first;
  for (size_t row = first; row + 1 < wall->count && !isnan(Position(wall, row + 1, 0)); row++) {
    double step[2];
    const double length = Step(wall, row, step);
    if (length == 0) continue;
    if (last > first && step[0] * heading[0] + step[1] * heading[1] < cornerCosine * length) break;
    for (int d = 0; d < 2; d++) heading[d] = step[d] / length;
    last = row + 1;
  }
  return last;
}

/* The axis along which a piece reaches further. A round body, which reaches as far along both, goes with x. */
static int PieceAxis(const WallTrace *wall, size_t first, size_t last)
{
  const double roundness = 1.05;
  double extent[2];
  for (int d = 0; d < 2; d++) {
    double least = INFINITY, most = -INFINITY;
    for (size_t row = first; row <= last; row++) {
      least = fmin(least, Position(wall, row, d));
      most = fmax(most, Position(wall, row, d));
    }
    extent[d] = most - least;
  }
  return extent[1] > roundness * extent[0];
}

/* Fills `points` with the pieces along an axis, each followed by a gap. Returns their number. */
static size_t CollectPieces(const WallTrace *wall, int axis, bool tangential, double points[][2])
{
  size_t count = 0;
  for (size_t first = 0; first < wall->count; first++) {
    if (isnan(Position(wall, first, 0))) continue;
    const size_t last = PieceEnd(wall, first);
    if (last > first && PieceAxis(wall, first, last) == axis) {
      for (size_t row = first; row <= last; row++) {
        const double advance =
            Position(wall, PetscMin(row + 1, last), axis) - Position(wall, row > first ? row - 1 : row, axis);
        points[count][0] = Position(wall, row, axis);
        points[count++][1] = (tangential && advance < 0 ? -1 : 1) * wall->values[row * wall->stride];
      }
      points[count][0] = points[count][1] = NAN;
      count++;
    }
    first = last;
  }
  return count;
}

PetscErrorCode ReportWalls(Report *report, const char *title, const char *label, bool tangential, int count,
                           const WallTrace walls[])
{
  for (int axis = 0; axis < 2; axis++) {
    char heading[LABEL_BYTES];
    snprintf(heading, sizeof heading, "%s along %c", title, "xy"[axis]);
    PetscCall(ReportPlot(report, &(Plot){heading, axis == 0 ? "x [m]" : "y [m]", label, .clipped = true}));
    for (int k = 0; k < count; k++) {
      double(*points)[2];
      PetscCall(PetscMalloc1(2 * walls[k].count + 1, &points));
      const size_t rows = CollectPieces(&walls[k], axis, tangential, points);
      PetscCall(ReportCurve(report, walls[k].name, CURVE_LINE, rows, points[0], points[0] + 1, 2));
      PetscCall(PetscFree(points));
    }
  }
  return PETSC_SUCCESS;
}
