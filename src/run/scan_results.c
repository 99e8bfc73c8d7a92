/* The results of a scan, as a table and as plots against the scanned key. */
#include "run/outcome.h"
#include "run/private.h"

enum { MOST_COLUMNS = 24, MOST_PLOTS = 12 /* of the flow, and as many again that are folded away */ };
enum { KEY_DIGITS = 12, MOST_BARS = 200 };
static const double visibleError = 0.01; /* of a plot's range; a smaller one hides under its marker */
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
  return fmax(Size(RangeOf(table->rows, column->path)), Size(RangeOf(table->rows, column->errorPath)));
}

static double NumberAt(const ScanTable *table, size_t row, const char *path)
{
  const json_t *value = json_object_get(json_array_get(table->rows, row), path);
  return json_is_number(value) ? json_number_value(value) : NAN;
}

/* The place is interpolated along a straight line, so the values on both sides are given too. */
const char *ScanTableSignChanges(const ScanTable *table, const Entry *column, char text[LABEL_BYTES])
{
  const Entry *key = &table->key;
  text[0] = 0;
  for (size_t row = 1, changes = 0; column->result.threshold && row < json_array_size(table->rows); row++) {
    const double x[2] = {NumberAt(table, row - 1, key->path), NumberAt(table, row, key->path)};
    const double y[2] = {NumberAt(table, row - 1, column->path), NumberAt(table, row, column->path)};
    if (isnan(x[0] + x[1] + y[0] + y[1]) || (y[0] > 0) == (y[1] > 0)) continue;
    if (changes++ > 0) {
      snprintf(text + strlen(text), LABEL_BYTES - strlen(text), ", and again later");
      break;
    }
    snprintf(text, LABEL_BYTES, "changes sign near %.4g%s%s, between %g and %g",
             x[0] + (x[1] - x[0]) * y[0] / (y[0] - y[1]), key->result.unit[0] ? " " : "", key->result.unit, x[0], x[1]);
  }
  return text;
}

static const char *WithUnit(const char *name, const char *unit, char label[LABEL_BYTES])
{
  snprintf(label, LABEL_BYTES, unit[0] ? "%s [%s]" : "%s", name, unit);
  return label;
}

/* Where the key is no number, its place in the list stands for it. */
static double Abscissa(const ScanTable *table, size_t row, bool numeric)
{
  return numeric ? NumberAt(table, row, table->key.path) : (double)row;
}

/* The values and, where they can be seen, their errors. */
static PetscErrorCode AddCurves(const ScanTable *table, const Entry *column, bool numeric, Report *report)
{
  const size_t rows = json_array_size(table->rows);
  const Range range = RangeOf(table->rows, column->path);
  double(*points)[2], (*bars)[2];
  size_t barPoints = 0;
  PetscCall(PetscMalloc2(rows, &points, 3 * rows, &bars));
  for (size_t row = 0; row < rows; row++) {
    const double x = Abscissa(table, row, numeric), y = NumberAt(table, row, column->path);
    const double error = NumberAt(table, row, column->errorPath), ends[3] = {y - error, y + error, NAN};
    points[row][0] = x;
    points[row][1] = y;
    for (int k = 0; k < 3 && rows <= MOST_BARS && isgreater(error, visibleError * (range.most - range.least)); k++) {
      bars[barPoints][0] = x;
      bars[barPoints++][1] = ends[k];
    }
  }
  PetscCall(ReportCurve(report, NULL, CURVE_MARKED_LINE, rows, points[0], points[0] + 1, 2));
  PetscCall(ReportCurve(report, "estimated error", CURVE_BARS, barPoints, bars[0], bars[0] + 1, 2));
  return PetscFree2(points, bars);
}

static PetscErrorCode PlotColumn(const ScanTable *table, const Entry *column, bool folded, Report *report)
{
  const Range keys = RangeOf(table->rows, table->key.path);
  const bool numeric = keys.least < keys.most;
  char title[LABEL_BYTES], xLabel[LABEL_BYTES], yLabel[LABEL_BYTES], note[LABEL_BYTES];
  WithUnit(table->key.path, numeric ? table->key.result.unit : "place in the list, from 0", xLabel);
  WithUnit(column->path, column->result.unit, yLabel);
  const Plot plot = {EntryTitle(column, title),
                     xLabel,
                     yLabel,
                     .logX = numeric && Spans(keys, logXDecades),
                     .logY = Spans(RangeOf(table->rows, column->path), logYDecades),
                     .diagnostic = folded,
                     .zeroLine = column->result.threshold,
                     .note = ScanTableSignChanges(table, column, note)};
  PetscCall(ReportPlot(report, &plot));
  return AddCurves(table, column, numeric, report);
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
