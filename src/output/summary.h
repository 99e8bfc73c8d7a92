/* summary.json. Every rank holds the same entries; each is declared once, like a key:
 *     PetscCall(SummaryReal(summary, flow, "boundaries.*.flow_rate", name));
 * Setting an entry again replaces it. A number that is not finite is written as null. */
#pragma once

#include "output/folder.h"
#include <jansson.h>

/* Where the terminal and the report show an entry. */
typedef enum {
  RESULT_DETAIL,
  RESULT_MAIN,    /* a figure that users come for: it stands first, and a scan tabulates and plots it */
  RESULT_COUNTER, /* about the solver and not the flow: it is folded away */
} ResultRole;

/* A table of results ends with {NULL}. It also lists the solver's files, for the manual and so that none goes stale.
 *
 * An entry is shown with the digits that its absolute error leaves it. That error is the entry NAME_error beside it, if
 * that has a unit and shape like its own; null there says that the figure has no limit as the mesh is refined. */
typedef struct {
  const char *name; /* an entry, with dots and stars as in a key; or a file, with a star for a name */
  const char *unit; /* in SI; "" for none; NULL marks a file */
  const char *meaning;
  ResultRole role;
  const char *error; /* the last level of the error's name, if it is not NAME_error; null there means unknown */
  int digits;        /* significant ones to show where there is no error, if not 6 */
  bool threshold;    /* its sign decides something, as a growth rate's does: a scan says where that changes */
} Result;

enum { SUMMARY_TABLES = 7 };

typedef struct {
  json_t *root;
  const Result *tables[SUMMARY_TABLES]; /* ends with NULL */
  json_t *units;                        /* by declared name, where this run has its own */
  json_t *roles;                        /* by path, likewise */
} Summary;

PetscErrorCode SummaryReal(Summary *summary, double value, const char *name, ...);
PetscErrorCode SummaryInt(Summary *summary, int64_t value, const char *name, ...);
PetscErrorCode SummaryBool(Summary *summary, bool value, const char *name, ...);
PetscErrorCode SummaryText(Summary *summary, const char *value, const char *name, ...);
/* A list of `count` numbers, or with width > 0 a list of `count` lists of that many. */
PetscErrorCode SummaryList(Summary *summary, int count, int width, const double values[], const char *name, ...);
/* Shows another unit than the declared one, as N for N/m in an axisymmetric case. It takes the declared name. */
void SummaryUnit(Summary *summary, const char *name, const char *unit);
/* Gives one entry another role than the declared one, as the force on a wall is a main figure but not that on an inlet.
 */
void SummaryRole(Summary *summary, ResultRole role, const char *name, ...);
/* Forgets all entries, units and roles. */
void SummaryClear(Summary *summary);
void SummaryDestroy(Summary *summary);

/* Finds what is declared for a path such as "boundaries.lid.force.0", with this run's unit and role. `length` is that
 * of the path without its places in lists. */
bool SummaryDescribe(const Summary *summary, const char *path, Result *result, size_t *length);

/* Visits each number, text or null with its path ("boundaries.lid.force.0") and its declaration. */
typedef void SummaryVisitor(const char *path, json_t *value, const Result *result, void *context);
void SummaryVisit(const Summary *summary, SummaryVisitor *visit, void *context);
/* The same, but a list is visited whole. */
void SummaryVisitEntries(const Summary *summary, SummaryVisitor *visit, void *context);

/* Local. */
PetscErrorCode SummaryWrite(const Summary *summary, const Folder *folder);

/* A JSON string of any bytes. Unless all of the text is UTF-8, each byte beyond ASCII becomes a question mark. */
json_t *JsonText(const char *text);
