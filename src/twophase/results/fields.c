#include "twophase/results/fields.h"

#include "twophase/model/waves.h"

static bool Asked(const Case *settings, const char *name)
{
  const CaseList asked = CaseItems(settings, "output.fields");
  for (int k = 0; k < asked.count; k++)
    if (strcmp(asked.texts[k], name) == 0) return true;
  return false;
}

bool FieldsNeedRecords(const Case *settings)
{
  return Asked(settings, "peak_pressure") || Asked(settings, "impulse");
}

static FieldKind KindOf(const char *stem, const char *ending, const char *unit, Extra extra, int index)
{
  FieldKind kind = {.unit = unit, .extra = extra, .index = index};
  snprintf(kind.name, sizeof kind.name, "%s%s", stem, ending);
  return kind;
}

static int ListExtras(const TwophaseProblem *problem, FieldKind kinds[MAX_FIELDS])
{
  static const char *const axes[] = {"_x", "_y", "_z"};
  int count = 0;
  if (problem->bodies.count) kinds[count++] = KindOf("solid", "", "", EXTRA_SOLID, 0);
  kinds[count++] = KindOf("temperature", "", "K", EXTRA_TEMPERATURE, 0);
  kinds[count++] = KindOf("sound_speed", "", "m/s", EXTRA_SOUND_SPEED, 0);
  kinds[count++] = KindOf("mach", "", "", EXTRA_MACH, 0);
  kinds[count++] = KindOf("peak_pressure", "", "Pa", EXTRA_PEAK_PRESSURE, 0);
  kinds[count++] = KindOf("impulse", "", "Pa s", EXTRA_IMPULSE, 0);
  for (int k = 0; k < problem->fluids.count; k++)
    kinds[count++] = KindOf("density_", problem->fluids.names[k], "kg/m^3", EXTRA_DENSITY, problem->fluids.phase[k]);
  if (problem->grid.dimension == 2) kinds[count++] = KindOf("vorticity", "", "1/s", EXTRA_VORTICITY, 2);
  for (int d = 0; d < 3 && problem->grid.dimension == 3; d++)
    kinds[count++] = KindOf("vorticity", axes[d], "1/s", EXTRA_VORTICITY, d);
  return count;
}

/* Whether the case's physics brings the field. Phase change needs no heat capacity of a third fluid, which then has no
 * temperature. */
static bool Usual(const TwophaseProblem *problem, const FieldKind *kind)
{
  const Fluids *fluids = &problem->fluids;
  if (kind->extra != EXTRA_TEMPERATURE) return kind->extra == EXTRA_SOLID;
  for (int k = 0; k < fluids->count; k++)
    if (fluids->mix.fluid[k].heatCapacity == 0) return false;
  return fluids->mix.conducts || problem->phaseChange.enabled;
}

static bool Wanted(const Case *settings, const TwophaseProblem *problem, const FieldKind *kind)
{
  if (Usual(problem, kind)) return true;
  if (kind->extra != EXTRA_VORTICITY) return Asked(settings, kind->name);
  return Asked(settings, "vorticity") || Asked(settings, "vorticity_x") || Asked(settings, "vorticity_y") ||
         Asked(settings, "vorticity_z");
}

PetscErrorCode FieldsName(const Case *settings, const TwophaseProblem *problem, Fields *fields)
{
  FieldKind *kinds = fields->kinds;
  FieldKind extras[MAX_FIELDS];
  int count = 0;
  kinds[count++] = KindOf("density", "", "kg/m^3", EXTRAS, 0);
  for (int d = 0; d < problem->grid.dimension; d++)
    kinds[count++] = KindOf("velocity_", (char[]){(char)('x' + d), 0}, "m/s", EXTRAS, d);
  fields->pressure = count;
  kinds[count++] = KindOf("pressure", "", "Pa", EXTRAS, 0);
  fields->fraction = count;
  for (int k = 0; k < problem->fluids.count; k++)
    kinds[count++] = KindOf("fraction_", problem->fluids.names[k], "", EXTRAS, k);
  fields->standard = fields->local = count;
  fields->widened = false;
  fields->solid = problem->bodies.count ? count : -1;

  const int extraCount = ListExtras(problem, extras);
  for (int e = 0; e < extraCount; e++) {
    if (!Wanted(settings, problem, &extras[e])) continue;
    kinds[count++] = extras[e];
    fields->widened |= !Usual(problem, &extras[e]);
    if (extras[e].extra != EXTRA_VORTICITY) fields->local = count;
  }
  fields->count = count;
  for (int e = 0; e < extraCount; e++)
    if (!Wanted(settings, problem, &extras[e])) kinds[count++] = extras[e];
  fields->offered = count;
  for (int f = 0; f < count; f++) {
    fields->names[f] = kinds[f].name;
    fields->units[f] = kinds[f].unit;
  }
  for (int k = 0; k < problem->fluids.count && Asked(settings, "temperature"); k++)
    PetscCall(FluidsNeedHeatCapacity(&problem->fluids, k, CaseWhere(settings, "output.fields")));
  return PETSC_SUCCESS;
}

/* The derivative of velocity e along d: central, and one-sided at a side of the domain or at a body. */
static double VelocitySlope(const TwophaseFlow *flow, const double state[], const PetscInt cell[3], int e, int d)
{
  const Layout *layout = &flow->layout;
  double velocities[2];
  double length = 0;
  for (int high = 0; high < 2; high++) {
    PetscInt beside[3] = {cell[0], cell[1], cell[2]};
    beside[d] += high ? 1 : -1;
    const PetscInt index = layout->first[d] + beside[d];
    const bool inside =
        (layout->periodic[d] || (index >= 0 && index < layout->cells[d])) && FlowFluidShare(flow, beside) > 0;
    const Conserved w = FlowMean(flow, state, inside ? beside : cell);
    PetscInt image[3];
    FlowImage(flow, beside, image);
    velocities[high] = w.momentum[e] / SumOfPhases(w.m);
    if (inside)
      length += 0.5 * (GridWidth(&flow->problem.grid, d, image[d]) +
                       GridWidth(&flow->problem.grid, d, layout->first[d] + cell[d]));
  }
  return length > 0 ? (velocities[1] - velocities[0]) / length : 0;
}

bool FieldIsRecord(const FieldKind *kind)
{
  return kind->extra == EXTRA_PEAK_PRESSURE || kind->extra == EXTRA_IMPULSE;
}

double FieldOfState(const Mixture *mix, const FieldKind *kind, const Primitive *q)
{
  switch (kind->extra) {
  case EXTRA_TEMPERATURE: return Temperature(mix, q);
  case EXTRA_SOUND_SPEED: return SoundSpeed(mix, q);
  case EXTRA_MACH: return sqrt(Dot(q->u, q->u)) / SoundSpeed(mix, q);
  case EXTRA_DENSITY: return Present(q->alpha, kind->index) ? fmax(PhaseDensity(q, kind->index), 0) : 0;
  default: return NAN;
  }
}

static double ExtraOf(const TwophaseFlow *flow, const FieldKind *kind, const Primitive *q, const double state[],
                      const PetscInt cell[3])
{
  const int next = (kind->index + 1) % 3;
  const int last = (kind->index + 2) % 3;
  switch (kind->extra) {
  case EXTRA_SOLID: return 1 - FlowFluidShare(flow, cell);
  case EXTRA_PEAK_PRESSURE:
    return LayoutCell(&flow->layout, &flow->arrays[ARRAY_RECORDS], cell)[RECORD_PEAK * flow->layout.width];
  case EXTRA_IMPULSE:
    return LayoutCell(&flow->layout, &flow->arrays[ARRAY_RECORDS], cell)[RECORD_IMPULSE * flow->layout.width];
  case EXTRA_VORTICITY:
    return FlowFluidShare(flow, cell) == 0
               ? 0
               : VelocitySlope(flow, state, cell, last, next) - VelocitySlope(flow, state, cell, next, last);
  default: return FieldOfState(&flow->problem.fluids.mix, kind, q);
  }
}

void FieldsOf(const TwophaseFlow *flow, const Fields *fields, int count, const double state[], const PetscInt cell[3],
              double values[])
{
  const Fluids *fluids = &flow->problem.fluids;
  const Primitive q = FlowPrimitive(flow, state, cell);
  const bool solid = fields->solid >= 0 && FlowFluidShare(flow, cell) == 0;
  values[0] = SumOfPhases(q.m);
  for (int d = 0; d < 3; d++)
    if (d < flow->layout.dimension) values[1 + d] = solid ? 0 : q.u[d] + 0; /* not -0 */
  values[fields->pressure] = q.p;
  for (int k = 0; k < fluids->count; k++) values[fields->fraction + k] = q.alpha[fluids->phase[k]];
  for (int f = fields->standard; f < count; f++) values[f] = ExtraOf(flow, &fields->kinds[f], &q, state, cell);
}

Stencil StencilAt(const Grid *grid, const double position[3])
{
  Stencil stencil = {{0}, {0}};
  for (int d = 0; d < grid->dimension; d++) {
    PetscInt i = GridLocate(grid, d, position[d]);
    if (i > 0 && position[d] < GridCentre(grid, d, i)) i--;
    stencil.low[d] = i;
    if (i + 1 < grid->axis[d].cells)
      stencil.share[d] =
          ClipUnit((position[d] - GridCentre(grid, d, i)) / (GridCentre(grid, d, i + 1) - GridCentre(grid, d, i)));
  }
  return stencil;
}

int StencilSize(const TwophaseFlow *flow, const Fields *fields)
{
  return fields->local << flow->layout.dimension;
}

void StencilGather(const TwophaseFlow *flow, const Fields *fields, const Stencil *stencil, const double state[],
                   double corners[])
{
  const Layout *layout = &flow->layout;
  memset(corners, 0, StencilSize(flow, fields) * sizeof *corners);
  for (int corner = 0; corner < 1 << layout->dimension; corner++) {
    PetscInt cell[3];
    bool owned = true;
    for (int d = 0; d < 3; d++) {
      cell[d] = stencil->low[d] + (corner >> d & 1) - layout->first[d];
      owned = owned && cell[d] >= 0 && cell[d] < layout->count[d];
    }
    if (owned) FieldsOf(flow, fields, fields->local, state, cell, corners + corner * fields->local);
  }
}

/* Each pair of corners is blended in turn; where one of them is solid, the other stands for both. */
void StencilBlend(const TwophaseFlow *flow, const Fields *fields, const Stencil *stencil, const double corners[],
                  double values[])
{
  const int dimension = flow->layout.dimension;
  for (int f = 0; f < fields->local; f++) {
    double line[8] = {0};
    bool solid[8] = {false};
    for (int corner = 0; corner < 1 << dimension; corner++) {
      const double *own = corners + corner * fields->local;
      line[corner] = own[f];
      solid[corner] = fields->solid >= 0 && f != fields->solid && (own[fields->solid] == 1 || own[0] == 0);
    }
    for (int d = dimension - 1; d >= 0; d--)
      for (int low = 0, high = 1 << d; low < 1 << d; low++, high++) {
        const double share = solid[high] ? 0 : solid[low] ? 1 : stencil->share[d];
        line[low] += share * (line[high] - line[low]);
        solid[low] = solid[low] && solid[high];
      }
    values[f] = line[0];
  }
}
