/* The mesh and the degrees that a case asks for. All is collective. Rank 0 makes the whole mesh, in three steps. */
#pragma once

#include "incompressible/case/problem.h"

/* Reads the file if there is one, and sets physics.dimension. */
PetscErrorCode DomainOpen(Problem *problem);
/* Makes the grid if there was no file, and applies mesh.scale. It needs the layout. */
PetscErrorCode DomainPlace(Problem *problem);
/* Applies mesh.refine and mesh.corners. */
PetscErrorCode DomainRefine(Problem *problem);

/* The degree that the case asks for in each of this rank's cells; free it with PetscFree. */
PetscErrorCode DomainDegrees(const Problem *problem, int **degrees);
/* Local. About the memory that these cells add to a solve; a cell's `degrees` may be NULL for degree 2. */
double DomainBytes(const Problem *problem, const HpMesh *mesh, const int degrees[]);
/* Refuses, at the key, a solve of so many cells and bytes on all ranks together. */
PetscErrorCode DomainCheckSize(const Problem *problem, double cells, double bytes, const char *key);
