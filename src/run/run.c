#include "base/event.h"
#include "base/memory.h"
#include "run/private.h"
#include <locale.h>

PetscErrorCode RunnelCreate(MPI_Comm comm, const RunnelSolver *solver, Runnel *runnel)
{
  const Key *tables[RUN_KEY_TABLES];
  PetscCall(EventsRegister());
  PetscCall(PetscNew(runnel));
  Run *run = *runnel;
  *run = (Run){.comm = comm,
               .solver = solver,
               .folder.lock = -1,
               .summary = {json_object(), {runResults, solver->results}},
               .warnings = json_array(),
               .started = MPI_Wtime()};
  PetscCallMPI(MPI_Comm_rank(comm, &run->rank));
  PetscCallMPI(MPI_Comm_size(comm, &run->ranks));
  PetscCallMPI(MPI_Comm_dup(comm, &run->verdicts));
  ProgressStart(&run->progress, run->rank == 0);
  RunKeyTables(solver, tables);
  return CaseCreate(tables, solver->prefixes, &run->settings);
}

/* Releases all that RunnelSetFromOptions makes, whether it succeeded or not. */
static PetscErrorCode TearDown(Run *run)
{
  if (run->state) PetscCall(run->solver->destroy(&run->state));
  run->state = NULL;
  PetscCall(RestartClose(&run->restart));
  PetscCall(FolderClose(&run->folder));
  json_object_clear(run->summary.root);
  json_object_clear(run->summary.units);
  json_array_clear(run->warnings);
  json_decref(run->scan);
  run->scan = NULL;
  run->unitless = false;
  run->resumed = false;
  return PETSC_SUCCESS;
}

PetscErrorCode RunnelDestroy(Runnel *runnel)
{
  Run *run = *runnel;
  if (!run) return PETSC_SUCCESS;
  PetscCall(TearDown(run));
  PetscCall(ReportDestroy(&run->report));
  PetscCall(CaseDestroy(&run->settings));
  json_decref(run->summary.root);
  json_decref(run->summary.units);
  json_decref(run->warnings);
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

static PetscErrorCode ReadSettings(Run *run, const char *caseFile)
{
  if (caseFile) PetscCall(CaseReadFile(run->settings, run->comm, caseFile));
  PetscCall(CaseReadOptions(run->settings, run->strict));
  for (size_t i = 0; i < json_array_size(run->overrides); i += 2)
    PetscCall(CaseSet(run->settings, run->strict ? "command line" : "RunnelSetOption",
                      json_string_value(json_array_get(run->overrides, i)),
                      json_string_value(json_array_get(run->overrides, i + 1))));
  /* The scanned key need not be given anywhere else. */
  if (run->solver->steady && CaseHas(run->settings, "scan.key") && CaseItems(run->settings, "scan.values").count > 0) {
    char origin[1024];
    snprintf(origin, sizeof origin, "%s", CaseWhere(run->settings, "scan.key"));
    PetscCall(CaseSet(run->settings, origin, CaseText(run->settings, "scan.key"),
                      CaseItems(run->settings, "scan.values").texts[0]));
  }
  return CaseCheck(run->settings);
}

static PetscErrorCode SetUp(Run *run, const char *caseFile)
{
  TimedCall(EVENT_CASE, ReadSettings(run, caseFile));
  PetscCall(CaseExport(run->settings)); /* it may turn logging on, which must not happen inside an event */
  run->checkpointEvery = CaseInt(run->settings, "checkpoint.every");
  run->wallTime = CaseHas(run->settings, "wall_time") ? CaseReal(run->settings, "wall_time") : INFINITY;
  PetscCall(RunPlanFolder(run, caseFile));
  if (run->solver->steady && CaseHas(run->settings, "scan")) PetscCall(ScanPrepare(run));
  TimedCall(EVENT_SET_UP, run->solver->setUp(run, &run->state));
  return RestartClose(&run->restart);
}

/* Numbers are read and written with a point, whatever locale the calling program has set. Returns the earlier one. */
static locale_t UsePlainLocale(void)
{
  static locale_t plain;
  if (!plain) plain = newlocale(LC_ALL_MASK, "C", NULL);
  return uselocale(plain);
}

PetscErrorCode RunnelSetFromOptions(Runnel run, const char *caseFile)
{
  ErrorCheck(PETSC_ERR_ORDER, !run->state, "RunnelSetFromOptions can be called only once on a run");
  const double start = MPI_Wtime();
  const locale_t earlier = UsePlainLocale();
  PetscErrorCode code = SetUp(run, caseFile);
  uselocale(earlier);

  code = ErrorSettle(run->verdicts, code, &run->alone);
  if (code && !run->alone) PetscCall(TearDown(run)); /* so that the caller may try again */
  PetscCall(code);
  run->solveSeconds = MPI_Wtime() - start;
  run->ready = true;
  return PETSC_SUCCESS;
}

static void WarnUnused(Run *run)
{
  CaseSetting setting;
  for (int i = 0; CaseSettingAt(run->settings, i, &setting); i++)
    if (setting.given && !setting.used) RunWarn(run, "%s: had no effect on this run", setting.where);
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

  PetscCall(RunSaveAtEnd(run));
  TimedCall(EVENT_RESULT_FILES, run->solver->write(run, run->state));
  TimedCall(EVENT_REPORT, DrawFigures(run));
  if (!run->stopped) WarnUnused(run);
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
  if (failure) { /* the last free bytes of a disk go to the summary */
    PetscCall(FolderRemove(&run->folder, "report.html", NULL));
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
  ErrorCheck(PETSC_ERR_ORDER, run->ready,
             "RunnelSolve needs a successful RunnelSetFromOptions, and can be called once");
  run->ready = false;
  const locale_t earlier = UsePlainLocale();
  const PetscErrorCode code = SolveAndConclude(run);
  uselocale(earlier);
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
