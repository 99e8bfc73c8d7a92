#include "hp/linear/frontal.h"

/* Raises rows until any two that are coupled lie on one path to the root. */
static void Separate(HpSeparators *tree, const HpRows *matrix)
{
  for (PetscInt i = 0; i < tree->rowCount; i++)
    for (PetscInt k = matrix->starts[i]; k < matrix->starts[i + 1]; k++) {
      const int other = tree->nodes[matrix->columns[k]];
      while (other < tree->firsts[tree->nodes[i]]) tree->nodes[i]++; /* the first such node is an ancestor of both */
    }
}

/* The rows of the front at hand. */
typedef struct {
  const HpSeparators *separators;
  int node, count;
  PetscInt *rows;
  int *seen;   /* for each row, the latest node that has it, plus 1 */
  int *places; /* and its place there */
} Listing;

static void Reach(Listing *listing, PetscInt row)
{
  if (listing->separators->nodes[row] <= listing->node || listing->seen[row] == listing->node + 1) return;
  listing->seen[row] = listing->node + 1;
  listing->rows[listing->count++] = row;
}

/* A node's second child is the one before it, and its first lies before that one's descendants. */
static PetscErrorCode AddFront(HpTree *tree, const HpRows *matrix, Listing *listing)
{
  const HpSeparators *separators = listing->separators;
  const int node = listing->node = tree->count++;
  const bool leaf = separators->firsts[node] == node;
  HpFront *front = &tree->fronts[node];
  *front = (HpFront){.children = {leaf ? -1 : separators->firsts[node - 1] - 1, leaf ? -1 : node - 1}, .last = true};
  for (PetscInt i = 0; i < separators->rowCount; i++)
    if (separators->nodes[i] == node) listing->rows[front->inner++] = i;
  listing->count = front->inner;
  for (int n = 0; n < front->inner; n++)
    for (PetscInt k = matrix->starts[listing->rows[n]]; k < matrix->starts[listing->rows[n] + 1]; k++)
      Reach(listing, matrix->columns[k]);
  for (int c = 0; c < 2 && !leaf; c++) {
    const HpFront *child = &tree->fronts[front->children[c]];
    for (int n = 0; n < child->outer; n++) Reach(listing, child->unknowns[child->inner + n]);
  }

  front->outer = listing->count - front->inner;
  PetscCall(PetscSortInt(front->outer, listing->rows + front->inner));
  PetscCall(PetscMalloc2(listing->count + 1, &front->unknowns, front->outer + 1, &front->places));
  PetscCall(PetscArraycpy(front->unknowns, listing->rows, listing->count));
  for (int n = 0; n < listing->count; n++) listing->places[listing->rows[n]] = n;
  for (int c = 0; c < 2 && !leaf; c++) {
    HpFront *child = &tree->fronts[front->children[c]];
    child->last = false;
    for (int n = 0; n < child->outer; n++) child->places[n] = listing->places[child->unknowns[child->inner + n]];
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Analyse(HpFrontal *frontal, const HpRows *matrix)
{
  HpSeparators *separators = &frontal->separators;
  const size_t room = separators->rowCount + 1;
  Listing listing = {separators};
  Separate(separators, matrix);
  PetscCall(PetscMalloc1(separators->nodeCount + 1, &frontal->tree.fronts));
  PetscCall(PetscCalloc3(room, &listing.rows, room, &listing.seen, room, &listing.places));
  while (frontal->tree.count < separators->nodeCount) PetscCall(AddFront(&frontal->tree, matrix, &listing));
  PetscCall(PetscFree3(listing.rows, listing.seen, listing.places));
  return HpFactorsCreate(&frontal->tree, true, &frontal->factors);
}

/* Adds the matrix's entries in the rows and columns of a front's inner unknowns. `mirrored` has for each entry (i, j)
 * the value of (j, i). */
static void AddEntries(const HpFrontal *frontal, int node, const HpRows *matrix, const float mirrored[], int places[])
{
  const PetscInt *rows = frontal->tree.fronts[node].unknowns;
  const DenseFront *front = &frontal->factors.fronts[node];
  const size_t inner = front->inner;
  const size_t outer = front->outer;
  float *lu = front->lu;
  float *lower = front->lower;
  float *upper = front->upper;
  for (size_t n = 0; n < inner + outer; n++) places[rows[n]] = (int)n;
  for (size_t n = 0; n < inner; n++)
    for (PetscInt k = matrix->starts[rows[n]]; k < matrix->starts[rows[n] + 1]; k++) {
      if (frontal->separators.nodes[matrix->columns[k]] < node) continue;
      const size_t place = places[matrix->columns[k]];
      if (place < inner) {
        lu[place + inner * n] += mirrored[k];
        continue;
      }
      lower[place - inner + outer * n] += mirrored[k];
      upper[n + inner * (place - inner)] += (float)matrix->values[k];
    }
}

PetscErrorCode HpFrontalFactorise(HpFrontal *frontal, const HpRows *matrix, bool *singular)
{
  const PetscInt count = frontal->separators.rowCount;
  HpFactors *factors = &frontal->factors;
  PetscInt *cursors;
  float *mirrored;
  int *places;
  if (!frontal->tree.fronts) PetscCall(Analyse(frontal, matrix));
  PetscCall(PetscMalloc3(matrix->starts[count] + 1, &mirrored, count + 1, &cursors, count + 1, &places));
  PetscCall(PetscArraycpy(cursors, matrix->starts, count));
  for (PetscInt k = 0; k < matrix->starts[count]; k++)
    mirrored[cursors[matrix->columns[k]]++] = (float)matrix->values[k];

  *singular = false;
  PetscCall(HpFactorsBegin(factors));
  for (int node = 0; node < frontal->tree.count && !*singular; node++) {
    HpFactorsSum(factors, node);
    AddEntries(frontal, node, matrix, mirrored, places);
    *singular = !factors->kernels->eliminate(&factors->fronts[node], factors->room);
  }
  PetscCall(HpFactorsEnd(factors));
  return PetscFree3(mirrored, cursors, places);
}

void HpFrontalSolve(const HpFrontal *frontal, bool transposed, double x[])
{
  HpFactorsForward(&frontal->factors, transposed, x);
  HpFactorsBackward(&frontal->factors, transposed, x);
}

PetscErrorCode HpFrontalDestroy(HpFrontal *frontal)
{
  PetscCall(PetscFree(frontal->separators.firsts));
  PetscCall(PetscFree(frontal->separators.nodes));
  PetscCall(HpFactorsDestroy(&frontal->factors));
  return HpTreeDestroy(&frontal->tree);
}
