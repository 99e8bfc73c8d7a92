#include "hp/solve/choice.h"

#include "hp/solve/options.h"
#include <petscpc.h>

enum {
  LEAST_FLOATING_CELLS = 16, /* with fewer, one subdomain might hold all of a floating field */
  SURELY_SMALL = 10000,      /* unknowns */
};

/* The operations of a factorisation, for each unknown, at which both methods take equally long. */
static const double evenWork = 2e6;

static void ChooseTwoLevel(const HpSpace *space, const HpForm *form, HpMethod *method)
{
  method->kind = HP_TWO_LEVEL;
  for (int f = 0; f < space->layout.fieldCount; f++)
    if (form->floats[f] && form->coarsens && space->mesh->total.cells >= LEAST_FLOATING_CELLS) method->floating = f;
}

PetscErrorCode HpMethodFromOptions(const HpSpace *space, const HpForm *form, const char *prefix, HpMethod *method,
                                   bool *open)
{
  char type[64] = "";
  bool tuned, factors;
  PetscCall(PetscOptionsGetString(NULL, prefix, "-pc_type", type, sizeof type, NULL));
  PetscCall(HpOptionsStartWith(prefix, "ksp_|pc_|mat_", &tuned));
  PetscCall(HpOptionsStartWith(prefix, "pc_factor_|mat_mumps_", &factors));
  /* Without stabilisation, the pressure of a few tetrahedra may find no pivot in its front. MUMPS can delay it. */
  const bool delays =
      !form->coarsens && (space->mesh->total.shapes[HP_TETRAHEDRON] || space->mesh->total.shapes[HP_PRISM]);
  *method = (HpMethod){tuned || delays ? HP_SKELETON : HP_NESTED, prefix, form->coarsens, .floating = -1};
  PetscCall(HpOptionsStartWith(prefix, "mg_levels_pc_|mg_levels_sub_|mg_levels_1_|mg_fine_|pc_mg_galerkin",
                               &method->ownBlocks));
  if (strcmp(type, PCMG) == 0) ChooseTwoLevel(space, form, method);
  *open = !type[0] && !factors && form->coarsens && space->mesh->dimension == 3 && space->total > SURELY_SMALL;
  return PETSC_SUCCESS;
}

/* What the ranks share is reckoned as one dense matrix, which it nearly is while they are few. */
static PetscErrorCode CountWork(const HpNumbering *numbering, double *work)
{
  HpTree tree;
  double sums[2] = {0, 0};
  PetscCall(HpTreeCreate(numbering, true, &tree));
  for (const HpFront *front = tree.fronts; front < tree.fronts + tree.count; front++) {
    if (front->children[0] >= 0) sums[0] += 2.0 / 3 * (pow(front->inner + front->outer, 3) - pow(front->outer, 3));
    if (front->last) sums[1] += front->outer / 2.0;
  }
  PetscCall(HpTreeDestroy(&tree));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPI_DOUBLE, MPI_SUM, numbering->comm));
  *work = sums[0] + 2.0 / 3 * pow(sums[1], 3);
  return PETSC_SUCCESS;
}

PetscErrorCode HpMethodByCost(const HpNumbering *numbering, const HpForm *form, HpMethod *method)
{
  double work;
  PetscCall(CountWork(numbering, &work));
  PetscCall(PetscInfo(NULL, "nested dissection would take %g operations for %g unknowns\n", work,
                      (double)numbering->space->total));
  if (work > evenWork * (double)numbering->space->total) ChooseTwoLevel(numbering->space, form, method);
  return PETSC_SUCCESS;
}
