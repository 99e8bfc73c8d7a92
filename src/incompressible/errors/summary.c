#include "incompressible/errors/summary.h"

#include "incompressible/errors/estimator.h"

static const double uncertain = 0.05; /* of a main figure's size */

/* To two digits. More would only show the rounding of the solve. */
static double RoundUp(double error)
{
  char text[32];
  if (!(error > 0)) return error;
  const double step = pow(10, floor(log10(error)) - 1);
  snprintf(text, sizeof text, "%.1e", step * ceil(error / step - 1e-3));
  return strtod(text, NULL);
}

static double WholeError(const Accuracy *accuracy, int boundary, int figure)
{
  if (accuracy->limits[boundary].lacking[figure]) return NAN;
  return RoundUp(accuracy->errors[boundary][figure] + accuracy->geometric[boundary][figure]);
}

/* One entry of the summary. */
typedef struct {
  int boundary, first, count;
  const FigureKind *kind;
  char path[2 * HP_NAME_SIZE];
  Result result;
} Entry;

/* False if the summary lacks it. */
static bool FindEntry(const Incompressible *solver, int boundary, const FigureKind *kind, Entry *entry)
{
  const Summary *summary = &solver->run->summary;
  const char *name = solver->problem.boundaries[boundary].name;
  size_t length;
  *entry = (Entry){boundary, .kind = kind};
  entry->count = FigureKindShown(&solver->problem, kind, &entry->first);
  snprintf(entry->path, sizeof entry->path, "boundaries.%s.%s", name, kind->name);
  return json_object_get(json_object_get(json_object_get(summary->root, "boundaries"), name), kind->name) &&
         SummaryDescribe(summary, entry->path, &entry->result, &length);
}

/* Without estimates only a figure that has no limit at all gets an entry. */
static PetscErrorCode WriteError(Incompressible *solver, const Entry *entry)
{
  const Accuracy *accuracy = solver->accuracy;
  Summary *summary = &solver->run->summary;
  const char *name = solver->problem.boundaries[entry->boundary].name;
  double errors[3] = {0, 0, 0};
  for (int k = 0; k < entry->count; k++) {
    errors[k] = WholeError(accuracy, entry->boundary, entry->first + k);
    if (!accuracy->known && !isnan(errors[k])) return PETSC_SUCCESS;
  }
  SummaryUnit(summary, entry->kind->error, entry->result.unit);
  return entry->count > 1 ? SummaryList(summary, entry->count, 0, errors, entry->kind->error, name)
                          : SummaryReal(summary, errors[0], entry->kind->error, name);
}

/* Of the main figures that are too uncertain. */
typedef struct {
  int count;
  double worst; /* error over size */
  bool geometric;
  char name[3 * HP_NAME_SIZE], text[128];
} Doubts;

static void NoteDoubt(const Incompressible *solver, const Entry *entry, Doubts *doubts)
{
  const Accuracy *accuracy = solver->accuracy;
  const int b = entry->boundary;
  bool doubted = false;
  for (int n = entry->first; n < entry->first + entry->count; n++) {
    const double error = WholeError(accuracy, b, n);
    if (!isgreater(error, uncertain * accuracy->sizes[b][n])) continue;
    doubted = true;
    if (error <= doubts->worst * accuracy->sizes[b][n]) continue;
    doubts->worst = error / accuracy->sizes[b][n];
    doubts->geometric = accuracy->geometric[b][n] > accuracy->errors[b][n];
    snprintf(doubts->name, sizeof doubts->name, entry->count > 1 ? "%s.%d" : "%s", entry->path, n - entry->first);
    snprintf(doubts->text, sizeof doubts->text, "%.3g +/- %.2g", accuracy->values[b][n], error);
  }
  doubts->count += doubted;
}

static const char *GeometricAdvice(const Problem *problem)
{
  return problem->mesh->order == 1 ? "the mesh's straight sides miss the curved boundary; mesh it with gmsh -order 4"
                                   : "the mesh's curves miss the smooth boundary; use smaller cells or a higher -order";
}

static void WarnOfDoubts(Incompressible *solver, const Doubts *doubts)
{
  char others[64] = "";
  if (!doubts->count) return;
  if (doubts->count > 1)
    snprintf(others, sizeof others, ", as %s %d more of the main figures", doubts->count > 2 ? "are" : "is",
             doubts->count - 1);
  if (doubts->geometric)
    RunWarn(solver->run, "%s is %s: uncertain by over %g%%%s, since %s", doubts->name, doubts->text, 100 * uncertain,
            others, GeometricAdvice(&solver->problem));
  else
    RunWarn(solver->run,
            "%s is %s: uncertain by over %g%%%s; raise the degree, refine the mesh or give `adapt: {goal: %s, "
            "tolerance: 0.01}`",
            doubts->name, doubts->text, 100 * uncertain, others, doubts->name);
}

static void WarnOfJump(Incompressible *solver, JumpKind cause)
{
  const Problem *problem = &solver->problem;
  const double *place = NULL;
  char names[400] = "";
  for (int b = 0; b < problem->boundaryCount; b++) {
    const Limits *limits = &solver->accuracy->limits[b];
    bool lacking = false;
    for (int n = 0; n < FIGURES; n++) lacking |= limits->lacking[n] && LimitsCause(n) == cause;
    if (!lacking) continue;
    snprintf(names + strlen(names), sizeof names - strlen(names), "%s'%s'", place ? ", " : "",
             problem->boundaries[b].name);
    if (!place) place = limits->places[cause];
  }
  if (place)
    RunWarn(solver->run,
            "the given %s jumps at %s, so on %s %s no limit and will not converge as the mesh is refined. %s",
            jumpWords[cause].field, HpSpellPosition(problem->mesh, place), names, jumpWords[cause].figures,
            jumpWords[cause].advice);
}

/* Adaptivity has met the tolerance on the mesh's own domain, or has found the goal too near zero for that. */
static void WarnOfGoal(Incompressible *solver)
{
  const Accuracy *accuracy = solver->accuracy;
  const Goal *goal = &accuracy->goal;
  const double value = fabs(accuracy->gauges[goal->boundary][goal->figure]);
  const double error = accuracy->errors[goal->boundary][goal->figure];
  const double geometric = accuracy->geometric[goal->boundary][goal->figure];
  if (error > 0 && error >= value)
    RunWarn(solver->run, "%s is zero%s within its error of %.2g, so no relative tolerance can be met", goal->name,
            value == fabs(accuracy->values[goal->boundary][goal->figure]) ? "" : ", but for the outflow's pressure,",
            error);
  else if (error + geometric > solver->adapt.tolerance * value && geometric > solver->adapt.tolerance * value / 2)
    RunWarn(solver->run,
            "%s meets adapt.tolerance on the mesh's own domain, but is uncertain by %.2g of itself, since %s",
            goal->name, (error + geometric) / value, GeometricAdvice(&solver->problem));
}

PetscErrorCode AccuracySummarise(Incompressible *solver)
{
  const Accuracy *accuracy = solver->accuracy;
  Doubts doubts = {0};
  if (!accuracy->wanted || solver->progression.phase != PHASE_FINISHED) return PETSC_SUCCESS;
  PetscCall(AccuracyEstimate(solver, NULL));
  if (accuracy->goal.name)
    for (const FigureKind *kind = figureKinds; kind < figureKinds + FIGURE_KINDS; kind++)
      if (accuracy->goal.figure >= kind->first && accuracy->goal.figure < kind->first + kind->count)
        SummaryRole(&solver->run->summary, RESULT_MAIN, kind->entry,
                    solver->problem.boundaries[accuracy->goal.boundary].name);

  for (int b = 0; b < solver->problem.boundaryCount; b++)
    for (const FigureKind *kind = figureKinds; kind < figureKinds + FIGURE_KINDS; kind++) {
      Entry entry;
      if (!FindEntry(solver, b, kind, &entry)) continue;
      PetscCall(WriteError(solver, &entry));
      if (accuracy->known && entry.result.role == RESULT_MAIN) NoteDoubt(solver, &entry, &doubts);
    }
  for (JumpKind cause = 0; cause < JUMP_KINDS; cause++) WarnOfJump(solver, cause);
  if (!accuracy->known) RunWarn(solver->run, "the errors of the figures are not estimated: %s", accuracy->failure);
  if (accuracy->known && accuracy->goal.name) WarnOfGoal(solver);
  WarnOfDoubts(solver, &doubts);
  return PETSC_SUCCESS;
}
