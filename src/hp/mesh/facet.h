/* The shape of a facet. */
#pragma once

#include "hp/mesh/mesh.h"

static inline int HpFacetCorners(const HpFacet *facet)
{
  return facet->vertex[2] < 0 ? 2 : facet->vertex[3] < 0 ? 3 : 4;
}
