/* Named columns of numbers, from a text table as people save it. docs/tables.md lists the forms that are read.
 *
 *     static const TableColumn wanted[] = {{"x|position", "m"}, {"pressure|p", "Pa"}, {NULL}};
 *     PetscCall(TableDataRead(comm, path, &(TableRequest){wanted}, &data));
 */
#pragma once

#include "base/error.h"

enum { TABLE_MAX_BYTES = 32 << 20, TABLE_MAX_ROWS = 500000, TABLE_MAX_COLUMNS = 256, TABLE_MAX_LINE = 8192 };
enum { TABLE_MAX_WANTED = 64, TABLE_WORD_SIZE = 64 };

typedef struct {
  const char *names; /* in a header, "a|b|c"; messages use the first. Case, blanks, _ and - do not count */
  const char *unit;  /* the SI unit to convert to, "" for a pure number, or NULL to leave that to the caller */
  bool optional;
  bool alternative; /* to the column before: of such a run, only the one that the header names best is read */
} TableColumn;

typedef struct {
  const TableColumn *columns; /* ends with {NULL}; at least two are required */
  bool mayBeBare;             /* without a header, the columns stand in this order; optional ones may be left off */
  const char *qualifiers;     /* words that may stand beside a name, as "wall" in x_wall; or NULL */
  bool lenient;               /* so may any other word, if a unit of the right kind follows */
  const char *rivalAdvice;    /* ends the message about two alternatives that are named equally well; or NULL */
} TableRequest;

typedef struct {
  double *values;              /* NULL if the table lacks the column */
  char title[TABLE_WORD_SIZE]; /* as in the header; empty without one */
  char unit[TABLE_WORD_SIZE];  /* as the table gives it; empty if it gives none, and then nothing was converted */
  double factor;               /* the size of that unit in SI, or 1 */
  bool doubtful;               /* taken only because the request is lenient */
} TableValues;

typedef struct {
  size_t rows; /* at least 1, in the order of the file */
  int *lines;  /* of the rows in the file, for messages */
  TableValues columns[TABLE_MAX_WANTED];
  int headerLine; /* 0 without a header */
  int unitLine;   /* a title that names a unit of length, as "All sizes in mm" does; or 0 */
} TableData;

/* Collective. After a failure of either, the data hold no memory. */
PetscErrorCode TableDataRead(MPI_Comm comm, const char *path, const TableRequest *request, TableData *data);
/* Local. The text is as TextDecode leaves it; the path only starts the messages. */
PetscErrorCode TableDataParse(const char *path, const char *text, const TableRequest *request, TableData *data);
PetscErrorCode TableDataDestroy(TableData *data);

/* Whether the text has the required columns. It raises no error, so that a caller can work out what to advise. */
bool TableHasColumns(const char *text, const TableRequest *request);
/* Whether a text such as "MM" or "sq in" is a unit like `wanted`. A value in it is then factor * value + offset. */
bool TableUnit(const char *text, const char *wanted, double *factor, double *offset);
