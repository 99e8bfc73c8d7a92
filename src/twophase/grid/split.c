#include "twophase/grid/split.h"

bool SplitChoose(const PetscInt elements[3], const int margins[3], int ranks, PetscInt parts[3])
{
  double least = INFINITY;
  for (int x = 1; x <= ranks; x++)
    for (int y = 1; ranks % x == 0 && y <= ranks / x; y++) {
      const int tried[3] = {x, y, ranks / x / y};
      double cost = x * y * tried[2] == ranks ? 1 : INFINITY;
      for (int d = 0; d < 3; d++)
        cost *= tried[d] > elements[d] ? INFINITY : ceil((double)elements[d] / tried[d]) + margins[d];
      if (cost < least) {
        least = cost;
        parts[0] = x;
        parts[1] = y;
        parts[2] = tried[2];
      }
    }
  return isfinite(least);
}

PetscErrorCode SplitCreate(const PetscInt parts[3], Split *split)
{
  memcpy(split->parts, parts, sizeof split->parts);
  return PetscMalloc3(parts[0] + 1, &split->cuts[0], parts[1] + 1, &split->cuts[1], parts[2] + 1, &split->cuts[2]);
}

PetscErrorCode SplitDestroy(Split *split)
{
  return PetscFree3(split->cuts[0], split->cuts[1], split->cuts[2]);
}

void SplitEvenly(Split *split, const PetscInt elements[3])
{
  for (int d = 0; d < 3; d++)
    for (int64_t k = 0; k <= split->parts[d]; k++) split->cuts[d][k] = (PetscInt)(k * elements[d] / split->parts[d]);
}

void SplitBox(const Split *split, int rank, PetscInt from[3], PetscInt to[3])
{
  for (int d = 0; d < 3; rank /= (int)split->parts[d++]) {
    from[d] = split->cuts[d][rank % split->parts[d]];
    to[d] = split->cuts[d][rank % split->parts[d] + 1];
  }
}

PetscInt SplitFind(const Split *split, int d, PetscInt element)
{
  PetscInt low = 0;
  PetscInt high = split->parts[d];
  while (high - low > 1) {
    const PetscInt middle = low + (high - low) / 2;
    *(split->cuts[d][middle] <= element ? &low : &high) = middle;
  }
  return low;
}
