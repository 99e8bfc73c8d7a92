#include "duct/model/kinks.h"

#include "base/memory.h"

enum { KINK_HALVINGS = 40 };          /* down to rounding */
static const double noise = 1e-9;     /* a relative difference that rounding may have made */
static const double kinkContrast = 8; /* of the second differences at a kink to those beside it */

PetscErrorCode PlacesAdd(Places *places, double x)
{
  PetscCall(MemoryGrow(&places->x, &places->capacity, places->count + 1, sizeof x));
  places->x[places->count++] = x;
  return PETSC_SUCCESS;
}

PetscErrorCode PlacesSort(Places *places, double near)
{
  size_t kept = 0;
  if (places->count) PetscCall(PetscSortReal((PetscInt)places->count, places->x));
  for (size_t k = 0; k < places->count; k++)
    if (kept == 0 || places->x[k] > places->x[kept - 1] + near) places->x[kept++] = places->x[k];
  places->count = kept;
  return PETSC_SUCCESS;
}

PetscErrorCode PlacesDestroy(Places *places)
{
  places->count = 0;
  places->capacity = 0;
  return PetscFree(places->x);
}

double SamplePlace(const Samples *samples, int i)
{
  return i < FORMULA_SAMPLES ? samples->from + (samples->to - samples->from) * i / FORMULA_SAMPLES : samples->to;
}

static double Bend(const double *middle)
{
  return fabs(middle[-1] - 2 * middle[0] + middle[1]);
}

double SampleBend(const Samples *samples, int i)
{
  return Bend(samples->values + PetscMin(PetscMax(i, 1), FORMULA_SAMPLES - 1));
}

/* Closes in on a kink or a jump: of three overlapping halves, it lies in the one that bends most. */
static Kink Narrow(const Samples *samples, double left, double right)
{
  double values[5];
  int best = 2;
  for (int halving = 0; halving < KINK_HALVINGS; halving++) {
    double x[5];
    for (int k = 0; k < 5; k++) {
      x[k] = left + k * (right - left) / 4;
      values[k] = samples->function(samples->context, x[k]);
    }
    best = 2;
    for (int k = 1; k <= 3; k += 2)
      if (Bend(values + k) > Bend(values + best)) best = k;
    left = x[best - 1];
    right = x[best + 1];
  }
  return (Kink){left, values[best - 1], values[best + 1]};
}

bool SamplesNextKink(const Samples *samples, int *cursor, Kink *kink)
{
  for (int i = PetscMax(*cursor, 2); i + 3 <= FORMULA_SAMPLES; i++) {
    const double *v = samples->values + i;
    const double beside = kinkContrast * (Bend(v - 1) + Bend(v + 2)) + noise * fabs(*v) + samples->floor;
    if (Bend(v) + Bend(v + 1) <= beside) continue;
    *kink = Narrow(samples, SamplePlace(samples, i - 1), SamplePlace(samples, i + 2));
    i += fabs(kink->x - SamplePlace(samples, i + 1)) < fabs(kink->x - SamplePlace(samples, i));
    const double nearest = SamplePlace(samples, i);
    if (fabs(kink->x - nearest) < noise * (SamplePlace(samples, i + 1) - nearest)) kink->x = nearest;
    *cursor = i + 2;
    return true;
  }
  return false;
}
