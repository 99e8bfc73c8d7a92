/* Saving and resuming a run: the datasets that all solvers share, and then the solver's own. */
#include "base/event.h"
#include "run/private.h"

PetscErrorCode RunOpenRestart(Run *run, const char *path)
{
  Folder *folder = &run->folder;
  PetscCall(RestartOpen(run->comm, path, &run->restart));
  InputCheck(strcmp(RestartSolver(run->restart), run->solver->name) == 0,
             "%s: the checkpoint is from the solver runnel-%s, not runnel-%s", path, RestartSolver(run->restart),
             run->solver->name);
  char *settings; /* read only so that damage to any part of the file is found */
  PetscCall(RestartGetText(run->restart, "settings", &settings));
  PetscCall(PetscFree(settings));

  PetscCall(RestartGetArray(run->restart, "frames", &folder->frameCapacity, 1, &folder->frames));
  folder->frameCount = run->resumed ? folder->frameCapacity : 0; /* else their files are elsewhere */
  return PETSC_SUCCESS;
}

static PetscErrorCode PutJson(Checkpoint *checkpoint, const char *name, const json_t *value)
{
  char *text = json_dumps(value, 0);
  const PetscErrorCode code = text ? CheckpointPutText(checkpoint, name, text) : PETSC_ERR_MEM;
  free(text);
  return code;
}

PetscErrorCode RunLoadJson(const Run *run, const char *name, json_t **value)
{
  char *text;
  *value = NULL;
  if (!RestartHas(run->restart, name)) return PETSC_SUCCESS;
  PetscCall(RestartGetText(run->restart, name, &text));
  *value = json_loads(text, 0, NULL);
  return PetscFree(text);
}

json_t *RunGivenSettings(const Run *run)
{
  CaseSetting setting;
  json_t *settings = json_object();
  for (int i = 0; CaseSettingAt(run->settings, i, &setting); i++)
    if (setting.given) json_object_set_new(settings, setting.name, JsonText(setting.value));
  return settings;
}

static PetscErrorCode Fill(Run *run, Checkpoint *checkpoint)
{
  json_t *settings = RunGivenSettings(run);
  const PetscErrorCode code = PutJson(checkpoint, "settings", settings);
  json_decref(settings);
  PetscCall(code);
  PetscCall(CheckpointPutText(checkpoint, "version", RUNNEL_VERSION));
  if (run->scan) PetscCall(PutJson(checkpoint, "scan", run->scan));
  if (run->scan) PetscCall(PutJson(checkpoint, "scan_inputs", run->scanInputs));
  PetscCall(run->solver->save(run, run->state, checkpoint));
  /* Last of the growing arrays, since it doubles at other times than the histories and would then move them. */
  Folder *folder = &run->folder;
  return CheckpointPutGrowing(checkpoint, "frames", folder->frameCount, 1, folder->frames, &folder->savedFrames);
}

static PetscErrorCode Save(Run *run, CheckpointKind kind)
{
  const double start = MPI_Wtime(), written = run->folder.writeSeconds;
  Checkpoint *checkpoint;
  PetscCall(CheckpointCreate(&run->folder, &checkpoint));
  PetscErrorCode code = Fill(run, checkpoint);
  if (!code) code = CheckpointCommit(checkpoint, run->solver->name, kind);
  PetscCall(CheckpointDestroy(&checkpoint));
  PetscCall(code);

  run->setAside = false;
  PetscCall(
      ErrorAgree(run->comm, run->rank == 0 ? FolderRemove(&run->folder, CHECKPOINT_PREVIOUS_NAME) : PETSC_SUCCESS));
  run->checkpointSeconds = MPI_Wtime() - start;
  run->folder.writeSeconds = written + run->checkpointSeconds;
  return PETSC_SUCCESS;
}

PetscErrorCode RunCheckpoint(Run *run)
{
  TimedCall(EVENT_CHECKPOINT, Save(run, CHECKPOINT_PERIODIC));
  return PETSC_SUCCESS;
}

PetscErrorCode RunSaveAtEnd(Run *run)
{
  TimedCall(EVENT_CHECKPOINT, Save(run, run->stopped ? CHECKPOINT_STOPPED : CHECKPOINT_FINISHED));
  return PETSC_SUCCESS;
}
