#include "dieswell/flow/jet.h"

#include "hp/post/sample.h"

static const HpLayout fields = {
    3, {{"velocity", HP_CONTINUOUS, 0}, {"velocity", HP_CONTINUOUS, 0}, {"pressure", HP_DISCONTINUOUS, 1}}};

static int ExtrasOfCell(void *context, int cell, int extras[])
{
  const Jet *jet = context;
  const JetGrid *grid = jet->grid;
  const int element = grid->cells[cell].element, degree = jet->kind.degree, multiplier = JetMultiplier(jet, element);
  int count = 0;
  if (element >= grid->lip && jet->kind.role == SURFACE_FREE)
    for (int n = 0; n <= degree; n++) extras[count++] = (element - grid->lip) * degree + n;
  if (multiplier >= 0 && grid->topCell[element] == cell)
    for (int n = 0; n < degree; n++) extras[count++] = multiplier + n;
  return count;
}

static void Move(void *context, int cell, const double extras[], const double reference[2], HpPlace *place)
{
  const Jet *jet = context;
  const GridCell *follower = &jet->grid->cells[cell];
  double rise[3];
  JetGridRise(follower, jet->kind.degree, JetOutline(jet, extras, follower->element), reference, rise);
  place->x[1] += rise[0];
  place->jacobian[1][0] += rise[1];
  place->jacobian[1][1] += rise[2];
}

PetscErrorCode JetCreate(MPI_Comm comm, const GridPlan *plan, JetKind kind, const SwellPhysics *physics, Jet **created)
{
  HpLayout layout = fields;
  PetscCall(PetscNew(created));
  Jet *jet = *created;
  *jet = (Jet){.comm = comm, .kind = kind, .physics = *physics};
  PetscCall(JetGridCreate(plan, &jet->grid));
  const int lip = jet->grid->lip;
  const int held = (kind.holdsWall ? lip : 0) + (kind.role == SURFACE_HELD ? jet->grid->elements - lip : 0);
  layout.radial = physics->radial;
  layout.extras = (HpExtras){JetSurfaceSize(jet) + held * kind.degree, ExtrasOfCell, Move, jet};
  PetscCall(HpSpaceCreate(jet->grid->mesh, &layout, kind.degree, NULL, &jet->space));
  return PetscCalloc3(lip * kind.degree + 1, &jet->wall, jet->space->size, &jet->values, jet->space->size, &jet->fixed);
}

PetscErrorCode JetDestroy(Jet **destroyed)
{
  Jet *jet = *destroyed;
  if (!jet) return PETSC_SUCCESS;
  PetscCall(HpSystemDestroy(&jet->system));
  PetscCall(PetscFree3(jet->wall, jet->values, jet->fixed));
  PetscCall(HpSpaceDestroy(&jet->space));
  PetscCall(JetGridDestroy(&jet->grid));
  return PetscFree(*destroyed);
}

double JetBytes(const GridPlan *plan, int degree)
{
  return 1.5 * HpSystemBytes(&fields, GridPlanCells(plan), degree); /* the surface widens every cell's matrix */
}

double JetHeight(const Jet *jet, double x)
{
  double s;
  const int element = JetGridFind(jet->grid, x, &s);
  return OutlineAt(jet->kind.degree, JetOutline(jet, JetSurface(jet), element), s, NULL);
}

/* Fits the elements from `first` up to `end` to a curve. */
static void FitOutline(Jet *jet, int first, int end, double (*height)(const void *, double), const void *context,
                       double coefficients[])
{
  const HpLine *gauss = HpLineGauss(jet->kind.degree + 6);
  double samples[HP_MAX_POINTS + 2];
  for (int element = first; element < end; element++) {
    const double *x = jet->grid->x + element;
    for (int k = 0; k < gauss->count + 2; k++)
      samples[k] = height(context, k < 2 ? x[k] : x[0] + (x[1] - x[0]) * (gauss->position[k - 2] + 1) / 2) - 1;
    OutlineFit(jet->kind.degree, gauss, samples, coefficients + (element - first) * jet->kind.degree);
  }
}

static double WallOfProblem(const void *problem, double x)
{
  return ProblemWall(problem, x);
}

static double HeightOfJet(const void *jet, double x)
{
  return JetHeight(jet, x);
}

void JetFitWall(Jet *jet, const SwellProblem *problem)
{
  if (ProblemIsContoured(problem)) FitOutline(jet, 0, jet->grid->lip, WallOfProblem, problem, jet->wall);
}

typedef struct {
  Developed flow;
  double slope; /* of the wall */
} Inlet;

/* Developed flow, along the lines of a wedge or cone if the wall slopes. */
static PetscErrorCode InletVelocity(void *context, int cell, const double reference[2], const double x[2], double out[])
{
  const Inlet *inlet = context;
  const double share = fmin(1, x[1] / inlet->flow.width);
  (void)cell;
  (void)reference;
  out[FIELD_U] = DevelopedSpeed(&inlet->flow, share);
  out[FIELD_V] = out[FIELD_U] * share * inlet->slope;
  return PETSC_SUCCESS;
}

static PetscErrorCode FixPart(Jet *jet, GridPart part, int field, Inlet *inlet)
{
  const HpPart *edges = &jet->grid->mesh->parts[part];
  for (int k = 0; k < edges->count; k++)
    PetscCall(HpSpaceFixEdge(jet->space, edges->edges[k], field, inlet ? InletVelocity : NULL, inlet, jet->values,
                             jet->fixed));
  return PETSC_SUCCESS;
}

PetscErrorCode JetIntegrateInlet(const Jet *jet, int field, double *integral)
{
  const HpMesh *mesh = jet->grid->mesh;
  const HpPart *inlet = &mesh->parts[PART_INLET];
  HpPatch *patch;
  PetscCall(HpPatchCreate(jet->space, false, &patch));
  *integral = 0;
  for (int k = 0; k < inlet->count; k++) {
    HpPatchLoad(patch, mesh->edges[inlet->edges[k]].cell[0], jet->values);
    HpPatchOnSide(patch, SIDE_UPSTREAM, HpLineGauss(jet->kind.degree + 1));
    for (int q = 0; q < patch->count; q++) *integral += patch->weight[q] * patch->u[field][HP_VALUE][q];
  }
  *integral *= 1 + jet->physics.radial;
  return HpPatchDestroy(&patch);
}

/* Scales the fitted profile to the exact flow rate. The inlet's are the only fixed velocities that are not zero. */
static PetscErrorCode ScaleInlet(Jet *jet)
{
  double flow;
  PetscCall(JetIntegrateInlet(jet, FIELD_U, &flow));
  for (PetscInt n = 0; n < jet->space->firstExtra; n++)
    if (jet->fixed[n]) jet->values[n] /= flow;
  return PETSC_SUCCESS;
}

PetscErrorCode JetSetPhysics(Jet *jet, const SwellPhysics *physics)
{
  const JetGrid *grid = jet->grid;
  Inlet inlet;
  jet->physics = *physics;
  inlet.flow = DevelopedFlow(&jet->physics, OutlineAt(jet->kind.degree, jet->wall, -1, &inlet.slope));
  inlet.slope *= 2 / (grid->x[1] - grid->x[0]);
  PetscCall(PetscArrayzero(jet->fixed, jet->space->size));
  if (physics->slip == 0) PetscCall(FixPart(jet, PART_WALL, FIELD_U, NULL));
  if (!jet->kind.holdsWall) PetscCall(FixPart(jet, PART_WALL, FIELD_V, NULL));
  PetscCall(FixPart(jet, PART_AXIS, FIELD_V, NULL));
  for (int field = FIELD_U; field <= FIELD_V; field++) PetscCall(FixPart(jet, PART_INLET, field, &inlet));
  for (int n = 0; n < (jet->kind.role == SURFACE_FREE ? 1 : JetSurfaceSize(jet)); n++)
    jet->fixed[jet->space->firstExtra + n] = true;
  return ScaleInlet(jet);
}

typedef struct {
  const Jet *from, *to;
  HpSampler sampler;
} Transfer;

/* The same share of the height at the same x, or at the nearer end. */
static PetscErrorCode SampleOther(void *context, int cell, const double reference[2], const double x[2], double out[])
{
  Transfer *transfer = context;
  const JetGrid *grid = transfer->from->grid;
  const double along = fmax(grid->x[0], fmin(grid->x[grid->elements], x[0]));
  const double share = fmin(1, x[1] / JetHeight(transfer->to, x[0]));
  (void)cell;
  (void)reference;
  if (!HpSample(&transfer->sampler, (double[]){along, share * JetHeight(transfer->from, along)})) return PETSC_SUCCESS;
  for (int f = FIELD_U; f <= FIELD_P; f++) out[f] = transfer->sampler.patch->u[f][HP_VALUE][0];
  return PETSC_SUCCESS;
}

PetscErrorCode JetTransfer(const Jet *from, Jet *to)
{
  Transfer transfer = {from, to};
  FitOutline(to, to->grid->lip, to->grid->elements, HeightOfJet, from, JetSurface(to));
  if (GridPlansEqual(&from->grid->plan, &to->grid->plan))
    HpSpaceTransfer(from->space, from->values, to->space, to->values);
  else {
    PetscCall(HpSamplerCreate(from->space, from->values, &transfer.sampler));
    PetscCall(HpSpaceInterpolate(to->space, SampleOther, &transfer, to->values));
    PetscCall(HpSamplerDestroy(&transfer.sampler));
  }
  for (int element = 0; element < to->grid->elements; element++) {
    double s;
    const int own = JetMultiplier(to, element);
    const int other =
        JetMultiplier(from, JetGridFind(from->grid, (to->grid->x[element] + to->grid->x[element + 1]) / 2, &s));
    if (own >= 0 && other >= 0) JetSurface(to)[own] = JetSurface(from)[other];
  }
  return JetSetPhysics(to, &to->physics);
}
