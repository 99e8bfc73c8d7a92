/* Ghost elements beyond a wall or a plain outflow, a block at a time. */
#pragma once

#include "twophase/kernel/block.h"

/* The pair that lies `next` blocks further is asked for meanwhile. */
static void ReflectBlock(const Reflection *reflection, Word from, Mask lanes, const Block *source, Block *target,
                         ptrdiff_t next)
{
  const int d = reflection->d;
  for (int c = 0; c < CELLS; c++) {
    const int i = c / CellStride(d) % 3;
    const Real *inner = source->cell[c + (reflection->cells[i] - i) * CellStride(d)].field;
    Real *ghost = target->cell[c].field;
    for (int f = 0; f < FIELDS; f++) {
      const Real value = Shuffle(inner[f], inner[f], from);
      if (DIM == 3) __builtin_prefetch(&source[next].cell[c].field[f]);
      if (DIM == 3) __builtin_prefetch(&target[next].cell[c].field[f], 1);
      ghost[f] = Select(lanes, f == reflection->oddField ? -value : value, ghost[f]);
    }
  }
}

static void Reflect(const Sweep *sweep, const Reflection *reflection, double state[])
{
  const int d = reflection->d;
  const int a = d == 0 ? 1 : 0;
  const int b = d == 2 ? 1 : 2;
  const ptrdiff_t strides[3] = {1, sweep->blocks[0], (ptrdiff_t)sweep->blocks[0] * sweep->blocks[1]};
  Word from = {0};
  Lanes lanes = 0;
  NO_UNROLL for (int l = 0; l < WIDTH; l++)
  {
    from[l] = l + (reflection->source[1] - LANE_PLACE(l, d)) * LANE_STRIDE(d);
    lanes |= (Lanes)(LANE_PLACE(l, d) == reflection->target[1]) << l;
  }
  for (int j = 0; j < sweep->blocks[b]; j++)
    for (int i = 0; i < sweep->blocks[a]; i++) {
      const bool known = (a >= DIM || sweep->lanes[a][i].known) && (b >= DIM || sweep->lanes[b][j].known);
      Block *line = (Block *)state + i * strides[a] + j * strides[b];
      const ptrdiff_t source = i * strides[a] + j * strides[b] + reflection->source[0] * strides[d];
      if ((known || reflection->corners) && (reflection->opening || sweep->flags[source].idle < SETTLED))
        ReflectBlock(reflection, from, FromBits(lanes), (Block *)state + source,
                     line + reflection->target[0] * strides[d], strides[a]);
    }
}
