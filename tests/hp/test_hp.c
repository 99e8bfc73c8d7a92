/* The elements on a nonlinear diffusion problem, -div((1 + u^2) grad u) + p = s with p = u, on a mesh that moves. */
#include "fluid/viscosity.h"
#include "hp/post/sample.h"
#include "hp/solve/system.h"
#include "support/harness.h"

static double Exact(const double x[2])
{
  return sin(x[0]) * cos(x[1]);
}

static PetscErrorCode ExactFields(void *context, int cell, const double reference[2], const double x[2], double u[])
{
  (void)context;
  (void)cell;
  (void)reference;
  u[0] = u[1] = Exact(x);
  return PETSC_SUCCESS;
}

/* The one extra, a, stretches the mesh: y = eta (1 + a x). */
static int OneExtra(void *context, int cell, int extras[])
{
  (void)context;
  (void)cell;
  extras[0] = 0;
  return 1;
}

static void Stretch(void *context, int cell, const double extras[], const double reference[2], HpPlace *place)
{
  const double f = 1 + extras[0] * place->x[0];
  (void)context;
  (void)cell;
  (void)reference;
  for (int a = 0; a < 2; a++)
    place->jacobian[1][a] = f * place->jacobian[1][a] + place->x[1] * extras[0] * place->jacobian[0][a];
  place->x[1] *= f;
}

static void AddStretch(HpPatch *patch)
{
  static double motion[3][HP_PATCH_POINTS];
  for (int q = 0; q < patch->count; q++) {
    const double x = patch->x[0][q];
    const double y = patch->x[1][q];
    const double f = 1 + patch->extras[0] * x;
    motion[HP_VALUE][q] = x * y / f;
    motion[HP_DX][q] = y / (f * f);
    motion[HP_DY][q] = x / f;
  }
  HpPatchAddMotion(patch, 0, (const double *[2][3]){{NULL}, {motion[0], motion[1], motion[2]}});
}

static void Diffuse(void *context, HpPatch *patch)
{
  const bool moving = patch->space->layout.extras.count;
  (void)context;
  for (int q = 0; q < patch->count; q++) {
    const double x = patch->x[0][q];
    const double y = patch->x[1][q];
    const double u = patch->u[0][HP_VALUE][q];
    const double e = Exact((double[]){x, y});
    const double source = e * (3 + 2 * e * e - 2 * (pow(cos(x) * cos(y), 2) + pow(sin(x) * sin(y), 2)));
    patch->flux[0][HP_VALUE][q] = patch->u[1][HP_VALUE][q] - (moving ? 1 : source);
    patch->flux[1][HP_VALUE][q] = patch->u[1][HP_VALUE][q] - u;
    for (int s = HP_DX; s <= HP_DY; s++) patch->flux[0][s][q] = (1 + u * u) * patch->u[0][s][q];
    if (!patch->linearise) continue;
    HpTangent(patch, 0, HP_VALUE, 1, HP_VALUE)[q] = HpTangent(patch, 1, HP_VALUE, 1, HP_VALUE)[q] = 1;
    HpTangent(patch, 1, HP_VALUE, 0, HP_VALUE)[q] = -1;
    for (int s = HP_DX; s <= HP_DY; s++) {
      HpTangent(patch, 0, s, 0, s)[q] = 1 + u * u;
      HpTangent(patch, 0, s, 0, HP_VALUE)[q] = 2 * u * patch->u[0][s][q];
    }
  }
  if (moving && patch->linearise) AddStretch(patch);
}

/* A loss u + du/dx on every side, and for the extra: a + the integral of u over xmin = 0. */
static void Leak(void *context, HpPatch *patch)
{
  const bool inlet = patch->space->mesh->facets[patch->facet].part == 0;
  (void)context;
  for (int q = 0; q < patch->count; q++) {
    patch->flux[0][HP_VALUE][q] = patch->u[0][HP_VALUE][q] + patch->u[0][HP_DX][q];
    if (inlet) patch->extraResidual[0] += patch->weight[q] * patch->u[0][HP_VALUE][q];
    if (!patch->linearise) continue;
    HpTangent(patch, 0, HP_VALUE, 0, HP_VALUE)[q] = HpTangent(patch, 0, HP_VALUE, 0, HP_DX)[q] = 1;
    patch->change[0][HP_VALUE][q] = inlet;
  }
  patch->extraResidual[0] += patch->extras[0];
  if (!patch->linearise) return;
  HpPatchAddRow(patch, 0);
  HpPatchAddEntry(patch, 0, 0, 1);
  AddStretch(patch);
}

static const HpLayout twoFields = {2, {{"u", HP_CONTINUOUS, 0}, {"p", HP_DISCONTINUOUS, 1}}};

/* Nine curved cells, each turned another way, with scrambled vertex numbers. */
static HpMesh *CurvedMesh(void)
{
  HpMesh *mesh;
  OK(HpMeshCreate(3, &mesh));
  for (int c = 0; c < 9; c++) {
    double nodes[16][2];
    int vertices[4];
    for (int n = 0; n < 16; n++) {
      int i = n % 4;
      int j = n / 4;
      for (int turn = 0; turn < c % 4; turn++) {
        const int kept = i;
        i = 3 - j;
        j = kept;
      }
      i += 3 * (c % 3);
      j += 3 * (c / 3);
      nodes[n][0] = i / 9.0 + 0.1 * sin(j / 4.0);
      nodes[n][1] = j / 9.0 + 0.1 * cos(i / 3.0);
      const int corner = n == 0 ? 0 : n == 3 ? 1 : n == 15 ? 2 : n == 12 ? 3 : -1;
      if (corner >= 0) vertices[corner] = 7 * (i / 3 + 4 * (j / 3)) % 16;
    }
    OK(HpMeshAddCell(mesh, vertices, nodes));
  }
  OK(HpMeshConnect(mesh));
  return mesh;
}

static double ErrorAtDegree(HpMesh *mesh, int degree)
{
  static double values[4000];
  bool fixed[4000] = {false};
  int degrees[9];
  HpSpace *space;
  HpSystem *system;
  HpSampler sampler;
  HpOutcome outcome;
  double error = 0;
  for (int c = 0; c < 9; c++) degrees[c] = degree + c % 3;
  OK(HpSpaceCreate(mesh, &twoFields, 0, degrees, &space));
  memset(values, 0, sizeof values);
  for (int e = 0; e < mesh->facetCount; e++)
    if (HpOnBoundary(&mesh->facets[e])) OK(HpSpaceFixEdge(space, e, 0, ExactFields, NULL, values, fixed));
  OK(HpSystemCreate(PETSC_COMM_WORLD, space, &(HpForm){Diffuse, .unit = {2, 3}, .load = {5, 7}}, fixed, NULL, &system));
  OK(HpSystemSolve(system, &(HpControl){.tolerance = 1e-12, .reuse = 0.2}, values, &outcome));
  ck_assert(outcome.converged && outcome.factorisations < outcome.steps);
  OK(HpSamplerCreate(space, values, &sampler));
  for (int k = 0; k < 20; k++) {
    const double x[2] = {0.5 + 0.35 * cos(k), 0.5 + 0.35 * sin(3 * k)};
    ck_assert(HpSample(&sampler, x));
    error = fmax(error, fabs(sampler.patch->u[0][HP_VALUE][0] - Exact(x)));
  }
  ck_assert(!HpSample(&sampler, (double[]){2, 0.5}));
  OK(HpSamplerDestroy(&sampler));
  OK(HpSystemDestroy(&system));
  OK(HpSpaceDestroy(&space));
  return error;
}

START_TEST(ConvergesExponentiallyWithMixedDegreesOnCurvedCells)
{
  HpMesh *mesh = CurvedMesh();
  ck_assert_double_lt(ErrorAtDegree(mesh, 2), 1e-3);
  ck_assert_double_lt(ErrorAtDegree(mesh, 5), 1e-7);
  ck_assert_double_lt(ErrorAtDegree(mesh, 8), 1e-10);
  OK(HpMeshDestroy(&mesh));
}
END_TEST

START_TEST(JacobianOfAMovingMeshMatchesDifferences)
{
  HpMesh *mesh;
  HpSpace *space;
  HpSystem *system;
  HpLayout layout = twoFields;
  double values[1000], difference;
  const bool fixed[1000] = {false};
  layout.radial = _i;
  layout.extras = (HpExtras){1, OneExtra, Stretch};
  OK(HpMeshCreateBox(2, (int[]){4, 3}, (const double *[]){(double[]){0, 0.2, 0.5, 1}, (double[]){0, 0.6, 1}}, &mesh));
  OK(HpSpaceCreate(mesh, &layout, 4, NULL, &space));
  values[space->firstExtra] = 0.3;
  OK(HpSpaceInterpolate(space, ExactFields, NULL, values));
  OK(HpSystemCreate(PETSC_COMM_WORLD, space, &(HpForm){Diffuse, Leak}, fixed, NULL, &system));
  OK(HpSystemCheckJacobian(system, values, &difference));
  ck_assert_double_lt(difference, 1e-8);
  OK(HpSystemDestroy(&system));
  OK(HpSpaceDestroy(&space));
  OK(HpMeshDestroy(&mesh));
}
END_TEST

START_TEST(LaplacianOnCurvedCellsSurvivesTransfer)
{
  static double values[2][4000];
  HpMesh *mesh = CurvedMesh();
  HpSpace *spaces[2];
  HpPatch *patch;
  for (int k = 0; k < 2; k++) OK(HpSpaceCreate(mesh, &twoFields, 10 + k, NULL, &spaces[k]));
  OK(HpSpaceInterpolate(spaces[0], ExactFields, NULL, values[0]));
  HpSpaceTransfer(spaces[0], values[0], spaces[1], values[1]);
  OK(HpPatchCreate(spaces[1], HP_LAPLACIANS, &patch));
  for (int c = 0; c < 9; c++) {
    HpPatchLoad(patch, c, values[1]);
    HpPatchAtPoint(patch, (double[]){0.3, -0.7});
    const double exact = Exact((double[]){patch->x[0][0], patch->x[1][0]});
    ck_assert_double_eq_tol(patch->u[0][HP_LAPLACIAN][0], -2 * exact, 1e-8);
    ck_assert_double_eq_tol(patch->u[1][HP_VALUE][0], exact, 1e-9);
  }
  OK(HpPatchDestroy(&patch));
  for (int k = 0; k < 2; k++) OK(HpSpaceDestroy(&spaces[k]));
  OK(HpMeshDestroy(&mesh));
}
END_TEST

START_TEST(ViscositySlopesAndScaling)
{
  const ViscosityLaw law = {_i ? VISCOSITY_CARREAU_YASUDA : VISCOSITY_POWER_LAW, 3, 0.4, 0.01, 0.2, 1.5, 0.7};
  const ViscosityLaw scaled = ViscosityRescale(law, 5, 2);
  const double exact = _i ? 0.2 + 2.8 * pow(1 + pow(3, 0.7), -0.6 / 0.7) : 3 * pow(4.0001, -0.3);
  ck_assert_double_eq_tol(ViscosityAt(&law, 4).value, exact, 1e-14);
  ck_assert_double_eq_tol(ViscosityAt(&scaled, 4.0 / 25).value, exact / 2, 1e-14);
  const double slope = (ViscosityAt(&law, 4 + 1e-5).value - ViscosityAt(&law, 4 - 1e-5).value) / 2e-5;
  ck_assert_double_eq_tol(ViscosityAt(&law, 4).slope, slope, 1e-9);
}
END_TEST

void UnitSuite(TCase *tests)
{
  tcase_add_test(tests, ConvergesExponentiallyWithMixedDegreesOnCurvedCells);
  tcase_add_loop_test(tests, JacobianOfAMovingMeshMatchesDifferences, 0, 2);
  tcase_add_test(tests, LaplacianOnCurvedCellsSurvivesTransfer);
  tcase_add_loop_test(tests, ViscositySlopesAndScaling, 0, 2);
}
