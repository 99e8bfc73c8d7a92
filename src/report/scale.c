#include "report/scale.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static const double roundingNoise = 1e-9, tiniest = 1e-290;

void ScaleSeparate(double *low, double *high)
{
  const double size = fmax(fabs(*low), fabs(*high));
  if (*high - *low > roundingNoise * size && size > tiniest) return;
  const double margin = size > tiniest ? 0.01 * size : 1;
  *low -= margin;
  *high += margin;
}

void ScaleSetLabel(Scale *scale, const char *text)
{
  scale->label = LabelFor(text, scale->log ? 0 : fmax(fabs(scale->low), fabs(scale->high)));
}

/* "2.5e8", "0.25" or "1000", with enough digits to tell ticks `step` apart. */
static void SpellTick(double value, double step, bool scientific, char text[TICK_BYTES])
{
  if (value == 0) {
    snprintf(text, TICK_BYTES, "0");
    return;
  }
  const double power = floor(log10(fabs(value)) + roundingNoise);
  const int digits = (int)fmin(fmax(power - floor(log10(step) + roundingNoise) + 1, 1), 14);
  if (scientific) snprintf(text, TICK_BYTES, "%.*ge%d", digits, value / pow(10, power), (int)power);
  else snprintf(text, TICK_BYTES, "%.*g", digits + 5, value);
}

/* Multiples of 1, 2 or 5 times a power of ten. report.js does the same for the frames of a playback. */
static void EvenTicks(Scale *scale, double low, double high, int wanted)
{
  const double factor = scale->label.unit.factor, slack = 1e-6;
  low *= factor;
  high *= factor;
  const double rough = (high - low) / wanted, power = pow(10, floor(log10(rough))), ratio = rough / power;
  const double step = power * (ratio < 1.5 ? 1 : ratio < 3.2 ? 2 : ratio < 7 ? 5 : 10);
  const double first = ceil(low / step - slack), size = fmax(fabs(low), fabs(high));
  for (int k = 0; (first + k) * step <= high + slack * step && k < MAX_TICKS; k++) {
    const double value = (first + k) * step;
    scale->at[scale->ticks] = scale->log ? log10(value) : value / factor;
    SpellTick(value, step, size >= 1e5 || size < 2e-3, scale->texts[scale->ticks++]);
  }
}

static void DecadeTicks(Scale *scale, int wanted)
{
  static const double within[] = {1, 2, 5};
  const double decades = scale->high - scale->low;
  const int skip = (int)ceil(decades / (wanted + 2)), each = decades < 2.2 && wanted > 3 ? 3 : 1;
  const bool scientific = scale->low < -4 || scale->high >= 5;
  for (int decade = skip * (int)floor(scale->low / skip); decade <= scale->high; decade += skip)
    for (int k = 0; k < each && scale->ticks < MAX_TICKS; k++) {
      const double at = decade + log10(within[k]), value = within[k] * pow(10, decade);
      if (at < scale->low || at > scale->high) continue;
      scale->at[scale->ticks] = at;
      SpellTick(value, value, scientific && decade != 0, scale->texts[scale->ticks++]);
    }
}

double ScaleChooseTicks(Scale *scale, int wanted)
{
  const double fewestDecades = 0.8; /* a log axis with fewer gets even ticks */
  double width = 0;
  scale->ticks = 0;
  if (!scale->log) EvenTicks(scale, scale->low, scale->high, wanted);
  else if (scale->high - scale->low >= fewestDecades) DecadeTicks(scale, wanted);
  else EvenTicks(scale, pow(10, scale->low), pow(10, scale->high), wanted);
  for (int k = 0; k < scale->ticks; k++) width = fmax(width, TextWidth(scale->texts[k]));
  return width;
}

void ScaleFitTicks(Scale *scale)
{
  enum { PIXELS_PER_TICK = 70, GAP = 12, MOST_WANTED = 10 };
  const double length = scale->end - scale->start;
  for (int wanted = (int)fmin(length / PIXELS_PER_TICK, MOST_WANTED) + 1; wanted > 0; wanted--) {
    const double width = ScaleChooseTicks(scale, wanted);
    if ((scale->ticks - 1) * (width + GAP) <= length) return;
  }
}

double TextWidth(const char *text)
{
  const double narrow = 3.8, usual = 7;
  double width = 0;
  for (; *text; text++) {
    const bool continues = (*text & 0xC0) == 0x80; /* a later byte of a UTF-8 character */
    if (!continues) width += strchr(" .,:;[]/iljtfr", *text) ? narrow : usual;
  }
  return width;
}
