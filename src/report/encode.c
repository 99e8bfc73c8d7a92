#include "report/encode.h"

#define ZLIB_CONST
#include <zlib.h>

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

PetscErrorCode EncodeDeflate(const uint8_t bytes[], size_t size, uint8_t **deflated, size_t *deflatedSize)
{
  enum { WINDOW_BITS = 9, MEMORY_LEVEL = 7 }; /* runs need no long window, and a small state is set up sooner */
  z_stream stream = {.next_in = bytes, .avail_in = (unsigned)size};
  if (deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, WINDOW_BITS, MEMORY_LEVEL, Z_RLE) != Z_OK) return PETSC_ERR_MEM;
  stream.avail_out = (unsigned)deflateBound(&stream, size);
  PetscCall(PetscMalloc1(stream.avail_out, deflated));
  stream.next_out = *deflated;
  const int status = deflate(&stream, Z_FINISH);
  *deflatedSize = stream.total_out;
  deflateEnd(&stream);
  return status == Z_STREAM_END ? PETSC_SUCCESS : PETSC_ERR_LIB;
}

PetscErrorCode EncodeBase64(const uint8_t bytes[], size_t size, char **text)
{
  static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  PetscCall(PetscMalloc1((size + 2) / 3 * 4 + 1, text));
  char *next = *text;
  for (size_t i = 0; i < size; i += 3) {
    unsigned long group = 0;
    for (size_t k = 0; k < 3; k++) group = group << 8 | (i + k < size ? bytes[i + k] : 0);
    for (size_t k = 0; k < 4; k++) *next++ = (char)(i + k <= size ? digits[group >> (18 - 6 * k) & 63] : '=');
  }
  *next = 0;
  return PETSC_SUCCESS;
}
