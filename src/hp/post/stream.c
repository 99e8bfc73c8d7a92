#include "hp/post/stream.h"

#include "hp/solve/system.h"

typedef struct {
  HpPatch *patch;
  const double *values;
} Vector;

static void Fit(void *context, HpPatch *patch)
{
  const Vector *vector = context;
  HpPatchLoad(vector->patch, patch->cell, vector->values);
  HpPatchOnCell(vector->patch, patch->line[0], patch->line[1]);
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

static int FirstVertex(const HpMesh *mesh)
{
  int first = 0;
  for (int v = 1; v < mesh->vertexCount; v++) {
    const double *a = mesh->vertices[v];
    const double *b = mesh->vertices[first];
    if (a[0] < b[0] || (a[0] == b[0] && a[1] < b[1])) first = v;
  }
  return first;
}

PetscErrorCode HpStreamCreate(MPI_Comm comm, const HpSpace *space, const double values[], HpStream *stream)
{
  const HpLayout layout = {1, {{"stream", HP_CONTINUOUS, 0}}, false, space->layout.extras};
  Vector vector = {.values = values};
  HpSystem *system;
  HpOutcome outcome;
  bool *fixed;
  *stream = (HpStream){0};
  PetscCall(HpSpaceCreate(space->mesh, &layout, 0, space->degrees, &stream->space));
  PetscCall(HpPatchCreate(stream->space, false, &stream->patch));
  PetscCall(HpPatchCreate(space, false, &vector.patch));
  PetscCall(PetscCalloc1(stream->space->size, &stream->values));
  PetscCall(PetscCalloc1(stream->space->size, &fixed));
  fixed[HpSpaceVertex(stream->space, FirstVertex(space->mesh), 0)] = true;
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
  return PetscFree(stream->values);
}

double HpStreamAt(const HpStream *stream, const HpPatch *patch, int q)
{
  if (q == 0) {
    HpPatchLoad(stream->patch, patch->cell, stream->values);
    HpPatchOnCell(stream->patch, patch->line[0], patch->line[1]);
  }
  return stream->patch->u[0][HP_VALUE][q];
}
