#include "twophase/time/shuosher.h"

#include <petsc/private/tsimpl.h>

/* For 1 to 4 stages: the weight of the step's start in each stage, and the stage's time as a share of the step. */
static const struct {
  double keep[4], time[4];
} methods[] = {{{0}, {0}}, {{0, 0.5}, {0, 1}}, {{0, 0.75, 1. / 3}, {0, 1, 0.5}}, {{0, 0, 2. / 3, 0}, {0, 0.5, 1, 0.5}}};

typedef struct {
  int stages;
  ShuOsherStage *stage;
  void *context;
  Vec *work;
} ShuOsher;

double ShuOsherSspCoefficient(int stages)
{
  return stages == 4 ? 2 : 1;
}

/* From 3.21 on, TSStep copies the solution so that it can roll back. The step keeps its start anyway, so the copy's
 * place is given to the solution itself: that saves a vector, and a pass over it at each step. */
static PetscErrorCode SpareCopy(TS ts)
{
#if PETSC_VERSION_GE(3, 21, 0)
  PetscCall(PetscObjectReference((PetscObject)ts->vec_sol));
  PetscCall(VecDestroy(&ts->vec_sol0));
  ts->vec_sol0 = ts->vec_sol;
#endif
  (void)ts;
  return PETSC_SUCCESS;
}

static PetscErrorCode Step(TS ts)
{
  const ShuOsher *method = ts->data;
  const int stages = method->stages;
  Vec start = ts->vec_sol;
  Vec in = start;
  for (int k = 0; k < stages; k++) {
    const double time = ts->ptime + methods[stages - 1].time[k] * ts->time_step;
    Vec out = method->work[(stages - 1 - k) % 2];
    PetscCall(PetscLogEventBegin(TS_FunctionEval, ts, 0, 0, 0));
    PetscCall(method->stage(method->context, time, ts->time_step / ShuOsherSspCoefficient(stages),
                            methods[stages - 1].keep[k], in, start, out, k == stages - 1));
    PetscCall(PetscLogEventEnd(TS_FunctionEval, ts, 0, 0, 0));
    in = out;
  }
  ts->vec_sol = in;
  method->work[0] = start; /* the references change hands with the vectors */
  ts->ptime += ts->time_step;
  return SpareCopy(ts);
}

static PetscErrorCode View(TS ts, PetscViewer viewer)
{
  const ShuOsher *method = ts->data;
  PetscBool ascii;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  if (ascii) PetscCall(PetscViewerASCIIPrintf(viewer, "  stages: %d\n", method->stages));
  return PETSC_SUCCESS;
}

static PetscErrorCode Destroy(TS ts)
{
  return PetscFree(ts->data);
}

static PetscErrorCode Create(TS ts)
{
  ShuOsher *method;
  PetscCall(PetscNew(&method));
  ts->data = method;
  ts->ops->setup = SpareCopy;
  ts->ops->step = Step;
  ts->ops->view = View;
  ts->ops->destroy = Destroy;
  return PETSC_SUCCESS;
}

PetscErrorCode ShuOsherRegister(void)
{
  return TSRegister(TSSHUOSHER, Create);
}

PetscErrorCode ShuOsherSet(TS ts, int stages, ShuOsherStage *stage, void *context, Vec work[2])
{
  PetscCall(TSSetType(ts, TSSHUOSHER));
  *(ShuOsher *)ts->data = (ShuOsher){stages, stage, context, work};
  return PETSC_SUCCESS;
}
