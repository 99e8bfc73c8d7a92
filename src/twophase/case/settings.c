#include "twophase/case/settings.h"

#include "twophase/case/dimension.h"
#include "twophase/case/interfaces.h"

static PetscErrorCode ReadGeometry(const Case *settings, Grid *grid)
{
  const char *key = CaseHas(settings, "geometry") ? "geometry" : "grid.geometry";
  grid->geometry = (Geometry)CaseChoice(settings, key);
  InputCheck(!CaseHas(settings, "grid.geometry") || CaseChoice(settings, "grid.geometry") == (int)grid->geometry,
             "%s: differs from grid.geometry", CaseWhere(settings, key));
  const int wanted = grid->geometry == GEOMETRY_SPHERICAL ? 1 : 2;
  InputCheck(grid->geometry == GEOMETRY_CARTESIAN || grid->dimension == wanted,
             "%s: %s needs a grid in %dD, but grid.cells has %d values", CaseWhere(settings, key),
             CaseText(settings, key), wanted, grid->dimension);
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadStretch(const Case *settings, Grid *grid)
{
  double from[3], to[3];
  bool stretched = false;
  for (int d = 0; d < 3; d++) {
    from[d] = grid->axis[d].lower;
    to[d] = grid->axis[d].upper;
  }
  PetscCall(VectorRead(settings, "grid.stretch.from", NULL, grid->dimension, from));
  PetscCall(VectorRead(settings, "grid.stretch.to", NULL, grid->dimension, to));
  for (int d = 0; d < 3 && d < grid->dimension; d++) {
    Axis *axis = &grid->axis[d];
    InputCheck(fmax(from[d], axis->lower) < fmin(to[d], axis->upper),
               "%s: from %g to %g leaves no fine part inside the grid along %c", CaseWhere(settings, "grid.stretch"),
               from[d], to[d], "xyz"[d]);
    AxisStretch(axis, from[d], to[d], CaseReal(settings, "grid.stretch.growth"));
    stretched = stretched || from[d] > axis->lower || to[d] < axis->upper;
  }
  InputCheck(stretched, "%s: the fine part is the whole grid; narrow it with from and to",
             CaseWhere(settings, "grid.stretch"));
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadGrid(const Case *settings, TwophaseProblem *problem)
{
  const CaseList cells = CaseItems(settings, "grid.cells");
  double lower[3] = {0, 0, 0};
  double upper[3] = {1, 1, 1};
  Grid *grid = &problem->grid;
  grid->dimension = cells.count;
  grid->span = problem->scheme == SCHEME_HYBRID ? 3 : 1;
  PetscCall(ReadGeometry(settings, grid));
  PetscCall(VectorRead(settings, "grid.lower", NULL, grid->dimension, lower));
  PetscCall(VectorRead(settings, "grid.upper", NULL, grid->dimension, upper));
  for (int d = 0; d < 3; d++) {
    grid->axis[d] = (Axis){.cells = 1};
    if (d >= grid->dimension) continue;
    const PetscInt asked = (PetscInt)cells.reals[d];
    grid->axis[d] = (Axis){(asked + grid->span - 1) / grid->span * grid->span, lower[d], upper[d]};
    problem->rounded |= grid->axis[d].cells != asked;
    InputCheck(upper[d] > lower[d], "%s: %g is not above grid.lower, %g, along %c", CaseWhere(settings, "grid.upper"),
               upper[d], lower[d], "xyz"[d]);
    InputCheck(GridWidth(grid, d, 0) > 1e-11 * fmax(fabs(lower[d]), fabs(upper[d])),
               "%s: the cells are too narrow for the digits of their coordinates", CaseWhere(settings, "grid.cells"));
    InputCheck(!GridPower(grid, d) || lower[d] >= 0, "%s: the radius %c cannot start below 0",
               CaseWhere(settings, "grid.lower"), "xyz"[d]);
  }
  return CaseHas(settings, "grid.stretch") ? ReadStretch(settings, grid) : PETSC_SUCCESS;
}

static PetscErrorCode ReadForces(const Case *settings, TwophaseProblem *problem)
{
  const Grid *grid = &problem->grid;
  PetscCall(VectorRead(settings, "gravity", NULL, grid->dimension, problem->gravity));
  InputCheck(grid->geometry != GEOMETRY_AXISYMMETRIC || problem->gravity[1] == 0, "%s: must lie along the axis, x",
             CaseWhere(settings, "gravity"));
  problem->heatSource = CaseFormula(settings, "heat_source");
  PetscCall(CoordinatesCheck(problem->heatSource, grid->dimension, CaseWhere(settings, "heat_source")));
  PetscCall(SurfaceTensionRead(settings, &problem->fluids, &problem->tension));
  return PhaseChangeRead(settings, &problem->fluids, &problem->phaseChange);
}

static PetscErrorCode CheckScheme(const Case *settings, const TwophaseProblem *problem)
{
  const Grid *grid = &problem->grid;
  const char *where = CaseWhere(settings, "scheme");
  const char *name = CaseText(settings, "scheme");
  if (problem->scheme == SCHEME_HYBRID) return PETSC_SUCCESS;
  InputCheck(grid->dimension == 1 && grid->geometry == GEOMETRY_CARTESIAN && grid->axis[0].rate == 0 &&
                 !ProblemHasGravity(problem),
             "%s: %s needs a uniform cartesian grid in 1D, without gravity; use hybrid", where, name);
  InputCheck(ProblemIsPlain(problem), "%s: %s solves only the inviscid flow of one or two stiffened gases; use hybrid",
             where, name);
  return PETSC_SUCCESS;
}

PetscErrorCode TwophaseProblemRead(MPI_Comm comm, const Case *settings, TwophaseProblem *problem)
{
  const Grid *grid = &problem->grid;
  *problem = (TwophaseProblem){.scheme = (SchemeKind)CaseChoice(settings, "scheme"),
                               .endTime = CaseReal(settings, "ts.max_time")};
  PetscCall(ReadGrid(settings, problem));
  PetscCall(FluidsRead(settings, &problem->fluids));
  PetscCall(RegionsRead(comm, settings, &problem->fluids, grid->dimension, &problem->regions));
  PetscCall(SidesRead(settings, grid, &problem->regions, problem->sides));
  PetscCall(ReadForces(settings, problem));
  PetscCall(BodiesRead(comm, settings, grid->dimension, &problem->bodies));
  for (int b = 0; b < problem->bodies.count; b++)
    InputCheck(!problem->bodies.list[b].noSlip || problem->fluids.mix.viscous,
               "%s: no-slip needs a viscosity; give the fluids one, or use type: slip",
               CaseWhere(settings, "bodies.*.type", problem->bodies.list[b].name));
  return CheckScheme(settings, problem);
}

PetscErrorCode TwophaseProblemDestroy(TwophaseProblem *problem)
{
  PetscCall(BodiesDestroy(&problem->bodies));
  return RegionsDestroy(&problem->regions);
}
