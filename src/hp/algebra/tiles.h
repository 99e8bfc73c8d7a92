/* The product of product.h, in the precision of lanes.h. A tile of C, a few vectors high and COLUMNS wide, stays in
 * registers. */
#pragma once

#include "hp/algebra/lanes.h"
#include "hp/algebra/product.h"

enum { COLUMNS = 6 };

/* `height` and `width` are constants at each call, so that the loops over them unroll. */
INLINE void Tile(const Product *p, int row, int column, int height, int width, Mask last)
{
  const Mask all = FIRST_LANES(LANES);
  const Real *a = (const Real *)p->a + row;
  const Real *b = (const Real *)p->b + column * p->strideB;
  const ptrdiff_t strideA = p->strideA;
  const ptrdiff_t stepB = p->stepB;
  const ptrdiff_t strideB = p->strideB;
  const ptrdiff_t strideC = p->strideC;
  const Real scale = (Real)p->scale;
  const double keep = p->keep;
  Real *c = (Real *)p->c + row + column * strideC;
  Vector sums[HEIGHT * COLUMNS], left[HEIGHT];
#pragma GCC unroll 24
  for (int n = 0; n < height * width; n++) sums[n] = (Vector){0};
  for (int l = p->k; l > 0; l--, a += strideA, b += stepB) {
#pragma GCC unroll 4
    for (int i = 0; i < height; i++) left[i] = i + 1 < height ? LOAD(a + LANES * i) : LOAD_SOME(last, a + LANES * i);
#pragma GCC unroll 24
    for (int n = 0; n < height * width; n++) sums[n] = ADD_PRODUCT(sums[n], left[n % height], b[n / height * strideB]);
  }
#pragma GCC unroll 24
  for (int n = 0; n < height * width; n++) {
    const Mask mask = n % height + 1 < height ? all : last;
    Real *to = c + LANES * (n % height) + n / height * strideC;
    Vector old = {0};
    if (keep != 0) old = LOAD_SOME(mask, to);
    STORE_SOME(mask, to, ADD_PRODUCT(old, sums[n], scale));
  }
}

INLINE void Strip(const Product *p, int row, int height, Mask last)
{
  int column = 0;
  for (; column + COLUMNS <= p->n; column += COLUMNS) Tile(p, row, column, height, COLUMNS, last);
  if (column + 4 <= p->n) {
    Tile(p, row, column, height, 4, last);
    column += 4;
  }
  if (column + 3 == p->n) {
    Tile(p, row, column, height, 3, last);
    column += 3;
  }
  if (column + 2 <= p->n) {
    Tile(p, row, column, height, 2, last);
    column += 2;
  }
  if (column < p->n) Tile(p, row, column, height, 1, last);
}

static void Multiply(const Product *p)
{
  for (int row = 0; row < p->m; row += HEIGHT * LANES) {
    const int rows = p->m - row < HEIGHT * LANES ? p->m - row : HEIGHT * LANES;
    const int height = (rows + LANES - 1) / LANES;
    const Mask last = FIRST_LANES(rows - (height - 1) * LANES);
    if (height == HEIGHT) Strip(p, row, HEIGHT, last);
    else if (height == 1) Strip(p, row, 1, last);
    else if (height == 2) Strip(p, row, 2, last);
    else Strip(p, row, HEIGHT - 1, last);
  }
}
