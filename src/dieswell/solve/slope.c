/* The thesis' corrector. With the stress T and the height f frozen, the continuous quadratic slope h, zero at the end
 * of the jet, balances the normal stress against every such g. With J = sqrt(1 + h^2) and a = 1 if radial:
 *
 *     R(h; g) = int T_nn g dx + tension [ int g' h / J dx + g(0) h(0) / J(0) + a int g / (f J) dx ] = 0
 *     T_nn = (T_xx h^2 - 2 T_xy h + T_yy) / J^2
 *
 * As printed, Newton's method solves this. It ignores that the flow answers a change of shape, and so converges only
 * if surface tension is strong. The repair takes one step, and adds a model of that answer to the matrix. With d the
 * length of an element, and the same fixed point:
 *
 *     (4 + 2a) int g dh dx + ((1 + a) reynolds + a tension) int g(x) (int_x^L dh) dx + 0.3 sum d int g' dh' dx
 *
 * The first two terms are the stress of a thin jet, and the last damps short waves. The slopes are the values of h at
 * the ends and middles of the elements, without the last. */
#include "dieswell/solve/shape.h"

enum { POINTS = 3 };
static const double shortWaveDamping = 0.3; /* the least that solves all of the thesis' cases */

typedef struct {
  double xx, xy, yy, height;
} Load;

typedef struct {
  const SwellPhysics *physics;
  bool repaired;
  int elements, size;
  const double *x;
  Load (*loads)[POINTS];
  HpPatch *patch;
  SNES snes;
  Mat matrix;
  Vec slopes;
} Balance;

static int Size(const Jet *jet)
{
  return 2 * (jet->grid->elements - jet->grid->lip);
}

static void Measure(const Jet *jet, double slopes[])
{
  const int lip = jet->grid->lip;
  for (int n = 0; n < Size(jet); n++) {
    const double *x = jet->grid->x + lip + n / 2;
    OutlineAt(2, JetOutline(jet, JetSurface(jet), lip + n / 2), n % 2 - 1, &slopes[n]);
    slopes[n] *= 2 / (x[1] - x[0]);
  }
}

/* f = 1 + int h dx at the ends and middles. */
static void Place(const Jet *jet, const double slopes[], double surface[])
{
  double basis[3][HP_MAX_MODES];
  HpBasis(HP_CONTINUOUS, 3, 0, basis);
  surface[0] = 0;
  for (int n = 0; n < Size(jet); n += 2) {
    const double *x = jet->grid->x + jet->grid->lip + n / 2, last = n + 2 < Size(jet) ? slopes[n + 2] : 0;
    surface[n + 1] = (x[1] - x[0]) * (slopes[n] - last) / 8 / basis[0][2];
    surface[n + 2] = surface[n] + (x[1] - x[0]) * (slopes[n] + 4 * slopes[n + 1] + last) / 6;
  }
}

/* The least-squares plane through a quantity at the 2 by 2 Gauss points of a cell, at (xi, 1). */
static double Extrapolate(const double values[4], double xi)
{
  const double *position = HpLineGauss(2)->position;
  double sum = 0;
  for (int q = 0; q < 4; q++) sum += values[q] * (1 + 3 * (position[q % 2] * xi + position[q / 2])) / 4;
  return sum;
}

static void FindLoads(const Jet *jet, HpPatch *patch, int element, Load loads[POINTS])
{
  double xx[4], xy[4], yy[4];
  HpPatchLoad(patch, jet->grid->topCell[element], jet->values);
  HpPatchOnCell(patch, HpLineGauss(2), HpLineGauss(2));
  for (int q = 0; q < 4; q++) {
    const double mu = ViscosityAt(&jet->physics.fluid.law, MomentumRateSquared(patch, q)).value;
    xx[q] = 2 * mu * patch->u[FIELD_U][HP_DX][q] - patch->u[FIELD_P][HP_VALUE][q];
    yy[q] = 2 * mu * patch->u[FIELD_V][HP_DY][q] - patch->u[FIELD_P][HP_VALUE][q];
    xy[q] = mu * (patch->u[FIELD_U][HP_DY][q] + patch->u[FIELD_V][HP_DX][q]);
  }
  for (int q = 0; q < POINTS; q++) {
    const double xi = HpLineGauss(POINTS)->position[q];
    loads[q] = (Load){Extrapolate(xx, xi), Extrapolate(xy, xi), Extrapolate(yy, xi),
                      OutlineAt(2, JetOutline(jet, JetSurface(jet), element), xi, NULL)};
  }
}

/* The three functions of an element at one of its Gauss points. */
typedef struct {
  double dx, length;
  double value[3], slope[3];
  double rest[3]; /* the integral from the point to the element's end */
} Point;

static Point PointOf(const Balance *balance, int element, int q)
{
  const double s = HpLineGauss(POINTS)->position[q], half = (balance->x[element + 1] - balance->x[element]) / 2;
  const double first = 1 - s, second = (1 - s * s) / 2, third = (1 - s * s * s) / 3;
  return (Point){half * HpLineGauss(POINTS)->weight[q],
                 2 * half,
                 {s * (s - 1) / 2, 1 - s * s, s * (s + 1) / 2},
                 {(s - 0.5) / half, -2 * s / half, (s + 0.5) / half},
                 {half * (third - second) / 2, half * (first - third), half * (third + second) / 2}};
}

/* Adds a point's share of R, and of its derivative if `matrix` (column-major) is not NULL. */
static void AddPoint(const Balance *balance, int element, int q, const double slopes[], double residual[],
                     double matrix[])
{
  const Point at = PointOf(balance, element, q);
  const Load *load = &balance->loads[element][q];
  const int first = 2 * element, count = PetscMin(3, balance->size - first);
  const double tension = balance->physics->tension, hoop = balance->physics->radial ? tension / load->height : 0;
  double h = 0;
  for (int i = 0; i < count; i++) h += at.value[i] * slopes[first + i];
  const double cosine = 1 / sqrt(1 + h * h), square = cosine * cosine, cube = square * cosine;
  const double normal = (load->xx * h * h - 2 * load->xy * h + load->yy) * square;
  const double byH = 2 * (load->xx * h - load->xy - normal * h) * square - hoop * h * cube;
  for (int i = 0; i < count; i++) {
    if (residual)
      residual[first + i] += at.dx * (at.value[i] * (normal + hoop * cosine) + at.slope[i] * tension * h * cosine);
    for (int j = 0; j < count && matrix; j++)
      matrix[first + i + balance->size * (first + j)] +=
          at.dx * (at.value[i] * byH + at.slope[i] * tension * cube) * at.value[j];
  }
}

static void AddResponse(const Balance *balance, int element, int q, double matrix[])
{
  static const double simpson[3] = {1.0 / 6, 4.0 / 6, 1.0 / 6};
  const SwellPhysics *physics = balance->physics;
  const Point at = PointOf(balance, element, q);
  const double viscous = physics->radial ? 6 : 4;
  const double inertial = physics->radial ? 2 * physics->reynolds + physics->tension : physics->reynolds;
  for (int i = 0; i < 3 && 2 * element + i < balance->size; i++)
    for (int other = element; other < balance->elements; other++)
      for (int j = 0; j < 3 && 2 * other + j < balance->size; j++) {
        const double own = at.value[i] * (viscous * at.value[j] + inertial * at.rest[j]) +
                           shortWaveDamping * at.length * at.slope[i] * at.slope[j];
        const double beyond = at.value[i] * inertial * simpson[j] * (balance->x[other + 1] - balance->x[other]);
        matrix[2 * element + i + balance->size * (2 * other + j)] += at.dx * (other == element ? own : beyond);
      }
}

/* Either of the last two may be NULL. */
static void Assemble(const Balance *balance, const double slopes[], double residual[], double matrix[])
{
  const double cosine = 1 / sqrt(1 + slopes[0] * slopes[0]);
  for (int element = 0; element < balance->elements; element++)
    for (int q = 0; q < POINTS; q++) {
      AddPoint(balance, element, q, slopes, residual, matrix);
      if (matrix && balance->repaired) AddResponse(balance, element, q, matrix);
    }
  if (residual) residual[0] += balance->physics->tension * slopes[0] * cosine;
  if (matrix) matrix[0] += balance->physics->tension * cosine * cosine * cosine;
}

static PetscErrorCode Residual(SNES snes, Vec x, Vec f, void *context)
{
  const double *slopes;
  double *residual;
  (void)snes;
  PetscCall(VecSet(f, 0));
  PetscCall(VecGetArrayRead(x, &slopes));
  PetscCall(VecGetArray(f, &residual));
  Assemble(context, slopes, residual, NULL);
  PetscCall(VecRestoreArrayRead(x, &slopes));
  return VecRestoreArray(f, &residual);
}

static PetscErrorCode Jacobian(SNES snes, Vec x, Mat applied, Mat matrix, void *context)
{
  const double *slopes;
  double *entries;
  (void)snes;
  PetscCall(MatZeroEntries(matrix));
  PetscCall(VecGetArrayRead(x, &slopes));
  PetscCall(MatDenseGetArray(matrix, &entries));
  Assemble(context, slopes, NULL, entries);
  PetscCall(VecRestoreArrayRead(x, &slopes));
  PetscCall(MatDenseRestoreArray(matrix, &entries));
  PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  if (applied == matrix) return PETSC_SUCCESS;
  PetscCall(MatAssemblyBegin(applied, MAT_FINAL_ASSEMBLY)); /* for -slope_snes_mf_operator */
  return MatAssemblyEnd(applied, MAT_FINAL_ASSEMBLY);
}

static PetscErrorCode CreateSnes(Balance *balance)
{
  KSP ksp;
  PC pc;
  PetscCall(SNESCreate(PETSC_COMM_SELF, &balance->snes));
  SNES snes = balance->snes;
  PetscCall(SNESSetOptionsPrefix(snes, "slope_"));
  PetscCall(SNESSetType(snes, balance->repaired ? SNESKSPONLY : SNESNEWTONLS));
  PetscCall(SNESSetFunction(snes, NULL, Residual, balance));
  PetscCall(SNESSetJacobian(snes, balance->matrix, balance->matrix, Jacobian, balance));
  PetscCall(SNESSetTolerances(snes, 1e-12 * (1 + balance->physics->tension), 1e-8, 1e-10, 50, 1000));
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(KSPSetType(ksp, KSPPREONLY));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCLU));
  return SNESSetFromOptions(snes);
}

static PetscErrorCode Create(const Jet *jet, const SwellProblem *problem, void **work)
{
  Balance *balance;
  PetscCall(PetscNew(&balance));
  *work = balance;
  *balance = (Balance){.physics = &problem->physics,
                       .repaired = problem->settings->repaired,
                       .elements = Size(jet) / 2,
                       .size = Size(jet),
                       .x = jet->grid->x + jet->grid->lip};
  PetscCall(PetscMalloc1(balance->elements, &balance->loads));
  PetscCall(HpPatchCreate(jet->space, HP_GRADIENTS, &balance->patch));
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, balance->size, NULL, &balance->slopes));
  PetscCall(MatCreateSeqDense(PETSC_COMM_SELF, balance->size, balance->size, NULL, &balance->matrix));
  return CreateSnes(balance);
}

static PetscErrorCode Destroy(void **work)
{
  Balance *balance = *work;
  if (!balance) return PETSC_SUCCESS;
  PetscCall(SNESDestroy(&balance->snes));
  PetscCall(MatDestroy(&balance->matrix));
  PetscCall(VecDestroy(&balance->slopes));
  PetscCall(HpPatchDestroy(&balance->patch));
  PetscCall(PetscFree(balance->loads));
  return PetscFree(*work);
}

static PetscErrorCode Correct(const Jet *jet, void *work, double slopes[], const char **failure)
{
  Balance *balance = work;
  SNESConvergedReason reason;
  for (int k = 0; k < balance->elements; k++) FindLoads(jet, balance->patch, jet->grid->lip + k, balance->loads[k]);

  PetscCall(VecPlaceArray(balance->slopes, slopes));
  const PetscErrorCode code = SNESSolve(balance->snes, NULL, balance->slopes);
  if (code == PETSC_ERR_MAT_LU_ZRPVT) *failure = "the matrix of the slope equation is singular";
  if (code) return *failure ? PETSC_SUCCESS : code;
  PetscCall(VecResetArray(balance->slopes));

  PetscCall(SNESGetConvergedReason(balance->snes, &reason));
  if (reason < 0) *failure = "Newton's method found no slope that balances the normal stress";
  return PETSC_SUCCESS;
}

const Corrector normalStressCorrector = {"normal-stress", Size, Measure, Place, Create, Destroy, Correct};
