#include "dieswell/case/problem.h"

#include "fluid/rheometry.h"

/* In H. The exit is felt about 2 H upstream, and further the more elastic the fluid is. */
static const double viscousDieLength = 5, shortestElasticDie = 10, longestElasticDie = 40;
/* In U / H. A stress that levels off needs a rate that grows exponentially with the flow, in a layer too thin to mesh.
 */
static const double mostWallRate = 1e3;

/* The length of the cone between barrel and die, in H. */
static double ConeLength(const SwellProblem *problem)
{
  const Barrel *barrel = &problem->settings->barrel;
  return barrel->angle < M_PI / 2 ? fmax(0, barrel->width / problem->size - 1) / tan(barrel->angle) : 0;
}

static double DieLength(const SwellProblem *problem)
{
  const SwellSettings *settings = problem->settings;
  const double weissenberg = FluidLongestTime(&problem->physics.fluid);
  if (settings->barrel.width)
    return (settings->dieLength + settings->barrel.length) / problem->size + ConeLength(problem);
  if (settings->dieLength) return settings->dieLength / problem->size;
  return weissenberg ? fmax(shortestElasticDie, fmin(2 * weissenberg, longestElasticDie)) : viscousDieLength;
}

SwellProblem ProblemOf(const SwellSettings *settings, double size, double flowRate)
{
  SwellProblem problem = {.settings = settings,
                          .jetLength = settings->jetLength / size,
                          .flowRate = flowRate,
                          .size = size,
                          .speed =
                              settings->physical ? flowRate / (settings->radial ? M_PI * size * size : 2 * size) : 1,
                          .reynolds = settings->reynolds,
                          .capillary = settings->capillary,
                          .stokes = settings->stokes};
  const double rate = problem.speed / size;
  Fluid fluid = settings->fluid;
  const bool power = fluid.law.model == VISCOSITY_POWER_LAW;
  if (power && isnan(fluid.law.cutoff)) fluid.law.cutoff = ViscosityDefaultCutoff(&fluid.law, rate);
  const double nominal = FluidTotalViscosity(&fluid) * (power ? pow(rate, fluid.law.index - 1) : 1);
  const double viscosity = power ? nominal + fluid.law.yield / rate : RheometryViscosity(&fluid, rate * rate).value;

  if (settings->physical) {
    problem.reynolds = settings->density * problem.speed * size / nominal;
    problem.capillary = settings->surfaceTension ? nominal * problem.speed / settings->surfaceTension : INFINITY;
    problem.stokes = settings->density * settings->gravity * size / (nominal * rate);
  }
  const double thinning = nominal / viscosity;
  problem.stress = viscosity * rate;
  problem.physics = (SwellPhysics){.radial = settings->radial,
                                   .reynolds = thinning * problem.reynolds,
                                   .tension = thinning / problem.capillary,
                                   .gravity = thinning * problem.stokes,
                                   .slip = settings->slip / size,
                                   .fluid = FluidRescale(fluid, rate, viscosity)};
  problem.dieLength = DieLength(&problem);
  return problem;
}

SwellProblem ProblemOfCase(const SwellSettings *settings)
{
  const SwellProblem problem = ProblemOf(settings, settings->size, settings->flowRate ? settings->flowRate : 1);
  if (!settings->wantedDrop) return problem;
  const double friction = settings->wantedDrop + ProblemHead(&problem);
  return ProblemOf(settings, settings->size, ProblemFlowRateFor(settings, settings->size, friction));
}

Fluid ProblemFluid(const SwellProblem *problem)
{
  const double rate = problem->speed / problem->size;
  return FluidRescale(problem->physics.fluid, 1 / rate, rate / problem->stress);
}

double ProblemWallRate(const SwellProblem *problem)
{
  return SwellPhysicsDeveloped(&problem->physics, 1).wallRate * problem->speed / problem->size;
}

static PetscErrorCode CheckBarrel(const SwellProblem *problem, const Case *input)
{
  const Barrel *barrel = &problem->settings->barrel;
  InputCheck(barrel->width > problem->size, "%s: it must be wider than the die, %.6g", CaseWhere(input, "barrel.size"),
             2 * problem->size);
  const double most = fmin((barrel->width - problem->size) / (1 - cos(barrel->angle)),
                           problem->settings->dieLength / tan(barrel->angle / 2));
  InputCheck(barrel->rounding <= most * (1 + 1e-12), "%s: the entry's face and the die have room for at most %.6g",
             CaseWhere(input, "barrel.rounding"), most);
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckFlowCurve(const SwellProblem *problem, const Case *input)
{
  const SwellPhysics *physics = &problem->physics;
  if (DevelopedSpeedLimit(SwellPhysicsConduit(physics, 1), mostWallRate) >= 1) return PETSC_SUCCESS;
  const double falling = RheometryFallingRate(&physics->fluid, mostWallRate);
  InputCheck(
      isinf(falling),
      "%s: this fluid's shear stress falls as the rate rises beyond %.4g, which the wall exceeds, so the flow in "
      "the die is not unique; give it more solvent, or lower the flow",
      CaseWhere(input, "fluid.model"), falling * problem->speed / problem->size);
  InputCheck(false,
             "%s: this fluid's shear stress levels off, so that at this flow it would slide as a plug along the wall; "
             "give it more solvent or faster modes, or lower the flow",
             CaseWhere(input, "fluid.model"));
}

/* As the flow rate falls, the friction of a fluid with a yield stress does not tend to 0. The pull of a hanging jet may
 * make up for what is missing. */
static PetscErrorCode CheckYield(const SwellProblem *problem, const Case *input)
{
  const double margin = 1.001; /* for the bisection that found the flow rate */
  const SwellSettings *settings = problem->settings;
  if (!settings->wantedDrop || settings->wantedSize || settings->fluid.law.yield == 0 || settings->gravity > 0)
    return PETSC_SUCCESS;
  const double friction = ProblemFriction(problem);
  InputCheck(problem->flowRate != ProblemOfCase(settings).flowRate || friction <= margin * settings->wantedDrop,
             "%s: it does not overcome the yield stress; in this die nothing flows below about %.3g",
             CaseWhere(input, "pressure_drop"), friction);
  return PETSC_SUCCESS;
}

/* In physical units a slip of the unit shows up as an absurd number here. */
PetscErrorCode ProblemCheck(const SwellProblem *problem, const Case *input)
{
  const SwellPhysics *physics = &problem->physics;
  const char *flow = problem->settings->physical ? SwellFlowKey(input) : "reynolds";
  const struct {
    const char *key, *what;
    double value, least, most;
  } limits[] = {{flow, "the unit of stress, mu U / H,", problem->stress, 1e-100, 1e100},
                {flow, "the Reynolds number", problem->reynolds, 0, 1e4},
                {"fluid.surface_tension", "the capillary number", problem->capillary, 1e-6, INFINITY},
                {"gravity", "the Stokes number", problem->stokes, -1e6, 1e6},
                {"fluid", "the Weissenberg number", FluidLongestTime(&physics->fluid), 0, 1e6},
                {"die.length", "the die's length over H", problem->dieLength, 0.01, 1e5},
                {"die.slip", "the slip length over H", physics->slip ? physics->slip : 1, 1e-9, 1e6},
                {"jet.length", "the jet's length over H", problem->jetLength ? problem->jetLength : 1, 1, 1e6}};
  PetscCall(CheckYield(problem, input));
  for (size_t k = 0; k < sizeof limits / sizeof limits[0]; k++)
    InputCheck(isgreaterequal(limits[k].value, limits[k].least) && limits[k].value <= limits[k].most,
               "%s: %s comes to %.4g; it must be from %g to %g (H, the half-width or radius at the lip, is %.6g)",
               CaseWhere(input, limits[k].key), limits[k].what, limits[k].value, limits[k].least, limits[k].most,
               problem->size);
  InputCheck(physics->gravity == 0 || problem->jetLength,
             "%s: needs jet.length, since under gravity the jet never reaches a final size",
             CaseWhere(input, problem->settings->physical ? "gravity" : "stokes"));
  if (problem->settings->barrel.width) PetscCall(CheckBarrel(problem, input));
  return physics->fluid.modeCount ? CheckFlowCurve(problem, input) : PETSC_SUCCESS;
}

bool ProblemIsContoured(const SwellProblem *problem)
{
  return problem->settings->formula || problem->settings->table.curve.rows || problem->settings->barrel.width;
}

/* The rounding is an arc that touches both the entry's face and the die. */
static double BarrelWall(const SwellProblem *problem, double x)
{
  const Barrel *barrel = &problem->settings->barrel;
  const double width = barrel->width / problem->size, radius = barrel->rounding / problem->size;
  const double entry = -problem->settings->dieLength / problem->size, centre = entry + radius * tan(barrel->angle / 2);
  if (x >= centre) return 1;
  if (centre - x < radius * sin(barrel->angle)) return 1 + radius - sqrt(radius * radius - (centre - x) * (centre - x));
  return barrel->angle < M_PI / 2 ? fmin(width, 1 + (entry - x) * tan(barrel->angle)) : width;
}

double ProblemWall(const SwellProblem *problem, double x)
{
  const SwellSettings *settings = problem->settings;
  const Curve *table = &settings->table.curve;
  if (settings->barrel.width) return BarrelWall(problem, x);
  if (table->rows) return CurveValue(table, table->x[table->rows - 1] + x * problem->size, NULL) / settings->lipValue;
  if (!settings->formula) return 1;
  return FormulaEvaluate(settings->formula, (const double[3]){x * problem->size}, 0) / settings->lipValue;
}

Marks ProblemMarks(const SwellProblem *problem, double room[2])
{
  const SwellSettings *settings = problem->settings;
  if (!settings->barrel.width) return settings->marks;
  room[0] = -settings->dieLength - ConeLength(problem) * problem->size;
  room[1] = -settings->dieLength;
  return (Marks){-problem->dieLength * problem->size, 0, room[0] < room[1] ? 2 : 1, room};
}

double ProblemFriction(const SwellProblem *problem)
{
  enum { SAMPLES = 40 }; /* it only guides a search */
  Developed flow = SwellPhysicsDeveloped(&problem->physics, 1);
  double sum = 0;
  for (int k = 0; k < SAMPLES; k++) {
    const double width = ProblemWall(problem, -problem->dieLength * (k + 0.5) / SAMPLES);
    if (width != flow.conduit.width && isgreater(width, 0)) flow = SwellPhysicsDeveloped(&problem->physics, width);
    sum += DevelopedGradient(&flow);
  }
  return problem->stress * sum * problem->dieLength / SAMPLES;
}

double ProblemHead(const SwellProblem *problem)
{
  return problem->settings->density * fmax(0, problem->settings->gravity) * problem->dieLength * problem->size;
}

/* By bisection in the logarithm of U / H. A flow that an elastic fluid cannot carry counts as too fast. */
double ProblemFlowRateFor(const SwellSettings *settings, double size, double friction)
{
  enum { HALVINGS = 40 };
  const double section = settings->radial ? M_PI * size * size : 2 * size;
  double low = -30, high = 30;
  for (int k = 0; k < HALVINGS; k++) {
    const double middle = (low + high) / 2;
    const SwellProblem problem = ProblemOf(settings, size, exp(middle) * size * section);
    const bool carried =
        !settings->fluid.modeCount || DevelopedSpeedLimit(SwellPhysicsConduit(&problem.physics, 1), mostWallRate) >= 1;
    if (carried && ProblemFriction(&problem) < friction) low = middle;
    else high = middle;
  }
  return exp(high) * size * section;
}
