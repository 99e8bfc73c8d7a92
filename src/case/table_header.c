/* Finding a table's header, and the wanted columns in it. */
#include "base/unit.h"
#include "case/key.h"
#include "case/table_text.h"
#include <ctype.h>

enum { MAX_TITLE_LINES = 1000 };
static const char joints[] = " _-.:"; /* between the words of a title */

/* How well a title names a column. So "x" wins over "x_wall", and "area" over "area ratio". */
typedef enum { FIT_NONE, FIT_BUT_FOR_UNIT, FIT_DOUBTFUL, FIT_QUALIFIED, FIT_PLAIN } Fit;

static bool IsNameCharacter(char c)
{
  return isalpha((unsigned char)c) || (c & 0x80) || c == '\'' || c == '"';
}

static const char *NextWord(const char *words)
{
  const char *bar = strchr(words, '|');
  return bar ? bar + 1 : NULL;
}

/* If the text starts with the first word of the list, what follows that word; else NULL. */
static const char *AfterWord(const char *text, const char *word)
{
  if (!*word) return NULL;
  for (; *word && *word != '|'; word++) {
    if (strchr(joints, *word)) text += strspn(text, joints);
    else if (tolower((unsigned char)*text++) != tolower((unsigned char)*word)) return NULL;
  }
  return IsNameCharacter(*text) ? NULL : text;
}

/* The same for any word of the list, which may be NULL, after any joints. */
static const char *AfterAnyWord(const char *text, const char *words)
{
  const char *after = NULL;
  for (const char *word = words; word && !after; word = NextWord(word))
    after = AfterWord(text + strspn(text, joints), word);
  return after;
}

void TableCopyUnit(const char *text, char unit[TABLE_WORD_SIZE])
{
  const char *c = text + strspn(text, " _,/:-");
  if (strncasecmp(c, "in", 2) == 0 && c[2] && strchr(" _", c[2]) && isalpha((unsigned char)c[3])) c += 3;
  size_t size = strlen(c);
  if (size >= 2 && strchr("([<{", c[0]) && strchr(")]>}", c[size - 1])) {
    c++;
    size -= 2;
  }
  for (; size > 0 && *c == ' '; size--) c++;
  while (size > 0 && strchr(" _.-", c[size - 1])) size--;
  snprintf(unit, TABLE_WORD_SIZE, "%.*s", (int)size, c);
}

/* Lengths and areas are written in any case and many ways: "MM", "sq. in", "mm**2". */
static void SpellLength(const char *text, char *spelt, size_t size)
{
  char letters[TABLE_WORD_SIZE];
  size_t count = 0;
  for (; *text && count + 1 < sizeof letters; text++)
    if (!strchr(" \t_()^*.", *text)) letters[count++] = (char)tolower((unsigned char)*text);
  letters[count] = 0;
  const char *base = letters;
  if (strncmp(base, "square", strlen("square")) == 0) base += strlen("square");
  else if (strncmp(base, "sq", strlen("sq")) == 0) base += strlen("sq");
  const bool raised = base == letters && count > 1 && letters[count - 1] == '2';
  if (raised) letters[count - 1] = 0;
  snprintf(spelt, size, "%s%s", base, raised || base != letters ? "^2" : "");
}

bool TableUnit(const char *text, const char *wanted, double *factor, double *offset)
{
  char length[TABLE_WORD_SIZE + sizeof "^2"];
  if (strcmp(wanted, "m") != 0 && strcmp(wanted, "m^2") != 0) return UnitConversion(text, wanted, factor, offset);
  SpellLength(text, length, sizeof length);
  return UnitConversion(length, wanted, factor, offset);
}

static bool UnitFits(const char *unit, const TableColumn *column)
{
  double factor, offset;
  return !unit[0] || !column->unit || TableUnit(unit, column->unit, &factor, &offset);
}

/* For a title that is the name between qualifiers, as "Wall radius r(x) [mm]" is. */
static Fit FitStrictly(const char *title, const char *name, const TableColumn *column, const char *qualifiers,
                       char unit[TABLE_WORD_SIZE])
{
  const char *start = title;
  const char *rest = AfterWord(start, name);
  while (!rest && (start = AfterAnyWord(start, qualifiers))) rest = AfterWord(start + strspn(start, joints), name);
  if (!rest) return FIT_NONE;

  bool qualified = start != title;
  for (const char *after; (after = AfterAnyWord(rest, qualifiers)) || (after = AfterAnyWord(rest, column->names));) {
    rest = after;
    qualified = true;
  }
  if (strncasecmp(rest, "(x)", 3) == 0) rest += 3;
  TableCopyUnit(rest, unit);
  if (!UnitFits(unit, column)) return FIT_BUT_FOR_UNIT;
  const bool unchecked = !column->unit && unit[0] && !strpbrk(rest, "([");
  return qualified || unchecked ? FIT_QUALIFIED : FIT_PLAIN;
}

/* For a title that has the name among any words, and ends in a unit of the right kind. */
static Fit FitLeniently(const char *title, const char *name, const TableColumn *column, char unit[TABLE_WORD_SIZE])
{
  const char *end = strpbrk(title, "([");
  if (!end) end = strrchr(title, '_');
  if (!end) return FIT_NONE;
  TableCopyUnit(end, unit);
  for (const char *c = title; c < end; c++) {
    const bool startsWord = c == title || (c[-1] && strchr(joints, c[-1]));
    if (startsWord && AfterWord(c, name)) return unit[0] && UnitFits(unit, column) ? FIT_DOUBTFUL : FIT_NONE;
  }
  return FIT_NONE;
}

/* Among equal fits a column's first name wins, as "x" over "z". */
static TableMatch Match(const char *title, const TableColumn *column, const TableRequest *request)
{
  TableMatch best = {0};
  for (const char *name = column->names; name; name = NextWord(name)) {
    char unit[TABLE_WORD_SIZE];
    Fit fit = FitStrictly(title, name, column, request->qualifiers, unit);
    char lastUnit[TABLE_WORD_SIZE];
    if (fit < FIT_DOUBTFUL && request->lenient && FitLeniently(title, name, column, lastUnit)) {
      fit = FIT_DOUBTFUL;
      memcpy(unit, lastUnit, sizeof unit);
    }
    /* Beside an optional name, "velocity_y" is another column, but "velocity (furlong)" has a wrong unit. */
    if (fit == FIT_BUT_FOR_UNIT && column->optional && !strpbrk(title, "([")) fit = FIT_NONE;
    const int score = fit ? 2 * (int)fit + (name == column->names) : 0;
    if (score <= best.score) continue;
    best = (TableMatch){score, .doubtful = fit == FIT_DOUBTFUL};
    memcpy(best.unit, unit, sizeof unit);
    snprintf(best.title, sizeof best.title, "%s", title);
  }
  return best;
}

/* The end of the run of alternatives that starts at a column. */
static int RunEnd(const TableColumn columns[], int first)
{
  int end = first + 1;
  while (columns[end].names && columns[end].alternative) end++;
  return end;
}

/* Whether a cell went to an earlier column, or names a later one better. */
static bool IsClaimed(const TableRow *row, int cell, int score, int first, const TableRequest *request,
                      const TableHeader *header)
{
  for (int k = 0; k < first; k++)
    if (header->matches[k].score && header->matches[k].cell == cell) return true;
  for (int k = RunEnd(request->columns, first); request->columns[k].names; k++)
    if (Match(row->cells[cell], request->columns + k, request).score > score) return true;
  return false;
}

/* Finds the cell that best names one of a run of alternatives. */
static bool MatchRun(const TableRow *row, int first, const TableRequest *request, TableHeader *header)
{
  TableMatch best = {0};
  int chosen = first;
  int rank = 0;
  for (int cell = 0; cell < row->count; cell++) {
    for (int k = first; k < RunEnd(request->columns, first); k++) {
      const TableMatch match = Match(row->cells[cell], request->columns + k, request);
      if (!match.score || match.score < best.score || IsClaimed(row, cell, match.score, first, request, header))
        continue;
      if (match.score == best.score) {
        memcpy(best.rival, match.title, sizeof best.rival);
        best.rivalIsAlternative = k != chosen;
        continue;
      }
      best = match;
      best.cell = cell;
      best.rank = rank;
      chosen = k;
    }
    if (row->cells[cell][0]) rank++;
  }
  header->matches[chosen] = best;
  return best.score > 0 || request->columns[first].optional;
}

static bool MatchRow(const char *text, char separator, const TableRequest *request, TableHeader *header)
{
  TableRow row;
  TableSplit(text, separator, &row);
  if (row.count < 2) return false;
  memset(header->matches, 0, sizeof header->matches);
  for (int first = 0; request->columns[first].names; first = RunEnd(request->columns, first))
    if (!MatchRun(&row, first, request, header)) return false;

  header->separator = separator;
  header->cells = row.count;
  header->filled = 0;
  for (int cell = 0; cell < row.count; cell++) header->filled += row.cells[cell][0] != 0;
  snprintf(header->text, sizeof header->text, "%s", text);
  return true;
}

/* Takes the line for the header if it names the columns. It may be a comment, and may start with a label, as
 * "# Columns: x r" and Tecplot's "VARIABLES = x, r" do. */
static bool TakeHeader(const TableLine *line, const TableRequest *request, TableHeader *header)
{
  const char *text = line->text + strspn(line->text, " ");
  const size_t marks = strspn(text, "#%!/");
  const bool mayHaveLabel = marks > 0 || strncasecmp(text, "variables", strlen("variables")) == 0;
  const char *labelEnd = mayHaveLabel ? strpbrk(text, ":=") : NULL;
  const char *const starts[] = {labelEnd ? labelEnd + 1 : NULL, text + marks};
  TableHeader trial = {.line = line->number, .body = line->next};
  for (int k = labelEnd ? 0 : 1; k < 2; k++)
    for (const char *separator = TABLE_SEPARATORS; *separator; separator++)
      if (MatchRow(starts[k], *separator, request, &trial)) {
        *header = trial;
        return true;
      }
  return false;
}

/* Whether a title gives a unit, as "All lengths in mm" does. "Throat of 20 mm" gives none. */
static bool NamesUnit(const char *c)
{
  static const char units[] = "mm|mm2|cm|cm2|ft|ft2|in2|um2|sqmm|sqcm|sqin|sqft|inch|inches|foot|feet|micron|microns|"
                              "millimetre|millimetres|millimeter|millimeters|centimetre|centimetres|centimeter|"
                              "centimeters|micrometre|micrometres|micrometer|micrometers";
  for (bool afterNumber = false; *c;) {
    char word[TABLE_WORD_SIZE];
    int size = 0;
    while (isalnum((unsigned char)c[size]) || (c[size] & 0x80)) size++;
    snprintf(word, sizeof word, "%.*s", size, c);
    if (size > 0 && !afterNumber && KeyWordIndex(units, word) >= 0) return true;
    if (size > 0) afterNumber = isdigit((unsigned char)c[size - 1]);
    c += size > 0 ? size : 1;
  }
  return false;
}

static int CountNumbers(const char *text, char separator)
{
  TableRow row;
  int numbers = 0;
  TableSplit(text, separator, &row);
  for (int cell = 0; cell < row.count; cell++) numbers += TableStartsNumber(row.cells[cell]);
  return numbers;
}

/* The separator that cuts a line into nothing but numbers, from `least` to `most` of them; or 0. */
static char FindSeparator(const char *text, int least, int most, int *cells)
{
  for (const char *separator = TABLE_SEPARATORS; *separator; separator++) {
    TableRow row;
    double value;
    TableSplit(text, *separator, &row);
    *cells = 0;
    while (*cells < row.count && TableCellNumber(row.cells[*cells], &value)) ++*cells;
    if (*cells == row.count && row.count >= least && row.count <= most) return *separator;
  }
  return 0;
}

/* A header in a comment is typed by hand, so its separator need not be that of the numbers. False if it does not fit
 * this first row of numbers. */
static bool AdaptSeparator(const char *firstRow, TableHeader *header)
{
  int cells;
  const char separator = FindSeparator(firstRow, header->filled, header->filled, &cells);
  if (!separator) return false;
  header->separator = separator;
  header->cells = cells;
  header->text[0] = 0;
  for (int k = 0; k < TABLE_MAX_WANTED; k++) header->matches[k].cell = header->matches[k].rank;
  return true;
}

/* The columns stand in the order of the request, if the first line that is no remark holds numbers alone. */
static bool AssumeHeader(const char *text, const TableRequest *request, TableHeader *header)
{
  const TableColumn *columns = request->columns;
  int least = 0;
  int most = 0;
  for (int first = 0; columns[first].names; first = RunEnd(columns, first)) {
    most++;
    if (!columns[first].optional) least = most;
  }

  TableLine line = {text};
  int cells;
  while (TableNextLine(&line) && TableIsRemark(line.text)) continue;
  const char separator = FindSeparator(line.text, least, most, &cells);
  if (!separator || line.tooLong) return false;
  *header = (TableHeader){.body = text, .separator = separator, .cells = cells, .filled = cells};
  for (int cell = 0, first = 0; cell < cells; cell++, first = RunEnd(columns, first))
    header->matches[first] = (TableMatch){1, cell, cell};
  return true;
}

/* The header is the last line that names the columns before the numbers begin: a title may name them too. */
bool TableFindHeader(TableLine *line, const TableRequest *request, TableHeader *header)
{
  const char *text = line->next;
  bool found = false;
  bool inComment = true; /* a comment does not displace a header that is none */
  bool fits = true;
  int unitLine = 0;
  while (line->number < MAX_TITLE_LINES && TableNextLine(line)) {
    const bool remark = TableIsRemark(line->text);
    const bool numbers = !remark && TableStartsNumber(line->text + strspn(line->text, " \t\""));
    if ((inComment || !remark) && TakeHeader(line, request, header)) {
      found = true;
      inComment = remark || strchr(line->text, '=');
    } else if (found && inComment && numbers) {
      fits = AdaptSeparator(line->text, header);
      break;
    } else if (found && !remark && CountNumbers(line->text, header->separator) >= 2) {
      break;
    }
    if (!unitLine && NamesUnit(line->text)) unitLine = line->number;
  }
  if ((!found || !fits) && request->mayBeBare && AssumeHeader(text, request, header)) found = true;
  header->unitLine = unitLine;
  return found;
}
