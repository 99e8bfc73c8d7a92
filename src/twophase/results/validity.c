#include "twophase/results/validity.h"

#include "twophase/model/saturation.h"
#include "twophase/scheme/boundary.h"

enum {
  WARNED_LAW = 0,
  WARNED_LAPLACE = MAX_PHASES,
  WARNED_COARSE,
  WARNED_DAMPED,
  WARNED_CURVE,
  WARNED_EVAPORATION,
  WARNED_CONDENSATION,
  WARNED_SLOW
};

/* The gas in a mixed cell feels the mean pressure. With a third of its own pressure across the surface all is well, and
 * with six times a drop is unstable. */
static const double mostLaplace = 2;
static const double leastCellsPerRadius = 5;
/* Sound that is faster than the capillary waves by this, times the cells in a radius, damps them by a fifth in a
 * period. */
static const double slowCapillary = 15;
/* The share of a period from which that matters. */
static const double feltPeriod = 0.1;
/* The two laws of a liquid and its vapour are fitted to the lower part of their saturation curve. */
static const double trustedHeat = 0.8;
/* A vapour pressure above this share of a gas's pressure would evaporate into it, and a vapour this far above its own
 * would condense. */
static const double feltVapour = 0.2, subcooled = 1.5;
/* The flux damps in proportion to the sound speed. Below this Mach number that reshapes an interface within so many
 * cells. */
static const double slowMach = 0.01, slowTravel = 4;

/* Reduced by the maximum; a least value is kept negated. */
typedef struct {
  double velocity[3], backwards[3], sound;
  double density[MAX_PHASES], lowRoom[MAX_PHASES]; /* where the phase is the main one; the room is p + pinf */
  double ownSound[MAX_PHASES];                     /* likewise */
  double hot, cold;                                /* of the liquid that changes phase */
  double supersaturation;                          /* of its pure vapour */
} Extremes;

typedef struct {
  double volume[MAX_PHASES], area[MAX_PAIRS];
} Sizes;

static bool FirstTime(Validity *validity, int kind)
{
  const bool first = !(validity->warned >> kind & 1);
  validity->warned |= 1U << kind;
  return first;
}

void ValidityCheckLaws(const TwophaseFlow *flow, const Reduction *all, double time, Validity *validity)
{
  const Fluids *fluids = &flow->problem.fluids;
  for (int k = 0; k < fluids->count; k++)
    if (all->beyondLaw[k] != 0 && FirstTime(validity, WARNED_LAW + k))
      RunWarn(flow->run,
              "%s: at t = %.6g its density has left the range of its equation of state, %g to %g; the results there "
              "are not to be trusted",
              CaseWhere(flow->run->settings, "fluids.*", fluids->phaseNames[k]), time,
              fluids->mix.fluid[k].law == LAW_JWL ? 0 : fluids->mix.fluid[k].leastDensity,
              fluids->mix.fluid[k].mostDensity);
}

static void Raise(double *most, double value)
{
  if (value > *most) *most = value;
}

static void SurveyPhaseChange(const TwophaseProblem *problem, const Primitive *q, Extremes *extremes)
{
  const double pure = 0.99;
  const PhaseChange *change = &problem->phaseChange;
  const Fluid *liquid = &problem->fluids.mix.fluid[change->liquid];
  const Fluid *vapour = &problem->fluids.mix.fluid[change->vapour];
  if (q->alpha[change->liquid] > pure) {
    const double temperature = FluidTemperature(liquid, PhaseDensity(q, change->liquid), q->p);
    Raise(&extremes->hot, temperature);
    Raise(&extremes->cold, -temperature);
  } else if (q->alpha[change->vapour] > pure) {
    const double temperature = FluidTemperature(vapour, PhaseDensity(q, change->vapour), q->p);
    if (temperature < change->hottest)
      Raise(&extremes->supersaturation, q->p / SaturationPressure(liquid, vapour, fmax(temperature, change->coldest)));
  }
}

static PetscErrorCode FindExtremes(const TwophaseFlow *flow, const double state[], Extremes *extremes)
{
  enum { COUNT = sizeof(Extremes) / sizeof(double) };
  const Mixture *mix = &flow->problem.fluids.mix;
  for (int i = 0; i < COUNT; i++) ((double *)extremes)[i] = -INFINITY;
  FOR_OWNED(cell, &flow->layout)
  {
    if (FlowFluidShare(flow, cell) == 0) continue;
    const Primitive q = FlowPrimitive(flow, state, cell);
    const Gases gases = GasesOf(mix, q.m, q.alpha);
    for (int d = 0; d < 3; d++) {
      Raise(&extremes->velocity[d], q.u[d]);
      Raise(&extremes->backwards[d], -q.u[d]);
    }
    Raise(&extremes->sound, FrozenSpeed(&gases, &q));
    for (int k = 0; k < mix->phases; k++) {
      if (q.alpha[k] < 0.9) continue;
      Raise(&extremes->density[k], PhaseDensity(&q, k));
      Raise(&extremes->ownSound[k], FrozenSpeed(&gases, &q));
      Raise(&extremes->lowRoom[k], -(q.p + gases.of[k].pinf));
    }
    if (flow->problem.phaseChange.enabled) SurveyPhaseChange(&flow->problem, &q, extremes);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, extremes, COUNT, MPI_DOUBLE, MPI_MAX, flow->run->comm));
  return PETSC_SUCCESS;
}

static void Track(const Extremes *extremes, double time, Validity *validity)
{
  double spread = 0;
  for (int d = 0; d < 3; d++) spread = fmax(spread, extremes->velocity[d] + extremes->backwards[d]);
  validity->travel += spread * (time - validity->time);
  validity->spread = fmax(validity->spread, spread);
  validity->time = time;
}

/* A line has no shape to lose, and surface tension has its own limit. */
static bool MayLoseShape(const TwophaseProblem *problem)
{
  return problem->grid.dimension > 1 && problem->fluids.count > 1 && !problem->tension.count;
}

PetscErrorCode ValidityTrack(const TwophaseFlow *flow, double time, const double state[], Validity *validity)
{
  Extremes extremes;
  if (!MayLoseShape(&flow->problem) || isinf(validity->spread)) return PETSC_SUCCESS;
  PetscCall(FindExtremes(flow, state, &extremes));
  Track(&extremes, time, validity);
  if (validity->spread > slowMach * extremes.sound) validity->spread = INFINITY; /* no need to look again */
  return PETSC_SUCCESS;
}

static double Finest(const Grid *grid)
{
  double width = 0;
  for (int d = 0; d < grid->dimension; d++) width = fmax(width, GridFinest(grid, d));
  return width;
}

static void JudgeSpeed(const TwophaseFlow *flow, const Extremes *extremes, double time, Validity *validity)
{
  Validity now = *validity;
  int fluids = 0;
  Track(extremes, time, &now);
  for (int k = 0; k < MAX_PHASES; k++) fluids += extremes->density[k] > 0;
  if (fluids > 1 && now.spread < slowMach * extremes->sound && now.travel > slowTravel * Finest(&flow->problem.grid) &&
      FirstTime(validity, WARNED_SLOW))
    RunWarn(flow->run,
            "slow flow at an interface: the speeds differ by at most %.2g m/s, a Mach number of %.1g in the stiffest "
            "fluid. The scheme damps "
            "in proportion to the sound speed, so the shape of the interface is not to be trusted; lower pinf until "
            "the Mach number is 0.03 or more, "
            "and compare two grids",
            now.spread, now.spread / extremes->sound);
}

/* The area between two fluids is the integral of |alpha_B grad alpha_A - alpha_A grad alpha_B|. */
static PetscErrorCode FindSizes(TwophaseFlow *flow, double time, double state[], Sizes *sizes)
{
  const SurfaceTension *tension = &flow->problem.tension;
  *sizes = (Sizes){0};
  PetscCall(FlowFillGhosts(flow, time, state));
  FOR_OWNED(cell, &flow->layout)
  {
    const double volume = FlowVolume(flow, cell) * FlowFluidShare(flow, cell);
    const Conserved own = FlowMean(flow, state, cell);
    double squares[MAX_PAIRS] = {0};
    for (int k = 0; k < MAX_PHASES; k++) sizes->volume[k] += volume * own.alpha[k];
    for (int d = 0; d < flow->layout.dimension; d++) {
      const Conserved below =
          FlowMean(flow, state, (const PetscInt[3]){cell[0] - (d == 0), cell[1] - (d == 1), cell[2] - (d == 2)});
      const Conserved above =
          FlowMean(flow, state, (const PetscInt[3]){cell[0] + (d == 0), cell[1] + (d == 1), cell[2] + (d == 2)});
      for (int pair = 0; pair < tension->count; pair++) {
        const int a = tension->phases[pair][0];
        const int b = tension->phases[pair][1];
        const double change =
            own.alpha[b] * (above.alpha[a] - below.alpha[a]) - own.alpha[a] * (above.alpha[b] - below.alpha[b]);
        if (change != 0)
          squares[pair] += PetscSqr(change / (2 * GridWidth(&flow->problem.grid, d, flow->layout.first[d] + cell[d])));
      }
    }
    for (int pair = 0; pair < tension->count; pair++) sizes->area[pair] += volume * sqrt(squares[pair]);
  }
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, sizes, sizeof *sizes / sizeof(double), MPI_DOUBLE, MPI_SUM, flow->run->comm));
  return PETSC_SUCCESS;
}

/* The drops or bubbles of a pair are taken as round, with the radius that gives their volume and area. */
static void JudgeTension(const TwophaseFlow *flow, int pair, const Extremes *extremes, const Sizes *sizes,
                         Validity *validity)
{
  const TwophaseProblem *problem = &flow->problem;
  const int *phases = problem->tension.phases[pair];
  const int space = problem->grid.dimension + (int)problem->grid.geometry;
  const char *where = CaseWhere(flow->run->settings, "surface_tension");
  if (space == 1 || sizes->area[pair] == 0) return;
  const double tension = problem->tension.coefficient[pair];
  const double radius = space * fmin(sizes->volume[phases[0]], sizes->volume[phases[1]]) / sizes->area[pair];
  const double laplace = (space - 1) * tension / radius;
  const double room = -fmax(extremes->lowRoom[phases[0]], extremes->lowRoom[phases[1]]);
  const int heavy = phases[extremes->density[phases[1]] > extremes->density[phases[0]]];
  const double speed = sqrt(tension / (extremes->density[heavy] * radius));
  const double cells = radius / Finest(&problem->grid);
  const double period = 2 * M_PI / sqrt(6) * radius / speed;

  if (laplace > mostLaplace * room && FirstTime(validity, WARNED_LAPLACE))
    RunWarn(flow->run,
            "%s: Laplace's pressure, about %.2g Pa, is %.2g times the gas pressure; the model holds up to about %g "
            "times, and beyond that the surface grows unstable",
            where, laplace, laplace / room, mostLaplace);
  if (cells < leastCellsPerRadius && FirstTime(validity, WARNED_COARSE))
    RunWarn(flow->run,
            "%s: the drops or bubbles have about %.1f cells in their radius, too few for their curvature; it takes %g, "
            "and 12 for 2%%",
            where, cells, leastCellsPerRadius);
  if (extremes->ownSound[heavy] > slowCapillary * cells * speed && problem->endTime > feltPeriod * period &&
      FirstTime(validity, WARNED_DAMPED))
    RunWarn(flow->run,
            "%s: sound is %.0f times faster than the capillary waves, so the scheme damps them far more than viscosity "
            "does; lower pinf until that is %.0f times or less",
            where, extremes->ownSound[heavy] / speed, slowCapillary * cells);
}

static void JudgePhaseChange(const TwophaseFlow *flow, const Extremes *extremes, bool atStart, Validity *validity)
{
  const PhaseChange *change = &flow->problem.phaseChange;
  const Fluids *fluids = &flow->problem.fluids;
  const char *where = CaseWhere(flow->run->settings, "phase_change");
  const bool tooCold = -extremes->cold < change->coldest;
  if ((tooCold || extremes->hot > trustedHeat * change->hottest) && FirstTime(validity, WARNED_CURVE))
    RunWarn(flow->run,
            "%s: the liquid is at %.0f K, but the vapour pressure of these two fluids can be trusted only from %.0f to "
            "%.0f K",
            where, tooCold ? -extremes->cold : extremes->hot, change->coldest, trustedHeat * change->hottest);
  if (!atStart) return;
  if (extremes->supersaturation > subcooled && FirstTime(validity, WARNED_CONDENSATION))
    RunWarn(flow->run,
            "%s: the vapour starts at %.2g times its saturation pressure, but it condenses only next to liquid, at a "
            "rate that depends on the grid",
            where, extremes->supersaturation);
  if (extremes->hot < change->coldest) return;
  const double saturation = SaturationPressure(&fluids->mix.fluid[change->liquid], &fluids->mix.fluid[change->vapour],
                                               fmin(extremes->hot, change->hottest));
  for (int k = 0; k < fluids->count; k++)
    if (k != change->liquid && k != change->vapour && saturation > -feltVapour * extremes->lowRoom[k] &&
        FirstTime(validity, WARNED_EVAPORATION))
      RunWarn(flow->run,
              "%s: the vapour pressure, %.3g Pa, is a large part of the pressure of %s, but evaporation into another "
              "gas is not modelled",
              where, saturation, fluids->phaseNames[k]);
}

PetscErrorCode ValidityJudge(TwophaseFlow *flow, double time, double state[], Validity *validity)
{
  const TwophaseProblem *problem = &flow->problem;
  const bool maybeSlow = MayLoseShape(problem) && validity->time > 0 && !isinf(validity->spread);
  Extremes extremes;
  Sizes sizes;
  if (!maybeSlow && !problem->tension.count && !problem->phaseChange.enabled) return PETSC_SUCCESS;
  PetscCall(FindExtremes(flow, state, &extremes));
  if (maybeSlow) JudgeSpeed(flow, &extremes, time, validity);
  if (problem->phaseChange.enabled) JudgePhaseChange(flow, &extremes, time == 0, validity);
  if (problem->tension.count) PetscCall(FindSizes(flow, time, state, &sizes));
  for (int pair = 0; pair < problem->tension.count; pair++) JudgeTension(flow, pair, &extremes, &sizes, validity);
  return PETSC_SUCCESS;
}
