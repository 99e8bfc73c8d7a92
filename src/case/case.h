/* The settings of a run: a case file and the command line, checked against tables of keys. Every rank holds a copy.
 *
 * Once CaseCheck has passed, the getters cannot fail. Each takes a key's declared name, then one name per star:
 *     gamma = CaseReal(settings, "fluids.*.gamma", name);
 *     InputCheck(gamma < 9, "%s: ...", CaseWhere(settings, "fluids.*.gamma", name));
 * A key that is neither given nor has a default reads as NaN, 0, false, -1 (choice) or NULL. A key that was given but
 * that no getter reads draws a warning at the end of the run. Whatever a getter returns belongs to the case. */
#pragma once

#include "case/formula.h"
#include "case/key.h"

typedef struct Case Case;

/* Both lists end with NULL. `prefixes` are those of the solver's own PETSc objects, as in "flow_"; it may be NULL. */
PetscErrorCode CaseCreate(const Key *const tables[], const char *const prefixes[], Case **created);
/* Back to the defaults. */
PetscErrorCode CaseClear(Case *settings);
PetscErrorCode CaseDestroy(Case **destroyed);

/* Makes the paths in the case file relative to this folder, not to the file. CaseClear keeps it. */
PetscErrorCode CaseSetFolder(Case *settings, const char *folder);
PetscErrorCode CaseReadFile(Case *settings, MPI_Comm comm, const char *path);
PetscErrorCode CaseReadText(Case *settings, const char *path, const char *text);
/* Overrides a key, spelt with underscores or dots. `origin` starts its messages: "command line". */
PetscErrorCode CaseSet(Case *settings, const char *origin, const char *option, const char *value);
/* Overrides a key by an item of the list `from`. A path is relative to what it would be in that list. `origin` is the
 * key that starts its messages. */
PetscErrorCode CaseSetToItem(Case *settings, const char *origin, const char *option, const char *from, int index);
/* Converts and checks every value. Call it again after CaseSet; formulas keep their addresses. */
PetscErrorCode CaseCheck(Case *settings);

/* The declaration that an option spells, or NULL. */
const Key *CaseFindKey(const Case *settings, const char *option);
/* The value of a given key by its option, if that is one number; else NaN. */
double CaseOptionReal(const Case *settings, const char *option);
/* Whether an option is one for PETSc, by its prefix. */
bool CaseIsPetscOption(const Case *settings, const char *option);

/* Whether the user gave the key or, for an upper level such as "adapt" or "regions.*.shock", anything under it. */
bool CaseHas(const Case *settings, const char *key, ...);
/* "nozzle.yaml:12: gas.gamma", to start a message. It also takes upper levels. Good for the next few calls only. */
const char *CaseWhere(const Case *settings, const char *key, ...);

/* Whether the user wrote a unit in the key's value. */
bool CaseHasUnit(const Case *settings, const char *key, ...);

/* Numbers come in the key's unit. */
double CaseReal(const Case *settings, const char *key, ...);
/* The same, with `fallback` in place of NaN. */
double CaseRealOr(const Case *settings, double fallback, const char *key, ...);
PetscInt CaseInt(const Case *settings, const char *key, ...);
bool CaseBool(const Case *settings, const char *key, ...);
/* The place in the key's `words`, or -1 for a value that is no such word. */
int CaseChoice(const Case *settings, const char *key, ...);
/* The value as written; for a path, one that can be opened. */
const char *CaseText(const Case *settings, const char *key, ...);
Formula *CaseFormula(const Case *settings, const char *key, ...);

/* A list; its items read as the key's type allows. */
typedef struct {
  int count;
  const double *reals;
  Formula *const *formulas;
  const char *const *texts;
} CaseList;
CaseList CaseItems(const Case *settings, const char *key, ...);

/* The names that the user gave for the last star of "regions.*" or "regions.*.density.*", in the order of the file.
 * Pass the names for the earlier stars. Past the last one it returns NULL. */
const char *CaseName(const Case *settings, int index, const char *key, ...);
int CaseCountNames(const Case *settings, const char *key, ...);

/* The first of PETSc's options that was given and fits "ts_adapt_*|ts_init_time", as CaseWhere names it; or NULL. */
const char *CaseFindOption(const Case *settings, const char *patterns);
/* Declares that those options have no effect although PETSc reads them. The warning at the end gives the reason. */
PetscErrorCode CaseDismissOptions(const Case *settings, const char *patterns, const char *reason);

/* What the reader has to tell the user, one by one; false past the last. */
typedef struct {
  const char *text;
  bool isWarning;
} CaseNote;
bool CaseNoteAt(const Case *settings, int index, CaseNote *note);

/* The settings in force one by one, PETSc's included; false past the last. */
typedef struct {
  const char *name, *value, *unit, *origin, *where;
  const char *path; /* of an input file, else NULL */
  bool given;       /* false for a default */
  bool used;
  bool constant;         /* it is used if a formula names it */
  bool forPetsc;         /* not one of Runnel's keys */
  bool fromEnvironment;  /* from a petscrc file or a variable such as PETSC_OPTIONS */
  bool converted;        /* a key with a dimension that was given with a unit */
  const char *dismissal; /* from CaseDismissOptions, else NULL */
} CaseSetting;
bool CaseSettingAt(const Case *settings, int index, CaseSetting *setting);
