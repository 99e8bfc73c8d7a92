#include "incompressible/stability/results.h"

#include "hp/post/measure.h"
#include "incompressible/results/maps.h"

enum { SUM_VOLUME, SUM_REAL, SUM_IMAGINARY, SUM_MIXED, SUM_LEAN, SUM_IMAGINARY_LEAN, SUMS };

typedef struct {
  const Problem *problem;
  const Modes *modes;
} Leader;

static void AddProducts(void *context, HpPatch *patch, double sums[])
{
  const Leader *leader = context;
  const double length = leader->problem->scales.length;
  for (int q = 0; q < patch->count; q++) sums[SUM_VOLUME] += patch->weight[q];
  for (int f = 0; f < PetscMax(PhysicsVelocities(&leader->problem->physics), 1); f++) {
    const double *real = patch->u[f][HP_VALUE];
    const double *imaginary = HpPatchExpand(patch, f, leader->modes->parts[1]);
    for (int q = 0; q < patch->count; q++) {
      const double weight = patch->weight[q];
      const double lean = weight * sin(1 + f + (2 * patch->x[0][q] + 3 * patch->x[1][q] + patch->x[2][q]) / length);
      sums[SUM_REAL] += weight * real[q] * real[q];
      sums[SUM_IMAGINARY] += weight * imaginary[q] * imaginary[q];
      sums[SUM_MIXED] += weight * real[q] * imaginary[q];
      sums[SUM_LEAN] += lean * real[q];
      sums[SUM_IMAGINARY_LEAN] += lean * imaginary[q];
    }
  }
}

/* The phase makes the real part as large as it can be. An arbitrary wave decides its sign, alike on any ranks. */
static PetscErrorCode Normalise(const Incompressible *solver, Modes *modes)
{
  double sums[SUMS];
  PetscCall(HpIntegrate(solver->run->comm, solver->space, modes->parts[0], 1, AddProducts,
                        &(Leader){&solver->problem, modes}, SUMS, sums));
  const double size = sqrt((sums[SUM_REAL] + sums[SUM_IMAGINARY]) / sums[SUM_VOLUME]);
  const double unit = solver->discrete.form.unit[0];
  double complex factor = cexp(-I * atan2(2 * sums[SUM_MIXED], sums[SUM_REAL] - sums[SUM_IMAGINARY]) / 2);
  if (creal(factor * (sums[SUM_LEAN] + I * sums[SUM_IMAGINARY_LEAN])) < 0) factor = -factor;
  if (size > 1e-7 * unit / sqrt((double)solver->space->total)) factor /= size; /* else it is one of heat alone */
  for (PetscInt n = 0; n < solver->space->size; n++) {
    const double complex value = factor * (modes->parts[0][n] + I * modes->parts[1][n]);
    modes->parts[0][n] = creal(value);
    modes->parts[1][n] = cimag(value);
  }
  return PETSC_SUCCESS;
}

static void ListModes(const Modes *modes, double frequencies[], double rates[])
{
  for (int k = 0; k < modes->count; k++) {
    frequencies[k] = cimag(modes->exponents[k]) / (2 * PETSC_PI);
    rates[k] = creal(modes->exponents[k]);
  }
}

PetscErrorCode ModesSummarise(Incompressible *solver, Modes *modes, int wanted)
{
  Summary *summary = &solver->run->summary;
  double frequencies[MOST_MODES] = {0};
  double rates[MOST_MODES] = {0};
  if (!modes->count) return PETSC_SUCCESS;
  if (modes->count < wanted)
    RunWarn(solver->run, "only %d of the %d modes have converged; raise -eps_max_it or -eps_ncv", modes->count, wanted);
  ListModes(modes, frequencies, rates);
  PetscCall(SummaryReal(summary, rates[0], "stability.growth_rate"));
  PetscCall(SummaryReal(summary, frequencies[0], "stability.frequency"));
  PetscCall(SummaryList(summary, modes->count, 0, rates, "stability.growth_rates"));
  PetscCall(SummaryList(summary, modes->count, 0, frequencies, "stability.frequencies"));
  return Normalise(solver, modes);
}

PetscErrorCode ModesDraw(const Incompressible *solver, const Modes *modes, Report *report)
{
  const Physics *physics = &solver->problem.physics;
  double frequencies[MOST_MODES], rates[MOST_MODES];
  Incompressible mode = *solver;
  if (!modes->count) return PETSC_SUCCESS;
  mode.values = modes->parts[0];
  if (PhysicsFlows(physics) && physics->dimension == 2)
    PetscCall(IncompressibleDrawField(&mode, report, OUT_VORTICITY, "Vorticity of the leading mode", true));
  if (PhysicsFlows(physics) && physics->dimension == 3)
    PetscCall(IncompressibleDrawField(&mode, report, OUT_SPEED, "Speed of the leading mode", false));
  if (PhysicsHeatField(physics) >= 0)
    PetscCall(IncompressibleDrawField(&mode, report, OUT_TEMPERATURE, "Temperature of the leading mode", true));

  ListModes(modes, frequencies, rates);
  PetscCall(ReportPlot(report, &(Plot){"Eigenvalues", "frequency [Hz]", "growth rate [1/s]", .zeroLine = true,
                                       .note = physics->radial ? "Of axisymmetric disturbances only" : NULL}));
  return ReportCurve(report, NULL, CURVE_MARKERS, solver->run->rank ? 0 : modes->count, frequencies, rates, 1);
}

static void Sample(void *context, const HpPatch *patch, int q, double out[])
{
  const ModeOutput *output = context;
  const int velocities = PhysicsVelocities(output->physics);
  const int heat = PhysicsHeatField(output->physics);
  for (int part = 0; part < 2; part++) {
    HpPatch *own = output->patches[part];
    if (q == 0) HpPatchLoad(own, patch->cell, output->modes->parts[part]);
    if (q == 0) HpPatchFollow(own, patch);
    for (int d = 0; d < 3 && velocities; d++) *out++ = d < velocities ? own->u[d][HP_VALUE][q] : 0;
    if (heat >= 0) *out++ = own->u[heat][HP_VALUE][q];
  }
}

PetscErrorCode ModeOutputCreate(const Incompressible *solver, const Modes *modes, ModeOutput *output)
{
  static const OutputField fields[2][2] = {{{"mode_velocity", 3}, {"mode_temperature", 1}},
                                           {{"mode_velocity_imaginary", 3}, {"mode_temperature_imaginary", 1}}};
  const Physics *physics = &solver->problem.physics;
  *output = (ModeOutput){{0, output->fields, Sample, output}, .physics = physics, .modes = modes};
  for (int part = 0; part < 2; part++) {
    if (PhysicsVelocities(physics)) output->fields[output->output.count++] = fields[part][0];
    if (PhysicsHeatField(physics) >= 0) output->fields[output->output.count++] = fields[part][1];
    if (modes) PetscCall(HpPatchCreate(solver->space, HP_GRADIENTS, &output->patches[part]));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode ModeOutputDestroy(ModeOutput *output)
{
  PetscCall(HpPatchDestroy(&output->patches[0]));
  return HpPatchDestroy(&output->patches[1]);
}
