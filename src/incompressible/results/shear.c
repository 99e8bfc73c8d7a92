#include "incompressible/results/shear.h"

#include "incompressible/mesh/chain.h"
#include "incompressible/mesh/conditions.h"

enum { SAMPLES = 21, ROOT_STEPS = 20 }; /* on each edge, with its ends */
static const double smoothTurn = 0.7;

typedef struct {
  double shear[SAMPLES], noise; /* the noise is 0 if the edge is no wall */
  double zeros[SAMPLES][2]; /* between each sample and the next, if their signs differ; the last is the edge's end */
  bool joined; /* the next edge of the chain, or after the last of a loop the first, continues this one smoothly */
} Stretch;

static double ShearAtPoint(const Problem *problem, const HpPatch *patch, int q)
{
  Point point;
  TermsPoint(problem, patch, q, &point);
  return PhysicsShear(&problem->physics, &point);
}

/* s runs with the fluid on the left. The edge's cell must be loaded, here and below. */
static double ShearAt(const Problem *problem, HpPatch *patch, int edge, double s)
{
  HpLine line;
  HpLineInit(&line, 1, (double[]){ChainSense(problem->mesh, edge) * s}, HP_MAX_MODES);
  HpPatchOnSide(patch, problem->mesh->facets[edge].side[0], &line);
  return ShearAtPoint(problem, patch, 0);
}

/* The size of the highest Legendre term of the shear along a side. */
static double HighestTerm(const Problem *problem, HpPatch *patch, int side)
{
  const int degree = patch->space->degrees[patch->cell];
  const HpLine *gauss = HpLineGauss(degree + 1);
  const double *legendre = gauss->table[HP_DISCONTINUOUS][0] + gauss->count * degree;
  double moment = 0;
  HpPatchOnSide(patch, side, gauss);
  for (int q = 0; q < gauss->count; q++) moment += gauss->weight[q] * legendre[q] * ShearAtPoint(problem, patch, q);
  return (degree + 0.5) * fabs(moment);
}

/* The zero between sample q and the next, by the Illinois rule. */
static double FindZero(const Problem *problem, HpPatch *patch, int edge, const double shear[], int q)
{
  const double *positions = HpLineUniform(SAMPLES)->position;
  double ends[2] = {positions[q], positions[q + 1]};
  double values[2] = {shear[q], shear[q + 1]};
  double s = ends[1];
  for (int step = 0; step < ROOT_STEPS && values[0] != values[1]; step++) {
    const double last = s;
    s = (ends[0] * values[1] - ends[1] * values[0]) / (values[1] - values[0]);
    if (step && fabs(s - last) < 1e-12) break;
    const double value = ShearAt(problem, patch, edge, s);
    if (value * values[1] < 0) {
      ends[0] = ends[1];
      values[0] = values[1];
    } else values[0] /= 2;
    ends[1] = s;
    values[1] = value;
  }
  return s;
}

static void SampleEdge(const Problem *problem, HpPatch *patch, int edge, Stretch *stretch)
{
  const int side = problem->mesh->facets[edge].side[0];
  const double least = 1e-8 * problem->scales.viscosity * problem->scales.speed / problem->scales.length;
  double through = 0;
  double speed = 0;
  HpPatchOnSide(patch, side, HpLineUniform(SAMPLES));
  for (int q = 0; q < SAMPLES; q++) {
    const double u = patch->u[FIELD_U][HP_VALUE][q];
    const double v = patch->u[FIELD_V][HP_VALUE][q];
    const double shear = ShearAtPoint(problem, patch, q);
    through += fabs(u * patch->normal[0][q] + v * patch->normal[1][q]);
    speed += hypot(u, v);
    stretch->shear[ChainSense(problem->mesh, edge) > 0 ? q : SAMPLES - 1 - q] = isfinite(shear) ? shear : 0;
  }
  if (through > 0.01 * speed) {
    *stretch = (Stretch){{0}};
    return;
  }

  stretch->noise = fmax(least, HighestTerm(problem, patch, side));
  for (int q = 0; q < SAMPLES; q++) {
    const bool last = q + 1 == SAMPLES;
    double x[3], tangent[2];
    if (!last && (stretch->shear[q] == 0 || stretch->shear[q] * stretch->shear[q + 1] > 0)) continue;
    ChainPoint(problem->mesh, edge, last ? 1 : FindZero(problem, patch, edge, stretch->shear, q), x, tangent);
    memcpy(stretch->zeros[q], x, sizeof stretch->zeros[q]);
  }
}

static PetscErrorCode GatherStretches(const Incompressible *solver, const Boundary *boundary, Chain *chain)
{
  const Problem *problem = &solver->problem;
  Stretch *stretches;
  HpPatch *patch;
  PetscCall(PetscCalloc1(boundary->count + 1, &stretches));
  PetscCall(HpPatchCreate(solver->space, HP_GRADIENTS, &patch));
  for (int k = 0; k < boundary->count; k++) {
    const int edge = boundary->facets[k];
    if (!ConditionFixes(problem, edge, FIELD_U) || !ConditionFixes(problem, edge, FIELD_V)) continue;
    HpPatchLoad(patch, problem->mesh->facets[edge].cell[0], solver->values);
    SampleEdge(problem, patch, edge, &stretches[k]);
  }
  PetscCall(HpPatchDestroy(&patch));
  PetscCall(ChainGather(problem, boundary, sizeof(Stretch), stretches, chain));
  return PetscFree(stretches);
}

static void Join(const Chain *chain, int k, int next)
{
  Stretch *a = ChainRecord(chain, k);
  Stretch *b = ChainRecord(chain, next);
  const double turn = ChainTurn(chain->links[k].tangents[1], chain->links[next].tangents[0]);
  a->joined = fabs(turn) < smoothTurn && a->noise > 0 && b->noise > 0;
  const double jump = a->joined ? fabs(a->shear[SAMPLES - 1] - b->shear[0]) : 0;
  a->noise = fmax(a->noise, jump);
  b->noise = fmax(b->noise, jump);
}

typedef struct {
  int count;
  double (*points)[2];
} Zeros;

/* Walks the `count` edges from `first` on; round a loop it goes on until it has passed its first clear sample. */
static void WalkChain(const Chain *chain, int first, int count, Zeros *zeros)
{
  const bool loop = ((const Stretch *)ChainRecord(chain, first + count - 1))->joined;
  const int samples = count * SAMPLES;
  const double *zero = NULL; /* after the latest sample that has the sign of the latest clear one */
  int sign = 0;
  for (int n = 0, end = samples; n < end; n++) {
    const Stretch *stretch = ChainRecord(chain, first + n / SAMPLES % count);
    const double shear = stretch->shear[n % SAMPLES];
    if (fabs(shear) > stretch->noise && shear * sign <= 0) {
      if (sign && zero) memcpy(zeros->points[zeros->count++], zero, sizeof zeros->points[0]);
      if (end == samples && loop) end = samples + n + 1;
      sign = shear > 0 ? 1 : -1;
    }
    if (shear * sign > 0) zero = stretch->zeros[n % SAMPLES];
    if (n % SAMPLES == SAMPLES - 1 && !stretch->joined) sign = 0;
  }
}

static int ComparePoints(const void *left, const void *right)
{
  const double *a = left;
  const double *b = right;
  const int d = fabs(a[0] - b[0]) <= 1e-12 * fabs(a[1] - b[1]);
  return (a[d] > b[d]) - (a[d] < b[d]);
}

static void FindZeros(const Chain *chain, Zeros *zeros)
{
  for (int k = 0, first = 0; k < chain->count; k++) {
    if (ChainJoins(chain, k, k + 1)) {
      Join(chain, k, k + 1);
      continue;
    }
    if (ChainJoins(chain, k, first)) Join(chain, k, first);
    WalkChain(chain, first, k + 1 - first, zeros);
    first = k + 1;
  }
  qsort(zeros->points, zeros->count, sizeof zeros->points[0], ComparePoints);
}

PetscErrorCode IncompressibleSummariseShear(Incompressible *solver, const Boundary *boundary)
{
  Zeros zeros = {0};
  Chain chain;
  PetscCall(GatherStretches(solver, boundary, &chain));
  PetscCall(PetscMalloc1((size_t)boundary->total * SAMPLES + 1, &zeros.points));
  FindZeros(&chain, &zeros);
  PetscCallMPI(MPI_Bcast(&zeros.count, 1, MPI_INT, 0, solver->run->comm));
  PetscCallMPI(MPI_Bcast(zeros.points, 2 * zeros.count, MPI_DOUBLE, 0, solver->run->comm));
  PetscCall(
      SummaryList(&solver->run->summary, zeros.count, 2, zeros.points[0], "boundaries.*.shear_zeros", boundary->name));
  PetscCall(ChainDestroy(&chain));
  return PetscFree(zeros.points);
}
