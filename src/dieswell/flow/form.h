/* The equations of a jet. */
#pragma once

#include "dieswell/flow/jet.h"

/* Collective. Makes jet->system if there is none. */
PetscErrorCode JetPrepare(Jet *jet, const char *prefix);
