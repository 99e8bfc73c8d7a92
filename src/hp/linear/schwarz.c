#include "hp/linear/schwarz.h"

#include "hp/linear/mumps.h"

enum {
  SUBDOMAIN_ROWS = 4000, /* at most, unless -mg_subdomain_rows says otherwise */
  LEAF_LINKS = 200,      /* cells with no more links than this, together, are one front */
};

/* A subdomain has all rows of its cells, and updates those that this rank owns and no later subdomain has. */
typedef struct {
  const HpSparse *fine;
  PetscInt mostRows;
  HpSchwarz *schwarz;
  IS *closures, *shares;
  int *seen; /* for each touched unknown, the latest visit to it */
  int visits;
  bool *taken;
  int (*spans)[2]; /* for each touched unknown, the first and the last of the subdomain's cells that have it */
  PetscInt *unknowns, *rows; /* room for a subdomain's */
} Subdomains;

static PetscInt ListClosure(Subdomains *subdomains, HpRange range)
{
  const HpNumbering *numbering = subdomains->fine->numbering;
  PetscInt count = 0;
  subdomains->visits++;
  for (const HpCellUnknowns *cell = numbering->cells + range.from; cell < numbering->cells + range.to; cell++)
    for (const PetscInt *k = cell->links; k < cell->links + cell->outer; k++) {
      subdomains->spans[*k][1] = (int)(cell - numbering->cells);
      if (subdomains->seen[*k] == subdomains->visits) continue;
      subdomains->spans[*k][0] = subdomains->spans[*k][1];
      subdomains->unknowns[count++] = *k;
      subdomains->seen[*k] = subdomains->visits;
    }
  return count;
}

/* Adds the nodes of a range. Of the `count` rows listed, each half takes those that are its alone. */
static void AddNodes(const Subdomains *subdomains, HpRange range, PetscInt count, PetscInt rows[], HpSeparators *tree)
{
  const HpNumbering *numbering = subdomains->fine->numbering;
  const int first = tree->nodeCount;
  int links = 0;
  for (int c = range.from; c < range.to && links <= LEAF_LINKS; c++) links += numbering->cells[c].outer;
  for (int half = 0; half < 2 && links > LEAF_LINKS && range.to - range.from > 1; half++) {
    const HpRange part = HpRangeHalf(&numbering->dissection, range, half);
    PetscInt taken = 0;
    for (PetscInt n = 0; n < count; n++) {
      const PetscInt row = rows[n];
      const int *span = subdomains->spans[subdomains->unknowns[row]];
      if (span[0] < part.from || span[1] >= part.to) continue;
      rows[n] = rows[taken];
      rows[taken++] = row;
    }
    AddNodes(subdomains, part, taken, rows, tree);
    rows += taken;
    count -= taken;
  }
  for (PetscInt n = 0; n < count; n++) tree->nodes[rows[n]] = tree->nodeCount;
  tree->firsts[tree->nodeCount++] = first;
}

static PetscErrorCode FindSeparators(const Subdomains *subdomains, HpRange range, PetscInt count, HpSeparators *tree)
{
  tree->rowCount = count;
  PetscCall(PetscMalloc1(2 * (range.to - range.from) + 1, &tree->firsts));
  PetscCall(PetscMalloc1(count + 1, &tree->nodes));
  for (PetscInt n = 0; n < count; n++) subdomains->rows[n] = n;
  AddNodes(subdomains, range, count, subdomains->rows, tree);
  return PETSC_SUCCESS;
}

static PetscErrorCode AddSubdomain(Subdomains *subdomains, HpRange range, PetscInt count)
{
  const int s = subdomains->schwarz->count++;
  const HpSparse *fine = subdomains->fine;
  PetscInt share = 0;
  for (PetscInt n = 0; n < count; n++) subdomains->rows[n] = fine->row[subdomains->unknowns[n]];
  PetscCall(PetscSortIntWithArray(count, subdomains->rows, subdomains->unknowns));
  PetscCall(ISCreateGeneral(PETSC_COMM_SELF, count, subdomains->rows, PETSC_COPY_VALUES, &subdomains->closures[s]));
  PetscCall(FindSeparators(subdomains, range, count, &subdomains->schwarz->separators[s]));
  for (PetscInt n = 0; n < count; n++) {
    const PetscInt k = subdomains->unknowns[n];
    if (!subdomains->taken[k] && HpNumberingOwned(fine->numbering, k) >= 0) subdomains->rows[share++] = fine->row[k];
    subdomains->taken[k] = true;
  }
  return ISCreateGeneral(PETSC_COMM_SELF, share, subdomains->rows, PETSC_COPY_VALUES, &subdomains->shares[s]);
}

/* The whole mesh is never one subdomain, whose matrix might be singular. */
static PetscErrorCode AddRange(Subdomains *subdomains, HpRange range)
{
  const HpNumbering *numbering = subdomains->fine->numbering;
  const int cells = range.to - range.from;
  const PetscInt count = ListClosure(subdomains, range);
  if (cells < 2 || (count <= subdomains->mostRows && cells < numbering->mesh->total.cells))
    return AddSubdomain(subdomains, range, count);
  PetscCall(AddRange(subdomains, HpRangeHalf(&numbering->dissection, range, 1)));
  return AddRange(subdomains, HpRangeHalf(&numbering->dissection, range, 0));
}

static PetscErrorCode SetSubdomains(const HpSparse *fine, const char *prefix, PC pc, HpSchwarz *schwarz)
{
  const HpNumbering *numbering = fine->numbering;
  const size_t room = numbering->touched + 1;
  Subdomains subdomains = {fine, SUBDOMAIN_ROWS, schwarz};
  PetscInt left = 0;
  PetscCall(PetscOptionsGetInt(NULL, prefix, "-mg_subdomain_rows", &subdomains.mostRows, NULL));
  PetscCall(PetscCalloc7(room, &subdomains.spans, numbering->cellCount + 2, &subdomains.closures,
                         numbering->cellCount + 2, &subdomains.shares, room, &subdomains.seen, room, &subdomains.taken,
                         room, &subdomains.unknowns, room, &subdomains.rows));
  PetscCall(AddRange(&subdomains, (HpRange){0, numbering->cellCount}));
  for (PetscInt k = 0; k < numbering->touched; k++) /* extras of other ranks' cells */
    if (!subdomains.taken[k] && HpNumberingOwned(numbering, k) >= 0) subdomains.unknowns[left++] = k;
  if (left) PetscCall(AddSubdomain(&subdomains, (HpRange){0}, left));

  PetscCall(PCASMSetLocalSubdomains(pc, schwarz->count, subdomains.closures, subdomains.shares));
  for (int s = 0; s < schwarz->count; s++) {
    PetscCall(ISDestroy(&subdomains.closures[s]));
    PetscCall(ISDestroy(&subdomains.shares[s]));
  }
  return PetscFree7(subdomains.spans, subdomains.closures, subdomains.shares, subdomains.seen, subdomains.taken,
                    subdomains.unknowns, subdomains.rows);
}

PetscErrorCode HpSchwarzCreate(const HpSparse *fine, const char *prefix, bool stabilised, PC pc, HpSchwarz *schwarz)
{
  *schwarz = (HpSchwarz){.frontal = stabilised};
  PetscCall(PetscCalloc1(fine->numbering->cellCount + 2, &schwarz->separators));
  PetscCall(PCSetType(pc, PCASM));
  PetscCall(PCASMSetOverlap(pc, !stabilised));
  return SetSubdomains(fine, prefix, pc, schwarz);
}

PetscErrorCode HpSchwarzDestroy(HpSchwarz *schwarz)
{
  for (int s = 0; s < schwarz->count; s++) {
    PetscCall(PetscFree(schwarz->separators[s].firsts));
    PetscCall(PetscFree(schwarz->separators[s].nodes));
  }
  return PetscFree(schwarz->separators);
}

/* The separators are NULL, or do not fit, if the user has changed the subdomains. */
static PetscErrorCode ChooseSolver(KSP solver, HpSeparators *separators)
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
  if (!type[0] && separators && separators->rowCount == rows) PetscCall(HpFrontalAttach(pc, separators));
  else if (!type[0] || strcmp(type, PCLU) == 0) PetscCall(HpMumpsChoose(solver));
  return KSPSetFromOptions(solver);
}

PetscErrorCode HpSchwarzFactorise(HpSchwarz *schwarz, PC pc)
{
  KSP *solvers;
  PetscInt count;
  PetscBool ours;
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCASM, &ours));
  if (!ours) return PETSC_SUCCESS;
  PetscCall(PCASMGetSubKSP(pc, &count, NULL, &solvers));
  const bool frontal = schwarz->frontal && count == schwarz->count;
  for (PetscInt s = 0; s < count; s++) {
    if (!schwarz->ready) PetscCall(ChooseSolver(solvers[s], frontal ? &schwarz->separators[s] : NULL));
    PetscCall(HpMumpsSetUp(solvers[s]));
  }
  schwarz->ready = true;
  return PETSC_SUCCESS;
}
