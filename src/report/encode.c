#include "report/encode.h"

#define ZLIB_CONST
#include <zlib.h>

/* Writes backwards from `end`, and returns the start. */
static char *SpellWhole(long number, char *end)
{
  unsigned long rest = number < 0 ? -(unsigned long)number : (unsigned long)number;
  do {
    *--end = (char)('0' + rest % 10);
    rest /= 10;
  } while (rest > 0);
  if (number < 0) *--end = '-';
  return end;
}

void EncodePathStep(FILE *stream, char command, long x, long y)
{
  char text[48], *const end = text + sizeof text, *start = SpellWhole(y, end);
  *--start = ' ';
  start = SpellWhole(x, start);
  *--start = command;
  fwrite(start, 1, (size_t)(end - start), stream);
}

size_t EncodedSize(json_t *value)
{
  enum { PUNCTUATION = 3 };
  size_t size = json_string_length(value) + PUNCTUATION;
  const char *key;
  json_t *inner;
  for (size_t k = 0; k < json_array_size(value); k++) size += EncodedSize(json_array_get(value, k));
  json_object_foreach(value, key, inner) size += strlen(key) + PUNCTUATION + EncodedSize(inner);
  return size;
}

PetscErrorCode EncodeDeflate(const uint8_t bytes[], size_t size, uint8_t **deflated, size_t *deflatedSize)
{
  /* Runs need neither a long window nor a hash table. But zlib clears the table at the start, and goes through it each
   * time that the window moves on, so the table is small and the window long. */
  enum { WINDOW_BITS = 15, MEMORY_LEVEL = 6 };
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
