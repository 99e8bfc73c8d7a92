/* -example: the shipped cases. They lie in ../share/runnel, seen from the program. */
#pragma once

#include "run/run.h"

/* Local. Copies the named case and the files that it reads into the current folder, or with "" lists the cases. */
PetscErrorCode ExampleOffer(Run *run, const char *name);
