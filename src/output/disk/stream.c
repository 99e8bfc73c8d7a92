#include "output/disk/stream.h"

/* A stream writes up to multiples of this, which are also multiples of any page size. */
enum { STREAM_CHUNK = 1 << 16 };

PetscErrorCode StreamCreate(SharedFile *file, int64_t offset, int64_t size, Stream *stream)
{
  *stream = (Stream){file, offset, offset + size, .limit = STREAM_CHUNK - offset % STREAM_CHUNK};
  return PetscMalloc1(STREAM_CHUNK + STREAM_MAX_ITEM, &stream->buffer);
}

PetscErrorCode StreamCreateHeld(int64_t size, Stream *stream)
{
  *stream = (Stream){.end = size, .limit = size + STREAM_MAX_ITEM};
  return PetscMalloc1(stream->limit + STREAM_MAX_ITEM, &stream->buffer);
}

void StreamDrain(Stream *stream)
{
  if (stream->file) SharedFileWrite(stream->file, stream->position, stream->buffer, stream->limit);
  stream->position += (int64_t)stream->limit;
  stream->used -= stream->limit;
  memmove(stream->buffer, stream->buffer + stream->limit, stream->used);
  if (stream->file) stream->limit = STREAM_CHUNK;
}

bool StreamFinish(Stream *stream)
{
  if (stream->file) SharedFileWrite(stream->file, stream->position, stream->buffer, stream->used);
  return stream->position + (int64_t)stream->used == stream->end;
}

PetscErrorCode StreamDestroy(Stream *stream)
{
  return PetscFree(stream->buffer);
}
