#include "hp/element/inherit.h"

#include "hp/element/patch.h"

typedef struct {
  HpPatch *patch;
  const double *values;
  const HpChild *children;
  int loaded;
} Heritage;

static PetscErrorCode SampleParent(void *context, int cell, const double reference[], const double x[], double fields[])
{
  Heritage *heritage = context;
  const HpChild *child = &heritage->children[cell];
  double there[3];
  (void)x;
  if (heritage->loaded != child->parent) HpPatchLoad(heritage->patch, child->parent, heritage->values);
  heritage->loaded = child->parent;
  HpChildInParent(child, reference, there);
  HpPatchAtPoint(heritage->patch, there);
  for (int f = 0; f < heritage->patch->space->layout.fieldCount; f++) fields[f] = heritage->patch->u[f][HP_VALUE][0];
  return PETSC_SUCCESS;
}

PetscErrorCode HpSpaceInherit(const HpSpace *from, const double fromValues[], const HpChild children[],
                              const HpSpace *to, double toValues[])
{
  Heritage heritage = {NULL, fromValues, children, -1};
  PetscCall(HpPatchCreate(from, HP_GRADIENTS, &heritage.patch));
  PetscCall(HpSpaceInterpolate(to, SampleParent, &heritage, toValues));
  return HpPatchDestroy(&heritage.patch);
}
