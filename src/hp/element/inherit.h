/* A solution carried to a refined mesh. Local. */
#pragma once

#include "hp/element/space.h"
#include "hp/mesh/refine.h"

PetscErrorCode HpSpaceInherit(const HpSpace *from, const double fromValues[], const HpChild children[],
                              const HpSpace *to, double toValues[]);
