#include "hp/element/fit.h"

#include "base/memory.h"
#include "hp/algebra/dense.h"
#include "hp/algebra/rule.h"
#include <petscblaslapack.h>

enum { MAX_RULE_POINTS = HP_MAX_SOLID_POINTS * HP_MAX_SOLID_POINTS * HP_MAX_SOLID_POINTS };

/* Samples hold the two ends and then the Gauss points. */
enum { MAX_SAMPLES = HP_MAX_POINTS + 2 };

static double SamplePosition(const HpLine *gauss, int k)
{
  return k < 2 ? 2 * k - 1 : gauss->position[k - 2];
}

static void FitSamples(HpFamily family, const HpLine *gauss, const double samples[], int modes, double coefficients[])
{
  if (family == HP_CONTINUOUS) {
    HpFit(gauss, samples, samples + 2, modes, coefficients);
    return;
  }
  for (int i = 0; i < modes; i++) {
    coefficients[i] = 0;
    for (int q = 0; q < gauss->count; q++)
      coefficients[i] += (i + 0.5) * gauss->weight[q] * gauss->table[family][0][q + gauss->count * i] * samples[q + 2];
  }
}

static void FitCell(HpFamily family, const HpLine *gauss, double samples[][MAX_SAMPLES], const HpModes *modes,
                    double values[])
{
  const int m = modes->degree + 1;
  double half[HP_MAX_MODES][MAX_SAMPLES] = {{0}}, fitted[HP_MAX_MODES];
  for (int b = 0; b < gauss->count + 2; b++) {
    FitSamples(family, gauss, samples[b], m, fitted);
    for (int i = 0; i < m; i++) half[i][b] = fitted[i];
  }
  for (int i = 0; i < m; i++) {
    FitSamples(family, gauss, half[i], m, fitted);
    for (int j = 0; j < m; j++)
      if (modes->index[i + m * j] >= 0) values[modes->index[i + m * j]] = modes->sign[i + m * j] * fitted[j];
  }
}

static PetscErrorCode InterpolateQuadrilateral(const HpSpace *space, int cell, HpFunction *function, void *context,
                                               double values[])
{
  double samples[HP_MAX_FIELDS][MAX_SAMPLES][MAX_SAMPLES];
  const HpLine *gauss = HpLineGauss(space->degrees[cell] + 1);
  HpModes modes;
  for (int b = 0; b < gauss->count + 2; b++)
    for (int a = 0; a < gauss->count + 2; a++) {
      const double reference[3] = {SamplePosition(gauss, a), SamplePosition(gauss, b)};
      const HpPlace place = HpSpacePlace(space, values, cell, reference);
      double fields[HP_MAX_FIELDS] = {0};
      PetscCall(function(context, cell, reference, place.x, fields));
      for (int f = 0; f < space->layout.fieldCount; f++) samples[f][b][a] = fields[f];
    }
  for (int f = 0; f < space->layout.fieldCount; f++) {
    HpSpaceModes(space, cell, f, &modes);
    FitCell(space->layout.fields[f].family, gauss, samples[f], &modes, values);
  }
  return PETSC_SUCCESS;
}

/* One entity of a cell, and the points at which it needs the data. */
typedef struct {
  const HpCell *cell;
  int entity, dimension;
  HpRule *rule;
} Site;

static Site SiteOf(const HpSpace *space, int cell, int entity)
{
  const HpCell *own = &space->mesh->cells[cell];
  const int points =
      space->mesh->dimension == 2 ? HP_MAX_POINTS : PetscMin(space->degrees[cell] + 3, HP_MAX_SOLID_POINTS);
  return (Site){own, entity, HpEntityFrame(own->shape, entity).dimension,
                HpRuleOf(own->shape, entity, HP_GAUSS, points)};
}

static void FitEdge(const Site *site, const HpModes *modes, const double data[], double values[])
{
  const HpTopology *topology = &hpShapes[site->cell->shape];
  const int *corners = topology->edges[site->entity - topology->cornerCount].corners;
  const short *list = modes->map->modes + modes->map->first[site->entity];
  double ends[2], fitted[HP_MAX_MODES] = {0};
  for (int k = 0; k < 2; k++) ends[k] = values[modes->index[modes->map->modes[corners[k]]]];
  bool level = ends[0] == ends[1];
  for (int q = 0; q < site->rule->count; q++) level &= data[q] == ends[0];
  if (!level) HpFit(HpLineGauss(site->rule->count), ends, data, modes->degree + 1, fitted);
  for (int i = 2; i <= modes->degree; i++)
    if (modes->index[list[i - 2]] >= 0) values[modes->index[list[i - 2]]] = modes->sign[list[i - 2]] * fitted[i];
}

/* Takes from the data what the entities on the rim give. */
static void SubtractRim(const Site *site, const HpModes *modes, const HpTable *table, const double values[],
                        double data[])
{
  const unsigned corners = HpEntityCorners(site->cell->shape, site->entity);
  const size_t count = site->rule->count;
  for (int entity = 0; entity < site->entity; entity++) {
    if (HpEntityCorners(site->cell->shape, entity) & ~corners) continue;
    for (int k = modes->map->first[entity]; k < modes->map->first[entity + 1]; k++) {
      const int n = modes->map->modes[k];
      if (modes->index[n] >= 0)
        DenseAddScaled((int)count, -modes->sign[n] * values[modes->index[n]],
                       table->values + count * HP_DERIVATIVES * n, data);
    }
  }
}

/* The entity's modes over the first of them are the polynomials for the moments, so this is a weighted projection. */
static PetscErrorCode FitBubbles(const Site *site, const HpModes *modes, double data[], double values[])
{
  const int twist = site->cell->shape == HP_PRISM ? HpPrismTwist(site->cell->vertex) : 0;
  const HpTable *table = HpRuleTable(site->rule, twist, modes->degree);
  const int count = site->rule->count;
  const PetscBLASInt one = 1;
  PetscBLASInt size = 0, info;
  double *gram, *tests, *moments;
  int own[HP_CELL_MODES];
  for (int k = modes->map->first[site->entity]; k < modes->map->first[site->entity + 1]; k++)
    if (modes->index[modes->map->modes[k]] >= 0) own[size++] = modes->map->modes[k];
  if (!size) return PETSC_SUCCESS;

  SubtractRim(site, modes, table, values, data);
  PetscCall(PetscMalloc3(size * size, &gram, size * count, &tests, size, &moments));
  for (int q = 0; q < count; q++) {
    const double *row = table->turned + table->modes * q;
    for (int i = 0; i < size; i++) tests[i + size * q] = site->rule->weight[q] * row[own[i]] / fabs(row[own[0]]);
  }
  for (int j = 0; j < size; j++)
    DenseMultiply('N', size, 1, count, tests, size, table->values + (size_t)count * HP_DERIVATIVES * own[j], count,
                  false, gram + size * j);
  DenseMultiply('N', size, 1, count, tests, size, data, count, false, moments);
  LAPACKpotrf_("L", &size, gram, &size, &info);
  LAPACKpotrs_("L", &size, &one, gram, &size, moments, &size, &info);
  for (int i = 0; i < size; i++) values[modes->index[own[i]]] = modes->sign[own[i]] * moments[i];
  return PetscFree3(gram, tests, moments);
}

/* The entities on its rim must be fitted already. It may change the data. */
static PetscErrorCode FitSite(const Site *site, const HpModes *modes, double data[], double values[])
{
  if (site->dimension == 0) values[modes->index[modes->map->modes[site->entity]]] = data[0];
  if (site->dimension == 1) FitEdge(site, modes, data, values);
  return site->dimension > 1 ? FitBubbles(site, modes, data, values) : PETSC_SUCCESS;
}

/* `done` marks the points that earlier cells have fitted. */
static PetscErrorCode InterpolateSolid(const HpSpace *space, int cell, HpFunction *function, void *context, bool done[],
                                       double values[])
{
  double samples[HP_MAX_FIELDS][MAX_RULE_POINTS];
  int points[HP_MAX_ENTITIES];
  HpModes modes;
  const HpModeMap *map = HpModeMapOf(space->mesh->cells[cell].shape, space->degrees[cell]);
  const int entities = HpCellPoints(space->mesh, cell, points);
  for (int entity = 0; entity < entities; entity++) {
    if (done[points[entity]] || map->first[entity] == map->first[entity + 1]) continue;
    const Site site = SiteOf(space, cell, entity);
    done[points[entity]] = !space->layout.lacks;
    for (int q = 0; q < site.rule->count; q++) {
      const HpPlace place = HpMeshPlace(space->mesh, cell, site.rule->position[q]);
      double fields[HP_MAX_FIELDS] = {0};
      PetscCall(function(context, cell, site.rule->position[q], place.x, fields));
      for (int f = 0; f < space->layout.fieldCount; f++) samples[f][q] = fields[f];
    }
    for (int f = 0; f < space->layout.fieldCount; f++) {
      HpSpaceModes(space, cell, f, &modes);
      if (!HpSpaceLacks(space, cell, f)) PetscCall(FitSite(&site, &modes, samples[f], values));
    }
  }
  return PETSC_SUCCESS;
}

PetscErrorCode HpSpaceInterpolate(const HpSpace *space, HpFunction *function, void *context, double values[])
{
  const HpMesh *mesh = space->mesh;
  PetscErrorCode code = PETSC_SUCCESS;
  bool *done;
  PetscCall(PetscCalloc1(mesh->pointCount + 1, &done));
  for (PetscInt n = 0; n < space->firstExtra && space->halo; n++) values[n] = -INFINITY;
  for (int c = 0; c < mesh->cellCount && !code; c++)
    code = mesh->dimension == 2 ? InterpolateQuadrilateral(space, c, function, context, values)
                                : InterpolateSolid(space, c, function, context, done, values);
  PetscCall(PetscFree(done));
  PetscCall(ErrorAgree(mesh->comm, code));
  return HpSpaceCombine(space, MPI_MAX, values);
}

typedef struct {
  int facet, field, priority;
  int cell, side; /* one that has the field, if this rank has any */
} Claim;

typedef struct {
  const HpSpace *space;
  const HpBoundaryData *data;
  double *best;   /* the highest priority of each coefficient */
  double *values; /* minus infinity until they are fitted */
  Claim *claims;
  size_t claimCount;
} Fixer;

static void Stake(const Fixer *fixer, const Claim *claim)
{
  const HpShape shape = fixer->space->mesh->cells[claim->cell].shape;
  const int last = HpSideEntity(shape, claim->side);
  int points[HP_MAX_ENTITIES];
  HpCellPoints(fixer->space->mesh, claim->cell, points);
  for (int entity = 0; entity <= last; entity++) {
    PetscInt first;
    if (HpEntityCorners(shape, entity) & ~HpEntityCorners(shape, last)) continue;
    const int count = HpSpaceRange(fixer->space, points[entity], claim->field, &first);
    for (PetscInt n = first; n < first + count; n++) fixer->best[n] = fmax(fixer->best[n], claim->priority);
  }
}

static PetscErrorCode FitClaimed(const Fixer *fixer, const Claim *claim, const Site *site)
{
  const HpBoundaryData *data = fixer->data;
  const bool uniform = data->isUniform && data->isUniform(data->context, claim->facet, claim->field);
  double samples[MAX_RULE_POINTS];
  HpModes modes;
  if (uniform) PetscCall(data->value(data->context, claim->facet, claim->field, (double[3]){0}, &samples[0]));
  for (int q = 1; q < site->rule->count && uniform; q++) samples[q] = samples[0];
  for (int q = 0; q < site->rule->count && !uniform; q++) {
    const HpPlace place = HpSpacePlace(fixer->space, fixer->values, claim->cell, site->rule->position[q]);
    PetscCall(data->value(data->context, claim->facet, claim->field, place.x, &samples[q]));
  }
  HpSpaceModes(fixer->space, claim->cell, claim->field, &modes);
  return FitSite(site, &modes, samples, fixer->values);
}

/* Fits those of the facet's entities of one dimension that it has won. */
static PetscErrorCode Settle(const Fixer *fixer, const Claim *claim, int dimension)
{
  const HpShape shape = fixer->space->mesh->cells[claim->cell].shape;
  const int last = HpSideEntity(shape, claim->side);
  int points[HP_MAX_ENTITIES];
  HpCellPoints(fixer->space->mesh, claim->cell, points);
  for (int entity = 0; entity <= last && !HpSpaceLacks(fixer->space, claim->cell, claim->field); entity++) {
    PetscInt first;
    if (!HpSpaceRange(fixer->space, points[entity], claim->field, &first)) continue;
    if (fixer->best[first] != claim->priority || fixer->values[first] != -INFINITY) continue;
    if (HpEntityCorners(shape, entity) & ~HpEntityCorners(shape, last)) continue;
    const Site site = SiteOf(fixer->space, claim->cell, entity);
    if (site.dimension == dimension) PetscCall(FitClaimed(fixer, claim, &site));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode StakeClaims(Fixer *fixer)
{
  const HpSpace *space = fixer->space;
  size_t room = 0;
  for (int f = 0; f < space->mesh->facetCount; f++)
    for (int field = 0; field < space->layout.fieldCount; field++) {
      const HpFacet *facet = &space->mesh->facets[f];
      const int priority = fixer->data->priority(fixer->data->context, f, field);
      if (!priority) continue;
      const int k = facet->cell[1] >= 0 && HpSpaceLacks(space, facet->cell[0], field);
      PetscCall(MemoryGrow(&fixer->claims, &room, fixer->claimCount + 1, sizeof(Claim)));
      fixer->claims[fixer->claimCount] = (Claim){f, field, priority, facet->cell[k], facet->side[k]};
      Stake(fixer, &fixer->claims[fixer->claimCount++]);
    }
  return PETSC_SUCCESS;
}

static PetscErrorCode SettleClaims(const Fixer *fixer, int dimension)
{
  for (size_t n = 0; n < fixer->claimCount; n++) PetscCall(Settle(fixer, &fixer->claims[n], dimension));
  return PETSC_SUCCESS;
}

static PetscErrorCode Fix(Fixer *fixer, bool fixed[])
{
  const HpSpace *space = fixer->space;
  PetscCall(StakeClaims(fixer));
  PetscCall(HpSpaceCombine(space, MPI_MAX, fixer->best));
  for (PetscInt n = 0; n < space->firstExtra; n++) {
    fixed[n] |= fixer->best[n] > 0;
    if (fixer->best[n] > 0) fixer->values[n] = -INFINITY;
  }
  for (int dimension = 0; dimension < space->mesh->dimension; dimension++) {
    PetscCall(ErrorAgree(space->mesh->comm, SettleClaims(fixer, dimension)));
    PetscCall(HpSpaceCombine(space, MPI_MAX, fixer->values));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode HpSpaceFix(const HpSpace *space, const HpBoundaryData *data, double values[], bool fixed[])
{
  Fixer fixer = {space, data};
  fixer.values = values;
  PetscCall(PetscCalloc1(space->size + 1, &fixer.best));
  const PetscErrorCode code = Fix(&fixer, fixed);
  PetscCall(PetscFree(fixer.best));
  PetscCall(PetscFree(fixer.claims));
  return code;
}

PetscErrorCode HpSpaceFixEdge(const HpSpace *space, int edge, int field, HpFunction *function, void *context,
                              double values[], bool fixed[])
{
  const HpFacet *facet = &space->mesh->facets[edge];
  const int *corners = hpShapes[HP_QUADRILATERAL].sides[facet->side[0]].corners;
  const int entities[3] = {corners[0], corners[1], HpSideEntity(HP_QUADRILATERAL, facet->side[0])};
  int points[HP_MAX_ENTITIES];
  HpModes modes;
  HpCellPoints(space->mesh, facet->cell[0], points);
  HpSpaceModes(space, facet->cell[0], field, &modes);
  for (int k = 0; k < 3; k++) {
    const Site site = SiteOf(space, facet->cell[0], entities[k]);
    double samples[HP_MAX_POINTS] = {0};
    PetscInt first;
    const int count = HpSpaceRange(space, points[site.entity], field, &first);
    if (site.dimension == 0 && fixed[first]) continue;
    for (int q = 0; q < site.rule->count && function; q++) {
      const HpPlace place = HpSpacePlace(space, values, facet->cell[0], site.rule->position[q]);
      double fields[HP_MAX_FIELDS] = {0};
      PetscCall(function(context, facet->cell[0], site.rule->position[q], place.x, fields));
      samples[q] = fields[field];
    }
    PetscCall(FitSite(&site, &modes, samples, values));
    for (int i = 0; i < count; i++) fixed[first + i] = true;
  }
  return PETSC_SUCCESS;
}
