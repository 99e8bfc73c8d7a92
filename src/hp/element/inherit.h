/* A solution carried from a whole mesh to a refined one. Local. */
#pragma once

#include "hp/element/space.h"
#include "hp/mesh/refine.h"

PetscErrorCode HpSpaceInherit(const HpSpace *from, const double fromValues[], const HpChild children[],
                              const HpSpace *to, double toValues[]);
