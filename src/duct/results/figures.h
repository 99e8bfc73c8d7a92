/* The figures of report.html. */
#pragma once

#include "duct/state.h"

PetscErrorCode DuctDraw(Run *run, void *state, Report *report);
