/* The entries of a summary as a reader gets them: the main figures first, each with the digits that hold. */
#pragma once

#include "output/summary.h"
#include "report/label.h"

enum { ENTRY_PATH_BYTES = 512, READING_BYTES = 48 };

typedef struct {
  const char *path; /* "boundaries.lid.force.0" */
  Result result;
  size_t length;                    /* of the path without its places in lists */
  char errorPath[ENTRY_PATH_BYTES]; /* empty if no error is declared */
  bool isError;                     /* of another entry, with which it is shown */
} Entry;

typedef struct {
  json_t *values; /* {path: value} */
  size_t count;
  Entry *entries; /* the main ones, the details and the counters, each in the order of `values` */
} Entries;

/* Takes over `values`. Without `units`, none is shown. */
PetscErrorCode EntriesCreate(const Summary *summary, json_t *values, bool units, Entries *entries);
PetscErrorCode EntriesDestroy(Entries *entries);

/* "cylinder: force x" */
const char *EntryTitle(const Entry *entry, char title[LABEL_BYTES]);

typedef struct {
  char value[READING_BYTES];
  char error[READING_BYTES]; /* empty if it is unknown */
  bool noLimit;              /* the value depends on the mesh, however fine that is */
} Reading;

/* Spells a value that is neither a list nor a text, times a factor. `error` may be NULL. */
Reading EntryRead(const Entry *entry, const json_t *value, const json_t *error, double factor);
/* The same for the entry's value and error in an object of paths. */
Reading EntryReadFrom(const Entry *entry, const json_t *values, double factor);
