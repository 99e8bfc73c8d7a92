/* Axes, ticks and text in SVG. */
#include "report/figure.h"

#include "output/markup.h"

void AxisSeparate(double *low, double *high)
{
  const double size = fmax(fabs(*low), fabs(*high));
  if (*high - *low > 1e-9 * size && size > 1e-290) return;
  const double margin = size > 1e-290 ? 0.01 * size : 1;
  *low -= margin;
  *high += margin;
}

/* "2.5e8", "0.25" or "1000", with enough digits to tell ticks `step` apart. */
static void SpellTick(double value, double step, bool scientific, char text[TICK_SIZE])
{
  const double power = floor(log10(fabs(value)) + 1e-9);
  const int digits = (int)fmin(fmax(power - floor(log10(step) + 1e-9) + 1, 1), 14);
  if (value == 0) snprintf(text, TICK_SIZE, "0");
  else if (scientific) snprintf(text, TICK_SIZE, "%.*ge%d", digits, value / pow(10, power), (int)power);
  else snprintf(text, TICK_SIZE, "%.*g", digits + 5, value);
}

static bool Scientific(double size)
{
  return size >= 1e5 || size < 2e-3;
}

static void EvenTicks(Axis *axis, double low, double high, int wanted)
{
  const double rough = (high - low) / wanted, power = pow(10, floor(log10(rough))), ratio = rough / power;
  const double step = power * (ratio < 1.5 ? 1 : ratio < 3.2 ? 2 : ratio < 7 ? 5 : 10), first = ceil(low / step - 1e-6);
  for (int k = 0; (first + k) * step <= high + 1e-6 * step && k < MAX_TICKS; k++) {
    const double value = (first + k) * step;
    axis->at[axis->ticks] = axis->log ? log10(value) : value;
    SpellTick(value, step, Scientific(fmax(fabs(low), fabs(high))), axis->labels[axis->ticks++]);
  }
}

static void DecadeTicks(Axis *axis, int wanted)
{
  static const double within[] = {1, 2, 5};
  const int skip = (int)ceil((axis->high - axis->low) / (wanted + 2)), each = axis->high - axis->low < 2.2 ? 3 : 1;
  const bool scientific = axis->low < -4 || axis->high >= 5;
  for (int decade = skip * (int)floor(axis->low / skip); decade <= axis->high; decade += skip)
    for (int k = 0; k < each && axis->ticks < MAX_TICKS; k++) {
      const double at = decade + log10(within[k]), value = within[k] * pow(10, decade);
      if (at < axis->low || at > axis->high) continue;
      axis->at[axis->ticks] = at;
      SpellTick(value, value, scientific && decade != 0, axis->labels[axis->ticks++]);
    }
}

double AxisChooseTicks(Axis *axis, int wanted)
{
  double width = 0;
  axis->ticks = 0;
  if (!axis->log) EvenTicks(axis, axis->low, axis->high, wanted);
  else if (axis->high - axis->low < 0.8) EvenTicks(axis, pow(10, axis->low), pow(10, axis->high), wanted);
  else DecadeTicks(axis, wanted);
  for (int k = 0; k < axis->ticks; k++) width = fmax(width, FigureTextWidth(axis->labels[k]));
  return width;
}

double FigureTextWidth(const char *text)
{
  double width = 0;
  for (; *text; text++) width += (*text & 0xC0) == 0x80 ? 0 : strchr(" .,:il", *text) ? 4.2 : 7.6;
  return width;
}

void FigureText(FILE *stream, double x, double y, const char *anchor, const char *text)
{
  fprintf(stream, "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\">", x, y, anchor);
  MarkupPutLabel(stream, text);
  fputs("</text>", stream);
}

void FigureOpen(FILE *stream, const char *title, const char *note, bool wide, double width, double height)
{
  fprintf(stream, "<figure%s><figcaption>", wide ? " class=\"wide\"" : "");
  MarkupPutLabel(stream, title);
  fprintf(stream,
          "<small>%s</small></figcaption>\n<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" width=\"%.0f\" "
          "height=\"%.0f\" viewBox=\"0 0 %.0f %.0f\" font-family=\"Helvetica,Arial,sans-serif\" font-size=\"12.5\" "
          "fill=\"#39424e\">\n",
          note, width, height, width, height);
}

void FigureAxes(FILE *stream, const Axis *x, const Axis *y, const char *xLabel, const char *yLabel, bool grid)
{
  fprintf(stream, "<path stroke=\"%s\" d=\"", grid ? "#e4e8ed" : "#8b95a1");
  for (int k = 0; k < x->ticks; k++)
    fprintf(stream, "M%.1f %.1fV%.1f", AxisPlace(x, x->at[k]), y->start + 4, grid ? y->end : y->start);
  for (int k = 0; k < y->ticks; k++)
    fprintf(stream, "M%.1f %.1fH%.1f", x->start - 4, AxisPlace(y, y->at[k]), grid ? x->end : x->start);
  fprintf(stream, "\"/><path fill=\"none\" stroke=\"#8b95a1\" d=\"M%.1f %.1fH%.1fV%.1fH%.1fZ\"/>\n", x->start - 0.5,
          y->start + 0.5, x->end + 0.5, y->end - 0.5, x->start - 0.5);
  double widest = 0;
  for (int k = 0; k < x->ticks; k++) FigureText(stream, AxisPlace(x, x->at[k]), y->start + 18, "middle", x->labels[k]);
  for (int k = 0; k < y->ticks; k++) {
    FigureText(stream, x->start - 7, AxisPlace(y, y->at[k]) + 4, "end", y->labels[k]);
    widest = fmax(widest, FigureTextWidth(y->labels[k]));
  }
  FigureText(stream, (x->start + x->end) / 2, y->start + 37, "middle", xLabel);
  fputs("<g transform=\"rotate(-90)\">", stream);
  FigureText(stream, -(y->start + y->end) / 2, x->start - widest - 16, "middle", yLabel);
  fputs("</g>\n", stream);
}

void FigureClose(FILE *stream)
{
  fputs("</svg></figure>\n", stream);
}
