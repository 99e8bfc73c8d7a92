#include "base/event.h"
#include "base/memory.h"
#include "output/disk/hdf5.h"
#include "run/input.h"
#include "run/private.h"

PetscErrorCode RunnelCreate(MPI_Comm comm, const RunnelSolver *solver, Runnel *runnel)
{
  const Key *tables[RUN_KEY_TABLES];
  PetscCall(EventsRegister());
  PetscCall(PetscNew(runnel));
  Run *run = *runnel;
  *run = (Run){.comm = comm,
               .solver = solver,
               .summary = {json_object(), {runResults, solver->results}},
               .warnings = json_array(),
               .omittedFiles = json_object(),
               .started = MPI_Wtime()};
  memcpy(run->summary.tables + 2, solver->moreResults, sizeof solver->moreResults);
  PetscCallMPI(MPI_Comm_rank(comm, &run->rank));
  PetscCallMPI(MPI_Comm_size(comm, &run->ranks));
  PetscCallMPI(MPI_Comm_dup(comm, &run->verdicts));
  ProgressStart(&run->progress, run->rank == 0);
  RunKeyTables(solver, tables);
  return CaseCreate(tables, solver->prefixes, &run->settings);
}

/* Between Enter and Leave the run's own options are in force, and HDF5 prints no errors. */
typedef struct {
  RunScope input;
  Hdf5Printer printer;
} Scope;

static PetscErrorCode Enter(Run *run, Scope *scope)
{
  scope->printer = Hdf5Silence();
  return RunEnter(run, &scope->input);
}

static PetscErrorCode Leave(Run *run, Scope *scope)
{
  Hdf5Restore(scope->printer);
  return RunLeave(run, &scope->input);
}

/* PETSc's objects read options as they are destroyed. */
static PetscErrorCode DestroyState(Run *run)
{
  Scope scope;
  PetscCall(Enter(run, &scope));
  const PetscErrorCode code = run->solver->destroy(&run->state);
  PetscCall(Leave(run, &scope));
  return code;
}

/* Releases all that RunnelSetFromOptions makes, whether it succeeded or not. */
static PetscErrorCode TearDown(Run *run)
{
  if (run->state) PetscCall(DestroyState(run));
  run->state = NULL;
  PetscCall(RestartClose(&run->restart));
  PetscCall(FolderClose(&run->folder));
  SummaryClear(&run->summary);
  json_array_clear(run->warnings);
  json_object_clear(run->omittedFiles);
  json_decref(run->scan);
  run->scan = NULL;
  json_decref(run->scanInputs);
  run->scanInputs = NULL;
  run->unitless = false;
  run->resumed = false;
  return PETSC_SUCCESS;
}

PetscErrorCode RunnelFailedAlone(Runnel run, PetscBool *alone)
{
  *alone = run->alone ? PETSC_TRUE : PETSC_FALSE;
  return PETSC_SUCCESS;
}

/* The other ranks wait in a collective call that this one has left, so any further one would hang or be mismatched. */
static void AbortIfAlone(const Run *run)
{
  if (!run->alone) return;
  fprintf(stderr, "runnel-%s: rank %d has failed alone while the others wait for it, so the job ends\n",
          run->solver->name, run->rank);
  MPI_Abort(run->comm, EXIT_FAILURE);
}

PetscErrorCode RunnelDestroy(Runnel *runnel)
{
  Run *run = *runnel;
  if (!run) return PETSC_SUCCESS;
  AbortIfAlone(run);
  PetscCall(TearDown(run));
  PetscCall(ReportDestroy(&run->report));
  PetscCall(CaseDestroy(&run->settings));
  SummaryDestroy(&run->summary);
  json_decref(run->warnings);
  json_decref(run->omittedFiles);
  json_decref(run->overrides);
  PetscCallMPI(MPI_Comm_free(&run->verdicts));
  return PetscFree(*runnel);
}

PetscErrorCode RunnelSetOption(Runnel run, const char *option, const char *value)
{
  ErrorCheck(PETSC_ERR_ORDER, !run->state, "RunnelSetOption must come before RunnelSetFromOptions");
  if (!run->overrides) run->overrides = json_array();
  json_array_append_new(run->overrides, json_string_nocheck(option));
  json_array_append_new(run->overrides, value ? json_string_nocheck(value) : json_null());
  return PETSC_SUCCESS;
}

static PetscErrorCode SetUp(Run *run, const char *caseFile)
{
  run->checkpointEvery = CaseInt(run->settings, "checkpoint.every");
  run->wallTime = CaseHas(run->settings, "wall_time") ? CaseReal(run->settings, "wall_time") : INFINITY;
  run->plannedFrames = 1;
  PetscCall(RunPlanFolder(run, caseFile));
  if (run->solver->steady && CaseHas(run->settings, "scan")) PetscCall(ScanPrepare(run));
  TimedCall(EVENT_SET_UP, run->solver->setUp(run, &run->state));
  PetscCall(RunVetInput(run));
  PetscCall(RestartClose(&run->restart));
  return ErrorAgree(run->comm, run->rank == 0 ? RunCheckClashes(run) : PETSC_SUCCESS);
}

PetscErrorCode RunnelSetFromOptions(Runnel run, const char *caseFile)
{
  AbortIfAlone(run);
  ErrorCheck(PETSC_ERR_ORDER, !run->state, "RunnelSetFromOptions can be called only once on a run");
  const double start = MPI_Wtime();
  PetscErrorCode code = RunReadInput(run, caseFile);
  if (!code) {
    Scope scope;
    PetscCall(Enter(run, &scope));
    code = SetUp(run, caseFile);
    PetscCall(Leave(run, &scope));
  }

  code = ErrorSettle(run->verdicts, code, &run->alone);
  if (code && !run->alone) PetscCall(TearDown(run)); /* so that the caller may try again */
  PetscCall(code);
  run->solveSeconds = MPI_Wtime() - start;
  run->ready = true;
  return PETSC_SUCCESS;
}

static PetscErrorCode DrawFigures(Run *run)
{
  PetscCall(ReportCreate(run->comm, &run->report));
  if (run->solver->report) PetscCall(run->solver->report(run, run->state, run->report));
  return ReportFinish(run->report, &run->figures);
}

static PetscErrorCode SolveAndWrite(Run *run)
{
  PetscCall(RunOpenFolder(run));
  const double start = MPI_Wtime();
  const PetscErrorCode code = run->scan ? ScanSolve(run) : run->solver->solve(run, run->state);
  run->solveSeconds += MPI_Wtime() - start - run->folder.writeSeconds;
  ProgressClear(&run->progress);
  PetscCall(code);

  if (run->stopped) PetscCall(RunExplainStop(run));
  PetscCall(RunSaveAtEnd(run));
  TimedCall(EVENT_RESULT_FILES, run->solver->write(run, run->state));
  TimedCall(EVENT_REPORT, DrawFigures(run));
  if (!run->stopped) RunWarnOfNoFields(run);
  PetscCall(RunWarnUnused(run, !run->stopped));
  run->peakMemory = MemoryPeak();
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &run->peakMemory, 1, MPI_DOUBLE, MPI_MAX, run->comm));
  return PETSC_SUCCESS;
}

/* Puts the common entries first. A failed run keeps none of the solver's numbers. */
static PetscErrorCode CompleteSummary(Run *run, const char *failure)
{
  Summary *summary = &run->summary;
  json_t *own = summary->root;
  summary->root = json_object();
  PetscCall(SummaryText(summary, failure ? "failed" : run->stopped ? "stopped" : "finished", "status"));
  if (failure) PetscCall(SummaryText(summary, failure, "message"));
  else if (run->stopped) PetscCall(SummaryText(summary, RunStopCauseName(run), "stop_cause"));
  PetscCall(SummaryText(summary, run->solver->name, "solver"));
  PetscCall(SummaryText(summary, RUNNEL_VERSION, "version"));
  PetscCall(SummaryInt(summary, run->ranks, "ranks"));
  PetscCall(SummaryReal(summary, run->solveSeconds, "solve_seconds"));
  if (!failure) PetscCall(SummaryInt(summary, (int64_t)run->peakMemory, "peak_memory"));
  if (!failure) json_object_update(summary->root, own);
  json_object_set(summary->root, "warnings", run->warnings);
  json_decref(own);
  return PETSC_SUCCESS;
}

/* Writes the report and the summary. `failure` is the message of a failed run, else NULL. */
static PetscErrorCode Conclude(Run *run, const char *failure)
{
  PetscCall(CompleteSummary(run, failure));
  if (!run->opened || (run->rank != 0 && !run->alone)) return PETSC_SUCCESS;
  PetscCall(FolderJoin(&run->folder));
  PetscCall(FolderRemoveParts(&run->folder));
  if (failure) { /* the last free bytes of a disk go to the summary */
    PetscCall(FolderRemove(&run->folder, "report.html"));
    PetscCall(SummaryWrite(&run->summary, &run->folder));
    return PageWrite(run, "");
  }
  TimedCall(EVENT_REPORT, PageWrite(run, run->figures));
  return SummaryWrite(&run->summary, &run->folder); /* last, since it vouches for the other files */
}

static PetscErrorCode SolveAndConclude(Run *run)
{
  char failure[RUN_MESSAGE_SIZE];
  PetscErrorCode code = ErrorSettle(run->verdicts, SolveAndWrite(run), &run->alone);
  if (!code) code = ErrorAgree(run->comm, Conclude(run, NULL));
  if (!code) return PETSC_SUCCESS;
  snprintf(failure, sizeof failure, "%s", ErrorMessage(code));
  if (code == PETSC_ERR_FILE_WRITE) RunRestoreCheckpoint(run);
  (void)Conclude(run, failure); /* on a full disk this fails too, and the first cause is the one to report */
  ErrorCheck(code, false, "%s", failure);
}

PetscErrorCode RunnelSolve(Runnel run)
{
  AbortIfAlone(run);
  ErrorCheck(PETSC_ERR_ORDER, run->ready,
             "RunnelSolve needs a successful RunnelSetFromOptions, and can be called once");
  run->ready = false;
  Scope scope;
  PetscCall(Enter(run, &scope));
  const PetscErrorCode code = SolveAndConclude(run);
  PetscCall(Leave(run, &scope));
  PetscCall(RecordClose(&run->folder.record)); /* the folder is free for the next run, while this handle lives on */
  return code;
}

typedef struct {
  const char *path;
  json_t *value;
} Lookup;

static void Compare(const char *path, json_t *value, const Result *result, void *context)
{
  Lookup *lookup = context;
  (void)result;
  if (strcmp(path, lookup->path) == 0) lookup->value = value;
}

PetscErrorCode RunnelGetReal(Runnel run, const char *name, PetscReal *value)
{
  Lookup lookup = {name, NULL};
  SummaryVisit(&run->summary, Compare, &lookup);
  ErrorCheck(PETSC_ERR_ARG_WRONG, lookup.value && !json_is_string(lookup.value), "the summary has no number %s", name);
  *value = json_is_null(lookup.value) ? NAN : json_is_true(lookup.value) ? 1 : json_number_value(lookup.value);
  return PETSC_SUCCESS;
}

PetscErrorCode RunnelGetText(Runnel run, const char *name, const char **text)
{
  Lookup lookup = {name, NULL};
  SummaryVisit(&run->summary, Compare, &lookup);
  *text = json_string_value(lookup.value);
  ErrorCheck(PETSC_ERR_ARG_WRONG, *text, "the summary has no text %s", name);
  return PETSC_SUCCESS;
}
