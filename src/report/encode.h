/* Bytes and text on their way into a page. */
#pragma once

#include "base/error.h"

/* Text in memory that grows as it is printed. It must stay at its address while it is open. */
typedef struct {
  FILE *stream;
  char *text; /* with `size`, up to date after BufferFlush */
  size_t size;
} Buffer;

PetscErrorCode BufferOpen(Buffer *buffer);
PetscErrorCode BufferFlush(Buffer *buffer);
void BufferFree(Buffer *buffer);

/* zlib's format, by its quick strategy for runs and small numbers. Free the results with PetscFree. */
PetscErrorCode EncodeDeflate(const uint8_t bytes[], size_t size, uint8_t **deflated, size_t *deflatedSize);
PetscErrorCode EncodeBase64(const uint8_t bytes[], size_t size, char **text);
