/* When a run should save and stop. */
#include "base/start.h"
#include "run/run.h"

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
  return ProcessSignalled() || now - run->started + reserve >= (1 - shareInReserve) * run->wallTime;
}

PetscErrorCode RunShouldStop(Run *run, bool *stop)
{
  int wanted = RunStopWanted(run);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &wanted, 1, MPI_INT, MPI_MAX, run->comm));
  *stop = wanted;
  return PETSC_SUCCESS;
}
