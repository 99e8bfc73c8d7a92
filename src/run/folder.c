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
    const char *name = basename(setting.path);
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

typedef struct {
  int exists;
  int isRestart; /* it is the one to resume from */
} Found;

/* Rank 0 looks, since nodes may see a shared file system at different moments. */
static PetscErrorCode FindCheckpoint(Run *run, const char *path, const char *restart, Found *found)
{
  if (run->rank == 0) {
    run->stamp = Stamp(path);
    *found = (Found){.exists = run->stamp != 0, .isRestart = restart && SameFile(restart, path)};
  }
  PetscCallMPI(MPI_Bcast(found, sizeof *found, MPI_BYTE, 0, run->comm));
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

/* The case file's name without its folder and ending, or the solver's name. */
static void NameRun(Run *run, const char *caseFile)
{
  const char *name = caseFile ? basename(caseFile) : run->solver->name;
  const char *dot = strrchr(name, '.');
  const size_t length = dot && dot != name ? (size_t)(dot - name) : strlen(name);
  snprintf(run->name, sizeof run->name, "%.*s", (int)length, name);
}

PetscErrorCode RunPlanFolder(Run *run, const char *caseFile)
{
  char path[FOLDER_PATH_SIZE];
  const char *dir = CaseText(run->settings, "output.dir");
  NameRun(run, caseFile);
  snprintf(path, sizeof path, "%s.out", run->name);
  PetscCall(FolderInit(&run->folder, run->comm, dir ? dir : path));
  PetscCall(ErrorAgree(run->comm, CheckInputsSafe(run)));

  const bool automatic = CaseChoice(run->settings, "restart") == 0;
  const bool overwrite = CaseBool(run->settings, "output.overwrite");
  FolderPath(&run->folder, checkpointName, path);
  const char *restart = automatic ? path : CaseText(run->settings, "restart");
  Found found;
  PetscCall(FindCheckpoint(run, path, restart, &found));
  if (found.exists && !found.isRestart) PetscCall(CheckEarlierCheckpoint(run, path, overwrite));
  if (!found.exists) PetscCall(ErrorAgree(run->comm, run->rank == 0 ? CheckEarlierSummary(run) : PETSC_SUCCESS));
  if (found.isRestart || (restart && !automatic)) PetscCall(OpenRestart(run, restart, found.isRestart));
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

void RunDropEarlierCheckpoint(Run *run)
{
  char path[FOLDER_PATH_SIZE];
  if (run->rank == 0) unlink(FolderPath(&run->folder, setAsideName, path));
  run->setAside = false;
}
