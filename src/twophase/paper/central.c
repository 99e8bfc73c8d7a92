/* The staggered central scheme of Nessyahu and Tadmor, in the paper's variables. A step is two staggered half steps, so
 * that it ends on the grid it started from. */
#include "twophase/paper/kreeft.h"
#include "twophase/paper/schemes.h"

/* What a cell gives to the two staggered cells that overlap it. */
typedef struct {
  Kreeft mean, slope, flux; /* the flux is that at the centre, at the middle of the half step */
  double u, p, work, drag;  /* likewise; theta p and Y u */
} Cell;

static Cell Predict(const Mixture *mix, const Kreeft w[3], double ratio, bool firstOrder)
{
  const Primitive before = KreeftPrimitive(mix, w[0].field);
  const Primitive q = KreeftPrimitive(mix, w[1].field);
  const Primitive after = KreeftPrimitive(mix, w[2].field);
  Primitive slope, drift;
  /* Slopes of the primitive variables leave a uniform pressure and velocity uniform. */
  for (int f = 0; f < FIELDS; f++)
    slope.field[f] = Minmod(q.field[f] - before.field[f], after.field[f] - q.field[f], after.field[f] - q.field[f]);
  for (int f = 0; f < FIELDS; f++) drift.field[f] = q.u[0] * slope.field[f];
  for (int k = 0; k < 2; k++) drift.m[k] += q.m[k] * slope.u[0];
  drift.u[0] += slope.p / (q.m[0] + q.m[1]);
  drift.p += PairWoodModulus(mix, &q) * slope.u[0];
  drift.alpha[0] -= (PairTheta(mix, &q) - q.alpha[0]) * slope.u[0];
  Cell cell = {.mean = w[1], .slope = KreeftChange(mix, &q, &slope)};
  const Kreeft rate = KreeftChange(mix, &q, &drift);
  Kreeft middle, ends[2];
  for (int f = 0; f < KK_FIELDS; f++) {
    middle.field[f] = w[1].field[f] - 0.5 * ratio * rate.field[f];
    ends[0].field[f] = w[1].field[f] - 0.5 * cell.slope.field[f];
    ends[1].field[f] = w[1].field[f] + 0.5 * cell.slope.field[f];
  }
  if (firstOrder || !KreeftRealizable(middle.field) || !KreeftRealizable(ends[0].field) ||
      !KreeftRealizable(ends[1].field)) {
    middle = w[1];
    cell.slope = (Kreeft){{0}};
  }
  const Primitive half = KreeftPrimitive(mix, middle.field);
  cell.flux = KreeftFlux(middle.field, &half);
  cell.u = half.u[0];
  cell.p = half.p;
  cell.work = PairTheta(mix, &half) * half.p;
  cell.drag = half.m[0] / middle.field[KK_RHO] * half.u[0];
  return cell;
}

/* to[i] is the staggered cell between from[i + 1] and from[i + 2], for i < count. */
static void HalfStep(const Mixture *mix, PetscInt count, const Kreeft from[], double ratio, bool firstOrder,
                     Kreeft to[])
{
  Cell right = Predict(mix, from, ratio, firstOrder);
  for (PetscInt i = 0; i < count; i++) {
    const Cell left = right;
    right = Predict(mix, from + i + 1, ratio, firstOrder);
    for (int f = 0; f < KK_FIELDS; f++)
      to[i].field[f] = 0.5 * (left.mean.field[f] + right.mean.field[f]) +
                       0.125 * (left.slope.field[f] - right.slope.field[f]) -
                       ratio * (right.flux.field[f] - left.flux.field[f]);
    to[i].field[KK_ENERGY1] -=
        0.5 * ratio * ((left.work + right.work) * (right.u - left.u) + (left.drag + right.drag) * (right.p - left.p));
  }
}

static PetscErrorCode TakeStage(TwophaseFlow *flow, const Stage *stage)
{
  const Layout *layout = &flow->layout;
  const Mixture *mix = &flow->problem.fluids.mix;
  const double ratio = 0.5 * stage->step / GridWidth(&flow->problem.grid, 0, 0);
  HalfStep(mix, layout->count[0] + 3, (const Kreeft *)(stage->in + layout->offset[0][-3]), ratio, stage->firstOrder,
           flow->work);
  HalfStep(mix, layout->count[0], flow->work, ratio, stage->firstOrder, (Kreeft *)(stage->out + layout->offset[0][0]));
  KreeftInspect(flow, stage);
  return PETSC_SUCCESS;
}

static PetscErrorCode Create(TwophaseFlow *flow, Storage *storage)
{
  *storage = (Storage){KK_FIELDS, 3, {1, 1, 1}, .reach = 3, .depth = 3};
  flow->limits = (StepLimits){
      .stages = 1, .courant = 0.9, .courantLimit = 1, .startupSteps = 5}; /* each half step has half of it */
  return PETSC_SUCCESS;
}

static PetscErrorCode SetUp(TwophaseFlow *flow, double time)
{
  (void)time;
  return PetscMalloc((flow->layout.count[0] + 3) * sizeof(Kreeft), &flow->work);
}

static PetscErrorCode Destroy(TwophaseFlow *flow)
{
  return PetscFree(flow->work);
}

const Scheme centralScheme = {Create,       SetUp,        NULL,          TakeStage, FlowReduce,
                              KreeftEncode, KreeftDecode, KreeftReflect, Destroy};
