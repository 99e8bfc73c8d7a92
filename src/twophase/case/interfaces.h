/* What happens between two fluids: the `surface_tension` and `phase_change` keys. */
#pragma once

#include "twophase/case/fluids.h"

PetscErrorCode SurfaceTensionRead(const Case *settings, const Fluids *fluids, SurfaceTension *tension);
PetscErrorCode PhaseChangeRead(const Case *settings, const Fluids *fluids, PhaseChange *change);
