/* Solutions as PETSc vectors, for a TS or an eigensolver. Such a vector has every coefficient once, fixed ones too, and
 * unscaled. All is collective. */
#pragma once

#include "hp/element/space.h"

PetscErrorCode HpSpaceCreateVec(const HpSpace *space, Vec *vector);
PetscErrorCode HpSpaceToVec(const HpSpace *space, const double values[], Vec vector);
PetscErrorCode HpSpaceFromVec(const HpSpace *space, Vec vector, double values[]);
