/* What a run prints at its end, in SI: a scan's table, the main figures, the details, and the counters in brief. */
#include "run/outcome.h"

#include "run/private.h"

enum { LINE_WIDTH = 110, NAME_WIDTH = 36, MOST_ROWS = 60, CELL_BYTES = 2 * READING_BYTES + 32 };

static void Collect(const char *path, json_t *value, const Result *result, void *values)
{
  if (!RunIsCommonResult(result)) json_object_set(values, path, value);
}

PetscErrorCode OutcomeEntries(const Run *run, bool flat, Entries *entries)
{
  json_t *values = json_object();
  if (flat) SummaryVisit(&run->summary, Collect, values);
  else SummaryVisitEntries(&run->summary, Collect, values);
  return EntriesCreate(&run->summary, values, !run->unitless, entries);
}

static const char *Spell(const Entry *entry, const json_t *values, char text[CELL_BYTES])
{
  const json_t *value = json_object_get(values, entry->path);
  if (json_is_string(value)) return json_string_value(value);
  const Reading reading = EntryReadFrom(entry, values, 1);
  snprintf(text, CELL_BYTES, "%s%s%s%s", reading.value, reading.error[0] ? " +/- " : "", reading.error,
           reading.noLimit ? " (no limit)" : "");
  return text;
}

/* Line 0 of a column is its name, line 1 its unit, and the rows follow. */
static const char *Cell(const ScanTable *table, const Entry *column, size_t line, char text[CELL_BYTES])
{
  if (line < 2) return line == 0 ? column->path : column->result.unit;
  return Spell(column, ScanTableRow(table, line - 2), text);
}

static int ColumnWidth(const ScanTable *table, const Entry *column)
{
  char text[CELL_BYTES];
  size_t width = 0;
  for (size_t line = 0; line < table->rowCount + 2; line++) {
    const size_t length = strlen(Cell(table, column, line, text));
    width = PetscMax(width, length);
  }
  return (int)width + 2;
}

/* Prints the key and as many columns from `first` on as fit on a line. Returns the next. */
static size_t PrintColumns(const ScanTable *table, size_t first)
{
  enum { MOST_ON_A_LINE = 12 };
  const Entry *columns[MOST_ON_A_LINE] = {&table->key};
  int widths[MOST_ON_A_LINE] = {ColumnWidth(table, &table->key)}, count = 1, used = widths[0];
  bool units = table->key.result.unit[0];
  for (size_t k = first; k < table->columnCount && count < MOST_ON_A_LINE; k++, count++) {
    columns[count] = table->columns[k];
    widths[count] = ColumnWidth(table, columns[count]);
    used += widths[count];
    if (used > LINE_WIDTH && count > 1) break;
    units = units || columns[count]->result.unit[0];
  }

  char text[CELL_BYTES];
  for (size_t line = 0; line < table->rowCount + 2; line++) {
    if (line == 1 && !units) continue;
    for (int c = 0; c < count; c++) printf("%*s", widths[c], Cell(table, columns[c], line, text));
    putchar('\n');
  }
  putchar('\n');
  return first + count - 1;
}

static PetscErrorCode PrintScan(const Run *run)
{
  const size_t rows = json_array_size(run->scan);
  char text[CELL_BYTES], changes[LABEL_BYTES];
  ScanTable table;
  if (rows == 0) return PETSC_SUCCESS;
  PetscCall(ScanTableCreate(run, MOST_ROWS, &table));
  if (table.rowCount < rows) printf("%zu of the %zu rows of scan.csv:\n", table.rowCount, rows);
  for (size_t next = 0; next < table.columnCount;) next = PrintColumns(&table, next);
  for (size_t k = 0; k < table.columnCount; k++)
    if (ScanTableSignChanges(&table, table.columns[k], changes)[0])
      printf("%s %s.\n\n", table.columns[k]->path, changes);
  if (run->stopped) printf("Where the scan stopped:\n");
  else printf("At the last value, %s = %s:\n", table.key.path, Cell(&table, &table.key, table.rowCount + 1, text));
  return ScanTableDestroy(&table);
}

static bool IsShown(const Entries *entries, const Entry *entry, ResultRole role)
{
  return entry->result.role == role && !entry->isError && !json_is_null(json_object_get(entries->values, entry->path));
}

static int PrintLines(const Entries *entries, ResultRole role, bool gapBefore)
{
  char text[CELL_BYTES];
  int count = 0;
  for (size_t k = 0; k < entries->count; k++) {
    const Entry *entry = &entries->entries[k];
    if (!IsShown(entries, entry, role)) continue;
    if (count++ == 0 && gapBefore) putchar('\n');
    printf("  %-*s %s%s%s\n", NAME_WIDTH, entry->path, Spell(entry, entries->values, text),
           entry->result.unit[0] ? " " : "", entry->result.unit);
  }
  return count;
}

static void PrintCounters(const Entries *entries)
{
  char text[CELL_BYTES], item[LINE_WIDTH];
  int used = 0;
  for (size_t k = 0; k < entries->count; k++) {
    const Entry *entry = &entries->entries[k];
    if (!IsShown(entries, entry, RESULT_COUNTER)) continue;
    const int length = snprintf(item, sizeof item, "%s %s%s%s", entry->path, Spell(entry, entries->values, text),
                                entry->result.unit[0] ? " " : "", entry->result.unit);
    if (used == 0) used = printf("Solver: %s", item);
    else if (used + length + 2 < LINE_WIDTH) used += printf(", %s", item);
    else used = printf(",\n        %s", item);
  }
  if (used) putchar('\n');
}

PetscErrorCode OutcomePrint(const Run *run)
{
  Entries entries;
  PetscCall(PrintScan(run));
  PetscCall(OutcomeEntries(run, true, &entries));
  const int mainCount = PrintLines(&entries, RESULT_MAIN, false);
  PrintLines(&entries, RESULT_DETAIL, mainCount > 0);
  PrintCounters(&entries);
  printf("%s after %.3g s; results are in %s%s\n", run->stopped ? "Stopped" : "Finished", run->solveSeconds,
         run->folder.path, run->stopped ? "; resume with -restart auto" : "");
  return EntriesDestroy(&entries);
}
