/* report.html: the outcome, the main numbers, the figures and the settings on one page that loads nothing. */
#include "output/markup.h"
#include "run/private.h"

enum { MAX_ROWS = 400, MAX_VALUE = 300, MAX_ITEMS = 12, SHORT_SHEET = 25 };

static const char style[] =
    "*{box-sizing:border-box}"
    "body{margin:0;background:#f4f6f8;color:#1c232b;font:14px/1.5 system-ui,Helvetica,Arial,sans-serif}"
    "header{background:#14304f;color:#fff}header p{margin:2px 0 0;color:#b9cbe0}"
    "header div,main{max-width:1112px;margin:auto;padding:20px}main{padding-top:0}"
    "h1{margin:0;font-size:24px;font-weight:600;overflow-wrap:anywhere}h2{margin:26px 0 10px;font-size:17px}"
    "h1 span{margin-left:14px;padding:3px 11px;border-radius:12px;font-size:13px;vertical-align:4px}"
    ".finished{background:#17805a}.stopped{background:#a86500}.failed{background:#c0312b}"
    "figure,.sheet,.notice{margin:0;background:#fff;border:1px solid #dde2e8;border-radius:6px}"
    ".notice{margin-top:14px;padding:10px 14px;border-left:4px solid #d98e04;overflow-wrap:anywhere}"
    ".notice.error{border-left-color:#c0312b}"
    ".figures{display:grid;grid-template-columns:1fr 1fr;gap:14px}.wide{grid-column:1/-1}"
    "@media(max-width:760px){.figures{grid-template-columns:1fr}}"
    "figure{min-width:0;padding:10px 12px;break-inside:avoid}"
    "figcaption{margin-bottom:4px;font-weight:600;overflow-wrap:anywhere}"
    "small{margin-left:8px;font-weight:400;color:#66717e}svg{display:block;max-width:100%;height:auto;margin:auto}"
    ".sheet{overflow-x:auto}table{width:100%;border-collapse:collapse}"
    "td,th{padding:5px 14px;text-align:left;vertical-align:top}td{border-top:1px solid #edf0f3}"
    "th{font-size:12px;color:#66717e;font-weight:600}"
    "code{font:13px ui-monospace,Menlo,Consolas,monospace;overflow-wrap:break-word}"
    ".unit,.value{white-space:nowrap}.value{font-weight:600;font-variant-numeric:tabular-nums}.dim{color:#66717e}";

typedef struct {
  const Run *run;
  FILE *stream;
  const char *heading, *firstColumn, *lastColumn;
  int rows;
} Sheet;

static void PutElement(FILE *stream, const char *open, const char *text, const char *close)
{
  fputs(open, stream);
  MarkupPutText(stream, text);
  fputs(close, stream);
}

static void PutUnit(FILE *stream, const char *unit)
{
  fputs("<td class=\"unit\">", stream);
  MarkupPutLabel(stream, unit);
  fputs("</td>", stream);
}

/* Counts a row, and opens the table at the first. Returns false once it is full. */
static bool SheetTakesRow(Sheet *sheet)
{
  if (sheet->rows++ == 0)
    fprintf(sheet->stream, "<h2>%s</h2>\n<div class=\"sheet\"><table>\n<tr><th>%s<th>Value<th>Unit<th>%s</tr>\n",
            sheet->heading, sheet->firstColumn, sheet->lastColumn);
  return sheet->rows <= MAX_ROWS;
}

static void SheetClose(const Sheet *sheet)
{
  if (sheet->rows > MAX_ROWS)
    fprintf(sheet->stream, "<tr><td colspan=\"4\" class=\"dim\">and %d more</td></tr>\n", sheet->rows - MAX_ROWS);
  if (sheet->rows) fputs("</table></div>\n", sheet->stream);
}

static void PutValue(FILE *stream, const json_t *value, bool inList)
{
  const size_t count = json_array_size(value);
  if (json_is_number(value)) fprintf(stream, "%.*g", json_is_real(value) ? 8 : 18, json_number_value(value));
  else if (json_is_string(value)) MarkupPutText(stream, json_string_value(value));
  else if (!count) fputs(json_is_true(value) ? "yes" : json_is_false(value) ? "no" : "none", stream);
  for (size_t i = 0; i < PetscMin(count, MAX_ITEMS); i++) {
    const json_t *item = json_array_get(value, i);
    fputs(i == 0 ? (inList ? "(" : "") : json_is_array(item) ? "<br>" : ", ", stream);
    PutValue(stream, item, true);
  }
  if (count) fprintf(stream, "%s%s", count > MAX_ITEMS ? " ..." : "", inList ? ")" : "");
}

static void PutResult(const char *path, json_t *value, const Result *result, void *context)
{
  Sheet *sheet = context;
  if (RunIsCommonResult(result) || !SheetTakesRow(sheet)) return;
  PutElement(sheet->stream, "<tr><td><code>", path, "</code></td><td class=\"value\">");
  PutValue(sheet->stream, value, false);
  fputs("</td>", sheet->stream);
  PutUnit(sheet->stream, json_is_null(value) ? "" : RunUnit(sheet->run, result->unit));
  PutElement(sheet->stream, "<td class=\"dim\">", result->meaning, "</td></tr>\n");
}

static void CountResult(const char *path, json_t *value, const Result *result, void *count)
{
  (void)path;
  (void)value;
  *(int *)count += !RunIsCommonResult(result);
}

/* Those given, then the defaults that the run relied on. */
static void PutSettings(FILE *stream, const Run *run)
{
  Sheet sheet = {run, stream, "Settings", "Key", "From"};
  CaseSetting setting;
  char value[MAX_VALUE + 8];
  for (int given = 1; given >= 0; given--)
    for (int i = 0; CaseSettingAt(run->settings, i, &setting); i++) {
      if (setting.given != given || !(given || setting.used) || !SheetTakesRow(&sheet)) continue;
      snprintf(value, sizeof value, "%.*s%s", MAX_VALUE, setting.value,
               strlen(setting.value) > MAX_VALUE ? " ..." : "");
      PutElement(stream, given ? "<tr><td><code>" : "<tr class=\"dim\"><td><code>", setting.name, "</code></td>");
      PutElement(stream, "<td><code>", value, "</code></td>");
      PutUnit(stream, RunUnit(run, setting.unit));
      const char *slash = strrchr(setting.origin, '/');
      PutElement(stream, "<td class=\"dim\">", slash ? slash + 1 : setting.origin, "</td></tr>\n");
    }
  SheetClose(&sheet);
}

static void PutHead(FILE *stream, const Run *run)
{
  const char *status = json_string_value(json_object_get(run->summary.root, "status"));
  fputs("<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
        "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\n"
        "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none';img-src data:;style-src "
        "'unsafe-inline'\">\n",
        stream);
  PutElement(stream, "<title>", run->name, " - Runnel</title>\n");
  fprintf(stream, "<style>%s</style></head>\n<body><header><div>", style);
  PutElement(stream, "<h1>", run->name, "");
  fprintf(stream, "<span class=\"%s\">%s</span></h1>\n", status, status);
  PutElement(stream, "<p>", run->solver->title, "</p>");
  fprintf(stream, "<p>runnel-%s %s &middot; %d rank%s &middot; solved for %.3g s</p></div></header>\n<main>\n",
          run->solver->name, RUNNEL_VERSION, run->ranks, run->ranks == 1 ? "" : "s", run->solveSeconds);
}

static void PutNotices(FILE *stream, const Run *run)
{
  const char *message = json_string_value(json_object_get(run->summary.root, "message"));
  if (message) PutElement(stream, "<p class=\"notice error\"><b>The run failed:</b> ", message, "</p>\n");
  else if (run->stopped)
    fputs("<p class=\"notice\"><b>The run stopped before its end,</b> so these results are not final. Resume it with "
          "<code>-restart auto</code>.</p>\n",
          stream);
  for (size_t i = 0; i < PetscMin(json_array_size(run->warnings), MAX_ROWS); i++)
    PutElement(stream, "<p class=\"notice\"><b>Warning:</b> ", json_string_value(json_array_get(run->warnings, i)),
               "</p>\n");
}

static void PutFigures(FILE *stream, const char *heading, const char *figures)
{
  if (figures[0]) fprintf(stream, "<h2>%s</h2>\n<div class=\"figures\">\n%s</div>\n", heading, figures);
}

static PetscErrorCode Write(const Run *run, const char *scan, const char *figures)
{
  char *text;
  size_t size;
  int entries = 0;
  Sheet results = {run, open_memstream(&text, &size), run->scan ? "Results at the last value" : "Results", "Entry",
                   "Meaning"};
  FILE *stream = results.stream;
  if (!stream) return PETSC_ERR_MEM;
  PutHead(stream, run);
  PutNotices(stream, run);
  PutFigures(stream, "Scan", scan);
  SummaryVisitEntries(&run->summary, CountResult, &entries);
  if (entries > SHORT_SHEET) PutFigures(stream, "Solution", figures); /* a long table would push them out of sight */
  SummaryVisitEntries(&run->summary, PutResult, &results);
  SheetClose(&results);
  if (entries <= SHORT_SHEET) PutFigures(stream, "Solution", figures);
  PutSettings(stream, run);
  fputs("</main></body></html>\n", stream);
  const PetscErrorCode code =
      fclose(stream) == 0 ? FolderWrite(&run->folder, "report.html", text, size) : PETSC_ERR_MEM;
  free(text);
  return code;
}

PetscErrorCode PageWrite(const Run *run, const char *figures)
{
  Report *report;
  const char *scan;
  PetscCall(ReportCreate(PETSC_COMM_SELF, &report));
  PetscErrorCode code = run->scan ? ScanPlot(run, report) : PETSC_SUCCESS;
  if (!code) code = ReportFinish(report, &scan);
  if (!code) code = Write(run, scan, figures);
  PetscCall(ReportDestroy(&report));
  return code;
}
