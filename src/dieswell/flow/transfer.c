#include "dieswell/flow/transfer.h"

#include "dieswell/flow/boundary.h"
#include "hp/post/sample.h"

static bool HaveSameFields(const ElasticFields *a, const ElasticFields *b)
{
  return a->modeCount == b->modeCount && a->components == b->components && a->projected == b->projected;
}

bool JetCanStart(const Jet *from, JetKind kind, const GridPlan *plan)
{
  const double lean = from->grid->plan.lean;
  return (lean == plan->lean || (lean * plan->lean > 0 && (lean > 1) == (plan->lean > 1))) &&
         HaveSameFields(&from->kind.elastic, &kind.elastic);
}

static void FitSurface(const Jet *from, Jet *to)
{
  const HpLine *gauss = HpLineGauss(to->kind.degree + JET_FIT_POINTS);
  double heights[HP_MAX_POINTS + 2];
  for (int element = to->grid->lip; element < to->grid->elements; element++) {
    const double *stations = to->grid->x + element;
    for (int k = 0; k < gauss->count + 2; k++)
      heights[k] = JetHeight(from, OutlineSampleStation(gauss, stations[0], stations[1], k)) - 1;
    OutlineFit(to->kind.degree, gauss, heights, JetSurface(to) + JetFirstHeight(to, element));
  }
}

typedef struct {
  const Jet *from, *to;
  HpSampler sampler; /* on the flat mesh */
} Transfer;

/* The same point of the flat mesh, or of its nearer end. */
static PetscErrorCode SampleOther(void *context, int cell, const double reference[], const double x[], double out[])
{
  Transfer *transfer = context;
  const JetGrid *grid = transfer->from->grid;
  HpPlace flat = HpMeshPlace(transfer->to->grid->mesh, cell, reference);
  (void)x;
  flat.x[0] = fmax(grid->x[0], fmin(grid->x[grid->elements], flat.x[0]));
  if (!HpSample(&transfer->sampler, flat.x)) return PETSC_SUCCESS;
  for (int f = 0; f < transfer->from->space->layout.fieldCount; f++)
    out[f] = transfer->sampler.patch->u[f][HP_VALUE][0];
  return PETSC_SUCCESS;
}

static PetscErrorCode SampleFields(const Jet *from, Jet *to)
{
  Transfer transfer = {from, to};
  HpSpace flat = *from->space;
  flat.layout.extras.move = NULL;
  PetscCall(HpSamplerCreate(&flat, from->values, &transfer.sampler));
  PetscCall(HpSpaceInterpolate(to->space, SampleOther, &transfer, to->values));
  return HpSamplerDestroy(&transfer.sampler);
}

/* Only the mean normal stress on each element is carried over. */
static void CopyMultipliers(const Jet *from, Jet *to)
{
  for (int element = 0; element < to->grid->elements; element++) {
    double s;
    const double middle = (to->grid->x[element] + to->grid->x[element + 1]) / 2;
    const int own = JetMultiplier(to, element), other = JetMultiplier(from, JetGridFind(from->grid, middle, &s));
    if (own >= 0 && other >= 0) JetSurface(to)[own] = JetSurface(from)[other];
  }
}

PetscErrorCode JetTransfer(const Jet *from, Jet *to)
{
  FitSurface(from, to);
  if (GridPlansEqual(&from->grid->plan, &to->grid->plan) && HaveSameFields(&from->kind.elastic, &to->kind.elastic))
    HpSpaceTransfer(from->space, from->values, to->space, to->values);
  else PetscCall(SampleFields(from, to));
  CopyMultipliers(from, to);
  return JetSetPhysics(to, &to->physics);
}
