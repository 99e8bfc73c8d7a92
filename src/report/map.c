/* Fields in colour: a raster, its contours, axes and a colour bar. */
#include "report/figure.h"
#include "report/png.h"
#include "report/raster.h"

enum { NARROW = 370, WIDE = 880, TALLEST = 480, THINNEST = 24 }; /* of the picture, in pixels */
enum { SHADES = 254, STREAMLINES = 18, EDDY_LINES = 3, SAMPLES = 2048, ANCHORS = 9 };

struct MapFigure {
  Map map;
  char title[LABEL_SIZE], x[LABEL_SIZE], y[LABEL_SIZE];
  bool wide, stretched;
  double scale[2]; /* pixels per unit of length */
  Raster raster;
};

PetscErrorCode MapOpen(Report *report, const Map *map)
{
  const int halves = map->mirrored ? 2 : 1;
  const double size[2] = {map->upper[0] - map->lower[0], map->upper[1] - map->lower[1]},
               aspect = size[0] / size[1] / halves;
  ErrorCheck(PETSC_ERR_ARG_OUTOFRANGE, size[0] > 0 && size[1] > 0 && isfinite(aspect),
             "the map '%s' has an empty window", map->title);
  PetscCall(PetscNew(&report->map));
  MapFigure *figure = report->map;
  figure->map = *map;
  figure->wide = aspect > 1.5;
  snprintf(figure->title, LABEL_SIZE, "%s", map->title);
  snprintf(figure->x, LABEL_SIZE, "%s", map->x ? map->x : "x");
  snprintf(figure->y, LABEL_SIZE, "%s", map->y ? map->y : "y");
  const double width = fmin(figure->wide ? WIDE : NARROW, TALLEST * aspect), height = width / aspect;
  const int columns = (int)lround(fmax(width, THINNEST)), rows = (int)lround(fmax(height, THINNEST) / halves);
  figure->stretched = fmin(width, height) < THINNEST;
  figure->scale[0] = columns / size[0];
  figure->scale[1] = rows / size[1];
  return RasterCreate(columns, rows, map->contours != CONTOURS_NONE, &figure->raster);
}

PetscErrorCode MapDestroy(MapFigure **figure)
{
  if (*figure) PetscCall(RasterDestroy(&(*figure)->raster));
  return PetscFree(*figure);
}

static inline Vertex InPixels(const MapFigure *figure, const double position[2], double value, double second)
{
  return (Vertex){(position[0] - figure->map.lower[0]) * figure->scale[0],
                  (position[1] - figure->map.lower[1]) * figure->scale[1], value, second};
}

void ReportRectangle(Report *report, const double lower[2], const double upper[2], double value, double second)
{
  MapFigure *figure = report->map;
  Vertex from = InPixels(figure, lower, value, second), to = InPixels(figure, upper, value, second);
  /* Neighbours may round their common side differently, so it must not pass through the centre of a pixel. */
  from.x -= 1e-6;
  from.y -= 1e-6;
  to.x -= 1e-6;
  to.y -= 1e-6;
  RasterRectangle(&figure->raster, from, to);
}

void ReportQuad(Report *report, double corners[4][2], const double values[4], const double second[4])
{
  Vertex v[4];
  for (int k = 0; k < 4; k++) v[k] = InPixels(report->map, corners[k], values[k], second ? second[k] : 0);
  RasterTriangle(&report->map->raster, v[0], v[1], v[2]);
  RasterTriangle(&report->map->raster, v[0], v[2], v[3]);
}

void ReportLine(Report *report, const double from[2], const double to[2])
{
  RasterLine(&report->map->raster, InPixels(report->map, from, 0, 0), InPixels(report->map, to, 0, 0), 0.55);
}

/* Of the painted pixels; zero if there are none. */
static void Extremes(const float values[], int size, double *low, double *high)
{
  float least = INFINITY, most = -INFINITY;
  for (int i = 0; i < size; i++) {
    least = values[i] < least && values[i] > -INFINITY ? values[i] : least;
    most = values[i] > most ? values[i] : most;
  }
  *low = least <= most ? least : 0;
  *high = least <= most ? most : 0;
}

static PetscErrorCode ColourRange(const MapFigure *figure, Axis *bar)
{
  const int size = figure->raster.width * figure->raster.height;
  double samples[SAMPLES];
  int count = 0;
  Extremes(figure->raster.values, size, &bar->low, &bar->high);
  for (int k = 0; k < SAMPLES && figure->map.clipped; k++) { /* steps of the golden ratio fall evenly on any grid */
    const float value = figure->raster.values[(int)(size * fmod(k * 0.6180339887498949, 1))];
    if (value > -INFINITY) samples[count++] = value;
  }
  PetscCall(PetscSortReal(count, samples));
  if (count >= 100 && samples[count / 100] < samples[count - 1 - count / 100]) {
    bar->low = samples[count / 100];
    bar->high = samples[count - 1 - count / 100];
  }
  if (figure->map.centred) {
    bar->high = fmax(bar->high, -bar->low);
    bar->low = -bar->high;
  }
  if (bar->high - bar->low < 1e-6 * fabs(bar->high)) bar->low = bar->high; /* the pixels have single precision */
  AxisSeparate(&bar->low, &bar->high);
  return PETSC_SUCCESS;
}

/* Equal flow between neighbouring lines, and a few more in a weak eddy on the other side of the level zero. */
static PetscErrorCode DrawStreamlines(Raster *raster)
{
  float levels[STREAMLINES + EDDY_LINES];
  double low, high;
  int count = 0;
  Extremes(raster->second, raster->width * raster->height, &low, &high);
  const double step = (high - low) / STREAMLINES, eddy = fabs(low) < fabs(high) ? low : high;
  const bool weak = low < 0 && high > 0 && fabs(eddy) < step && fabs(eddy) > 2e-3 * step;
  for (int k = 0; k < EDDY_LINES && weak && eddy < 0; k++) levels[count++] = (float)(eddy * (0.8 - 0.36 * k));
  const double first = weak && eddy < 0 ? 0 : low, last = weak && eddy > 0 ? 0 : high;
  for (int k = 0; k < STREAMLINES; k++) levels[count++] = (float)(first + (last - first) * (k + 0.5) / STREAMLINES);
  for (int k = 0; k < EDDY_LINES && weak && eddy > 0; k++) levels[count++] = (float)(eddy * (0.08 + 0.36 * k));
  return step > 0 ? RasterContours(raster, count, levels, 0.9F) : PETSC_SUCCESS;
}

/* Viridis (van der Walt and Smith, CC0) at eighths, and a ramp from blue through white to red. */
static const uint32_t anchors[2][ANCHORS] = {
    {0x440154, 0x472D7B, 0x3B528B, 0x2C728E, 0x21918C, 0x28AE80, 0x5EC962, 0xADDC30, 0xFDE725},
    {0x1F4E9C, 0x4478BE, 0x7BA6D6, 0xBBD2EA, 0xF6F5F3, 0xF5C6AE, 0xE8907A, 0xCF5648, 0xA31A26}};

static PetscErrorCode PutImage(FILE *stream, const Raster *raster, const uint8_t pixels[], const Palette *palette)
{
  fprintf(stream, "<image y=\"%d\" width=\"%d\" height=\"%d\" href=\"", -raster->height, raster->width, raster->height);
  PetscCall(PngPutAddress(stream, raster->width, raster->height, pixels, palette));
  fputs("\"/>\n", stream);
  return PETSC_SUCCESS;
}

/* Index 0 is transparent. */
static PetscErrorCode PutColours(FILE *stream, const MapFigure *figure, const Axis *bar)
{
  const Raster *raster = &figure->raster;
  const uint32_t *ramp = anchors[figure->map.centred];
  const double scale = SHADES / (bar->high - bar->low), low = bar->low;
  Palette palette = {0};
  uint8_t *pixels;
  for (int shade = 0; shade <= SHADES; shade++) {
    const double at = (ANCHORS - 1.0) * shade / SHADES;
    const int k = PetscMin((int)at, ANCHORS - 2);
    for (int c = 0, shift = 16; c < 3; c++, shift -= 8)
      palette.colours[shade + 1][c] =
          (uint8_t)lround((k + 1 - at) * (ramp[k] >> shift & 255) + (at - k) * (ramp[k + 1] >> shift & 255));
    palette.opacities[shade + 1] = 255;
  }
  PetscCall(PetscMalloc1(raster->width * raster->height, &pixels));
  for (int i = 0, size = raster->width * raster->height; i < size; i++) {
    const double shade = (raster->values[i] - low) * scale;
    pixels[i] = raster->values[i] > -INFINITY ? (uint8_t)(1.5 + PetscClipInterval(shade, 0, SHADES)) : 0;
  }
  const PetscErrorCode code = PutImage(stream, raster, pixels, &palette);
  PetscCall(PetscFree(pixels));
  return code;
}

static PetscErrorCode PutInk(FILE *stream, const MapFigure *figure)
{
  const Raster *raster = &figure->raster;
  Palette palette;
  uint8_t any = 0;
  for (int i = 0; i < raster->width * raster->height; i++) any |= raster->ink[i];
  memset(palette.colours, figure->map.centred ? 24 : 255, sizeof palette.colours);
  for (int k = 0; k < 256; k++) palette.opacities[k] = (uint8_t)k;
  return any ? PutImage(stream, raster, raster->ink, &palette) : PETSC_SUCCESS;
}

static void PutColourBar(FILE *stream, const MapFigure *figure, const Axis *bar, double left, int id)
{
  fprintf(stream, "<linearGradient id=\"bar%d\" x2=\"0\" y1=\"1\" y2=\"0\">", id);
  for (int k = 0; k < ANCHORS; k++)
    fprintf(stream, "<stop offset=\"%g\" stop-color=\"#%06x\"/>", k / (ANCHORS - 1.0), anchors[figure->map.centred][k]);
  fprintf(
      stream,
      "</linearGradient><rect x=\"%g\" y=\"%g\" width=\"12\" height=\"%g\" fill=\"url(#bar%d)\" stroke=\"#8b95a1\"/>",
      left + 0.5, bar->end - 0.5, bar->start - bar->end + 1, id);
  for (int k = 0; k < bar->ticks; k++) {
    fprintf(stream, "<path stroke=\"#8b95a1\" d=\"M%g %.1fh4\"/>", left + 12, AxisPlace(bar, bar->at[k]));
    FigureText(stream, left + 19, AxisPlace(bar, bar->at[k]) + 4, "start", bar->labels[k]);
  }
}

static void Open(FILE *stream, const MapFigure *figure, double width, double height)
{
  static const char *const lines[] = {"", ", with the interface", ", with streamlines"};
  char note[128];
  snprintf(note, sizeof note, "%s%s%s", strstr(figure->title, "streamlines") ? "" : lines[figure->map.contours],
           figure->map.clipped ? ", extremes clipped" : "", figure->stretched ? ", not to scale" : "");
  FigureOpen(stream, figure->title, note + (note[0] ? 2 : 0), figure->wide, width, height);
}

static PetscErrorCode Draw(FILE *stream, const MapFigure *figure, int id)
{
  const Map *map = &figure->map;
  const int width = figure->raster.width, height = figure->raster.height * (map->mirrored ? 2 : 1),
            barHeight = PetscMax(height, 110), top = 10 + (barHeight - height) / 2;
  Axis x = {map->lower[0], map->upper[0]}, bar = {.start = 10 + barHeight, .end = 10},
       y = {map->mirrored ? 2 * map->lower[1] - map->upper[1] : map->lower[1], map->upper[1], false, top + height, top};
  PetscCall(ColourRange(figure, &bar));
  AxisChooseTicks(&x, PetscMax(width / 85, 1));
  x.start = ceil(AxisChooseTicks(&y, PetscMax(height / 60, 2)) + 32);
  x.end = x.start + width;
  Open(stream, figure, x.end + 36 + AxisChooseTicks(&bar, barHeight > 200 ? 6 : 4), fmax(y.start + 44, bar.start + 8));
  fprintf(stream, "<path fill=\"#eef0f3\" d=\"M%g %dh%dv%dh%dz\"/><g transform=\"translate(%g %d)\"><g id=\"map%d\">\n",
          x.start, top, width, height, -width, x.start, top + figure->raster.height, id);
  PetscCall(PutColours(stream, figure, &bar));
  PetscCall(PutInk(stream, figure));
  fputs("</g>", stream);
  /* A copy that overlaps by a pixel keeps a seam from showing when the page is zoomed. */
  for (int overlap = 1; overlap >= 0 && map->mirrored; overlap--)
    fprintf(stream, "<use href=\"#map%d\" transform=\"matrix(1 0 0 -1 0 %d)\"/>", id, -overlap);
  fputs("</g>", stream);
  FigureAxes(stream, &x, &y, figure->x, figure->y, false);
  PutColourBar(stream, figure, &bar, x.end + 14, id);
  FigureClose(stream);
  return PETSC_SUCCESS;
}

PetscErrorCode MapDraw(const Report *report, FILE *stream)
{
  MapFigure *figure = report->map;
  PetscCall(RasterMerge(&figure->raster, report->comm));
  if (!stream) return PETSC_SUCCESS;
  if (figure->map.contours == CONTOURS_INTERFACE) PetscCall(RasterContours(&figure->raster, 1, (float[]){0.5F}, 1.3F));
  if (figure->map.contours == CONTOURS_STREAMLINES) PetscCall(DrawStreamlines(&figure->raster));
  return Draw(stream, figure, report->figures);
}
