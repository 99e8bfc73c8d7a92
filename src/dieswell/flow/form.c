/* The weak form and its exact Jacobian. With t the tangent and n the normal of the outline, s its arc length, f its
 * height and a = 1 if radial (else 0), the boundary adds to the momentum equations, for a test velocity w:
 *
 *     surface       tension [ int (t . dw/ds + a w_y / y) y^a ds + (f^a t . w) at the lip - (f^a w_x) at the end ]
 *     outlet        tension a / f int w_x y dy
 *     slip wall     int viscosity(|u| / slip) / slip u . w y^a ds
 *     held element  -int multiplier n . w y^a ds
 *
 * No fluid crosses an element of a free or held outline: int u . n q y^a ds = 0 for as many polynomials q as
 * the degree, 1 among them. Continuous test functions would drift away under refinement at the lip. */
#include "dieswell/flow/form.h"

#include "hp/algebra/dense.h"

static bool Moves(const Jet *jet, const HpPatch *patch)
{
  return patch->linearise && jet->kind.role == SURFACE_FREE && !jet->pinned &&
         jet->grid->cells[patch->cell].element >= jet->grid->lip;
}

/* The extra that holds the first coefficient of the cell's element of the surface. */
static int FirstHeight(const Jet *jet, const HpPatch *patch)
{
  return (jet->grid->cells[patch->cell].element - jet->grid->lip) * jet->kind.degree;
}

/* The lift of each point by each coefficient, and its gradient: [place][slot][point]. */
typedef double Motion[HP_MAX_MODES][3][HP_PATCH_POINTS];

static void FindMotion(const Jet *jet, const HpPatch *patch, Motion motion)
{
  const int nx = patch->line[0]->count;
  double lift[HP_MAX_MODES][3];
  for (int q = 0; q < patch->count; q++) {
    const double xXi = patch->jacobian[0][0][q], xEta = patch->jacobian[0][1][q];
    const double yXi = patch->jacobian[1][0][q], yEta = patch->jacobian[1][1][q];
    const double inverse = 1 / (xXi * yEta - xEta * yXi);
    JetGridLift(&jet->grid->cells[patch->cell], jet->kind.degree,
                (double[]){patch->line[0]->position[q % nx], patch->line[1]->position[q / nx]}, lift);
    for (int n = 0; n <= jet->kind.degree; n++) {
      motion[n][HP_VALUE][q] = lift[n][0];
      motion[n][HP_DX][q] = inverse * (lift[n][1] * yEta - lift[n][2] * yXi);
      motion[n][HP_DY][q] = inverse * (lift[n][2] * xXi - lift[n][1] * xEta);
    }
  }
}

static void AddMotion(const Jet *jet, HpPatch *patch, Motion motion, int place)
{
  const double *slots[2][3] = {{NULL}, {motion[place][0], motion[place][1], motion[place][2]}};
  HpPatchAddMotion(patch, FirstHeight(jet, patch) + place, slots);
}

/* The derivatives of the fluxes by the radius, which they hold through the hoop strain v / y and the test one. */
static void FindRadialChange(const Jet *jet, const HpPatch *patch, double change[3][3][HP_PATCH_POINTS])
{
  for (int q = 0; q < patch->count; q++) {
    const Viscosity mu = ViscosityAt(&jet->physics.law, MomentumRateSquared(patch, q));
    const double inverse = 1 / patch->x[1][q], hoop = patch->u[FIELD_V][HP_VALUE][q] * inverse;
    const double thinning = jet->picard ? 0 : -4 * mu.slope * hoop * hoop * inverse;
    for (int f = 0; f < 2; f++)
      for (int d = 0; d < 2; d++)
        change[f][HP_DX + d][q] = thinning * (patch->u[f][HP_DX + d][q] + patch->u[d][HP_DX + f][q]);
    change[FIELD_V][HP_VALUE][q] =
        inverse * (2 * hoop * thinning + (patch->u[FIELD_P][HP_VALUE][q] - 4 * mu.value * hoop) * inverse);
    change[FIELD_P][HP_VALUE][q] = hoop * inverse;
  }
}

static void Cell(void *context, HpPatch *patch)
{
  static const int radialSlots[6][2] = {{FIELD_U, HP_DX}, {FIELD_U, HP_DY},    {FIELD_V, HP_DX},
                                        {FIELD_V, HP_DY}, {FIELD_V, HP_VALUE}, {FIELD_P, HP_VALUE}};
  const Jet *jet = context;
  const SwellPhysics *physics = &jet->physics;
  MomentumAddTerms(&(Momentum){physics->reynolds, physics->law, {physics->gravity}, .picard = jet->picard}, patch);
  for (int q = 0; q < patch->count && jet->penalty > 0; q++) {
    patch->flux[FIELD_P][HP_VALUE][q] -= jet->penalty * patch->u[FIELD_P][HP_VALUE][q];
    if (patch->linearise) HpTangent(patch, FIELD_P, HP_VALUE, FIELD_P, HP_VALUE)[q] -= jet->penalty;
  }
  if (!Moves(jet, patch)) return;
  Motion motion;
  double radial[3][3][HP_PATCH_POINTS];
  FindMotion(jet, patch, motion);
  if (physics->radial) FindRadialChange(jet, patch, radial);
  for (int place = 0; place <= jet->kind.degree; place++) {
    for (int k = 0; k < 6 && physics->radial; k++) {
      const int f = radialSlots[k][0], s = radialSlots[k][1];
      DenseAddProduct(patch->count, radial[f][s], motion[place][HP_VALUE], patch->change[f][s]);
    }
    AddMotion(jet, patch, motion, place);
  }
}

static double Legendre(const HpPatch *patch, int i, int q)
{
  return patch->line[0]->table[HP_DISCONTINUOUS][0][q + patch->count * i];
}

/* The Legendre polynomials below the degree k. They let a flux shaped like L_k pass unseen from element to element, all
 * the way from a corner or a slipping lip. So up to the lip's element the last one is Radau's, which stops it. */
double JetFluxTest(const Jet *jet, const HpPatch *patch, int i, int q)
{
  const int k = jet->kind.degree;
  const bool radau = i == k - 1 && jet->grid->cells[patch->cell].element <= jet->grid->lip;
  return Legendre(patch, i, q) + (radau ? (2.0 * k + 1) / (2 * k - 1) * Legendre(patch, k, q) : 0);
}

/* The equation of the mean flux is that of the element's right end, and the others those of its modes. */
static int KinematicRow(const Jet *jet, const HpPatch *patch, int i)
{
  return FirstHeight(jet, patch) + OutlinePlace(jet->kind.degree, i + 1);
}

/* int u . n q_i y^a ds as the equation of an extra. */
static void AddNormalFlux(const Jet *jet, HpPatch *patch, int i, int extra)
{
  for (int q = 0; q < patch->count; q++)
    for (int f = 0; f < 2; f++) {
      const double factor = patch->normal[f][q] * JetFluxTest(jet, patch, i, q);
      patch->extraResidual[extra] += patch->weight[q] * factor * patch->u[f][HP_VALUE][q];
      if (patch->linearise) patch->change[f][HP_VALUE][q] = factor;
    }
  if (patch->linearise) HpPatchAddRow(patch, extra);
}

static void Hold(const Jet *jet, HpPatch *patch, int multiplier)
{
  for (int i = 0; i < jet->kind.degree; i++) {
    AddNormalFlux(jet, patch, i, multiplier + i);
    for (int q = 0; q < patch->count; q++)
      for (int f = 0; f < 2; f++) {
        const double factor = -patch->normal[f][q] * JetFluxTest(jet, patch, i, q);
        patch->flux[f][HP_VALUE][q] += factor * patch->extras[multiplier + i];
        if (patch->linearise) patch->change[f][HP_VALUE][q] = factor;
      }
    if (patch->linearise) HpPatchAddColumn(patch, multiplier + i);
  }
}

/* In developed flow |u| / slip is the shear rate at the wall. */
static void AddFriction(const SwellPhysics *physics, bool picard, HpPatch *patch)
{
  const double inverse = 1 / physics->slip;
  for (int q = 0; q < patch->count; q++) {
    const double rate[2] = {inverse * patch->u[FIELD_U][HP_VALUE][q], inverse * patch->u[FIELD_V][HP_VALUE][q]};
    const Viscosity mu = ViscosityAt(&physics->law, rate[0] * rate[0] + rate[1] * rate[1]);
    for (int f = 0; f < 2; f++) {
      patch->flux[f][HP_VALUE][q] += mu.value * rate[f];
      for (int g = 0; g < 2 && patch->linearise; g++)
        HpTangent(patch, f, HP_VALUE, g, HP_VALUE)[q] +=
            inverse * ((f == g) * mu.value + (picard ? 0 : 2 * mu.slope * rate[f] * rate[g]));
    }
  }
}

static void AddTension(const Jet *jet, HpPatch *patch)
{
  for (int q = 0; q < patch->count; q++) {
    const double t[2] = {patch->normal[1][q], -patch->normal[0][q]};
    for (int f = 0; f < 2; f++)
      for (int d = 0; d < 2; d++) patch->flux[f][HP_DX + d][q] += jet->physics.tension * t[f] * t[d];
    if (jet->physics.radial) patch->flux[FIELD_V][HP_VALUE][q] += jet->physics.tension / patch->x[1][q];
  }
}

/* A lift m turns the tangent by n n_y dm/ds. The flux through the surface is int (v - u df/dx) q_i f^a dx. */
static void AddSurfaceMotion(const Jet *jet, HpPatch *patch)
{
  const double tension = jet->physics.tension;
  Motion motion;
  FindMotion(jet, patch, motion);
  for (int place = 0; place <= jet->kind.degree; place++) {
    double fluxChanges[HP_MAX_MODES] = {0};
    for (int q = 0; q < patch->count; q++) {
      const double n[2] = {patch->normal[0][q], patch->normal[1][q]}, t[2] = {n[1], -n[0]}, y = patch->x[1][q];
      const double u = patch->u[FIELD_U][HP_VALUE][q], v = patch->u[FIELD_V][HP_VALUE][q];
      const double along = t[0] * motion[place][HP_DX][q] + t[1] * motion[place][HP_DY][q];
      const double widening = jet->physics.radial ? motion[place][HP_VALUE][q] / y : 0;
      for (int f = 0; f < 2; f++)
        for (int d = 0; d < 2; d++)
          patch->change[f][HP_DX + d][q] = tension * n[1] * along * (n[f] * t[d] + t[f] * n[d]);
      patch->change[FIELD_V][HP_VALUE][q] = -tension * widening / y;
      for (int i = 0; i < jet->kind.degree; i++)
        fluxChanges[i] +=
            patch->weight[q] * JetFluxTest(jet, patch, i, q) * (widening * (u * n[0] + v * n[1]) - along * u);
    }
    AddMotion(jet, patch, motion, place);
    for (int i = 0; i < jet->kind.degree; i++)
      HpPatchAddEntry(patch, KinematicRow(jet, patch, i), FirstHeight(jet, patch) + place, fluxChanges[i]);
  }
}

/* Adds force . w at the end s = -1 or 1 of the side, through the polynomial that picks out the value there. */
static void AddPointForce(const HpPatch *patch, int degree, double s, const double force[2], double *out[][HP_SLOTS])
{
  for (int q = 0; q < patch->count; q++) {
    double delta = 0, sign = 1;
    for (int i = 0; i <= degree; i++, sign *= s) delta += (i + 0.5) * sign * Legendre(patch, i, q);
    for (int f = 0; f < 2; f++) out[f][HP_VALUE][q] += force[f] * delta * patch->line[0]->weight[q] / patch->weight[q];
  }
}

/* Integrating the curvature by parts leaves a force at each end of the surface. */
static void AddEndForce(const Jet *jet, HpPatch *patch)
{
  const int degree = jet->kind.degree, last = JetSurfaceSize(jet) - 1;
  const double tension = jet->physics.tension, girth = jet->physics.radial ? 1 + patch->extras[last] : 1;
  AddPointForce(patch, degree, 1, (double[]){-tension * girth, 0}, patch->flux);
  if (!Moves(jet, patch) || !jet->physics.radial) return;
  AddPointForce(patch, degree, 1, (double[]){-tension, 0}, patch->change);
  HpPatchAddColumn(patch, last);
}

/* The lip's counts only if the fluid slips there. */
static void AddLipForce(const Jet *jet, HpPatch *patch)
{
  const int degree = jet->kind.degree;
  const double tension = jet->physics.tension, half = jet->grid->x[jet->grid->lip + 1] / 2;
  double slope, basis[3][HP_MAX_MODES];
  OutlineAt(degree, patch->extras, -1, &slope);
  const double h = slope / half, cosine = 1 / sqrt(1 + h * h);
  AddPointForce(patch, degree, -1, (double[]){tension * cosine, tension * h * cosine}, patch->flux);
  if (!Moves(jet, patch)) return;
  HpBasis(HP_CONTINUOUS, degree + 1, -1, basis);
  for (int mode = 0; mode <= degree; mode++) {
    const double turn = tension * cosine * cosine * cosine * basis[1][mode] / half;
    AddPointForce(patch, degree, -1, (double[]){-h * turn, turn}, patch->change);
    HpPatchAddColumn(patch, OutlinePlace(degree, mode));
  }
}

static void Surface(const Jet *jet, HpPatch *patch, int element)
{
  AddTension(jet, patch);
  for (int i = 0; i < jet->kind.degree && jet->kind.role == SURFACE_FREE; i++) {
    const int row = KinematicRow(jet, patch, i);
    if (!jet->pinned) AddNormalFlux(jet, patch, i, row);
    else if (patch->linearise) HpPatchAddEntry(patch, row, row, 1);
  }
  if (Moves(jet, patch)) AddSurfaceMotion(jet, patch);
  if (jet->physics.tension > 0 && element == jet->grid->elements - 1) AddEndForce(jet, patch);
  if (jet->physics.tension > 0 && element == jet->grid->lip && jet->physics.slip > 0) AddLipForce(jet, patch);
}

/* The capillary pressure of a cylinder. */
static void Outlet(const Jet *jet, HpPatch *patch)
{
  const double height = 1 + patch->extras[JetSurfaceSize(jet) - 1], pressure = jet->physics.tension / height;
  for (int q = 0; q < patch->count; q++) patch->flux[FIELD_U][HP_VALUE][q] += pressure;
  if (!Moves(jet, patch)) return;
  Motion motion;
  FindMotion(jet, patch, motion);
  for (int q = 0; q < patch->count; q++) patch->change[FIELD_U][HP_VALUE][q] = -pressure / height;
  AddMotion(jet, patch, motion, jet->kind.degree);
}

static bool HasSide(void *context, int edge)
{
  const Jet *jet = context;
  const int part = jet->grid->mesh->edges[edge].part;
  return part == PART_SURFACE || (part == PART_WALL && jet->physics.slip > 0) ||
         (part == PART_OUTLET && jet->physics.radial);
}

static void Side(void *context, HpPatch *patch)
{
  const Jet *jet = context;
  const int part = jet->grid->mesh->edges[patch->edge].part, element = jet->grid->cells[patch->cell].element;
  if (part == PART_WALL) AddFriction(&jet->physics, jet->picard, patch);
  if (part == PART_OUTLET) Outlet(jet, patch);
  else if (JetMultiplier(jet, element) >= 0) Hold(jet, patch, JetMultiplier(jet, element));
  else if (part == PART_SURFACE) Surface(jet, patch, element);
}

static int Points(void *context, int degree)
{
  (void)context;
  return JetPoints(degree);
}

PetscErrorCode JetPrepare(Jet *jet, const char *prefix)
{
  const HpForm form = {.cell = Cell, .side = Side, .hasSide = HasSide, .points = Points, .context = jet};
  return jet->system ? PETSC_SUCCESS : HpSystemCreate(jet->comm, jet->space, &form, jet->fixed, prefix, &jet->system);
}
