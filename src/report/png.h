/* Images inside a page: PNG with a palette, as a data address. */
#pragma once

#include "base/error.h"

typedef struct {
  uint8_t colours[256][3], opacities[256];
} Palette;

/* Writes "data:image/png;base64,...". The pixels are palette indices, from the bottom row up. */
PetscErrorCode PngPutAddress(FILE *stream, int width, int height, const uint8_t pixels[], const Palette *palette);
