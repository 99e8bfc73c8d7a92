/* Drawing a map: the field and its lines, the axes or the box of a view in space, and the colour bar. */
#include "report/colour.h"
#include "report/contour.h"
#include "report/map.h"
#include "report/pack.h"
#include "report/png.h"

/* Steps over the colour bar in which a field's numbers are kept for the pointer; and the most over its true range. */
static const double presentLevels = 5e3, frameLevels = 300, mostLevels = 1e7;

static PetscErrorCode PackFrame(const MapFigure *map, const Colouring *colouring, double levels, int thinning,
                                json_t **frame)
{
  const Raster *raster = &map->raster;
  const Scale *bar = &colouring->bar;
  const double beyondBar = fmax((colouring->most - colouring->least) / (bar->high - bar->low), 1);
  json_t *values;
  PetscCall(PackPixels(raster->width, raster->height, raster->values, thinning, colouring->least, colouring->most,
                       fmin(levels * beyondBar, mostLevels), &values));
  *frame = json_pack("{sf sf sf sf so ss}", "low", bar->low, "high", bar->high, "least", colouring->least, "most",
                     colouring->most, "values", values, "contours", map->contours.text);
  return *frame ? PETSC_SUCCESS : PETSC_ERR_MEM;
}

PetscErrorCode MapRecord(const MapFigure *map, json_t **frame)
{
  Colouring colouring;
  PetscCall(ColouringChoose(&map->map, &map->raster, &colouring));
  return PackFrame(map, &colouring, frameLevels, 1, frame);
}

static void OpenImage(FILE *stream, const char *class, bool blocks)
{
  fprintf(stream,
          "<image class=\"%s\" transform=\"scale(1 -1)\" y=\"%d\" width=\"%d\" height=\"%d\" "
          "preserveAspectRatio=\"none\"%s href=\"",
          class, -CONTOUR_SPAN, CONTOUR_SPAN, CONTOUR_SPAN, blocks ? " style=\"image-rendering:pixelated\"" : "");
}

static PetscErrorCode PutInk(FILE *stream, const MapFigure *map, const Colouring *colouring)
{
  Palette palette;
  memset(palette.colours, MapIsSurface(map) ? 0 : (int)(colouring->ramp->lines & 255), sizeof palette.colours);
  for (int k = 0; k < 256; k++) palette.opacities[k] = (uint8_t)k;
  OpenImage(stream, "ink", false);
  PetscCall(PngPutAddress(stream, map->raster.width, map->raster.height, map->raster.ink, &palette));
  fputs("\"/>\n", stream);
  return PETSC_SUCCESS;
}

/* The field in the contours' coordinates. It is defined once, for both pictures and for a mirror image. */
static PetscErrorCode DefineField(const MapFigure *map, const Colouring *colouring, const Figure *figure,
                                  const MapArea *area)
{
  const double visibleCell = 3; /* pixels; cells that large are shown as the blocks that they are */
  FILE *stream = figure->stream;
  fprintf(stream, "<defs><g id=\"field%d\">", figure->id);
  OpenImage(stream, "colours", area->size[0] >= visibleCell * map->raster.width);
  PetscCall(ColouringPutAddress(stream, colouring, &map->raster));
  fputs("\"/>\n", stream);
  if (map->raster.inked) PetscCall(PutInk(stream, map, colouring));
  fprintf(stream,
          "<path class=\"contours\" fill=\"none\" stroke=\"#%06x\" stroke-linejoin=\"round\" "
          "vector-effect=\"non-scaling-stroke\" d=\"%s\"/></g></defs>\n",
          colouring->ramp->lines, map->contours.text);
  return PETSC_SUCCESS;
}

static void PlaceField(const MapFigure *map, const Figure *figure, const Scale *x, const Scale *y)
{
  const double overlap = 0.4; /* pixels by which a mirror image reaches across the axis, so that no seam shows */
  const double base = ScalePlace(y, map->map.lower[1]), width = x->end - x->start;
  const double line = map->map.contours == CONTOURS_INTERFACE ? 1.3 : figure->narrow ? 0.4 : 0.8;
  const char *format = "<use href=\"#field%d\" stroke-width=\"%g\" transform=\"matrix(%.6g 0 0 %.6g %g %g)\"/>\n";
  if (map->map.mirrored)
    fprintf(figure->stream, format, figure->id, line, width / CONTOUR_SPAN, (y->start - base + overlap) / CONTOUR_SPAN,
            x->start, base - overlap);
  fprintf(figure->stream, format, figure->id, line, width / CONTOUR_SPAN, (y->end - base) / CONTOUR_SPAN, x->start,
          base);
}

static void BoxCorner(const View *view, int corner, const Scale *x, const Scale *y, double at[2])
{
  double point[3], projected[3];
  for (int d = 0; d < 3; d++) point[d] = corner >> d & 1 ? view->upper[d] : view->lower[d];
  ViewProject(view, point, projected);
  at[0] = ScalePlace(x, projected[0]);
  at[1] = ScalePlace(y, projected[1]);
}

/* The edges of the box around a view in space, and the directions of the axes in a corner. */
static void PutBox(const View *view, const Figure *figure, const Scale *x, const Scale *y)
{
  enum { ARROW = 20, LETTER = 29 };
  const double origin[2] = {x->start - 26, y->start + 4};
  fputs("<path fill=\"none\" stroke=\"#8b95a1\" stroke-width=\"0.6\" d=\"", figure->stream);
  for (int corner = 0; corner < 8; corner++)
    for (int d = 0; d < 3; d++) {
      double from[2], to[2];
      if (corner >> d & 1) continue;
      BoxCorner(view, corner, x, y, from);
      BoxCorner(view, corner | 1 << d, x, y, to);
      fprintf(figure->stream, "M%.1f %.1fL%.1f %.1f", from[0], from[1], to[0], to[1]);
    }
  fputs("\"/>", figure->stream);
  for (int d = 0; d < 3; d++) {
    const double right = view->axes[0][d], down = -view->axes[1][d], length = hypot(right, down);
    fprintf(figure->stream, "<path stroke=\"#39424e\" d=\"M%g %gl%.1f %.1f\"/>", origin[0], origin[1], ARROW * right,
            ARROW * down);
    FigureText(figure, origin[0] + LETTER * right / length, origin[1] + LETTER * down / length + 4,
               "text-anchor=\"middle\"", LETTER, (char[]){"xyz"[d], 0});
  }
}

static void AddToNote(char note[LABEL_BYTES], const char *text)
{
  const size_t used = strlen(note);
  snprintf(note + used, LABEL_BYTES - used, "%s%s", used ? "; " : "", text);
}

static void DescribeBox(const View *view, char text[LABEL_BYTES])
{
  double size[3];
  for (int d = 0; d < 3; d++) size[d] = view->upper[d] - view->lower[d];
  const Multiple unit = MultipleFor("m", fmax(size[0], fmax(size[1], size[2])));
  snprintf(text, LABEL_BYTES, "wetted sides, in a box of %.3g × %.3g × %.3g %s", size[0] * unit.factor,
           size[1] * unit.factor, size[2] * unit.factor, unit.name);
}

static void WriteNote(const MapFigure *map, const Colouring *colouring, const Figure *figure, const MapArea *area,
                      const Scale scales[2], char note[LABEL_BYTES])
{
  const bool playing = json_array_size(figure->moment.frames) > 0;
  char text[LABEL_BYTES];
  note[0] = 0;
  if (MapIsSurface(map)) DescribeBox(&map->view, note);
  if (area->stretch > 1) {
    const char *axis = MapIsSurface(map) ? "view" : scales[area->stretchedAxis].label.name;
    snprintf(text, sizeof text, "%s stretched %g times", axis, area->stretch);
    AddToNote(note, text);
  }
  if (map->map.contours == CONTOURS_INTERFACE && (map->contours.size > 0 || playing))
    AddToNote(note, "line: the interface, at half the volume");
  else if (map->map.contours == CONTOURS_INTERFACE) AddToNote(note, "no interface at half the volume");
  if (map->map.contours == CONTOURS_STREAMLINES && !strstr(map->title, "streamlines"))
    AddToNote(note, "with streamlines");
  if (map->note[0]) AddToNote(note, map->note);
  if (map->contoursCut) AddToNote(note, "too many lines to draw all");
  if (colouring->clipped) AddToNote(note, "extremes lie beyond the colours");
}

/* Both axes take the unit of the longer. */
static void SetScales(const MapFigure *figure, Scale scales[2])
{
  const Map *map = &figure->map;
  double size = 0;
  for (int d = 0; d < 2; d++) {
    scales[d] = (Scale){map->lower[d], map->upper[d]};
    size = fmax(size, fmax(fabs(map->lower[d]), fabs(map->upper[d])));
  }
  if (map->mirrored) scales[1].low = 2 * map->lower[1] - map->upper[1];
  scales[0].label = LabelFor(map->x, size);
  scales[1].label = LabelFor(map->y, size);
}

static PetscErrorCode PutPicture(const MapFigure *map, const Colouring *colouring, const Figure *figure,
                                 Scale scales[2])
{
  Scale *x = &scales[0], *y = &scales[1];
  char note[LABEL_BYTES];
  y->end = 0;
  y->start = MapFitArea(map, figure->narrow, LEFT_MARGIN).size[1];
  const double needed = MapIsSurface(map) ? LEFT_MARGIN : FigureLeftMargin(y);
  const double margin = figure->narrow ? needed : fmax(needed, LEFT_MARGIN);
  const MapArea area = MapFitArea(map, figure->narrow, margin);
  WriteNote(map, colouring, figure, &area, scales, note);
  y->end = FigureHeadingHeight(note) + 6;
  y->start = y->end + area.size[1];
  x->start = margin + floor((FigureWidth(figure) - margin - RIGHT_MARGIN - area.size[0]) / 2);
  x->end = x->start + area.size[0];
  ScaleFitTicks(x);

  FigureOpenPicture(figure, colouring->bar.label.text, note, y->start + BOTTOM_MARGIN + COLOUR_BAR_HEIGHT);
  if (!figure->narrow) PetscCall(DefineField(map, colouring, figure, &area));
  if (MapIsSurface(map)) {
    PlaceField(map, figure, x, y);
    PutBox(&map->view, figure, x, y);
    FigureArea(figure, x, y, false);
  } else {
    fprintf(figure->stream, "<path fill=\"#%06x\" d=\"M%g %gH%gV%gH%gz\"/>", colouring->ramp->blank, x->start, y->end,
            x->end, y->start, x->start);
    PlaceField(map, figure, x, y);
    FigureAxes(figure, x, y, false);
  }
  ColouringPutBar(figure, colouring, y->start + BOTTOM_MARGIN);
  FigureClosePicture(figure);
  return PETSC_SUCCESS;
}

static json_t *Describe(const MapFigure *map, const Colouring *colouring, const Scale scales[2])
{
  json_t *ramp = json_array();
  for (int k = 0; k < RAMP_ANCHORS; k++) json_array_append_new(ramp, json_integer(colouring->ramp->anchors[k]));
  json_t *data = json_pack("{ss so so sb}", "kind", "map", "value", FigureDescribeScale(&colouring->bar), "ramp", ramp,
                           "mirrored", map->map.mirrored);
  if (MapIsSurface(map)) return data;
  json_object_set_new(data, "x", FigureDescribeScale(&scales[0]));
  json_object_set_new(data, "y", FigureDescribeScale(&scales[1]));
  return data;
}

PetscErrorCode MapDraw(const MapFigure *map, Figure *figure)
{
  Colouring colouring;
  Scale scales[2];
  json_t *present;
  PetscCall(ColouringChoose(&map->map, &map->raster, &colouring));
  SetScales(map, scales);
  figure->wide = map->wide;
  FigureOpen(figure, map->title);
  for (int narrow = 0; narrow < 2; narrow++) {
    figure->narrow = narrow;
    PetscCall(PutPicture(map, &colouring, figure, scales));
  }
  /* Every other pixel is enough for the pointer, but not for playback, nor where a pixel is a cell. */
  const bool thinned = !figure->moment.timed && map->map.cells[0] == 0 && map->map.cells[1] == 0;
  PetscCall(PackFrame(map, &colouring, presentLevels, thinned ? 2 : 1, &present));
  return FigureClose(figure, Describe(map, &colouring, scales), present);
}
