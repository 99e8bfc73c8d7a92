/* Shared by the files of src/run. */
#pragma once

#include "run/run.h"

enum { RUN_KEY_TABLES = SOLVER_KEY_TABLES + 3 }; /* room for a solver's and the common ones */

extern const Key runKeys[], scanKeys[];
extern const Result runResults[];
bool RunIsCommonResult(const Result *result);

/* Whether it declares solution.pvd, and so takes the `output` keys for fields. */
bool RunSolverWritesFields(const RunnelSolver *solver);

/* Refuses to write over an unfinished run, and opens the checkpoint to resume from. Writes nothing. */
PetscErrorCode RunPlanFolder(Run *run, const char *caseFile);
/* For rank 0, after the solver's setUp. Refuses to replace an input file, or any other of the user's. */
PetscErrorCode RunCheckClashes(const Run *run);
bool RunIsSameFile(const char *a, const char *b);
/* Makes the folder and clears it of earlier results. */
PetscErrorCode RunOpenFolder(Run *run);
/* At the end, on every rank: says so if keys for fields were given, and none were written. */
void RunWarnOfNoFields(Run *run);
/* Local. Undoes the setting aside of an earlier run's checkpoint, if this run could write none. */
void RunRestoreCheckpoint(Run *run);

PetscErrorCode RunOpenRestart(Run *run, const char *path);
/* A dataset of run->restart; NULL if it is absent or is no JSON. */
PetscErrorCode RunLoadJson(const Run *run, const char *name, json_t **value);
/* Local. A new object of names and texts, as a checkpoint holds them. */
json_t *RunGivenSettings(const Run *run);
/* The checkpoint of a run that has finished or stopped. */
PetscErrorCode RunSaveAtEnd(Run *run);
/* After a stop: agrees on its cause, and says it. */
PetscErrorCode RunExplainStop(Run *run);
const char *RunStopCauseName(const Run *run);

/* Checks every value, and sets the first that is still to be solved. */
PetscErrorCode ScanPrepare(Run *run);
PetscErrorCode ScanSolve(Run *run);
/* Local. Adds the files that the settings name to run->scanInputs. */
void ScanNoteInputs(Run *run);
/* Names a key or an input file that bears on the rows and is not as in run->restart; "" if there is none. */
PetscErrorCode ScanFindChange(const Run *run, char change[RUN_MESSAGE_SIZE]);
/* Local. Plots each result that varies against the scanned key. */
PetscErrorCode ScanPlot(const Run *run, Report *report);

/* Local. Writes report.html from the finished summary and the solver's figures. */
PetscErrorCode PageWrite(const Run *run, const char *figures);

/* The word "markdown" or "man" chooses that format; any other gives plain text. */
void HelpPrint(const RunnelSolver *solver, const char *word);
/* The solver's tables of keys and the common ones, ending with NULL. */
void RunKeyTables(const RunnelSolver *solver, const Key *tables[RUN_KEY_TABLES]);
