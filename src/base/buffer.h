/* Text in memory that grows as it is printed. */
#pragma once

#include "base/error.h"

/* It must stay at its address while it is open. */
typedef struct {
  FILE *stream;
  char *text; /* with `size`, up to date after BufferFlush */
  size_t size;
} Buffer;

PetscErrorCode BufferOpen(Buffer *buffer);
/* Fails if memory ran out for anything that was printed. */
PetscErrorCode BufferFlush(Buffer *buffer);
void BufferFree(Buffer *buffer);
