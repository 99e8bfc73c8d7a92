#include "hp/linear/schwarz.h"

#include "hp/linear/mumps.h"

enum {
  SUBDOMAIN_ROWS = 4000, /* at most, unless -mg_subdomain_rows says otherwise */
  LEAF_LINKS = 200,      /* cells with no more links than this, together, are one front */
};

/* A subdomain has all rows of its cells. Here a row goes by its place among the rank's touched ones, which rise. */
typedef struct {
  const HpSparse *fine;
  PetscInt mostRows;
  HpSweep *sweep;
  PetscInt *sorted, *places; /* the touched unknowns by their rows, and the reverse */
  int *seen, visits;         /* for each place, the latest visit to it */
  int (*spans)[2];           /* and the first and the last of the subdomain's cells that have it */
  int *closure, *rows;       /* room for a subdomain's places, and for numbers among those */
} Subdomains;

static int ListClosure(Subdomains *subdomains, HpRange range)
{
  const HpCellUnknowns *cells = subdomains->fine->numbering->cells;
  int count = 0;
  subdomains->visits++;
  for (int c = range.from; c < range.to; c++)
    for (int n = 0; n < cells[c].outer; n++) {
      const PetscInt place = subdomains->places[cells[c].links[n]];
      subdomains->spans[place][1] = c;
      if (subdomains->seen[place] == subdomains->visits) continue;
      subdomains->seen[place] = subdomains->visits;
      subdomains->spans[place][0] = c;
      subdomains->closure[count++] = (int)place;
    }
  return count;
}

/* Adds the nodes of a range. Of the `count` rows listed, each half takes those that are its alone. */
static void AddNodes(const Subdomains *subdomains, HpRange range, int count, int rows[], HpSeparators *tree)
{
  const HpNumbering *numbering = subdomains->fine->numbering;
  const int first = tree->nodeCount;
  int links = 0;
  for (int c = range.from; c < range.to && links <= LEAF_LINKS; c++) links += numbering->cells[c].outer;
  for (int half = 0; half < 2 && links > LEAF_LINKS && range.to - range.from > 1; half++) {
    const HpRange part = HpRangeHalf(&numbering->dissection, range, half);
    int taken = 0;
    for (int n = 0; n < count; n++) {
      const int row = rows[n];
      const int *span = subdomains->spans[subdomains->closure[row]];
      if (span[0] < part.from || span[1] >= part.to) continue;
      rows[n] = rows[taken];
      rows[taken++] = row;
    }
    AddNodes(subdomains, part, taken, rows, tree);
    rows += taken;
    count -= taken;
  }
  for (int n = 0; n < count; n++) tree->nodes[rows[n]] = tree->nodeCount;
  tree->firsts[tree->nodeCount++] = first;
}

static PetscErrorCode AddSubdomain(Subdomains *subdomains, HpRange range, int count)
{
  if (!count) return PETSC_SUCCESS;
  HpSubdomain *subdomain = &subdomains->sweep->subdomains[subdomains->sweep->count++];
  HpSeparators *tree = &subdomain->frontal.separators;
  PetscCall(PetscSortMPIInt(count, subdomains->closure));
  PetscCall(PetscMalloc1(count, &subdomain->rows));
  for (int n = 0; n < count; n++)
    subdomain->rows[n] = subdomains->fine->row[subdomains->sorted[subdomains->closure[n]]];
  tree->rowCount = count;
  PetscCall(PetscMalloc1(2 * (range.to - range.from) + 1, &tree->firsts));
  PetscCall(PetscMalloc1(count, &tree->nodes));
  for (int n = 0; n < count; n++) subdomains->rows[n] = n;
  AddNodes(subdomains, range, count, subdomains->rows, tree);
  return PETSC_SUCCESS;
}

/* The whole mesh is never one subdomain, whose matrix might be singular. */
static PetscErrorCode AddRange(Subdomains *subdomains, HpRange range)
{
  const HpNumbering *numbering = subdomains->fine->numbering;
  const int cells = range.to - range.from;
  const int count = ListClosure(subdomains, range);
  if (cells < 2 || (count <= subdomains->mostRows && cells < numbering->mesh->total.cells))
    return AddSubdomain(subdomains, range, count);
  PetscCall(AddRange(subdomains, HpRangeHalf(&numbering->dissection, range, 0)));
  return AddRange(subdomains, HpRangeHalf(&numbering->dissection, range, 1));
}

/* The extras that none of this rank's cells has form the last subdomain. */
static PetscErrorCode FindSubdomains(Subdomains *subdomains)
{
  const HpNumbering *numbering = subdomains->fine->numbering;
  int left = 0;
  PetscCall(AddRange(subdomains, (HpRange){0, numbering->cellCount}));
  for (int place = 0; place < numbering->touched; place++)
    if (!subdomains->seen[place] && HpNumberingOwned(numbering, subdomains->sorted[place]) >= 0)
      subdomains->closure[left++] = place;
  return AddSubdomain(subdomains, (HpRange){0}, left);
}

/* A block of the PCASM updates those of its rows that this rank owns and no later block has taken. */
static PetscErrorCode CreateBlock(const HpSparse *fine, const HpSubdomain *subdomain, int taken[], IS *closure,
                                  IS *share)
{
  const PetscInt count = HpSubdomainSize(subdomain);
  PetscInt *rows, shared = 0;
  PetscCall(ISCreateGeneral(PETSC_COMM_SELF, count, subdomain->rows, PETSC_COPY_VALUES, closure));
  PetscCall(PetscMalloc1(count + 1, &rows));
  for (PetscInt n = 0; n < count; n++) {
    const PetscInt own = subdomain->rows[n] - fine->firstRow;
    if (own >= 0 && own < fine->owned && !taken[own]++) rows[shared++] = subdomain->rows[n];
  }
  return ISCreateGeneral(PETSC_COMM_SELF, shared, rows, PETSC_OWN_POINTER, share);
}

/* A rank without subdomains has an empty block. */
static PetscErrorCode SetBlocks(const HpSparse *fine, const HpSweep *sweep, PC pc)
{
  const int count = PetscMax(sweep->count, 1);
  IS *closures, *shares;
  int *taken;
  PetscCall(PetscCalloc3(count, &closures, count, &shares, fine->owned + 1, &taken));
  for (int s = count - 1; s >= 0; s--)
    PetscCall(CreateBlock(fine, &sweep->subdomains[s], taken, &closures[s], &shares[s]));
  PetscCall(PCASMSetLocalSubdomains(pc, count, closures, shares));
  for (int s = 0; s < count; s++) {
    PetscCall(ISDestroy(&closures[s]));
    PetscCall(ISDestroy(&shares[s]));
  }
  return PetscFree3(closures, shares, taken);
}

static PetscErrorCode Configure(const HpSparse *fine, const HpMethod *method, PC pc, HpSweep *sweep)
{
  if (method->coarsens && !method->ownBlocks) return HpSweepAttach(sweep, pc);
  PetscCall(PCSetType(pc, PCASM));
  PetscCall(PCASMSetOverlap(pc, !method->coarsens));
  return SetBlocks(fine, sweep, pc);
}

PetscErrorCode HpSchwarzCreate(const HpSparse *fine, const HpMethod *method, PC pc, HpSchwarz *schwarz)
{
  const HpNumbering *numbering = fine->numbering;
  const size_t room = numbering->touched + 1;
  Subdomains own = {fine, SUBDOMAIN_ROWS, &schwarz->sweep};
  *schwarz = (HpSchwarz){0};
  PetscCall(PetscOptionsGetInt(NULL, method->prefix, "-mg_subdomain_rows", &own.mostRows, NULL));
  PetscCall(PetscCalloc1(numbering->cellCount + 1, &schwarz->sweep.subdomains));
  PetscCall(PetscCalloc6(room, &own.sorted, room, &own.places, room, &own.seen, room, &own.spans, room, &own.closure,
                         room, &own.rows));
  for (PetscInt k = 0; k < numbering->touched; k++) {
    own.sorted[k] = k;
    own.places[k] = fine->row[k];
  }
  PetscCall(PetscIntSortSemiOrderedWithArray(numbering->touched, own.places, own.sorted));
  for (PetscInt place = 0; place < numbering->touched; place++) own.places[own.sorted[place]] = place;

  PetscCall(FindSubdomains(&own));
  PetscCall(Configure(fine, method, pc, &schwarz->sweep));
  return PetscFree6(own.sorted, own.places, own.seen, own.spans, own.closure, own.rows);
}

PetscErrorCode HpSchwarzDestroy(HpSchwarz *schwarz)
{
  return HpSweepDestroy(&schwarz->sweep);
}

static PetscErrorCode ChooseSolver(KSP solver)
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
  if (!type[0] || strcmp(type, PCLU) == 0) PetscCall(HpMumpsChoose(solver));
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
  for (PetscInt s = 0; s < count; s++) {
    if (!schwarz->ready) PetscCall(ChooseSolver(solvers[s]));
    PetscCall(HpMumpsSetUp(solvers[s]));
  }
  schwarz->ready = true;
  return PETSC_SUCCESS;
}
