#include "twophase/case/sides.h"

#include "twophase/case/dimension.h"

const char *const sideNames[3][2] = {{"xmin", "xmax"}, {"ymin", "ymax"}, {"zmin", "zmax"}};

#define KIND(kind) (1U << (kind))
enum { SOURCES = KIND(SIDE_INFLOW) | KIND(SIDE_VELOCITY_INLET) | KIND(SIDE_RESERVOIR) };

/* The kinds of side that take each key. */
static const struct {
  const char *key;
  unsigned kinds;
  const char *advice;
} sideKeys[] = {
    {"boundaries.*.where", SOURCES | KIND(SIDE_FAR_PRESSURE),
     "inflow, velocity-inlet or reservoir, or an outflow with a pressure"},
    {"boundaries.*.density", SOURCES, "inflow, velocity-inlet or reservoir"},
    {"boundaries.*.fraction", SOURCES, "inflow, velocity-inlet or reservoir"},
    {"boundaries.*.fluid", SOURCES, "inflow, velocity-inlet or reservoir"},
    {"boundaries.*.velocity", KIND(SIDE_INFLOW) | KIND(SIDE_VELOCITY_INLET) | KIND(SIDE_NO_SLIP),
     "inflow, velocity-inlet or no-slip"},
    {"boundaries.*.pressure",
     KIND(SIDE_INFLOW) | KIND(SIDE_RESERVOIR) | KIND(SIDE_FAR_PRESSURE) | KIND(SIDE_VELOCITY_INLET),
     "inflow, outflow or reservoir"},
    {"boundaries.*.temperature", SOURCES | KIND(SIDE_WALL) | KIND(SIDE_NO_SLIP),
     "inflow, velocity-inlet, reservoir, wall or no-slip"},
    {"boundaries.*.shock", KIND(SIDE_INFLOW), "inflow"},
    {"boundaries.*.centre", KIND(SIDE_FAR_PRESSURE), "outflow with a pressure"},
};

static PetscErrorCode ReadKind(const Case *settings, const Grid *grid, int d, int high, SideKind *kind)
{
  const char *name = sideNames[d][high];
  const char *opposite = sideNames[d][!high];
  const bool given = CaseHas(settings, "boundaries.*.type", name);
  const bool radial = GridPower(grid, d);
  *kind = (SideKind)CaseChoice(settings, "boundaries.*.type", name);
  if (CaseChoice(settings, "boundaries.*.type", opposite) == SIDE_PERIODIC) {
    InputCheck(!given || *kind == SIDE_PERIODIC, "%s: must be periodic, since %s is",
               CaseWhere(settings, "boundaries.*.type", name), opposite);
    *kind = SIDE_PERIODIC;
  }
  InputCheck(!radial || *kind != SIDE_PERIODIC, "%s: a radius cannot be periodic",
             CaseWhere(settings, "boundaries.*.type", given ? name : opposite));
  if (radial && !high && grid->axis[d].lower == 0) {
    InputCheck(!given || *kind == SIDE_WALL || *kind == SIDE_SYMMETRY,
               "%s: lies at radius 0, where nothing can flow in or out; leave it out",
               CaseWhere(settings, "boundaries.*.type", name));
    *kind = SIDE_SYMMETRY;
  }
  if (*kind == SIDE_OUTFLOW && CaseHas(settings, "boundaries.*.pressure", name)) *kind = SIDE_FAR_PRESSURE;

  for (size_t k = 0; k < sizeof sideKeys / sizeof *sideKeys; k++)
    InputCheck(sideKeys[k].kinds & KIND(*kind) || !CaseHas(settings, sideKeys[k].key, name),
               "%s: does not belong to this kind of boundary; add type: %s", CaseWhere(settings, sideKeys[k].key, name),
               sideKeys[k].advice);
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckWall(const Case *settings, const Mixture *mix, int d, const Side *side)
{
  const Region *given = &side->given;
  InputCheck(!side->noSlip || mix->viscous, "%s: no-slip needs a viscosity; give the fluids one, or use type: wall",
             CaseWhere(settings, "boundaries.*.type", given->name));
  InputCheck(!given->temperature || mix->conducts, "%s: has no effect on a wall unless the fluids have a conductivity",
             CaseWhere(settings, "boundaries.*.temperature", given->name));
  InputCheck(FormulaIsConstant(given->velocity[d]) && FormulaEvaluate(given->velocity[d], NULL, 0) == 0,
             "%s: a wall can only slide along itself, so the component along %c must be 0; for a piston, use type: "
             "velocity-inlet",
             CaseWhere(settings, "boundaries.*.velocity", given->name), "xyz"[d]);
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadSide(const Case *settings, const Grid *grid, const Regions *regions, int d, int high,
                               Side *side)
{
  const char *name = sideNames[d][high];
  SideKind kind;
  PetscCall(ReadKind(settings, grid, d, high, &kind));
  *side = (Side){
      kind, kind == SIDE_SYMMETRY, kind == SIDE_NO_SLIP, {.name = name, .takesPressure = kind == SIDE_VELOCITY_INLET}};
  if (side->symmetry || side->noSlip) side->kind = SIDE_WALL;
  side->given.direction[d] = high ? -1 : 1;
  InputCheck(kind != SIDE_VELOCITY_INLET || CaseHas(settings, "boundaries.*.velocity", name), "%s: is missing",
             CaseWhere(settings, "boundaries.*.velocity", name));
  if (KIND(kind) & SOURCES) return RegionReadInflow(settings, regions, &side->given);
  PetscCall(RegionReadValues(settings, regions, &side->given));
  return side->kind == SIDE_WALL ? CheckWall(settings, &regions->fluids->mix, d, side) : PETSC_SUCCESS;
}

/* On a plane of symmetry, or else in the middle of the fine cells. */
static double LikelyCentre(const Grid *grid, const Side sides[2], int d)
{
  const Axis *axis = &grid->axis[d];
  const double from = axis->rate > 0 ? axis->from : axis->lower;
  const double to = axis->rate > 0 ? axis->to : axis->upper;
  if (GridPower(grid, d)) return 0;
  const bool mirrors[2] = {sides[0].kind == SIDE_WALL && from == axis->lower,
                           sides[1].kind == SIDE_WALL && to == axis->upper};
  return mirrors[0] == mirrors[1] ? 0.5 * (from + to) : mirrors[0] ? axis->lower : axis->upper;
}

static PetscErrorCode ReadCentre(const Case *settings, const Grid *grid, Side sides[3][2], int normal, int high)
{
  Side *side = &sides[normal][high];
  const char *key = "boundaries.*.centre";
  const char *name = side->given.name;
  const Axis *axis = &grid->axis[normal];
  for (int d = 0; d < grid->dimension; d++) side->centre[d] = LikelyCentre(grid, sides[d], d);
  if (!CaseHas(settings, key, name)) return PETSC_SUCCESS;
  PetscCall(VectorRead(settings, key, name, grid->dimension, side->centre));
  InputCheck(high ? side->centre[normal] < axis->upper : side->centre[normal] > axis->lower,
             "%s: must lie on the inner side of the boundary", CaseWhere(settings, key, name));
  return PETSC_SUCCESS;
}

PetscErrorCode SidesRead(const Case *settings, const Grid *grid, const Regions *regions, Side sides[3][2])
{
  char all[] = "xmin|xmax|ymin|ymax|zmin|zmax";
  char spelt[64];
  const char *name;
  all[10 * grid->dimension - 1] = 0;
  KeyWordsSpell(all, spelt, sizeof spelt);
  for (int i = 0; (name = CaseName(settings, i, "boundaries.*")); i++)
    InputCheck(KeyWordIndex(all, name) >= 0, "%s: there is no such boundary; it must be %s",
               CaseWhere(settings, "boundaries.*", name), spelt);
  for (int s = 0; s < 2 * grid->dimension; s++)
    PetscCall(ReadSide(settings, grid, regions, s / 2, s % 2, &sides[s / 2][s % 2]));
  for (int s = 0; s < 2 * grid->dimension; s++)
    if (sides[s / 2][s % 2].kind == SIDE_FAR_PRESSURE) PetscCall(ReadCentre(settings, grid, sides, s / 2, s % 2));
  return PETSC_SUCCESS;
}
