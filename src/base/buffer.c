#include "base/buffer.h"

PetscErrorCode BufferOpen(Buffer *buffer)
{
  *buffer = (Buffer){0};
  buffer->stream = open_memstream(&buffer->text, &buffer->size);
  return buffer->stream ? BufferFlush(buffer) : PETSC_ERR_MEM;
}

PetscErrorCode BufferFlush(Buffer *buffer)
{
  return fflush(buffer->stream) == 0 && !ferror(buffer->stream) ? PETSC_SUCCESS : PETSC_ERR_MEM;
}

void BufferFree(Buffer *buffer)
{
  if (buffer->stream) fclose(buffer->stream);
  free(buffer->text);
  *buffer = (Buffer){0};
}
