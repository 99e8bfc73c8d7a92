/* With t the tangent and n the normal of the outline, s its arc length, f its height and a = 1 if radial (else 0), the
 * boundary adds to the momentum equations, for a test velocity w:
 *
 *     surface       tension [ int (t . dw/ds + a w_y / y) y^a ds + (f^a t . w) at the lip ] - pull . w at the end
 *     outlet        int pressure w_x y^a dy, with the pull and the pressure of end.h
 *     slip wall     int viscosity(|u| / slip) / slip u . w y^a ds
 *     held element  -int multiplier n . w y^a ds
 *
 * No fluid crosses an element of a free or held outline: int u . n q y^a ds = 0 for as many polynomials q as
 * the degree, 1 among them. Continuous test functions would drift away under refinement at the lip. */
#include "dieswell/flow/sides.h"

#include "dieswell/flow/end.h"
#include "dieswell/flow/motion.h"
#include "fluid/rheometry.h"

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
  return JetFirstHeight(jet, jet->grid->cells[patch->cell].element) + OutlinePlace(jet->kind.degree, i + 1);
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
    const Viscosity mu = RheometryViscosity(&physics->fluid, rate[0] * rate[0] + rate[1] * rate[1]);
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

/* A motion m turns the tangent by n (n . dm/ds), and changes n ds by (-dm_y, dm_x). */
static void AddSurfaceMotion(const Jet *jet, HpPatch *patch)
{
  const double tension = jet->physics.tension;
  JetMotion motion;
  JetFindMotion(jet, patch, &motion);
  for (int place = 0; place <= jet->kind.degree; place++) {
    double fluxChanges[HP_MAX_MODES] = {0};
    for (int q = 0; q < patch->count; q++) {
      const double n[2] = {patch->normal[0][q], patch->normal[1][q]}, t[2] = {n[1], -n[0]}, y = patch->x[1][q];
      const double u = patch->u[FIELD_U][HP_VALUE][q], v = patch->u[FIELD_V][HP_VALUE][q];
      const double widening = jet->physics.radial ? motion.of[place][1][HP_VALUE][q] / y : 0;
      double along[2] = {0, 0}; /* dm/ds */
      for (int d = motion.first; d < 2; d++)
        along[d] = t[0] * motion.of[place][d][HP_DX][q] + t[1] * motion.of[place][d][HP_DY][q];
      const double turn = n[0] * along[0] + n[1] * along[1];
      const double fluxChange = widening * (u * n[0] + v * n[1]) + v * along[0] - u * along[1];

      for (int f = 0; f < 2; f++)
        for (int d = 0; d < 2; d++) patch->change[f][HP_DX + d][q] = tension * turn * (n[f] * t[d] + t[f] * n[d]);
      patch->change[FIELD_V][HP_VALUE][q] = -tension * widening / y;
      for (int i = 0; i < jet->kind.degree; i++)
        fluxChanges[i] += patch->weight[q] * JetFluxTest(jet, patch, i, q) * fluxChange;
    }
    JetAddMotion(patch, &motion, place);
    for (int i = 0; i < jet->kind.degree; i++)
      HpPatchAddEntry(patch, KinematicRow(jet, patch, i), motion.extra + place, fluxChanges[i]);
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

/* Integrating the curvature by parts leaves a force at each end of the surface. The lip's counts only if the fluid
 * slips there. */
static void AddLipForce(const Jet *jet, HpPatch *patch)
{
  const GridCell *cell = &jet->grid->cells[patch->cell];
  const int degree = jet->kind.degree;
  const double tension = jet->physics.tension;
  const double half = jet->grid->x[cell->element + 1] / 2;
  double rise, basis[3][HP_MAX_MODES];
  OutlineAt(degree, JetOutline(jet, patch->extras, cell->element), -1, &rise);
  const double run = half + cell->lean[0] * rise;
  const double length = hypot(run, rise);
  const double t[2] = {run / length, rise / length};
  AddPointForce(patch, degree, -1, (double[]){tension * t[0], tension * t[1]}, patch->flux);
  if (!JetMoves(jet, patch)) return;

  HpBasis(HP_CONTINUOUS, degree + 1, -1, basis);
  for (int mode = 1; mode <= degree; mode++) {
    const double turn = tension * half * basis[1][mode] / (length * length);
    AddPointForce(patch, degree, -1, (double[]){-turn * t[1], turn * t[0]}, patch->change);
    HpPatchAddColumn(patch, JetFirstHeight(jet, cell->element) + OutlinePlace(degree, mode));
  }
}

static double EndHeight(const Jet *jet, const HpPatch *patch)
{
  return 1 + patch->extras[JetSurfaceSize(jet) - 1];
}

static void AddEndForce(const Jet *jet, HpPatch *patch)
{
  const JetEnd end = JetEndAt(&jet->physics, EndHeight(jet, patch));
  AddPointForce(patch, jet->kind.degree, 1, (double[]){-end.pull[0], -end.pull[1]}, patch->flux);
  if (!JetMoves(jet, patch)) return;

  const JetEnd change = JetEndChange(&jet->physics, EndHeight(jet, patch));
  AddPointForce(patch, jet->kind.degree, 1, (double[]){-change.pull[0], -change.pull[1]}, patch->change);
  HpPatchAddColumn(patch, JetSurfaceSize(jet) - 1);
}

static void Surface(const Jet *jet, HpPatch *patch, int element)
{
  AddTension(jet, patch);
  for (int i = 0; i < jet->kind.degree && jet->kind.role == SURFACE_FREE; i++) {
    const int row = KinematicRow(jet, patch, i);
    if (!jet->pinned) AddNormalFlux(jet, patch, i, row);
    else if (patch->linearise) HpPatchAddEntry(patch, row, row, 1);
  }
  if (JetMoves(jet, patch)) AddSurfaceMotion(jet, patch);
  if (jet->physics.tension == 0) return;
  if (element == jet->grid->elements - 1) AddEndForce(jet, patch);
  if (element == jet->grid->lip && jet->physics.slip > 0) AddLipForce(jet, patch);
}

static void Outlet(const Jet *jet, HpPatch *patch)
{
  const double pressure = JetEndAt(&jet->physics, EndHeight(jet, patch)).pressure;
  for (int q = 0; q < patch->count; q++) patch->flux[FIELD_U][HP_VALUE][q] += pressure;
  if (!JetMoves(jet, patch)) return;

  const double change = JetEndChange(&jet->physics, EndHeight(jet, patch)).pressure;
  JetMotion motion;
  JetFindMotion(jet, patch, &motion);
  for (int q = 0; q < patch->count; q++) patch->change[FIELD_U][HP_VALUE][q] = change;
  JetAddMotion(patch, &motion, jet->kind.degree);
}

bool JetHasSide(void *context, int edge)
{
  const Jet *jet = context;
  const int part = jet->grid->mesh->facets[edge].part;
  return part == PART_SURFACE || (part == PART_WALL && jet->physics.slip > 0) || part == PART_OUTLET;
}

void JetAddSideTerms(void *context, HpPatch *patch)
{
  const Jet *jet = context;
  const int part = jet->grid->mesh->facets[patch->facet].part, element = jet->grid->cells[patch->cell].element;
  if (part == PART_WALL) AddFriction(&jet->physics, jet->picard, patch);
  if (part == PART_OUTLET) Outlet(jet, patch);
  else if (JetMultiplier(jet, element) >= 0) Hold(jet, patch, JetMultiplier(jet, element));
  else if (part == PART_SURFACE) Surface(jet, patch, element);
}
