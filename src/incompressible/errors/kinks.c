#include "incompressible/errors/kinks.h"

/* Between the unit normals at a ridge. An octagon has the most that counts as a curve; on curved elements more than a
 * little is a true corner. */
static const double leastKink = 1e-7;
static const double greatestKink[2] = {0.8, 0.1};
/* For each order: the kink times an element's length, over the mean gap, when it interpolates a circle evenly. */
static const double kinkOverGap[HP_MAX_ORDER + 1] = {0, 12, 60, 120, 252};
/* A plate may be longer than its neighbour by this, and still bulge along its whole length. */
static const double mostGrowth = 2;

/* It is kept at the first flank of one of its facets. */
typedef struct {
  int root;
  double area, moment[3];
  int beyond[2];          /* a plate past a kink that turns each way, or -1 */
  bool bent, core;        /* it has two kinks that turn the same way; so has a neighbour */
  double volume, squares; /* between it and the curve; the sum of the kinks' squares, times area */
} Plate;

typedef struct {
  const HpMesh *mesh;
  const Ridges *ridges;
  int *firsts; /* for each point of the whole mesh that is a facet, its first flank plus 1 */
  Plate *plates;
} Survey;

static Plate *PlateOf(const Survey *survey, const Flank *flank)
{
  Plate *plates = survey->plates;
  int k = survey->firsts[flank->facet] - 1;
  while (plates[k].root != k) k = plates[k].root = plates[plates[k].root].root;
  return &plates[k];
}

static bool IsSlight(const Survey *survey, const Flank *a, const Flank *b)
{
  const double size = Distance(a->normal, b->normal);
  return size > leastKink && size < greatestKink[survey->mesh->order > 1] && PlateOf(survey, a) != PlateOf(survey, b);
}

typedef void PairVisitor(const Survey *survey, const Flank *own, const Flank *other);

/* Visits both ways each ridge that has just two facets. */
static void VisitPairs(const Survey *survey, PairVisitor *visit)
{
  const Ridges *ridges = survey->ridges;
  for (int k = 0; k < ridges->count; k = RidgesEnd(ridges, k)) {
    const Flank *first = &ridges->flanks[k];
    const Flank *last = &ridges->flanks[RidgesEnd(ridges, k) - 1];
    int facets = 1;
    for (const Flank *flank = first; flank < last; flank++) facets += flank[0].facet != flank[1].facet;
    if (facets != 2) continue;
    visit(survey, first, last);
    visit(survey, last, first);
  }
}

static void Join(const Survey *survey, const Flank *own, const Flank *other)
{
  Plate *plate = PlateOf(survey, own);
  Plate *joined = PlateOf(survey, other);
  if (plate == joined || !(Distance(own->normal, other->normal) <= leastKink)) return;
  joined->root = plate->root;
  plate->area += joined->area;
  for (int d = 0; d < 3; d++) plate->moment[d] += joined->moment[d];
}

static void FindBent(const Survey *survey, const Flank *own, const Flank *other)
{
  if (!IsSlight(survey, own, other)) return;
  Plate *plate = PlateOf(survey, own);
  int *beyond = &plate->beyond[FlanksKink(own, other) > 0];
  plate->bent |= *beyond >= 0 && *beyond != PlateOf(survey, other)->root;
  *beyond = PlateOf(survey, other)->root;
}

static void FindCore(const Survey *survey, const Flank *own, const Flank *other)
{
  Plate *plate = PlateOf(survey, own);
  plate->core |= IsSlight(survey, own, other) && plate->bent && PlateOf(survey, other)->bent;
}

/* Twice the distance from the flank's ridge to the centre of its plate. */
static double Width(const Survey *survey, const Flank *flank)
{
  const Plate *plate = PlateOf(survey, flank);
  const double length = Distance(flank->ends[0], flank->ends[1]);
  double offset[3], along = 0;
  for (int d = 0; d < 3; d++) {
    offset[d] = plate->moment[d] / plate->area - flank->ends[0][d];
    if (length > 0) along += offset[d] * (flank->ends[1][d] - flank->ends[0][d]) / length;
  }
  return 2 * sqrt(fmax(Dot(offset, offset) - along * along, 0));
}

/* Each side of a kink takes half. This is exact for strips, and for triangles on a sphere half of the truth. */
static void AddBulge(const Survey *survey, const Flank *own, const Flank *other)
{
  Plate *plate = PlateOf(survey, own);
  if (!IsSlight(survey, own, other) || !(plate->core || PlateOf(survey, other)->core)) return;
  const double kink = FlanksKink(own, other);
  const double width = fmin(Width(survey, own), mostGrowth * Width(survey, other));
  const double area = width / 2 * (survey->mesh->dimension == 2 ? 1 : Distance(own->ends[0], own->ends[1]));
  plate->volume += area * kink * width / kinkOverGap[survey->mesh->order];
  plate->squares += area * kink * kink;
}

static void StartPlates(const Survey *survey)
{
  for (int k = 0; k < survey->ridges->count; k++) {
    const Flank *flank = &survey->ridges->flanks[k];
    if (survey->firsts[flank->facet]) continue;
    survey->firsts[flank->facet] = k + 1;
    survey->plates[k] = (Plate){k, flank->area, .beyond = {-1, -1}};
    for (int d = 0; d < 3; d++) survey->plates[k].moment[d] = flank->area * flank->centre[d];
  }
}

/* A polygon falls short of its circle's length by kink^2 / 24, and of its area by kink^2 / 6. */
static PetscErrorCode ListBulges(const HpMesh *mesh, const Ridges *ridges, Kinks *kinks)
{
  PairVisitor *const passes[] = {Join, FindBent, FindCore, AddBulge};
  Survey survey = {mesh, ridges};
  PetscCall(PetscCalloc2(mesh->total.points, &survey.firsts, ridges->count, &survey.plates));
  PetscCall(PetscMalloc1(ridges->count, &kinks->bulges));
  StartPlates(&survey);
  for (size_t k = 0; k < sizeof passes / sizeof passes[0]; k++) VisitPairs(&survey, passes[k]);
  for (int point = 0; point < mesh->total.points; point++) {
    const Plate *plate = survey.firsts[point] ? PlateOf(&survey, &ridges->flanks[survey.firsts[point] - 1]) : NULL;
    if (plate && plate->squares > 0)
      kinks->bulges[kinks->count++] = (Bulge){point, plate->volume / plate->area, plate->squares / plate->area / 12};
  }
  return PetscFree2(survey.firsts, survey.plates);
}

PetscErrorCode KinksFind(const Problem *problem, const Ridges *ridges, Kinks *kinks)
{
  *kinks = (Kinks){0};
  if (ridges->count) PetscCall(ListBulges(problem->mesh, ridges, kinks));
  PetscCallMPI(MPI_Bcast(&kinks->count, 1, MPI_INT, 0, problem->comm));
  if (!kinks->bulges) PetscCall(PetscMalloc1(kinks->count + 1, &kinks->bulges));
  PetscCallMPI(MPI_Bcast(kinks->bulges, kinks->count * (int)sizeof(Bulge), MPI_BYTE, 0, problem->comm));
  return PETSC_SUCCESS;
}

static int CompareBulges(const void *left, const void *right)
{
  return ((const Bulge *)left)->facet - ((const Bulge *)right)->facet;
}

const Bulge *KinksBulge(const Kinks *kinks, const HpMesh *mesh, int facet)
{
  const Bulge key = {HpMeshOrigin(mesh, HpFacetPoint(mesh, facet))};
  return bsearch(&key, kinks->bulges, kinks->count, sizeof key, CompareBulges);
}
