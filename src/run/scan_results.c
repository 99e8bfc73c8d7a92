/* The results of a scan, as a table and as plots against the scanned key. */
#include "run/outcome.h"
#include "run/private.h"

enum { MOST_COLUMNS = 24, MOST_PLOTS = 12 /* of the flow, and as many again that are folded away */ };
enum { KEY_DIGITS = 12 };
static const double roundingNoise = 1e-9;
static const double logXDecades = 2, logYDecades = 3; /* a range that spans this many gets a log axis */

json_t *ScanColumns(const Run *run)
{
  json_t *columns = json_object();
  for (size_t i = 0; i < json_array_size(run->scan); i++)
    json_object_update_missing(columns, json_array_get(run->scan, i));
  return columns;
}

typedef struct {
  double least, most;
  bool exists; /* in any row, perhaps as a text */
} Range;

static Range RangeOf(const json_t *rows, const char *path)
{
  Range range = {INFINITY, -INFINITY};
  for (size_t i = 0; i < json_array_size(rows); i++) {
    const json_t *value = json_object_get(json_array_get(rows, i), path);
    range.exists = range.exists || (value && !json_is_null(value));
    if (!json_is_number(value)) continue;
    range.least = fmin(range.least, json_number_value(value));
    range.most = fmax(range.most, json_number_value(value));
  }
  return range;
}

static double Size(Range range)
{
  return range.least <= range.most ? fmax(fabs(range.least), fabs(range.most)) : 0;
}

static bool Varies(Range range)
{
  return range.least < range.most && range.most - range.least > roundingNoise * Size(range);
}

static bool Spans(Range range, double decades)
{
  return range.least > 0 && range.most >= pow(10, decades) * range.least;
}

static void ChooseColumns(ScanTable *table, ResultRole role)
{
  for (size_t k = 0; k < table->results.count && table->columnCount < MOST_COLUMNS; k++) {
    const Entry *entry = &table->results.entries[k];
    if (entry->result.role == role && RangeOf(table->rows, entry->path).exists)
      table->columns[table->columnCount++] = entry;
  }
}

PetscErrorCode ScanTableCreate(const Run *run, size_t mostRows, ScanTable *table)
{
  const char *key = CaseText(run->settings, "scan.key");
  const Key *declared = CaseFindKey(run->settings, key);
  json_t *columns = ScanColumns(run);
  json_object_del(columns, key);
  *table = (ScanTable){
      .key = {key, {key, declared ? RunUnit(run, declared->unit) : "", "", .digits = KEY_DIGITS}, strlen(key)},
      .rowCount = PetscMin(json_array_size(run->scan), mostRows),
      .rows = run->scan};
  PetscCall(EntriesCreate(&run->summary, columns, !run->unitless, &table->results));
  PetscCall(PetscMalloc1(MOST_COLUMNS, &table->columns));
  ChooseColumns(table, RESULT_MAIN);
  if (table->columnCount == 0) ChooseColumns(table, RESULT_DETAIL);
  return PETSC_SUCCESS;
}

PetscErrorCode ScanTableDestroy(ScanTable *table)
{
  PetscCall(PetscFree(table->columns));
  return EntriesDestroy(&table->results);
}

const json_t *ScanTableRow(const ScanTable *table, size_t row)
{
  const size_t last = json_array_size(table->rows) - 1;
  return json_array_get(table->rows, row == 0 ? 0 : row * last / (table->rowCount - 1));
}

double ScanTableSize(const ScanTable *table, const Entry *column)
{
  return Size(RangeOf(table->rows, column->path));
}

static void ReadColumn(const json_t *rows, const char *path, double values[])
{
  for (size_t i = 0; i < json_array_size(rows); i++) {
    const json_t *value = json_object_get(json_array_get(rows, i), path);
    values[i] = json_is_number(value) ? json_number_value(value) : NAN;
  }
}

static const char *WithUnit(const char *name, const char *unit, char label[LABEL_BYTES])
{
  snprintf(label, LABEL_BYTES, unit[0] ? "%s [%s]" : "%s", name, unit);
  return label;
}

static PetscErrorCode PlotColumn(const ScanTable *table, const Entry *column, bool folded, Report *report)
{
  const size_t rows = json_array_size(table->rows);
  const Range keys = RangeOf(table->rows, table->key.path);
  const bool numeric = keys.least < keys.most;
  char title[LABEL_BYTES], xLabel[LABEL_BYTES], yLabel[LABEL_BYTES];
  double *x, *y;
  WithUnit(table->key.path, numeric ? table->key.result.unit : "place in the list, from 0", xLabel);
  WithUnit(column->path, column->result.unit, yLabel);
  PetscCall(ReportPlot(report, &(Plot){EntryTitle(column, title), xLabel, yLabel, numeric && Spans(keys, logXDecades),
                                       Spans(RangeOf(table->rows, column->path), logYDecades), .diagnostic = folded}));

  PetscCall(PetscMalloc2(rows, &x, rows, &y));
  ReadColumn(table->rows, table->key.path, x);
  ReadColumn(table->rows, column->path, y);
  PetscCall(ReportCurve(report, NULL, CURVE_MARKED_LINE, rows, numeric ? x : NULL, y, 1));
  return PetscFree2(x, y);
}

/* The main figures that vary are shown, or else the details that do. Whatever else varies is folded away. */
PetscErrorCode ScanPlot(const Run *run, Report *report)
{
  ScanTable table;
  int shownCount = 0, foldedCount = 0;
  ResultRole shownRole = RESULT_DETAIL;
  PetscCall(ScanTableCreate(run, 0, &table));
  for (size_t k = 0; k < table.results.count && foldedCount < MOST_PLOTS; k++) {
    const Entry *column = &table.results.entries[k];
    if (!Varies(RangeOf(table.rows, column->path))) continue;
    if (column->result.role == RESULT_MAIN) shownRole = RESULT_MAIN;
    const bool folded = column->result.role != shownRole || shownCount == MOST_PLOTS;
    PetscCall(PlotColumn(&table, column, folded, report));
    foldedCount += folded;
    shownCount += !folded;
  }
  return ScanTableDestroy(&table);
}
