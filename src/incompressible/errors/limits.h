/* Figures that have no limit as the mesh is refined.
 *
 * At a distance r from a jump in a given velocity or temperature, the stress or the heat flux goes as 1 / r. Its
 * integral up to the jump is infinite, though that over both sides of it is not. */
#pragma once

#include "incompressible/errors/ridges.h"
#include "incompressible/results/loads.h"

typedef enum { JUMP_VELOCITY, JUMP_TEMPERATURE, JUMP_KINDS } JumpKind;

/* For messages. */
typedef struct {
  const char *field, *figures, *advice;
} JumpWords;
extern const JumpWords jumpWords[JUMP_KINDS];

/* Of one boundary. */
typedef struct {
  bool lacking[FIGURES];
  double places[JUMP_KINDS][3]; /* of a jump that is to blame */
} Limits;

/* Collective. Sets those of each boundary, on every rank. */
PetscErrorCode LimitsFind(const Problem *problem, const Ridges *ridges, Limits limits[]);

static inline JumpKind LimitsCause(int figure)
{
  return figure == FIGURE_HEAT_FLOW ? JUMP_TEMPERATURE : JUMP_VELOCITY;
}
