/* summary.json. Every rank holds the same entries; each is declared once, like a key:
 *     PetscCall(SummaryReal(summary, flow, "boundaries.*.flow_rate", name));
 * Setting an entry again replaces it. A number that is not finite is written as null. */
#pragma once

#include "output/folder.h"
#include <jansson.h>

/* A table of results ends with {NULL}. It also lists the solver's files, for the manual and so that none goes stale. */
typedef struct {
  const char *name; /* an entry, with dots and stars as in a key; or a file, with a star for a name */
  const char *unit; /* in SI; "" for none; NULL marks a file */
  const char *meaning;
} Result;

typedef struct {
  json_t *root;
  const Result *tables[3]; /* ends with NULL */
  json_t *units;           /* by declared name, where this run has its own */
} Summary;

PetscErrorCode SummaryReal(Summary *summary, double value, const char *name, ...);
PetscErrorCode SummaryInt(Summary *summary, int64_t value, const char *name, ...);
PetscErrorCode SummaryBool(Summary *summary, bool value, const char *name, ...);
PetscErrorCode SummaryText(Summary *summary, const char *value, const char *name, ...);
/* A list of `count` numbers, or with width > 0 a list of `count` lists of that many. */
PetscErrorCode SummaryList(Summary *summary, int count, int width, const double values[], const char *name, ...);
/* Shows another unit than the declared one, as N for N/m in an axisymmetric case. It takes the declared name. */
void SummaryUnit(Summary *summary, const char *name, const char *unit);

/* Visits each number, text or null with its path ("boundaries.lid.force.0") and its declaration. */
typedef void SummaryVisitor(const char *path, json_t *value, const Result *result, void *context);
void SummaryVisit(const Summary *summary, SummaryVisitor *visit, void *context);
/* The same, but a list is visited whole. */
void SummaryVisitEntries(const Summary *summary, SummaryVisitor *visit, void *context);

/* Local. */
PetscErrorCode SummaryWrite(const Summary *summary, const Folder *folder);

/* A JSON string of any bytes: those that are not UTF-8 become question marks. */
json_t *JsonText(const char *text);
