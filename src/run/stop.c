/* When a run should save and stop. */
#include "base/start.h"
#include "run/private.h"

/* The longest step so far fades by this factor a step, so that one slow write does not end the run early. */
static const double fading = 0.99;
/* What must be left of wall_time: one more step, which may be slower than any before it; the checkpoint and the result
 * files, which are of about its size; and a share for the report and for ending the processes. */
static const double stepsInReserve = 2, checkpointsInReserve = 4, shareInReserve = 0.02;

bool RunStopWanted(Run *run)
{
  const double now = MPI_Wtime();
  if (run->polled > 0) run->longestStep = fmax(now - run->polled, fading * run->longestStep);
  run->polled = now;

  const double reserve = stepsInReserve * run->longestStep + checkpointsInReserve * run->checkpointSeconds;
  const bool late = now - run->started + reserve >= (1 - shareInReserve) * run->wallTime;
  const bool signalled = ProcessSignalled();
  if (late || signalled) run->stopCause = signalled ? STOP_SIGNAL : STOP_WALL_TIME;
  return late || signalled;
}

PetscErrorCode RunShouldStop(Run *run, bool *stop)
{
  int wanted = RunStopWanted(run);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &wanted, 1, MPI_INT, MPI_MAX, run->comm));
  *stop = wanted;
  return PETSC_SUCCESS;
}

PetscErrorCode RunExplainStop(Run *run)
{
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &run->stopCause, 1, MPI_INT, MPI_MAX, run->comm));
  /* examples/slurm.sh looks for these lines. */
  if (run->stopCause == STOP_WALL_TIME) ProgressNote(&run->progress, "Interrupted, since wall_time is nearly used up");
  if (run->stopCause == STOP_SIGNAL) ProgressNote(&run->progress, "Interrupted by a signal");
  return PETSC_SUCCESS;
}

const char *RunStopCauseName(const Run *run)
{
  static const char *const names[] = {[STOP_LIMIT] = "limit", [STOP_WALL_TIME] = "wall_time", [STOP_SIGNAL] = "signal"};
  return names[run->stopCause];
}
