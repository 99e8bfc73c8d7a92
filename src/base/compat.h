/* Differences between the PETSc versions that Runnel builds on, from 3.18 up. */
#pragma once

#include <petscsys.h>
#include <stdbool.h>

#if PETSC_VERSION_LT(3, 18, 0)
#error "Runnel needs PETSc 3.18 or later"
#endif
#if defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE)
#error "Runnel needs PETSc built for real numbers in double precision"
#endif
#ifdef PETSC_HAVE_MPIUNI
#error "Runnel needs PETSc built with MPI"
#endif

#if PETSC_VERSION_LT(3, 19, 0)
#define PETSC_SUCCESS 0
#endif
#if PETSC_VERSION_LT(3, 22, 0)
#define PETSC_CURRENT PETSC_DEFAULT
#endif

/* The argument of a type's setfromoptions method. */
#if PETSC_VERSION_LT(3, 23, 0)
typedef PetscOptionItems *OptionItems;
#else
typedef PetscOptionItems OptionItems;
#endif

/* The specific message that PetscErrorMessage hands out. */
#if PETSC_VERSION_LT(3, 25, 0)
typedef char *SpecificMessage;
#else
typedef const char *SpecificMessage;
#endif

/* The line search that takes every step whole; PETSc has renamed it. */
#if PETSC_VERSION_LT(3, 26, 0)
#define SEARCH_WHOLE_STEPS "basic"
#else
#define SEARCH_WHOLE_STEPS "none"
#endif
