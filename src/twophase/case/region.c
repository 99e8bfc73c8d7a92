#include "twophase/case/region.h"

#include "twophase/model/riemann.h"

/* The declared name of a key under `group`. */
#define KEY(leaf) Join(group, leaf, (char[64]){0})

static const char *Join(const char *group, const char *leaf, char key[64])
{
  snprintf(key, 64, "%s.%s", group, leaf);
  return key;
}

static PetscErrorCode TakeFormula(const Regions *regions, Formula *formula, const char *where, Region *region,
                                  Formula **slot)
{
  const char *missing = &"xyz"[regions->dimension];
  InputCheck(!FormulaUses(formula, missing), "%s: uses a coordinate that a case in %dD does not have", where,
             regions->dimension);
  *slot = formula;
  region->timeDependent |= FormulaUses(formula, "t");
  if (slot != &region->covers) region->constant &= FormulaIsConstant(formula);
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadPerFluid(const Case *settings, const Regions *regions, const char *key, Region *region,
                                   Formula *slots[2])
{
  const Fluids *fluids = regions->fluids;
  const char *fluid;
  for (int i = 0; (fluid = CaseName(settings, i, key, region->name)); i++) {
    const int phase = FluidsFind(fluids, fluid);
    const char *where = CaseWhere(settings, key, region->name, fluid);
    InputCheck(phase >= 0, "%s: there is no such fluid; the case has %s%s%s", where, fluids->names[0],
               fluids->count > 1 ? " and " : "", fluids->count > 1 ? fluids->names[1] : "");
    PetscCall(TakeFormula(regions, CaseFormula(settings, key, region->name, fluid), where, region, &slots[phase]));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadState(const Case *settings, const Regions *regions, const char *group, Region *region)
{
  const char *name = region->name;
  PetscCall(ReadPerFluid(settings, regions, KEY("density.*"), region, region->density));
  PetscCall(ReadPerFluid(settings, regions, KEY("fraction.*"), region, region->fraction));
  InputCheck(region->density[0] || region->density[1], "%s: is missing; give it by fluid, as in density: {%s: 1}",
             CaseWhere(settings, KEY("density"), name), regions->fluids->names[0]);
  InputCheck(!region->density[0] || !region->density[1] || region->fraction[0] || region->fraction[1],
             "%s: is missing; a mixture of two fluids needs the volume fraction of one",
             CaseWhere(settings, KEY("fraction"), name));
  InputCheck(CaseHas(settings, KEY("pressure"), name), "%s: is missing", CaseWhere(settings, KEY("pressure"), name));
  PetscCall(TakeFormula(regions, CaseFormula(settings, KEY("pressure"), name),
                        CaseWhere(settings, KEY("pressure"), name), region, &region->pressure));
  const CaseList velocity = CaseItems(settings, KEY("velocity"), name);
  const char *where = CaseWhere(settings, KEY("velocity"), name);
  InputCheck(velocity.count == 0 || velocity.count == regions->dimension, "%s: has %d components, but the grid has %d",
             where, velocity.count, regions->dimension);
  for (int d = 0; d < velocity.count; d++)
    PetscCall(TakeFormula(regions, velocity.formulas[d], where, region, &region->velocity[d]));
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadShock(const Case *settings, const Regions *regions, const char *group, Region *region)
{
  static const char *const replaced[] = {"density", "fraction", "velocity", "pressure"};
  const char *name = region->name;
  const char *into = CaseText(settings, KEY("shock.into"), name);
  for (int k = 0; k < 4; k++)
    InputCheck(!CaseHas(settings, KEY(replaced[k]), name),
               "%s: cannot be given beside shock, which fixes the whole state",
               CaseWhere(settings, KEY(replaced[k]), name));
  region->mach = CaseReal(settings, KEY("shock.mach"), name);
  InputCheck(into && !isnan(region->mach), "%s: needs both mach and into", CaseWhere(settings, KEY("shock"), name));
  for (int r = 0; r < regions->count; r++)
    if (strcasecmp(regions->list[r].name, into) == 0) region->ahead = &regions->list[r];
  InputCheck(region->ahead, "%s: there is no region %s", CaseWhere(settings, KEY("shock.into"), name), into);
  const CaseList direction = CaseItems(settings, KEY("shock.direction"), name);
  double length = 0;
  for (int d = 0; d < direction.count; d++) length = hypot(length, direction.reals[d]);
  InputCheck(direction.count == 0 || (direction.count == regions->dimension && length > 0),
             "%s: must be a vector of %d components, not all zero", CaseWhere(settings, KEY("shock.direction"), name),
             regions->dimension);
  for (int d = 0; d < direction.count; d++) region->direction[d] = direction.reals[d] / length;
  return PETSC_SUCCESS;
}

static PetscErrorCode Read(const Case *settings, const Regions *regions, const char *group, Region *region)
{
  region->constant = true;
  snprintf(region->where, sizeof region->where, "%s", CaseWhere(settings, group, region->name));
  PetscCall(TakeFormula(regions, CaseFormula(settings, KEY("where"), region->name),
                        CaseWhere(settings, KEY("where"), region->name), region, &region->covers));
  return CaseHas(settings, KEY("shock"), region->name) ? ReadShock(settings, regions, group, region)
                                                       : ReadState(settings, regions, group, region);
}

static PetscErrorCode Evaluate(const Regions *regions, const Region *region, const double position[3], double time,
                               Primitive *q)
{
  const Fluids *fluids = regions->fluids;
  double share[2] = {region->density[0] != NULL, region->density[0] == NULL};
  double density;
  if (region->ahead) {
    PetscCall(RegionState(regions, region->ahead, position, time, q));
    *q = BehindShock(&fluids->mix, q, region->mach, region->direction);
    return PETSC_SUCCESS;
  }
  for (int k = 0; k < 2; k++) {
    if (region->fraction[k]) PetscCall(FormulaValue(region->fraction[k], position, time, &share[k]));
    if (region->fraction[k] && !region->fraction[!k]) share[!k] = 1 - share[k];
  }
  InputCheck(fabs(share[0] + share[1] - 1) < 1e-9, "%s: the fractions add up to %.10g, not 1", region->where,
             share[0] + share[1]);
  q->alpha = share[0];
  share[1] = 1 - share[0];
  PetscCall(FormulaValue(region->pressure, position, time, &q->p));
  for (int d = 0; d < 3; d++) PetscCall(FormulaValue(region->velocity[d], position, time, &q->u[d]));
  for (int k = 0; k < 2; k++) {
    const char *fluid = fluids->count == 1 && k == 1 ? "the rest" : fluids->names[fluids->phase[k]];
    q->m[k] = 0;
    if (share[k] == 0) continue;
    InputCheck(region->density[k], "%s: %s has a fraction of %g but no density", region->where, fluid, share[k]);
    InputCheck(q->p + fluids->mix.pinf[k] > 0, "%s: the pressure is %g, but %s bears only pressures above %g",
               region->where, q->p, fluid, 0 - fluids->mix.pinf[k]);
    PetscCall(FormulaValue(region->density[k], position, time, &density));
    q->m[k] = share[k] * density;
  }
  InputCheck(isfinite(ToConserved(&fluids->mix, q).energy), "%s: the energy of this state is too large for a number",
             region->where);
  return PETSC_SUCCESS;
}

PetscErrorCode RegionState(const Regions *regions, const Region *region, const double position[3], double time,
                           Primitive *state)
{
  if (!region->constant) return Evaluate(regions, region, position, time, state);
  *state = region->state;
  return PETSC_SUCCESS;
}

/* Evaluates a state once if neither it nor any that it derives from varies. */
static PetscErrorCode EvaluateConstant(const Regions *regions, Region *region, int depth)
{
  InputCheck(depth <= regions->count,
             "%s: its shocks run into each other in a circle; one region needs a state of its own", region->where);
  if (region->ahead) {
    PetscCall(EvaluateConstant(regions, regions->list + (region->ahead - regions->list), depth + 1));
    region->constant = region->ahead->constant;
  }
  return region->constant ? Evaluate(regions, region, NULL, 0, &region->state) : PETSC_SUCCESS;
}

PetscErrorCode RegionsRead(const Case *settings, const Fluids *fluids, int dimension, Regions *regions)
{
  *regions = (Regions){fluids, dimension, CaseCountNames(settings, "regions.*")};
  InputCheck(regions->count > 0, "%s: is missing; a case needs at least one region", CaseWhere(settings, "regions"));
  PetscCall(PetscCalloc1(regions->count, &regions->list));
  for (int r = 0; r < regions->count; r++)
    regions->list[r] = (Region){.name = CaseName(settings, r, "regions.*"), .direction = {1}};
  for (int r = 0; r < regions->count; r++) PetscCall(Read(settings, regions, "regions.*", &regions->list[r]));
  for (int r = 0; r < regions->count; r++) PetscCall(EvaluateConstant(regions, &regions->list[r], 0));
  return PETSC_SUCCESS;
}

PetscErrorCode RegionsDestroy(Regions *regions)
{
  return PetscFree(regions->list);
}

PetscErrorCode RegionReadInflow(const Case *settings, const Regions *regions, const char *name, const double inwards[3],
                                Region *region)
{
  *region = (Region){.name = name, .direction = {inwards[0], inwards[1], inwards[2]}};
  PetscCall(Read(settings, regions, "boundaries.*", region));
  return EvaluateConstant(regions, region, 0);
}

PetscErrorCode RegionCovers(const Region *region, const double position[3], double time, bool *covers)
{
  double value = 1;
  if (region->covers) PetscCall(FormulaValue(region->covers, position, time, &value));
  InputCheck(value == 0 || value == 1, "%s: `where` gives %g; it must be a condition, such as x < 0.5", region->where,
             value);
  *covers = value == 1;
  return PETSC_SUCCESS;
}

PetscErrorCode RegionsFind(const Regions *regions, const double position[3], int *index)
{
  bool covers = false;
  for (*index = regions->count; !covers && *index > 0;)
    PetscCall(RegionCovers(&regions->list[--*index], position, 0, &covers));
  InputCheck(covers, "%s: no region covers the point (%g, %g, %g); leave out `where` in the first one",
             regions->list[0].where, position[0], position[1], position[2]);
  return PETSC_SUCCESS;
}
