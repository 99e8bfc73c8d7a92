/* The two-level preconditioner of the skeleton, as a PCMG; private to src/hp.
 *
 * It solves on a coarse level, and then corrects by schwarz.h. The
 * basis is hierarchical, so the coarse unknowns are some of the fine ones. If the form coarsens they are those of the
 * vertices, with a matrix of their own; otherwise those up to degree 2, with their block of the skeleton's matrix. */
#pragma once

#include "hp/linear/schwarz.h"

typedef struct {
  HpSparse coarse; /* has no matrix unless the form coarsens */
  PetscInt anchor; /* the row of that which holds a floating field in place, on its owner; else -1 */
  HpSchwarz schwarz;

  /* With a coarse matrix: the smoother's operator, and the fine matrix's columns for the coarse rows. */
  Mat fine, shortcut, columns;
  IS rows;
  Vec correction;
} HpLevels;

/* Sets the defaults, so call it before KSPSetFromOptions. `fine` has all rows of the skeleton. */
PetscErrorCode HpLevelsCreate(const HpSparse *fine, const HpTree *tree, const HpMethod *method, PC pc,
                              HpLevels *levels);
PetscErrorCode HpLevelsDestroy(HpLevels *levels);
/* Factorises, once both matrices are assembled. */
PetscErrorCode HpLevelsSetUp(HpLevels *levels, KSP ksp);
/* Call it before and after a transposed solve. The transpose of a restricted PCASM would see no residual in the
 * overlap; that of an interpolating one is restricted Schwarz for the transposed matrix. */
PetscErrorCode HpLevelsTurn(KSP ksp, bool transposed);
