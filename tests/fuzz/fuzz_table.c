/* Contour tables. One that is read must be what table.h promises. */
#include "case/table.h"
#include "fuzz.h"

PetscErrorCode FuzzRead(const char *bytes, size_t size)
{
  /* With only one quantity to choose from, a table needs no header. */
  static const TableQuantity quantities[] = {{"diameter|d|dia", 1}, {"area|a", 2}, {"radius|r", 1}, {NULL}};
  Table table;
  char *text;
  PetscErrorCode code = FuzzText(bytes, size, &text);
  if (!code) code = TableParse("input", text, quantities + (size % 2 ? 2 : 0), &table);
  PetscCall(PetscFree(text));
  PetscCall(code);
  MUST(table.rows >= 2);
  for (size_t i = 1; i < table.rows; i++) {
    const double low = fmin(table.y[i - 1], table.y[i]), high = fmax(table.y[i - 1], table.y[i]),
                 between = TableValue(&table, table.x[i - 1] / 2 + table.x[i] / 2, NULL);
    MUST(table.x[i] > table.x[i - 1] && low > 0 && isfinite(high));
    MUST(between >= low - 1e-9 * high && between <= high + 1e-9 * high);
  }
  return TableDestroy(&table);
}
