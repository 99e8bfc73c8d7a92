/* Where the shear on a wall changes sign. Its jumps from cell to cell and its highest term on an edge measure its
 * error: a reversal that never exceeds them is taken for noise. */
#include "incompressible/incompressible.h"

enum { SAMPLES = 21 }; /* on each edge, with its ends */

typedef struct {
  double shear[SAMPLES], noise;
  bool joined; /* the next edge of the list, or after the last of a loop the first, continues this one smoothly */
} Stretch;

typedef struct {
  const Incompressible *solver;
  HpPatch *patch;
  const int *edges;
  Stretch *stretches;
  int count;
  double (*zeros)[2];
} Search;

/* s runs with the fluid on the left. The edge's cell must be loaded. */
static double ShearAt(const Search *search, int edge, double s)
{
  const int side = search->solver->problem.mesh->edges[edge].side[0];
  HpLine line;
  Point point;
  HpLineInit(&line, 1, (double[]){side < 2 ? s : -s}, HP_MAX_MODES);
  HpPatchOnSide(search->patch, side, &line);
  DiscretePoint(&search->solver->discrete, search->patch, 0, &point);
  return PhysicsShear(&search->solver->problem.physics, &point);
}

static void Load(const Search *search, int edge)
{
  HpPatchLoad(search->patch, search->solver->problem.mesh->edges[edge].cell[0], search->solver->values);
}

/* The size of the highest Legendre term of the shear along a side of the loaded cell. */
static double HighestTerm(const Search *search, int side)
{
  const int degree = search->solver->space->degrees[search->patch->cell];
  const HpLine *gauss = HpLineGauss(degree + 1);
  const double *legendre = gauss->table[HP_DISCONTINUOUS][0] + gauss->count * degree;
  double moment = 0;
  Point point;
  HpPatchOnSide(search->patch, side, gauss);
  for (int q = 0; q < gauss->count; q++) {
    DiscretePoint(&search->solver->discrete, search->patch, q, &point);
    moment += gauss->weight[q] * legendre[q] * PhysicsShear(&search->solver->problem.physics, &point);
  }
  return (degree + 0.5) * fabs(moment);
}

static void SampleEdge(const Search *search, int k)
{
  const Problem *problem = &search->solver->problem;
  const int edge = search->edges[k];
  const int side = problem->mesh->edges[edge].side[0];
  Stretch *stretch = &search->stretches[k];
  double through = 0;
  double speed = 0;
  Point point;
  if (!BoundaryFixes(problem, edge, FIELD_U) || !BoundaryFixes(problem, edge, FIELD_V)) return;
  Load(search, edge);
  HpPatchOnSide(search->patch, side, HpLineUniform(SAMPLES));
  for (int q = 0; q < SAMPLES; q++) {
    const HpPatch *patch = search->patch;
    const double u = patch->u[FIELD_U][HP_VALUE][q];
    const double v = patch->u[FIELD_V][HP_VALUE][q];
    through += fabs(u * patch->normal[0][q] + v * patch->normal[1][q]);
    speed += hypot(u, v);
    DiscretePoint(&search->solver->discrete, search->patch, q, &point);
    const double shear = PhysicsShear(&problem->physics, &point);
    stretch->shear[side < 2 ? q : SAMPLES - 1 - q] = isfinite(shear) ? shear : 0;
  }
  const double least = 1e-8 * problem->scales.viscosity * problem->scales.speed / problem->scales.length;
  if (through > 0.01 * speed) *stretch = (Stretch){{0}}; /* it is no wall */
  else stretch->noise = fmax(least, HighestTerm(search, side));
}

static void Join(const Search *search, int k, int next)
{
  const HpMesh *mesh = search->solver->problem.mesh;
  Stretch *a = &search->stretches[k];
  Stretch *b = &search->stretches[next];
  a->joined = fabs(BoundaryTurn(mesh, search->edges[k], search->edges[next])) < 0.7 && a->noise > 0 && b->noise > 0;
  const double jump = a->joined ? fabs(a->shear[SAMPLES - 1] - b->shear[0]) : 0;
  a->noise = fmax(a->noise, jump);
  b->noise = fmax(b->noise, jump);
}

/* The zero between sample q of an edge and the next one, which after the last lies on the same vertex. */
static void AddZero(Search *search, int k, int q)
{
  const int edge = search->edges[k];
  const double *positions = HpLineUniform(SAMPLES)->position;
  const double *shear = search->stretches[k].shear;
  double ends[2] = {positions[q], 1};
  double values[2] = {shear[q], 0};
  double s = 1;
  double x[3];
  double tangent[2];
  if (q + 1 < SAMPLES) {
    ends[1] = positions[q + 1];
    values[1] = shear[q + 1];
    Load(search, edge);
  }
  for (int step = 0; step < 20 && q + 1 < SAMPLES && values[0] != values[1]; step++) { /* the Illinois rule */
    const double last = s;
    s = (ends[0] * values[1] - ends[1] * values[0]) / (values[1] - values[0]);
    if (step && fabs(s - last) < 1e-12) break;
    const double value = ShearAt(search, edge, s);
    if (value * values[1] < 0) {
      ends[0] = ends[1];
      values[0] = values[1];
    } else values[0] /= 2;
    ends[1] = s;
    values[1] = value;
  }
  BoundaryPoint(search->solver->problem.mesh, edge, s, x, tangent);
  search->zeros[search->count][0] = x[0];
  search->zeros[search->count++][1] = x[1];
}

/* Walks the `count` edges from `first` on; round a loop it goes on until it has passed its first clear sample. */
static void WalkChain(Search *search, int first, int count)
{
  const int samples = count * SAMPLES;
  int sign = 0;
  int last = 0;
  int end = samples; /* of the latest clear sample, and the latest sample of that sign */
  for (int n = 0; n < end; n++) {
    const Stretch *stretch = &search->stretches[first + n / SAMPLES % count];
    const double shear = stretch->shear[n % SAMPLES];
    if (shear * sign > 0) last = n;
    if (fabs(shear) > stretch->noise && shear * sign <= 0) {
      if (sign) AddZero(search, first + last / SAMPLES % count, last % SAMPLES);
      if (end == samples && search->stretches[first + count - 1].joined) end = samples + n + 1;
      sign = shear > 0 ? 1 : -1;
      last = n;
    }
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

PetscErrorCode IncompressibleSummariseShear(Incompressible *solver, HpPatch *patch, const Boundary *boundary)
{
  const HpMesh *mesh = solver->problem.mesh;
  const int *edges = boundary->edges;
  Search search = {solver, patch, edges};
  PetscCall(PetscCalloc2(boundary->count, &search.stretches, (size_t)boundary->count * SAMPLES + 1, &search.zeros));
  for (int k = 0; k < boundary->count; k++) SampleEdge(&search, k);
  for (int k = 0, first = 0; k < boundary->count; k++) {
    const int end = BoundaryVertex(mesh, edges[k], 1);
    if (k + 1 < boundary->count && BoundaryVertex(mesh, edges[k + 1], 0) == end) {
      Join(&search, k, k + 1);
      continue;
    }
    if (BoundaryVertex(mesh, edges[first], 0) == end) Join(&search, k, first);
    WalkChain(&search, first, k + 1 - first);
    first = k + 1;
  }
  qsort(search.zeros, search.count, sizeof search.zeros[0], ComparePoints);
  PetscCall(
      SummaryList(&solver->run->summary, search.count, 2, search.zeros[0], "boundaries.*.shear_zeros", boundary->name));
  return PetscFree2(search.stretches, search.zeros);
}
