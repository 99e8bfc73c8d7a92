#include "report/png.h"

#include "report/encode.h"
#include <zlib.h>

enum { CHUNKS = 5, CHUNK_OVERHEAD = 12, FILTER_UP = 2, BIT_DEPTH = 8, INDEXED_COLOUR = 3 };

static uint8_t *PutWord(uint8_t *at, unsigned long word)
{
  for (int shift = 24; shift >= 0; shift -= 8) *at++ = (uint8_t)(word >> shift);
  return at;
}

static uint8_t *PutChunk(uint8_t *at, const char type[4], const void *data, size_t size)
{
  at = PutWord(at, size);
  memcpy(at, type, 4);
  memcpy(at + 4, data, size);
  return PutWord(at + 4 + size, crc32(0, at, (unsigned)size + 4));
}

/* The rows from the top down, each as its difference from the one above: mostly runs of zeros. */
static PetscErrorCode DeflateRows(int width, int height, const uint8_t pixels[], uint8_t **deflated, size_t *size)
{
  const size_t filteredSize = (size_t)(width + 1) * height;
  uint8_t *filtered;
  PetscCall(PetscMalloc1(filteredSize, &filtered));
  for (int j = 0; j < height; j++) {
    const uint8_t *line = pixels + (size_t)(height - 1 - j) * width;
    uint8_t *row = filtered + (size_t)j * (width + 1);
    *row++ = FILTER_UP;
    if (j == 0) memcpy(row, line, width);
    if (j == 0) continue;
#pragma omp simd
    for (int i = 0; i < width; i++) row[i] = (uint8_t)(line[i] - line[i + width]);
  }
  PetscCall(EncodeDeflate(filtered, filteredSize, deflated, size));
  return PetscFree(filtered);
}

PetscErrorCode PngPutAddress(FILE *stream, int width, int height, const uint8_t pixels[], const Palette *palette)
{
  static const uint8_t signature[8] = {0x89, 'P', 'N', 'G', '\r', '\n', 0x1A, '\n'};
  uint8_t header[13] = {[8] = BIT_DEPTH, [9] = INDEXED_COLOUR}, *rows, *file;
  size_t size;
  char *text;
  PutWord(PutWord(header, width), height);
  PetscCall(DeflateRows(width, height, pixels, &rows, &size));

  PetscCall(PetscMalloc1(sizeof signature + CHUNKS * CHUNK_OVERHEAD + sizeof header + sizeof *palette + size, &file));
  memcpy(file, signature, sizeof signature);
  uint8_t *at = PutChunk(file + sizeof signature, "IHDR", header, sizeof header);
  at = PutChunk(at, "PLTE", palette->colours, sizeof palette->colours);
  at = PutChunk(at, "tRNS", palette->opacities, sizeof palette->opacities);
  at = PutChunk(at, "IDAT", rows, size);
  at = PutChunk(at, "IEND", "", 0);

  PetscCall(EncodeBase64(file, (size_t)(at - file), &text));
  fprintf(stream, "data:image/png;base64,%s", text);
  PetscCall(PetscFree(text));
  PetscCall(PetscFree(file));
  return PetscFree(rows);
}
