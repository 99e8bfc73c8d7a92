#include "hp/linear/sweep.h"

#include <float.h>

/* It gives the subdomains' rows their local numbers. */
static PetscErrorCode CreateRows(HpSweep *sweep, Mat matrix)
{
  PetscInt *touched, count = 0;
  size_t room = 1;
  for (int s = 0; s < sweep->count; s++) room += HpSubdomainSize(&sweep->subdomains[s]);
  PetscCall(PetscMalloc1(room, &touched));
  for (int s = 0; s < sweep->count; count += HpSubdomainSize(&sweep->subdomains[s++]))
    PetscCall(PetscArraycpy(touched + count, sweep->subdomains[s].rows, HpSubdomainSize(&sweep->subdomains[s])));
  PetscCall(PetscSortRemoveDupsInt(&count, touched));
  PetscCall(HpTouchedRowsCreate(matrix, count, touched, &sweep->matrix));
  for (int s = 0; s < sweep->count; s++)
    for (PetscInt *row = sweep->subdomains[s].rows, n = 0; n < HpSubdomainSize(&sweep->subdomains[s]); n++)
      row[n] = HpTouchedRowsLocal(&sweep->matrix, row[n]);
  return PetscFree(touched);
}

/* Marks with 1 the rows of a phase's subdomains, or for a negative phase of all. `sums` adds up the ranks' marks times
 * their `factor`. */
static PetscErrorCode Mark(const HpSweep *sweep, int phase, double factor, Vec spare, double marks[], double sums[])
{
  PetscCall(PetscArrayzero(marks, sweep->matrix.size));
  for (const HpSubdomain *own = sweep->subdomains; own < sweep->subdomains + sweep->count; own++)
    for (PetscInt n = 0; n < HpSubdomainSize(own) && (phase < 0 || own->phase == phase); n++) marks[own->rows[n]] = 1;
  for (PetscInt n = 0; n < sweep->matrix.size; n++) sums[n] = factor * marks[n];
  PetscCall(HpTouchedRowsCollect(&sweep->matrix, sums, spare));
  return HpTouchedRowsSpread(&sweep->matrix, spare, sums);
}

/* The first phase takes half the rows, from the subdomains that share the most with higher ranks and the least with
 * lower ones. */
static PetscErrorCode ChoosePhases(HpSweep *sweep, int rank, Vec spare)
{
  double *sharers = sweep->right;
  double *ranks = sweep->x;
  double left = 0, *scores;
  PetscInt *order;
  PetscCall(Mark(sweep, -1, 1, spare, sweep->work, sharers));
  PetscCall(Mark(sweep, -1, rank, spare, sweep->work, ranks));
  PetscCall(PetscCalloc2(sweep->count + 1, &scores, sweep->count + 1, &order));
  for (int s = 0; s < sweep->count; s++) {
    const HpSubdomain *subdomain = &sweep->subdomains[s];
    for (const PetscInt *row = subdomain->rows; row < subdomain->rows + HpSubdomainSize(subdomain); row++)
      scores[s] -= PetscSignReal(ranks[*row] - rank * sharers[*row]);
    scores[s] += (double)s / sweep->count; /* among equals the order stays */
    left += (double)HpSubdomainSize(subdomain) / 2;
    order[s] = s;
  }

  PetscCall(PetscSortRealWithArrayInt(sweep->count, scores, order));
  for (int k = 0; k < sweep->count; k++) {
    HpSubdomain *subdomain = &sweep->subdomains[order[k]];
    subdomain->phase = left < (double)HpSubdomainSize(subdomain) / 2;
    left -= (double)HpSubdomainSize(subdomain);
  }
  return PetscFree2(scores, order);
}

/* The ranks that have changed a value in a phase count alike. If none has, the owner's stays. */
static PetscErrorCode Weigh(HpSweep *sweep, int phase, Vec spare)
{
  const HpTouchedRows *matrix = &sweep->matrix;
  double *weights = sweep->weights[phase];
  double *counts = phase ? sweep->work : sweep->reached;
  PetscCall(Mark(sweep, phase, 1, spare, weights, counts));
  for (PetscInt n = 0; n < matrix->size; n++)
    weights[n] = counts[n] > 0 ? weights[n] / counts[n] : n >= matrix->below && n < matrix->below + matrix->owned;
  return PETSC_SUCCESS;
}

static PetscErrorCode Plan(HpSweep *sweep, Mat matrix)
{
  MPI_Comm comm = PetscObjectComm((PetscObject)matrix);
  int rank, ranks;
  Vec spare;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCall(CreateRows(sweep, matrix));
  const size_t room = sweep->matrix.size + 1;
  PetscCall(PetscMalloc6(room, &sweep->weights[0], room, &sweep->weights[1], room, &sweep->reached, room, &sweep->right,
                         room, &sweep->x, 2 * room, &sweep->work));
  PetscCall(MatCreateVecs(matrix, &spare, NULL));
  sweep->phases = ranks > 1 ? HP_MOST_PHASES : 1;
  if (ranks > 1) PetscCall(ChoosePhases(sweep, rank, spare));
  for (int phase = 0; phase < sweep->phases; phase++) PetscCall(Weigh(sweep, phase, spare));
  return VecDestroy(&spare);
}

static PetscErrorCode Factorise(HpSweep *sweep)
{
  HpSplitter splitter = {&sweep->matrix};
  sweep->singular = false;
  PetscCall(PetscMalloc1(sweep->matrix.size + 1, &splitter.places));
  for (int phase = 0; phase < sweep->phases; phase++) {
    for (PetscInt n = 0; n < sweep->matrix.size; n++)
      splitter.places[n] = phase && sweep->reached[n] > 0 ? HP_REACHED : HP_UNREACHED;
    for (int s = 0; s < sweep->count && !sweep->singular; s++)
      if (sweep->subdomains[s].phase == phase)
        PetscCall(HpSubdomainFactorise(&sweep->subdomains[s], &splitter, &sweep->singular));
  }
  PetscCall(PetscFree(splitter.places));
  return HpSplitterDestroy(&splitter);
}

static PetscErrorCode SetUp(PC pc)
{
  HpSweep *sweep;
  Mat matrix;
  PetscCall(PCShellGetContext(pc, &sweep));
  PetscCall(PCGetOperators(pc, NULL, &matrix));
  PetscCall(sweep->phases ? HpTouchedRowsUpdate(&sweep->matrix) : Plan(sweep, matrix));
  PetscCall(ErrorAgree(PetscObjectComm((PetscObject)pc), Factorise(sweep)));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &sweep->singular, 1, MPI_C_BOOL, MPI_LOR, PetscObjectComm((PetscObject)pc)));
  return PETSC_SUCCESS;
}

static void Multiply(PetscInt count, const double factors[], double values[])
{
  for (PetscInt n = 0; n < count; n++) values[n] *= factors[n];
}

/* `vector` brings the right-hand side, and takes the solution. */
static PetscErrorCode Sweep(const HpSweep *sweep, Vec vector)
{
  const HpTouchedRows *matrix = &sweep->matrix;
  PetscCall(HpTouchedRowsSpread(matrix, vector, sweep->right));
  PetscCall(PetscArrayzero(sweep->x, matrix->size));
  for (int phase = 0; phase < sweep->phases; phase++) {
    if (phase) PetscCall(HpTouchedRowsSpread(matrix, vector, sweep->x));
    for (int s = 0; s < sweep->count; s++)
      if (sweep->subdomains[s].phase == phase)
        HpSubdomainRelax(&sweep->subdomains[s], sweep->right, sweep->x, sweep->work);
    Multiply(matrix->size, sweep->weights[phase], sweep->x);
    PetscCall(HpTouchedRowsCollect(matrix, sweep->x, vector));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode SweepTransposed(const HpSweep *sweep, Vec vector)
{
  const HpTouchedRows *matrix = &sweep->matrix;
  PetscCall(PetscArrayzero(sweep->x, matrix->size));
  for (int phase = sweep->phases - 1; phase >= 0; phase--) {
    PetscCall(HpTouchedRowsSpread(matrix, vector, sweep->right));
    Multiply(matrix->size, sweep->weights[phase], sweep->right);
    for (int s = sweep->count - 1; s >= 0; s--)
      if (sweep->subdomains[s].phase == phase)
        HpSubdomainRelaxTransposed(&sweep->subdomains[s], sweep->right, sweep->x, sweep->work);
    PetscCall(HpTouchedRowsCollect(matrix, phase ? sweep->right : sweep->x, vector));
  }
  return PETSC_SUCCESS;
}

/* The right-hand side is scaled into the range of single precision. A singular subdomain gives an infinite solution. */
static PetscErrorCode Solve(PC pc, bool transposed, Vec right, Vec solution)
{
  HpSweep *sweep;
  double scale;
  PetscCall(PCShellGetContext(pc, &sweep));
  PetscCall(VecNorm(right, NORM_INFINITY, &scale));
  if (sweep->singular || scale < DBL_MIN) return VecSet(solution, sweep->singular ? INFINITY : 0);
  PetscCall(VecAXPBY(solution, 1 / scale, 0, right));
  PetscCall((transposed ? SweepTransposed : Sweep)(sweep, solution));
  return VecScale(solution, scale);
}

static PetscErrorCode Apply(PC pc, Vec right, Vec solution)
{
  return Solve(pc, false, right, solution);
}

static PetscErrorCode ApplyTransposed(PC pc, Vec right, Vec solution)
{
  return Solve(pc, true, right, solution);
}

PetscErrorCode HpSweepAttach(HpSweep *sweep, PC pc)
{
  char name[128];
  int count;
  PetscCallMPI(MPI_Allreduce(&sweep->count, &count, 1, MPI_INT, MPI_SUM, PetscObjectComm((PetscObject)pc)));
  snprintf(name, sizeof name, "multiplicative Schwarz with LU factors in single precision, subdomains = %d", count);
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PCShellSetName(pc, name));
  PetscCall(PCShellSetContext(pc, sweep));
  PetscCall(PCShellSetSetUp(pc, SetUp));
  PetscCall(PCShellSetApply(pc, Apply));
  return PCShellSetApplyTranspose(pc, ApplyTransposed);
}

PetscErrorCode HpSweepDestroy(HpSweep *sweep)
{
  for (int s = 0; s < sweep->count; s++) PetscCall(HpSubdomainDestroy(&sweep->subdomains[s]));
  PetscCall(HpTouchedRowsDestroy(&sweep->matrix));
  PetscCall(PetscFree6(sweep->weights[0], sweep->weights[1], sweep->reached, sweep->right, sweep->x, sweep->work));
  return PetscFree(sweep->subdomains);
}
