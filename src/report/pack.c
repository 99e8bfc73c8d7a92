#include "report/pack.h"

#include "report/encode.h"
#include <float.h>

enum { LONGEST_VARINT = 5, LEAST_POWER = -300 };

typedef struct {
  int power;
  double perStep, origin;
} Rounding;

/* Steps finer than the numbers' own precision would only store their rounding errors. */
static Rounding ChooseRounding(double low, double high, double levels, double precision)
{
  const double step = fmax((high - low) / levels, precision * fmax(fabs(low), fabs(high)));
  const int power = step > 0 ? (int)fmax(floor(log10(step)), LEAST_POWER) : 0;
  const double perStep = pow(10, -power);
  return (Rounding){power, perStep, round(low * perStep) - 1};
}

static inline int32_t Round(const Rounding *rounding, double value)
{
  return isfinite(value) ? (int32_t)(value * rounding->perStep - rounding->origin + 0.5) : 0;
}

/* Seven bits to a byte, the lowest first, with the sign in the lowest bit. */
static inline uint8_t *PutVarint(uint8_t *at, int32_t number)
{
  uint32_t rest = number < 0 ? 2 * (uint32_t)-number - 1 : 2 * (uint32_t)number;
  for (; rest >= 0x80; rest >>= 7) *at++ = (uint8_t)(rest | 0x80);
  *at++ = (uint8_t)rest;
  return at;
}

static PetscErrorCode Finish(const Rounding *rounding, int columns, int rows, const uint8_t bytes[], size_t size,
                             json_t **pack)
{
  uint8_t *deflated;
  char *text;
  PetscCall(EncodeDeflate(bytes, size, &deflated, &size));
  PetscCall(EncodeBase64(deflated, size, &text));
  *pack = json_pack("{si sI si si so}", "power", rounding->power, "origin", (json_int_t)rounding->origin, "columns",
                    columns, "rows", rows, "data", json_string_nocheck(text));
  PetscCall(PetscFree(text));
  PetscCall(PetscFree(deflated));
  return *pack ? PETSC_SUCCESS : PETSC_ERR_MEM;
}

/* Of `pixels`, the one under the centre of the `index`th of `count` larger ones. */
static int NearestPixel(int index, int count, int pixels)
{
  return (2 * index + 1) * pixels / (2 * count);
}

PetscErrorCode PackPixels(int width, int height, const float values[], int thinning, double low, double high,
                          double levels, json_t **pack)
{
  const int columns = (width + thinning - 1) / thinning, rows = (height + thinning - 1) / thinning;
  const Rounding rounding = ChooseRounding(low, high, levels, 10 * FLT_EPSILON);
  int32_t *below, *picked;
  uint8_t *bytes;
  PetscCall(PetscCalloc2(columns, &below, columns, &picked));
  for (int i = 0; i < columns; i++) picked[i] = NearestPixel(i, columns, width);
  PetscCall(PetscMalloc1((size_t)columns * rows * LONGEST_VARINT, &bytes));
  uint8_t *at = bytes;
  for (int j = 0; j < rows; j++) {
    const float *row = values + NearestPixel(j, rows, height) * width;
    int32_t leftRise = 0;
    for (int i = 0; i < columns; i++) {
      const int32_t number = Round(&rounding, row[picked[i]]), rise = number - below[i];
      at = PutVarint(at, rise - leftRise);
      leftRise = rise;
      below[i] = number;
    }
  }
  PetscCall(Finish(&rounding, columns, rows, bytes, (size_t)(at - bytes), pack));
  PetscCall(PetscFree2(below, picked));
  return PetscFree(bytes);
}

PetscErrorCode PackList(size_t count, const double values[], size_t stride, double levels, json_t **pack)
{
  double low = INFINITY, high = -INFINITY;
  for (size_t i = 0; i < count; i++) {
    if (isnan(values[i * stride])) continue;
    low = PetscMin(low, values[i * stride]);
    high = PetscMax(high, values[i * stride]);
  }
  const Rounding rounding = low <= high ? ChooseRounding(low, high, levels, 1e3 * DBL_EPSILON) : (Rounding){0};

  uint8_t *bytes;
  int32_t left = 0;
  PetscCall(PetscMalloc1(count * LONGEST_VARINT + 1, &bytes));
  uint8_t *at = bytes;
  for (size_t i = 0; i < count; i++) {
    const int32_t number = Round(&rounding, values[i * stride]);
    at = PutVarint(at, number - left);
    left = number;
  }
  PetscCall(Finish(&rounding, (int)count, 1, bytes, (size_t)(at - bytes), pack));
  return PetscFree(bytes);
}
