/* The numbers behind a figure, packed for the page's script: {power, origin, columns, rows, data}.
 *
 * Each is rounded to a decimal place, and is then (origin + n) 10^power for a whole n; n = 0 stands for no value.
 * `data` holds each n less its prediction, left + below - below left, as a zigzag varint, deflated and in base 64.
 * `unpack` in report.js is the inverse. */
#pragma once

#include "base/error.h"
#include <jansson.h>

/* The place is chosen to give the range from `low` to `high` at least `levels` steps, which may be up to 1e7. One
 * pixel in `thinning` is kept along each axis. */
PetscErrorCode PackPixels(int width, int height, const float values[], int thinning, double low, double high,
                          double levels, json_t **pack);
PetscErrorCode PackList(size_t count, const double values[], size_t stride, double levels, json_t **pack);
