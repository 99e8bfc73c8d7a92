#include "twophase/results/outline.h"

#include "twophase/model/saturation.h"
#include "twophase/model/waves.h"
#include "twophase/scheme/setup.h"

typedef struct {
  double rate; /* on the finest cells */
  double mach, density, highest, lowest, inertia;
  double reynolds;   /* per length */
  double saturation; /* the highest vapour pressure */
} Scales;

static void Include(const TwophaseProblem *problem, const Primitive *q, Scales *scales)
{
  const Mixture *mix = &problem->fluids.mix;
  const PhaseChange *change = &problem->phaseChange;
  const Gases gases = GasesOf(mix, q->m, q->alpha);
  const double speed = sqrt(Dot(q->u, q->u));
  const double density = SumOfPhases(q->m);
  double rate = 0;
  for (int d = 0; d < problem->grid.dimension; d++) {
    const double width = GridFinest(&problem->grid, d);
    rate +=
        (fabs(q->u[d]) + FrozenSpeed(&gases, q) + (ProblemDiffuses(problem) ? Diffusivity(mix, q) / width : 0)) / width;
  }
  scales->rate = fmax(scales->rate, rate);
  scales->mach = fmax(scales->mach, speed / SoundSpeed(mix, q));
  scales->density = fmax(scales->density, density);
  scales->highest = fmax(scales->highest, q->p);
  scales->lowest = fmin(scales->lowest, q->p);
  scales->inertia = fmax(scales->inertia, density * speed * speed);
  if (mix->viscous) scales->reynolds = fmax(scales->reynolds, density * speed * Fluidity(mix, q));
  if (!change->enabled || q->alpha[change->liquid] < 0.5) return;
  const double temperature = FluidTemperature(&mix->fluid[change->liquid], PhaseDensity(q, change->liquid), q->p);
  scales->saturation =
      fmax(scales->saturation, SaturationPressure(&mix->fluid[change->liquid], &mix->fluid[change->vapour],
                                                  fmin(fmax(temperature, change->coldest), change->hottest)));
}

/* A lattice finds the states that vary. A checkpoint's fields are not among them. */
static PetscErrorCode Sample(const TwophaseProblem *problem, Scales *scales)
{
  const Regions *regions = &problem->regions;
  const Grid *grid = &problem->grid;
  const PetscInt origin[3] = {0, 0, 0};
  PetscInt points[3];
  GridLattice(grid, points);
  for (int r = 0; r < regions->count; r++) {
    if (regions->list[r].constant) Include(problem, &regions->list[r].state, scales);
    if (regions->list[r].snapshot.isCheckpoint) return PETSC_SUCCESS;
  }
  for (int side = 0; side < 2 * grid->dimension; side++) {
    const Side *boundary = &problem->sides[side / 2][side % 2];
    if (boundary->given.constant && SumOfPhases(boundary->given.state.m) > 0 && boundary->kind != SIDE_VELOCITY_INLET)
      Include(problem, &boundary->given.state, scales);
  }
  FOR_BOX(point, origin, points)
  {
    double position[3];
    Primitive q;
    int region;
    GridLatticePoint(grid, point, position);
    PetscCall(RegionsFind(regions, regions->count, NULL, position, &region));
    PetscCall(RegionState(regions, &regions->list[region], position, 0, &q));
    Include(problem, &q, scales);
  }
  return PETSC_SUCCESS;
}

PetscErrorCode FlowOutline(const TwophaseFlow *flow, double stepRate, double fixedStep, Outline *outline)
{
  const TwophaseProblem *problem = &flow->problem;
  const Grid *grid = &problem->grid;
  Scales scales = {.highest = -INFINITY, .lowest = INFINITY};
  double width = 0;
  double tension = 0;
  outline->cells = (double)grid->axis[0].cells * (double)grid->axis[1].cells * (double)grid->axis[2].cells;
  outline->unknowns = outline->cells * flow->layout.storage.fields;
  outline->bytes = FlowBytes(flow);
  PetscCall(Sample(problem, &scales));
  if (flow->rate == 0 && scales.rate == 0) return PETSC_SUCCESS;
  for (int d = 0; d < grid->dimension; d++) width = fmax(width, GridFinest(grid, d));
  for (int pair = 0; pair < problem->tension.count; pair++) tension = fmax(tension, problem->tension.coefficient[pair]);

  const double step = isnan(fixedStep) ? stepRate / (flow->rate > 0 ? flow->rate : scales.rate) : fixedStep;
  OutlineAdd(outline, "Width of the finest cells", width, "m");
  OutlineAdd(outline, "First time step", step, "s");
  OutlineAdd(outline, "Steps to the end, at that size", ceil(problem->endTime / step), "");
  if (scales.rate == 0) return PETSC_SUCCESS;
  OutlineAdd(outline, "Highest Mach number at the start", scales.mach, "");
  if (scales.lowest > 0) OutlineAdd(outline, "Ratio of the pressures", scales.highest / scales.lowest, "");
  if (scales.reynolds > 0) OutlineAdd(outline, "Reynolds number of a cell", scales.reynolds * width, "");
  if (tension > 0) OutlineAdd(outline, "Weber number of a cell", scales.inertia * width / tension, "");
  if (tension > 0 && ProblemHasGravity(problem))
    OutlineAdd(outline, "Bond number of a cell",
               scales.density * sqrt(Dot(problem->gravity, problem->gravity)) * width * width / tension, "");
  if (scales.saturation > 0) OutlineAdd(outline, "Vapour pressure", scales.saturation, "Pa");
  if (scales.saturation > 0 && scales.inertia > 0)
    OutlineAdd(outline, "Cavitation number", 2 * (scales.lowest - scales.saturation) / scales.inertia, "");
  return PETSC_SUCCESS;
}
