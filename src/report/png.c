#include "report/png.h"

#include <zlib.h>

static uint8_t *PutWord(uint8_t *at, unsigned long word)
{
  for (int shift = 24; shift >= 0; shift -= 8) *at++ = (uint8_t)(word >> shift);
  return at;
}

/* A NULL `data` lies in place already. */
static uint8_t *PutChunk(uint8_t *at, const char type[4], const void *data, size_t size)
{
  at = PutWord(at, size);
  memcpy(at, type, 4);
  if (data) memcpy(at + 4, data, size);
  return PutWord(at + 4 + size, crc32(0, at, (unsigned)size + 4));
}

/* Differences from the row above are mostly runs of zeros, for which zlib has a quick strategy. */
static bool Deflate(z_stream *stream, int width, int height, const uint8_t pixels[], uint8_t row[])
{
  int status = deflateInit2(stream, 1, Z_DEFLATED, 15, 8, Z_RLE);
  for (int j = height - 1; j >= 0 && status == Z_OK; j--) {
    const uint8_t *line = pixels + (size_t)j * width;
    row[0] = 2; /* the filter "Up" */
    if (j == height - 1) memcpy(row + 1, line, width);
    else
      for (int i = 0; i < width; i++) row[i + 1] = (uint8_t)(line[i] - line[i + width]);
    stream->next_in = row;
    stream->avail_in = width + 1;
    status = deflate(stream, j == 0 ? Z_FINISH : Z_NO_FLUSH);
  }
  deflateEnd(stream);
  return status == Z_STREAM_END;
}

static void PutBase64(FILE *stream, const uint8_t bytes[], size_t size)
{
  static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  for (size_t i = 0; i < size; i += 3) {
    unsigned long group = 0;
    for (size_t k = 0; k < 3; k++) group = group << 8 | (i + k < size ? bytes[i + k] : 0);
    for (size_t k = 0; k < 4; k++) putc_unlocked(i + k <= size ? digits[group >> (18 - 6 * k) & 63] : '=', stream);
  }
}

PetscErrorCode PngPutAddress(FILE *stream, int width, int height, const uint8_t pixels[], const Palette *palette)
{
  static const uint8_t signature[8] = {0x89, 'P', 'N', 'G', '\r', '\n', 0x1A, '\n'};
  const size_t room = 2 * (size_t)(width + 1) * height + 256;
  uint8_t header[13] = {[8] = 8, [9] = 3}, *file, *row; /* 8 bits, indexed */
  PetscCall(PetscMalloc2(room + sizeof *palette + 128, &file, width + 1, &row));
  PutWord(PutWord(header, width), height);
  memcpy(file, signature, sizeof signature);
  uint8_t *at = PutChunk(file + sizeof signature, "IHDR", header, sizeof header);
  at = PutChunk(at, "PLTE", palette->colours, sizeof palette->colours);
  at = PutChunk(at, "tRNS", palette->opacities, sizeof palette->opacities);
  z_stream deflater = {.next_out = at + 8, .avail_out = (unsigned)room};
  const bool deflated = Deflate(&deflater, width, height, pixels, row);
  at = PutChunk(PutChunk(at, "IDAT", NULL, deflater.total_out), "IEND", NULL, 0);
  fputs("data:image/png;base64,", stream);
  PutBase64(stream, file, (size_t)(at - file));
  PetscCall(PetscFree2(file, row));
  return deflated ? PETSC_SUCCESS : PETSC_ERR_MEM;
}
