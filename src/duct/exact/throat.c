#include "duct/exact/throat.h"

static const double rounding = 1e-15;     /* of the logarithm of the load */
static const double levelWithin = 1e-12;  /* likewise, with a margin */
static const double outOfReach = 0.2;     /* so far below another, a peak cannot be the greatest: steps resolve them */
static const double shortestLevel = 1e-3; /* of the duct; any smooth peak is level over a shorter stretch */

static double Length(const Path *path)
{
  return path->model->contour->to - path->model->contour->from;
}

static PetscErrorCode LogLoad(void *path, double x, double *value)
{
  *value = PathLogLoad(path, x);
  return PETSC_SUCCESS;
}

static bool IsSummit(const Path *path, size_t i)
{
  const Step *step = path->steps + i;
  return (i == 0 || step->logLoad >= step[-1].logLoad) && (i + 1 == path->count || step->logLoad >= step[1].logLoad);
}

/* The peak within a step of one that is higher than its neighbours. */
static PetscErrorCode Refine(const Path *path, size_t i, Trial *peak)
{
  const Search search = {LogLoad, (void *)path, SAME_PLACE * Length(path) / 100, rounding};
  const Step *step = path->steps + i;
  const Step *left = i > 0 ? step - 1 : step;
  const Step *right = i + 1 < path->count ? step + 1 : step;
  *peak = (Trial){step->x, step->logLoad};
  if (step->logLoad - fmin(left->logLoad, right->logLoad) <= rounding) return PETSC_SUCCESS;
  return SearchMaximum(&search, left->x, right->x, peak);
}

/* The first step at which the load has clearly risen again, or the count. */
static size_t FirstRise(const Path *path, double *least)
{
  size_t i = 0;
  for (*least = INFINITY; i < path->count && path->steps[i].logLoad <= *least + LOAD_NOISE; i++)
    *least = fmin(*least, path->steps[i].logLoad);
  return i;
}

PetscErrorCode PathPeak(const Path *path, bool behind, Trial *peak)
{
  const Step *steps = path->steps;
  const bool skipsStart = behind && steps->logLoad <= LOAD_NOISE;
  double least = 0;
  const size_t first = skipsStart ? FirstRise(path, &least) : 0;
  double highest = -INFINITY;
  *peak = (Trial){steps[path->count - 1].x, first < path->count ? -INFINITY : fmin(least, -10 * LOAD_NOISE)};
  for (size_t i = first; i < path->count; i++) highest = fmax(highest, steps[i].logLoad);

  for (size_t i = 0; i < path->count; i++) {
    Trial trial;
    if ((i > 0 && i < first) || steps[i].logLoad < highest - outOfReach || !IsSummit(path, i)) continue;
    PetscCall(Refine(path, i, &trial));
    if (i < first && trial.value <= steps->logLoad + LOAD_NOISE) continue;
    if (trial.value > peak->value + levelWithin) *peak = trial;
  }
  return PETSC_SUCCESS;
}

PetscErrorCode PathFindChoke(Path *path)
{
  for (size_t i = 1; i < path->count; i++) {
    Trial peak;
    if (path->steps[i].logLoad < -outOfReach || !IsSummit(path, i)) continue;
    PetscCall(Refine(path, i, &peak));
    if (peak.value <= 10 * LOAD_NOISE) continue;
    path->to = peak.x;
    path->end = PATH_CHOKED;
    break;
  }
  return PETSC_SUCCESS;
}

/* The last end of a step in one direction up to which the load stays level with the peak. */
static double LevelUpTo(const Path *path, Trial peak, long direction)
{
  double x = peak.x;
  const long count = (long)path->count;
  for (long i = direction > 0 ? 0 : count - 1; i >= 0 && i < count; i += direction) {
    const Step *step = path->steps + i;
    if ((step->x - peak.x) * (double)direction <= 0) continue;
    if (step->logLoad < peak.value - levelWithin) break;
    x = step->x;
  }
  return x;
}

Throat PathThroat(const Path *path, Trial peak)
{
  const DuctContour *contour = path->model->contour;
  const double near = SAME_PLACE * Length(path);
  const Throat level = {LevelUpTo(path, peak, -1), LevelUpTo(path, peak, 1)};
  if (level.to - level.from >= shortestLevel * Length(path)) return level;
  if (level.to > contour->to - near) return (Throat){contour->to, contour->to};
  if (level.from < contour->from + near) return (Throat){contour->from, contour->from};
  return (Throat){peak.x, peak.x};
}
