/* The triangles of an STL file, text or binary. */
#pragma once

#include "base/error.h"

typedef struct {
  double corner[3][3];
} Triangle;

/* Local. The path only starts the messages. Free the triangles with PetscFree, also after a failure. */
PetscErrorCode StlParse(const char *path, const char *bytes, size_t size, size_t *count, Triangle **triangles);
/* Collective. Every rank gets all. */
PetscErrorCode StlRead(MPI_Comm comm, const char *path, size_t *count, Triangle **triangles);
