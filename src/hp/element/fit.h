/* Coefficients from data, by the moment rule: vertices take the data's values; then each edge, face and interior in
 * turn gets the modes that leave no moment of the rest against the polynomials of the degree that it can match. So a
 * fitted velocity carries the data's flow rate through every facet that has modes of its own. */
#pragma once

#include "hp/element/space.h"

/* Sets fields[0..fieldCount) at a point of a cell, which lies at x on the moved mesh. */
typedef PetscErrorCode HpFunction(void *context, int cell, const double reference[], const double x[], double fields[]);
/* Collective. Fits all fields everywhere. The extras must be set already. */
PetscErrorCode HpSpaceInterpolate(const HpSpace *space, HpFunction *function, void *context, double values[]);

/* Values that continuous fields must take on facets, which may lie inside the mesh. */
typedef struct {
  /* 0 if the field is free on the facet. Where facets meet, the higher number wins, and the other facets' own modes
   * make up for it. Facets with the same number must agree. */
  int (*priority)(void *context, int facet, int field);
  PetscErrorCode (*value)(void *context, int facet, int field, const double x[3], double *value);
  bool (*isUniform)(void *context, int facet, int field); /* optional: `value` then needs no position */
  void *context;
} HpBoundaryData;

/* Collective. Sets those coefficients, and marks them in `fixed`; both have space->size entries. */
PetscErrorCode HpSpaceFix(const HpSpace *space, const HpBoundaryData *data, double values[], bool fixed[]);

/* The same for one field on one edge of a whole plane mesh. A NULL function is zero; otherwise fields[field] is used. A
 * vertex that is fixed already keeps its value, so fix first the edges that are to win at corners. */
PetscErrorCode HpSpaceFixEdge(const HpSpace *space, int edge, int field, HpFunction *function, void *context,
                              double values[], bool fixed[]);
