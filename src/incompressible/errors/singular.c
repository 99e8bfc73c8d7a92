#include "incompressible/errors/singular.h"

/* Between the unit normals: the least that makes a corner sharp, and the least at the tip of a thin wall. */
static const double sharpKink = 0.5;
static const double tipKink = 1.9;

static bool IsSingular(const Flank *first, const Flank *end)
{
  for (const Flank *a = first; a < end; a++)
    for (const Flank *b = a + 1; b < end; b++) {
      const double kink = FlanksKink(a, b);
      if (kink < -sharpKink || kink > tipKink || (kink < sharpKink && a->fixed != b->fixed)) return true;
    }
  return false;
}

PetscErrorCode SingularCellsFind(const Problem *problem, const Ridges *ridges, bool singular[])
{
  const HpMesh *mesh = problem->mesh;
  PetscInt *list, place;
  int count = 0, points[HP_MAX_ENTITIES];
  PetscCall(PetscMalloc1(ridges->count + 1, &list));
  for (int k = 0; k < ridges->count; k = RidgesEnd(ridges, k))
    if (IsSingular(ridges->flanks + k, ridges->flanks + RidgesEnd(ridges, k))) list[count++] = ridges->flanks[k].ridge;
  PetscCallMPI(MPI_Bcast(&count, 1, MPI_INT, 0, problem->comm));
  PetscCall(PetscRealloc((count + 1) * sizeof(PetscInt), &list));
  PetscCallMPI(MPI_Bcast(list, count, MPIU_INT, 0, problem->comm));

  for (int c = 0; c < mesh->cellCount; c++) {
    singular[c] = false;
    for (int e = count ? HpCellPoints(mesh, c, points) - 1 : -1; e >= 0; e--) {
      PetscCall(PetscFindInt(HpMeshOrigin(mesh, points[e]), count, list, &place));
      singular[c] |= place >= 0;
    }
  }
  return PetscFree(list);
}
