/* `scan`: one solve for each value of a key. A row of scan.csv holds the value and the solver's summary entries. */
#include "base/buffer.h"
#include "base/text.h"
#include "output/csv.h"
#include "run/outcome.h"
#include "run/private.h"

/* Saving after each value must not take over a scan of quick solves: this many times as long is spent between saves. */
static const double solvingPerSaving = 5;

static PetscErrorCode SetValue(Run *run, int index)
{
  const char *key = CaseText(run->settings, "scan.key");
  PetscCall(CaseSetToItem(run->settings, "scan.values", key, "scan.values", index));
  return CaseCheck(run->settings);
}

/* The scanned key's value as it is set now: a number where it is one. */
static json_t *CurrentValue(const Run *run, int index)
{
  const double number = CaseOptionReal(run->settings, CaseText(run->settings, "scan.key"));
  return isfinite(number) ? json_real(number) : JsonText(CaseItems(run->settings, "scan.values").texts[index]);
}

/* A checkpoint's rows count if they are the first ones of this very scan and it is unfinished. */
static PetscErrorCode LoadRows(Run *run)
{
  const CaseList values = CaseItems(run->settings, "scan.values");
  size_t index;
  json_t *rows, *row;
  if (!run->restart || RestartFinished(run->restart)) return PETSC_SUCCESS;
  PetscCall(RunLoadJson(run, "scan", &rows));
  json_array_foreach(rows, index, row)
  {
    /* The last value is always solved, to fill the summary. */
    if ((int)index + 1 >= values.count || SetValue(run, (int)index)) break;
    json_t *value = CurrentValue(run, (int)index);
    const bool same = json_equal(value, json_object_get(row, CaseText(run->settings, "scan.key")));
    json_decref(value);
    if (!same) break;
    json_array_append(run->scan, row);
  }
  json_decref(rows);
  return PETSC_SUCCESS;
}

/* The scan then begins as a fresh one does, since the state at a later value may lead the first to another branch. */
static PetscErrorCode DropRowsOfAnotherCase(Run *run)
{
  char change[RUN_MESSAGE_SIZE] = "";
  if (json_array_size(run->scan) == 0) return PETSC_SUCCESS;
  PetscCall(ScanFindChange(run, change));
  if (!change[0]) return PETSC_SUCCESS;
  RunWarn(run, "%s: the checkpoint differs from this case in %s, so the scan starts again from its first value",
          RestartPath(run->restart), change);
  json_array_clear(run->scan);
  run->folder.frameCount = 0;
  return RestartClose(&run->restart);
}

PetscErrorCode ScanPrepare(Run *run)
{
  const Case *settings = run->settings;
  const char *key = CaseText(settings, "scan.key");
  const int count = CaseItems(settings, "scan.values").count;
  InputCheck(key && count, "%s: a scan needs both key and values", CaseWhere(settings, "scan"));
  const Key *declared = CaseFindKey(settings, key);
  for (const Key *common = runKeys + 1; common->name; common++)
    InputCheck(declared != common, "%s: %s cannot be scanned", CaseWhere(settings, "scan.key"), key);
  InputCheck(!declared || strncmp(declared->name, "scan.", 5) != 0, "%s: %s cannot be scanned",
             CaseWhere(settings, "scan.key"), key);
  InputCheck(declared || !CaseIsPetscOption(settings, key + (key[0] == '-')),
             "%s: only Runnel's own keys can be scanned, not %s", CaseWhere(settings, "scan.key"), key);
  for (int index = 0; index < count; index++) {
    PetscCall(SetValue(run, index));
    if (run->solver->check) PetscCall(run->solver->check(run));
    ScanNoteInputs(run);
  }
  run->scan = json_array();
  PetscCall(LoadRows(run));
  PetscCall(DropRowsOfAnotherCase(run));
  return SetValue(run, (int)json_array_size(run->scan));
}

static void AddToRow(const char *path, json_t *value, const Result *result, void *row)
{
  if (!RunIsCommonResult(result) && !json_object_get(row, path)) json_object_set(row, path, value);
}

static void PutCell(FILE *stream, const json_t *value)
{
  char number[NUMBER_SIZE];
  if (json_is_string(value)) CsvPutText(stream, json_string_value(value));
  else if (json_is_boolean(value)) fputc(json_is_true(value) ? '1' : '0', stream);
  else fputs(TextNumber(json_is_number(value) ? json_number_value(value) : NAN, number), stream);
}

static void PutRows(FILE *stream, const Run *run)
{
  json_t *columns = ScanColumns(run), *unused;
  const char *column;
  for (size_t index = 0; index <= json_array_size(run->scan); index++) {
    size_t done = 0;
    json_object_foreach(columns, column, unused)
    {
      if (index == 0) CsvPutText(stream, column);
      else PutCell(stream, json_object_get(json_array_get(run->scan, index - 1), column));
      fputc(++done < json_object_size(columns) ? ',' : '\n', stream);
    }
  }
  json_decref(columns);
}

static PetscErrorCode WriteRows(const Run *run)
{
  Buffer table;
  PetscCall(BufferOpen(&table));
  PutRows(table.stream, run);
  PetscErrorCode code = BufferFlush(&table);
  if (!code) code = FolderWrite(&run->folder, "scan.csv", table.text, table.size);
  BufferFree(&table);
  return code;
}

static PetscErrorCode Write(Run *run)
{
  const double start = MPI_Wtime();
  PetscCall(ErrorAgree(run->comm, run->rank == 0 && json_array_size(run->scan) ? WriteRows(run) : PETSC_SUCCESS));
  run->folder.writeSeconds += MPI_Wtime() - start;
  return PETSC_SUCCESS;
}

static PetscErrorCode SolveValue(Run *run, int index, bool first)
{
  if (!first) {
    json_object_clear(run->summary.root);
    PetscCall(SetValue(run, index));
    PetscCall(run->solver->setUp(run, &run->state));
  }
  return run->solver->solve(run, run->state);
}

PetscErrorCode ScanSolve(Run *run)
{
  const char *key = CaseText(run->settings, "scan.key");
  const CaseList values = CaseItems(run->settings, "scan.values");
  const int first = (int)json_array_size(run->scan);
  double savedAt = -INFINITY;
  for (int index = first; index < values.count && !run->stopped; index++) {
    ProgressUpdate(&run->progress, (double)index / values.count, "%s = %s", key, values.texts[index]);
    const PetscErrorCode code = SolveValue(run, index, index == first);
    if (code && run->rank == 0 && index > 0) (void)WriteRows(run);
    if (code)
      ErrorCheck(code, false, "at %s = %s%s%s%s: %s", key, values.texts[index],
                 index ? " (the last value that converged is " : "", index ? values.texts[index - 1] : "",
                 index ? ")" : "", ErrorMessage(code));
    if (run->stopped) break;
    json_t *row = json_object();
    json_object_set_new(row, key, CurrentValue(run, index));
    SummaryVisit(&run->summary, AddToRow, row);
    json_array_append_new(run->scan, row);
    if (index + 1 == values.count) break;
    int due = MPI_Wtime() - savedAt > solvingPerSaving * run->checkpointSeconds ||
              (run->checkpointEvery && (index + 1) % run->checkpointEvery == 0);
    PetscCallMPI(MPI_Bcast(&due, 1, MPI_INT, 0, run->comm));
    if (due) {
      PetscCall(RunCheckpoint(run));
      PetscCall(Write(run));
      savedAt = MPI_Wtime();
    }
    PetscCall(RunShouldStop(run, &run->stopped));
  }
  return Write(run);
}
