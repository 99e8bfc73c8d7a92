#include "case/table.h"

#include "base/memory.h"
#include "base/text.h"
#include "base/unit.h"
#include "case/table_text.h"
#include <ctype.h>

enum { POINT, COMMA };

typedef struct {
  const char *path;
  const TableRequest *request;
  int wanted; /* the columns of the request */
  TableLine line;
  TableHeader header;
  int markLines[2];   /* of the first number with a point, and with a comma; or 0 */
  bool markIsDecimal; /* some number shows that the mark does not separate thousands */
  size_t capacities[TABLE_MAX_WANTED], lineCapacity;
} Reader;

static const char *Name(const Reader *reader, int column, char name[TABLE_WORD_SIZE])
{
  const char *names = reader->request->columns[column].names;
  snprintf(name, TABLE_WORD_SIZE, "%.*s", (int)strcspn(names, "|"), names);
  return name[0] ? name : "the last column";
}

static PetscErrorCode CheckLineLength(const Reader *reader)
{
  InputCheck(!reader->line.tooLong, "%s:%d: the line is longer than the limit of %d bytes", reader->path,
             reader->line.number, TABLE_MAX_LINE);
  return PETSC_SUCCESS;
}

/* "x and area or radius" */
static void ListRequired(const Reader *reader, char *list, size_t size)
{
  char name[TABLE_WORD_SIZE];
  bool optional = false;
  list[0] = 0;
  for (int k = 0; k < reader->wanted; k++) {
    const TableColumn *column = reader->request->columns + k;
    const size_t used = strlen(list);
    const char *joint = column->alternative ? " or " : " and ";
    if (!column->alternative) optional = column->optional;
    if (!optional) snprintf(list + used, size - used, "%s%s", used ? joint : "", Name(reader, k, name));
  }
}

static PetscErrorCode ReadHeader(Reader *reader)
{
  const TableHeader *header = &reader->header;
  char required[512];
  const bool found = TableFindHeader(&reader->line, reader->request, &reader->header);
  PetscCall(CheckLineLength(reader));
  ListRequired(reader, required, sizeof required);
  InputCheck(found, "%s: found no header line that names the columns %s", reader->path, required);
  InputCheck(header->cells <= TABLE_MAX_COLUMNS, "%s:%d: has more than the limit of %d columns", reader->path,
             header->line, TABLE_MAX_COLUMNS);
  for (const TableMatch *match = header->matches; match < header->matches + reader->wanted; match++) {
    const char *advice = match->rivalIsAlternative ? reader->request->rivalAdvice : NULL;
    InputCheck(!match->rival[0], "%s:%d: either of the columns '%s' and '%s' could be meant; keep one%s", reader->path,
               header->line, match->title, match->rival, advice ? advice : "");
  }
  reader->line.next = header->body;
  reader->line.number = header->line;
  return PETSC_SUCCESS;
}

/* Tabs may only line the columns up. That is assumed only where an empty cell cannot be the reason for them. */
static bool SplitAligned(const Reader *reader, TableRow *row)
{
  const TableHeader *header = &reader->header;
  if (header->separator != '\t' || header->text[0] == '\t') return false;
  if (header->filled != 2 && row->count <= header->cells) return false;
  TableSplit(reader->line.text, ' ', row);
  if (row->count == header->filled) return true;
  TableSplit(reader->line.text, '\t', row);
  return false;
}

/* The cell of each wanted column in this line; NULL for a column that the table lacks. */
static PetscErrorCode PickCells(const Reader *reader, TableRow *row, const char *cells[])
{
  const TableHeader *header = &reader->header;
  TableSplit(reader->line.text, header->separator, row);
  const bool aligned = SplitAligned(reader, row);
  for (int k = 0; k < reader->wanted; k++) {
    const TableMatch *match = header->matches + k;
    const int cell = aligned ? match->rank : match->cell;
    cells[k] = cell < row->count ? row->cells[cell] : "";
    if (!match->score) cells[k] = NULL;
  }
  InputCheck(aligned || row->count == header->cells || (header->separator != ' ' && row->count < header->cells),
             "%s:%d: has %d cells, but the table has %d columns%s", reader->path, reader->line.number, row->count,
             header->cells, header->separator == ',' ? "; with decimal commas, separate the cells by semicolons" : "");
  return PETSC_SUCCESS;
}

/* Units may have a row of their own under the header. */
static bool HoldsUnits(const Reader *reader, const char *const cells[])
{
  double value;
  for (int k = 0; k < reader->wanted; k++)
    if (cells[k] && TableStartsNumber(cells[k]) && (TableCellNumber(cells[k], &value) || !strchr(cells[k], '/')))
      return false;
  return true;
}

static PetscErrorCode TakeUnits(Reader *reader, const char *const cells[])
{
  for (int k = 0; k < reader->wanted; k++) {
    char unit[TABLE_WORD_SIZE];
    char *named = reader->header.matches[k].unit;
    TableCopyUnit(cells[k] ? cells[k] : "", unit);
    InputCheck(!unit[0] || !named[0] || strcmp(unit, named) == 0,
               "%s:%d: gives the unit '%s', but the header gives '%s'", reader->path, reader->line.number, unit, named);
    if (unit[0]) memcpy(named, unit, sizeof unit);
  }
  return PETSC_SUCCESS;
}

/* Whether the mark in a number could as well separate thousands, as in 1,250. */
static bool MayGroup(const char *number, const char *mark)
{
  number += *number == '-' || *number == '+';
  return *number != '0' && mark > number && mark - number <= 3 && strspn(mark + 1, "0123456789") == 3 && !mark[4];
}

static const char *NumberAdvice(const char *cell)
{
  const char *mark = strpbrk(cell, ".,");
  if (mark && strpbrk(mark + 1, ".,")) return "; write it without thousands separators";
  const bool endsInWord = TableStartsNumber(cell) && isalpha((unsigned char)cell[strlen(cell) - 1]);
  return endsInWord ? "; a unit belongs in the header, in brackets after the column's name" : "";
}

static PetscErrorCode ReadNumber(Reader *reader, int column, const char *cell, double *value)
{
  static const char *const markNames[] = {"point", "comma"};
  char name[TABLE_WORD_SIZE];
  const int line = reader->line.number;
  const char *mark = strpbrk(cell, ".,");
  InputCheck(cell[0], "%s:%d: %s is missing", reader->path, line, Name(reader, column, name));
  InputCheck(TableCellNumber(cell, value), "%s:%d: %s is '%.60s', which is not a number%s", reader->path, line,
             Name(reader, column, name), cell, NumberAdvice(cell));
  if (!mark) return PETSC_SUCCESS;

  const int own = *mark == ',' ? COMMA : POINT;
  InputCheck(!reader->markLines[!own],
             "%s:%d: '%s' has a %s, but line %d has a %s; use one decimal mark, and no thousands separators",
             reader->path, line, cell, markNames[own], reader->markLines[!own], markNames[!own]);
  if (!reader->markLines[own]) reader->markLines[own] = line;
  if (!MayGroup(cell, mark) || (own == POINT && reader->header.separator != ';')) reader->markIsDecimal = true;
  return PETSC_SUCCESS;
}

static PetscErrorCode AddRow(Reader *reader, const char *const cells[], TableData *data)
{
  const size_t row = data->rows;
  InputCheck(row < TABLE_MAX_ROWS, "%s: has more than the limit of %d rows", reader->path, TABLE_MAX_ROWS);
  for (int k = 0; k < reader->wanted; k++) {
    if (!cells[k]) continue;
    PetscCall(MemoryGrow(&data->columns[k].values, reader->capacities + k, row + 1, sizeof(double)));
    PetscCall(ReadNumber(reader, k, cells[k], data->columns[k].values + row));
  }
  PetscCall(MemoryGrow(&data->lines, &reader->lineCapacity, row + 1, sizeof *data->lines));
  data->lines[data->rows++] = reader->line.number;
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadRows(Reader *reader, TableData *data)
{
  while (TableNextLine(&reader->line)) {
    TableRow row;
    const char *cells[TABLE_MAX_WANTED] = {0};
    const char *text = reader->line.text;
    if (TableIsRemark(text) || strcmp(text + strspn(text, " "), reader->header.text) == 0) continue;
    PetscCall(PickCells(reader, &row, cells));
    if (data->rows == 0 && HoldsUnits(reader, cells)) PetscCall(TakeUnits(reader, cells));
    else PetscCall(AddRow(reader, cells, data));
  }
  PetscCall(CheckLineLength(reader));
  InputCheck(data->rows > 0, "%s: has no rows of numbers", reader->path);
  const int markLine = PetscMax(reader->markLines[POINT], reader->markLines[COMMA]);
  InputCheck(!markLine || reader->markIsDecimal,
             "%s:%d: the %s could mark decimals or thousands; write some number with more or fewer than three decimals",
             reader->path, markLine, reader->markLines[POINT] ? "points" : "commas");
  return PETSC_SUCCESS;
}

static PetscErrorCode Convert(const Reader *reader, int k, TableData *data)
{
  const TableMatch *match = reader->header.matches + k;
  const char *wanted = reader->request->columns[k].unit;
  TableValues *column = data->columns + k;
  memcpy(column->title, match->title, sizeof column->title);
  memcpy(column->unit, match->unit, sizeof column->unit);
  column->doubtful = match->doubtful;
  column->factor = 1;
  if (!column->values || !wanted || !match->unit[0]) return PETSC_SUCCESS;

  char name[TABLE_WORD_SIZE];
  double offset;
  InputCheck(TableUnit(match->unit, wanted, &column->factor, &offset),
             "%s:%d: '%s' after %s is not a unit that Runnel knows for it; head the column as '%s (%s)', or with a "
             "like unit",
             reader->path, reader->header.line, match->unit, Name(reader, k, name), name, wanted[0] ? wanted : "-");
  /* Dividing by 1000 gives the nearest number, which multiplying by 0.001 need not. */
  const double inverse = 1 / column->factor;
  for (size_t row = 0; row < data->rows; row++) {
    double *value = column->values + row;
    *value = (inverse > 1 ? *value / inverse : *value * column->factor) + offset;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Parse(Reader *reader, TableData *data)
{
  while (reader->request->columns[reader->wanted].names) reader->wanted++;
  InputCheck(reader->wanted <= TABLE_MAX_WANTED, "%s: no more than %d of its columns can be read", reader->path,
             TABLE_MAX_WANTED);
  PetscCall(ReadHeader(reader));
  PetscCall(ReadRows(reader, data));
  for (int k = 0; k < reader->wanted; k++) PetscCall(Convert(reader, k, data));
  data->headerLine = reader->header.line;
  data->unitLine = reader->header.unitLine;
  return PETSC_SUCCESS;
}

PetscErrorCode TableDataParse(const char *path, const char *text, const TableRequest *request, TableData *data)
{
  Reader reader = {.path = path, .request = request, .line = {text}};
  *data = (TableData){0};
  const PetscErrorCode code = Parse(&reader, data);
  if (code) PetscCall(TableDataDestroy(data));
  return code;
}

PetscErrorCode TableDataRead(MPI_Comm comm, const char *path, const TableRequest *request, TableData *data)
{
  char *text;
  size_t size;
  *data = (TableData){0};
  PetscCall(TextRead(comm, path, TABLE_MAX_BYTES, &text, &size));
  const PetscErrorCode code = TableDataParse(path, text, request, data);
  PetscCall(PetscFree(text));
  return code;
}

PetscErrorCode TableDataDestroy(TableData *data)
{
  for (int k = 0; k < TABLE_MAX_WANTED; k++) PetscCall(PetscFree(data->columns[k].values));
  PetscCall(PetscFree(data->lines));
  data->rows = 0;
  return PETSC_SUCCESS;
}

bool TableHasColumns(const char *text, const TableRequest *request)
{
  TableLine line = {text};
  TableHeader header;
  return TableFindHeader(&line, request, &header) || line.tooLong;
}
