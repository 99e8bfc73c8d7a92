#include "twophase/model/riemann.h"

#include "twophase/model/waves.h"

enum { FAN_KNOTS = 2048 };

typedef struct {
  const Mixture *mix;
  const Primitive *left, *right;
  double least; /* pressure that both sides can reach */
} Sides;

/* How fast the two sides part once their waves have brought them to a pressure. */
static double Parting(double above, const void *context)
{
  const Sides *sides = context;
  const double p = sides->least + above;
  return WaveTo(sides->mix, sides->left, p).gain + WaveTo(sides->mix, sides->right, p).gain + sides->right->u[0] -
         sides->left->u[0];
}

static Knot KnotAt(const Primitive *q, double u, double speed)
{
  Knot knot = {speed, {SumOfPhases(q->m), u, q->p}};
  for (int k = 0; k < MAX_PHASES; k++) {
    knot.value[EXACT_FRACTION + k] = q->alpha[k];
    knot.value[EXACT_MASS + k] = q->m[k];
  }
  return knot;
}

/* The knots of one side from the outside to the contact. `sign` is -1 on the left, and knots[-sign] is the second. */
static PetscErrorCode AddWave(const Mixture *mix, const Primitive *from, double p, int sign, Knot *knots, int *count)
{
  const double u = from->u[0];
  if (p >= from->p) {
    const WavePoint shock = ShockTo(mix, from, p);
    const Primitive behind = WaveState(from, &shock);
    knots[0] = KnotAt(from, u, u + sign * shock.speed);
    knots[-sign] = KnotAt(&behind, u + sign * shock.gain, knots[0].speed);
    *count = 2;
    return PETSC_SUCCESS;
  }

  WavePoint *fan;
  PetscCall(PetscMalloc1(FAN_KNOTS, &fan));
  FanTo(mix, from, p, FAN_KNOTS, fan);
  for (int i = 0; i < FAN_KNOTS; i++) {
    const Primitive q = i ? WaveState(from, &fan[i]) : *from;
    knots[-sign * i] = KnotAt(&q, u + sign * fan[i].gain, u + sign * (fan[i].gain + fan[i].speed));
  }
  *count = FAN_KNOTS;
  return PetscFree(fan);
}

/* Empty, with the velocity x / t that a trace of the softest phase would have. */
static Knot VacuumKnot(const Sides *sides, double speed)
{
  Knot knot = {speed, {0, speed, sides->least}};
  int k = 0;
  while (k < MAX_PHASES - 1 && sides->left->alpha[k] + sides->right->alpha[k] == 0) k++;
  knot.value[EXACT_FRACTION + k] = 1;
  return knot;
}

PetscErrorCode RiemannSolve(const Mixture *mix, const Primitive *left, const Primitive *right, Riemann *riemann)
{
  bool tears[2];
  const double limits[2] = {FanLimit(mix, left, &tears[0]), FanLimit(mix, right, &tears[1])};
  const Sides sides = {mix, left, right, fmax(limits[0], limits[1])};
  *riemann = (Riemann){0};
  if (left->p <= limits[0] || right->p <= limits[1]) return PETSC_SUCCESS;
  const bool vacuum = Parting(0, &sides) >= 0;
  if (vacuum && tears[limits[1] > limits[0]]) return PETSC_SUCCESS;
  const double p =
      sides.least + (vacuum ? 0 : IncreasingRoot(Parting, &sides, fabs(left->p) + fabs(sides.least) + mix->floor));

  const int room = 2 * FAN_KNOTS + 4;
  int count, rightCount;
  Knot *knots;
  PetscCall(PetscMalloc1(room, &knots));
  PetscCall(AddWave(mix, left, p, -1, knots, &count));
  PetscCall(AddWave(mix, right, p, 1, knots + room - 1, &rightCount));

  Knot inner[2] = {knots[count - 1], knots[room - rightCount]};
  const double velocity = 0.5 * (inner[0].value[EXACT_VELOCITY] + inner[1].value[EXACT_VELOCITY]);
  for (int side = 0; side < 2; side++) inner[side].speed = vacuum ? inner[side].value[EXACT_VELOCITY] : velocity;
  knots[count++] = inner[0];
  for (int side = 0; side < 2 && vacuum; side++) knots[count++] = VacuumKnot(&sides, inner[side].speed);
  knots[count++] = inner[1];
  memmove(knots + count, knots + room - rightCount, rightCount * sizeof *knots);
  count += rightCount;
  for (int k = 1; k < count; k++)
    knots[k].speed = fmax(knots[k].speed, knots[k - 1].speed); /* round-off at a contact */
  *riemann = (Riemann){p, velocity, count, knots};
  return PETSC_SUCCESS;
}

PetscErrorCode RiemannDestroy(Riemann *riemann)
{
  return PetscFree(riemann->knots);
}

void RiemannMean(const Riemann *riemann, double from, double to, double mean[EXACT_FIELDS])
{
  const Knot *knots = riemann->knots;
  const Knot *last = knots + riemann->count - 1;
  const double before = fmax(0, fmin(to, knots->speed) - from);
  const double after = fmax(0, to - fmax(from, last->speed));
  for (int f = 0; f < EXACT_FIELDS; f++) mean[f] = (before * knots->value[f] + after * last->value[f]) / (to - from);
  for (int stride = 2 * FAN_KNOTS; stride > 0; stride /= 2)
    if (last - knots > stride && knots[stride].speed <= from) knots += stride;
  for (; knots < last && knots->speed < to; knots++) {
    const double low = fmax(from, knots[0].speed);
    const double high = fmin(to, knots[1].speed);
    if (high <= low) continue;
    const double place = (0.5 * (low + high) - knots[0].speed) / (knots[1].speed - knots[0].speed);
    for (int f = 0; f < EXACT_FIELDS; f++)
      mean[f] += (high - low) / (to - from) * (knots[0].value[f] + place * (knots[1].value[f] - knots[0].value[f]));
  }
}
