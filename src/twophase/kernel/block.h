/* The kernel's vocabulary: blocks, their neighbours, and the maps between cell means and Gauss nodes. */
#pragma once

#include "twophase/kernel/sweep.h"
#include "twophase/model/flux.h"
#include <string.h>

enum { LINES = DIM == 1 ? 1 : DIM == 2 ? 3 : 9, CELLS = 3 * LINES, MIDDLE = CELLS / 2, ALL = (1 << WIDTH) - 1 };

/* Compact blocks straddle a shock or an interface less often than rows would. */
enum {
  LANES_Z = DIM == 3 && WIDTH == 8 ? 2 : 1,
  LANES_Y = DIM > 1 && WIDTH > 2 ? 2 : 1,
  LANES_X = WIDTH / LANES_Y / LANES_Z
};

/* The general kernels have one copy of their work along an axis, which makes them compile three times sooner. */
#if GENERAL
#define UNROLL_AXES NO_UNROLL
#else
#define UNROLL_AXES UNROLL
#endif

/* A relative change that is round-off: some tens of units in the last place. */
static const double uniformity = 0x1p-48;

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

/* Runs the statement that follows for each block whose last coordinate is `slab`, if there is such a slab. */
#define FOR_SLAB(sweep, slab, at)                                                                                     \
  for (int y_ = 0; y_ < (DIM > 2 ? (sweep)->blocks[1] : 1) && (slab) >= 0 && (slab) < (sweep)->blocks[DIM - 1]; y_++) \
    for (int x_ = 0, (at)[3];                                                                                         \
         (at)[0] = x_, (at)[1] = y_, (at)[DIM - 1] = (slab), x_ < (DIM > 1 ? (sweep)->blocks[0] : 1); x_++)

#define FOR_BLOCKS(sweep, at) \
  for (int slab_ = 0; slab_ < (sweep)->blocks[DIM - 1]; slab_++) FOR_SLAB(sweep, slab_, at)

/* The cells of all blocks, each with its lanes. */
INLINE ptrdiff_t CellCount(const Sweep *sweep)
{
  return (ptrdiff_t)sweep->blocks[0] * sweep->blocks[1] * sweep->blocks[2] * CELLS;
}

INLINE Lanes Owned(const Sweep *sweep, const Place *place)
{
  Lanes owned = ALL;
  UNROLL for (int d = 0; d < DIM; d++) owned &= sweep->lanes[d][place->at[d]].owned;
  return owned;
}

INLINE bool Radial(const Sweep *sweep, int d)
{
  return d == DIM - 1 && DIM < 3 && sweep->power;
}

/* A block of an array with so many fields in each cell. */
INLINE const Real *CellsAt(const double array[], int fields, ptrdiff_t index)
{
  return (const Real *)array + index * CELLS * fields;
}

INLINE BlockMarks MarksAt(const Sweep *sweep, const Place *place)
{
  return GENERAL ? sweep->marks[place->index] : (BlockMarks){0};
}

INLINE const Real *CutAt(const Sweep *sweep, const Place *place, int c)
{
  return CellsAt(sweep->cuts, CUT_FIELDS(DIM), place->index) + c * CUT_FIELDS(DIM);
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
  static const int starts[3][9] = {
      {0, 3, 6, 9, 12, 15, 18, 21, 24}, {0, 1, 2, 9, 10, 11, 18, 19, 20}, {0, 1, 2, 3, 4, 5, 6, 7, 8}};
  return d == 0 ? 3 * line : starts[d][line];
}

#define LANE_STRIDE(d) ((d) == 0 ? 1 : (d) == 1 ? LANES_X : LANES_X * LANES_Y)
#define LANE_COUNT(d) ((d) == 0 ? LANES_X : (d) == 1 ? LANES_Y : LANES_Z)
/* The distance from a lane at the low side of the block to its partner at the high side. */
#define LANE_SPAN(d) (LANE_STRIDE(d) * (LANE_COUNT(d) - 1))
#define LANE_PLACE(l, d) ((l) / LANE_STRIDE(d) % LANE_COUNT(d))
#define LOW_LANES(d) (ALL / ((1 << LANE_STRIDE(d) * LANE_COUNT(d)) - 1) * ((1 << LANE_STRIDE(d)) - 1))
/* The lane that holds the next or the previous element, among those of two blocks laid end to end. */
#define NEXT_LANE(l, d) (LANE_PLACE(l, d) == LANE_COUNT(d) - 1 ? WIDTH + (l)-LANE_SPAN(d) : (l) + LANE_STRIDE(d))
#define PREVIOUS_LANE(l, d) (LANE_PLACE(l, d) == 0 ? (l) + LANE_SPAN(d) : WIDTH + (l)-LANE_STRIDE(d))

static const Word nextLanes[3] = {EACH_LANE(NEXT_LANE, 0), EACH_LANE(NEXT_LANE, 1), EACH_LANE(NEXT_LANE, 2)};
static const Word previousLanes[3] = {EACH_LANE(PREVIOUS_LANE, 0), EACH_LANE(PREVIOUS_LANE, 1),
                                      EACH_LANE(PREVIOUS_LANE, 2)};

INLINE Lanes LowLanes(int d)
{
  return d == 0 ? LOW_LANES(0) : d == 1 ? LOW_LANES(1) : LOW_LANES(2);
}

/* For each lane the flag of the next element along d, from this block's flags and the next block's. */
INLINE Lanes NextLanes(Lanes own, Lanes above, int d)
{
  return (own & ~LowLanes(d)) >> LANE_STRIDE(d) | (above & LowLanes(d)) << LANE_SPAN(d);
}

INLINE Lanes PreviousLanes(Lanes below, Lanes own, int d)
{
  return ((own << LANE_STRIDE(d)) & ~LowLanes(d) & ALL) | ((below >> LANE_SPAN(d)) & LowLanes(d));
}

#if defined(__clang__)
INLINE Real Shuffle(Real a, Real b, Word from)
{
  Real result = a;
  UNROLL for (int l = 0; l < WIDTH; l++) result[l] = from[l] < WIDTH ? a[from[l] % WIDTH] : b[from[l] % WIDTH];
  return result;
}
#else
#define Shuffle __builtin_shuffle
#endif

/* For each lane the value of the next or the previous element along d. */
#define Next(own, above, d) Shuffle(own, above, nextLanes[d])
#define Previous(below, own, d) Shuffle(below, own, previousLanes[d])

/* Field f of cell c in the elements before (side 0) or after (side 1) those of the block. */
INLINE Real ValueBeside(const double array[], int fields, const Place *place, int d, int side, int c, int f)
{
  const Real own = CellsAt(array, fields, place->index)[c * fields + f];
  const Real other = CellsAt(array, fields, side ? place->above[d] : place->below[d])[c * fields + f];
  return side ? Next(own, other, d) : Previous(other, own, d);
}

/* The divergence in the i-th cell along an axis, from the fluxes through its two faces. */
INLINE Real Difference(const Metrics *metric, int i, bool radial, Real low, Real high)
{
  const Real plain = metric->highArea[i] * (high - low);
  return radial ? Fma(metric->cellHoop[i], low, plain) : plain;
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

OUTLINED void MapBlock(const Place *place, bool toNodes, const Block *from, Block *to)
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
