/* The kernels of front.h, in the precision of lanes.h. */
#pragma once

#include "hp/algebra/front.h"
#include "hp/algebra/tiles.h"

#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

enum {
  BLOCK = 8,     /* of the triangles that are solved entry by entry */
  SHORT = 8,     /* vectors, for a column whose sums stay in registers */
  LONG = 8192,   /* bytes of a column, from which memory serves several at once as fast as one */
  SMALL = 65536, /* bytes of LU factors that are fetched at once, since their triangles are read in pieces */
};

/* The diagonal is the pivot unless it is below this share of its column, since exchanging rows is slow. */
static const Real pivotShare = 0.5F;

/* Entries that decay along a channel would leave the range of single precision gradually, which is very slow. */
INLINE unsigned FlushTinyNumbers(void)
{
#if SINGLE && defined(__SSE2__)
  const unsigned flushToZero = 0x8040;
  const unsigned mode = _mm_getcsr();
  _mm_setcsr(mode | flushToZero);
  return mode;
#else
  return 0;
#endif
}

INLINE void RestoreMode(unsigned mode)
{
#if SINGLE && defined(__SSE2__)
  _mm_setcsr(mode);
#endif
  (void)mode;
}

static void Load(const DenseFront *front, const double entries[], size_t stride)
{
  const size_t inner = front->inner;
  const size_t outer = front->outer;
  for (size_t j = 0; j < inner + outer; j++, entries += stride) {
    Real *top = j < inner ? (Real *)front->lu + inner * j : (Real *)front->upper + inner * (j - inner);
    Real *bottom = j < inner ? (Real *)front->lower + outer * j : (Real *)front->rest + outer * (j - inner);
#pragma omp simd
    for (size_t i = 0; i < inner; i++) top[i] = (Real)entries[i];
#pragma omp simd
    for (size_t i = 0; i < outer; i++) bottom[i] = (Real)entries[inner + i];
  }
}

/* A rest's unknowns come in runs that are neighbours in the later front too. */
typedef struct {
  int count;
  int *starts;  /* of each run, and the end */
  int *sources; /* for each column of the later front: that of the rest, or -1 */
} Runs;

static Runs FindRuns(const DenseFront *front, const DenseRest *rest, int room[])
{
  const int size = front->inner + front->outer;
  const int *places = rest->places;
  Runs runs = {0};
  runs.sources = room;
  runs.starts = room + size;
  for (int j = 0; j < size; j++) runs.sources[j] = -1;
  for (int n = 0; n < rest->front->outer; n++) {
    runs.sources[places[n]] = n;
    if (n == 0 || places[n] != places[n - 1] + 1 || places[n] == front->inner) runs.starts[runs.count++] = n;
  }
  runs.starts[runs.count] = rest->front->outer;
  return runs;
}

INLINE void AddRun(int count, const Real *from, Real *to)
{
  int i = 0;
  for (; i + LANES <= count; i += LANES) STORE(to + i, LOAD(to + i) + LOAD(from + i));
  if (i == count) return;
  const Mask mask = FIRST_LANES(count - i);
  STORE_SOME(mask, to + i, LOAD_SOME(mask, to + i) + LOAD_SOME(mask, from + i));
}

static void Sum(const DenseFront *front, int count, const DenseRest rests[], void *room)
{
  const size_t inner = front->inner;
  const size_t outer = front->outer;
  Runs runs[2];
  for (int k = 0; k < count; k++) runs[k] = FindRuns(front, &rests[k], (int *)room + (2 * (inner + outer) + 1) * k);
  for (size_t j = 0; j < inner + outer; j++) {
    Real *top = j < inner ? (Real *)front->lu + inner * j : (Real *)front->upper + inner * (j - inner);
    Real *bottom = j < inner ? (Real *)front->lower + outer * j : (Real *)front->rest + outer * (j - inner);
    memset(top, 0, inner * sizeof(Real));
    memset(bottom, 0, outer * sizeof(Real));
    for (int k = 0; k < count; k++) {
      if (runs[k].sources[j] < 0) continue;
      const Real *column = (const Real *)rests[k].front->rest + (size_t)rests[k].front->outer * runs[k].sources[j];
      for (const int *start = runs[k].starts; start < runs[k].starts + runs[k].count; start++) {
        const size_t place = rests[k].places[*start];
        AddRun(start[1] - start[0], column + *start, place < inner ? top + place : bottom + (place - inner));
      }
    }
  }
}

/* C -= A B */
static void Subtract(int m, int n, int k, const Real *a, int strideA, const Real *b, int strideB, Real *c, int strideC)
{
  if (!m || !n || !k) return;
  void *result = c;
  const Product product = {m, n, k, a, b, result, strideA, 1, strideB, strideC, -1, 1};
  if (ProductSuitsBlas(&product, SINGLE, LANES > 1)) ProductByBlas(&product, SINGLE, false);
  else Multiply(&product);
}

/* For BLOCK long columns. */
static void SubtractLong(int m, const Real *a, size_t stride, const Real *x, Real *y)
{
  for (int i = 0; i < m; i += LANES) {
    const Mask mask = LanesLeft(m - i);
    Vector sums[2] = {0};
#pragma GCC unroll 8
    for (int j = 0; j < BLOCK; j++) sums[j % 2] = ADD_PRODUCT(sums[j % 2], LOAD_SOME(mask, a + i + stride * j), x[j]);
    STORE_SOME(mask, y + i, LOAD_SOME(mask, y + i) - (sums[0] + sums[1]));
  }
}

INLINE void SubtractColumn(int m, const Real *a, Real factor, Real *y)
{
  int i = 0;
  for (; i + LANES <= m; i += LANES) STORE(y + i, ADD_PRODUCT(LOAD(y + i), LOAD(a + i), -factor));
  if (i == m) return;
  const Mask last = FIRST_LANES(m - i);
  STORE_SOME(last, y + i, ADD_PRODUCT(LOAD_SOME(last, y + i), LOAD_SOME(last, a + i), -factor));
}

/* `height` is a constant at each call. */
INLINE void SubtractShort(int m, int n, int height, const Real *a, size_t stride, const Real *x, Real *y)
{
  const Mask last = FIRST_LANES(m - (height - 1) * LANES);
  Vector sums[SHORT] = {0};
  for (int j = 0; j < n; j++, a += stride) {
#pragma GCC unroll 8
    for (int i = 0; i < height; i++) {
      sums[i] = ADD_PRODUCT(sums[i], i + 1 < height ? LOAD(a + LANES * i) : LOAD_SOME(last, a + LANES * i), x[j]);
    }
  }
#pragma GCC unroll 8
  for (int i = 0; i < height; i++) {
    const Mask mask = i + 1 < height ? FIRST_LANES(LANES) : last;
    STORE_SOME(mask, y + LANES * i, LOAD_SOME(mask, y + LANES * i) - sums[i]);
  }
}

/* y -= A x, where A is m by n. It is read from end to end, which memory serves twice as fast as any other order. */
static void SubtractColumns(int m, int n, const Real *a, size_t stride, const Real *x, Real *y)
{
  int j = 0;
  switch ((m + LANES - 1) / LANES) {
  case 0: return;
  case 1: SubtractShort(m, n, 1, a, stride, x, y); return;
  case 2: SubtractShort(m, n, 2, a, stride, x, y); return;
  case 3: SubtractShort(m, n, 3, a, stride, x, y); return;
  case 4: SubtractShort(m, n, 4, a, stride, x, y); return;
  case 5: SubtractShort(m, n, 5, a, stride, x, y); return;
  case 6: SubtractShort(m, n, 6, a, stride, x, y); return;
  case 7: SubtractShort(m, n, 7, a, stride, x, y); return;
  case SHORT: SubtractShort(m, n, SHORT, a, stride, x, y); return;
  default: break;
  }
  for (; j + BLOCK <= n && m * sizeof(Real) > LONG; j += BLOCK) SubtractLong(m, a + stride * j, stride, x + j, y);
  for (; j < n; j++) SubtractColumn(m, a + stride * j, x[j], y);
}

static Real Dot(int count, const Real *a, const Real *b)
{
  Vector sum = {0};
  for (int i = 0; i < count; i += LANES) {
    const Mask mask = LanesLeft(count - i);
    sum += LOAD_SOME(mask, a + i) * LOAD_SOME(mask, b + i);
  }
  return TOTAL(sum);
}

/* x = L^-1 x for at most BLOCK unknowns. A constant `count` unrolls it. */
INLINE void SolveSmallLower(int count, const Real *restrict l, size_t stride, Real *restrict x)
{
#pragma GCC unroll 8
  for (int i = 1; i < count; i++) {
    Real sum = x[i];
#pragma GCC unroll 8
    for (int j = 0; j < i; j++) sum -= l[i + stride * j] * x[j];
    x[i] = sum;
  }
}

INLINE void SolveSmallUpper(int count, const Real *restrict u, size_t stride, Real *restrict x)
{
#pragma GCC unroll 8
  for (int i = count - 1; i >= 0; i--) {
    Real sum = x[i];
#pragma GCC unroll 8
    for (int j = count - 1; j > i; j--) sum -= u[i + stride * j] * x[j];
    x[i] = sum * u[i + stride * i];
  }
}

static int FirstHalf(int count, int unit)
{
  return (count / 2 + unit - 1) / unit * unit;
}

/* X = L^-1 X, where X is m by n and m is a multiple of BLOCK. Both lie in one matrix. */
static void SolveLower(int m, int n, const Real *l, int stride, Real *x)
{
  const int half = FirstHalf(m, BLOCK);
  if (m == BLOCK) {
    for (size_t j = 0; j < (size_t)n; j++) SolveSmallLower(BLOCK, l, stride, x + stride * j);
    return;
  }
  SolveLower(half, n, l, stride, x);
  Subtract(m - half, n, half, l + half, stride, x, stride, x + half, stride);
  SolveLower(m - half, n, l + (size_t)(stride + 1) * half, stride, x + half);
}

static void Exchange(size_t count, Real *a, Real *b, size_t step)
{
  for (size_t n = 0; n < count; n++) {
    const Real kept = a[step * n];
    a[step * n] = b[step * n];
    b[step * n] = kept;
  }
}

static Real Magnitude(Real value)
{
  return SINGLE ? (Real)fabsf((float)value) : (Real)fabs(value);
}

/* Rows may differ in size by many powers of ten, as those of a log-conformation do. So a pivot is judged against the
 * largest entry that its row had at the start. */
static void WeighRows(const DenseFront *front, Real weights[])
{
  const int n = front->inner;
  const Real *column = front->lu;
  memset(weights, 0, n * sizeof(Real));
  for (int j = 0; j < n; j++, column += n)
#pragma omp simd
    for (int i = 0; i < n; i++) weights[i] = Magnitude(column[i]) > weights[i] ? Magnitude(column[i]) : weights[i];
  for (int i = 0; i < n; i++) weights[i] = weights[i] > 0 ? 1 / weights[i] : 1;
}

static int FindPivot(int count, const Real column[], const Real weights[])
{
  Real largest = 0;
  int pivot = 0;
#pragma omp simd reduction(max : largest)
  for (int i = 0; i < count; i++) {
    const Real size = Magnitude(column[i]) * weights[i];
    largest = size > largest ? size : largest;
  }
  if (!(Magnitude(column[0]) * weights[0] < pivotShare * largest)) return 0;
  while (pivot < count - 1 && Magnitude(column[pivot]) * weights[pivot] != largest) pivot++;
  return pivot;
}

/* A few columns of A_ii, each brought up to date when its turn comes. */
static bool FactorisePanel(const DenseFront *front, int from, int to, Real weights[])
{
  const size_t n = front->inner;
  Real *a = front->lu;
  for (int j = from; j < to; j++) {
    Real *column = a + n * j;
    const int below = front->inner - j;
    SolveSmallLower(j - from, a + (n + 1) * from, n, column + from);
    SubtractColumns(below, j - from, a + j + n * from, n, column + from, column + j);
    front->pivots[j] = j + FindPivot(below, column + j, weights + j);
    weights[front->pivots[j]] = weights[j];
    if (front->pivots[j] != j) Exchange(n, a + j, a + front->pivots[j], n);
    if (column[j] == 0) return false;

    const Real inverse = 1 / column[j];
    for (int i = 0; i < below; i += LANES) {
      const Mask mask = LanesLeft(below - i);
      STORE_SOME(mask, column + j + i, LOAD_SOME(mask, column + j + i) * inverse);
    }
    column[j] = inverse;
  }
  return true;
}

/* By halves, so that nearly all the work is in products. */
static bool Factorise(const DenseFront *front, int from, int to, Real weights[])
{
  const int n = front->inner;
  const int half = FirstHalf(to - from, BLOCK);
  if (to - from <= BLOCK) return FactorisePanel(front, from, to, weights);
  if (!Factorise(front, from, from + half, weights)) return false;

  Real *corner = (Real *)front->lu + (size_t)(n + 1) * from;
  Real *right = corner + (size_t)n * half;
  SolveLower(half, to - from - half, corner, n, right);
  Subtract(n - from - half, to - from - half, half, corner + half, n, right, n, right + half, n);
  return Factorise(front, from + half, to, weights);
}

static void DivideNarrow(int m, int n, bool upper, const Real *t, size_t stride, Real *x)
{
  for (int step = 0; step < n; step++) {
    const int j = upper ? step : n - 1 - step;
    const int from = upper ? 0 : j + 1;
    const int to = upper ? j : n;
    const Real scale = upper ? t[j + stride * j] : 1;
    for (int row = 0; row < m; row += LANES) {
      const Mask mask = LanesLeft(m - row);
      Vector sum = LOAD_SOME(mask, x + row + (size_t)m * j);
      for (int l = from; l < to; l++)
        sum = ADD_PRODUCT(sum, LOAD_SOME(mask, x + row + (size_t)m * l), -t[l + stride * j]);
      STORE_SOME(mask, x + row + (size_t)m * j, sum * scale);
    }
  }
}

/* X = X U^-1 or X L^-1, where X is m by n. */
static void Divide(int m, int n, bool upper, const Real *t, int stride, Real *x)
{
  const int half = FirstHalf(n, COLUMNS);
  if (n <= COLUMNS) {
    DivideNarrow(m, n, upper, t, stride, x);
    return;
  }
  const int starts[2] = {upper ? 0 : half, upper ? half : 0};
  const int sizes[2] = {upper ? half : n - half, upper ? n - half : half};
  Real *first = x + (size_t)m * starts[0];
  Real *second = x + (size_t)m * starts[1];
  Divide(m, sizes[0], upper, t + (size_t)(stride + 1) * starts[0], stride, first);
  Subtract(m, sizes[1], sizes[0], first, m, t + starts[0] + (size_t)stride * starts[1], stride, second, m);
  Divide(m, sizes[1], upper, t + (size_t)(stride + 1) * starts[1], stride, second);
}

static bool Eliminate(const DenseFront *front, void *room)
{
  const int inner = front->inner;
  const int outer = front->outer;
  Real *lower = front->lower;
  const unsigned mode = FlushTinyNumbers();
  WeighRows(front, room);
  const bool regular = Factorise(front, 0, inner, room);
  if (regular && outer) {
    Divide(outer, inner, true, front->lu, inner, lower);
    Divide(outer, inner, false, front->lu, inner, lower);
    for (int j = inner - 1; j >= 0; j--)
      if (front->pivots[j] != j)
        Exchange(outer, lower + (size_t)outer * j, lower + (size_t)outer * front->pivots[j], 1);
    Subtract(outer, outer, inner, lower, outer, front->upper, inner, front->rest, outer);
  }
  RestoreMode(mode);
  return regular;
}

static void Permute(const DenseFront *front, bool back, Real x[])
{
  for (int step = 0; step < front->inner; step++) {
    const int j = back ? front->inner - 1 - step : step;
    if (front->pivots[j] != j) Exchange(1, x + j, x + front->pivots[j], 1);
  }
}

/* x = A_ii^-1 x */
static void SolveInner(const DenseFront *front, Real x[])
{
  const size_t n = front->inner;
  const int whole = front->inner / BLOCK * BLOCK;
  const int left = front->inner - whole;
  const Real *a = front->lu;
  Permute(front, false, x);
  for (int j = 0; j < whole; j += BLOCK) {
    SolveSmallLower(BLOCK, a + (n + 1) * j, n, x + j);
    SubtractColumns(front->inner - j - BLOCK, BLOCK, a + (n + 1) * j + BLOCK, n, x + j, x + j + BLOCK);
  }
  SolveSmallLower(left, a + (n + 1) * whole, n, x + whole);
  SolveSmallUpper(left, a + (n + 1) * whole, n, x + whole);
  SubtractColumns(whole, left, a + n * whole, n, x + whole, x);
  for (int j = whole - BLOCK; j >= 0; j -= BLOCK) {
    SolveSmallUpper(BLOCK, a + (n + 1) * j, n, x + j);
    SubtractColumns(j, BLOCK, a + n * j, n, x + j, x);
  }
}

static Real *Take(int count, const PetscInt unknowns[], const double x[], Real *own)
{
  for (int n = 0; n < count; n++) own[n] = (Real)x[unknowns[n]];
  return own;
}

/* x_o -= Z x_i */
static void Forward(const DenseFront *front, const PetscInt unknowns[], double x[], void *room)
{
  Real *own = Take(front->inner, unknowns, x, room);
  Real *change = memset(own + front->inner, 0, front->outer * sizeof(Real));
  SubtractColumns(front->outer, front->inner, front->lower, front->outer, own, change);
  for (int n = 0; n < front->outer; n++) x[unknowns[front->inner + n]] += change[n];
}

/* x_i = A_ii^-1 (x_i - A_io x_o) */
static void Backward(const DenseFront *front, const PetscInt unknowns[], double x[], void *room)
{
  const size_t bytes = sizeof(Real) * front->inner * front->inner;
  Real *own = Take(front->inner + front->outer, unknowns, x, room);
  SubtractColumns(front->inner, front->outer, front->upper, front->inner, own + front->inner, own);
  for (size_t at = 0; at < bytes && bytes <= SMALL; at += 64) __builtin_prefetch((const char *)front->lu + at);
  SolveInner(front, own);
  for (int n = 0; n < front->inner; n++) x[unknowns[n]] = own[n];
}

/* x_i = A_ii^-T x_i, and x_o -= A_io^T x_i */
static void ForwardTransposed(const DenseFront *front, const PetscInt unknowns[], double x[], void *room)
{
  const int inner = front->inner;
  const Real *a = front->lu;
  Real *own = Take(inner, unknowns, x, room);
  for (int j = 0; j < inner; j++) own[j] = (own[j] - Dot(j, a + (size_t)inner * j, own)) * a[(size_t)(inner + 1) * j];
  for (int j = inner - 1; j >= 0; j--) own[j] -= Dot(inner - j - 1, a + (size_t)(inner + 1) * j + 1, own + j + 1);
  Permute(front, true, own);
  for (int n = 0; n < inner; n++) x[unknowns[n]] = own[n];
  for (int n = 0; n < front->outer; n++)
    x[unknowns[inner + n]] -= Dot(inner, (const Real *)front->upper + (size_t)inner * n, own);
}

/* x_i -= Z^T x_o */
static void BackwardTransposed(const DenseFront *front, const PetscInt unknowns[], double x[], void *room)
{
  const Real *others = Take(front->outer, unknowns + front->inner, x, room);
  for (int n = 0; n < front->inner; n++)
    x[unknowns[n]] -= Dot(front->outer, (const Real *)front->lower + (size_t)front->outer * n, others);
}

/* With t = A_ii x_i + A_io x_o, it adds t to y_i and Z t to y_o. The signs are turned until the end. */
static void MultiplyVector(const DenseFront *front, const PetscInt unknowns[], const double x[], double y[], void *room)
{
  const int inner = front->inner;
  const int size = inner + front->outer;
  const Real *a = front->lu;
  Real *own = Take(size, unknowns, x, room);
  Real *product = memset(own + size, 0, size * sizeof(Real));
  for (int j = 0; j < inner; j++) {
    SubtractColumns(j, 1, a + (size_t)inner * j, inner, own + j, product);
    product[j] = -own[j] / a[(size_t)(inner + 1) * j];
  }
  for (int j = inner - 1; j >= 0; j--)
    SubtractColumns(inner - j - 1, 1, a + (size_t)(inner + 1) * j + 1, inner, &(Real){-product[j]}, product + j + 1);
  Permute(front, true, product);
  SubtractColumns(inner, front->outer, front->upper, inner, own + inner, product);
  SubtractColumns(front->outer, inner, front->lower, front->outer, product, product + inner);
  for (int n = 0; n < size; n++) y[unknowns[n]] += n < inner ? -product[n] : product[n];
}

#define FRONT_KERNELS                                                                                                \
  {                                                                                                                  \
    sizeof(Real), Load, Sum, Eliminate, {Forward, ForwardTransposed}, {Backward, BackwardTransposed}, MultiplyVector \
  }
