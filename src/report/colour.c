#include "report/colour.h"

#include "report/png.h"

enum { SHADES = 254 }; /* steps between the indices 1 and 255 of a palette; index 0 is transparent */

/* Viridis (van der Walt and Smith, CC0), blue through white to red, and grey. */
static const ColourRamp sequential = {
    {0x440154, 0x472D7B, 0x3B528B, 0x2C728E, 0x21918C, 0x28AE80, 0x5EC962, 0xADDC30, 0xFDE725}, 0xFFFFFF, 0xE4E7EB};
static const ColourRamp diverging = {
    {0x1F4E9C, 0x4478BE, 0x7BA6D6, 0xBBD2EA, 0xF6F5F3, 0xF5C6AE, 0xE8907A, 0xCF5648, 0xA31A26}, 0x181818, 0xD3D7DD};
static const ColourRamp grey = {
    {0x000000, 0x202020, 0x404040, 0x606060, 0x808080, 0x9F9F9F, 0xBFBFBF, 0xDFDFDF, 0xFFFFFF}, 0xE0591B, 0xB4C4D8};

/* Narrows the bar to all but the outermost hundredth of the area at each end, if those would wash out the rest. */
static PetscErrorCode Clip(const Raster *raster, Colouring *colouring)
{
  enum { SAMPLES = 2048, TAIL_SHARE = 100 };
  const double golden = 0.6180339887498949; /* its multiples fall evenly on any grid */
  const double washedOut = 2.5;             /* the whole range over that of the rest */
  const int size = raster->width * raster->height;
  double samples[SAMPLES];
  int count = 0;
  for (int k = 0; k < SAMPLES; k++) {
    const float value = raster->values[(int)(size * fmod(k * golden, 1))];
    if (value > -INFINITY) samples[count++] = value;
  }
  if (count < TAIL_SHARE) return PETSC_SUCCESS;

  PetscCall(PetscSortReal(count, samples));
  const double low = samples[count / TAIL_SHARE], high = samples[count - 1 - count / TAIL_SHARE];
  colouring->clipped = low < high && colouring->most - colouring->least > washedOut * (high - low);
  if (!colouring->clipped) return PETSC_SUCCESS;
  colouring->bar.low = low;
  colouring->bar.high = high;
  return PETSC_SUCCESS;
}

PetscErrorCode ColouringChoose(const Map *map, const Raster *raster, Colouring *colouring)
{
  const double singlePrecision = 1e-6; /* what the pixels cannot tell apart */
  const double roundingNoise = 1e-14;
  const bool painted = raster->least <= raster->most;
  Scale *bar = &colouring->bar;
  *colouring = (Colouring){.ramp = map->grey ? &grey : map->centred ? &diverging : &sequential};
  bar->low = colouring->least = painted ? raster->least : 0;
  bar->high = colouring->most = painted ? raster->most : 0;
  if (fabs(bar->low) < roundingNoise * fabs(bar->high)) bar->low = colouring->least = 0;
  if (map->clipped) PetscCall(Clip(raster, colouring));
  if (map->grey) *bar = (Scale){0, 1};
  if (map->centred) {
    bar->high = fmax(bar->high, -bar->low);
    bar->low = -bar->high;
  }
  ScaleSetLabel(bar, map->title);
  if (bar->high - bar->low < singlePrecision * fabs(bar->high)) bar->low = bar->high;
  ScaleSeparate(&bar->low, &bar->high);
  return PETSC_SUCCESS;
}

static void FillPalette(const ColourRamp *ramp, Palette *palette)
{
  *palette = (Palette){0};
  for (int shade = 0; shade <= SHADES; shade++) {
    const double at = (RAMP_ANCHORS - 1.0) * shade / SHADES;
    const int k = PetscMin((int)at, RAMP_ANCHORS - 2);
    for (int c = 0; c < 3; c++) {
      const int shift = 16 - 8 * c;
      const double from = ramp->anchors[k] >> shift & 255, to = ramp->anchors[k + 1] >> shift & 255;
      palette->colours[shade + 1][c] = (uint8_t)lround(from + (at - k) * (to - from));
    }
    palette->opacities[shade + 1] = 255;
  }
}

PetscErrorCode ColouringPutAddress(FILE *stream, const Colouring *colouring, const Raster *raster)
{
  const int size = raster->width * raster->height;
  const double low = colouring->bar.low, perValue = SHADES / (colouring->bar.high - low);
  Palette palette;
  uint8_t *pixels;
  FillPalette(colouring->ramp, &palette);
  PetscCall(PetscMalloc1(size, &pixels));
  for (int i = 0; i < size; i++) {
    const double shade = (raster->values[i] - low) * perValue;
    pixels[i] = raster->values[i] > -INFINITY ? (uint8_t)(1.5 + PetscClipInterval(shade, 0, SHADES)) : 0;
  }
  PetscCall(PngPutAddress(stream, raster->width, raster->height, pixels, &palette));
  return PetscFree(pixels);
}

/* "%g" would write 18290 as 1.829e+04. */
static void SpellExtreme(const char *word, double value, int digits, const Multiple *unit, char text[LABEL_BYTES])
{
  const double shown = value * unit->factor + 0, mostPlain = 1e6;
  const int wholeDigits = fabs(shown) >= 1 && fabs(shown) < mostPlain ? (int)log10(fabs(shown) + 0.5) + 1 : 0;
  snprintf(text, LABEL_BYTES, "%s %.*g %s", word, PetscMax(digits, wholeDigits), shown, unit->name);
}

/* Four digits, and more where the range is narrow beside its ends. */
static void PutExtremes(const Figure *figure, const Colouring *colouring, const Scale *bar, double y)
{
  enum { USUAL_DIGITS = 4, PIXEL_DIGITS = 7 };
  const double size = fmax(fabs(colouring->least), fabs(colouring->most)), range = colouring->most - colouring->least;
  const int digits =
      range > 0 ? (int)fmin(USUAL_DIGITS + fmax(floor(log10(size / range)), 0), PIXEL_DIGITS) : USUAL_DIGITS;
  const Multiple *unit = &bar->label.unit;
  const double room = (bar->end - bar->start) / 2;
  char text[LABEL_BYTES];
  SpellExtreme("min", colouring->least, digits, unit, text);
  FigureText(figure, bar->start, y, "class=\"least\"", room, text);
  SpellExtreme("max", colouring->most, digits, unit, text);
  FigureText(figure, bar->end, y, "class=\"most\" text-anchor=\"end\"", room, text);
}

void ColouringPutBar(const Figure *figure, const Colouring *colouring, double top)
{
  enum { THICKNESS = 12, LONGEST = 426, INSET = 24 };
  FILE *stream = figure->stream;
  const double y = top + 19, shift = figure->narrow ? 0 : (LEFT_MARGIN - RIGHT_MARGIN) / 2.0;
  const double length = fmin(FigureWidth(figure) - 2 * INSET, LONGEST);
  Scale bar = colouring->bar;
  bar.start = (FigureWidth(figure) - length) / 2 + shift;
  bar.end = bar.start + length;
  ScaleFitTicks(&bar);
  PutExtremes(figure, colouring, &bar, y - 6);

  fprintf(stream, "<linearGradient id=\"ramp%d-%d\">", figure->id, figure->narrow);
  for (int k = 0; k < RAMP_ANCHORS; k++)
    fprintf(stream, "<stop offset=\"%g\" stop-color=\"#%06x\"/>", k / (RAMP_ANCHORS - 1.0),
            colouring->ramp->anchors[k]);
  fprintf(stream,
          "</linearGradient><rect class=\"bar\" x=\"%g\" y=\"%g\" width=\"%g\" height=\"%d\" "
          "fill=\"url(#ramp%d-%d)\" stroke=\"#8b95a1\"/>\n<g class=\"shades\" text-anchor=\"middle\">",
          bar.start, y, length, THICKNESS, figure->id, figure->narrow);
  for (int k = 0; k < bar.ticks; k++)
    fprintf(stream,
            "<g transform=\"translate(%.1f 0)\"><path stroke=\"#8b95a1\" d=\"M0 %gv4\"/><text y=\"%g\">%s</text></g>",
            ScalePlace(&bar, bar.at[k]), y + THICKNESS, y + THICKNESS + 18, bar.texts[k]);
  fputs("</g>\n", stream);
}
