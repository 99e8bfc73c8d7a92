#include "incompressible/results/files.h"

#include "hp/post/probes.h"
#include "incompressible/results/trace.h"
#include "output/csv.h"

PetscErrorCode IncompressiblePlanFiles(Incompressible *solver)
{
  Selection selection = SelectUpTo(solver, OUT_Q_CRITERION);
  const HpOutput output = SelectionOutput(&selection);
  if (!solver->problem.layout.lineal) RunOmitFile(solver->run, "profile.csv");
  return HpOfferFields(&solver->run->folder, &output);
}

static PetscErrorCode WriteBoundary(const Incompressible *solver, const Boundary *boundary)
{
  char name[HP_NAME_SIZE + 32] = "profile.csv";
  Selection selection = SelectUpTo(solver, OUT_TEMPERATURE);
  Trace trace;
  SelectAlso(&selection, OUT_SHEAR);
  SelectAlso(&selection, OUT_HEAT_FLUX);
  if (!solver->problem.layout.lineal) snprintf(name, sizeof name, "boundary_%s.csv", boundary->name);
  for (char *c = name; *c; c++)
    if (*c == '/' || *c == '\\' || (unsigned char)*c < ' ') *c = '_';
  PetscCall(TraceBoundary(&selection, boundary, false, &trace));
  const PetscErrorCode code =
      CsvWrite(&solver->run->folder, name, trace.columns, trace.header, trace.rows, trace.values);
  PetscCall(PetscFree(trace.values));
  return code;
}

PetscErrorCode IncompressibleWrite(Run *run, void *state)
{
  Incompressible *solver = state;
  const Problem *problem = &solver->problem;
  Selection selection = SelectUpTo(solver, OUT_Q_CRITERION);
  const HpOutput output = SelectionOutput(&selection);
  PetscCall(SeriesWrite(&solver->history, &run->folder));
  if (solver->progression.phase != PHASE_FINISHED) return PETSC_SUCCESS;
  PetscCall(HpSystemDestroy(&solver->discrete.system));
  if (PhysicsFlows(&problem->physics) && problem->physics.dimension == 2)
    PetscCall(HpStreamCreate(run->comm, solver->space, solver->values, &solver->stream));
  PetscCall(HpWriteProbes(&run->folder, solver->space, solver->values, &output, solver->probeCount, solver->probes));
  if (problem->layout.lineal) PetscCall(WriteBoundary(solver, TraceBurgersLine(problem)));
  for (int b = 0; b < problem->boundaryCount && !problem->layout.lineal; b++)
    if (problem->boundaries[b].total) PetscCall(WriteBoundary(solver, &problem->boundaries[b]));
  return HpWriteFields(&run->folder, 0, solver->space, solver->values, &output);
}
