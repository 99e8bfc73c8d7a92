#include "duct/model/kinks.h"

#include "base/memory.h"
#include "case/marks.h"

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

/* Whether the value at x, between the samples i and i + 1, is further from their chord than their bends explain. */
static bool IsHidden(const Samples *samples, int i, double x)
{
  const double *v = samples->values + i;
  const double share = (x - SamplePlace(samples, i)) / (SamplePlace(samples, i + 1) - SamplePlace(samples, i));
  const double miss = fabs(samples->function(samples->context, x) - v[0] - share * (v[1] - v[0]));
  return !(miss <= SampleBend(samples, i) + SampleBend(samples, i + 1) + noise * fabs(*v) + samples->floor);
}

PetscErrorCode SamplesFindHidden(const Samples *samples, const Formula *formula, Places *hidden)
{
  Marks marks = {samples->from, samples->to};
  PetscCall(MarksOfFormula(formula, &marks));
  const size_t count = MarksSampleCount(&marks);
  size_t next = 0;
  for (int i = 0; i < FORMULA_SAMPLES && next < count; i++) {
    const size_t first = next;
    bool hides = false;
    for (; next < count && MarksSample(&marks, next) < SamplePlace(samples, i + 1); next++)
      hides = hides || IsHidden(samples, i, MarksSample(&marks, next));
    for (size_t k = first; hides && k < next; k++) PetscCall(PlacesAdd(hidden, MarksSample(&marks, k)));
  }
  return MarksDestroy(&marks);
}

Kink SamplesSteepest(const Samples *samples, double left, double right)
{
  enum { MOST_HALVINGS = 200 }; /* near x = 0 rounding does not end it, and a root there must not pass for a jump */
  Kink kink = {left, samples->function(samples->context, left), samples->function(samples->context, right)};
  for (int halving = 0; halving < MOST_HALVINGS; halving++) {
    const double middle = (kink.x + right) / 2;
    if (middle <= kink.x || middle >= right) break;
    const double value = samples->function(samples->context, middle);
    if (fabs(value - kink.before) > fabs(kink.after - value)) {
      right = middle;
      kink.after = value;
    } else {
      kink.x = middle;
      kink.before = value;
    }
  }
  return kink;
}
