/* The life of a report: one figure is open at a time, and goes onto the page or into a frame when it ends. */
#include "report/private.h"

#include "output/summary.h"
#include "report/encode.h"

/* With the playback's share, the tables and a scan's plots, this keeps a page under 8 MB. */
enum { MOST_STATIC_BYTES = 3000000 };

PetscErrorCode ReportCreate(MPI_Comm comm, Report **report)
{
  int rank;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(PetscNew(report));
  **report = (Report){.comm = comm, .first = rank == 0};
  PetscCall(BufferOpen(&(*report)->figures));
  return BufferOpen(&(*report)->diagnostics);
}

PetscErrorCode ReportDestroy(Report **report)
{
  if (!*report) return PETSC_SUCCESS;
  PetscCall(PlotDestroy(&(*report)->plot));
  PetscCall(MapDestroy(&(*report)->map));
  BufferFree(&(*report)->figures);
  BufferFree(&(*report)->diagnostics);
  json_decref((*report)->frame);
  return PetscFree(*report);
}

/* Frames are filed under the titles of their figures, which may hold any bytes. */
static json_t *FrameKey(const Report *report)
{
  return JsonText(report->plot ? report->plot->title : report->map->title);
}

static PetscErrorCode AddToFrame(Report *report)
{
  json_t *data = NULL;
  PetscCall(report->plot ? PlotRecord(report->plot, &data) : MapRecord(report->map, &data));
  json_t *key = FrameKey(report);
  if (data) json_object_set_new(report->frame, json_string_value(key), data);
  json_decref(key);
  return PETSC_SUCCESS;
}

/* The open figure's data in each recorded frame before the present one. */
static json_t *EarlierFrames(const Report *report)
{
  json_t *key = FrameKey(report), *earlier = json_array();
  for (size_t k = 0; k < json_array_size(report->moment.frames); k++) {
    const json_t *frame = json_array_get(report->moment.frames, k);
    json_t *time = json_object_get(frame, "time");
    json_t *data = json_object_get(json_object_get(frame, "figures"), json_string_value(key));
    if (!data || json_number_value(time) >= report->moment.time) continue;
    json_t *timed = json_copy(data);
    json_object_set(timed, "time", time);
    json_array_append_new(earlier, timed);
  }
  json_decref(key);
  return earlier;
}

static PetscErrorCode Draw(Report *report, Buffer *html, size_t *frameBytes)
{
  Figure figure = {.stream = html->stream, .id = ++report->drawn, .moment = report->moment};
  json_t *frames = EarlierFrames(report);
  *frameBytes = EncodedSize(frames);
  figure.moment.frames = frames;
  const PetscErrorCode code = report->plot ? PlotDraw(report->plot, &figure) : MapDraw(report->map, &figure);
  json_decref(frames);
  PetscCall(code);
  return BufferFlush(html);
}

static PetscErrorCode AddToPage(Report *report)
{
  const bool diagnostic = report->plot ? report->plot->plot.diagnostic : report->map->map.diagnostic;
  Buffer html;
  size_t frameBytes;
  PetscCall(BufferOpen(&html));
  const PetscErrorCode code = Draw(report, &html, &frameBytes);
  const size_t bytes = code || html.size == 0 ? 0 : html.size - PetscMin(frameBytes, html.size - 1);
  if (report->staticBytes + bytes > MOST_STATIC_BYTES) report->leftOut++;
  else if (bytes > 0) {
    report->staticBytes += bytes;
    fwrite(html.text, 1, html.size, diagnostic ? report->diagnostics.stream : report->figures.stream);
  }
  BufferFree(&html);
  return code;
}

PetscErrorCode ReportEndFigure(Report *report)
{
  PetscErrorCode code = PETSC_SUCCESS;
  if (!report->plot && !report->map) return PETSC_SUCCESS;
  if (report->map) PetscCall(MapMerge(report->map, report->comm));
  if (report->first) code = report->frame ? AddToFrame(report) : AddToPage(report);
  PetscCall(PlotDestroy(&report->plot));
  PetscCall(MapDestroy(&report->map));
  return ErrorAgree(report->comm, code);
}

PetscErrorCode ReportFinish(Report *report, const char **html)
{
  PetscCall(ReportEndFigure(report));
  if (report->leftOut)
    fprintf(report->figures.stream, "<p>%d more figures did not fit on this page.</p>\n", report->leftOut);
  report->leftOut = 0;
  PetscCall(BufferFlush(&report->figures));
  PetscCall(BufferFlush(&report->diagnostics));
  *html = report->figures.text;
  return PETSC_SUCCESS;
}

const char *ReportDiagnostics(const Report *report)
{
  return report->diagnostics.text;
}

PetscErrorCode ReportPlot(Report *report, const Plot *plot)
{
  PetscCall(ReportEndFigure(report));
  return PlotCreate(plot, report->frame != NULL, &report->plot);
}

PetscErrorCode ReportCurve(Report *report, const char *label, CurveStyle style, size_t count, const double x[],
                           const double y[], size_t stride)
{
  ErrorCheck(PETSC_ERR_ORDER, report->plot, "ReportCurve needs ReportPlot first");
  return PlotAddCurve(report->plot, report->comm, label, style, &(CurveSource){count, x, y, stride});
}

PetscErrorCode ReportSeries(Report *report, const char *label, CurveStyle style, const Series *series, int xColumn,
                            int yColumn)
{
  return ReportCurve(report, label, style, series->rows, series->values + xColumn, series->values + yColumn,
                     series->columns);
}

PetscErrorCode ReportMap(Report *report, const Map *map)
{
  PetscCall(ReportEndFigure(report));
  return MapCreate(map, report->frame != NULL, &report->map);
}

void ReportRectangle(Report *report, const double lower[2], const double upper[2], double value, double second)
{
  MapFigure *figure = report->map;
  RasterRectangle(&figure->raster, MapVertex(figure, lower, value, second), MapVertex(figure, upper, value, second));
}

void ReportQuad(Report *report, double corners[4][2], const double values[4], const double second[4])
{
  Vertex vertices[4];
  for (int k = 0; k < 4; k++) vertices[k] = MapVertex(report->map, corners[k], values[k], second ? second[k] : 0);
  RasterPolygon(&report->map->raster, 4, vertices, 0);
}

void ReportLine(Report *report, const double from[2], const double to[2])
{
  RasterLine(&report->map->raster, MapVertex(report->map, from, 0, 0), MapVertex(report->map, to, 0, 0));
}

PetscErrorCode ReportContours(Report *report)
{
  return MapTraceContours(report->map, report->comm);
}
