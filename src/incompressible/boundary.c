/* The case's boundaries, and their place on the mesh. */
#include "incompressible/settings.h"

void BoundaryPoint(const HpMesh *mesh, int edge, double s, double x[3], double tangent[2])
{
  const int side = mesh->edges[edge].side[0];
  const double direction = side < 2 ? 1 : -1;
  double reference[2];
  HpSidePoint(side, direction * s, reference);
  const HpPlace place = HpMeshPlace(mesh, mesh->edges[edge].cell[0], reference);
  const double length = hypot(place.jacobian[0][side % 2], place.jacobian[1][side % 2]);
  for (int d = 0; d < 2; d++) {
    x[d] = place.x[d];
    tangent[d] = direction * place.jacobian[d][side % 2] / length;
  }
  x[2] = 0;
}

double BoundaryTurn(const HpMesh *mesh, int before, int after)
{
  double x[3], in[2], out[2];
  BoundaryPoint(mesh, before, 1, x, in);
  BoundaryPoint(mesh, after, -1, x, out);
  return atan2(in[0] * out[1] - in[1] * out[0], in[0] * out[0] + in[1] * out[1]);
}

/* "from (0, 1) to (0, 2)" */
static const char *SpellEdge(const HpMesh *mesh, int edge, char text[128])
{
  const double *a = mesh->vertices[mesh->edges[edge].vertex[0]];
  const double *b = mesh->vertices[mesh->edges[edge].vertex[1]];
  snprintf(text, 128, "from (%g, %g) to (%g, %g)", a[0], a[1], b[0], b[1]);
  return text;
}

/* Among the first `parts`, which are the mesh's own. */
static PetscErrorCode FindPart(const HpMesh *mesh, int parts, const char *name, const char *where, int *part)
{
  char known[700] = "";
  *part = HpMeshFindPart(mesh, name);
  for (int p = 0; p < parts; p++)
    if (mesh->parts[p].count)
      snprintf(known + strlen(known), sizeof known - strlen(known), "%s%s", known[0] ? ", " : "", mesh->parts[p].name);
  InputCheck(*part >= 0 && *part < parts, "%s: the mesh has no boundary '%s'; it has %s", where, name,
             known[0] ? known : "none, so name them with Physical Curve");
  InputCheck(mesh->parts[*part].count, "%s: the curve '%s' does not lie on the boundary of the mesh", where, name);
  return PETSC_SUCCESS;
}

/* Makes the part of a boundary that is given by `where`. */
static PetscErrorCode CutPart(Problem *problem, int parts, Boundary *boundary)
{
  const Case *settings = problem->settings;
  const char *name = boundary->name;
  const char *within = CaseText(settings, "boundaries.*.part", name);
  Formula *where = CaseFormula(settings, "boundaries.*.where", name);
  HpMesh *mesh = problem->mesh;
  char text[128];
  int from = HpMeshFindPart(mesh, name);
  if (within) PetscCall(FindPart(mesh, parts, within, CaseWhere(settings, "boundaries.*.part", name), &from));
  PetscCall(HpMeshAddPart(mesh, name, 0));
  boundary->part = mesh->partCount - 1;
  for (int k = 0; k < (from < 0 ? mesh->edgeCount : mesh->parts[from].count); k++) {
    const int edge = from < 0 ? k : mesh->parts[from].edges[k];
    int holds = 0;
    for (int n = -1; n <= 1 && mesh->edges[edge].cell[1] < 0; n++) {
      double x[3], tangent[2], value = 1;
      BoundaryPoint(mesh, edge, 0.98 * n, x, tangent);
      if (where) PetscCall(FormulaValue(where, x, 0, &value));
      holds += value != 0;
    }
    InputCheck(holds % 3 == 0, "%s: it holds on only some of the edge %s; put a vertex where it changes",
               CaseWhere(settings, "boundaries.*.where", name), SpellEdge(mesh, edge, text));
    if (holds) PetscCall(HpMeshMarkEdge(mesh, boundary->part, edge));
  }
  InputCheck(mesh->parts[boundary->part].count, "%s: it holds on no edge of the boundary",
             CaseWhere(settings, "boundaries.*.where", name));
  return PETSC_SUCCESS;
}

static bool IsZero(Formula *formula)
{
  return FormulaIsConstant(formula) && FormulaEvaluate(formula, NULL, 0) == 0;
}

static PetscErrorCode ReadFlow(const Problem *problem, int type, Boundary *boundary)
{
  static const FlowCondition types[] = {FLOW_WALL, FLOW_OPEN, FLOW_SLIP, FLOW_SLIP, FLOW_VELOCITY};
  const Case *settings = problem->settings;
  const char *name = boundary->name;
  const char *where = CaseWhere(settings, "boundaries.*", name);
  const CaseList velocity = CaseItems(settings, "boundaries.*.velocity", name);
  const int components = PhysicsVelocities(&problem->physics);
  boundary->flow = type < 0 ? FLOW_NONE : types[type];
  boundary->pressure = CaseFormula(settings, "boundaries.*.pressure", name);
  InputCheck(!boundary->pressure || boundary->flow == FLOW_OPEN, "%s: only `type: outflow` takes a pressure", where);
  InputCheck(velocity.count || boundary->flow != FLOW_VELOCITY, "%s: an inflow needs a velocity", where);
  if (boundary->flow == FLOW_OPEN) boundary->backflow = (Backflow)CaseChoice(settings, "boundaries.*.backflow", name);
  if (!velocity.count) return PETSC_SUCCESS;
  InputCheck(boundary->flow != FLOW_OPEN && boundary->flow != FLOW_SLIP, "%s: `type: %s` takes no velocity", where,
             CaseText(settings, "boundaries.*.type", name));
  InputCheck(velocity.count >= components, "%s: the velocity needs two components, as in [1, 0]", where);
  for (int d = 0; d < components; d++) boundary->velocity[d] = velocity.formulas[d];
  boundary->flow = IsZero(boundary->velocity[0]) && IsZero(boundary->velocity[1]) ? FLOW_WALL : FLOW_VELOCITY;
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadHeat(const Case *settings, Boundary *boundary)
{
  const char *name = boundary->name;
  const char *where = CaseWhere(settings, "boundaries.*", name);
  boundary->temperature = CaseFormula(settings, "boundaries.*.temperature", name);
  boundary->heatFlux = CaseFormula(settings, "boundaries.*.heat_flux", name);
  boundary->coefficient = CaseFormula(settings, "boundaries.*.heat_transfer.coefficient", name);
  boundary->ambient = CaseFormula(settings, "boundaries.*.heat_transfer.ambient", name);
  const bool flux = boundary->heatFlux || boundary->coefficient;
  InputCheck(!boundary->coefficient == !boundary->ambient, "%s: heat_transfer needs both coefficient and ambient",
             where);
  InputCheck(!flux || !boundary->temperature, "%s: give either the temperature, or heat_flux and heat_transfer", where);
  boundary->heat = boundary->temperature ? HEAT_TEMPERATURE : flux ? HEAT_FLUX : HEAT_NONE;
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadBoundary(Problem *problem, int parts, const char *name, Boundary *boundary)
{
  const Case *settings = problem->settings;
  const int type = CaseChoice(settings, "boundaries.*.type", name);
  snprintf(boundary->name, sizeof boundary->name, "%s", name);
  boundary->cut = CaseHas(settings, "boundaries.*.where", name) || CaseHas(settings, "boundaries.*.part", name);
  InputCheck(!boundary->cut || !problem->layout.lineal, "%s: burgers takes xmin and xmax, without `where` or `part`",
             CaseWhere(settings, "boundaries.*", name));
  if (boundary->cut) PetscCall(CutPart(problem, parts, boundary));
  else PetscCall(FindPart(problem->mesh, parts, name, CaseWhere(settings, "boundaries.*", name), &boundary->part));
  if (PhysicsVelocities(&problem->physics)) PetscCall(ReadFlow(problem, type, boundary));
  return PhysicsHeatField(&problem->physics) >= 0 ? ReadHeat(settings, boundary) : PETSC_SUCCESS;
}

PetscErrorCode BoundariesRead(Problem *problem)
{
  const int given = CaseCountNames(problem->settings, "boundaries.*");
  const int parts = problem->mesh->partCount;
  PetscCall(PetscCalloc1(given + parts, &problem->boundaries));
  for (int b = 0; b < given; b++)
    PetscCall(ReadBoundary(problem, parts, CaseName(problem->settings, b, "boundaries.*"),
                           &problem->boundaries[problem->boundaryCount++]));
  for (int p = 0; p < parts; p++) {
    const HpPart *part = &problem->mesh->parts[p];
    bool named = false;
    for (int b = 0; b < problem->boundaryCount; b++)
      named |= problem->boundaries[b].part == p || strcasecmp(problem->boundaries[b].name, part->name) == 0;
    if (named) continue;
    Boundary *boundary = &problem->boundaries[problem->boundaryCount++];
    boundary->part = p;
    memcpy(boundary->name, part->name, sizeof part->name);
  }
  return PETSC_SUCCESS;
}

/* Lists the boundary's edges in chains: first those that have a start, then the loops.
 * `leaving` and `entered`, for each vertex, come and go as zeros. */
static PetscErrorCode ListEdges(const HpMesh *mesh, const bool taken[], int leaving[], bool entered[],
                                Boundary *boundary)
{
  const HpPart *part = &mesh->parts[boundary->part];
  PetscCall(PetscFree(boundary->edges));
  PetscCall(PetscMalloc1(part->count, &boundary->edges));
  boundary->count = 0;
  for (const int *edge = part->edges; edge < part->edges + part->count; edge++) {
    int *slot = &leaving[BoundaryVertex(mesh, *edge, 0)];
    if (taken[*edge] && !boundary->cut) continue;
    if (*slot) boundary->edges[boundary->count++] = *edge; /* the boundary touches itself here */
    else {
      *slot = *edge + 1;
      entered[BoundaryVertex(mesh, *edge, 1)] = true;
    }
  }
  for (int n = 0; n < 2 * part->count; n++) {
    int vertex = BoundaryVertex(mesh, part->edges[n % part->count], 0);
    if (n < part->count && entered[vertex]) continue;
    while (leaving[vertex]) {
      const int edge = boundary->edges[boundary->count++] = leaving[vertex] - 1;
      leaving[vertex] = 0;
      vertex = BoundaryVertex(mesh, edge, 1);
    }
  }
  for (int k = 0; k < part->count; k++) entered[BoundaryVertex(mesh, part->edges[k], 1)] = false;
  return PETSC_SUCCESS;
}

static PetscErrorCode Claim(const Problem *problem, const Boundary *boundary, int edge, const char *kind,
                            const Boundary **holder)
{
  char text[128];
  if (*holder && (*holder)->cut && !boundary->cut) return PETSC_SUCCESS;
  InputCheck(!*holder || (boundary->cut && !(*holder)->cut), "%s: '%s' also sets a %s condition on the edge %s",
             CaseWhere(problem->settings, "boundaries.*", boundary->name), (*holder)->name, kind,
             SpellEdge(problem->mesh, edge, text));
  *holder = boundary;
  return PETSC_SUCCESS;
}

static void Orient(const Problem *problem, int edge, EdgeCondition *condition)
{
  const HpMesh *mesh = problem->mesh;
  const HpLine *line = HpLineUniform(mesh->order + 1);
  const double *start = mesh->vertices[BoundaryVertex(mesh, edge, 0)];
  double x[3], tangent[2], drift[2] = {0, 0};
  for (int q = 0; q < line->count; q++) {
    BoundaryPoint(mesh, edge, line->position[q], x, tangent);
    for (int d = 0; d < 2; d++) drift[d] = fmax(drift[d], fabs(x[d] - start[d]));
  }
  condition->normal = -1;
  for (int d = 0; d < 2; d++)
    if (drift[d] <= 1e-12 * drift[1 - d] + 2e-15 * fabs(start[d])) condition->normal = d;
  condition->axis = problem->physics.radial && fabs(start[1]) + drift[1] <= 1e-9 * drift[0];
  if (condition->axis) condition->normal = 1;
}

static PetscErrorCode CheckEdge(Problem *problem, int edge)
{
  static const Boundary axis = {"axis", .flow = FLOW_SLIP};
  const HpMesh *mesh = problem->mesh;
  const int part = mesh->edges[edge].part;
  EdgeCondition *condition = &problem->conditions[edge];
  char text[128];
  Orient(problem, edge, condition);
  if (condition->axis) {
    const Boundary *flow = condition->flow;
    const Boundary *heat = condition->heat;
    const bool fixes = (flow && flow->flow != FLOW_SLIP) || (heat && heat->heat == HEAT_TEMPERATURE);
    InputCheck(!fixes, "%s: its edge %s lies on the axis, which takes `type: symmetry` or nothing",
               CaseWhere(problem->settings, "boundaries.*", (flow && flow->flow != FLOW_SLIP ? flow : heat)->name),
               SpellEdge(mesh, edge, text));
    condition->flow = &axis;
    condition->heat = NULL;
  }
  if (!PhysicsFlows(&problem->physics)) return PETSC_SUCCESS;
  InputCheck(condition->flow || part >= 0,
             "%s: the boundary %s has no condition and no name; put it in a Physical Curve, or choose it by `where`",
             CaseWhere(problem->settings, "boundaries"), SpellEdge(mesh, edge, text));
  InputCheck(condition->flow, "%s: the boundary '%s' has no flow condition %s; give it a type or a velocity",
             CaseWhere(problem->settings, "boundaries"), mesh->parts[part].name, SpellEdge(mesh, edge, text));
  problem->closed &= condition->flow->flow != FLOW_OPEN;
  /* On a curved boundary only the full stress leaves no shear. */
  if (condition->flow->flow == FLOW_SLIP && condition->normal < 0) problem->physics.momentum.laplace = false;
  return PETSC_SUCCESS;
}

static PetscErrorCode ListAllEdges(Problem *problem)
{
  const HpMesh *mesh = problem->mesh;
  bool *taken, *entered;
  int *leaving;
  PetscCall(PetscCalloc3(mesh->edgeCount, &taken, mesh->vertexCount, &entered, mesh->vertexCount, &leaving));
  for (int b = 0; b < problem->boundaryCount; b++) {
    const HpPart *part = &mesh->parts[problem->boundaries[b].part];
    for (int k = 0; k < part->count && problem->boundaries[b].cut; k++) taken[part->edges[k]] = true;
  }
  for (int b = 0; b < problem->boundaryCount; b++)
    PetscCall(ListEdges(mesh, taken, leaving, entered, &problem->boundaries[b]));
  return PetscFree3(taken, entered, leaving);
}

PetscErrorCode BoundariesBind(Problem *problem)
{
  const HpMesh *mesh = problem->mesh;
  PetscCall(PetscFree(problem->conditions));
  PetscCall(PetscCalloc1(mesh->edgeCount, &problem->conditions));
  for (const Boundary *boundary = problem->boundaries; boundary < problem->boundaries + problem->boundaryCount;
       boundary++)
    for (int k = 0; k < mesh->parts[boundary->part].count; k++) {
      const int edge = mesh->parts[boundary->part].edges[k];
      if (boundary->flow) PetscCall(Claim(problem, boundary, edge, "flow", &problem->conditions[edge].flow));
      if (boundary->heat) PetscCall(Claim(problem, boundary, edge, "heat", &problem->conditions[edge].heat));
    }
  problem->closed = true;
  for (int edge = 0; edge < mesh->edgeCount; edge++)
    if (mesh->edges[edge].cell[1] < 0) PetscCall(CheckEdge(problem, edge));
  return ListAllEdges(problem);
}

bool BoundaryFixes(const Problem *problem, int edge, int field)
{
  const Physics *physics = &problem->physics;
  const EdgeCondition *condition = &problem->conditions[edge];
  const FlowCondition flow = condition->flow ? condition->flow->flow : FLOW_NONE;
  if (field == PhysicsHeatField(physics)) return condition->heat && condition->heat->heat == HEAT_TEMPERATURE;
  if (field == FIELD_P) return flow == FLOW_OPEN && physics->momentum.pressureless;
  return flow == FLOW_WALL || flow == FLOW_VELOCITY ||
         (flow == FLOW_SLIP && PhysicsFlows(physics) && condition->normal == field);
}
