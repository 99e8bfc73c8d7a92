/* The contents of PETSc's options database, and where each option came from. */
#pragma once

#include "base/error.h"

typedef enum {
  SOURCE_PROGRAM,    /* the command line, or a call of PetscOptionsSetValue */
  SOURCE_FILE,       /* an options file that the command line names */
  SOURCE_ENVIRONMENT /* a petscrc file or a variable: the user may have forgotten it, or meant it for another program */
} OptionSource;

enum { OPTION_SURPLUS_SIZE = 256 };

typedef struct {
  const char *name, *value; /* no dash; "" for no value */
  const char *origin;       /* "~/.petscrc", "PETSC_OPTIONS", the name of a file */
  OptionSource source;
  bool used;                         /* something has read it already */
  char surplus[OPTION_SURPLUS_SIZE]; /* the words after its value, which PETSc drops: the bar of -pressure 4 bar */
} Option;

typedef struct {
  int count;
  Option *list;
  char *texts;
} OptionList;

/* Collective. Every rank gets rank 0's options. None is marked as used by this. */
PetscErrorCode OptionListCreate(MPI_Comm comm, OptionList *options);
PetscErrorCode OptionListDestroy(OptionList *options);
