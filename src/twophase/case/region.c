#include "twophase/case/region.h"

#include "twophase/case/dimension.h"
#include "twophase/case/initial_table.h"
#include "twophase/model/waves.h"

/* The declared name of a key under `group`. */
#define KEY(leaf) Join(group, leaf, (char[64]){0})

static const char *const regionGroup = "regions.*", *const boundaryGroup = "boundaries.*";

/* Stands in until the flow gives the pressure. */
static const double nominalPressure = 1e5;

static const char *Join(const char *group, const char *leaf, char key[64])
{
  snprintf(key, 64, "%s.%s", group, leaf);
  return key;
}

/* ---- Evaluating ---- */

static PetscErrorCode Optional(Formula *formula, const double position[3], double time, double *value)
{
  return formula ? FormulaValue(formula, position, time, value) : PETSC_SUCCESS;
}

static PetscErrorCode GivenAt(const Region *region, const double position[3], double time, GivenState *given)
{
  *given = GivenNothing();
  given->fluid = region->fluid;
  if (region->takesPressure) given->pressure = nominalPressure;
  PetscCall(Optional(region->pressure, position, time, &given->pressure));
  PetscCall(Optional(region->temperature, position, time, &given->temperature));
  for (int d = 0; d < 3; d++) PetscCall(Optional(region->velocity[d], position, time, &given->u[d]));
  for (int k = 0; k < MAX_PHASES; k++) {
    PetscCall(Optional(region->fraction[k], position, time, &given->fraction[k]));
    if (given->fraction[k] != 0) PetscCall(Optional(region->density[k], position, time, &given->density[k]));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode GivenAtStart(const void *region, const double position[3], GivenState *given)
{
  return GivenAt(region, position, 0, given);
}

static PetscErrorCode PassShock(const Fluids *fluids, const Region *region, Primitive *q)
{
  const Mixture *mix = &fluids->mix;
  const double p = isnan(region->mach) ? region->shockPressure : ShockPressure(mix, q, region->mach);
  InputCheck(p >= q->p, "%s: the shock's pressure, %g, is below the %g ahead of it", region->where, p, q->p);
  const WavePoint shock = ShockTo(mix, q, p);
  *q = WaveState(q, &shock);
  for (int d = 0; d < 3; d++) q->u[d] += shock.gain * region->direction[d];
  for (int k = 0; k < fluids->count; k++)
    InputCheck(q->m[k] <= fluids->mix.fluid[k].mostDensity * q->alpha[k] || q->m[k] == 0,
               "%s: the shock compresses %s beyond the range of its equation of state", region->where,
               fluids->phaseNames[k]);
  return PETSC_SUCCESS;
}

static PetscErrorCode Evaluate(const Regions *regions, const Region *region, const double position[3], double time,
                               Primitive *q)
{
  GivenState given;
  if (region->snapshot.path) {
    *q = SnapshotState(&region->snapshot, position);
    return PETSC_SUCCESS;
  }
  if (region->ahead) {
    PetscCall(RegionState(regions, region->ahead, position, time, q));
    return PassShock(regions->fluids, region, q);
  }
  PetscCall(GivenAt(region, position, time, &given));
  return StateFromGiven(regions->fluids, &given, region->where, q);
}

PetscErrorCode RegionState(const Regions *regions, const Region *region, const double position[3], double time,
                           Primitive *state)
{
  if (!region->constant) return Evaluate(regions, region, position, time, state);
  *state = region->state;
  return PETSC_SUCCESS;
}

PetscErrorCode RegionCovers(const Region *region, const double position[3], double time, bool *covers)
{
  double value = 1;
  PetscCall(Optional(region->covers, position, time, &value));
  InputCheck(value == 0 || value == 1, "%s: `where` gives %g; it must be a condition, such as x < 0.5", region->where,
             value);
  *covers = value == 1 && (!region->snapshot.path || SnapshotCovers(&region->snapshot, position));
  return PETSC_SUCCESS;
}

PetscErrorCode RegionsFind(const Regions *regions, int count, const int candidates[], const double position[3],
                           int *index)
{
  bool covers = false;
  while (!covers && count-- > 0) {
    *index = candidates ? candidates[count] : count;
    PetscCall(RegionCovers(&regions->list[*index], position, 0, &covers));
  }
  InputCheck(covers, "%s: no region covers the point (%g, %g, %g); %s", regions->list[0].where, position[0],
             position[1], position[2],
             regions->list[0].snapshot.path ? "it lies beyond the file, so put a region for the rest before this one"
                                            : "leave out `where` in the first one");
  return PETSC_SUCCESS;
}

/* ---- Reading ---- */

static PetscErrorCode TakeFormula(const Regions *regions, Formula *formula, const char *where, Region *region,
                                  Formula **slot)
{
  PetscCall(CoordinatesCheck(formula, regions->dimension, where));
  *slot = formula;
  region->timeDependent |= FormulaUses(formula, "t");
  if (slot != &region->covers) region->constant &= FormulaIsConstant(formula);
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadFormula(const Case *settings, const Regions *regions, const char *key, Region *region,
                                  Formula **slot)
{
  Formula *formula = CaseFormula(settings, key, region->name);
  return formula ? TakeFormula(regions, formula, CaseWhere(settings, key, region->name), region, slot) : PETSC_SUCCESS;
}

static PetscErrorCode ReadPerFluid(const Case *settings, const Regions *regions, const char *key, Region *region,
                                   Formula *slots[MAX_PHASES])
{
  const char *fluid;
  for (int i = 0; (fluid = CaseName(settings, i, key, region->name)); i++) {
    const char *where = CaseWhere(settings, key, region->name, fluid);
    int phase;
    PetscCall(FluidsFind(regions->fluids, fluid, where, &phase));
    PetscCall(TakeFormula(regions, CaseFormula(settings, key, region->name, fluid), where, region, &slots[phase]));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadValues(const Case *settings, const Regions *regions, const char *group, Region *region)
{
  const CaseList velocity = CaseItems(settings, KEY("velocity"), region->name);
  const char *where = CaseWhere(settings, KEY("velocity"), region->name);
  InputCheck(velocity.count == 0 || velocity.count == regions->dimension, "%s: has %d components, but the grid has %d",
             where, velocity.count, regions->dimension);
  for (int d = 0; d < velocity.count; d++)
    PetscCall(TakeFormula(regions, velocity.formulas[d], where, region, &region->velocity[d]));
  PetscCall(ReadFormula(settings, regions, KEY("pressure"), region, &region->pressure));
  return ReadFormula(settings, regions, KEY("temperature"), region, &region->temperature);
}

/* A state takes two of density, pressure and temperature; in a mixture the temperature serves the fluids without a
 * density. */
static PetscErrorCode CheckTwoOfThree(const Case *settings, const Regions *regions, const char *group,
                                      const Region *region)
{
  const char *name = region->name;
  const bool hasPressure = region->pressure || region->takesPressure;
  int densities = 0;
  bool filled = false;
  bool lacking = false;
  for (int k = 0; k < regions->fluids->count; k++) {
    densities += region->density[k] != NULL;
    filled |= region->density[k] && !region->fraction[k];
    lacking |= !region->density[k] && (region->fraction[k] || region->fluid == k);
  }
  lacking |= !filled && densities < regions->fluids->count;
  InputCheck(densities || region->temperature,
             "%s: is missing; give it by fluid, as in density: {%s: 1}, or give the temperature",
             CaseWhere(settings, KEY("density"), name), regions->fluids->names[0]);
  InputCheck(hasPressure || (region->temperature && densities == 1),
             "%s: is missing; without it, a state needs the temperature and the density of one fluid",
             CaseWhere(settings, KEY("pressure"), name));
  InputCheck(!hasPressure || !region->temperature || lacking,
             "%s: is one too many; give two of density, pressure and temperature%s",
             CaseWhere(settings, KEY("temperature"), name),
             region->takesPressure ? ", of which the flow sets the pressure here" : "");
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadState(const Case *settings, const Regions *regions, const char *group, Region *region)
{
  const char *fluid = CaseText(settings, KEY("fluid"), region->name);
  if (fluid)
    PetscCall(FluidsFind(regions->fluids, fluid, CaseWhere(settings, KEY("fluid"), region->name), &region->fluid));
  PetscCall(ReadPerFluid(settings, regions, KEY("density.*"), region, region->density));
  PetscCall(ReadPerFluid(settings, regions, KEY("fraction.*"), region, region->fraction));
  PetscCall(ReadValues(settings, regions, group, region));
  return region->snapshot.path ? PETSC_SUCCESS : CheckTwoOfThree(settings, regions, group, region);
}

static PetscErrorCode RefuseState(const Case *settings, const char *group, const char *name, const char *rival)
{
  static const char *const leaves[] = {"density", "fraction", "fluid", "velocity", "pressure", "temperature"};
  for (size_t k = 0; k < sizeof leaves / sizeof *leaves; k++)
    InputCheck(!CaseHas(settings, KEY(leaves[k]), name), "%s: cannot be given beside %s, which fixes the whole state",
               CaseWhere(settings, KEY(leaves[k]), name), rival);
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadShock(const Case *settings, const Regions *regions, const char *group, Region *region)
{
  const char *name = region->name;
  const char *into = CaseText(settings, KEY("shock.into"), name);
  PetscCall(RefuseState(settings, group, name, "shock"));
  region->mach = CaseReal(settings, KEY("shock.mach"), name);
  region->shockPressure = CaseReal(settings, KEY("shock.pressure"), name);
  InputCheck(into && !isnan(region->mach) == !!isnan(region->shockPressure),
             "%s: needs into, and either mach or pressure", CaseWhere(settings, KEY("shock"), name));
  for (int r = 0; r < regions->count && !region->ahead; r++)
    if (strcasecmp(regions->list[r].name, into) == 0) region->ahead = &regions->list[r];
  InputCheck(region->ahead, "%s: there is no region %s", CaseWhere(settings, KEY("shock.into"), name), into);
  InputCheck(!CaseHas(settings, "regions.*.checkpoint", region->ahead->name),
             "%s: a shock cannot run into the fields of a checkpoint", CaseWhere(settings, KEY("shock.into"), name));

  const CaseList direction = CaseItems(settings, KEY("shock.direction"), name);
  double length = 0;
  for (int d = 0; d < direction.count; d++) length = hypot(length, direction.reals[d]);
  InputCheck(direction.count == 0 || (direction.count == regions->dimension && length > 0),
             "%s: must be a vector of %d components, not all zero", CaseWhere(settings, KEY("shock.direction"), name),
             regions->dimension);
  for (int d = 0; d < direction.count; d++) region->direction[d] = direction.reals[d] / length;
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadExtent(const Case *settings, const Regions *regions, const char *group, Region *region)
{
  region->constant = true;
  region->fluid = -1;
  snprintf(region->where, sizeof region->where, "%s", CaseWhere(settings, group, region->name));
  return ReadFormula(settings, regions, KEY("where"), region, &region->covers);
}

static PetscErrorCode ReadFile(MPI_Comm comm, const Case *settings, const Regions *regions, Region *region)
{
  const char *name = region->name;
  Snapshot *snapshot = &region->snapshot;
  snapshot->isCheckpoint = CaseHas(settings, "regions.*.checkpoint", name);
  snapshot->path = CaseText(settings, snapshot->isCheckpoint ? "regions.*.checkpoint" : "regions.*.table", name);
  InputCheck(!CaseHas(settings, "regions.*.shock", name) &&
                 snapshot->isCheckpoint != CaseHas(settings, "regions.*.table", name),
             "%s: takes only one of table, checkpoint and shock", region->where);
  PetscCall(VectorRead(settings, "regions.*.origin", name, regions->dimension, snapshot->origin));
  region->constant = false;
  if (snapshot->isCheckpoint) return RefuseState(settings, regionGroup, name, "checkpoint");

  InputCheck(!CaseHas(settings, "regions.*.pressure", name), "%s: comes from the table",
             CaseWhere(settings, "regions.*.pressure", name));
  PetscCall(ReadState(settings, regions, regionGroup, region));
  return InitialTableRead(comm, regions->fluids, regions->dimension, GivenAtStart, region, snapshot);
}

static PetscErrorCode ReadContents(const Case *settings, const Regions *regions, const char *group, Region *region)
{
  return (CaseHas(settings, KEY("shock"), region->name) ? ReadShock : ReadState)(settings, regions, group, region);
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

PetscErrorCode RegionsRead(MPI_Comm comm, const Case *settings, const Fluids *fluids, int dimension, Regions *regions)
{
  *regions = (Regions){fluids, dimension, CaseCountNames(settings, regionGroup)};
  InputCheck(regions->count > 0, "%s: is missing; a case needs at least one region", CaseWhere(settings, "regions"));
  PetscCall(PetscCalloc1(regions->count, &regions->list));
  for (int r = 0; r < regions->count; r++)
    regions->list[r] = (Region){.name = CaseName(settings, r, regionGroup), .direction = {1}};

  for (Region *region = regions->list; region < regions->list + regions->count; region++) {
    const bool fromFile =
        CaseHas(settings, "regions.*.table", region->name) || CaseHas(settings, "regions.*.checkpoint", region->name);
    PetscCall(ReadExtent(settings, regions, regionGroup, region));
    PetscCall(ConditionCreate(region->covers, &region->condition));
    PetscCall(fromFile ? ReadFile(comm, settings, regions, region)
                       : ReadContents(settings, regions, regionGroup, region));
  }
  for (int r = 0; r < regions->count; r++) PetscCall(EvaluateConstant(regions, &regions->list[r], 0));
  return PETSC_SUCCESS;
}

PetscErrorCode RegionsDestroy(Regions *regions)
{
  for (int r = 0; r < regions->count && regions->list; r++) {
    PetscCall(ConditionDestroy(&regions->list[r].condition));
    PetscCall(SnapshotDestroy(&regions->list[r].snapshot));
  }
  return PetscFree(regions->list);
}

PetscErrorCode RegionReadInflow(const Case *settings, const Regions *regions, Region *region)
{
  PetscCall(ReadExtent(settings, regions, boundaryGroup, region));
  PetscCall(ReadContents(settings, regions, boundaryGroup, region));
  return EvaluateConstant(regions, region, 0);
}

PetscErrorCode RegionReadValues(const Case *settings, const Regions *regions, Region *region)
{
  PetscCall(ReadExtent(settings, regions, boundaryGroup, region));
  return ReadValues(settings, regions, boundaryGroup, region);
}
