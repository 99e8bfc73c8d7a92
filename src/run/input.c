#include "run/input.h"

#include "base/event.h"
#include "case/options.h"

enum { MOST_WARNINGS = 20 }; /* of one kind: a cloud of bubbles may repeat one slip a thousand times */

static PetscErrorCode ApplyOverrides(Run *run)
{
  for (size_t i = 0; i < json_array_size(run->overrides); i += 2) {
    const char *option = json_string_value(json_array_get(run->overrides, i));
    const char *value = json_string_value(json_array_get(run->overrides, i + 1));
    PetscCall(CaseSet(run->settings, run->strict ? "command line" : "RunnelSetOption", option, value));
  }
  return PETSC_SUCCESS;
}

/* The scanned key need not be given anywhere else. */
static PetscErrorCode SetFirstOfScan(Case *settings)
{
  if (!CaseHas(settings, "scan.key") || CaseItems(settings, "scan.values").count == 0) return PETSC_SUCCESS;
  return CaseSetToItem(settings, "scan.key", CaseText(settings, "scan.key"), "scan.values", 0);
}

static PetscErrorCode Read(Run *run, const char *caseFile)
{
  PetscCall(CaseClear(run->settings));
  if (caseFile) PetscCall(CaseReadFile(run->settings, run->comm, caseFile));
  PetscCall(CaseInheritOptions(run->settings, run->comm, run->strict));
  PetscCall(ApplyOverrides(run));
  if (run->solver->steady) PetscCall(SetFirstOfScan(run->settings));
  return CaseCheck(run->settings);
}

static PetscErrorCode ReadAndExport(Run *run, const char *caseFile)
{
  TimedCall(EVENT_CASE, Read(run, caseFile));
  return CaseExportOptions(run->settings);
}

static PetscErrorCode UsePlainNumbers(RunScope *scope)
{
  static locale_t plain;
  if (!plain) plain = newlocale(LC_ALL_MASK, "C", NULL);
  scope->locale = uselocale(plain);
  feholdexcept(&scope->arithmetic); /* PETSc does not know of traps that the program has set by itself */
  return PetscFPTrapPush(PETSC_FP_TRAP_OFF);
}

static PetscErrorCode RestoreNumbers(const RunScope *scope)
{
  uselocale(scope->locale);
  PetscCall(PetscFPTrapPop());
  fesetenv(&scope->arithmetic);
  return PETSC_SUCCESS;
}

PetscErrorCode RunReadInput(Run *run, const char *caseFile)
{
  RunScope scope;
  PetscCall(UsePlainNumbers(&scope));
  const PetscErrorCode code = ReadAndExport(run, caseFile);
  PetscCall(RestoreNumbers(&scope));
  return code;
}

PetscErrorCode RunEnter(Run *run, RunScope *scope)
{
  PetscCall(UsePlainNumbers(scope));
  return CasePushOptions(run->settings);
}

PetscErrorCode RunLeave(Run *run, RunScope *scope)
{
  PetscCall(CasePopOptions(run->settings));
  return RestoreNumbers(scope);
}

/* In a case without dimensions, `die.length: 5 mm` would be 0.005 radii. */
static PetscErrorCode RefuseUnits(const Case *settings)
{
  CaseSetting setting;
  for (int i = 0; CaseSettingAt(settings, i, &setting); i++)
    InputCheck(!setting.converted || strcmp(setting.name, "wall_time") == 0,
               "%s: has a unit, but this case is in dimensionless numbers; give a bare number, or the whole case in "
               "physical units",
               setting.where);
  return PETSC_SUCCESS;
}

/* Any name is a valid key under `constants`, so only this shows a misspelt one. Those from options, the last, go first.
 */
static void WarnOfIdleConstants(Run *run)
{
  CaseSetting setting;
  int end = 0, count = 0;
  while (CaseSettingAt(run->settings, end, &setting)) end++;
  while (end > 0 && count < MOST_WARNINGS && CaseSettingAt(run->settings, --end, &setting)) {
    if (!setting.constant || setting.used) continue;
    RunWarn(run, "%s: has no effect, since no formula uses this constant", setting.where);
    count++;
  }
}

PetscErrorCode RunVetInput(Run *run)
{
  CaseNote note;
  if (run->unitless) PetscCall(RefuseUnits(run->settings));
  PetscCall(CaseDismissOptions(run->settings, "fp_trap", "Runnel uses NaN on purpose, and tests its solutions itself"));
  for (int i = 0; CaseNoteAt(run->settings, i, &note); i++) {
    if (note.isWarning) RunWarn(run, "%s", note.text);
    else if (run->rank == 0) printf("%s\n", note.text);
  }
  WarnOfIdleConstants(run);
  return PETSC_SUCCESS;
}

PetscErrorCode RunWarnUnused(Run *run, bool finished)
{
  CaseSetting setting;
  int count = 0;
  PetscCall(CaseReviewUse(run->settings, run->comm));
  for (int i = 0; CaseSettingAt(run->settings, i, &setting); i++) {
    const bool unread = setting.given && !setting.used && !setting.constant && (finished || setting.forPetsc);
    if (!(unread || setting.dismissal) || ++count > MOST_WARNINGS) continue;
    if (setting.dismissal) RunWarn(run, "%s: had no effect on this run: %s", setting.where, setting.dismissal);
    else RunWarn(run, "%s: had no effect on this run%s", setting.where, finished ? "" : ", as far as it went");
  }
  if (count > MOST_WARNINGS) RunWarn(run, "%d more settings had no effect on this run", count - MOST_WARNINGS);
  return PETSC_SUCCESS;
}
