/* MUMPS as a KSP's direct solver; private to src/hp. */
#pragma once

#include "base/error.h"
#include <petscksp.h>

PetscErrorCode HpMumpsChoose(KSP ksp);
/* KSPSetUp for any KSP. If MUMPS runs out of workspace, it tries again with more. */
PetscErrorCode HpMumpsSetUp(KSP ksp);
