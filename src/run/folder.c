/* The rules of the output folder: nothing lost, and nothing stale. */
#include "output/vtu.h"
#include "run/private.h"
#include <fnmatch.h>
#include <sys/stat.h>
#include <unistd.h>

static const char checkpointName[] = "checkpoint.h5", setAsideName[] = "checkpoint.previous.h5";
/* What any solver may write; the summary comes first, since it vouches for the rest. */
static const char *const commonFiles[] = {"summary.json", "report.html", "solution.pvd",
                                          "probe_*.csv",  "scan.csv",    NULL};

static bool SameFile(const char *a, const char *b)
{
  struct stat first, second;
  return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
         first.st_ino == second.st_ino;
}

static bool IsResultName(const Run *run, const char *name)
{
  for (const char *const *pattern = commonFiles; *pattern; pattern++)
    if (fnmatch(*pattern, name, 0) == 0) return true;
  for (const Result *result = run->solver->results; result->name; result++)
    if (!result->unit && fnmatch(result->name, name, 0) == 0) return true;
  return false;
}

static PetscErrorCode CheckInputsSafe(const Run *run)
{
  char path[FOLDER_PATH_SIZE];
  CaseSetting setting;
  for (int i = 0; CaseSettingAt(run->settings, i, &setting); i++) {
    if (!setting.path) continue;
    const char *slash = strrchr(setting.path, '/'), *name = slash ? slash + 1 : setting.path;
    InputCheck(!IsResultName(run, name) || !SameFile(setting.path, FolderPath(&run->folder, name, path)),
               "%s: a result would overwrite %s; rename it or choose another output.dir", setting.where, setting.path);
  }
  return PETSC_SUCCESS;
}

/* Changes whenever the file is replaced; zero if there is none. */
static uint64_t Stamp(const char *path)
{
  struct stat status;
  if (stat(path, &status) != 0) return 0;
  return CheckpointHash(status.st_ino, &status.st_mtim, sizeof status.st_mtim) | 1;
}

/* Rank 0 looks, since nodes may see a shared file system at different moments. */
static PetscErrorCode Look(Run *run, const char *path, const char *restart, int seen[2])
{
  if (run->rank == 0) run->stamp = Stamp(path), seen[0] = run->stamp != 0, seen[1] = restart && SameFile(restart, path);
  PetscCallMPI(MPI_Bcast(seen, 2, MPI_INT, 0, run->comm));
  return PETSC_SUCCESS;
}

/* Another solver's files have names that this one does not know, so they would stay and pass for its own. */
static PetscErrorCode CheckSameSolver(const Run *run, const char *solver)
{
  InputCheck(!solver || strcmp(solver, run->solver->name) == 0,
             "%s: this folder holds results of runnel-%s; remove it or choose another output.dir", run->folder.path,
             solver);
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckEarlierSummary(const Run *run)
{
  char path[FOLDER_PATH_SIZE];
  json_t *summary = json_load_file(FolderPath(&run->folder, "summary.json", path), 0, NULL);
  const PetscErrorCode code = CheckSameSolver(run, json_string_value(json_object_get(summary, "solver")));
  json_decref(summary);
  return code;
}

static PetscErrorCode CheckEarlierCheckpoint(const Run *run, const char *path, bool overwrite)
{
  Restart *earlier;
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  const PetscErrorCode unreadable = RestartOpen(run->comm, path, &earlier);
  PetscCall(PetscPopErrorHandler());
  if (unreadable && overwrite) return PETSC_SUCCESS;
  InputCheck(!unreadable, "%s; pass -output_overwrite to start afresh in this folder", ErrorMessage(unreadable));
  const bool finished = RestartFinished(earlier);
  const PetscErrorCode code = CheckSameSolver(run, RestartSolver(earlier));
  PetscCall(RestartClose(&earlier));
  PetscCall(code);
  InputCheck(finished || overwrite,
             "%s: this checkpoint is of an unfinished run; pass -restart auto to resume it, or -output_overwrite to "
             "start afresh",
             path);
  return PETSC_SUCCESS;
}

static PetscErrorCode OpenRestart(Run *run, const char *path, bool own)
{
  Folder *folder = &run->folder;
  PetscCall(RestartOpen(run->comm, path, &run->restart));
  InputCheck(strcmp(RestartSolver(run->restart), run->solver->name) == 0,
             "%s: the checkpoint is from the solver runnel-%s, not runnel-%s", path, RestartSolver(run->restart),
             run->solver->name);
  char *settings; /* read only so that damage to any part of the file is found */
  PetscCall(RestartGetText(run->restart, "settings", &settings));
  PetscCall(PetscFree(settings));
  PetscCall(RestartGetArray(run->restart, "frames", &folder->frameCount, 1, &folder->frames));
  folder->frameCapacity = folder->frameCount;
  if (!own || run->solver->steady) folder->frameCount = 0; /* their files are elsewhere, or about to be replaced */
  run->resumed = own;
  return PETSC_SUCCESS;
}

PetscErrorCode RunPlanFolder(Run *run, const char *caseFile)
{
  char path[FOLDER_PATH_SIZE];
  int seen[2];
  const char *dir = CaseText(run->settings, "output.dir"), *restart = CaseText(run->settings, "restart");
  const bool automatic = CaseChoice(run->settings, "restart") == 0,
             overwrite = CaseBool(run->settings, "output.overwrite");
  const char *slash = caseFile ? strrchr(caseFile, '/') : NULL,
             *stem = slash      ? slash + 1
                     : caseFile ? caseFile
                                : run->solver->name,
             *dot = strrchr(stem, '.');
  snprintf(run->name, sizeof run->name, "%.*s", (int)(dot && dot != stem ? (size_t)(dot - stem) : strlen(stem)), stem);
  snprintf(path, sizeof path, "%s.out", run->name);
  PetscCall(FolderInit(&run->folder, run->comm, dir ? dir : path));
  PetscCall(ErrorAgree(run->comm, CheckInputsSafe(run)));
  PetscCall(Look(run, FolderPath(&run->folder, checkpointName, path), automatic ? path : restart, seen));
  const bool exists = seen[0], own = seen[1];
  if (exists && !own) PetscCall(CheckEarlierCheckpoint(run, path, overwrite));
  if (!exists) PetscCall(ErrorAgree(run->comm, run->rank == 0 ? CheckEarlierSummary(run) : PETSC_SUCCESS));
  if (own || (restart && !automatic)) PetscCall(OpenRestart(run, automatic ? path : restart, own));
  return PETSC_SUCCESS;
}

static PetscErrorCode ClearFolder(Run *run)
{
  const Folder *folder = &run->folder;
  char from[FOLDER_PATH_SIZE], to[FOLDER_PATH_SIZE];
  for (const char *const *pattern = commonFiles; *pattern; pattern++) PetscCall(FolderRemove(folder, *pattern, NULL));
  /* An earlier run's checkpoint must not pass for this one's, but is kept until this run has written its own. */
  if (!run->resumed)
    run->setAside = rename(FolderPath(folder, checkpointName, from), FolderPath(folder, setAsideName, to)) == 0;
  PetscCall(FolderRemove(folder, VTU_FILES, VtuIsFrame));
  for (const Result *result = run->solver->results; result->name; result++)
    if (!result->unit && !strstr(result->name, ".vtu")) PetscCall(FolderRemove(folder, result->name, NULL));
  return folder->frameCount ? VtuWriteIndex(folder) : PETSC_SUCCESS;
}

/* The plan was made without the lock, perhaps while an earlier job was still saving. */
static PetscErrorCode CheckUnchanged(const Run *run)
{
  char path[FOLDER_PATH_SIZE];
  WriteCheck(Stamp(FolderPath(&run->folder, checkpointName, path)) == run->stamp,
             "%s: another run has written this checkpoint while this one was starting; start it again", path);
  return PETSC_SUCCESS;
}

PetscErrorCode RunOpenFolder(Run *run)
{
  PetscCall(FolderOpen(&run->folder));
  PetscCall(ErrorAgree(run->comm, run->rank == 0 ? CheckUnchanged(run) : PETSC_SUCCESS));
  run->opened = true;
  return ErrorAgree(run->comm, run->rank == 0 ? ClearFolder(run) : PETSC_SUCCESS);
}

void RunRestoreCheckpoint(Run *run)
{
  char from[FOLDER_PATH_SIZE], to[FOLDER_PATH_SIZE];
  if (run->setAside)
    (void)rename(FolderPath(&run->folder, setAsideName, from), FolderPath(&run->folder, checkpointName, to));
  run->setAside = false;
}

static PetscErrorCode PutJson(Checkpoint *checkpoint, const char *name, const json_t *value)
{
  char *text = json_dumps(value, 0);
  const PetscErrorCode code = text ? CheckpointPutText(checkpoint, name, text) : PETSC_ERR_MEM;
  free(text);
  return code;
}

static PetscErrorCode Fill(Run *run, Checkpoint *checkpoint)
{
  CaseSetting setting;
  json_t *settings = json_object();
  for (int i = 0; CaseSettingAt(run->settings, i, &setting); i++)
    if (setting.given) json_object_set_new(settings, setting.name, JsonText(setting.value));
  const PetscErrorCode code = PutJson(checkpoint, "settings", settings);
  json_decref(settings);
  PetscCall(code);
  PetscCall(CheckpointPutText(checkpoint, "version", RUNNEL_VERSION));
  PetscCall(CheckpointPutArray(checkpoint, "frames", run->folder.frameCount, 1, run->folder.frames));
  if (run->scan) PetscCall(PutJson(checkpoint, "scan", run->scan));
  return run->solver->save(run, run->state, checkpoint);
}

PetscErrorCode RunSave(Run *run, const char *status)
{
  const double start = MPI_Wtime(), written = run->folder.writeSeconds;
  char path[FOLDER_PATH_SIZE];
  Checkpoint *checkpoint;
  PetscCall(CheckpointCreate(&run->folder, &checkpoint));
  PetscErrorCode code = Fill(run, checkpoint);
  if (!code) code = CheckpointCommit(checkpoint, run->solver->name, status);
  PetscCall(CheckpointDestroy(&checkpoint));
  PetscCall(code);
  if (run->rank == 0) unlink(FolderPath(&run->folder, setAsideName, path));
  run->setAside = false;
  run->checkpointSeconds = MPI_Wtime() - start;
  run->folder.writeSeconds = written + run->checkpointSeconds;
  return PETSC_SUCCESS;
}

PetscErrorCode RunCheckpoint(Run *run)
{
  return RunSave(run, "unfinished");
}
