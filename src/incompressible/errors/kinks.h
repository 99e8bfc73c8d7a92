/* How far the mesh's boundary lies from the smooth one that it stands for.
 *
 * Facets that join smoothly form a plate: one element of the mesh's file, or a flat stretch. Three or more slight kinks
 * in a row, all turning the same way, are taken for a curve, and their angles tell how far that bulges. */
#pragma once

#include "incompressible/errors/ridges.h"

typedef struct {
  int facet;      /* its point in the whole mesh */
  double gap;     /* the mean distance outwards to the smooth boundary */
  double stretch; /* about the relative error of its area, or of the area that it encloses */
} Bulge;

typedef struct {
  int count;
  Bulge *bulges; /* free them with PetscFree */
} Kinks;

/* Collective. Every rank gets all. */
PetscErrorCode KinksFind(const Problem *problem, const Ridges *ridges, Kinks *kinks);
/* That of one of this rank's facets, or NULL. */
const Bulge *KinksBulge(const Kinks *kinks, const HpMesh *mesh, int facet);
