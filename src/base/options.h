/* What Runnel knows of PETSc's options. Names come without their dash, and letter case does not count. */
#pragma once

#include "base/error.h"

/* Whether the name fits one of the shell patterns in "ts_adapt_*|ts_init_time". */
bool OptionMatches(const char *patterns, const char *name);

/* Whether it belongs to PETSc, by its prefix. */
bool OptionIsPetsc(const char *name);
/* Whether PETSc acts on it while it starts, or while it shuts down. */
bool OptionIsReadAtStart(const char *name);
bool OptionIsReadAtEnd(const char *name);

/* For an option that PETSc has renamed, its other name; else NULL. */
const char *OptionOtherName(const char *name);
/* The name that this version of PETSc reads without a complaint. */
const char *OptionCurrentName(const char *name);
