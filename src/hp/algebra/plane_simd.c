/* The vectors run along xi. The number of modes is a constant in each copy, so that their sums stay in registers. */
#define SINGLE 0
#include "base/isa.h"
#include "hp/algebra/lanes.h"
#include "hp/algebra/plane.h"

#define FOR_MODES(i) \
  _Pragma("GCC unroll 10") for (int i = 0; (i) < modes; (i)++) /* NOLINT(bugprone-macro-parentheses) */

/* Calls a kernel with `modes` as a constant. */
#define WITH_MODES(kernel, ...)            \
  switch (modes) {                         \
  case 2: kernel(2, __VA_ARGS__); break;   \
  case 3: kernel(3, __VA_ARGS__); break;   \
  case 4: kernel(4, __VA_ARGS__); break;   \
  case 5: kernel(5, __VA_ARGS__); break;   \
  case 6: kernel(6, __VA_ARGS__); break;   \
  case 7: kernel(7, __VA_ARGS__); break;   \
  case 8: kernel(8, __VA_ARGS__); break;   \
  case 9: kernel(9, __VA_ARGS__); break;   \
  default: kernel(10, __VA_ARGS__); break; \
  }

INLINE void ExpandWith(int modes, const HpLine *xi, const HpLine *eta, HpFamily family, const double coefficients[],
                       double out[])
{
  const int nx = xi->count;
  const int count = nx * eta->count;
  for (int x = 0; x < nx; x += LANES) {
    const Mask mask = LanesLeft(nx - x);
    Vector values[HP_PLANE_MOST_MODES] = {0}, slopes[HP_PLANE_MOST_MODES] = {0};
    for (int i = 0; i < modes; i++) {
      const Vector value = LOAD_SOME(mask, xi->table[family][0] + x + nx * i);
      const Vector slope = LOAD_SOME(mask, xi->table[family][1] + x + nx * i);
      FOR_MODES(j)
      {
        values[j] = ADD_PRODUCT(values[j], value, coefficients[i + modes * j]);
        slopes[j] = ADD_PRODUCT(slopes[j], slope, coefficients[i + modes * j]);
      }
    }
    for (int y = 0; y < eta->count; y++) {
      const double *value = eta->turned[family][0] + HP_MAX_MODES * y;
      const double *slope = eta->turned[family][1] + HP_MAX_MODES * y;
      Vector sums[3] = {0};
      FOR_MODES(j)
      {
        sums[0] = ADD_PRODUCT(sums[0], values[j], value[j]);
        sums[1] = ADD_PRODUCT(sums[1], slopes[j], value[j]);
        sums[2] = ADD_PRODUCT(sums[2], values[j], slope[j]);
      }
      for (int a = 0; a < 3; a++) STORE_SOME(mask, out + x + nx * y + count * a, sums[a]);
    }
  }
}

/* What multiplies the value and the slope of a mode along xi, for each mode along eta and each point along xi. */
typedef struct {
  _Alignas(64) double byValue[HP_PLANE_MOST_MODES][HP_MAX_POINTS], bySlope[HP_PLANE_MOST_MODES][HP_MAX_POINTS];
} Half;

INLINE void ContractEta(int modes, int nx, const HpLine *eta, HpFamily family, const double terms[], Half *half)
{
  const int count = nx * eta->count;
  for (int x = 0; x < nx; x += LANES) {
    const Mask mask = LanesLeft(nx - x);
    Vector byValue[HP_PLANE_MOST_MODES] = {0}, bySlope[HP_PLANE_MOST_MODES] = {0};
    for (int y = 0; y < eta->count; y++) {
      const double *value = eta->turned[family][0] + HP_MAX_MODES * y;
      const double *slope = eta->turned[family][1] + HP_MAX_MODES * y;
      const double *term = terms + x + nx * y;
      const Vector given[3] = {LOAD_SOME(mask, term), LOAD_SOME(mask, term + count), LOAD_SOME(mask, term + 2 * count)};
      FOR_MODES(j)
      {
        byValue[j] = ADD_PRODUCT(ADD_PRODUCT(byValue[j], given[0], value[j]), given[2], slope[j]);
        bySlope[j] = ADD_PRODUCT(bySlope[j], given[1], value[j]);
      }
    }
    FOR_MODES(j)
    {
      STORE(half->byValue[j] + x, byValue[j]);
      STORE(half->bySlope[j] + x, bySlope[j]);
    }
  }
}

INLINE void ContractWith(int modes, const HpLine *xi, const HpLine *eta, HpFamily family, const double terms[],
                         double integrals[])
{
  Half half;
  ContractEta(modes, xi->count, eta, family, terms, &half);
  for (int i = 0; i < modes; i += LANES) {
    const Mask mask = LanesLeft(modes - i);
    Vector sums[HP_PLANE_MOST_MODES] = {0};
    for (int x = 0; x < xi->count; x++) {
      const Vector value = LOAD_SOME(mask, xi->turned[family][0] + i + HP_MAX_MODES * x);
      const Vector slope = LOAD_SOME(mask, xi->turned[family][1] + i + HP_MAX_MODES * x);
      FOR_MODES(j) sums[j] = ADD_PRODUCT(ADD_PRODUCT(sums[j], value, half.byValue[j][x]), slope, half.bySlope[j][x]);
    }
    FOR_MODES(j) STORE_SOME(mask, integrals + i + modes * j, sums[j]);
  }
}

static void Expand(const HpLine *const lines[2], HpFamily family, int modes, const double coefficients[], double out[])
{
  WITH_MODES(ExpandWith, lines[0], lines[1], family, coefficients, out)
}

static void Contract(const HpLine *const lines[2], HpFamily family, int modes, const double terms[], double integrals[])
{
  WITH_MODES(ContractWith, lines[0], lines[1], family, terms, integrals)
}

const PlaneKernels ISA_NAME(planeKernels) = {Expand, Contract};
