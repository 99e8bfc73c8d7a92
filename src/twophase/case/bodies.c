#include "twophase/case/bodies.h"

#include "base/unit.h"
#include "twophase/case/dimension.h"

static PetscErrorCode Place(const Case *settings, int dimension, Body *body)
{
  const char *unit = CaseText(settings, "bodies.*.unit", body->name);
  double origin[3] = {0, 0, 0};
  double factor = 1;
  double offset;
  InputCheck(!unit || UnitConversion(unit, "m", &factor, &offset), "%s: '%s' is not a unit of length, such as mm or in",
             CaseWhere(settings, "bodies.*.unit", body->name), unit);
  PetscCall(VectorRead(settings, "bodies.*.origin", body->name, dimension, origin));
  for (size_t t = 0; t < body->surface.count; t++)
    for (int n = 0; n < 9; n++) {
      double *x = &body->surface.triangles[t].corner[n / 3][n % 3];
      *x = factor * *x + origin[n % 3];
    }
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadSurface(MPI_Comm comm, const Case *settings, int dimension, const char *path, Body *body)
{
  const Box *bounds = &body->surface.bounds;
  InputCheck(dimension > 1, "%s: needs a grid in 2D or 3D", CaseWhere(settings, "bodies.*.file", body->name));
  PetscCall(StlRead(comm, path, &body->surface.count, &body->surface.triangles));
  PetscCall(Place(settings, dimension, body));
  PetscCall(SurfaceSetUp(path, &body->surface));
  const bool missesPlane = bounds->low[2] >= 0 || bounds->high[2] <= 0;
  if (dimension == 2 && missesPlane) body->slice = 0.5 * (bounds->low[2] + bounds->high[2]);
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadBody(MPI_Comm comm, const Case *settings, int dimension, Body *body)
{
  const char *path = CaseText(settings, "bodies.*.file", body->name);
  body->inside = CaseFormula(settings, "bodies.*.where", body->name);
  body->noSlip = CaseChoice(settings, "bodies.*.type", body->name) == 1;
  InputCheck(!path != !body->inside, "%s: needs either where or file", CaseWhere(settings, "bodies.*", body->name));
  InputCheck(KeyWordIndex("xmin|xmax|ymin|ymax|zmin|zmax", body->name) < 0,
             "%s: that is the name of a boundary; choose another", CaseWhere(settings, "bodies.*", body->name));
  if (path) return ReadSurface(comm, settings, dimension, path, body);
  PetscCall(CoordinatesCheck(body->inside, dimension, CaseWhere(settings, "bodies.*.where", body->name)));
  return ConditionCreate(body->inside, &body->condition);
}

PetscErrorCode BodiesRead(MPI_Comm comm, const Case *settings, int dimension, Bodies *bodies)
{
  bodies->count = CaseCountNames(settings, "bodies.*");
  PetscCall(PetscCalloc1(bodies->count, &bodies->list));
  for (int b = 0; b < bodies->count; b++) {
    bodies->list[b].name = CaseName(settings, b, "bodies.*");
    PetscCall(ReadBody(comm, settings, dimension, &bodies->list[b]));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode BodiesDestroy(Bodies *bodies)
{
  for (int b = 0; b < bodies->count && bodies->list; b++) {
    PetscCall(ConditionDestroy(&bodies->list[b].condition));
    PetscCall(SurfaceDestroy(&bodies->list[b].surface));
  }
  return PetscFree(bodies->list);
}

PetscErrorCode BodyHolds(const Case *settings, Body *body, const double position[3], bool *holds)
{
  double value;
  if (!body->inside)
    return SurfaceEncloses(&body->surface, (const double[3]){position[0], position[1], position[2] + body->slice},
                           holds);
  PetscCall(FormulaValue(body->inside, position, 0, &value));
  InputCheck(value == 0 || value == 1, "%s: gives %g; it must be a condition, such as x^2 + y^2 < 1",
             CaseWhere(settings, "bodies.*.where", body->name), value);
  *holds = value == 1;
  return PETSC_SUCCESS;
}

PetscErrorCode BodyOver(Body *body, const Box *box, Verdict *verdict)
{
  Box shifted = *box;
  bool inside;
  *verdict = body->inside ? ConditionOver(&body->condition, box) : SOMEWHERE;
  shifted.low[2] += body->slice;
  shifted.high[2] += body->slice;
  if (body->inside || SurfaceMayCross(&body->surface, &shifted)) return PETSC_SUCCESS;
  PetscCall(SurfaceEncloses(&body->surface, shifted.low, &inside));
  *verdict = inside ? EVERYWHERE : NOWHERE;
  return PETSC_SUCCESS;
}
