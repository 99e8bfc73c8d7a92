/* A name alone proves nothing. A file is accounted for if the run that left the summary or the checkpoint would have
 * written it, if it begins as that run would have begun it, and if it has not been changed long after that run. */
#include "output/unrecorded.h"

#include "output/checkpoint.h"
#include "output/disk/hdf5.h"
#include "output/frames.h"
#include <fnmatch.h>
#include <jansson.h>
#include <unistd.h>

enum {
  HEAD_SIZE = 4096,    /* of a file that is looked at */
  TEXT_SIZE = 1 << 24, /* of a summary, a report or an index */
  COPY_SECONDS = 600,  /* by which a copy of the folder may make a file newer than the summary */
};

static const char hdf5Signature[] = "\211HDF\r\n\032\n";

/* The files that count as results without a record, beside the summary, the checkpoint and the frames. Any other
 * needs the record, so a new kind of result is not added here. */
static const struct {
  const char *solver;      /* NULL for all */
  const char *name, *head; /* shell patterns */
  const char *key;         /* that the run must have had, with the text of the name's star for its own star; or NULL */
} knownFiles[] = {
    {NULL, "report.html", "<!DOCTYPE html>\n<html lang=\"en\"><head>* - Runnel</title>*"},
    {NULL, "solution.pvd", "<?xml *<Collection>\n<DataSet timestep=\"*\" part=\"0\" file=\"solution_*"},
    {NULL, "checkpoint.h5.part", "\211HDF*"},
    {NULL, "scan.csv", "*", "scan.key"},
    {NULL, "probe_*.csv", "x,*velocity_x*", "probes.*."},
    {"twophase", "history.csv", "time,mass_*,energy,pressure_min,pressure_max\n*"},
    {"twophase", "history_*.csv", "time,density,velocity_x,*", "probes.*.at"},
    {"twophase", "profile.csv", "x,density,velocity_x,pressure,fraction_*"},
    {"twophase", "exact.csv", "x,density,velocity_x,pressure,fraction_*", "error_l1."},
    {"incompressible", "history.csv", "iteration,residual,degree,viscosity_factor,unknowns*"},
    {"incompressible", "boundary_*.csv", "x,y,velocity_x,*", "boundaries.*."},
    {"incompressible", "profile.csv", "x,y,velocity_x\n*"},
    {"dieswell", "history.csv", "iteration,solve,residual*"},
    {"dieswell", "convergence.csv", "solve,degree,unknowns,jet_length,die_size,swell,*"},
    {"dieswell", "surface.csv", "x,height,velocity_x*"},
    {"duct", "history.csv", "iteration,residual,movement,nodes*"},
    {"duct", "profile.csv", "x,area,mach,density,velocity_x,pressure,temperature,*"},
    {"duct", "trajectories.csv", "iteration,node,x,velocity_x*"},
};

/* What the earlier run left about itself. */
typedef struct {
  const Folder *folder;
  char *solver;
  json_t *summary;
  time_t ended; /* 0 without a summary */
  char *settings, *report, *index;
  int64_t frames; /* in the checkpoint */
} Evidence;

static bool Begins(const Folder *folder, const char *name, const char *pattern)
{
  char *head = FolderPeek(folder, name, HEAD_SIZE);
  const bool matches = head && fnmatch(pattern, head, FNM_NOESCAPE) == 0;
  free(head);
  return matches;
}

static void ReadSummary(Evidence *evidence)
{
  char path[FOLDER_PATH_SIZE];
  struct stat status;
  const char *solver, *text;
  double seconds;
  char *bytes = FolderPeek(evidence->folder, "summary.json", TEXT_SIZE);
  json_t *summary = bytes ? json_loads(bytes, 0, NULL) : NULL;
  free(bytes);
  if (json_unpack(summary, "{ss ss ss sF}", "solver", &solver, "status", &text, "version", &text, "solve_seconds",
                  &seconds) != 0) {
    json_decref(summary);
    return;
  }
  evidence->summary = summary;
  snprintf(evidence->solver, SOLVER_NAME_SIZE, "%s", solver);
  if (stat(FolderPath(evidence->folder, "summary.json", path), &status) == 0) evidence->ended = status.st_mtime;
}

/* Returns whether the file is a checkpoint. */
static bool ReadCheckpoint(Evidence *evidence, const char *name)
{
  char path[FOLDER_PATH_SIZE];
  Restart *restart;
  int64_t shape[2];
  if (access(FolderPath(evidence->folder, name, path), F_OK) != 0 || RestartTry(PETSC_COMM_SELF, path, &restart))
    return false;
  snprintf(evidence->solver, SOLVER_NAME_SIZE, "%s", RestartSolver(restart));
  (void)PetscPushErrorHandler(PetscReturnErrorHandler, NULL); /* a damaged part only proves less */
  (void)RestartGetText(restart, "settings", &evidence->settings);
  if (!RestartShape(restart, "frames", 2, shape)) evidence->frames = shape[0];
  (void)PetscPopErrorHandler();
  (void)RestartClose(&restart);
  return true;
}

/* Whether an unreadable checkpoint.h5 is one that was cut short or damaged, rather than another program's file. */
static bool IsDamagedCheckpoint(const Folder *folder)
{
  char path[FOLDER_PATH_SIZE];
  char *head = FolderPeek(folder, CHECKPOINT_NAME, strlen(hdf5Signature));
  const bool beginsRight = head && strncmp(head, hdf5Signature, strlen(head)) == 0;
  free(head);
  if (!beginsRight) return false;
  const hid_t file = Hdf5Open(FolderPath(folder, CHECKPOINT_NAME, path));
  if (file < 0) return true;
  const bool labelled = H5Aexists(file, "format_version") != 0 && H5Aexists(file, "solver") != 0;
  H5Fclose(file);
  return labelled;
}

static bool Mentions(const char *text, const char *part)
{
  return text && strstr(text, part);
}

/* The checkpoint lists the settings, and the report the settings and the results. */
static bool HadKey(const Evidence *evidence, const char *key, const char *pattern, const char *name)
{
  char spelt[2 * FILE_NAME_SIZE];
  const char *star = strchr(key, '*');
  if (star) {
    const int length = (int)(strlen(name) - strlen(pattern) + 1);
    snprintf(spelt, sizeof spelt, "%.*s%.*s%s", (int)(star - key), key, length, name + strcspn(pattern, "*"), star + 1);
    key = spelt;
  }
  return Mentions(evidence->settings, key) || Mentions(evidence->report, key);
}

static bool IsKnownFile(const Evidence *evidence, const char *name)
{
  for (size_t k = 0; k < sizeof knownFiles / sizeof *knownFiles; k++) {
    if (knownFiles[k].solver && strcmp(knownFiles[k].solver, evidence->solver) != 0) continue;
    if (fnmatch(knownFiles[k].name, name, 0) != 0) continue;
    return (!knownFiles[k].key || HadKey(evidence, knownFiles[k].key, knownFiles[k].name, name)) &&
           Begins(evidence->folder, name, knownFiles[k].head);
  }
  return false;
}

/* The last frame follows the checkpoint, and a killed run's index may list many more. */
static bool IsKnownFrame(const Evidence *evidence, const char *name)
{
  static const char head[] = "<?xml version=\"1.0\"?>\n<VTKFile *\n<UnstructuredGrid>\n<FieldData><DataArray "
                             "type=\"Float64\" Name=\"TimeValue\"*";
  const int64_t number = FramesNumber(FORMAT_VTU, name);
  return number >= 0 && (number <= evidence->frames || Mentions(evidence->index, name)) &&
         Begins(evidence->folder, name, head);
}

static PetscErrorCode ClaimIfKnown(const char *name, void *context)
{
  const Evidence *evidence = context;
  char path[FOLDER_PATH_SIZE];
  struct stat status;
  if (RecordLists(evidence->folder->record, name) || lstat(FolderPath(evidence->folder, name, path), &status) != 0)
    return PETSC_SUCCESS;
  if (evidence->ended && status.st_mtime > evidence->ended + COPY_SECONDS) return PETSC_SUCCESS;
  if (IsKnownFile(evidence, name) || IsKnownFrame(evidence, name)) RecordAssume(evidence->folder->record, name, false);
  return PETSC_SUCCESS;
}

static PetscErrorCode ClaimResults(Evidence *evidence)
{
  const Folder *folder = evidence->folder;
  if (evidence->summary) RecordAssume(folder->record, "summary.json", false);
  evidence->report = FolderPeek(folder, "report.html", TEXT_SIZE);
  evidence->index = FolderPeek(folder, FramesIndexName(FORMAT_VTU), TEXT_SIZE);
  const PetscErrorCode code = FolderVisit(folder, ClaimIfKnown, evidence);
  free(evidence->report);
  free(evidence->index);
  return code;
}

PetscErrorCode UnrecordedClaim(const Folder *folder, char solver[SOLVER_NAME_SIZE])
{
  FileRecord *record = folder->record;
  Evidence evidence = {folder, solver, .frames = -1};
  const bool recorded = RecordLists(record, "summary.json") || RecordLists(record, CHECKPOINT_NAME) ||
                        RecordLists(record, CHECKPOINT_PREVIOUS_NAME);
  solver[0] = 0;
  ReadSummary(&evidence);
  const bool sound = ReadCheckpoint(&evidence, CHECKPOINT_NAME);
  const bool setAside = !sound && !recorded && ReadCheckpoint(&evidence, CHECKPOINT_PREVIOUS_NAME);
  const PetscErrorCode code = solver[0] && !recorded ? ClaimResults(&evidence) : PETSC_SUCCESS;

  /* A checkpoint speaks for itself, also one that was moved here or edited. It comes last, so that it is still
   * unrecorded evidence if a kill interrupts the entering of the others. */
  const bool expected = evidence.summary || RecordLists(record, CHECKPOINT_NAME);
  if (setAside) RecordAssume(record, CHECKPOINT_PREVIOUS_NAME, true);
  if (sound || (expected && IsDamagedCheckpoint(folder))) RecordAssume(record, CHECKPOINT_NAME, true);
  json_decref(evidence.summary);
  PetscCall(PetscFree(evidence.settings));
  return code;
}
