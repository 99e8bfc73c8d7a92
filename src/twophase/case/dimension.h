/* Keys that must fit the dimension of the grid. */
#pragma once

#include "case/case.h"

/* Leaves the vector as it is if the key is not given. `name` is for the key's star, if it has one. */
PetscErrorCode VectorRead(const Case *settings, const char *key, const char *name, int dimension, double vector[3]);
/* Refuses a formula in a coordinate that the grid lacks. `where` starts the message. */
PetscErrorCode CoordinatesCheck(const Formula *formula, int dimension, const char *where);
