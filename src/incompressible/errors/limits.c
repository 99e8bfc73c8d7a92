#include "incompressible/errors/limits.h"

/* Of a field's typical size. Less is taken for rounding in the case's numbers. */
static const double leastJump = 1e-4;
/* A profile for a round inlet meets the wall of a faceted pipe only at the vertices. Between them less than this is
 * taken for an error of the geometry. */
static const double leastJumpBetween = 0.25;
static const double slight = 1e-6; /* of a component of a unit vector */
/* The stress of a fluid that thins without end goes as r^-index. Above this index its integral converges too slowly
 * for any mesh. */
static const double hopelessIndex = 0.75;

const JumpWords jumpWords[JUMP_KINDS] = {
    {"velocity", "the force or the mean_pressure has",
     "Ask instead for the pressure at probes away from the jump, or for the force on a part that `where` cuts short of "
     "it; or let the velocity change smoothly, as an inlet's flow_rate does"},
    {"temperature", "the heat_flow has",
     "Ask instead for the convected_heat or the mean_temperature of an outflow, or for the heat_flow of a part that "
     "`where` cuts short of the jump; or insulate a short stretch there"}};

/* 0 if there is none to speak of. */
static double Jump(const Flank *a, const Flank *b, int field, double size)
{
  double jump = a->data[0][field] - b->data[0][field];
  if (!((a->fixed & b->fixed) >> field & 1)) return 0;
  if (fabs(jump) > leastJumpBetween * size) return jump;
  jump = a->data[1][field] - b->data[1][field];
  if (fabs(jump) <= leastJump * size) jump = a->data[2][field] - b->data[2][field];
  return fabs(jump) > leastJump * size ? jump : 0;
}

static void Blame(const Flank *flank, int figure, Limits *limits)
{
  limits->lacking[figure] = true;
  for (int d = 0; d < 3; d++) limits->places[LimitsCause(figure)][d] = (flank->ends[0][d] + flank->ends[1][d]) / 2;
}

/* A jump along both facets only shears the fluid. One across either also drives it into the corner, which takes a
 * pressure. `spans` tells that the flank's boundary has the other facet too. */
static void JudgeVelocity(const Problem *problem, const Flank *flank, const Flank *other, bool spans, Limits *limits)
{
  const Physics *physics = &problem->physics;
  double jump[3] = {0, 0, 0};
  for (int d = 0; d < PhysicsVelocities(physics); d++) jump[d] = Jump(flank, other, d, problem->scales.speed);
  const double least = slight * sqrt(Dot(jump, jump));
  const bool across = fabs(Dot(jump, flank->normal)) > least || fabs(Dot(jump, other->normal)) > least;
  if (across && (!spans || Distance(flank->normal, other->normal) > slight)) Blame(flank, FIGURE_PRESSURE, limits);
  for (int d = 0; d < 3 && !spans; d++) {
    const bool pushes = across && fabs(flank->normal[d]) + fabs(other->normal[d]) > slight;
    if (jump[d] == 0 && !pushes) continue;
    if (d < physics->dimension - physics->radial) Blame(flank, FIGURE_FORCE + d, limits);
    Blame(flank, FIGURE_TORQUE + (d + 1) % 3, limits);
    Blame(flank, FIGURE_TORQUE + (d + 2) % 3, limits);
  }
}

static bool ThinsEnough(const ViscosityLaw *law)
{
  return law->model != VISCOSITY_NEWTONIAN && law->index < hopelessIndex &&
         (law->model == VISCOSITY_POWER_LAW || law->infinite == 0);
}

static void JudgeRidge(const Problem *problem, const Flank *first, const Flank *end, Limits limits[])
{
  const Physics *physics = &problem->physics;
  const int heat = PhysicsHeatField(physics);
  for (const Flank *flank = first; flank < end; flank++)
    for (const Flank *other = first; other < end; other++) {
      bool spans = false;
      if (other->facet == flank->facet) continue;
      for (const Flank *own = first; own < end; own++)
        spans |= own->boundary == flank->boundary && own->facet == other->facet;
      if (PhysicsFlows(physics) && !ThinsEnough(&physics->momentum.viscosity))
        JudgeVelocity(problem, flank, other, spans, &limits[flank->boundary]);
      if (heat >= 0 && !spans && Jump(flank, other, heat, problem->scales.warmth) != 0)
        Blame(flank, FIGURE_HEAT_FLOW, &limits[flank->boundary]);
    }
}

PetscErrorCode LimitsFind(const Problem *problem, const Ridges *ridges, Limits limits[])
{
  PetscCall(PetscArrayzero(limits, problem->boundaryCount));
  for (int k = 0; k < ridges->count; k = RidgesEnd(ridges, k))
    JudgeRidge(problem, ridges->flanks + k, ridges->flanks + RidgesEnd(ridges, k), limits);
  PetscCallMPI(MPI_Bcast(limits, problem->boundaryCount * (int)sizeof(Limits), MPI_BYTE, 0, problem->comm));
  return PETSC_SUCCESS;
}
