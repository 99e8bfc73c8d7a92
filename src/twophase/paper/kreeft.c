#include "twophase/paper/kreeft.h"

void KreeftEncode(const TwophaseFlow *flow, const Conserved *mean, double values[])
{
  const Mixture *mix = &flow->problem.fluids.mix;
  const Primitive q = ToPrimitive(mix, mean);
  const Kreeft w = KreeftOf(mix, &q);
  for (int f = 0; f < flow->layout.storage.fields; f++) values[f] = f < KK_FIELDS ? w.field[f] : 0;
}

Conserved KreeftDecode(const TwophaseFlow *flow, const double cell[])
{
  const Primitive q = KreeftPrimitive(&flow->problem.fluids.mix, cell);
  return (Conserved){.m = {q.m[0], q.m[1]},
                     .energy = cell[KK_ENERGY],
                     .alpha = {q.alpha[0], q.alpha[1]},
                     .momentum = {cell[KK_MOMENTUM]}};
}

/* A mirror turns the momentum, and the linear mode of all. */
void KreeftReflect(const TwophaseFlow *flow, int d, PetscInt target, PetscInt source, bool repeats, double state[])
{
  const ptrdiff_t *offset = flow->layout.offset[d];
  for (int f = 0; f < flow->layout.storage.fields; f++) {
    const bool odd = (f % KK_FIELDS == KK_MOMENTUM) != (f / KK_FIELDS == 1);
    state[offset[target] + f] = (repeats ? f < KK_FIELDS : odd ? -1 : 1) * state[offset[source] + f];
  }
}

void KreeftInspect(TwophaseFlow *flow, const Stage *stage)
{
  const Mixture *mix = &flow->problem.fluids.mix;
  flow->steppedCells += flow->layout.count[0];
  if (stage->last) FlowReduce(flow, stage->out);
  for (PetscInt i = 0; i < flow->layout.count[0] && !stage->last; i++) {
    const Primitive q = KreeftPrimitive(mix, stage->out + flow->layout.offset[0][i]);
    if (!StateAdmissible(mix, &q)) flow->reduction.bad = 1;
  }
}
