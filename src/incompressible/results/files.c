#include "incompressible/results/files.h"

#include "hp/post/probes.h"
#include "incompressible/elastic/results.h"
#include "incompressible/results/trace.h"
#include "output/csv.h"

/* Two outputs as one. It must not move. */
typedef struct {
  Selection selection;
  HpOutput own, whole;
  const HpOutput *more;
  OutputField fields[HP_MAX_OUTPUTS];
} Outputs;

static void SampleBoth(void *context, const HpPatch *patch, int q, double out[])
{
  Outputs *outputs = context;
  SelectionSample(&outputs->selection, patch, q, out);
  outputs->more->sample(outputs->more->context, patch, q, out + HpOutputWidth(&outputs->own));
}

static const HpOutput *Join(const Incompressible *solver, const HpOutput *more, Outputs *outputs)
{
  outputs->selection = SelectUpTo(solver, OUT_Q_CRITERION);
  outputs->own = SelectionOutput(&outputs->selection);
  if (!more) return &outputs->own;
  outputs->more = more;
  memcpy(outputs->fields, outputs->own.fields, outputs->own.count * sizeof(OutputField));
  memcpy(outputs->fields + outputs->own.count, more->fields, more->count * sizeof(OutputField));
  outputs->whole = (HpOutput){outputs->own.count + more->count, outputs->fields, SampleBoth, outputs};
  return &outputs->whole;
}

PetscErrorCode IncompressiblePlanFiles(Incompressible *solver, const HpOutput *more)
{
  Outputs outputs;
  if (!solver->problem.layout.lineal) RunOmitFile(solver->run, "profile.csv");
  ElasticPlanFiles(solver);
  return HpOfferFields(&solver->run->folder, Join(solver, more, &outputs));
}

const char *IncompressibleTableName(const char *prefix, const char *name, char file[FILE_NAME_SIZE])
{
  snprintf(file, FILE_NAME_SIZE, "%s_%s.csv", prefix, name);
  for (char *c = file; *c; c++)
    if (*c == '/' || *c == '\\' || (unsigned char)*c < ' ') *c = '_';
  return file;
}

static PetscErrorCode WriteBoundary(const Incompressible *solver, const Boundary *boundary)
{
  char name[FILE_NAME_SIZE] = "profile.csv";
  Selection selection = SelectUpTo(solver, OUT_TEMPERATURE);
  Trace trace;
  SelectAlso(&selection, OUT_SHEAR);
  SelectAlso(&selection, OUT_HEAT_FLUX);
  SelectAlso(&selection, OUT_SWIRL_SHEAR);
  if (!solver->problem.layout.lineal) IncompressibleTableName("boundary", boundary->name, name);
  PetscCall(TraceBoundary(&selection, boundary, false, &trace));
  const PetscErrorCode code =
      CsvWrite(&solver->run->folder, name, trace.columns, trace.header, trace.rows, trace.values);
  PetscCall(PetscFree(trace.values));
  return code;
}

PetscErrorCode IncompressibleFindStream(Incompressible *solver)
{
  const Physics *physics = &solver->problem.physics;
  if (!PhysicsFlows(physics) || physics->dimension != 2) return PETSC_SUCCESS;
  PetscCall(HpStreamDestroy(&solver->stream));
  solver->stream = (HpStream){0};
  return HpStreamCreate(solver->run->comm, solver->space, solver->values, &solver->stream);
}

PetscErrorCode IncompressibleWriteTables(Incompressible *solver)
{
  const Problem *problem = &solver->problem;
  Outputs outputs;
  PetscCall(ElasticWrite(solver));
  PetscCall(HpWriteProbes(&solver->run->folder, solver->space, solver->values, Join(solver, NULL, &outputs),
                          solver->probeCount, solver->probes));
  if (problem->layout.lineal) return WriteBoundary(solver, TraceBurgersLine(problem));
  for (int b = 0; b < problem->boundaryCount; b++)
    if (problem->boundaries[b].total) PetscCall(WriteBoundary(solver, &problem->boundaries[b]));
  return PETSC_SUCCESS;
}

PetscErrorCode IncompressibleWriteFields(Incompressible *solver, const HpOutput *more)
{
  Outputs outputs;
  return HpWriteFields(&solver->run->folder, solver->problem.time, solver->space, solver->values,
                       Join(solver, more, &outputs));
}
