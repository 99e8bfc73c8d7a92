#include "dieswell/results/fields.h"

#include "fluid/rheometry.h"
#include "fluid/stress.h"

static void MoveAndScale(void *context, int cell, const double extras[], const double reference[], HpPlace *place)
{
  const JetFields *fields = context;
  const HpExtras *own = &fields->jet->space->layout.extras;
  own->move(own->context, cell, extras, reference, place);
  for (int d = 0; d < 2; d++) {
    place->x[d] *= fields->problem->size;
    for (int a = 0; a < 2; a++) place->jacobian[d][a] *= fields->problem->size;
  }
}

static void SampleStress(const JetFields *fields, const HpPatch *patch, int q, double stress[TENSOR_SIZE])
{
  const Jet *jet = fields->jet;
  double strain[TENSOR_SIZE];
  ElasticStrain(patch, q, strain);
  ElasticStress(&jet->physics.fluid, &jet->kind.elastic, patch, q, stress);
  for (int i = 0; i < TENSOR_SIZE; i++)
    stress[i] =
        fields->problem->stress * (stress[i] + jet->physics.fluid.law.scale * fields->problem->size * strain[i]);
}

static void Sample(void *context, const HpPatch *patch, int q, double out[])
{
  const JetFields *fields = context;
  const SwellProblem *problem = fields->problem;
  const double rate = problem->speed / problem->size;
  const double squared = MomentumRateSquared(patch, q) * problem->size * problem->size;
  for (int d = 0; d < 2; d++) out[OUT_U + d] = out[OUT_VECTOR + d] = problem->speed * patch->u[d][HP_VALUE][q];
  out[OUT_PRESSURE] = problem->stress * patch->u[FIELD_P][HP_VALUE][q];
  out[OUT_RATE] = rate * sqrt(squared);
  out[OUT_VISCOSITY] = problem->stress / rate * RheometryViscosity(&problem->physics.fluid, squared).value;
  out[OUT_SPEED] = sqrt(out[OUT_U] * out[OUT_U] + out[OUT_V] * out[OUT_V]);
  out[OUT_STREAM] = fields->stream ? HpStreamAt(fields->stream, patch, q) : 0;
  if (!problem->physics.fluid.modeCount) return;
  SampleStress(fields, patch, q, out + OUT_STRESS);
  out[OUT_NORMAL_DIFFERENCE] = out[OUT_STRESS + TENSOR_XX] - out[OUT_STRESS + TENSOR_YY];
}

HpOutput JetFieldsOutput(const SwellSettings *settings)
{
  static const OutputField names[] = {{"velocity_x", 1}, {"velocity_y", 1}, {"pressure", 1},  {"shear_rate", 1},
                                      {"viscosity", 1},  {"velocity", 3},   {"stress_xx", 1}, {"stress_xy", 1},
                                      {"stress_yy", 1},  {"stress_zz", 1}};
  const int count = sizeof names / sizeof names[0];
  return (HpOutput){settings->fluid.modeCount ? count : count - TENSOR_SIZE, names, Sample};
}

void JetFieldsInit(const SwellSearch *search, JetFields *fields)
{
  *fields = (JetFields){search->jet, &search->problem, *search->jet->space, JetFieldsOutput(search->settings)};
  fields->output.context = fields;
  fields->space.layout.extras = (HpExtras){fields->space.layout.extras.count, .move = MoveAndScale, .context = fields};
}

PetscErrorCode JetFieldsTraceSurface(const JetFields *fields, size_t *rows, double (**table)[SURFACE_COLUMNS])
{
  const double leastPoints = 5, pointsPerWidth = 100;
  const Jet *jet = fields->jet;
  const JetGrid *grid = jet->grid;
  HpPatch *patch;
  int rank;
  PetscCallMPI(MPI_Comm_rank(jet->comm, &rank));
  PetscCall(PetscMalloc1((size_t)HP_MAX_POINTS * grid->elements, table));
  PetscCall(HpPatchCreate(&fields->space, HP_GRADIENTS, &patch));
  *rows = 0;
  for (int element = grid->lip; element < grid->elements && rank == 0; element++) {
    const double length = grid->x[element + 1] - grid->x[element];
    HpPatchLoad(patch, grid->topCell[element], jet->values);
    HpPatchOnSide(patch, SIDE_TOP, HpLineUniform((int)fmin(HP_MAX_POINTS, leastPoints + pointsPerWidth * length)));
    for (int q = element > grid->lip; q < patch->count; q++) {
      double *row = (*table)[(*rows)++];
      row[SURFACE_X] = patch->x[0][q];
      row[SURFACE_HEIGHT] = patch->x[1][q];
      row[SURFACE_SPEED] = fields->problem->speed * patch->u[FIELD_U][HP_VALUE][q];
    }
  }
  return HpPatchDestroy(&patch);
}
