#include "dieswell/flow/motion.h"

bool JetMoves(const Jet *jet, const HpPatch *patch)
{
  return patch->linearise && jet->kind.role == SURFACE_FREE && !jet->pinned &&
         jet->grid->cells[patch->cell].element >= jet->grid->lip;
}

void JetFindMotion(const Jet *jet, const HpPatch *patch, JetMotion *motion)
{
  const GridCell *cell = &jet->grid->cells[patch->cell];
  const int nx = patch->line[0]->count;
  motion->extra = JetFirstHeight(jet, cell->element);
  motion->first = cell->lean[0] == 0 && cell->lean[1] == 0;
  for (int q = 0; q < patch->count; q++) {
    const double reference[2] = {patch->line[0]->position[q % nx], patch->line[1]->position[q / nx]};
    const double xXi = patch->jacobian[0][0][q], xEta = patch->jacobian[0][1][q];
    const double yXi = patch->jacobian[1][0][q], yEta = patch->jacobian[1][1][q];
    const double inverse = 1 / (xXi * yEta - xEta * yXi);
    double lift[HP_MAX_MODES][3], leanSlope;
    const double lean = JetGridLean(cell, reference[0], &leanSlope);
    JetGridLift(cell, jet->kind.degree, reference, lift);

    for (int n = 0; n <= jet->kind.degree; n++) {
      const double shift[3] = {lean * lift[n][0], lean * lift[n][1] + leanSlope * lift[n][0], lean * lift[n][2]};
      for (int d = motion->first; d < 2; d++) {
        const double *move = d == 0 ? shift : lift[n];
        motion->of[n][d][HP_VALUE][q] = move[0];
        motion->of[n][d][HP_DX][q] = inverse * (move[1] * yEta - move[2] * yXi);
        motion->of[n][d][HP_DY][q] = inverse * (move[2] * xXi - move[1] * xEta);
      }
    }
  }
}

void JetMotionSlots(const JetMotion *motion, int place, const double *slots[2][3])
{
  for (int d = 0; d < 2; d++)
    for (int s = HP_VALUE; s <= HP_DY; s++) slots[d][s] = d < motion->first ? NULL : motion->of[place][d][s];
}

void JetAddMotion(HpPatch *patch, const JetMotion *motion, int place)
{
  const double *slots[2][3];
  JetMotionSlots(motion, place, slots);
  HpPatchAddMotion(patch, motion->extra + place, slots);
}
