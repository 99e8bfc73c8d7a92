/* The `boundaries` keys: what stands at each side of the grid. */
#pragma once

#include "twophase/case/region.h"

#define SIDE_TYPES "outflow|wall|periodic|inflow|symmetry|no-slip|velocity-inlet|reservoir"

extern const char *const sideNames[3][2];

/* In the order of those words, and then an outflow with a pressure. */
typedef enum {
  SIDE_OUTFLOW,
  SIDE_WALL,
  SIDE_PERIODIC,
  SIDE_INFLOW,
  SIDE_SYMMETRY,
  SIDE_NO_SLIP,
  SIDE_VELOCITY_INLET,
  SIDE_RESERVOIR,
  SIDE_FAR_PRESSURE
} SideKind;

typedef struct {
  SideKind kind; /* SIDE_WALL also for the next two */
  bool symmetry; /* a plane of symmetry, an axis or a centre: nothing stands there */
  bool noSlip;
  Region given;     /* where it does not cover an opening, the side is a wall */
  double centre[3]; /* from which the waves at a far pressure spread */
} Side;

PetscErrorCode SidesRead(const Case *settings, const Grid *grid, const Regions *regions, Side sides[3][2]);

/* Whether its ghost cells come from values that the user gave. */
static inline bool SideIsOpening(const Side *side)
{
  return side->kind != SIDE_OUTFLOW && side->kind != SIDE_WALL && side->kind != SIDE_PERIODIC;
}

/* Whether some of it is a real wall, which bears a load. */
static inline bool SideHasWall(const Side *side)
{
  return side->kind == SIDE_WALL ? !side->symmetry : SideIsOpening(side) && side->given.covers;
}
