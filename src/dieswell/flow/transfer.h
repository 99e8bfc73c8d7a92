/* First guesses from other solutions. Local. */
#pragma once

#include "dieswell/flow/jet.h"

/* Whether `from` has all the fields of a jet of that kind and plan, and its columns lean the same way. */
bool JetCanStart(const Jet *from, JetKind kind, const GridPlan *plan);
/* From any grid and degree, with the boundary values of `to`. Fields that `from` lacks become zero. */
PetscErrorCode JetTransfer(const Jet *from, Jet *to);
