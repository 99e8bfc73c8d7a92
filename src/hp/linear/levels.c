#include "hp/linear/levels.h"

#include "hp/linear/mumps.h"

enum { SUBDOMAIN_ROWS = 3000, GALERKIN_DEGREE = 2 };

/* Marks the touched unknowns that a lower degree has too. */
static PetscErrorCode MarkCoarse(const HpNumbering *numbering, int degree, bool coarse[])
{
  const HpSpace *space = numbering->space;
  HpModes modes;
  bool *low;
  PetscCall(PetscCalloc1(space->size + 1, &low));
  for (const HpCellUnknowns *cell = numbering->cells; cell < numbering->cells + numbering->cellCount; cell++)
    for (int f = 0; f < space->layout.fieldCount && degree > 1; f++) {
      HpSpaceModesAt(space, cell->cell, f, PetscMin(degree, space->degrees[cell->cell]), &modes);
      for (int n = 0; n < modes.map->count; n++)
        if (modes.index[n] >= 0) low[modes.index[n]] = true;
    }
  for (PetscInt k = 0; k < numbering->touched; k++)
    coarse[k] =
        low[numbering->index[k]] || HpNumberingAtVertex(numbering, k) || numbering->index[k] >= space->firstExtra;
  return PetscFree(low);
}

static PetscErrorCode SetInterpolation(const HpSparse *fine, const bool coarse[], PC pc)
{
  const HpNumbering *numbering = fine->numbering;
  PetscInt count = 0, column;
  Mat inclusion;
  for (PetscInt k = 0; k < numbering->touched; k++) count += coarse[k] && HpNumberingOwned(numbering, k) >= 0;
  PetscCall(MatCreateAIJ(numbering->comm, fine->owned, count, PETSC_DETERMINE, PETSC_DETERMINE, 1, NULL, 0, NULL,
                         &inclusion));
  PetscCall(MatGetOwnershipRangeColumn(inclusion, &column, NULL));
  for (PetscInt k = 0; k < numbering->touched; k++)
    if (coarse[k] && HpNumberingOwned(numbering, k) >= 0)
      PetscCall(MatSetValue(inclusion, fine->row[k], column++, 1, INSERT_VALUES));
  PetscCall(MatAssemblyBegin(inclusion, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(inclusion, MAT_FINAL_ASSEMBLY));
  PetscCall(PCMGSetInterpolation(pc, 1, inclusion));
  return MatDestroy(&inclusion);
}

/* The floating field's last row. */
static PetscErrorCode FindAnchor(int field, HpLevels *levels)
{
  const HpSparse *coarse = &levels->coarse;
  PetscInt row = -1;
  for (PetscInt n = 0; n < coarse->count; n++)
    if (coarse->numbering->field[coarse->unknowns[n]] == field) row = PetscMax(row, coarse->row[coarse->unknowns[n]]);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &row, 1, MPIU_INT, MPI_MAX, coarse->numbering->comm));
  if (row >= coarse->firstRow && row < coarse->firstRow + coarse->owned) levels->anchor = row;
  return PETSC_SUCCESS;
}

static PetscErrorCode CreateCoarseLevel(const HpSparse *fine, const HpTree *tree, const HpMethod *method, PC pc,
                                        HpLevels *levels)
{
  KSP solver;
  bool *coarse;
  PetscCall(PetscMalloc1(fine->numbering->touched + 1, &coarse));
  PetscCall(MarkCoarse(fine->numbering, method->coarsens ? 1 : GALERKIN_DEGREE, coarse));
  PetscCall(SetInterpolation(fine, coarse, pc));
  if (method->coarsens) PetscCall(HpSparseCreate(fine->numbering, tree, coarse, &levels->coarse));
  PetscCall(PetscFree(coarse));
  PetscCall(PCMGGetCoarseSolve(pc, &solver));
  PetscCall(HpMumpsChoose(solver));
  PetscCall(PCMGSetGalerkin(pc, levels->coarse.matrix ? PC_MG_GALERKIN_NONE : PC_MG_GALERKIN_BOTH));
  if (!levels->coarse.matrix) return PETSC_SUCCESS;
  PetscCall(KSPSetOperators(solver, levels->coarse.matrix, levels->coarse.matrix));
  return method->floating < 0 ? PETSC_SUCCESS : FindAnchor(method->floating, levels);
}

/* A subdomain has all rows of its cells, and updates those that this rank owns and no later subdomain has. */
typedef struct {
  const HpSparse *fine;
  PetscInt mostRows;
  int count;
  IS *closures, *shares;
  int *seen; /* for each touched unknown, the latest visit to it */
  int visits;
  bool *taken;
  PetscInt *unknowns, *rows; /* room for a subdomain's */
} Subdomains;

static PetscInt ListClosure(Subdomains *subdomains, HpRange range)
{
  const HpNumbering *numbering = subdomains->fine->numbering;
  PetscInt count = 0;
  subdomains->visits++;
  for (const HpCellUnknowns *cell = numbering->cells + range.from; cell < numbering->cells + range.to; cell++)
    for (const PetscInt *k = cell->links; k < cell->links + cell->outer; k++) {
      if (subdomains->seen[*k] != subdomains->visits) subdomains->unknowns[count++] = *k;
      subdomains->seen[*k] = subdomains->visits;
    }
  return count;
}

static PetscErrorCode AddSubdomain(Subdomains *subdomains, PetscInt count)
{
  const HpSparse *fine = subdomains->fine;
  PetscInt share = 0;
  for (PetscInt n = 0; n < count; n++) subdomains->rows[n] = fine->row[subdomains->unknowns[n]];
  PetscCall(PetscSortIntWithArray(count, subdomains->rows, subdomains->unknowns));
  PetscCall(ISCreateGeneral(PETSC_COMM_SELF, count, subdomains->rows, PETSC_COPY_VALUES,
                            &subdomains->closures[subdomains->count]));
  for (PetscInt n = 0; n < count; n++) {
    const PetscInt k = subdomains->unknowns[n];
    if (!subdomains->taken[k] && HpNumberingOwned(fine->numbering, k) >= 0) subdomains->rows[share++] = fine->row[k];
    subdomains->taken[k] = true;
  }
  return ISCreateGeneral(PETSC_COMM_SELF, share, subdomains->rows, PETSC_COPY_VALUES,
                         &subdomains->shares[subdomains->count++]);
}

/* The whole mesh is never one subdomain, whose matrix might be singular. */
static PetscErrorCode AddRange(Subdomains *subdomains, HpRange range)
{
  const HpNumbering *numbering = subdomains->fine->numbering;
  const int cells = range.to - range.from;
  const PetscInt count = ListClosure(subdomains, range);
  if (cells < 2 || (count <= subdomains->mostRows && cells < numbering->mesh->total.cells))
    return AddSubdomain(subdomains, count);
  PetscCall(AddRange(subdomains, HpRangeHalf(&numbering->dissection, range, 1)));
  return AddRange(subdomains, HpRangeHalf(&numbering->dissection, range, 0));
}

static PetscErrorCode SetSubdomains(const HpSparse *fine, const char *prefix, PC schwarz)
{
  const HpNumbering *numbering = fine->numbering;
  const size_t room = numbering->touched + 1;
  Subdomains subdomains = {fine, SUBDOMAIN_ROWS};
  PetscInt left = 0;
  PetscCall(PetscOptionsGetInt(NULL, prefix, "-mg_subdomain_rows", &subdomains.mostRows, NULL));
  PetscCall(PetscCalloc6(numbering->cellCount + 2, &subdomains.closures, numbering->cellCount + 2, &subdomains.shares,
                         room, &subdomains.seen, room, &subdomains.taken, room, &subdomains.unknowns, room,
                         &subdomains.rows));
  PetscCall(AddRange(&subdomains, (HpRange){0, numbering->cellCount}));
  for (PetscInt k = 0; k < numbering->touched; k++) /* extras of other ranks' cells */
    if (!subdomains.taken[k] && HpNumberingOwned(numbering, k) >= 0) subdomains.unknowns[left++] = k;
  if (left) PetscCall(AddSubdomain(&subdomains, left));

  PetscCall(PCASMSetLocalSubdomains(schwarz, subdomains.count, subdomains.closures, subdomains.shares));
  for (int s = 0; s < subdomains.count; s++) {
    PetscCall(ISDestroy(&subdomains.closures[s]));
    PetscCall(ISDestroy(&subdomains.shares[s]));
  }
  return PetscFree6(subdomains.closures, subdomains.shares, subdomains.seen, subdomains.taken, subdomains.unknowns,
                    subdomains.rows);
}

PetscErrorCode HpLevelsCreate(const HpSparse *fine, const HpTree *tree, const HpMethod *method, PC pc, HpLevels *levels)
{
  KSP smoother;
  PC schwarz;
  *levels = (HpLevels){.anchor = -1};
  PetscCall(PCSetType(pc, PCMG));
  PetscCall(PCMGSetLevels(pc, 2, NULL));
  PetscCall(PCMGSetType(pc, method->coarsens ? PC_MG_KASKADE : PC_MG_MULTIPLICATIVE));
  PetscCall(CreateCoarseLevel(fine, tree, method, pc, levels));

  PetscCall(PCMGGetSmoother(pc, 1, &smoother));
  PetscCall(KSPSetOperators(smoother, fine->matrix, fine->matrix));
  PetscCall(KSPSetType(smoother, KSPRICHARDSON));
  PetscCall(KSPSetTolerances(smoother, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT, 1));
  PetscCall(KSPGetPC(smoother, &schwarz));
  PetscCall(PCSetType(schwarz, PCASM));
  PetscCall(PCASMSetOverlap(schwarz, !method->coarsens));
  return SetSubdomains(fine, method->prefix, schwarz);
}

PetscErrorCode HpLevelsDestroy(HpLevels *levels)
{
  return HpSparseDestroy(&levels->coarse);
}

/* The solvers of the subdomains; none if the user has chosen another smoother. */
static PetscErrorCode GetSubdomainSolvers(KSP ksp, PetscInt *count, KSP **solvers)
{
  KSP smoother;
  PC pc;
  PetscBool schwarz;
  *count = 0;
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCMGGetSmoother(pc, 1, &smoother));
  PetscCall(KSPGetPC(smoother, &pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCASM, &schwarz));
  return schwarz ? PCASMGetSubKSP(pc, count, NULL, solvers) : PETSC_SUCCESS;
}

static PetscErrorCode ChooseSubdomainSolver(KSP solver, bool exact)
{
  Mat matrix;
  PC pc;
  PetscInt rows;
  char type[64] = "";
  const char *prefix;
  PetscCall(KSPGetOperators(solver, NULL, &matrix));
  PetscCall(MatGetSize(matrix, &rows, NULL));
  PetscCall(KSPGetPC(solver, &pc));
  if (!rows) return PCSetType(pc, PCNONE);
  PetscCall(KSPGetOptionsPrefix(solver, &prefix));
  PetscCall(PetscOptionsGetString(NULL, prefix, "-pc_type", type, sizeof type, NULL));
  if (type[0] ? strcmp(type, PCLU) == 0 : exact) PetscCall(HpMumpsChoose(solver));
  return KSPSetFromOptions(solver);
}

static PetscErrorCode SetUpSubdomains(HpLevels *levels, KSP ksp)
{
  KSP *solvers;
  PetscInt count;
  PetscCall(GetSubdomainSolvers(ksp, &count, &solvers));
  for (PetscInt s = 0; s < count; s++) {
    if (!levels->ready) PetscCall(ChooseSubdomainSolver(solvers[s], !levels->provisional));
    PetscCall(HpMumpsSetUp(solvers[s]));
  }
  levels->ready = true;
  return PETSC_SUCCESS;
}

/* Doubling one diagonal entry makes the matrix regular, and changes no solution of a consistent system but its level.
 */
static PetscErrorCode Anchor(const HpLevels *levels)
{
  Mat matrix = levels->coarse.matrix;
  double diagonal;
  if (levels->anchor >= 0) {
    PetscCall(MatGetValues(matrix, 1, &levels->anchor, 1, &levels->anchor, &diagonal));
    PetscCall(MatSetValue(matrix, levels->anchor, levels->anchor, diagonal, ADD_VALUES));
  }
  PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY);
}

PetscErrorCode HpLevelsSetUp(HpLevels *levels, KSP ksp)
{
  KSP coarse;
  PC pc;
  if (levels->coarse.matrix) PetscCall(Anchor(levels));
  PetscCall(KSPSetUp(ksp));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCMGGetCoarseSolve(pc, &coarse));
  PetscCall(HpMumpsSetUp(coarse));
  return SetUpSubdomains(levels, ksp);
}

PetscErrorCode HpLevelsStrengthen(HpLevels *levels, KSP ksp)
{
  levels->provisional = false;
  levels->ready = false;
  return SetUpSubdomains(levels, ksp);
}
