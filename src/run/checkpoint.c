/* Saving a run: the datasets that all solvers share, and then the solver's own. */
#include "base/event.h"
#include "run/private.h"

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

static PetscErrorCode Save(Run *run, const char *status)
{
  const double start = MPI_Wtime(), written = run->folder.writeSeconds;
  Checkpoint *checkpoint;
  PetscCall(CheckpointCreate(&run->folder, &checkpoint));
  PetscErrorCode code = Fill(run, checkpoint);
  if (!code) code = CheckpointCommit(checkpoint, run->solver->name, status);
  PetscCall(CheckpointDestroy(&checkpoint));
  PetscCall(code);

  RunDropEarlierCheckpoint(run);
  run->checkpointSeconds = MPI_Wtime() - start;
  run->folder.writeSeconds = written + run->checkpointSeconds;
  return PETSC_SUCCESS;
}

PetscErrorCode RunCheckpoint(Run *run)
{
  TimedCall(EVENT_CHECKPOINT, Save(run, "unfinished"));
  return PETSC_SUCCESS;
}

PetscErrorCode RunSaveAtEnd(Run *run)
{
  TimedCall(EVENT_CHECKPOINT, Save(run, run->stopped ? "unfinished" : "finished"));
  return PETSC_SUCCESS;
}
