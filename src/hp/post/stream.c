#include "hp/post/stream.h"

#include "hp/mesh/ranks.h"
#include "hp/solve/system.h"

typedef struct {
  HpPatch *patch;
  const double *values;
} Vector;

static void Fit(void *context, HpPatch *patch)
{
  const Vector *vector = context;
  HpPatchLoad(vector->patch, patch->cell, vector->values);
  HpPatchFollow(vector->patch, patch);
  for (int q = 0; q < patch->count; q++) {
    const double radius = vector->patch->space->layout.radial ? patch->x[1][q] : 1;
    patch->flux[0][HP_DX][q] = patch->u[0][HP_DX][q] + radius * vector->patch->u[1][HP_VALUE][q];
    patch->flux[0][HP_DY][q] = patch->u[0][HP_DY][q] - radius * vector->patch->u[0][HP_VALUE][q];
    if (patch->linearise) HpTangent(patch, 0, HP_DX, 0, HP_DX)[q] = HpTangent(patch, 0, HP_DY, 0, HP_DY)[q] = 1;
  }
}

static int Points(void *context, int degree)
{
  (void)context;
  return degree + 2;
}

/* The lowest of the leftmost vertices, or -1 if this rank lacks it. */
static PetscErrorCode FindFirstVertex(const HpMesh *mesh, int *first)
{
  double *scores, left = INFINITY;
  for (int v = 0; v < mesh->vertexCount; v++) left = fmin(left, mesh->vertices[v][0]);
  PetscCall(HpMeshReduce(mesh, 1, MPI_MIN, &left));
  PetscCall(PetscMalloc1(mesh->vertexCount + 1, &scores));
  for (int v = 0; v < mesh->vertexCount; v++)
    scores[v] = mesh->vertices[v][0] == left ? -mesh->vertices[v][1] : -INFINITY;
  PetscCall(HpMeshBestVertex(mesh, scores, first));
  return PetscFree(scores);
}

static PetscErrorCode Open(const HpMesh *mesh, HpMesh **opened)
{
  PetscCall(PetscNew(opened));
  **opened = *mesh;
  (*opened)->alias = NULL;
  (*opened)->master = NULL;
  return mesh->shared ? DMGetPointSF(mesh->plex, &(*opened)->shared) : PETSC_SUCCESS;
}

PetscErrorCode HpStreamCreate(MPI_Comm comm, const HpSpace *space, const double values[], HpStream *stream)
{
  const HpLayout layout = {1, {{"stream", HP_CONTINUOUS, 0}}, false, space->layout.extras};
  Vector vector = {.values = values};
  HpSystem *system;
  HpOutcome outcome;
  bool *fixed;
  int first;
  *stream = (HpStream){0};
  if (space->mesh->alias) PetscCall(Open(space->mesh, &stream->opened));
  PetscCall(HpSpaceCreate(stream->opened ? stream->opened : space->mesh, &layout, 0, space->degrees, &stream->space));
  PetscCall(HpPatchCreate(stream->space, HP_GRADIENTS, &stream->patch));
  PetscCall(HpPatchCreate(space, HP_GRADIENTS, &vector.patch));
  PetscCall(PetscCalloc1(stream->space->size + 1, &stream->values));
  PetscCall(PetscCalloc1(stream->space->size + 1, &fixed));
  PetscCall(FindFirstVertex(space->mesh, &first));
  if (first >= 0) fixed[HpSpaceVertex(stream->space, first, 0)] = true;
  for (int k = 0; k < layout.extras.count; k++) {
    stream->values[stream->space->firstExtra + k] = values[space->firstExtra + k];
    fixed[stream->space->firstExtra + k] = true;
  }
  const HpForm form = {Fit, .points = Points, .context = &vector};
  PetscCall(HpSystemCreate(comm, stream->space, &form, fixed, "stream_", &system));
  PetscCall(HpSystemSolve(system, &(HpControl){.tolerance = INFINITY}, stream->values, &outcome)); /* it is linear */
  PetscCall(HpSystemDestroy(&system));
  PetscCall(HpPatchDestroy(&vector.patch));
  PetscCall(PetscFree(fixed));
  SolveCheck(outcome.converged, "the stream function could not be computed: %s", outcome.reason);
  return PETSC_SUCCESS;
}

PetscErrorCode HpStreamDestroy(HpStream *stream)
{
  PetscCall(HpPatchDestroy(&stream->patch));
  PetscCall(HpSpaceDestroy(&stream->space));
  PetscCall(PetscFree(stream->opened));
  return PetscFree(stream->values);
}

double HpStreamAt(const HpStream *stream, const HpPatch *patch, int q)
{
  if (q == 0) {
    HpPatchLoad(stream->patch, patch->cell, stream->values);
    HpPatchFollow(stream->patch, patch);
  }
  return stream->patch->u[0][HP_VALUE][q];
}
