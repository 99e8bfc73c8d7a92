/* Which files a run will write, so that a clash with one of the user's is refused before any work is done. */
#include "output/frames.h"
#include "run/private.h"
#include <fnmatch.h>
#include <stdarg.h>

/* The names that the star of a declared file may stand for. */
static const struct {
  const char *file, *key;
} starredFiles[] = {{"probe_*.csv", "probes."},     {"history_*.csv", "probes."},  {"boundary_*.csv", "boundaries."},
                    {"force_*.csv", "boundaries."}, {"heat_*.csv", "boundaries."}, {"force_*.csv", "bodies."}};

void RunOmitFile(Run *run, const char *format, ...)
{
  char name[FILE_NAME_SIZE];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(name, sizeof name, format, arguments);
  va_end(arguments);
  json_object_set_nocheck(run->omittedFiles, name, json_true());
}

static bool HasKeyUnder(const Run *run, const char *level, const char *name, int length)
{
  char start[2 * FILE_NAME_SIZE];
  CaseSetting setting;
  snprintf(start, sizeof start, "%s%.*s.", level, length, name);
  for (int i = 0; CaseSettingAt(run->settings, i, &setting); i++)
    if (setting.given && strncmp(setting.name, start, strlen(start)) == 0) return true;
  return false;
}

/* A star of an unknown kind may stand for anything. */
static bool Spells(const Run *run, const char *pattern, const char *name)
{
  if (fnmatch(pattern, name, 0) != 0) return false;
  bool known = false;
  for (size_t k = 0; k < sizeof starredFiles / sizeof *starredFiles; k++) {
    if (strcmp(starredFiles[k].file, pattern) != 0) continue;
    const int length = (int)(strlen(name) - strlen(pattern) + 1);
    if (HasKeyUnder(run, starredFiles[k].key, name + strcspn(pattern, "*"), length)) return true;
    known = true;
  }
  return !known;
}

static bool IsComingFrame(const Run *run, const char *name)
{
  const Folder *folder = &run->folder;
  if (!RunSolverWritesFields(run->solver) || run->plannedFrames == 0) return false;
  const int64_t number = FramesNumber(folder->fields.format, name), next = (int64_t)folder->frameCount;
  return number == next || (number > next && number < run->plannedFrames) ||
         strcmp(name, FramesIndexName(folder->fields.format)) == 0;
}

static bool WillWrite(const Run *run, const char *name)
{
  if (IsComingFrame(run, name)) return true;
  if (json_object_get(run->omittedFiles, name) || strcmp(name, FramesIndexName(FORMAT_VTU)) == 0) return false;
  if (strcmp(name, "scan.csv") == 0) return run->scan != NULL;
  if (strcmp(name, CHECKPOINT_PREVIOUS_NAME) == 0) return run->stamp != 0 && !run->resumed;
  for (const Result *const *table = run->summary.tables; *table; table++)
    for (const Result *result = *table; result->name; result++)
      if (!result->unit && Spells(run, result->name, name)) return strcmp(name, RECORD_NAME) != 0;
  return false;
}

enum { MOST_NAMED = 5 };

typedef struct {
  const Run *run;
  int count;
  char names[MOST_NAMED][FILE_NAME_SIZE];
} Clashes;

static PetscErrorCode NoteIfClash(const char *name, void *context)
{
  Clashes *clashes = context;
  if (!WillWrite(clashes->run, name) || !RecordIsForeign(clashes->run->folder.record, name)) return PETSC_SUCCESS;
  if (clashes->count < MOST_NAMED) snprintf(clashes->names[clashes->count], FILE_NAME_SIZE, "%s", name);
  clashes->count++;
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckNames(const Run *run)
{
  char path[FOLDER_PATH_SIZE], others[RUN_MESSAGE_SIZE / 2] = "";
  Clashes clashes = {run};
  PetscCall(FolderVisit(&run->folder, NoteIfClash, &clashes));
  for (int k = 1; k < PetscMin(clashes.count, MOST_NAMED); k++)
    snprintf(others + strlen(others), sizeof others - strlen(others), "%s%s", k == 1 ? ". The same goes for " : ", ",
             clashes.names[k]);
  if (clashes.count > MOST_NAMED)
    snprintf(others + strlen(others), sizeof others - strlen(others), " and %d more", clashes.count - MOST_NAMED);
  InputCheck(clashes.count == 0,
             "%s: a result would replace this file, which Runnel did not write or which has been changed; move it away "
             "or choose another output.dir%s",
             FolderPath(&run->folder, clashes.names[0], path), others);
  return PETSC_SUCCESS;
}

bool RunIsSameFile(const char *a, const char *b)
{
  struct stat first, second;
  return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
         first.st_ino == second.st_ino;
}

/* An earlier result is Runnel's to remove, unless this run reads it. */
static PetscErrorCode CheckInput(const Run *run, const CaseSetting *setting)
{
  char path[FOLDER_PATH_SIZE];
  char *real = realpath(setting->path, NULL);
  const char *name = real ? basename(real) : "";
  const bool inFolder =
      real && strcmp(setting->name, "restart") != 0 && RunIsSameFile(real, FolderPath(&run->folder, name, path));
  const bool lost = inFolder && (WillWrite(run, name) || RecordOwns(run->folder.record, name));
  free(real);
  InputCheck(!lost, "%s: a result would overwrite %s; rename it or choose another output.dir", setting->where,
             setting->path);
  return PETSC_SUCCESS;
}

PetscErrorCode RunCheckClashes(const Run *run)
{
  CaseSetting setting;
  for (int i = 0; CaseSettingAt(run->settings, i, &setting); i++)
    if (setting.path) PetscCall(CheckInput(run, &setting));
  return CheckNames(run);
}
