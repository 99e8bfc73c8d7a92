#include "incompressible/errors/accuracy.h"

#include "incompressible/mesh/degrees.h"

static const char errorsDataset[] = "errors";
static const char degreeDataset[] = "default_degree";

/* What is left of a text after a word and any dot, or NULL if it does not start so. */
static const char *After(const char *text, const char *word)
{
  const size_t length = strlen(word);
  if (!text || strncmp(text, word, length) != 0) return NULL;
  return text[length] == '.' ? text + length + 1 : text[length] ? NULL : text + length;
}

/* The figure that "force.0" or "heat_flow" names, or -1. */
static int FindFigure(const Problem *problem, const char *text)
{
  for (const FigureKind *kind = figureKinds; kind < figureKinds + FIGURE_KINDS; kind++) {
    int first;
    const int count = FigureKindShown(problem, kind, &first);
    const char *rest = After(text, kind->name);
    if (rest && count == 1 && !rest[0]) return first;
    if (rest && count > 1 && rest[0] >= '0' && rest[0] < '0' + count && !rest[1]) return first + rest[0] - '0';
  }
  return -1;
}

static void Append(char *list, size_t size, const char *word, const char *ending)
{
  const size_t length = strlen(list);
  snprintf(list + length, size - length, "%s%s%s", length ? ", " : "", word, ending);
}

static PetscErrorCode RefuseGoal(const Problem *problem, const char *text)
{
  char boundaries[300] = "", figures[300] = "";
  for (int b = 0; b < problem->boundaryCount; b++)
    if (problem->boundaries[b].total) Append(boundaries, sizeof boundaries, problem->boundaries[b].name, "");
  for (const FigureKind *kind = figureKinds; kind < figureKinds + FIGURE_KINDS; kind++) {
    int first;
    const int count = FigureKindShown(problem, kind, &first);
    for (int k = 0; k < count; k++)
      Append(figures, sizeof figures, kind->name, count > 1 ? (char[]){'.', (char)('0' + k), 0} : "");
  }
  InputCheck(figures[0], "%s: burgers has no figures of boundaries", CaseWhere(problem->settings, "adapt.goal"));
  InputCheck(
      false,
      "%s: '%s' is no figure of this case; write boundaries.NAME.FIGURE, with a NAME from %s and a FIGURE from %s",
      CaseWhere(problem->settings, "adapt.goal"), text, boundaries, figures);
}

static PetscErrorCode CheckLimit(const Problem *problem, Accuracy *accuracy)
{
  const Goal *goal = &accuracy->goal;
  const Limits *limits = &accuracy->limits[goal->boundary];
  const JumpKind cause = LimitsCause(goal->figure);
  Ridges ridges;
  PetscCall(RidgesGather(problem, &ridges));
  PetscCall(LimitsFind(problem, &ridges, accuracy->limits));
  PetscCall(PetscFree(ridges.flanks));
  InputCheck(!limits->lacking[goal->figure], "%s: %s has no limit, since the given %s jumps at %s. %s",
             CaseWhere(problem->settings, "adapt.goal"), goal->name, jumpWords[cause].field,
             HpSpellPosition(problem->mesh, limits->places[cause]), jumpWords[cause].advice);
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadGoal(Incompressible *solver, Goal *goal)
{
  const Problem *problem = &solver->problem;
  const int top = HpHighestDegree(problem->mesh) - 1; /* the estimate needs one more */
  *goal = (Goal){CaseText(problem->settings, "adapt.goal"), .figure = -1};
  for (int b = 0; b < problem->boundaryCount && goal->figure < 0; b++) {
    if (!problem->boundaries[b].total) continue;
    goal->boundary = b;
    goal->figure = FindFigure(problem, After(After(goal->name, "boundaries"), problem->boundaries[b].name));
  }
  if (goal->figure < 0) return RefuseGoal(problem, goal->name);
  solver->adapt.maxDegree = PetscMin(solver->adapt.maxDegree, top);
  for (int c = 0; c < problem->mesh->cellCount; c++) solver->degrees[c] = PetscMin(solver->degrees[c], top);
  return CheckLimit(problem, solver->accuracy);
}

PetscErrorCode AccuracyPlan(Incompressible *solver)
{
  const Problem *problem = &solver->problem;
  const size_t count = problem->boundaryCount + 1;
  PetscCall(PetscNew(&solver->accuracy));
  Accuracy *accuracy = solver->accuracy;
  PetscCall(PetscCalloc6(count, &accuracy->limits, count, &accuracy->gauges, count, &accuracy->sizes, count,
                         &accuracy->values, count, &accuracy->errors, count, &accuracy->geometric));
  if (CaseHas(problem->settings, "adapt.goal")) PetscCall(ReadGoal(solver, &accuracy->goal));
  accuracy->wanted = !problem->transient && !problem->layout.lineal &&
                     (accuracy->goal.name || CaseBool(problem->settings, "estimate_errors"));
  return PETSC_SUCCESS;
}

PetscErrorCode AccuracyDestroy(Incompressible *solver)
{
  Accuracy *accuracy = solver->accuracy;
  if (!accuracy) return PETSC_SUCCESS;
  PetscCall(PetscFree6(accuracy->limits, accuracy->gauges, accuracy->sizes, accuracy->values, accuracy->errors,
                       accuracy->geometric));
  return PetscFree(solver->accuracy);
}

/* Whether the case gives no degree, and its mesh is too large for the usual one. */
static bool DegreeIsLowered(const Incompressible *solver)
{
  const HpMesh *mesh = solver->problem.mesh;
  return !CaseHas(solver->problem.settings, "degree") &&
         DegreeForMesh(mesh, mesh->total.cells) < DegreeForFewCells(mesh);
}

void AccuracyAnnounce(Incompressible *solver)
{
  const HpMesh *mesh = solver->problem.mesh;
  if (DegreeIsLowered(solver) && !solver->progression.stages && mesh->cellCount)
    ProgressNote(&solver->run->progress, "No `degree` is given: taking degree %d, which suits a mesh of %d cells",
                 solver->degrees[0], mesh->total.cells);
}

PetscErrorCode AccuracySave(const Incompressible *solver, Checkpoint *checkpoint)
{
  const Accuracy *accuracy = solver->accuracy;
  const size_t rows = solver->problem.boundaryCount;
  if (DegreeIsLowered(solver) && !solver->adaptive)
    PetscCall(CheckpointPutReal(checkpoint, degreeDataset, solver->problem.mesh->cellCount ? solver->degrees[0] : 0));
  if (!accuracy->known || solver->progression.phase != PHASE_FINISHED) return PETSC_SUCCESS;

  Figures *both;
  PetscCall(PetscMalloc1(2 * rows + 1, &both));
  PetscCall(PetscArraycpy(both, accuracy->errors, rows));
  PetscCall(PetscArraycpy(both + rows, accuracy->geometric, rows));
  const PetscErrorCode code = CheckpointPutArray(checkpoint, errorsDataset, 2 * rows, FIGURES, *both);
  PetscCall(PetscFree(both));
  return code;
}

/* A checkpoint that names no default degree comes from a program that gave every mesh the usual one. */
static PetscErrorCode LoadDegree(Incompressible *solver, Restart *restart)
{
  const HpMesh *mesh = solver->problem.mesh;
  double degree = DegreeForFewCells(mesh);
  if (RestartHas(restart, degreeDataset)) PetscCall(RestartGetReal(restart, degreeDataset, &degree));
  InputCheck(degree >= 2 && degree <= DegreeForFewCells(mesh), "%s: it is damaged: its default degree is impossible",
             RestartPath(restart));
  for (int c = 0; c < mesh->cellCount; c++) solver->degrees[c] = (int)degree;
  return PETSC_SUCCESS;
}

PetscErrorCode AccuracyLoad(Incompressible *solver, Restart *restart)
{
  Accuracy *accuracy = solver->accuracy;
  const size_t count = solver->problem.boundaryCount;
  size_t rows;
  double *both;
  if (DegreeIsLowered(solver) && !solver->adaptive) PetscCall(LoadDegree(solver, restart));
  if (!RestartHas(restart, errorsDataset)) return PETSC_SUCCESS;

  PetscCall(RestartGetArray(restart, errorsDataset, &rows, FIGURES, &both));
  accuracy->known = rows == 2 * count;
  if (accuracy->known) memcpy(accuracy->errors, both, count * sizeof(Figures));
  if (accuracy->known) memcpy(accuracy->geometric, both + count * FIGURES, count * sizeof(Figures));
  return PetscFree(both);
}
