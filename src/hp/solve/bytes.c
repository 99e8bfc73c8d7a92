/* The memory that a system will take, fitted to measured peaks. */
#include "hp/solve/system.h"

double HpSystemBytes(const HpLayout *layout, double cells, int degree)
{
  double inner = 0;
  double outer = 0;
  for (int f = 0; f < layout->fieldCount; f++) {
    const double p = PetscMax(degree - layout->fields[f].lower, 1);
    const bool continuous = layout->fields[f].family == HP_CONTINUOUS;
    inner += continuous ? (p - 1) * (p - 1) : (p + 1) * (p + 2) / 2;
    outer += continuous ? 4 * p : 1;
  }
  /* The cells' factors, those of each level of the dissection, and the vectors. */
  const double levels = fmax(log2(cells) - 3, 2);
  return cells * (8 * inner * (inner + 2 * outer) + 3.8 * outer * outer * levels + 100 * (inner + outer));
}

/* The skeleton's matrix, its copies in the subdomains, and their factors. Each is a multiple of the cells' matrices. */
double HpSolidSystemBytes(const HpLayout *layout, HpShape shape, double cells, int degree)
{
  const double bytesPerEntry = shape == HP_HEXAHEDRON ? 40 : 30;
  double inner = 0;
  double outer = 0;
  for (int f = 0; f < layout->fieldCount; f++) {
    const HpModeMap *map = HpModeMapOf(shape, HpFieldDegree(&layout->fields[f], PetscMin(degree, HP_MAX_SOLID_DEGREE)));
    outer += map->first[HpInteriorEntity(shape)];
    inner += map->count - map->first[HpInteriorEntity(shape)];
  }
  return cells * (8 * inner * (inner + 2 * outer) + bytesPerEntry * outer * outer);
}
