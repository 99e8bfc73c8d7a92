/* The kernel's vocabulary: blocks, their neighbours, and the maps between cell means and Gauss nodes. */
#pragma once

#include "twophase/hybrid/sweep.h"
#include "twophase/model/physics.h"
#include <string.h>

enum { LINES = DIM == 1 ? 1 : DIM == 2 ? 3 : 9, CELLS = 3 * LINES, MIDDLE = CELLS / 2, ALL = (1 << WIDTH) - 1 };

/* Compact blocks straddle a shock or an interface less often than rows would. */
enum {
  LANES_Z = DIM == 3 && WIDTH == 8 ? 2 : 1,
  LANES_Y = DIM > 1 && WIDTH > 2 ? 2 : 1,
  LANES_X = WIDTH / LANES_Y / LANES_Z
};

typedef struct {
  Conserved cell[CELLS];
} Block;

typedef struct {
  METRIC_FIELDS(Real);
} Metrics;

/* A block's place: its index, those of its neighbours (its own at the rim of the array), and its operators. */
typedef struct {
  int at[DIM];
  ptrdiff_t index, below[DIM], above[DIM];
  ptrdiff_t slot[DIM]; /* shared by the blocks of one line along the axis */
  const Metrics *metric[DIM];
} Place;

INLINE const Metrics *MetricAt(const Sweep *sweep, int d, int at)
{
  return (const Metrics *)sweep->metrics[d] + (sweep->uniform[d] ? 0 : at);
}

/* The slots of the carries for axis d come after those of the lower axes. */
INLINE Place PlaceAt(const Sweep *sweep, const int at[3])
{
  Place place = {.index = 0};
  ptrdiff_t stride = 1;
  ptrdiff_t slots = 0;
  ptrdiff_t strides[DIM];
  UNROLL for (int d = 0; d < DIM; d++)
  {
    place.at[d] = at[d];
    place.metric[d] = MetricAt(sweep, d, at[d]);
    place.slot[d] = slots + place.index;
    place.index += at[d] * stride;
    strides[d] = stride;
    slots += stride;
    stride *= sweep->blocks[d];
  }
  UNROLL for (int d = 0; d < DIM; d++)
  {
    place.below[d] = place.index - (at[d] > 0 ? strides[d] : 0);
    place.above[d] = place.index + (at[d] + 1 < sweep->blocks[d] ? strides[d] : 0);
  }
  return place;
}

/* Asks for one of LINES parts of some data. In 3D the slabs outgrow the level-2 cache, so each block fetches what the
 * next will need, a little at a time between its own divisions. */
INLINE void Prefetch(const void *data, size_t bytes, int part)
{
  if (DIM < 3) return;
  UNROLL for (size_t at = 0; at < bytes / LINES; at += 64)
      __builtin_prefetch((const char *)data + bytes / LINES * part + at, 0, 2);
}

INLINE void PrefetchForAxis(const Sweep *sweep, const Place *place, int d, int line)
{
  const Block *block = d ? (const Block *)sweep->in + place->above[d] : (const Block *)sweep->out + place->index;
  Prefetch(block + 1, sizeof(Block), line);
}

INLINE int CellStride(int d)
{
  return d == 0 ? 1 : d == 1 ? 3 : 9;
}

/* The first cell of a line along axis d. Lines are numbered over the other axes, the lowest running fastest. */
INLINE int LineStart(int d, int line)
{
  return line % CellStride(d) + line / CellStride(d) * 3 * CellStride(d);
}

INLINE int LaneStride(int d)
{
  return d == 0 ? 1 : d == 1 ? LANES_X : LANES_X * LANES_Y;
}

/* The distance from a lane at the low side of the block to its partner at the high side. */
INLINE int LaneSpan(int d)
{
  return LaneStride(d) * ((d == 0 ? LANES_X : d == 1 ? LANES_Y : LANES_Z) - 1);
}

INLINE Lanes LowLanes(int d)
{
  Lanes low = 0;
  UNROLL for (int l = 0; l < WIDTH; l++) low |= (Lanes)(l % (LaneSpan(d) + LaneStride(d)) < LaneStride(d)) << l;
  return low;
}

/* For each lane the flag of the next element along d, from this block's flags and the next block's. */
INLINE Lanes NextLanes(Lanes own, Lanes above, int d)
{
  return (own & ~LowLanes(d)) >> LaneStride(d) | (above & LowLanes(d)) << LaneSpan(d);
}

INLINE Lanes PreviousLanes(Lanes below, Lanes own, int d)
{
  return ((own << LaneStride(d)) & ~LowLanes(d) & ALL) | ((below >> LaneSpan(d)) & LowLanes(d));
}

/* Lane l of the result is lane from[l] of a and b laid end to end. */
INLINE Real Shuffle(Real a, Real b, const int64_t from[WIDTH])
{
#if defined(__clang__)
  Real result = a;
  UNROLL for (int l = 0; l < WIDTH; l++) result[l] = from[l] < WIDTH ? a[from[l]] : b[from[l] - WIDTH];
  return result;
#else
  int64_t __attribute__((vector_size(sizeof(Real)))) indices = {0};
  UNROLL for (int l = 0; l < WIDTH; l++) indices[l] = from[l];
  return __builtin_shuffle(a, b, indices);
#endif
}

INLINE Real Next(Real own, Real above, int d)
{
  int64_t from[WIDTH];
  UNROLL for (int l = 0; l < WIDTH; l++) from[l] =
      (LowLanes(d) << LaneSpan(d)) >> l & 1 ? WIDTH + l - LaneSpan(d) : l + LaneStride(d);
  return Shuffle(own, above, from);
}

INLINE Real Previous(Real below, Real own, int d)
{
  int64_t from[WIDTH];
  UNROLL for (int l = 0; l < WIDTH; l++) from[l] = LowLanes(d) >> l & 1 ? l + LaneSpan(d) : WIDTH + l - LaneStride(d);
  return Shuffle(below, own, from);
}

INLINE Real Combine(const Real weights[2], Real first, Real middle, Real last)
{
  return Fma(weights[0], first - middle, Fma(weights[1], last - middle, middle));
}

/* Maps the first `fields` numbers of three records, `stride` Reals apart. It may work in place. */
INLINE void MapLine(const Real matrix[3][2], const Real *from, Real *to, int stride, int fields)
{
  UNROLL for (int f = 0; f < fields; f++)
  {
    const Real first = from[f];
    const Real middle = from[stride + f];
    const Real last = from[2 * stride + f];
    UNROLL for (int i = 0; i < 3; i++) to[i * stride + f] = Combine(matrix[i], first, middle, last);
  }
}

INLINE void MapBlock(const Place *place, bool toNodes, const Block *from, Block *to)
{
  UNROLL for (int d = 0; d < DIM; d++)
  {
    for (int line = 0; line < LINES; line++) {
      const int c = LineStart(d, line);
      MapLine(toNodes ? place->metric[d]->toNodes : place->metric[d]->toMeans,
              (const Real *)(d ? to : from) + c * FIELDS, (Real *)to + c * FIELDS, CellStride(d) * FIELDS, FIELDS);
    }
  }
}

/* From means over the cells' faces to the Gauss points of an element's face normal to d; a record has `size` Reals. */
INLINE void MapFace(const Place *place, int d, const Real *from, Real *to, int size, int fields)
{
  UNROLL for (int t = 0; t < DIM - 1; t++)
  {
    for (int line = 0; line < LINES / 3; line++) {
      const int first = LineStart(t, line) * size;
      MapLine(place->metric[t + (t >= d)]->toNodes, (t ? to : from) + first, to + first, CellStride(t) * size, fields);
    }
  }
}
