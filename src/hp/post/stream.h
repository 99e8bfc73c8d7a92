/* The stream function of the vector (u, v) in fields 0 and 1: d psi/dy = u and d psi/dx = -v, both times y on a radial
 * space. It is the best fit in the mean square, and zero at the lowest of the leftmost vertices. */
#pragma once

#include "hp/element/patch.h"

typedef struct {
  HpMesh *opened; /* a periodic mesh without its aliases, since psi is not periodic; it borrows the arrays */
  HpSpace *space;
  double *values;
  HpPatch *patch;
} HpStream;

/* Collective. Its solvers take options with the prefix stream_. */
PetscErrorCode HpStreamCreate(MPI_Comm comm, const HpSpace *space, const double values[], HpStream *stream);
PetscErrorCode HpStreamDestroy(HpStream *stream);
/* At point q of a patch of the vector's space. Ask for point 0 first. */
double HpStreamAt(const HpStream *stream, const HpPatch *patch, int q);
