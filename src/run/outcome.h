/* The results of a run in the order in which a reader wants them, for the terminal and the page. All is local. */
#pragma once

#include "report/entry.h"
#include "run/run.h"

/* Prints a scan's table, the results, and where the files are. Call it on rank 0, after a run that did not fail. */
PetscErrorCode OutcomePrint(const Run *run);

/* The solver's entries in the summary; with `flat`, each item of a list is an entry of its own. */
PetscErrorCode OutcomeEntries(const Run *run, bool flat, Entries *entries);

/* ---- scan_results.c ---- */

/* A new object with the keys of all rows. */
json_t *ScanColumns(const Run *run);

typedef struct {
  Entry key;
  Entries results; /* all the columns of scan.csv but the key */
  size_t columnCount, rowCount;
  const Entry **columns; /* those worth a place in a table */
  const json_t *rows;
} ScanTable;

/* Of a long scan, the table has no more than `mostRows`, evenly chosen. */
PetscErrorCode ScanTableCreate(const Run *run, size_t mostRows, ScanTable *table);
PetscErrorCode ScanTableDestroy(ScanTable *table);
const json_t *ScanTableRow(const ScanTable *table, size_t row);
/* For a threshold, where it changes sign: "changes sign near 49.02 m/s, between 48.5 and 49.5". Else "". */
const char *ScanTableSignChanges(const ScanTable *table, const Entry *column, char text[LABEL_BYTES]);
/* The greatest magnitude in a column, or among its errors. */
double ScanTableSize(const ScanTable *table, const Entry *column);
