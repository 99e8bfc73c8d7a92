#include "hp/element/uniform.h"

void HpSetConstant(const HpSpace *space, int field, double constant, double values[])
{
  for (int v = 0; v < space->mesh->vertexCount; v++)
    if (HpSpaceVertex(space, v, field) >= 0) values[HpSpaceVertex(space, v, field)] = constant;
}

void HpSpreadScales(const HpSpace *space, const double scales[], double values[])
{
  for (PetscInt n = 0; n < space->size; n++) values[n] = 1;
  for (int point = 0; point < space->mesh->pointCount; point++)
    for (int f = 0; f < space->layout.fieldCount; f++) {
      PetscInt first;
      const int count = HpSpaceRange(space, point, f, &first);
      for (PetscInt n = first; n < first + count && scales[f] > 0; n++) values[n] = scales[f];
    }
}
