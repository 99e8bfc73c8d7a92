/* The y axis of a plot whose curves may be singular, as the shear on a wall is at a corner. */
#include "report/plot.h"

static const double tailShare = 0.02; /* of a curve's length along x, at each end of its values */
static const double washedOut = 5;    /* the whole range over that without the tails */
static const double headroom = 0.5;   /* of the latter, in which a curve is seen to leave */

typedef struct {
  double y, width;
} Piece;

static int ByHeight(const void *one, const void *other)
{
  const double first = ((const Piece *)one)->y, second = ((const Piece *)other)->y;
  return (first > second) - (first < second);
}

/* Widens a range to take in a curve but for its tails. Points crowd at a corner, so each counts by its width. */
static PetscErrorCode TakeInBulk(const CurvePoint points[], size_t count, double *low, double *high)
{
  Piece *pieces;
  size_t used = 0;
  double length = 0, passed = 0;
  PetscCall(PetscMalloc1(count, &pieces));
  for (size_t i = 0; i + 1 < count; i++) {
    if (isnan(points[i].y) || isnan(points[i + 1].y)) continue;
    pieces[used] = (Piece){(points[i].y + points[i + 1].y) / 2, fabs(points[i + 1].x - points[i].x)};
    length += pieces[used++].width;
  }

  qsort(pieces, used, sizeof *pieces, ByHeight);
  for (size_t k = 0; k < used; passed += pieces[k++].width) {
    if (passed + pieces[k].width < tailShare * length || passed > (1 - tailShare) * length) continue;
    *low = fmin(*low, pieces[k].y);
    *high = fmax(*high, pieces[k].y);
  }
  return PetscFree(pieces);
}

/* Each curve keeps its own bulk, so that a small body is not taken for a peak beside a long wall. */
PetscErrorCode PlotClip(const PlotFigure *plot, Scale *y, char note[LABEL_BYTES])
{
  double low = INFINITY, high = -INFINITY, least = INFINITY, most = -INFINITY;
  for (const PlotCurve *curve = plot->curves; curve < plot->curves + plot->curveCount; curve++)
    PetscCall(TakeInBulk(plot->points + curve->first, curve->count, &low, &high));
  for (size_t i = 0; i < plot->pointCount; i++) {
    least = fmin(least, plot->points[i].y);
    most = fmax(most, plot->points[i].y);
  }
  if (low > high) return PETSC_SUCCESS;
  ScaleSeparate(&low, &high);
  if (most - least <= washedOut * (high - low)) return PETSC_SUCCESS;

  const double room = headroom * (high - low);
  y->low = fmax(low - room, least - room / 4);
  y->high = fmin(high + room, most + room / 4);
  ScaleSetLabel(y, plot->y);
  const Multiple *unit = &y->label.unit;
  snprintf(note, LABEL_BYTES, "peaks are cut off; the range is %.4g to %.4g %s", least * unit->factor,
           most * unit->factor, unit->name);
  return PETSC_SUCCESS;
}
