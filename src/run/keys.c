/* The keys and results of every solver. */
#include "run/private.h"

const Key runKeys[] = {
    {"constants.*", KEY_REAL, "", NULL, "A named number for formulas; it may use the constants above it"},
    {"output.dir", KEY_PATH, "", NULL, "Folder for the results; CASE.out in the current folder if left out"},
    {"output.overwrite", KEY_BOOL, "", "false",
     "Start afresh even if the folder holds the checkpoint of an unfinished run"},
    {"checkpoint.every", KEY_INT, "", "0", "Also save every so many steps; 0 saves at the end only",
     .range = "[0, inf)"},
    {"checkpoint.resume", KEY_BOOL, "", "false",
     "Continue from the output folder's checkpoint if there is one, and only otherwise from `restart`"},
    {"restart", KEY_PATH, "", NULL, "Checkpoint to continue from; auto takes the output folder's, if there is one",
     .words = "auto"},
    {"wall_time", KEY_REAL, "s", NULL, "Save and stop before the run has taken this long", .range = "[0, inf)"},
    {NULL}};

static const Key fieldKeys[] = {
    {"output.format", KEY_CHOICE, "", "vtu",
     "Of the fields: solution.pvd with VTU files, or solution.xdmf with HDF5 files, which are smaller on a grid",
     .words = "vtu|xdmf"},
    {"output.fields", KEY_TEXT, "", NULL, "The fields to write; all the usual ones if left out", .least = 1,
     .most = 100},
    {"output.precision", KEY_CHOICE, "", "double", "Of the values in the field files", .words = "double|single"},
    {NULL}};

const Key scanKeys[] = {
    {"scan.key", KEY_TEXT, "", NULL, "The key to vary, with its levels joined by dots or underscores"},
    {"scan.values", KEY_TEXT, "", NULL, "Its values; each solve starts from the one before", .least = 1, .most = 10000},
    {NULL}};

const Result runResults[] = {
    {"status", "", "finished, stopped or failed"},
    {"message", "", "Why the run failed"},
    {"stop_cause", "", "Why the run stopped: wall_time, signal, or limit for a limit on its steps"},
    {"solver", "", "Name of the solver"},
    {"version", "", "Runnel's version"},
    {"ranks", "", "MPI ranks"},
    {"solve_seconds", "s", "Wall time of set-up and solving, without program start-up and writing"},
    {"peak_memory", "B", "Most memory held by any one rank"},
    {"warnings", "", "The warnings that the run printed"},
    {"summary.json", NULL, "The status and the main numbers"},
    {"report.html", NULL, "The results and settings on one page, for a browser"},
    {"checkpoint.h5", NULL, "The state to restart from"},
    {"probe_*.csv", NULL, "For each probe: the coordinates, then the fields"},
    {RECORD_NAME, NULL, "The files that Runnel wrote here, and may remove or replace"},
    {NULL}};

bool RunIsCommonResult(const Result *result)
{
  for (const Result *common = runResults; common->name; common++)
    if (result == common) return true;
  return false;
}

bool RunSolverWritesFields(const RunnelSolver *solver)
{
  for (const Result *result = solver->results; result->name; result++)
    if (strcmp(result->name, "solution.pvd") == 0) return true;
  return false;
}

void RunKeyTables(const RunnelSolver *solver, const Key *tables[RUN_KEY_TABLES])
{
  int count = 0;
  for (; solver->keys[count]; count++) tables[count] = solver->keys[count];
  if (solver->steady) tables[count++] = scanKeys;
  tables[count++] = runKeys;
  if (RunSolverWritesFields(solver)) tables[count++] = fieldKeys;
  tables[count] = NULL;
}
