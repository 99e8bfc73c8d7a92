/* A case and PETSc's options. Each case has a database of its own, so that two runs in one program do not see each
 * other's options, and the program's database stays as it was. */
#pragma once

#include "case/case.h"

/* Collective. Takes in the program's database, over what the case file gave. If `strict`, nothing else in the program
 * reads that database, so an option that Runnel does not know is refused, or if it is from the environment, reported.
 */
PetscErrorCode CaseInheritOptions(Case *settings, MPI_Comm comm, bool strict);
/* Whether a word goes on with the number that an option was given, as in `-back_pressure 0.8 bar` or `1 mm,2 mm`. */
bool CaseIsUnitOf(const Case *settings, const char *option, const char *word);
/* Completes the case's database, after CaseCheck. It may turn PETSc's logging on, so no event may be open. */
PetscErrorCode CaseExportOptions(Case *settings);

/* In between these, the case's database is PETSc's default one. */
PetscErrorCode CasePushOptions(const Case *settings);
PetscErrorCode CasePopOptions(const Case *settings);

/* For a program that is about to end. If PETSc is then to list its options, as for -options_left, this copies the
 * case's into the program's database. */
PetscErrorCode CasePublishOptions(const Case *settings);

/* Collective. Brings CaseSetting.used up to date: a setting is used if any rank has read it. */
PetscErrorCode CaseReviewUse(Case *settings, MPI_Comm comm);
