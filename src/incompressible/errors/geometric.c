#include "incompressible/errors/geometric.h"

#include "hp/mesh/ranks.h"
#include "incompressible/mesh/bodies.h"
#include "incompressible/mesh/conditions.h"

static const double safety = 2; /* the gaps of triangles on a sphere are twice those of KinksFind */

/* Data that hold a gap further out hold on the facet less the gap times the normal derivative. */
static void AddShift(const Problem *problem, const HpPatch *patch, double gap, double shifts[], double areas[])
{
  const int *vertex = problem->mesh->facets[patch->facet].vertex;
  for (int f = 0; f < PhysicsFields(&problem->physics); f++)
    for (int k = 0; k < 4 && vertex[k] >= 0 && ConditionFixes(problem, patch->facet, f); k++) {
      const PetscInt n = HpSpaceVertex(patch->space, vertex[k], f);
      for (int q = 0; q < patch->count; q++) {
        areas[n] += patch->weight[q];
        for (int d = 0; d < patch->dimension; d++)
          shifts[n] -= patch->weight[q] * gap * patch->u[f][HP_DX + d][q] * patch->normal[d][q];
      }
    }
}

static PetscErrorCode FindShifts(const Richer *richer, const Kinks *kinks, double shifts[])
{
  const HpSpace *space = richer->solved->space;
  const HpMesh *mesh = space->mesh;
  double *areas = richer->step;
  HpPatch *patch;
  PetscCall(PetscArrayzero(shifts, space->size));
  PetscCall(PetscArrayzero(areas, space->size));
  PetscCall(HpPatchCreate(space, HP_GRADIENTS, &patch));
  for (int f = 0; f < mesh->facetCount; f++) {
    const Bulge *bulge = ConditionIsSide(richer->problem, f) ? KinksBulge(kinks, mesh, f) : NULL;
    if (!bulge) continue;
    HpPatchLoad(patch, mesh->facets[f].cell[0], richer->solution);
    HpPatchOnGauss(patch, mesh->facets[f].side[0], space->degrees[patch->cell]);
    AddShift(richer->problem, patch, bulge->gap, shifts, areas);
  }
  PetscCall(HpSpaceCombine(space, MPI_SUM, shifts));
  PetscCall(HpSpaceCombine(space, MPI_SUM, areas));
  for (PetscInt n = 0; n < space->size; n++)
    if (areas[n] > 0) shifts[n] /= areas[n];
  return HpPatchDestroy(&patch);
}

/* The mean relative error of a boundary's area, by its facets. */
static PetscErrorCode FindStretch(const Problem *problem, const Kinks *kinks, const Boundary *boundary, double *stretch)
{
  *stretch = 0;
  for (int k = 0; k < boundary->count; k++) {
    const Bulge *bulge = KinksBulge(kinks, problem->mesh, boundary->facets[k]);
    if (bulge) *stretch += bulge->stretch / boundary->total;
  }
  return HpMeshReduce(problem->mesh, 1, MPI_SUM, stretch);
}

/* The residual of the cells that no shift reaches drops out of the difference. */
static PetscErrorCode ShiftBoundary(Richer *richer, const Kinks *kinks, double values[], Figures figures[])
{
  const Discrete *solved = richer->solved;
  const PetscInt size = solved->space->size;
  PetscCall(FindShifts(richer, kinks, values));
  for (PetscInt n = 0; n < size; n++) values[n] += richer->solution[n];
  PetscCall(FiguresAssemble(solved, values, richer->right));
  for (PetscInt n = 0; n < size; n++) richer->right[n] -= richer->reactions[n];
  PetscCall(RicherSubstitute(richer, false));
  for (PetscInt n = 0; n < size; n++) values[n] -= richer->step[n];
  PetscCall(BodiesLevelPressure(richer->problem, solved->space, values));
  PetscCall(FiguresAssemble(solved, values, richer->right));
  return FiguresFind(solved, values, richer->right, figures, NULL, NULL);
}

PetscErrorCode GeometricErrorsFind(Richer *richer, const Kinks *kinks, Accuracy *accuracy)
{
  const Problem *problem = richer->problem;
  if (!kinks->count) return PetscArrayzero(accuracy->geometric, problem->boundaryCount);

  PetscCall(ShiftBoundary(richer, kinks, richer->work, accuracy->geometric));
  for (int b = 0; b < problem->boundaryCount; b++) {
    double stretch;
    PetscCall(FindStretch(problem, kinks, &problem->boundaries[b], &stretch));
    for (int n = 0; n < FIGURES; n++) {
      const bool mean = n == FIGURE_PRESSURE || n == FIGURE_TEMPERATURE;
      const bool shut = problem->boundaries[b].flow == FLOW_WALL && (n == FIGURE_FLOW_RATE || n == FIGURE_CONVECTED);
      const bool zero = fabs(accuracy->values[b][n]) <= FIGURE_ROUNDING * accuracy->sizes[b][n];
      double *error = &accuracy->geometric[b][n];
      *error = shut || zero ? 0 : safety * fabs(*error - accuracy->values[b][n]);
      if (!mean) *error += stretch * fabs(accuracy->gauges[b][n]);
    }
  }
  return PETSC_SUCCESS;
}
