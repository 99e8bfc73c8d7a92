#include "incompressible/mesh/periodic.h"

#include "hp/mesh/periodic.h"
#include "hp/mesh/ranks.h"
#include "incompressible/mesh/parts.h"

static const double parallel = 1e-6; /* the sine below which two shifts count as that */

bool PeriodicIsGiven(const Case *settings, const char *name)
{
  const char *type = CaseText(settings, "boundaries.*.type", name);
  return type && strcasecmp(type, "periodic") == 0;
}

static bool IsMetered(const Case *settings, const char *name)
{
  return CaseHas(settings, "boundaries.*.flow_rate", name) || CaseHas(settings, "boundaries.*.mean_speed", name);
}

/* Both of a pair may name each other. The one with a flow rate then comes first. */
static PetscErrorCode AddPeriod(Problem *problem, const char *name)
{
  const Case *settings = problem->settings;
  const char *twin = CaseText(settings, "boundaries.*.with", name);
  int own, other;
  PetscCall(PartOfBoundary(problem, name, CaseWhere(settings, "boundaries.*", name), &own));
  PetscCall(PartOfBoundary(problem, twin, CaseWhere(settings, "boundaries.*.with", name), &other));
  InputCheck(own != other, "%s: must name the boundary opposite", CaseWhere(settings, "boundaries.*.with", name));
  for (Period *period = problem->periods; period < problem->periods + problem->periodCount; period++) {
    const int *parts = period->parts;
    if (parts[0] == other && parts[1] == own) {
      if (IsMetered(settings, name)) *period = (Period){{own, other}, .extra = -1};
      return PETSC_SUCCESS;
    }
    InputCheck(parts[0] != own && parts[1] != own && parts[0] != other && parts[1] != other,
               "%s: '%s' is periodic with '%s' already", CaseWhere(settings, "boundaries.*.with", name),
               problem->mesh->parts[parts[0]].name, problem->mesh->parts[parts[1]].name);
  }
  InputCheck(problem->periodCount < MAX_PERIODS, "%s: at most %d pairs of boundaries can be periodic",
             CaseWhere(settings, "boundaries.*", name), MAX_PERIODS);
  problem->periods[problem->periodCount++] = (Period){{own, other}, .extra = -1};
  return PETSC_SUCCESS;
}

static PetscErrorCode Join(const Problem *problem, HpMesh **mesh, double shifts[][3])
{
  int pairs[MAX_PERIODS][2];
  for (int k = 0; k < problem->periodCount; k++) memcpy(pairs[k], problem->periods[k].parts, sizeof pairs[k]);
  return problem->periodCount ? HpMeshMakePeriodic(mesh, problem->periodCount, (const int(*)[2])pairs, shifts)
                              : PETSC_SUCCESS;
}

PetscErrorCode PeriodicJoin(const Problem *problem, HpMesh **mesh)
{
  return Join(problem, mesh, NULL);
}

static double Dot(const double a[3], const double b[3])
{
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* Takes from a vector its parts along orthogonal others. False if next to nothing is left. */
static bool Reject(const double vector[3], int count, double others[][3], double rest[3])
{
  memcpy(rest, vector, 3 * sizeof(double));
  for (int k = 0; k < count; k++) {
    const double share = Dot(rest, others[k]) / Dot(others[k], others[k]);
    for (int d = 0; d < 3; d++) rest[d] -= share * others[k][d];
  }
  return Dot(rest, rest) > parallel * parallel * Dot(vector, vector);
}

/* Other shifts that would span this one too, as the third of a honeycomb does, are passed over. */
static void FindGradient(const Problem *problem, Period *period)
{
  double others[4][3], rest[3];
  int count = 0;
  for (const Period *other = problem->periods; other < problem->periods + problem->periodCount; other++)
    if (Reject(other->shift, count, others, others[count]) && Reject(period->shift, count + 1, others, rest)) count++;
  Reject(period->shift, count, others, rest);
  for (int d = 0; d < 3; d++) period->gradient[d] = rest[d] / Dot(rest, period->shift);
}

static void FindCentre(const HpMesh *mesh, double centre[3])
{
  for (int d = 0; d < 3; d++) {
    double least = INFINITY;
    double most = -INFINITY;
    for (int v = 0; v < mesh->vertexCount; v++) {
      least = fmin(least, mesh->vertices[v][d]);
      most = fmax(most, mesh->vertices[v][d]);
    }
    centre[d] = (least + most) / 2;
  }
}

PetscErrorCode PeriodicFind(Problem *problem)
{
  double shifts[MAX_PERIODS][3] = {{0}};
  const char *name;
  for (int b = 0; (name = CaseName(problem->settings, b, "boundaries.*")); b++)
    if (PeriodicIsGiven(problem->settings, name) && CaseHas(problem->settings, "boundaries.*.with", name))
      PetscCall(AddPeriod(problem, name));
  PetscCall(Join(problem, &problem->mesh, shifts));
  for (int k = 0; k < problem->periodCount; k++) memcpy(problem->periods[k].shift, shifts[k], sizeof shifts[k]);
  for (Period *period = problem->periods; period < problem->periods + problem->periodCount; period++) {
    InputCheck(!problem->physics.radial || fabs(period->shift[1]) <= parallel * fabs(period->shift[0]),
               "%s: an axisymmetric flow can be periodic only along its axis, but '%s' and '%s' differ in radius",
               CaseWhere(problem->settings, "boundaries"), problem->mesh->parts[period->parts[0]].name,
               problem->mesh->parts[period->parts[1]].name);
    FindGradient(problem, period);
    FindCentre(problem->mesh, period->centre);
  }
  return PETSC_SUCCESS;
}

static int ExtrasOfCell(void *context, int cell, int extras[])
{
  const Problem *problem = context;
  (void)cell;
  for (int k = 0; k < problem->layout.extras.count; k++) extras[k] = k;
  return problem->layout.extras.count;
}

static PetscErrorCode FindDrivenBodies(const Problem *problem, Period *period)
{
  double *touched;
  PetscCall(PetscCalloc1(problem->bodyCount, &touched));
  PetscCall(PetscCalloc1(problem->bodyCount, &period->drives));
  for (int k = 0; k < period->boundary->count; k++) {
    const int cell = problem->mesh->facets[period->boundary->facets[k]].cell[0];
    touched[ProblemBody(problem, cell)] += !ProblemRegion(problem, cell)->solid;
  }
  PetscCall(HpMeshReduce(problem->mesh, problem->bodyCount, MPI_SUM, touched));
  for (int body = 0; body < problem->bodyCount; body++) period->drives[body] = touched[body] > 0;
  return PetscFree(touched);
}

static PetscErrorCode CheckDrivesDiffer(const Problem *problem, const Period *a, Period *b)
{
  double rest[3];
  bool shared = false;
  for (int body = 0; body < problem->bodyCount; body++) shared |= a->drives[body] && b->drives[body];
  InputCheck(!shared || Reject(a->shift, 1, &b->shift, rest),
             "%s: '%s' sets the flow of the same fluid in the same direction; make the two one boundary",
             CaseWhere(problem->settings, "boundaries.*", b->boundary->name), a->boundary->name);
  return PETSC_SUCCESS;
}

PetscErrorCode PeriodicAddDrives(Problem *problem)
{
  HpExtras *extras = &problem->layout.extras;
  for (Period *period = problem->periods; period < problem->periods + problem->periodCount; period++) {
    if (!BoundaryIsMetered(period->boundary)) continue;
    period->extra = extras->count;
    *extras = (HpExtras){extras->count + 1, ExtrasOfCell, .context = problem};
    PetscCall(FindDrivenBodies(problem, period));
    for (const Period *earlier = problem->periods; earlier < period; earlier++)
      if (earlier->extra >= 0) PetscCall(CheckDrivesDiffer(problem, earlier, period));
  }
  return PETSC_SUCCESS;
}
