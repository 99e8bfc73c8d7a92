/* Bytes and text on their way into a page. */
#pragma once

#include "base/error.h"
#include <jansson.h>

/* A command of an SVG path, as "l12 -3". A page has thousands, and fprintf takes five times as long over each. */
void EncodePathStep(FILE *stream, char command, long x, long y);
/* About the bytes that a value takes as JSON, without reading its strings. */
size_t EncodedSize(json_t *value);

/* zlib's format, by its quick strategy for runs and small numbers. Free the results with PetscFree. */
PetscErrorCode EncodeDeflate(const uint8_t bytes[], size_t size, uint8_t **deflated, size_t *deflatedSize);
PetscErrorCode EncodeBase64(const uint8_t bytes[], size_t size, char **text);
