/* The size of a map, its raster and its contours. */
#include "report/map.h"

#include "report/contour.h"

enum { TALLEST = 470, NARROW_TALLEST = 400, FRAME_PIXELS = 120000 };
enum { CONTOUR_BYTES = 400000, FRAME_CONTOUR_BYTES = 40000 };
enum { STREAMLINES = 18, EDDY_LINES = 3 };

static const double widestOnHalfPage = 1.5; /* width over height */
/* A window more slender than the first is stretched across, by a round factor, to no more than one of the others. */
static const double mostSlender = 8, stretchedSlenderness = 6, narrowSlenderness = 3.5;

static double Aspect(const Map *map)
{
  return (map->upper[0] - map->lower[0]) / (map->upper[1] - map->lower[1]) / (map->mirrored ? 2 : 1);
}

/* The least of 2, 3, 5, 10, 20, ... that is at least `factor`. */
static double RoundUp(double factor)
{
  const double power = pow(10, floor(log10(factor))), ratio = factor / power - 1e-9;
  return power * (ratio <= 1 ? 1 : ratio <= 2 ? 2 : ratio <= 3 ? 3 : ratio <= 5 ? 5 : 10);
}

MapArea MapFitArea(const MapFigure *map, bool narrow, double leftMargin)
{
  double aspect = Aspect(&map->map);
  const double slenderness = fmax(aspect, 1 / aspect);
  MapArea area = {.stretch = 1, .stretchedAxis = aspect > 1};
  if (slenderness > mostSlender) {
    area.stretch = RoundUp(slenderness / (narrow || aspect < 1 ? narrowSlenderness : stretchedSlenderness));
    aspect = aspect > 1 ? aspect / area.stretch : aspect * area.stretch;
  }
  const double room = FigureWidth(&(Figure){.wide = map->wide, .narrow = narrow}) - leftMargin - RIGHT_MARGIN;
  const int halves = map->map.mirrored ? 2 : 1;
  area.size[0] = round(fmin(room, (narrow ? NARROW_TALLEST : TALLEST) * aspect));
  area.size[1] = halves * round(area.size[0] / aspect / halves);
  return area;
}

static void ChoosePixels(const MapFigure *figure, int pixels[2])
{
  const Map *map = &figure->map;
  const MapArea area = MapFitArea(figure, false, LEFT_MARGIN);
  const double shown[2] = {area.size[0], area.size[1] / (map->mirrored ? 2 : 1)};
  const double coarsening = figure->forFrame ? fmin(sqrt(FRAME_PIXELS / (shown[0] * shown[1])), 0.7) : 1;
  for (int d = 0; d < 2; d++) {
    pixels[d] = (int)ceil(coarsening * shown[d]);
    if (map->cells[d] > 0 && map->cells[d] < pixels[d]) pixels[d] = (int)map->cells[d];
  }
}

PetscErrorCode MapCreate(const Map *map, bool forFrame, MapFigure **figure)
{
  const double size[2] = {map->upper[0] - map->lower[0], map->upper[1] - map->lower[1]};
  ErrorCheck(PETSC_ERR_ARG_OUTOFRANGE, isfinite(size[0] + size[1]) && size[0] > 0 && size[1] > 0,
             "the map '%s' has an empty window", map->title);
  PetscCall(PetscNew(figure));
  MapFigure *own = *figure;
  snprintf(own->title, LABEL_BYTES, "%s", map->title);
  snprintf(own->x, LABEL_BYTES, "%s", map->x ? map->x : "x");
  snprintf(own->y, LABEL_BYTES, "%s", map->y ? map->y : "y");
  snprintf(own->note, LABEL_BYTES, "%s", map->note ? map->note : "");
  own->map = *map;
  own->map.note = own->note;
  own->map.title = own->title;
  own->map.x = own->x;
  own->map.y = own->y;
  own->wide = Aspect(map) > widestOnHalfPage;
  own->forFrame = forFrame;

  int pixels[2];
  ChoosePixels(own, pixels);
  for (int d = 0; d < 2; d++) own->perLength[d] = pixels[d] / size[d];
  PetscCall(BufferOpen(&own->contours));
  return RasterCreate(pixels[0], pixels[1], map->contours ? SECOND_CONTOURED : SECOND_NONE, &own->raster);
}

PetscErrorCode MapUseNearness(MapFigure *figure)
{
  PetscCall(RasterDestroy(&figure->raster));
  return RasterCreate(figure->raster.width, figure->raster.height, SECOND_NEARNESS, &figure->raster);
}

PetscErrorCode MapDestroy(MapFigure **figure)
{
  if (!*figure) return PETSC_SUCCESS;
  BufferFree(&(*figure)->contours);
  PetscCall(RasterDestroy(&(*figure)->raster));
  return PetscFree(*figure);
}

/* Of the stream function in the pixels next to the boundary. */
static void BoundaryExtremes(const Raster *raster, float *least, float *most)
{
  const int width = raster->width;
  for (int j = 0; j < raster->height; j++)
    for (int i = 0; i < width; i++) {
      const float *at = &raster->second[j * width + i];
      if (*at == -INFINITY || (*at >= *least && *at <= *most)) continue;
      const bool outermost = i == 0 || j == 0 || i == width - 1 || j == raster->height - 1;
      if (outermost || at[-1] + at[1] + at[-width] + at[width] == -INFINITY) RasterExtremes(at, 1, least, most);
    }
}

/* Equal flow between neighbouring lines. Where the stream function goes a little beyond its values on the boundary,
 * there is a weak eddy, which gets a few lines of its own. */
static int StreamLevels(const Raster *raster, float levels[MAX_CONTOUR_LEVELS])
{
  const double faintest = 2e-3, strongest = 2; /* of a weak eddy's flow, over that between two lines */
  const double eddyShares[EDDY_LINES] = {0.08, 0.44, 0.8};
  float whole[2] = {INFINITY, -INFINITY}, boundary[2] = {INFINITY, -INFINITY};
  RasterExtremes(raster->second, raster->width * raster->height, &whole[0], &whole[1]);
  if (whole[0] >= whole[1]) return 0;
  BoundaryExtremes(raster, &boundary[0], &boundary[1]);

  double ends[2], eddies[2];
  for (int k = 0; k < 2; k++) {
    eddies[k] = (double)whole[k] - boundary[k];
    const double strength = fabs(eddies[k]) * STREAMLINES / ((double)whole[1] - whole[0]);
    if (strength < faintest || strength > strongest) eddies[k] = 0;
    ends[k] = whole[k] - eddies[k];
  }
  int count = 0;
  for (int k = EDDY_LINES - 1; k >= 0 && eddies[0] < 0; k--)
    levels[count++] = (float)(ends[0] + eddies[0] * eddyShares[k]);
  for (int k = 0; k < STREAMLINES; k++)
    levels[count++] = (float)(ends[0] + (ends[1] - ends[0]) * (k + 0.5) / STREAMLINES);
  for (int k = 0; k < EDDY_LINES && eddies[1] > 0; k++) levels[count++] = (float)(ends[1] + eddies[1] * eddyShares[k]);
  return count;
}

static PetscErrorCode Trace(MapFigure *figure)
{
  float levels[MAX_CONTOUR_LEVELS] = {0.5F};
  const int count = figure->map.contours == CONTOURS_STREAMLINES ? StreamLevels(&figure->raster, levels) : 1;
  PetscCall(ContourTrace(&figure->raster, count, levels, figure->contours.stream,
                         figure->forFrame ? FRAME_CONTOUR_BYTES : CONTOUR_BYTES, &figure->contoursCut));
  return BufferFlush(&figure->contours);
}

PetscErrorCode MapTraceContours(MapFigure *figure, MPI_Comm comm)
{
  int rank;
  if (figure->map.contours == CONTOURS_NONE) return PETSC_SUCCESS;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(RasterMergeSecond(&figure->raster, comm));
  PetscCall(ErrorAgree(comm, rank == 0 ? Trace(figure) : PETSC_SUCCESS));
  RasterClearSecond(&figure->raster);
  return PETSC_SUCCESS;
}

PetscErrorCode MapMerge(MapFigure *figure, MPI_Comm comm)
{
  PetscCall(MapTraceContours(figure, comm));
  return RasterMerge(&figure->raster, comm);
}
