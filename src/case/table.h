/* A contour from a table as people save it: one positive quantity against x, and a curve through the rows.
 * docs/tables.md lists the forms that are read and those that are refused. */
#pragma once

#include "base/error.h"

enum { TABLE_MAX_BYTES = 32 << 20, TABLE_MAX_ROWS = 500000, TABLE_MAX_COLUMNS = 256, TABLE_MAX_LINE = 8192 };

/* What the column beside x may hold. A list of them ends with {NULL}: {{"area|a", 2}, {"radius|r", 1}, {NULL}}.
 * With only one in the list, a table of two columns needs no header. */
typedef struct {
  const char *words; /* its names in a header; messages use the first */
  int power;         /* of length, for its unit: 1 or 2 */
} TableQuantity;

typedef struct {
  size_t rows;           /* at least 2 */
  double *x, *y, *slope; /* x rises strictly, and y is positive */
  int quantity;          /* which of the list y is */
  bool inMetres;         /* the header gave units, and the numbers were converted to metres */
  bool linear;           /* set it for straight lines in place of the smooth curve */
} Table;

/* Collective. After a failure of either, the table holds no memory. */
PetscErrorCode TableRead(MPI_Comm comm, const char *path, const TableQuantity quantities[], Table *table);
/* Local. The text is as TextDecode leaves it; the path only starts the messages. */
PetscErrorCode TableParse(const char *path, const char *text, const TableQuantity quantities[], Table *table);
PetscErrorCode TableDestroy(Table *table);

/* Sets the slopes from the rows; the readers have done so. */
PetscErrorCode TableFit(Table *table);
/* The curve at x, and its slope unless that is NULL. Beyond the ends it is constant. Between two rows it is monotone,
 * so that its extremes lie at rows; the smooth curve has a continuous slope. */
double TableValue(const Table *table, double x, double *slope);
