#include "twophase/geometry/quadrature.h"

static const double gauss2Node = 0.28867513459481287; /* from the middle of a unit length */

typedef struct {
  const Quadrature *rule;
  double position[3];
} Cursor;

Box BoxOfCells(const Grid *grid, const PetscInt from[3], const PetscInt to[3])
{
  Box box = {{0}, {0}};
  for (int d = 0; d < 3 && d < grid->dimension; d++) {
    box.low[d] = GridFace(grid, d, from[d]);
    box.high[d] = GridFace(grid, d, to[d]);
  }
  return box;
}

Box BoxOfCell(const Grid *grid, const PetscInt cell[3])
{
  return BoxOfCells(grid, cell, (const PetscInt[3]){cell[0] + 1, cell[1] + 1, cell[2] + 1});
}

int CellsHalvings(const PetscInt from[3], const PetscInt to[3])
{
  int count = 0;
  for (int d = 0; d < 3; d++) count += 1 + ilogb((double)(to[d] - from[d]));
  return count;
}

bool CellsHalve(const PetscInt from[3], const PetscInt to[3], PetscInt lowerTo[3], PetscInt upperFrom[3])
{
  int longest = 0;
  for (int d = 0; d < 3; d++) {
    lowerTo[d] = to[d];
    upperFrom[d] = from[d];
    if (to[d] - from[d] >= to[longest] - from[longest]) longest = d;
  }
  lowerTo[longest] = upperFrom[longest] = from[longest] + (to[longest] - from[longest]) / 2;
  return to[longest] - from[longest] > 1;
}

static double Move(Cursor *cursor, int d, double share)
{
  const Box *box = &cursor->rule->box;
  return cursor->position[d] = box->low[d] + share * (box->high[d] - box->low[d]);
}

static PetscErrorCode PartAt(Cursor *cursor, int d, double share, int *part)
{
  Move(cursor, d, share);
  return cursor->rule->find(cursor->rule->context, cursor->position, part);
}

/* Puts the axes below d at a corner; false if that repeats another corner of a face. */
static bool MoveToCorner(Cursor *cursor, int d, int corner)
{
  for (int e = 0; e < d; e++) {
    if (corner >> e & 1 && cursor->rule->box.low[e] == cursor->rule->box.high[e]) return false;
    Move(cursor, e, corner >> e & 1 ? 1 - sampleInset : sampleInset);
  }
  return true;
}

static void AddBreak(Breaks *breaks, double share)
{
  int place = 1;
  while (place < breaks->count && breaks->share[place] < share) place++;
  if (breaks->count > MAX_BREAKS || (place < breaks->count && breaks->share[place] == share)) return;
  memmove(breaks->share + place + 1, breaks->share + place, (breaks->count++ - place) * sizeof share);
  breaks->share[place] = share;
}

static PetscErrorCode Bisect(Cursor *cursor, int d, double from, int first, double to, int last, Breaks *breaks)
{
  const double middle = 0.5 * (from + to);
  const double precision = cursor->rule->grid->dimension < 3 ? 1e-14 : 1e-6;
  int part;
  if (first == last || breaks->count > MAX_BREAKS) return PETSC_SUCCESS;
  if (to - from < precision) {
    AddBreak(breaks, middle);
    return PETSC_SUCCESS;
  }
  PetscCall(PartAt(cursor, d, middle, &part));
  PetscCall(Bisect(cursor, d, from, first, middle, part, breaks));
  return Bisect(cursor, d, middle, part, to, last, breaks);
}

/* On the lines along d through the corners that the lower axes span. */
static PetscErrorCode FindBreaks(Cursor *cursor, int d, Breaks *breaks)
{
  const double shares[3] = {sampleInset, 0.5, 1 - sampleInset};
  *breaks = (Breaks){1, {0}};
  for (int corner = 0; corner < 1 << d && cursor->rule->find; corner++) {
    int parts[3];
    if (!MoveToCorner(cursor, d, corner)) continue;
    for (int i = 0; i < 3; i++) {
      PetscCall(PartAt(cursor, d, shares[i], &parts[i]));
      if (i > 0) PetscCall(Bisect(cursor, d, shares[i - 1], parts[i - 1], shares[i], parts[i], breaks));
    }
  }
  for (int slice = 1; slice < cursor->rule->slices; slice++) AddBreak(breaks, (double)slice / cursor->rule->slices);
  breaks->share[breaks->count] = 1;
  return PETSC_SUCCESS;
}

static PetscErrorCode Integrate(Cursor *cursor, int d, double weight)
{
  const Quadrature *rule = cursor->rule;
  if (d < 0) {
    int part = rule->part;
    if (rule->find) PetscCall(rule->find(rule->context, cursor->position, &part));
    return rule->add(rule->context, cursor->position, part, weight);
  }
  if (rule->box.low[d] == rule->box.high[d]) {
    Move(cursor, d, 0);
    return Integrate(cursor, d - 1, weight);
  }

  Breaks breaks;
  PetscCall(FindBreaks(cursor, d, &breaks));
  const int power = GridPower(rule->grid, d);
  for (int piece = 0; piece < breaks.count; piece++)
    for (int sign = -1; sign <= 1; sign += 2) {
      const double length = breaks.share[piece + 1] - breaks.share[piece];
      const double x = Move(cursor, d, breaks.share[piece] + length * (0.5 + sign * gauss2Node));
      PetscCall(Integrate(cursor, d - 1, weight * length * (power == 0 ? 1 : power == 1 ? x : x * x)));
    }
  return PETSC_SUCCESS;
}

PetscErrorCode QuadratureSum(const Quadrature *quadrature)
{
  return Integrate(&(Cursor){quadrature}, quadrature->grid->dimension - 1, 1);
}

PetscErrorCode QuadratureBreaks(const Quadrature *quadrature, Breaks *breaks)
{
  return FindBreaks(&(Cursor){quadrature}, 0, breaks);
}

PetscErrorCode QuadratureSinglePart(const Quadrature *quadrature, int *part)
{
  const int dimension = quadrature->grid->dimension;
  Cursor cursor = {quadrature};
  for (int d = 1; d < 3; d++) Move(&cursor, d, 0.5);
  PetscCall(PartAt(&cursor, 0, 0.5, part));
  for (int corner = 0; corner < 1 << dimension && *part >= 0; corner++) {
    int found;
    if (!MoveToCorner(&cursor, dimension, corner)) continue;
    PetscCall(quadrature->find(quadrature->context, cursor.position, &found));
    if (found != *part) *part = -1;
  }
  return PETSC_SUCCESS;
}
