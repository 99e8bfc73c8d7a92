/* CSV files: one header row, and numbers that read back exactly. */
#pragma once

#include "case/probe.h"
#include "output/folder.h"

/* Collective. Each rank brings its own rows (row-major, perhaps none), which follow each other in rank order. */
PetscErrorCode CsvWrite(Folder *folder, const char *name, int columns, const char *const header[], size_t rows,
                        const double values[]);

/* Collective. Writes probe_NAME.csv from rank 0's values: `fields` of them for each point of the probe. */
PetscErrorCode CsvWriteProbe(Folder *folder, const Probe *probe, int dimension, int fields, const char *const names[],
                             const double values[]);

/* One cell of text, quoted where needed and never taken for a formula by a spreadsheet. */
void CsvPutText(FILE *stream, const char *text);
void CsvPutHeader(FILE *stream, int columns, const char *const header[]);
void CsvPutRows(FILE *stream, int columns, size_t rows, const double values[]);
