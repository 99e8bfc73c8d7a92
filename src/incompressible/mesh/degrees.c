#include "incompressible/mesh/degrees.h"

enum { LEAST_DEGREE = 2, PLANE_DEGREE = 6, HEXAHEDRON_DEGREE = 4 };

/* The most cells that get each degree. A plane flow then takes about 0.7 GB, and one in space 3 GB. The machine's own
 * memory has no say, so that a case gives the same answer everywhere. */
static const double mostPlaneCells[PLANE_DEGREE + 1] = {[3] = 14000, [4] = 7000, [5] = 4000, [6] = 2500};
static const double mostHexahedra[HEXAHEDRON_DEGREE + 1] = {[3] = 2000, [4] = 600};

int DegreeForFewCells(const HpMesh *mesh)
{
  if (mesh->dimension == 2) return PLANE_DEGREE;
  return mesh->total.shapes[HP_TETRAHEDRON] || mesh->total.shapes[HP_PRISM] ? LEAST_DEGREE : HEXAHEDRON_DEGREE;
}

int DegreeForMesh(const HpMesh *mesh, double cells)
{
  const double *most = mesh->dimension == 2 ? mostPlaneCells : mostHexahedra;
  int degree = DegreeForFewCells(mesh);
  while (degree > LEAST_DEGREE && cells > most[degree]) degree--;
  return degree;
}
