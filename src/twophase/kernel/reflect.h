/* Ghost elements beyond a wall or a plain outflow, a block at a time. */
#pragma once

#include "twophase/kernel/block.h"

static void ReflectBlock(const Reflection *reflection, Word from, Mask lanes, const Block *source, Block *target)
{
  const int d = reflection->d;
  for (int line = 0; line < LINES; line++)
    for (int i = 0; i < 3; i++) {
      const Real *inner = source->cell[LineStart(d, line) + reflection->cells[i] * CellStride(d)].field;
      Real *ghost = target->cell[LineStart(d, line) + i * CellStride(d)].field;
      for (int f = 0; f < FIELDS; f++) {
        const Real value = Shuffle(inner[f], inner[f], from);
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
                     line + reflection->target[0] * strides[d]);
    }
}
