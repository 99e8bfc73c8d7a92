#include "incompressible/results/trace.h"

#include "incompressible/mesh/chain.h"

static void FillRow(Selection *selection, const HpPatch *patch, int q, double row[])
{
  for (int d = 0; d < patch->dimension; d++) *row++ = patch->x[d][q];
  if (patch->dimension == 3) *row++ = patch->weight[q];
  SelectionSample(selection, patch, q, row);
}

static int EdgePoints(int degree)
{
  return PetscMin(2 * degree + 1, HP_MAX_POINTS);
}

/* An edge's record has its number of rows, and then those. */
static PetscErrorCode TraceEdges(Selection *selection, const Boundary *boundary, HpPatch *patch, bool gaps,
                                 Trace *trace)
{
  const Incompressible *solver = selection->solver;
  const HpMesh *mesh = solver->problem.mesh;
  const size_t width = 1 + (size_t)trace->columns * EdgePoints(solver->space->maxDegree);
  double *records;
  Chain chain;
  PetscCall(PetscCalloc1(width * boundary->count + 1, &records));
  for (int k = 0; k < boundary->count; k++) {
    const HpFacet *edge = &mesh->facets[boundary->facets[k]];
    const bool forwards = ChainSense(mesh, boundary->facets[k]) > 0;
    HpPatchLoad(patch, edge->cell[0], solver->values);
    HpPatchOnLattice(patch, edge->side[0], EdgePoints(solver->space->degrees[edge->cell[0]]));
    records[width * k] = patch->count;
    for (int n = 0; n < patch->count; n++)
      FillRow(selection, patch, forwards ? n : patch->count - 1 - n, records + width * k + 1 + trace->columns * n);
  }
  PetscCall(ChainGather(&solver->problem, boundary, width * sizeof(double), records, &chain));
  PetscCall(PetscFree(records));

  PetscCall(PetscCalloc1((width + trace->columns) * (chain.count + 1), &trace->values));
  for (int k = 0; k < chain.count; k++) {
    const double *record = ChainRecord(&chain, k);
    if (gaps && k > 0 && !ChainJoins(&chain, k - 1, k)) trace->values[trace->rows++ * trace->columns] = NAN;
    PetscCall(
        PetscArraycpy(trace->values + trace->rows * trace->columns, record + 1, (size_t)record[0] * trace->columns));
    trace->rows += (size_t)record[0];
  }
  return ChainDestroy(&chain);
}

static int FacePoints(const HpSpace *space, const HpFacet *face)
{
  return PetscMax(space->degrees[face->cell[0]] - 1, 1);
}

static PetscErrorCode TraceFaces(Selection *selection, const Boundary *boundary, HpPatch *patch, Trace *trace)
{
  const Incompressible *solver = selection->solver;
  const HpMesh *mesh = solver->problem.mesh;
  const size_t most = (size_t)solver->space->maxDegree * solver->space->maxDegree * trace->columns;
  HpSlices slices;
  double *own;
  int *numbers, *sizes;
  PetscCall(PetscMalloc3(most * boundary->count + 1, &own, boundary->count + 1, &numbers, boundary->count + 1, &sizes));
  double *row = own;
  for (int k = 0; k < boundary->count; k++) {
    const HpFacet *face = &mesh->facets[boundary->facets[k]];
    HpPatchLoad(patch, face->cell[0], solver->values);
    HpPatchOnGauss(patch, face->side[0], FacePoints(solver->space, face));
    numbers[k] = HpMeshOrigin(mesh, HpFacetPoint(mesh, boundary->facets[k]));
    sizes[k] = patch->count;
    for (int q = 0; q < patch->count; q++, row += trace->columns) FillRow(selection, patch, q, row);
  }

  PetscCall(HpSlicesCreate(mesh->comm, &(HpItems){mesh->total.points, boundary->count, numbers, sizes}, &slices));
  trace->rows = slices.size;
  PetscCall(PetscMalloc1(trace->rows * trace->columns + 1, &trace->values));
  PetscCall(HpSlicesCollect(&slices, MPI_DOUBLE, trace->columns, own, trace->values));
  PetscCall(HpSlicesDestroy(&slices));
  return PetscFree3(own, numbers, sizes);
}

PetscErrorCode TraceBoundary(Selection *selection, const Boundary *boundary, bool gaps, Trace *trace)
{
  const bool plane = selection->solver->problem.mesh->dimension == 2;
  HpPatch *patch;
  *trace = (Trace){{"x", "y", "z", "area"}, plane ? 2 : 4};
  for (int k = 0; k < selection->count; k++) trace->header[trace->columns++] = selection->fields[k].name;
  PetscCall(HpPatchCreate(selection->solver->space, HP_GRADIENTS, &patch));
  PetscCall(plane ? TraceEdges(selection, boundary, patch, gaps, trace)
                  : TraceFaces(selection, boundary, patch, trace));
  return HpPatchDestroy(&patch);
}

const Boundary *TraceBurgersLine(const Problem *problem)
{
  const Boundary *boundary = problem->boundaries;
  while (boundary->part != HpMeshFindGroup(problem->mesh, HP_PART, "ymin")) boundary++;
  return boundary;
}
