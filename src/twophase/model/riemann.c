#include "twophase/model/riemann.h"

#include "base/gauss.h"

enum { FAN_KNOTS = 2048, PANELS = 32 };

/* A state on the wave curve through `from`. */
typedef struct {
  double p, expansion[2]; /* the volume that each phase takes up, per volume of the state `from` */
} Point;

static double Share(const Primitive *q, int k)
{
  return k ? 1 - q->alpha : q->alpha;
}

/* The phase that cavitates first. */
static int Softest(const Primitive *q)
{
  return q->alpha > 0 ? 0 : 1;
}

static double Density(const Primitive *q)
{
  return q->m[0] + q->m[1];
}

static Point Hugoniot(const Mixture *mix, const Primitive *from, double p)
{
  Point point = {p, {0, 0}};
  for (int k = 0; k < 2; k++) {
    const double g = mix->gamma[k];
    const double now = p + mix->pinf[k];
    const double before = from->p + mix->pinf[k];
    if (Share(from, k) > 0)
      point.expansion[k] = Share(from, k) * ((g - 1) * now + (g + 1) * before) / ((g + 1) * now + (g - 1) * before);
  }
  return point;
}

/* The shock's speed relative to the state ahead, in a form that holds for the weakest shock. */
static double ShockSpeed(const Mixture *mix, const Primitive *from, double p)
{
  double compliance = 0;
  for (int k = 0; k < 2; k++)
    if (Share(from, k) > 0)
      compliance += 2 * Share(from, k) /
                    ((mix->gamma[k] + 1) * (p + mix->pinf[k]) + (mix->gamma[k] - 1) * (from->p + mix->pinf[k]));
  return 1 / sqrt(Density(from) * compliance);
}

/* A fan is followed in z = ((p + pinf) / (p0 + pinf))^e of the softest phase, which falls from 1 to 0 at a vacuum. In a
 * pure fluid z is c / c0, and the velocity is linear in it. */
static double FanExponent(const Mixture *mix, const Primitive *from)
{
  return 0.5 - 0.5 / mix->gamma[Softest(from)];
}

/* Also gives the sound speed, and the velocity gained per unit of z. */
static Point Isentrope(const Mixture *mix, const Primitive *from, double z, double *sound, double *gain)
{
  const double e = FanExponent(mix, from);
  const double pinf = mix->pinf[Softest(from)];
  const double above = fmax((from->p + pinf) * pow(z, 1 / e), 1e-150 * (from->p + pinf));
  Point point = {above - pinf, {0, 0}};
  double compliance = 0;
  for (int k = 0; k < 2; k++) {
    const double now = above + (mix->pinf[k] - pinf);
    if (Share(from, k) <= 0) continue;
    point.expansion[k] = Share(from, k) * pow((from->p + mix->pinf[k]) / now, 1 / mix->gamma[k]);
    compliance += point.expansion[k] * (above / now) / mix->gamma[k];
  }
  *sound = (point.expansion[0] + point.expansion[1]) * sqrt(above / (Density(from) * compliance));
  *gain = sqrt(above * compliance / Density(from)) / (e * pow(above / (from->p + pinf), e));
  return point;
}

static double FanGain(const Mixture *mix, const Primitive *from, double low, double high, int panels)
{
  const double width = (high - low) / panels;
  double sum = 0;
  double sound, gain;
  for (int i = 0; i < 3 * panels; i++) {
    const int panel = i / 3;
    Isentrope(mix, from, low + width * (panel + 0.5 + 0.5 * gauss3Nodes[i % 3]), &sound, &gain);
    sum += 0.5 * gauss3Weights[i % 3] * width * gain;
  }
  return sum;
}

static double FanEnd(const Mixture *mix, const Primitive *from, double p)
{
  const double pinf = mix->pinf[Softest(from)];
  return pow(fmax(0, (p + pinf) / (from->p + pinf)), FanExponent(mix, from));
}

/* How much the wave to the pressure p slows the fluid on its way to the contact. */
static double VelocityJump(const Mixture *mix, const Primitive *from, double p)
{
  if (p > from->p) return (p - from->p) / (Density(from) * ShockSpeed(mix, from, p));
  return -FanGain(mix, from, FanEnd(mix, from, p), 1, from->alpha > 0 && from->alpha < 1 ? 4 * PANELS : 1);
}

/* The least p above `base` at which an increasing function reaches the target. */
static double Root(double (*function)(const Mixture *, const Primitive *, double), const Mixture *mix,
                   const Primitive *states, double base, double target)
{
  double low = 0;
  double high = fabs(states->p) + fabs(base) + mix->floor;
  for (int k = 0; k < 1000 && function(mix, states, base + high) < target; k++) {
    low = high;
    high *= 2;
  }
  for (int k = 0; k < 200 && high - low > 1e-16 * high; k++) {
    const double middle = 0.5 * (low + high);
    if (middle == low || middle == high) break;
    *(function(mix, states, base + middle) < target ? &low : &high) = middle;
  }
  return base + high;
}

static double BothVelocityJumps(const Mixture *mix, const Primitive sides[2], double p)
{
  return VelocityJump(mix, &sides[0], p) + VelocityJump(mix, &sides[1], p);
}

static Knot KnotAt(const Primitive *from, Point point, double u, double speed)
{
  const double expansion = point.expansion[0] + point.expansion[1];
  return (Knot){speed, {Density(from) / expansion, u, point.p, point.expansion[0] / expansion}};
}

/* The knots of one side from the outside to the contact, `sign` (-1 on the left) apart. Returns their number. */
static int Wave(const Mixture *mix, const Primitive *from, double p, int sign, Knot *knots)
{
  const Point start = {from->p, {from->alpha, 1 - from->alpha}};
  double u = from->u[0];
  double sound, gain;
  int count = 0;
  if (p > from->p) {
    const double speed = u + sign * ShockSpeed(mix, from, p);
    knots[-sign * count++] = KnotAt(from, start, u, speed);
    knots[-sign * count++] = KnotAt(from, Hugoniot(mix, from, p), u + sign * VelocityJump(mix, from, p), speed);
    return count;
  }
  const double step = (1 - FanEnd(mix, from, p)) / (FAN_KNOTS - 1);
  for (; count < FAN_KNOTS; count++) {
    const double z = fmax(0, 1 - count * step);
    if (count > 0) u -= sign * FanGain(mix, from, z, z + step, 1);
    const Point point = Isentrope(mix, from, z, &sound, &gain);
    knots[-sign * count] = KnotAt(from, count ? point : start, u, u + sign * sound);
  }
  return count;
}

PetscErrorCode RiemannSolve(const Mixture *mix, const Primitive *left, const Primitive *right, Riemann *riemann)
{
  const Primitive sides[2] = {*left, *right};
  const double least = -fmin(mix->pinf[Softest(left)], mix->pinf[Softest(right)]);
  const double closing = left->u[0] - right->u[0];
  const bool vacuum = BothVelocityJumps(mix, sides, least) >= closing;
  const double p = vacuum ? least : Root(BothVelocityJumps, mix, sides, least, closing);
  const int room = 2 * FAN_KNOTS + 4;
  Knot *knots;
  PetscCall(PetscMalloc1(room, &knots));
  int count = Wave(mix, left, p, -1, knots);
  const int rightCount = Wave(mix, right, p, 1, knots + room - 1);
  Knot inner[2] = {knots[count - 1], knots[room - rightCount]};
  const double velocity = 0.5 * (inner[0].value[EXACT_VELOCITY] + inner[1].value[EXACT_VELOCITY]);
  for (int side = 0; side < 2; side++) inner[side].speed = vacuum ? inner[side].value[EXACT_VELOCITY] : velocity;
  knots[count++] = inner[0];
  for (int side = 0; side < 2 && vacuum; side++) /* empty, with the velocity x / t that a trace of gas would have */
    knots[count++] = (Knot){inner[side].speed, {0, inner[side].speed, p, Softest(left) && Softest(right) ? 0 : 1}};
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
  for (int stride = 1 << 12; stride > 0; stride /= 2)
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

Primitive BehindShock(const Mixture *mix, const Primitive *ahead, double mach, const double direction[3])
{
  const double p = Root(ShockSpeed, mix, ahead, ahead->p, mach * ShockSpeed(mix, ahead, ahead->p));
  const Point point = Hugoniot(mix, ahead, p);
  const double expansion = point.expansion[0] + point.expansion[1];
  Primitive behind = {
      .m = {ahead->m[0] / expansion, ahead->m[1] / expansion}, .p = p, .alpha = point.expansion[0] / expansion};
  for (int d = 0; d < 3; d++) behind.u[d] = ahead->u[d] + direction[d] * VelocityJump(mix, ahead, p);
  return behind;
}
