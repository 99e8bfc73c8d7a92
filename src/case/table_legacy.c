#include "case/table.h"

#include "base/memory.h"
#include "base/text.h"
#include "case/curve.h"
#include "case/key.h"
#include <ctype.h>

enum { WORD_SIZE = 64 };
static const TableQuantity abscissa = {"x|z|position|distance", 1};

static const struct {
  const char *words;
  double perMetre;
} lengths[] = {{"m|metre|metres|meter|meters", 1},
               {"dm", 10},
               {"cm|centimetre|centimetres|centimeter|centimeters", 100},
               {"mm|millimetre|millimetres|millimeter|millimeters", 1000},
               {"um|micron|microns|micrometre|micrometres|micrometer|micrometers", 1e6},
               {"in|inch|inches", 1 / 0.0254},
               {"ft|foot|feet", 1 / 0.3048}};

/* One line, cut into trimmed cells. Empty cells at the end do not count. */
typedef struct {
  int count;
  const char *cells[TABLE_MAX_COLUMNS + 1];
  char text[2 * TABLE_MAX_LINE + 2];
} Row;

typedef struct {
  int line, cells, filled; /* filled: the cells that are not empty */
  char separator;
  int quantity;
  int column[2], rival[2]; /* of x and the quantity; a rival is a second column that could be meant, or -1 */
  int rank[2];             /* of the column among the filled cells */
  char unit[2][WORD_SIZE];
  char text[TABLE_MAX_LINE + 1];
} Header;

typedef struct {
  const char *path, *next;
  const TableQuantity *quantities;
  int line;
  char text[TABLE_MAX_LINE + 1]; /* of this line */
  Header header;
  int unitLine;    /* a title that names a unit, or 0 */
  int markLine[2]; /* the first number with a point, and with a comma */
  bool markIsDecimal;
  size_t capacity[2];
} Reader;

/* A cell in quotes may hold line breaks, as spreadsheets write them. A quote that no cell's end closes is plain text.
 */
static const char *LineEnd(const char *start)
{
  const char *c = start;
  for (; *c && *c != '\n'; c++) {
    if (*c != '"' || *start == '#' || (c > start && !strchr(",;\t", c[-1]))) continue;
    const char *close = c + 1;
    while (*close && close - c < TABLE_MAX_LINE && (*close != '"' || close[1] == '"')) close += 1 + (*close == '"');
    if (*close == '"' && strchr(",;\t\n", close[1])) c = close;
  }
  return c;
}

/* Takes the next line, with typographic characters replaced by plain ones. */
static PetscErrorCode NextLine(Reader *reader)
{
  static const char *const plain[][2] = {{"\u00A0", " "},  {"\u202F", " "},  {"\u2009", " "}, {"\u2212", "-"},
                                         {"\u2013", "-"},  {"\u00B2", "2"},  {"\u00B5", "u"}, {"\u03BC", "u"},
                                         {"\u201C", "\""}, {"\u201D", "\""}, {"\u200B", ""},  {"\uFEFF", ""},
                                         {"\uFF08", "("},  {"\uFF09", ")"}};
  const char *c = reader->next, *end = LineEnd(c);
  char *out = reader->text;
  reader->line++, reader->next = *end ? end + 1 : end;
  InputCheck(end - c <= TABLE_MAX_LINE, "%s:%d: the line is longer than the limit of %d bytes", reader->path,
             reader->line, TABLE_MAX_LINE);
  while (c < end) {
    const char *const *swap = NULL;
    for (size_t k = 0; (*c & 0x80) && k < sizeof plain / sizeof *plain; k++)
      if (strncmp(c, plain[k][0], strlen(plain[k][0])) == 0) swap = plain[k];
    if (swap) out = stpcpy(out, swap[1]), c += strlen(swap[0]);
    else if (*c == '\n') *out++ = ' ', c++, reader->line++;
    else *out++ = *c++;
  }
  *out = 0;
  return PETSC_SUCCESS;
}

/* The separator ' ' stands for any run of blanks, except before a unit in brackets. */
static bool EndsCell(const char *c, char separator)
{
  if (separator != ' ' || !isblank((unsigned char)*c)) return *c == separator;
  const char next = c[strspn(c, " \t")];
  return next != '(' && next != '[';
}

static void Split(const char *c, char separator, Row *row)
{
  char *out = row->text;
  row->count = 0;
  for (int k = 0; *c && k <= TABLE_MAX_COLUMNS; k++) {
    c += strspn(c, separator == '\t' ? " " : " \t");
    if (*c == '#' && separator == ' ') break;
    const char *cell = row->cells[k] = out, quote = *c == '\'' ? '\'' : '"';
    for (bool quoted = false; *c && (quoted || !EndsCell(c, separator)); c++) {
      if (*c == quote && (quoted || out == cell || c[-1] == quote)) quoted = !quoted;
      else if (out > cell || !isblank((unsigned char)*c)) *out++ = *c;
    }
    while (out > cell && isblank((unsigned char)out[-1])) out--;
    *out++ = 0;
    if (*cell || k == TABLE_MAX_COLUMNS) row->count = k + 1;
    if (*c) c++;
  }
}

static const char *Cell(const Row *row, int column)
{
  return column < row->count ? row->cells[column] : "";
}

/* Keeps the letters and digits of a unit: "[mm^2]" gives "mm2", and "(-)" nothing. Other signs stay, to be refused. */
static void CopyUnit(const char *c, char unit[WORD_SIZE])
{
  size_t size = 0;
  c += strspn(c, " _,/([");
  if (strncasecmp(c, "in ", 3) == 0 && isalpha((unsigned char)c[3])) c += 3;
  for (; *c && size + 1 < WORD_SIZE; c++)
    if (!strchr(" \t_()[]^*.-", *c)) unit[size++] = *c;
  unit[size] = 0;
}

/* How many of a unit make a metre, or a square metre; 0 if it is no such unit. */
static double PerMetre(const char *unit, int power)
{
  char base[WORD_SIZE];
  const size_t size = (size_t)snprintf(base, sizeof base, "%s", unit);
  const size_t prefix = strncasecmp(base, "square", 6) == 0 ? 6 : strncasecmp(base, "sq", 2) == 0 ? 2 : 0;
  const bool raised = size > 0 && base[size - 1] == '2';
  if (raised) base[size - 1] = 0;
  if (power != 1 + raised + (prefix > 0)) return 0;
  for (size_t k = 0; k < sizeof lengths / sizeof *lengths; k++)
    if (KeyWordIndex(lengths[k].words, base + prefix) >= 0) return pow(lengths[k].perMetre, power);
  return 0;
}

/* How surely a header cell names the quantity: 0 for not at all, and most for its own name with no unit or a known
 * one. So "x" wins over "z", and "area" over "area ratio". */
static int Match(const char *cell, const TableQuantity *quantity, char unit[WORD_SIZE])
{
  char name[WORD_SIZE];
  int size = 0;
  while (isalpha((unsigned char)cell[size]) || (cell[size] & 0x80)) size++;
  snprintf(name, sizeof name, "%.*s", size, cell);
  const int index = KeyWordIndex(quantity->words, name);
  if (index < 0) return 0;
  CopyUnit(strncasecmp(cell + size, "(x)", 3) == 0 ? cell + size + 3 : cell + size, unit);
  const bool unitFits = !unit[0] || PerMetre(unit, quantity->power) > 0;
  return 1 + (index == 0) + 2 * unitFits;
}

/* Finds the column of x (side 0), or that of one of the quantities (side 1). */
static bool FindColumn(const Row *row, const TableQuantity quantities[], int side, Header *header)
{
  char unit[WORD_SIZE];
  int best = 0;
  for (int k = 0, rank = 0; k < row->count; rank += row->cells[k++][0] != 0)
    for (int q = 0; side ? quantities[q].words != NULL : q == 0; q++) {
      const int match = Match(row->cells[k], side ? &quantities[q] : &abscissa, unit);
      if (match > 0 && match == best) header->rival[side] = k;
      if (match <= best) continue;
      best = match, header->column[side] = k, header->rank[side] = rank, header->rival[side] = -1;
      header->quantity = q;
      memcpy(header->unit[side], unit, sizeof unit);
    }
  return best > 0;
}

/* Takes this line for the header if it names both columns. It may be written as a comment. */
static bool TakeHeader(Reader *reader)
{
  Header header;
  Row row;
  const char *text = reader->text + strspn(reader->text, "#%!/");
  for (const char *separator = ";\t,| "; *separator; separator++) {
    Split(text, *separator, &row);
    if (!FindColumn(&row, reader->quantities, 0, &header) || !FindColumn(&row, reader->quantities, 1, &header))
      continue;
    header.line = reader->line, header.cells = row.count, header.filled = 0, header.separator = *separator;
    for (int k = 0; k < row.count; k++) header.filled += row.cells[k][0] != 0;
    snprintf(header.text, sizeof header.text, "%s", text);
    reader->header = header;
    return true;
  }
  return false;
}

/* Whether a title gives a unit, as "All lengths in mm" does. "Throat of 20 mm" gives none. */
static bool NamesUnit(const char *c)
{
  char word[WORD_SIZE];
  for (bool afterNumber = false; *c;) {
    int size = 0;
    while (isalnum((unsigned char)c[size]) || (c[size] & 0x80)) size++;
    snprintf(word, sizeof word, "%.*s", size, c);
    const bool smaller = PerMetre(word, 1) > 1 || PerMetre(word, 2) > 1;
    if (smaller && !afterNumber && KeyWordIndex("in|um|dm", word) < 0) return true;
    if (size > 0) afterNumber = isdigit((unsigned char)c[size - 1]);
    c += size > 0 ? size : 1;
  }
  return false;
}

/* A row that starts with a spreadsheet's #DIV/0!, #N/A or ####, which must not pass for a comment. */
static bool IsFailedCell(const char *c)
{
  const size_t hashes = strspn(c, "#"), size = strcspn(c, " \t,;|\"");
  const bool named =
      hashes == 1 && size > 2 && (strchr("!?", c[size - 1]) || strncmp(c, "#N/", 3) == 0 || strncmp(c, "#NV", 3) == 0);
  const bool narrow = hashes > 2 && hashes == size && c[size] != ' ';
  return (named || narrow) && strpbrk(c + size, "0123456789");
}

/* A comment, a rule, or a row of empty cells. */
static bool IsEmpty(const char *text)
{
  const char *c = text + strspn(text, " \t\"");
  if (IsFailedCell(c)) return false;
  return strchr("#%!", *c) || strncmp(c, "//", 2) == 0 || strncmp(c, "```", 3) == 0 || !c[strspn(c, " \t,;|\"=")] ||
         (strstr(c, "--") && !c[strspn(c, " \t,;|-+:")]);
}

/* The cells of x and of the quantity in this line. */
static PetscErrorCode PickCells(const Reader *reader, Row *row, const char *cells[2])
{
  const Header *header = &reader->header;
  bool aligned = false;
  Split(reader->text, header->separator, row);
  /* Tabs may only line the columns up. That is assumed only where an empty cell cannot be the reason for them. */
  if (header->separator == '\t' && header->text[0] != '\t' && (header->filled == 2 || row->count > header->cells)) {
    Split(reader->text, ' ', row);
    aligned = row->count == header->filled;
    if (!aligned) Split(reader->text, '\t', row);
  }
  for (int side = 0; side < 2; side++) cells[side] = Cell(row, aligned ? header->rank[side] : header->column[side]);
  InputCheck(aligned || row->count == header->cells || (header->separator != ' ' && row->count < header->cells),
             "%s:%d: has %d cells, but the table has %d columns%s", reader->path, reader->line, row->count,
             header->cells, header->separator == ',' ? "; with decimal commas, separate the cells by semicolons" : "");
  return PETSC_SUCCESS;
}

/* Units may have a row of their own under the header. */
static PetscErrorCode TakeUnits(Reader *reader, const char *const cells[2])
{
  char unit[WORD_SIZE];
  for (int side = 0; side < 2; side++) {
    CopyUnit(cells[side], unit);
    InputCheck(!unit[0] || !reader->header.unit[side][0] || strcmp(unit, reader->header.unit[side]) == 0,
               "%s:%d: gives the unit '%s', but the header gives '%s'", reader->path, reader->line, unit,
               reader->header.unit[side]);
    if (unit[0]) memcpy(reader->header.unit[side], unit, sizeof unit);
  }
  return PETSC_SUCCESS;
}

/* Whether the mark in a number could as well separate thousands, as in 1,250. */
static bool MayGroup(const char *number, const char *mark)
{
  number += *number == '-' || *number == '+';
  return *number != '0' && mark > number && mark - number <= 3 && strspn(mark + 1, "0123456789") == 3 && !mark[4];
}

static const char *Name(const Reader *reader, int side, char name[WORD_SIZE])
{
  const char *words = side ? reader->quantities[reader->header.quantity].words : abscissa.words;
  snprintf(name, WORD_SIZE, "%.*s", (int)strcspn(words, "|"), words);
  return name;
}

static PetscErrorCode ReadNumber(Reader *reader, int side, const char *cell, double *value)
{
  char number[2 * WORD_SIZE], name[WORD_SIZE];
  InputCheck(cell[0], "%s:%d: %s is missing", reader->path, reader->line, Name(reader, side, name));
  const size_t size = strlen(cell);
  memcpy(number, cell, PetscMin(size + 1, sizeof number));
  number[sizeof number - 1] = 0;
  char *mark = strpbrk(number, ".,"), *exponent = strpbrk(number, "dD");
  const bool comma = mark && *mark == ',', grouped = mark && strpbrk(mark + 1, ".,");
  if (mark) *mark = '.';
  if (exponent) *exponent = 'e'; /* Fortran's */
  InputCheck(size < sizeof number && TextToNumber(number, value), "%s:%d: %s is '%.60s', which is not a number%s",
             reader->path, reader->line, Name(reader, side, name), cell,
             grouped ? "; write it without thousands separators" : "");
  if (!mark) return PETSC_SUCCESS;
  InputCheck(!reader->markLine[!comma],
             "%s:%d: '%s' has a %s, but line %d has a %s; use one decimal mark, and no thousands separators",
             reader->path, reader->line, cell, comma ? "comma" : "point", reader->markLine[!comma],
             comma ? "point" : "comma");
  if (!reader->markLine[comma]) reader->markLine[comma] = reader->line;
  if (!MayGroup(number, mark) || (!comma && reader->header.separator != ';')) reader->markIsDecimal = true;
  return PETSC_SUCCESS;
}

static PetscErrorCode AddRow(Reader *reader, const char *const cells[2], Table *table)
{
  char name[WORD_SIZE];
  double x, y;
  const size_t n = table->rows;
  PetscCall(ReadNumber(reader, 0, cells[0], &x));
  PetscCall(ReadNumber(reader, 1, cells[1], &y));
  InputCheck(y > 0, "%s:%d: the %s is %s; it must be positive", reader->path, reader->line, Name(reader, 1, name),
             cells[1]);
  InputCheck(fabs(x) < 1e50 && y < 1e50 && y > 1e-50, "%s:%d: sizes must lie between 1e-50 and 1e50", reader->path,
             reader->line);
  if (n > 0 && fabs(x - table->x[n - 1]) <= 1e-15 * fabs(x) + 1e-100) {
    InputCheck(y == table->y[n - 1], "%s:%d: x = %s comes twice, with another %s; give a step a short length",
               reader->path, reader->line, cells[0], Name(reader, 1, name));
    return PETSC_SUCCESS;
  }
  InputCheck(n < 2 || (x > table->x[n - 1]) == (table->x[1] > table->x[0]),
             "%s:%d: x turns back, from %.10g to %.10g; sort the rows by x", reader->path, reader->line,
             table->x[n - 1], x);
  InputCheck(n < TABLE_MAX_ROWS, "%s: has more than the limit of %d rows", reader->path, TABLE_MAX_ROWS);
  PetscCall(MemoryGrow(&table->x, &reader->capacity[0], n + 1, sizeof x));
  PetscCall(MemoryGrow(&table->y, &reader->capacity[1], n + 1, sizeof y));
  table->x[n] = x, table->y[n] = y, table->rows++;
  return PETSC_SUCCESS;
}

static bool StartsNumber(const char *cell)
{
  return isdigit((unsigned char)cell[strspn(cell, "+-.,")]);
}

static bool HoldsNumbers(const Reader *reader)
{
  Row row;
  Split(reader->text, reader->header.separator, &row);
  int numbers = 0;
  for (int k = 0; k < row.count; k++) numbers += StartsNumber(row.cells[k]);
  return numbers >= 2;
}

/* Two bare columns are x and the quantity, if only one is asked for and no line above them could say otherwise. */
static PetscErrorCode AssumeHeader(Reader *reader, const char *start, const char **body)
{
  Row row;
  reader->next = start, reader->line = 0;
  do PetscCall(NextLine(reader));
  while (*reader->next && IsEmpty(reader->text));
  for (const char *separator = ";\t,| "; *separator && !*body; separator++) {
    Split(reader->text, *separator, &row);
    if (row.count != 2 || !StartsNumber(row.cells[0]) || !StartsNumber(row.cells[1])) continue;
    reader->header =
        (Header){.cells = 2, .filled = 2, .separator = *separator, .column = {0, 1}, .rival = {-1, -1}, .rank = {0, 1}};
    *body = start;
  }
  return PETSC_SUCCESS;
}

/* The header is the last line that names both columns before the numbers begin: a title may name them too. */
static PetscErrorCode FindHeader(Reader *reader)
{
  enum { MAX_TITLE_LINES = 1000 };
  char names[256] = "";
  const char *start = reader->next, *body = NULL;
  bool plain = false; /* a comment does not displace a header that is none */
  while (*reader->next && reader->line < MAX_TITLE_LINES) {
    PetscCall(NextLine(reader));
    const bool remark = IsEmpty(reader->text);
    if ((!remark || !plain) && TakeHeader(reader)) body = reader->next, plain = !remark;
    else if (body && !remark && HoldsNumbers(reader)) break;
    if (!reader->unitLine && NamesUnit(reader->text)) reader->unitLine = reader->line;
  }
  for (const TableQuantity *q = reader->quantities; q->words; q++) {
    const char *joint = q[1].words ? ", " : " or ";
    snprintf(names + strlen(names), sizeof names - strlen(names), "%s%.*s", names[0] ? joint : "",
             (int)strcspn(q->words, "|"), q->words);
  }
  const bool several = reader->quantities[1].words;
  if (!body && !several) PetscCall(AssumeHeader(reader, start, &body));
  InputCheck(body, "%s: found no header line that names the columns x and %s%s", reader->path, names,
             several ? "; add one, or say with duct.column what a second column, bare or named y, holds" : "");
  Row row;
  const Header *header = &reader->header;
  Split(header->text, header->separator, &row);
  InputCheck(row.count <= TABLE_MAX_COLUMNS, "%s:%d: has more than the limit of %d columns", reader->path, header->line,
             TABLE_MAX_COLUMNS);
  for (int side = 0; side < 2; side++)
    InputCheck(header->rival[side] < 0, "%s:%d: either of the columns '%.60s' and '%.60s' could be meant; keep one%s",
               reader->path, header->line, Cell(&row, header->column[side]), Cell(&row, header->rival[side]),
               side && several ? ", or choose with duct.column" : "");
  reader->next = body, reader->line = header->line;
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadRows(Reader *reader, Table *table)
{
  Row row;
  const char *cells[2];
  while (*reader->next) {
    PetscCall(NextLine(reader));
    if (IsEmpty(reader->text) || strcmp(reader->text, reader->header.text) == 0) continue;
    PetscCall(PickCells(reader, &row, cells));
    if (table->rows == 0 && !StartsNumber(cells[0]) && !StartsNumber(cells[1])) PetscCall(TakeUnits(reader, cells));
    else PetscCall(AddRow(reader, cells, table));
  }
  InputCheck(table->rows >= 2, "%s: a contour needs at least 2 rows of numbers, not %zu", reader->path, table->rows);
  const int markLine = PetscMax(reader->markLine[0], reader->markLine[1]);
  InputCheck(!markLine || reader->markIsDecimal,
             "%s:%d: the %s could mark decimals or thousands; write some number with more or fewer than three decimals",
             reader->path, markLine, reader->markLine[0] ? "points" : "commas");
  return PETSC_SUCCESS;
}

static PetscErrorCode ConvertUnits(const Reader *reader, Table *table)
{
  const Header *header = &reader->header;
  char name[WORD_SIZE];
  double perMetre[2];
  for (int side = 0; side < 2; side++) {
    const int power = side ? reader->quantities[header->quantity].power : 1;
    perMetre[side] = header->unit[side][0] ? PerMetre(header->unit[side], power) : 1;
    InputCheck(perMetre[side] > 0, "%s:%d: '%s' after %s is not a unit that Runnel knows for it; use %s, or none",
               reader->path, header->line, header->unit[side], Name(reader, side, name),
               power == 1 ? "m, cm, mm, um, in or ft" : "m2, cm2, mm2, um2, in2 or ft2");
  }
  for (int side = 0; side < 2; side++)
    InputCheck(header->unit[side][0] || perMetre[!side] == 1,
               "%s:%d: %s has no unit, but the other column is in %s; give both a unit", reader->path, header->line,
               Name(reader, side, name), header->unit[!side]);
  table->inMetres = header->unit[0][0] || header->unit[1][0];
  InputCheck(table->inMetres || !reader->unitLine,
             "%s:%d: names a unit, but the columns have none; give theirs in the header, as in x (mm)", reader->path,
             reader->unitLine);
  for (size_t i = 0; i < table->rows; i++) table->x[i] /= perMetre[0], table->y[i] /= perMetre[1];
  return PETSC_SUCCESS;
}

static void SortRising(Table *table)
{
  if (table->x[0] < table->x[1]) return;
  for (size_t i = 0, j = table->rows - 1; i < j; i++, j--) {
    const double x = table->x[i], y = table->y[i];
    table->x[i] = table->x[j], table->y[i] = table->y[j];
    table->x[j] = x, table->y[j] = y;
  }
}

static PetscErrorCode Parse(Reader *reader, Table *table)
{
  PetscCall(FindHeader(reader));
  PetscCall(ReadRows(reader, table));
  PetscCall(ConvertUnits(reader, table));
  table->quantity = reader->header.quantity;
  SortRising(table);
  return TableFit(table);
}

PetscErrorCode TableParse(const char *path, const char *text, const TableQuantity quantities[], Table *table)
{
  Reader reader = {.path = path, .next = text, .quantities = quantities};
  *table = (Table){0};
  const PetscErrorCode code = Parse(&reader, table);
  if (code) PetscCall(TableDestroy(table));
  return code;
}

PetscErrorCode TableRead(MPI_Comm comm, const char *path, const TableQuantity quantities[], Table *table)
{
  char *text;
  size_t size;
  *table = (Table){0};
  PetscCall(TextRead(comm, path, TABLE_MAX_BYTES, &text, &size));
  const PetscErrorCode code = TableParse(path, text, quantities, table);
  PetscCall(PetscFree(text));
  return code;
}

PetscErrorCode TableDestroy(Table *table)
{
  PetscCall(PetscFree(table->x) || PetscFree(table->y) || PetscFree(table->slope));
  *table = (Table){0};
  return PETSC_SUCCESS;
}

PetscErrorCode TableFit(Table *table)
{
  Curve curve = {table->rows, table->x, table->y};
  PetscCall(CurveFit(&curve));
  table->slope = curve.slope;
  return PETSC_SUCCESS;
}

double TableValue(const Table *table, double x, double *slope)
{
  return CurveValue(&(Curve){table->rows, table->x, table->y, table->slope, table->linear}, x, slope);
}
