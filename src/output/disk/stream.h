/* One rank's run of an array in a shared file, written through a small buffer. Local. */
#pragma once

#include "output/disk/shared.h"

typedef struct {
  SharedFile *file;
  int64_t position, end; /* of the buffer, and of the run */
  char *buffer;
  size_t used, limit;
} Stream;

enum { STREAM_MAX_ITEM = 8 };

PetscErrorCode StreamCreate(SharedFile *file, int64_t offset, int64_t size, Stream *stream);
/* A stream that writes nothing, and keeps all its bytes in the buffer. */
PetscErrorCode StreamCreateHeld(int64_t size, Stream *stream);
void StreamDrain(Stream *stream);
/* Writes the rest. Returns whether the stream got just as many bytes as it was made for. */
bool StreamFinish(Stream *stream);
PetscErrorCode StreamDestroy(Stream *stream);

static inline void StreamPut(Stream *stream, const void *item, size_t size)
{
  memcpy(stream->buffer + stream->used, item, size);
  stream->used += size;
  if (stream->used >= stream->limit) StreamDrain(stream);
}

/* As four bytes or eight. */
static inline void StreamPutIndex(Stream *stream, int64_t index, size_t size)
{
  if (size == sizeof index) StreamPut(stream, &index, sizeof index);
  else StreamPut(stream, &(int32_t){(int32_t)index}, sizeof(int32_t));
}
