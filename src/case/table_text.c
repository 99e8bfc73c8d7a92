#include "case/table_text.h"

#include "base/text.h"
#include <ctype.h>

/* The quote that closes the one at `open`, where a doubled quote is text; or NULL if no cell's end follows it. */
static const char *ClosingQuote(const char *open)
{
  const char *c = open + 1;
  while (*c && c - open < TABLE_MAX_LINE && (*c != '"' || c[1] == '"')) c += *c == '"' ? 2 : 1;
  return *c == '"' && strchr(",;\t\n", c[1]) ? c : NULL;
}

/* A cell in quotes may hold line breaks, as spreadsheets write them. */
static const char *LineEnd(const char *start)
{
  const char *c = start;
  for (; *c && *c != '\n'; c++) {
    const bool opens = *c == '"' && *start != '#' && (c == start || strchr(",;\t", c[-1]));
    const char *close = opens ? ClosingQuote(c) : NULL;
    if (close) c = close;
  }
  return c;
}

/* If the text starts with a typographic character: that character, and its plain form, which is never longer. */
static const char *const *PlainForm(const char *c)
{
  static const char *const forms[][2] = {
      {"\u00A0", " "}, {"\u202F", " "}, {"\u2009", " "},  {"\u2212", "-"},  {"\u2013", "-"}, {"\u00B2", "2"},
      {"\u00B5", "u"}, {"\u03BC", "u"}, {"\u201C", "\""}, {"\u201D", "\""}, {"\u200B", ""},  {"\uFEFF", ""},
      {"\uFF08", "("}, {"\uFF09", ")"}, {"\u2019", "'"},  {"\u2032", "'"},  {"\u2033", "''"}};
  for (size_t k = 0; (*c & 0x80) && k < sizeof forms / sizeof *forms; k++)
    if (strncmp(c, forms[k][0], strlen(forms[k][0])) == 0) return forms[k];
  return NULL;
}

bool TableNextLine(TableLine *line)
{
  const char *c = line->next;
  if (!*c || line->tooLong) return false;
  const char *end = LineEnd(c);
  line->number++;
  line->next = *end ? end + 1 : end;
  line->tooLong = end - c > TABLE_MAX_LINE;
  if (line->tooLong) return false;

  char *out = line->text;
  while (c < end) {
    const char *const *form = PlainForm(c);
    if (form) {
      out = stpcpy(out, form[1]);
      c += strlen(form[0]);
      continue;
    }
    if (*c == '\n') line->number++;
    *out++ = *c == '\n' ? ' ' : *c;
    c++;
  }
  *out = 0;
  return true;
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

bool TableIsRemark(const char *text)
{
  const char *c = text + strspn(text, " \t\"");
  if (IsFailedCell(c)) return false;
  const bool comment = strchr("#%!", *c) || strncmp(c, "//", 2) == 0 || strncmp(c, "```", 3) == 0;
  const bool tecplotZone = strncasecmp(c, "ZONE ", 5) == 0 && strchr(c, '=');
  const bool empty = !c[strspn(c, " \t,;|\"=")];
  const bool rule = strstr(c, "--") && !c[strspn(c, " \t,;|-+:")];
  return comment || tecplotZone || empty || rule;
}

/* Blanks before a unit in brackets do not end a cell. */
static bool EndsCell(const char *c, char separator)
{
  if (separator != ' ' || !isblank((unsigned char)*c)) return *c == separator;
  const char next = c[strspn(c, " \t")];
  return next != '(' && next != '[';
}

void TableSplit(const char *text, char separator, TableRow *row)
{
  const char *c = text;
  char *out = row->text;
  row->count = 0;
  for (int k = 0; *c && k <= TABLE_MAX_COLUMNS; k++) {
    c += strspn(c, separator == '\t' ? " " : " \t");
    if (*c == '#' && separator == ' ') break;
    const char *cell = out;
    const char quote = *c == '\'' ? '\'' : '"';
    row->cells[k] = cell;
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

bool TableStartsNumber(const char *cell)
{
  return isdigit((unsigned char)cell[strspn(cell, "+-.,")]);
}

bool TableCellNumber(const char *cell, double *value)
{
  char number[2 * TABLE_WORD_SIZE];
  const size_t size = strlen(cell);
  if (size >= sizeof number) return false;
  memcpy(number, cell, size + 1);
  char *mark = strpbrk(number, ".,");
  char *fortranExponent = strpbrk(number, "dD");
  if (mark) *mark = '.';
  if (fortranExponent) *fortranExponent = 'e';
  return TextToNumber(number, value);
}
