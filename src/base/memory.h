/* Memory: refusing what cannot fit, and arrays that grow. */
#pragma once

#include "base/error.h"

/* Collective. Refuses, as bad input at `where`, a need of `bytes` more on this rank that its node, its control group
 * or its process limit cannot meet. */
PetscErrorCode MemoryCheck(MPI_Comm comm, double bytes, const char *where);

/* The most memory that this process has held so far, in bytes. */
double MemoryPeak(void);

/* Makes room for `needed` items of `size` bytes in *array (from PetscMalloc, or NULL), keeping the contents. */
PetscErrorCode MemoryGrow(void *array, size_t *capacity, size_t needed, size_t size);
