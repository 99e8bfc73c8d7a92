/* Differences between PETSc's versions in its sections and solvers. Kept apart from compat.h, which every file reads.
 */
#pragma once

#include "base/compat.h"
#include <petscpartitioner.h>
#include <petscsection.h>
#include <petscsnes.h>

/* The global section without constrained unknowns. */
static inline PetscErrorCode SectionCreateGlobal(PetscSection local, PetscSF points, PetscSection *global)
{
#if PETSC_VERSION_LT(3, 21, 0)
  return PetscSectionCreateGlobalSection(local, points, PETSC_FALSE, PETSC_FALSE, global);
#else
  return PetscSectionCreateGlobalSection(local, points, PETSC_TRUE, PETSC_FALSE, PETSC_FALSE, global);
#endif
}

/* A line search tries at most `maxSteps` shares of the step, and none below `leastShare`. The upper limit is passed
 * back as it is: it bounds the step's length before 3.24, and from then on its share, which must exceed the least. */
static inline PetscErrorCode LineSearchSetLimits(SNESLineSearch search, double leastShare, PetscInt maxSteps)
{
  PetscReal upper;
  PetscCall(SNESLineSearchGetTolerances(search, NULL, &upper, NULL, NULL, NULL, NULL));
  return SNESLineSearchSetTolerances(search, leastShare, upper, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT, maxSteps);
}

/* The best partitioner that this PETSc has. Its own default for a communicator of one rank is the simple one. */
#if defined(PETSC_HAVE_PTSCOTCH)
#define PARTITIONER_OF_GRAPHS PETSCPARTITIONERPTSCOTCH
#elif defined(PETSC_HAVE_PARMETIS)
#define PARTITIONER_OF_GRAPHS PETSCPARTITIONERPARMETIS
#else
#define PARTITIONER_OF_GRAPHS PETSCPARTITIONERSIMPLE
#endif

/* Splits a graph with weights on its vertices into even parts. */
static inline PetscErrorCode PartitionGraph(PetscPartitioner partitioner, PetscInt parts, PetscInt vertices,
                                            PetscInt starts[], PetscInt neighbours[], PetscSection weights,
                                            PetscSection sizes, IS *partition)
{
#if PETSC_VERSION_LT(3, 21, 0)
  return PetscPartitionerPartition(partitioner, parts, vertices, starts, neighbours, weights, NULL, sizes, partition);
#else
  return PetscPartitionerPartition(partitioner, parts, vertices, starts, neighbours, weights, NULL, NULL, sizes,
                                   partition);
#endif
}
