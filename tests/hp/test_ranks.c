/* The distributed core on -Laplacian u + 2 du/dx + u = f. It runs on any number of ranks. */
#include "hp/element/vector.h"
#include "hp/mesh/distribute.h"
#include "hp/mesh/gmsh.h"
#include "hp/mesh/periodic.h"
#include "hp/mesh/ranks.h"
#include "hp/mesh/slit.h"
#include "hp/post/measure.h"
#include "hp/solve/system.h"
#include "support/harness.h"
#include <petscdmplex.h>

enum { ROOM = 20000 };
static const HpLayout oneField = {1, {{"u"}}};

static bool IsFirstRank(void)
{
  int rank;
  MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  return rank == 0;
}

/* Of side 2 pi, with `across` uneven cells each way. */
static HpMesh *Box(int dimension, int across)
{
  const double lines[][4] = {{0, 2 * PETSC_PI}, {0, 2.5, 2 * PETSC_PI}, {0, 2, 4.5, 2 * PETSC_PI}};
  const double *own = lines[across - 1];
  HpMesh *mesh = NULL;
  if (IsFirstRank())
    OK(HpMeshCreateBox(dimension, (int[]){across + 1, across + 1, across + 1}, (const double *[]){own, own, own},
                       &mesh));
  return mesh;
}

static double Phase(const HpPatch *patch, int q)
{
  return patch->x[0][q] + patch->x[1][q] - patch->x[2][q] + 0.3;
}

static void Transport(void *context, HpPatch *patch)
{
  (void)context;
  for (int q = 0; q < patch->count; q++) {
    const double source = (patch->dimension + 1) * sin(Phase(patch, q)) + 2 * cos(Phase(patch, q));
    patch->flux[0][HP_VALUE][q] = patch->u[0][HP_VALUE][q] + 2 * patch->u[0][HP_DX][q] - source;
    for (int s = HP_DX; s < patch->slots; s++) patch->flux[0][s][q] = patch->u[0][s][q];
    if (!patch->linearise) continue;
    for (int s = 0; s < patch->slots; s++) HpTangent(patch, 0, s, 0, s)[q] = 1;
    HpTangent(patch, 0, HP_VALUE, 0, HP_DX)[q] = 2;
  }
}

static const HpForm transport = {Transport, .unit = {3}, .load = {7}};

static void AddError(void *context, HpPatch *patch, double sums[])
{
  (void)context;
  for (int q = 0; q < patch->count; q++) {
    sums[0] += patch->weight[q] * pow(patch->u[0][HP_VALUE][q] - sin(Phase(patch, q)), 2);
    sums[1] += patch->weight[q];
  }
}

START_TEST(APeriodicBoxNeedsNoBoundaryConditions)
{
  static const double tolerances[] = {1e-8, 1e-10, 1e-10, 2e-3, 5e-5};
  static double values[ROOM];
  static const bool fixed[ROOM];
  const int dimension = 2 + _i / 3;
  const int across = 1 + _i % 3;
  const int degree = dimension == 2 ? 16 : 8;
  HpMesh *mesh = Box(dimension, across);
  HpSpace *space;
  HpSystem *system;
  HpOutcome outcome;
  double sums[2];
  if (mesh) OK(HpMeshMakePeriodic(&mesh, dimension, (const int[][2]){{0, 1}, {3, 2}, {4, 5}}, NULL));
  OK(HpMeshDistribute(PETSC_COMM_WORLD, &mesh));
  OK(HpSpaceCreate(mesh, &oneField, degree, NULL, &space));
  ck_assert_int_eq(space->total, (int)pow(across * degree, dimension));
  memset(values, 0, sizeof values);
  OK(HpSystemCreate(PETSC_COMM_WORLD, space, &transport, fixed, NULL, &system));
  OK(HpSystemSolve(system, &(HpControl){.tolerance = INFINITY}, values, &outcome));
  OK(HpIntegrate(PETSC_COMM_WORLD, space, values, 2, AddError, NULL, 2, sums));
  ck_assert_double_lt(sqrt(sums[0] / sums[1]), tolerances[_i]);
  OK(HpSystemDestroy(&system));
  OK(HpSpaceDestroy(&space));
  OK(HpMeshDestroy(&mesh));
}
END_TEST

static PetscErrorCode Wave(void *context, int cell, const double reference[], const double x[], double fields[])
{
  (void)cell;
  (void)reference;
  fields[0] = sin(*(double *)context * x[0] + x[1] * x[2] - x[1]);
  return PETSC_SUCCESS;
}

static int OnFirstPart(void *context, int facet, int field)
{
  (void)field;
  return ((const HpMesh *)context)->facets[facet].part == 0;
}

static PetscErrorCode Zero(void *context, int facet, int field, const double x[3], double *value)
{
  (void)context;
  (void)facet;
  (void)field;
  (void)x;
  *value = 0;
  return PETSC_SUCCESS;
}

/* b . J^-1 a = a . J^-T b, by nested dissection, by MUMPS, by the two-level method, and with single-precision factors.
 */
START_TEST(TheAdjointSolveIsTheTranspose)
{
  static const char *const options[] = {"", "-a_pc_type lu", "-a_pc_type mg -a_ksp_rtol 1e-12", ""};
  static double right[2][ROOM], solution[2][ROOM];
  bool fixed[ROOM] = {false};
  HpMesh *mesh = Box(3, 3);
  HpSpace *space;
  HpSystem *system;
  Vec vector;
  const char *failure;
  double products[2], square;
  OK(PetscOptionsInsertString(NULL, options[_i]));
  OK(HpMeshDistribute(PETSC_COMM_WORLD, &mesh));
  OK(HpSpaceCreate(mesh, &oneField, 3, NULL, &space));
  OK(HpSpaceFix(space, &(HpBoundaryData){OnFirstPart, Zero, .context = mesh}, solution[0], fixed));
  OK(HpSystemCreate(PETSC_COMM_WORLD, space, &transport, fixed, "a_", &system));
  if (_i == 3) OK(HpSystemKeepSingle(system, true));
  OK(HpSystemLinearise(system, solution[0]));
  for (int k = 0; k < 2; k++) {
    OK(HpSpaceInterpolate(space, Wave, &(double){1 + k}, right[k]));
    OK(HpSystemSubstitute(system, k, right[k], solution[k], &failure));
    ck_assert_ptr_null(failure);
  }
  for (int k = 0; k < 2; k++) OK(HpSpaceDot(space, right[1 - k], solution[k], &products[k]));
  ck_assert_double_eq_tol(products[0] / products[1], 1, _i == 3 ? 1e-5 : 1e-9);

  /* The equations are linear, so J^-1 a changes their residual by a. */
  memset(solution[1], 0, sizeof solution[1]);
  OK(HpSystemResidual(system, solution[1], right[1]));
  OK(HpSystemResidual(system, solution[0], solution[1]));
  for (PetscInt n = 0; n < space->size; n++)
    ck_assert(fixed[n] || fabs(solution[1][n] - right[1][n] - right[0][n]) < (_i == 3 ? 1e-4 : 1e-9));
  OK(HpSystemReactions(system, solution[0], right[1]));
  for (PetscInt n = 0; n < space->size; n++) ck_assert(!fixed[n] || fabs(solution[1][n] - right[1][n]) < 1e-12);

  OK(HpSpaceCreateVec(space, &vector));
  OK(HpSpaceToVec(space, right[0], vector));
  OK(HpSpaceFromVec(space, vector, right[1]));
  OK(VecDot(vector, vector, &square));
  OK(HpSpaceDot(space, right[0], right[1], &products[0]));
  ck_assert_double_eq_tol(products[0] / square, 1, 1e-13);
  ck_assert(memcmp(right[0], right[1], space->size * sizeof(double)) == 0);
  OK(VecDestroy(&vector));
  OK(PetscOptionsClearValue(NULL, "-a_pc_type"));
  OK(PetscOptionsClearValue(NULL, "-a_ksp_rtol"));
  OK(HpSystemDestroy(&system));
  OK(HpSpaceDestroy(&space));
  OK(HpMeshDestroy(&mesh));
}
END_TEST

/* A hexahedron, a prism beside it and two tetrahedra on that; two of them are left-handed. */
static const char mixed[] =
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n12\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n5 0 0 1\n"
    "6 1 0 1\n7 1 1 1\n8 0 1 1\n9 2 0 0\n10 2 0 1\n11 1.4 0.2 2\n12 2 1 2\n$EndNodes\n$Elements\n5\n"
    "1 5 1 7 5 6 7 8 1 2 3 4\n2 6 1 8 2 9 3 6 10 7\n3 4 1 8 6 7 10 11\n4 4 1 8 7 10 11 12\n"
    "5 3 1 3 1 2 3 4\n$EndElements\n";

START_TEST(ThePlexPassesPetscsChecksAndDescribesTheVector)
{
  static const bool fixed[ROOM];
  HpMesh *mesh = _i < 2 ? Box(2 + _i, 3) : NULL;
  HpSpace *space;
  HpSystem *system;
  Vec ours, theirs;
  DM dm;
  PetscInt sizes[2];
  if (_i == 2 && IsFirstRank()) OK(HpMeshParseGmsh("mixed", mixed, sizeof mixed - 1, &mesh));
  OK(HpMeshDistribute(PETSC_COMM_WORLD, &mesh));
  OK(DMPlexCheckSymmetry(mesh->plex));
  OK(DMPlexCheckSkeleton(mesh->plex, 0));
  OK(DMPlexCheckFaces(mesh->plex, 0));
  OK(DMPlexCheckPointSF(mesh->plex, NULL, PETSC_FALSE));
  OK(DMPlexCheckInterfaceCones(mesh->plex));
  if (_i < 2) OK(DMPlexCheckGeometry(mesh->plex));
  OK(DMGetStratumSize(mesh->plex, _i < 2 ? "boundary xmin" : "region 8", 1, &sizes[0]));
  ck_assert_int_eq(sizes[0], _i < 2 ? mesh->parts[0].count : mesh->regions[1].count);

  OK(HpSpaceCreate(mesh, &oneField, 4, NULL, &space));
  OK(HpSystemCreate(PETSC_COMM_WORLD, space, &transport, fixed, NULL, &system));
  OK(SNESGetDM(HpSystemSnes(system), &dm));
  OK(SNESGetFunction(HpSystemSnes(system), &ours, NULL, NULL));
  OK(DMCreateGlobalVector(dm, &theirs));
  OK(VecGetLocalSize(ours, &sizes[0]));
  OK(VecGetLocalSize(theirs, &sizes[1]));
  ck_assert_int_eq(sizes[0], sizes[1]);
  OK(VecDestroy(&theirs));
  OK(HpSystemDestroy(&system));
  OK(HpSpaceDestroy(&space));
  OK(HpMeshDestroy(&mesh));
}
END_TEST

static bool LacksOnTheLeft(void *context, const HpCell *cell, int field)
{
  const HpMesh *mesh = context;
  return field == 1 && mesh->vertices[cell->vertex[0]][0] == 0;
}

START_TEST(AFieldMayLeaveOutCells)
{
  HpMesh *mesh = Box(3, 3);
  HpSpace *space;
  OK(HpMeshDistribute(PETSC_COMM_WORLD, &mesh));
  OK(HpSpaceCreate(mesh, &(HpLayout){2, {{"T"}, {"u"}}, .lacks = LacksOnTheLeft, .context = mesh}, 2, NULL, &space));
  ck_assert_int_eq(space->total, 7 * 7 * 7 + 5 * 7 * 7);
  OK(HpSpaceDestroy(&space));
  OK(HpMeshDestroy(&mesh));
}
END_TEST

/* A baffle from the floor to the last line but one: its foot and its middle are doubled, and its tip is not. */
START_TEST(ASlitTurnsAnInterfaceIntoBoundary)
{
  HpMesh *mesh = Box(2, 3), *whole;
  if (mesh) OK(HpMeshAddGroup(mesh, HP_INTERFACE, "baffle", 9));
  for (int v = 1; v < 9 && mesh; v += 4)
    OK(HpMeshAddMember(mesh, HP_INTERFACE, 0, HpMeshFindFacet(mesh, 2, (int[]){v, v + 4})));
  if (mesh) OK(HpMeshSlit(&mesh, 1, (int[]){0}));
  OK(HpMeshDistribute(PETSC_COMM_WORLD, &mesh));
  ck_assert(mesh->total.vertices == 18 && mesh->parts[4].total == 4 && mesh->interfaces[0].total == 0);
  OK(HpMeshGather(mesh, &whole));
  ck_assert(IsFirstRank() ? whole->pointCount == mesh->total.points && whole->parts[4].count == 4 : !whole);
  OK(HpMeshDestroy(&whole));
  OK(HpMeshDestroy(&mesh));
}
END_TEST

void UnitSuite(TCase *tests)
{
  tcase_add_loop_test(tests, APeriodicBoxNeedsNoBoundaryConditions, 0, 5);
  tcase_add_loop_test(tests, TheAdjointSolveIsTheTranspose, 0, 4);
  tcase_add_loop_test(tests, ThePlexPassesPetscsChecksAndDescribesTheVector, 0, 3);
  tcase_add_test(tests, AFieldMayLeaveOutCells);
  tcase_add_test(tests, ASlitTurnsAnInterfaceIntoBoundary);
}
