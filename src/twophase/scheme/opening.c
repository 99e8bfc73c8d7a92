#include "twophase/scheme/opening.h"

#include "twophase/model/waves.h"

/* A face keeps at least this share of the room that a state has above its vacuum. */
static const double leastRoom = 0.02;
/* A slope beyond the side is dropped if over three cells it would use up more than this share of that room. */
static const double steepestGhost = 0.9;

/* The phase that gives way first. */
static LocalGas SoftestGas(const Mixture *mix, const Primitive *q)
{
  const Gases gases = GasesOf(mix, q->m, q->alpha);
  LocalGas softest = {.pinf = INFINITY};
  for (int k = 0; k < mix->phases; k++)
    if (Present(q->alpha, k) && gases.of[k].pinf < softest.pinf) softest = gases.of[k];
  return softest;
}

static double AboveVacuum(const Mixture *mix, const Primitive *q, double p)
{
  const double pinf = SoftestGas(mix, q).pinf;
  return fmax(p, fmin(q->p, leastRoom * (q->p + pinf) - pinf));
}

static double Impedance(const Mixture *mix, const Primitive *q)
{
  return SumOfPhases(q->m) * SoundSpeed(mix, q);
}

static Acoustics LastCellAtFace(const Approach *approach)
{
  const Primitive *q = approach->cells;
  return (Acoustics){q->p + SumOfPhases(q->m) * approach->head, approach->outwards * q->u[approach->d]};
}

static Ghost GhostOf(const Approach *approach, const Primitive *fluid, Acoustics face, Acoustics slope)
{
  Ghost ghost = {*fluid, slope.p - SumOfPhases(fluid->m) * approach->head, approach->outwards * slope.speed};
  ghost.face.p = AboveVacuum(approach->mix, fluid, face.p);
  ghost.face.u[approach->d] = approach->outwards * face.speed;
  if (-5 * ghost.pressureSlope > steepestGhost * (ghost.face.p + SoftestGas(approach->mix, fluid).pinf))
    ghost.pressureSlope = 0;
  return ghost;
}

/* Beyond three cells only the fractions count. */
Conserved GhostAt(const Mixture *mix, const Ghost *ghost, int d, int depth)
{
  const int halves = 1 + 2 * PetscMin(depth, 2);
  Primitive q = ghost->face;
  q.p += halves * ghost->pressureSlope;
  q.u[d] += halves * ghost->velocitySlope;
  return ToConserved(mix, &q);
}

/* ---- A far pressure ---- */

static double HalfMinmod(double a, double b)
{
  return a * b <= 0 ? 0 : 0.5 * (fabs(a) < fabs(b) ? a : b);
}

/* In slow flow rho c u far exceeds the pressure that drives it, so a face of first order would damp it. */
static Acoustics InnerSlope(const Approach *approach)
{
  const Primitive *q = approach->cells;
  Acoustics rise[2];
  for (int i = 0; i < 2; i++)
    rise[i] = (Acoustics){q[i].p - q[i + 1].p - (SumOfPhases(q[i].m) + SumOfPhases(q[i + 1].m)) * approach->head,
                          approach->outwards * (q[i].u[approach->d] - q[i + 1].u[approach->d])};
  return (Acoustics){HalfMinmod(rise[0].p, rise[1].p), HalfMinmod(rise[0].speed, rise[1].speed)};
}

Acoustics FarFaceAlone(const Approach *approach)
{
  const Acoustics face = LastCellAtFace(approach);
  const Acoustics slope = InnerSlope(approach);
  return (Acoustics){face.p + slope.p, face.speed + slope.speed};
}

/* The incoming wave is that of the last step, measured with the present impedance, which an interface may have changed.
 */
static Acoustics FarFace(const Approach *approach, double sound)
{
  const Acoustics inner = FarFaceAlone(approach);
  const double impedance = SumOfPhases(approach->cells->m) * sound;
  if (inner.speed >= sound) return inner;
  const double incoming = 0.5 * ((approach->last.p - inner.p) - impedance * (approach->last.speed - inner.speed));
  const double p = AboveVacuum(approach->mix, approach->cells, inner.p + incoming);
  return (Acoustics){p, inner.speed - (p - inner.p) / impedance};
}

Acoustics FarFaceAfter(const Approach *approach, double far, double reach)
{
  const double sound = SoundSpeed(approach->mix, approach->cells);
  Acoustics face = FarFace(approach, sound);
  if (face.speed < sound) face.p -= sound * reach * (face.p - far);
  return face;
}

/* ---- Inlets ---- */

static Ghost VelocityInlet(const Approach *approach, const GivenFace *given)
{
  const Mixture *mix = approach->mix;
  const Primitive *inner = approach->cells;
  const Acoustics cell = LastCellAtFace(approach);
  const double speed = approach->outwards * given->state.u[approach->d];
  const double closing = cell.speed - speed;
  const double p =
      AboveVacuum(mix, inner, cell.p + closing * (Impedance(mix, inner) + SumOfPhases(inner->m) * fmax(closing, 0)));
  if (speed >= 0) return GhostOf(approach, inner, (Acoustics){p, speed}, (Acoustics){0});

  Primitive fluid = given->state;
  const bool supersonic = approach->side->given.pressure && -speed > SoundSpeed(mix, &fluid);
  if (!supersonic && p + SoftestGas(mix, &fluid).pinf > 0) fluid.p = p;
  else if (!supersonic) fluid.p = mix->floor;
  for (int k = 0; k < mix->phases && !isnan(given->temperature); k++)
    if (fluid.alpha[k] > 0 && !approach->side->given.density[k])
      fluid.m[k] = fluid.alpha[k] * FluidDensity(&mix->fluid[k], fluid.p, given->temperature);
  return GhostOf(approach, &fluid, (Acoustics){fluid.p, speed}, (Acoustics){0});
}

/* The fluid speeds up from rest along its isentrope, until its pressure is that which the outgoing wave allows, or it
 * chokes. */
static Ghost Reservoir(const Approach *approach, const GivenFace *given)
{
  enum { NEWTON_STEPS = 20 };
  const double tolerance = 1e-10;
  const Mixture *mix = approach->mix;
  const Primitive *still = &given->state;
  const Acoustics cell = LastCellAtFace(approach);
  const double impedance = Impedance(mix, approach->cells);
  const double blocked = cell.p + impedance * cell.speed; /* the pressure at a closed face */
  if (blocked >= still->p)
    return GhostOf(approach, approach->cells, (Acoustics){still->p, (blocked - still->p) / impedance}, (Acoustics){0});

  const LocalGas gas = SoftestGas(mix, still);
  const double sonic =
      (still->p + gas.pinf) * pow(2 / (gas.exponent + 1), gas.exponent / (gas.exponent - 1)) - gas.pinf;
  double speed = (still->p - blocked) / impedance;
  double enthalpy = 0;
  Primitive fluid = *still;
  for (int step = 0; step < NEWTON_STEPS && fluid.p > sonic; step++) {
    const double change = (0.5 * speed * speed + enthalpy) / (speed + impedance / SumOfPhases(fluid.m));
    speed -= change;
    fluid = TangentIsentrope(mix, still, fmax(blocked + impedance * speed, sonic), &enthalpy);
    if (fluid.p == sonic && blocked + impedance * sqrt(-2 * enthalpy) > sonic) {
      speed = (sonic - blocked) / impedance;
      fluid.p = nextafter(sonic, INFINITY);
    } else if (fabs(change) <= tolerance * speed) break;
  }
  return GhostOf(approach, &fluid, (Acoustics){fluid.p, fluid.p > sonic ? -speed : -sqrt(-2 * enthalpy)},
                 (Acoustics){0});
}

Ghost OpeningGhost(const Approach *approach, const GivenFace *given)
{
  const Acoustics outside = {given->state.p, approach->outwards * given->state.u[approach->d]};
  switch (approach->side->kind) {
  case SIDE_VELOCITY_INLET: return VelocityInlet(approach, given);
  case SIDE_RESERVOIR: return Reservoir(approach, given);
  case SIDE_FAR_PRESSURE:
    return GhostOf(approach, approach->cells, FarFace(approach, SoundSpeed(approach->mix, approach->cells)),
                   InnerSlope(approach));
  default: return GhostOf(approach, &given->state, outside, (Acoustics){0});
  }
}

/* Only a reservoir's gas comes near its sound speed. */
Primitive OpeningFastest(const Mixture *mix, const Side *side, int d, const GivenFace *given)
{
  Primitive q = given->state;
  if (side->kind == SIDE_RESERVOIR) q.u[d] = fmin(SoundSpeed(mix, &q), sqrt(2 * fabs(q.p) / SumOfPhases(q.m)));
  if (side->kind == SIDE_VELOCITY_INLET && !side->given.pressure && isnan(given->temperature))
    q.p = 0; /* the cell inside has it */
  return q;
}
