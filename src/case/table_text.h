/* The lines and cells of a table's text, and its header. Private to the table's reader. */
#pragma once

#include "case/table.h"

/* In the order in which they are tried. A blank stands for any run of blanks. */
#define TABLE_SEPARATORS ";\t,| "

typedef struct {
  const char *next;
  int number;
  bool tooLong; /* the reading has ended at such a line */
  char text[TABLE_MAX_LINE + 1];
} TableLine;

/* One line, cut into trimmed cells. Empty cells at the end do not count. */
typedef struct {
  int count;
  const char *cells[TABLE_MAX_COLUMNS + 1];
  char text[2 * TABLE_MAX_LINE + 2];
} TableRow;

/* table_text.c */

/* Takes the next line, with typographic characters replaced by plain ones; false if there is none. */
bool TableNextLine(TableLine *line);
/* Whether a line is a comment, a rule, or a row of empty cells. */
bool TableIsRemark(const char *text);
void TableSplit(const char *text, char separator, TableRow *row);
bool TableStartsNumber(const char *cell);
/* Whether a cell is a number, with a decimal point or comma, and an exponent with E or D. */
bool TableCellNumber(const char *cell, double *value);

/* table_header.c */

/* Where a wanted column stands. */
typedef struct {
  int score;      /* how surely the cell names it; 0 if none does */
  int cell, rank; /* among all cells, and among those that are not empty */
  bool doubtful;
  char title[TABLE_WORD_SIZE], unit[TABLE_WORD_SIZE];
  char rival[TABLE_WORD_SIZE]; /* another title that could as well be meant */
  bool rivalIsAlternative;
} TableMatch;

typedef struct {
  int line;         /* 0 for a bare table */
  const char *body; /* the text after it */
  char separator;
  int cells, filled; /* filled: those that are not empty */
  int unitLine;
  TableMatch matches[TABLE_MAX_WANTED];
  char text[TABLE_MAX_LINE + 1];
} TableHeader;

/* Reads on from `line`, which starts at the top of the text. False if the required columns are not there. */
bool TableFindHeader(TableLine *line, const TableRequest *request, TableHeader *header);
/* The unit in what follows a column's name: "[mm]", "_mm", "/ mm" and "in mm" all give "mm", and "(-)" nothing. */
void TableCopyUnit(const char *text, char unit[TABLE_WORD_SIZE]);
