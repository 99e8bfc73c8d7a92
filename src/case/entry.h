/* What a Case holds; private to src/case. */
#pragma once

#include "case/case.h"

enum { CASE_MAX_ENTRIES = 5000, CASE_MAX_PATH = 512, CASE_MAX_NAME = 128, CASE_MAX_CONSTANTS = 500 };

typedef enum { ENTRY_KEY, ENTRY_DEFAULT, ENTRY_GROUP /* an empty mapping */, ENTRY_PETSC } EntryKind;

typedef struct {
  EntryKind kind;
  const Key *key; /* NULL for PETSc's options; for a group, some key under it */
  char *names[KEY_MAX_NAMES];
  uint32_t nameHashes[KEY_MAX_NAMES], hash; /* the second is of the option */
  char *option;                             /* levels joined by underscores */
  char *label;                              /* levels joined by dots */
  char *origin;                             /* "nozzle.yaml:12" */
  char *where;                              /* origin and label */
  char *value;                              /* the items joined by commas */
  bool fromFile, used, exported;
  int count;
  char **items;
  double *reals;
  Formula **formulas;
  char *path;
} Entry;

struct Case {
  const Key **keys;
  int keyCount;
  const char *const *prefixes;
  char *file;
  Entry **entries;
  int count;
  size_t capacity;
};

typedef struct {
  const char *origin, *path;
  bool fromFile;
  enum { VALUE_NONE, VALUE_SCALAR, VALUE_LIST, VALUE_GROUP } shape;
  const char *text; /* a list's items are joined by KEY_LEVEL */
} Assignment;

PetscErrorCode CaseAssign(Case *settings, const Assignment *given);
/* Whether the entry lies at or under a declared name, with these names for its stars. */
bool EntryIsUnder(const Entry *entry, const char *key, const char *const names[], int nameCount);
