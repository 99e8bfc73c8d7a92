#include "incompressible/errors/functionals.h"

#include "hp/mesh/ranks.h"
#include "incompressible/mesh/conditions.h"

#define KIND(name) name, "boundaries.*." name, "boundaries.*." name "_error"

const FigureKind figureKinds[FIGURE_KINDS] = {
    {KIND("force"), FIGURE_FORCE, 3},
    {KIND("torque"), FIGURE_TORQUE, 3},
    {KIND("mean_pressure"), FIGURE_PRESSURE, 1},
    {KIND("flow_rate"), FIGURE_FLOW_RATE, 1},
    {KIND("heat_flow"), FIGURE_HEAT_FLOW, 1},
    {KIND("convected_heat"), FIGURE_CONVECTED, 1},
    {KIND("mean_temperature"), FIGURE_TEMPERATURE, 1},
};

/* A figure counts as all but zero below this share of the greatest of its kind, or of what diffusion alone would give.
 */
static const double slight = 0.01;

int FigureKindShown(const Problem *problem, const FigureKind *kind, int *first)
{
  const Physics *physics = &problem->physics;
  *first = kind->first;
  if (problem->layout.lineal) return 0;
  if (kind->first >= FIGURE_HEAT_FLOW) return PhysicsHeatField(physics) >= 0;
  if (kind->first != FIGURE_FLOW_RATE && !PhysicsFlows(physics)) return 0;
  if (kind->first != FIGURE_TORQUE || physics->dimension == 3) return PetscMin(kind->count, physics->dimension);
  if (physics->radial) return physics->momentum.swirl;
  *first += 2;
  return 1;
}

static bool IsMarked(const HpMesh *mesh, int cell, const double marks[])
{
  for (int k = 0; k < HpCellTopology(mesh, cell)->cornerCount; k++)
    if (marks[HpMeshAlias(mesh, HpVertexPoint(mesh, mesh->cells[cell].vertex[k]))] > 0) return true;
  return false;
}

PetscErrorCode FiguresAssemble(const Discrete *discrete, const double values[], double residual[])
{
  const HpSpace *space = discrete->space;
  const HpMesh *mesh = space->mesh;
  HpPatch *patch;
  double *marks;
  PetscCall(PetscCalloc1(mesh->pointCount + 1, &marks));
  for (int f = 0; f < mesh->facetCount; f++)
    for (int k = 0; ConditionIsSide(discrete->terms.problem, f) && k < 4 && mesh->facets[f].vertex[k] >= 0; k++)
      marks[HpMeshAlias(mesh, HpVertexPoint(mesh, mesh->facets[f].vertex[k]))] = 1;
  PetscCall(HpMeshCombine(mesh, 1, MPI_MAX, marks));

  PetscCall(HpPatchCreate(space, discrete->form.derivatives, &patch));
  PetscCall(PetscArrayzero(residual, space->size));
  for (int c = 0; c < mesh->cellCount; c++) {
    if (!IsMarked(mesh, c, marks)) continue;
    HpPatchLoad(patch, c, values);
    PetscCall(HpPatchAssemble(patch, &discrete->form, residual, NULL));
  }
  PetscCall(HpPatchDestroy(&patch));
  PetscCall(PetscFree(marks));
  return HpSpaceCombine(space, MPI_SUM, residual);
}

static void FindTypical(const Problem *problem, double area, Figures typical)
{
  const Scales *scales = &problem->scales;
  const double stress = scales->viscosity * scales->speed / scales->length;
  for (int d = 0; d < 3; d++) {
    typical[FIGURE_FORCE + d] = stress * area;
    typical[FIGURE_TORQUE + d] = stress * area * scales->length;
  }
  typical[FIGURE_PRESSURE] = stress;
  typical[FIGURE_FLOW_RATE] = slight * scales->speed * area;
  typical[FIGURE_HEAT_FLOW] = slight * problem->physics.conductivity * scales->warmth / scales->length * area;
  typical[FIGURE_CONVECTED] = typical[FIGURE_HEAT_FLOW];
  typical[FIGURE_TEMPERATURE] = scales->warmth;
}

/* The force on a far boundary may dwarf that on a body, so forces are not compared. Only differences of pressure
 * matter, so that of a free stream is judged by the greatest of all. */
static void FindSizes(const Problem *problem, const Loads loads[], Figures gauges[], Figures sizes[])
{
  Figures greatest = {0};
  for (int b = 0; b < problem->boundaryCount; b++)
    for (int n = FIGURE_PRESSURE; n < FIGURES; n++) greatest[n] = fmax(greatest[n], fabs(gauges[b][n]));
  for (int b = 0; b < problem->boundaryCount; b++) {
    FindTypical(problem, loads[b].area, sizes[b]);
    for (const FigureKind *kind = figureKinds; kind < figureKinds + FIGURE_KINDS; kind++) {
      double length = 0;
      for (int n = kind->first; n < kind->first + kind->count; n++) length = hypot(length, gauges[b][n]);
      for (int n = kind->first; n < kind->first + kind->count; n++)
        sizes[b][n] = fmax(length, slight * fmax(sizes[b][n], greatest[n]));
    }
    sizes[b][FIGURE_PRESSURE] = fmax(sizes[b][FIGURE_PRESSURE], greatest[FIGURE_PRESSURE]);
  }
}

PetscErrorCode FiguresFind(const Discrete *discrete, const double values[], const double residual[], Figures figures[],
                           Figures gauges[], Figures sizes[])
{
  const Problem *problem = discrete->terms.problem;
  Problem gauged = *problem;
  Loads *loads;
  gauged.scales.datum = 0;
  PetscCall(PetscMalloc1(problem->boundaryCount + 1, &loads));
  PetscCall(LoadsFind(discrete, values, residual, loads));
  for (int b = 0; b < problem->boundaryCount; b++) {
    LoadsFigures(problem, &problem->boundaries[b], &loads[b], figures[b]);
    if (gauges) LoadsFigures(&gauged, &problem->boundaries[b], &loads[b], gauges[b]);
  }
  if (gauges) FindSizes(problem, loads, gauges, sizes);
  return PetscFree(loads);
}
