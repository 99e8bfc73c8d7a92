/* report.html: one page that loads nothing. The outcome and the main figures stand first, then the pictures, the other
 * results, a fold with what concerns the solver, and the settings. */
#include "base/buffer.h"
#include "output/markup.h"
#include "report/assets.h"
#include "run/outcome.h"
#include "run/private.h"

/* These bound the page's size. */
enum { MOST_ROWS = 400, MOST_SCAN_ROWS = 100, MOST_VALUE_BYTES = 300, MOST_ITEMS = 12, MOST_CARDS = 12 };
enum { SCAN_COLUMNS = 6 }; /* that fit side by side */
enum { SHORT_TABLE = 25 }; /* rows that leave the pictures below them in sight */

typedef struct {
  const Run *run;
  FILE *stream;
  Entries whole, flat; /* the results, with lists as they are and item by item */
  const char *figures, *diagnostics, *scanPlots, *foldedScanPlots;
} Page;

static void PutElement(FILE *stream, const char *open, const char *text, const char *close)
{
  fputs(open, stream);
  MarkupPutText(stream, text);
  fputs(close, stream);
}

static void PutUnit(FILE *stream, const char *open, const char *unit, const char *close)
{
  fputs(open, stream);
  MarkupPutLabel(stream, unit);
  fputs(close, stream);
}

static void PutReading(FILE *stream, const Reading *reading)
{
  fputs(reading->value, stream);
  if (reading->error[0]) fprintf(stream, "<span class=\"spread\">&#160;&#177;&#160;%s</span>", reading->error);
  if (reading->noLimit) fputs(" <span class=\"unsure\">(no&#160;limit)</span>", stream);
}

/* An entry that is no list, from an object of paths. */
static void PutScalar(FILE *stream, const Entry *entry, const json_t *values, double factor)
{
  const json_t *value = json_object_get(values, entry->path);
  const Reading reading = EntryReadFrom(entry, values, factor);
  if (json_is_string(value)) MarkupPutText(stream, json_string_value(value));
  else PutReading(stream, &reading);
}

/* ---- The main figures ---- */

/* The components of a vector share a unit, so that they can be compared at a glance. */
static double SizeOfWhole(const Entries *flat, const Entry *entry)
{
  double size = json_number_value(json_object_get(flat->values, entry->errorPath));
  for (const Entry *other = flat->entries; other < flat->entries + flat->count; other++)
    if (other->length == entry->length && strncmp(other->path, entry->path, entry->length) == 0)
      size = fmax(size, fabs(json_number_value(json_object_get(flat->values, other->path))));
  return size;
}

static void PutCard(FILE *stream, const Entries *flat, const Entry *entry)
{
  const Multiple unit = MultipleFor(entry->result.unit, SizeOfWhole(flat, entry));
  char title[LABEL_BYTES];
  PutElement(stream, "<div title=\"", entry->result.meaning, "\">");
  PutElement(stream, "<dt>", EntryTitle(entry, title), "</dt><dd><b>");
  PutScalar(stream, entry, flat->values, unit.factor);
  PutUnit(stream, "</b> <span class=\"unit\">", unit.name, "</span></dd></div>\n");
}

static int PutCards(const Page *page, const char *heading)
{
  int count = 0;
  for (size_t k = 0; k < page->flat.count && count < MOST_CARDS; k++) {
    const Entry *entry = &page->flat.entries[k];
    if (entry->result.role != RESULT_MAIN || json_is_null(json_object_get(page->flat.values, entry->path))) continue;
    if (count++ == 0) fprintf(page->stream, "<h2>%s</h2>\n<dl class=\"cards\">\n", heading);
    PutCard(page->stream, &page->flat, entry);
  }
  if (count) fputs("</dl>\n", page->stream);
  return count;
}

/* ---- Tables of names and values ---- */

typedef struct {
  FILE *stream;
  const char *heading; /* or NULL */
  const char *firstColumn, *lastColumn;
  int rows;
} Sheet;

/* Counts a row, and opens the table at the first. Returns false once it is full. */
static bool SheetTakesRow(Sheet *sheet)
{
  if (sheet->rows++ > 0) return sheet->rows <= MOST_ROWS;
  if (sheet->heading) fprintf(sheet->stream, "<h2>%s</h2>\n", sheet->heading);
  fprintf(sheet->stream, "<table class=\"sheet\">\n<tr><th>%s<th>Value<th>Unit<th>%s</tr>\n", sheet->firstColumn,
          sheet->lastColumn);
  return true;
}

static void SheetClose(const Sheet *sheet)
{
  if (sheet->rows > MOST_ROWS)
    fprintf(sheet->stream, "<tr><td colspan=\"4\" class=\"dim\">and %d more</td></tr>\n", sheet->rows - MOST_ROWS);
  if (sheet->rows) fputs("</table>\n", sheet->stream);
}

static void PutValue(FILE *stream, const Entry *entry, const json_t *value, const json_t *error, bool inList)
{
  const size_t count = json_array_size(value);
  const Reading reading = EntryRead(entry, value, error, 1);
  if (json_is_string(value)) MarkupPutText(stream, json_string_value(value));
  else if (count == 0) PutReading(stream, &reading);
  for (size_t i = 0; i < PetscMin(count, MOST_ITEMS); i++) {
    const json_t *item = json_array_get(value, i);
    fputs(i == 0 ? (inList ? "(" : "") : json_is_array(item) ? "<br>" : ", ", stream);
    PutValue(stream, entry, item, json_is_array(error) ? json_array_get(error, i) : error, true);
  }
  if (count) fprintf(stream, "%s%s", count > MOST_ITEMS ? " ..." : "", inList ? ")" : "");
}

static void PutResults(const Page *page, const char *heading, bool counters)
{
  FILE *stream = page->stream;
  Sheet sheet = {stream, heading, "Entry", "Meaning"};
  for (size_t k = 0; k < page->whole.count; k++) {
    const Entry *entry = &page->whole.entries[k];
    const json_t *value = json_object_get(page->whole.values, entry->path);
    if ((entry->result.role == RESULT_COUNTER) != counters || !SheetTakesRow(&sheet)) continue;
    PutElement(stream, "<tr><td><code>", entry->path, "</code></td><td class=\"value\">");
    PutValue(stream, entry, value, json_object_get(page->whole.values, entry->errorPath), false);
    PutUnit(stream, "</td><td class=\"unit\">", json_is_null(value) ? "" : entry->result.unit, "</td>");
    PutElement(stream, "<td class=\"dim\">", entry->result.meaning, "</td></tr>\n");
  }
  SheetClose(&sheet);
}

static void PutSetting(const Page *page, const CaseSetting *setting)
{
  FILE *stream = page->stream;
  const char *slash = strrchr(setting->origin, '/');
  char value[MOST_VALUE_BYTES + 8];
  snprintf(value, sizeof value, "%.*s%s", MOST_VALUE_BYTES, setting->value,
           strlen(setting->value) > MOST_VALUE_BYTES ? " ..." : "");
  PutElement(stream, setting->given ? "<tr><td><code>" : "<tr class=\"dim\"><td><code>", setting->name, "</code></td>");
  PutElement(stream, "<td><code>", value, "</code></td>");
  PutUnit(stream, "<td class=\"unit\">", RunUnit(page->run, setting->unit), "</td>");
  PutElement(stream, "<td class=\"dim\">", slash ? slash + 1 : setting->origin, "</td></tr>\n");
}

/* Those given, then the defaults that the run relied on. */
static void PutSettings(const Page *page)
{
  Sheet sheet = {page->stream, "Settings", "Key", "From"};
  CaseSetting setting;
  for (int given = 1; given >= 0; given--)
    for (int i = 0; CaseSettingAt(page->run->settings, i, &setting); i++)
      if (setting.given == given && (given || setting.used) && SheetTakesRow(&sheet)) PutSetting(page, &setting);
  SheetClose(&sheet);
}

/* ---- A scan ---- */

/* The key and some columns. Each cell names its column, for a narrow screen on which a row becomes a list. */
static void PutScanColumns(FILE *stream, const ScanTable *table, size_t first, size_t count)
{
  const Entry *columns[SCAN_COLUMNS + 1];
  Multiple units[SCAN_COLUMNS + 1];
  char titles[SCAN_COLUMNS + 1][LABEL_BYTES + UNIT_BYTES];
  fputs("<table class=\"scan\">\n<tr>", stream);
  for (size_t c = 0; c <= count; c++) {
    char title[LABEL_BYTES];
    columns[c] = c == 0 ? &table->key : table->columns[first + c - 1];
    units[c] = MultipleFor(columns[c]->result.unit, ScanTableSize(table, columns[c]));
    snprintf(titles[c], sizeof titles[c], units[c].name[0] ? "%s [%s]" : "%s", EntryTitle(columns[c], title),
             units[c].name);
    PutUnit(stream, "<th>", titles[c], "</th>");
  }
  for (size_t row = 0; row < table->rowCount; row++) {
    fputs("</tr>\n<tr>", stream);
    for (size_t c = 0; c <= count; c++) {
      PutUnit(stream, "<td data-name=\"", titles[c], "\"><span>");
      PutScalar(stream, columns[c], ScanTableRow(table, row), units[c].factor);
      fputs("</span></td>", stream);
    }
  }
  fputs("</tr></table>\n", stream);
}

static void PutFigures(FILE *stream, const char *heading, const char *figures)
{
  if (!figures[0]) return;
  if (heading) fprintf(stream, "<h2>%s</h2>\n", heading);
  fprintf(stream, "<div class=\"figures\">\n%s</div>\n", figures);
}

static PetscErrorCode PutScan(const Page *page)
{
  const size_t rows = json_array_size(page->run->scan);
  ScanTable table;
  if (rows == 0) return PETSC_SUCCESS;
  PetscCall(ScanTableCreate(page->run, MOST_SCAN_ROWS, &table));
  fputs("<h2>Scan</h2>\n", page->stream);
  PutFigures(page->stream, NULL, page->scanPlots);
  for (size_t first = 0; first < table.columnCount; first += SCAN_COLUMNS)
    PutScanColumns(page->stream, &table, first, PetscMin(table.columnCount - first, SCAN_COLUMNS));
  if (table.rowCount < rows)
    fprintf(page->stream, "<p class=\"dim\">%zu of the %zu rows of scan.csv.</p>\n", table.rowCount, rows);
  if (page->foldedScanPlots[0]) {
    fputs("<details><summary>More plots of the scan</summary>\n", page->stream);
    PutFigures(page->stream, NULL, page->foldedScanPlots);
    fputs("</details>\n", page->stream);
  }
  return ScanTableDestroy(&table);
}

/* ---- The page ---- */

static void PutHead(FILE *stream, const Run *run)
{
  const char *status = json_string_value(json_object_get(run->summary.root, "status"));
  fputs("<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
        "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\n"
        "<meta http-equiv=\"Content-Security-Policy\" "
        "content=\"default-src 'none';img-src data:;style-src 'unsafe-inline';script-src 'unsafe-inline'\">\n",
        stream);
  PutElement(stream, "<title>", run->name, " - Runnel</title>\n");
  fprintf(stream, "<style>\n%s</style></head>\n<body><header><div>", reportStyle);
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
  for (size_t i = 0; i < PetscMin(json_array_size(run->warnings), MOST_ROWS); i++)
    PutElement(stream, "<p class=\"notice\"><b>Warning:</b> ", json_string_value(json_array_get(run->warnings, i)),
               "</p>\n");
}

static void PutSolverFold(const Page *page)
{
  const Entries *entries = &page->whole;
  const bool counters = entries->count > 0 && entries->entries[entries->count - 1].result.role == RESULT_COUNTER;
  if (!counters && !page->diagnostics[0]) return;
  fputs("<details><summary>How it was solved</summary>\n", page->stream);
  PutResults(page, NULL, true);
  PutFigures(page->stream, NULL, page->diagnostics);
  fputs("</details>\n", page->stream);
}

static PetscErrorCode PutPage(const Page *page)
{
  const Run *run = page->run;
  const char *results = run->scan ? "All results at the last value" : "All results";
  PutHead(page->stream, run);
  PutNotices(page->stream, run);
  PetscCall(PutScan(page));
  const int cards = PutCards(page, run->scan ? "Results at the last value" : "Results");
  const bool tableFirst = cards == 0 && page->whole.count <= SHORT_TABLE;
  if (tableFirst) PutResults(page, results, false);
  PutFigures(page->stream, run->scan ? "Solution at the last value" : "Solution", page->figures);
  if (!tableFirst) PutResults(page, results, false);
  PutSolverFold(page);
  PutSettings(page);
  fprintf(page->stream, "</main>\n<script>\n%s</script></body></html>\n", reportScript);
  return PETSC_SUCCESS;
}

static PetscErrorCode Write(Page *page, Report *scan, Buffer *html)
{
  const Run *run = page->run;
  if (run->scan) PetscCall(ScanPlot(run, scan));
  PetscCall(ReportFinish(scan, &page->scanPlots));
  page->foldedScanPlots = ReportDiagnostics(scan);
  PetscCall(OutcomeEntries(run, false, &page->whole));
  PetscCall(OutcomeEntries(run, true, &page->flat));

  PetscCall(BufferOpen(html));
  page->stream = html->stream;
  PetscCall(PutPage(page));
  PetscCall(BufferFlush(html));
  return FolderWrite(&run->folder, "report.html", html->text, html->size);
}

PetscErrorCode PageWrite(const Run *run, const char *figures)
{
  const bool failed = json_object_get(run->summary.root, "message") != NULL;
  Page page = {run, .figures = figures, .diagnostics = failed ? "" : ReportDiagnostics(run->report)};
  Buffer html = {0};
  Report *scan;
  PetscCall(ReportCreate(PETSC_COMM_SELF, &scan));
  const PetscErrorCode code = Write(&page, scan, &html);
  BufferFree(&html);
  PetscCall(EntriesDestroy(&page.whole));
  PetscCall(EntriesDestroy(&page.flat));
  PetscCall(ReportDestroy(&scan));
  return code;
}
