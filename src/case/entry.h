/* What a Case holds; private to src/case. */
#pragma once

#include "base/option_sources.h"
#include "case/case.h"
#include "case/scope.h"
#include <jansson.h>

enum { CASE_MAX_ENTRIES = 100000, CASE_MAX_PATH = 512, CASE_MAX_NAME = 128, CASE_MAX_CONSTANTS = 500 };
enum { CASE_NOTE_SIZE = 1024 };

typedef enum { ENTRY_KEY, ENTRY_DEFAULT, ENTRY_GROUP /* an empty mapping */, ENTRY_PETSC } EntryKind;

/* One setting. */
typedef struct {
  EntryKind kind;
  const Key *key; /* NULL for PETSc's options; for a group, some key under it */
  char *names[KEY_MAX_NAMES];
  char *option; /* levels joined by underscores */
  char *label;  /* levels joined by dots */
  char *origin; /* "nozzle.yaml:12" */
  char *where;  /* origin and label */
  char *value;  /* the items joined by commas */
  bool fromFile, used;
  bool listedInFile; /* its value is an item of a list in the case file */
  bool named;        /* a constant that some formula has named */
  int count;
  char **items;
  double *reals;
  Formula **formulas;
  char *path;
  const char *unit;     /* the key's, in this case */
  bool converted;       /* some value that it has had came with a unit */
  bool showsUnit;       /* this value does */
  bool mayBeForeign;    /* an option of PETSc that the host program may have meant for itself */
  char *dismissal;      /* why an option that PETSc reads has no effect */
  char *notice;         /* what to tell the user about where the value came from */
  bool fromEnvironment; /* a petscrc file or a variable */
} Entry;

struct Case {
  const Key **keys;
  int keyCount;
  const char *const *prefixes;
  char *file;
  char *folder;    /* what its paths are relative to, if not the file's */
  Entry **entries; /* the defaults, then the others in the order given */
  int count;
  size_t capacity;
  json_t *index; /* see index.h */
  json_t *notes; /* pairs of a text and whether it is a warning */
  PetscOptions options;
  OptionList inherited;
};

/* A value on its way into the case. */
typedef struct {
  const char *origin, *path;
  bool fromFile;
  enum { VALUE_NONE, VALUE_SCALAR, VALUE_LIST, VALUE_GROUP } shape;
  const char *text; /* a list's items are joined by KEY_LEVEL */
} Assignment;

/* `level` is the key's name, the upper level of it that a group stands for, or the name of an option of PETSc. */
PetscErrorCode EntryCreate(EntryKind kind, const Key *key, const char *level, const char *const names[], Entry **entry);
/* Formulas keep their addresses. */
PetscErrorCode EntrySetValue(Entry *entry, const Assignment *given);
PetscErrorCode EntryDestroy(Entry **destroyed);

bool EntryIsConstant(const Entry *entry);

/* Copies a path with `separator` between its levels. */
void PathSpell(const char *path, char separator, char text[CASE_MAX_PATH]);

PetscErrorCode CaseAssign(Case *settings, const Assignment *given);
/* A text that is there already is not added again. */
void CaseAddNote(Case *settings, const char *text, bool isWarning);
