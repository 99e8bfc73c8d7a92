/* A text file that gains items, such as rows or frames, at a cost that does not grow with it. Local. */
#pragma once

#include "output/disk/rotation.h"

/* What is known of the file. It starts as zeros. */
typedef struct {
  size_t items;
  int64_t size, spareSize; /* up to the end of the items, of the file and of its spare */
  uint32_t crc;            /* of `size` bytes */
  FileRotation rotation;
} GrowingFile;

typedef struct {
  const char *name;
  size_t items;
  /* Prints the items from `first` on, after the file's head if `first` is 0. */
  void (*print)(FILE *stream, size_t first, const void *context);
  const void *context;
  const char *tail; /* follows the last item */
} GrowingText;

/* Brings the file up to date. Items that it holds already must not have changed, unless GrowingForget was called. */
PetscErrorCode GrowingWrite(GrowingFile *file, FileRecord *record, const GrowingText *text);
void GrowingForget(GrowingFile *file);
