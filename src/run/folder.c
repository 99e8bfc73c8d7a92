/* The rules of the output folder: nothing lost, and nothing stale. */
#include "output/frames.h"
#include "output/unrecorded.h"
#include "run/private.h"

/* Changes whenever the folder's checkpoint is replaced; zero if there is none. */
static uint64_t Stamp(const Folder *folder)
{
  char path[FOLDER_PATH_SIZE];
  struct stat status;
  if (stat(FolderPath(folder, CHECKPOINT_NAME, path), &status) != 0) return 0;
  return CheckpointHash(status.st_ino, &status.st_mtim, sizeof status.st_mtim) | 1;
}

/* Local. Finds out which of the files that the record lacks are Runnel's. */
static PetscErrorCode ClaimEarlierResults(const Run *run)
{
  char solver[SOLVER_NAME_SIZE];
  PetscCall(UnrecordedClaim(&run->folder, solver));
  InputCheck(!solver[0] || strcmp(solver, run->solver->name) == 0,
             "%s: this folder holds results of runnel-%s; remove it or choose another output.dir", run->folder.path,
             solver);
  return PETSC_SUCCESS;
}

/* Local. Refuses to start afresh over a checkpoint that may still be wanted. */
static PetscErrorCode CheckDispensable(const Run *run, const char *path, bool overwrite)
{
  Restart *earlier;
  if (overwrite) return PETSC_SUCCESS;
  if (RecordIsForeign(run->folder.record, CHECKPOINT_NAME)) return PETSC_SUCCESS; /* it is refused as a clash */
  const PetscErrorCode unreadable = RestartTry(PETSC_COMM_SELF, path, &earlier);
  InputCheck(!unreadable, "%s; pass -output_overwrite to start afresh in this folder", ErrorMessage(unreadable));
  const bool finished = RestartFinished(earlier);
  PetscCall(RestartClose(&earlier));
  InputCheck(finished,
             "%s: this checkpoint is of an unfinished run; pass -restart auto to resume it, or -output_overwrite to "
             "start afresh",
             path);
  return PETSC_SUCCESS;
}

/* Rank 0 looks, since nodes may see a shared file system at different moments. */
static PetscErrorCode Inspect(Run *run, const char *own, const char *restart, bool overwrite)
{
  run->stamp = Stamp(&run->folder);
  run->resumed = restart && RunIsSameFile(restart, own);
  PetscCall(ClaimEarlierResults(run));
  return run->stamp && !run->resumed ? CheckDispensable(run, own, overwrite) : PETSC_SUCCESS;
}

static PetscErrorCode ChooseRestart(Run *run)
{
  char own[FOLDER_PATH_SIZE];
  FolderPath(&run->folder, CHECKPOINT_NAME, own);
  const bool automatic = CaseChoice(run->settings, "restart") == 0;
  const bool prefersOwn = CaseBool(run->settings, "checkpoint.resume") || automatic;
  const bool overwrite = CaseBool(run->settings, "output.overwrite");
  const char *given = automatic ? NULL : CaseText(run->settings, "restart");
  PetscCall(
      ErrorAgree(run->comm, run->rank == 0 ? Inspect(run, own, prefersOwn ? own : given, overwrite) : PETSC_SUCCESS));
  PetscCallMPI(MPI_Bcast(&run->resumed, 1, MPI_C_BOOL, 0, run->comm));
  return run->resumed || given ? RunOpenRestart(run, run->resumed ? own : given) : PETSC_SUCCESS;
}

/* The case file's name without its folder and ending, or the solver's name. */
static void NameRun(Run *run, const char *caseFile)
{
  const char *name = caseFile ? basename(caseFile) : run->solver->name;
  const char *dot = strrchr(name, '.');
  const size_t length = dot && dot != name ? (size_t)(dot - name) : strlen(name);
  snprintf(run->name, sizeof run->name, "%.*s", (int)length, name);
}

static PetscErrorCode ReadFieldSettings(const Case *settings, FieldSettings *fields)
{
  const CaseList names = CaseItems(settings, "output.fields");
  fields->format = (FieldFormat)CaseChoice(settings, "output.format");
  fields->single = CaseChoice(settings, "output.precision") == 1;
  if (names.count == 0) return PETSC_SUCCESS;
  snprintf(fields->where, sizeof fields->where, "%s", CaseWhere(settings, "output.fields"));
  PetscCall(PetscCalloc1(names.count + 1, &fields->names));
  for (int k = 0; k < names.count; k++) PetscCall(PetscStrallocpy(names.texts[k], &fields->names[k]));
  return PETSC_SUCCESS;
}

void RunWarnOfNoFields(Run *run)
{
  static const char *const keys[] = {"output.format", "output.precision"}; /* output.fields may serve tables too */
  if (!RunSolverWritesFields(run->solver) || run->folder.frameCount > 0) return;
  for (size_t k = 0; k < sizeof keys / sizeof *keys; k++)
    if (CaseHas(run->settings, keys[k]))
      RunWarn(run, "%s: had no effect on this run, which wrote no fields", CaseWhere(run->settings, keys[k]));
}

PetscErrorCode RunPlanFolder(Run *run, const char *caseFile)
{
  char usual[FILE_NAME_SIZE];
  const char *dir = CaseText(run->settings, "output.dir");
  NameRun(run, caseFile);
  snprintf(usual, sizeof usual, "%s.out", run->name);
  PetscCall(FolderInit(&run->folder, run->comm, dir ? dir : usual));
  if (run->checkOnly)
    PetscCall(ErrorAgree(run->comm, run->rank == 0 ? FolderCheckWritable(&run->folder) : PETSC_SUCCESS));
  if (RunSolverWritesFields(run->solver)) PetscCall(ReadFieldSettings(run->settings, &run->folder.fields));
  return ChooseRestart(run);
}

/* An earlier run's checkpoint must not pass for this one's, but is kept until this run has written its own. */
static PetscErrorCode SetCheckpointAside(Run *run)
{
  char from[FOLDER_PATH_SIZE], to[FOLDER_PATH_SIZE];
  const Folder *folder = &run->folder;
  if (!RecordOwns(folder->record, CHECKPOINT_NAME)) return PETSC_SUCCESS;
  PetscCall(RecordAdd(folder->record, CHECKPOINT_PREVIOUS_NAME, FolderPath(folder, CHECKPOINT_NAME, from), NULL));
  run->setAside = rename(from, FolderPath(folder, CHECKPOINT_PREVIOUS_NAME, to)) == 0;
  return PETSC_SUCCESS;
}

static PetscErrorCode RemoveUnlessKept(const char *name, void *context)
{
  const Folder *folder = context;
  if (strcmp(name, CHECKPOINT_NAME) == 0 || strcmp(name, CHECKPOINT_PREVIOUS_NAME) == 0) return PETSC_SUCCESS;
  for (FieldFormat format = 0; format < FORMAT_COUNT; format++) {
    const int64_t number = FramesNumber(format, name);
    if (number >= 0 && number < (int64_t)folder->frameCount) return PETSC_SUCCESS;
  }
  return FolderRemove(folder, name);
}

static PetscErrorCode ClearFolder(Run *run)
{
  Folder *folder = &run->folder;
  PetscCall(FolderRemove(folder, "summary.json")); /* first, since it vouches for the rest */
  PetscCall(FolderRemove(folder, "report.html"));
  PetscCall(FolderVisit(folder, RemoveUnlessKept, folder)); /* before any writing, since the disk may be full */
  if (!run->resumed) PetscCall(SetCheckpointAside(run));

  if (RecordOwns(folder->record, CHECKPOINT_PREVIOUS_NAME))
    RecordAssume(folder->record, CHECKPOINT_PREVIOUS_NAME, true);
  PetscCall(RecordBegin(folder->record, !run->resumed));
  for (FieldFormat format = 0; format < FORMAT_COUNT; format++)
    if (!RecordIsForeign(folder->record, FramesIndexName(format))) PetscCall(FramesWriteIndex(folder, format));
  return PETSC_SUCCESS;
}

/* The plan was made without the lock, perhaps while an earlier job was still saving. */
static PetscErrorCode CheckAgainAndClear(Run *run)
{
  WriteCheck(Stamp(&run->folder) == run->stamp,
             "%s/%s: another run has written this checkpoint while this one was starting; start it again",
             run->folder.path, CHECKPOINT_NAME);
  PetscCall(ClaimEarlierResults(run));
  PetscCall(RunCheckClashes(run));
  return ClearFolder(run);
}

PetscErrorCode RunOpenFolder(Run *run)
{
  PetscCall(FolderOpen(&run->folder));
  PetscCall(ErrorAgree(run->comm, run->rank == 0 ? CheckAgainAndClear(run) : PETSC_SUCCESS));
  run->opened = true;
  return PETSC_SUCCESS;
}

void RunRestoreCheckpoint(Run *run)
{
  char from[FOLDER_PATH_SIZE], to[FOLDER_PATH_SIZE];
  if (run->setAside && Stamp(&run->folder) == 0)
    (void)rename(FolderPath(&run->folder, CHECKPOINT_PREVIOUS_NAME, from),
                 FolderPath(&run->folder, CHECKPOINT_NAME, to));
  run->setAside = false;
}
