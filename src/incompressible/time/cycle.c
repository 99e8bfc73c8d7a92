#include "incompressible/time/cycle.h"

#include <math.h>
#include <stdbool.h>

enum {
  SAMPLES = 1024,     /* of a cycle */
  FEWEST_STEPS = 6,   /* in a cycle; a faster swing is the method's and not the flow's */
  MOST_CROSSINGS = 6, /* of its middle by one signal in one cycle, upwards */
  HALVINGS = 40,
};

static const double faintSwing = 1e-7; /* of a signal's scale */
static const double minorShare = 0.02; /* of the greatest swing: a lesser one need not repeat as closely */
static const double mostDrift = 0.1;

static double TimeOf(const Signal *signal, size_t n)
{
  return signal->times[n * signal->stride];
}

static double ValueOf(const Signal *signal, size_t n)
{
  return signal->values[n * signal->stride];
}

/* The last sample that is not after the time, or the first. */
static size_t Locate(const Signal *signal, double time)
{
  size_t low = 0;
  for (size_t high = signal->count; high - low > 1;) {
    const size_t middle = (low + high) / 2;
    *(TimeOf(signal, middle) <= time ? &low : &high) = middle;
  }
  return low;
}

/* By the cubic through the four nearest samples. */
static double At(const Signal *signal, double time)
{
  const size_t before = Locate(signal, time);
  const size_t first = before + 3 > signal->count ? signal->count - 4 : before - (before > 0);
  double sum = 0;
  for (size_t k = first; k < first + 4; k++) {
    double term = ValueOf(signal, k);
    for (size_t j = first; j < first + 4; j++)
      if (j != k) term *= (time - TimeOf(signal, j)) / (TimeOf(signal, k) - TimeOf(signal, j));
    sum += term;
  }
  return sum;
}

static void FindRange(const Signal *signal, double from, double *least, double *most)
{
  *least = INFINITY;
  *most = -INFINITY;
  for (size_t n = Locate(signal, from); n < signal->count; n++) {
    *least = fmin(*least, ValueOf(signal, n));
    *most = fmax(*most, ValueOf(signal, n));
  }
}

double SignalSwing(const Signal *signal, double from)
{
  double least, most;
  FindRange(signal, from, &least, &most);
  return most > least && signal->scale > 0 ? (most - least) / 2 / signal->scale : 0;
}

void CycleMeasure(const Cycle *cycle, const Signal *signal, double *mean, double *amplitude)
{
  double least = INFINITY;
  double most = -INFINITY;
  *mean = *amplitude = NAN;
  if (signal->count < 4 || TimeOf(signal, 0) > cycle->end - cycle->period) return;
  *mean = 0;
  for (int k = 0; k < SAMPLES; k++) {
    const double value = At(signal, cycle->end - cycle->period * (k + 0.5) / SAMPLES);
    *mean += value / SAMPLES;
    least = fmin(least, value);
    most = fmax(most, value);
  }
  *amplitude = (most - least) / 2;
}

/* The last times at which it rises through a level, the latest first. */
static int FindCrossings(const Signal *signal, double level, double crossings[MOST_CROSSINGS + 1])
{
  int found = 0;
  for (size_t n = signal->count - 1; n > 0 && found <= MOST_CROSSINGS; n--) {
    if (!(ValueOf(signal, n - 1) < level && ValueOf(signal, n) >= level)) continue;
    double low = TimeOf(signal, n - 1);
    double high = TimeOf(signal, n);
    for (int k = 0; k < HALVINGS; k++) *(At(signal, (low + high) / 2) < level ? &low : &high) = (low + high) / 2;
    crossings[found++] = high;
  }
  return found;
}

/* Whether it holds two cycles, in steps that resolve them. */
static bool Covers(const Signal *signal, const Cycle *cycle)
{
  return signal->count > 2 * FEWEST_STEPS && TimeOf(signal, 0) <= cycle->end - 2 * cycle->period &&
         Locate(signal, cycle->end - cycle->period) + FEWEST_STEPS < signal->count;
}

static double FindDrift(int count, const Signal signals[], const Cycle *cycle)
{
  const double from = cycle->end - cycle->period;
  double greatest = 0;
  double drift = 0;
  for (int s = 0; s < count; s++)
    if (Covers(&signals[s], cycle)) greatest = fmax(greatest, SignalSwing(&signals[s], from));
  if (greatest < faintSwing) return INFINITY;

  for (const Signal *signal = signals; signal < signals + count && drift <= mostDrift; signal++) {
    if (!Covers(signal, cycle) || !(signal->scale > 0)) continue;
    const double amplitude = signal->scale * fmax(SignalSwing(signal, from), minorShare * greatest);
    for (int k = 0; k < SAMPLES; k += 8) {
      const double time = from + cycle->period * k / SAMPLES;
      drift = fmax(drift, fabs(At(signal, time) - At(signal, time - cycle->period)) / amplitude);
    }
  }
  return drift;
}

/* One signal proposes periods, by the crossings of its middle since `from`, and all of them must repeat. */
static Cycle Propose(int count, const Signal signals[], const Signal *leader, double from, double end)
{
  double least, most, crossings[MOST_CROSSINGS + 1];
  FindRange(leader, from, &least, &most);
  const int found = FindCrossings(leader, (least + most) / 2, crossings);
  for (int k = 1; k < found; k++) {
    Cycle cycle = {crossings[0] - crossings[k], 0, end};
    if (!Covers(leader, &cycle) || crossings[0] < end - 1.1 * cycle.period) continue;
    cycle.drift = FindDrift(count, signals, &cycle);
    if (cycle.drift <= mostDrift) return cycle;
  }
  return (Cycle){0};
}

Cycle CycleFind(int count, const Signal signals[])
{
  double start = INFINITY;
  double end = 0;
  for (int s = 0; s < count; s++) {
    if (signals[s].count <= 2 * FEWEST_STEPS) continue;
    start = fmin(start, TimeOf(&signals[s], 0));
    end = TimeOf(&signals[s], signals[s].count - 1);
  }
  for (int part = 16; part >= 2 && end > start; part /= 2) {
    const double from = end - (end - start) / part;
    const Signal *leader = NULL;
    double greatest = faintSwing;
    for (const Signal *signal = signals; signal < signals + count; signal++) {
      const double swing = signal->count > 2 * FEWEST_STEPS ? SignalSwing(signal, from) : 0;
      if (swing > greatest) leader = signal;
      greatest = fmax(greatest, swing);
    }
    const Cycle cycle = leader ? Propose(count, signals, leader, from, end) : (Cycle){0};
    if (cycle.period > 0 && (cycle.period <= end - from || part == 2)) return cycle;
  }
  return (Cycle){0};
}
