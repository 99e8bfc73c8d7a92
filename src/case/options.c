#include "case/options.h"

#include "base/options.h"
#include "base/text.h"
#include "case/index.h"
#include "case/resolve.h"

typedef struct {
  char text[CASE_MAX_PATH + 1];
} Dashed;

/* An option as this version of PETSc spells it. */
static Dashed Dash(const char *name)
{
  Dashed dashed;
  snprintf(dashed.text, sizeof dashed.text, "-%s", OptionCurrentName(name));
  return dashed;
}

/* An option that the user did not give for this very run must not change the case without a word. */
static PetscErrorCode Remember(const Option *option, const Entry *earlier, char **notice)
{
  *notice = NULL;
  const bool replaces = earlier && strcmp(earlier->value, option->value) != 0;
  if (option->source == SOURCE_PROGRAM || !replaces) return PETSC_SUCCESS;
  return TextFormat(notice, "%s: -%s %.100s overrides the case, which has %.100s at %s", option->origin, option->name,
                    option->value, earlier->value, earlier->origin);
}

static PetscErrorCode Adopt(Case *settings, const Option *option, bool isKey, bool strict)
{
  const Entry *earlier = ResolveEntry(settings, option->name);
  char *notice;
  PetscCall(Remember(option, earlier, &notice));
  if (isKey && !earlier && option->source == SOURCE_ENVIRONMENT)
    PetscCall(TextFormat(&notice, "%s: -%s %.100s applies to this run, though the case does not give it",
                         option->origin, option->name, option->value));

  const PetscErrorCode code = CaseSet(settings, option->origin, option->name, option->value[0] ? option->value : NULL);
  if (code) PetscCall(PetscFree(notice));
  PetscCall(code);
  Entry *entry = ResolveEntry(settings, option->name);
  if (!entry) return PetscFree(notice); /* an empty group */
  entry->notice = notice;
  entry->fromEnvironment = option->source == SOURCE_ENVIRONMENT;
  entry->mayBeForeign = !strict && !isKey;
  return PETSC_SUCCESS;
}

bool CaseIsUnitOf(const Case *settings, const char *option, const char *word)
{
  char first[DIMENSION_TEXT_SIZE];
  Unit unit;
  const Key *key = CaseFindKey(settings, option);
  if (!key || key->type == KEY_PATH || (key->type == KEY_TEXT && !key->most)) return false;
  snprintf(first, sizeof first, "%.*s", (int)strcspn(word, ","), word);
  return first[0] && first[0] != '/' && UnitRead(first, 1, &unit);
}

/* A unit after the value belongs to it. Other words may be the arguments of a host program, if on its command line. */
static PetscErrorCode AdoptKey(Case *settings, const Option *option, bool strict)
{
  char word[OPTION_SURPLUS_SIZE], note[CASE_NOTE_SIZE];
  snprintf(word, sizeof word, "%.*s", (int)strcspn(option->surplus, " "), option->surplus);
  if (CaseIsUnitOf(settings, option->name, word)) {
    Option whole = *option;
    char *value;
    InputCheck(strlen(option->surplus) + 1 < OPTION_SURPLUS_SIZE, "%s: -%s: put so long a value in quotes",
               option->origin, option->name);
    PetscCall(TextFormat(&value, "%s %s", option->value, option->surplus));
    whole.value = value;
    const PetscErrorCode code = Adopt(settings, &whole, true, strict);
    PetscCall(PetscFree(value));
    return code;
  }
  if (word[0] && option->source != SOURCE_PROGRAM) {
    snprintf(note, sizeof note,
             "%s: -%s: is %.100s, and '%s' after it had no effect; put a value with blanks in quotes", option->origin,
             option->name, option->value, option->surplus);
    CaseAddNote(settings, note, true);
  }
  return Adopt(settings, option, true, strict);
}

static PetscErrorCode Inherit(Case *settings, const Option *option, bool strict)
{
  char text[CASE_NOTE_SIZE];
  if (CaseFindKey(settings, option->name)) return AdoptKey(settings, option, strict);
  PetscCall(PetscOptionsSetValue(settings->options, Dash(option->name).text, option->value));
  if (strcasecmp(option->name, "fp_trap") == 0) return strict ? Adopt(settings, option, false, strict) : PETSC_SUCCESS;
  if (option->used && (strict || OptionIsReadAtStart(option->name))) return PETSC_SUCCESS;
  if (CaseIsPetscOption(settings, option->name)) return Adopt(settings, option, false, strict);
  if (!strict) return PETSC_SUCCESS;
  if (option->source != SOURCE_ENVIRONMENT) return Adopt(settings, option, false, strict);

  snprintf(text, sizeof text, "%s: -%s: is not an option of this program, and had no effect on this run",
           option->origin, option->name);
  CaseAddNote(settings, text, true);
  return PETSC_SUCCESS;
}

PetscErrorCode CaseInheritOptions(Case *settings, MPI_Comm comm, bool strict)
{
  PetscCall(OptionListCreate(comm, &settings->inherited));
  for (int i = 0; i < settings->inherited.count; i++)
    PetscCall(Inherit(settings, &settings->inherited.list[i], strict));
  return PETSC_SUCCESS;
}

/* Options such as -log_view act on the whole program, when it ends. */
static PetscErrorCode ExportToProgram(const Entry *entry)
{
  PetscCall(PetscOptionsSetValue(NULL, Dash(entry->option).text, entry->value));
  return strcasecmp(entry->option, "log_view") == 0 ? PetscLogDefaultBegin() : PETSC_SUCCESS;
}

static PetscErrorCode Export(Case *settings, Entry *entry)
{
  char number[NUMBER_SIZE];
  const bool numeric = entry->key && entry->count == 1 && entry->formulas[0] && FormulaIsConstant(entry->formulas[0]);
  PetscCall(PetscOptionsSetValue(settings->options, Dash(entry->option).text,
                                 numeric ? TextNumber(entry->reals[0], number) : entry->value));
  if (entry->key) return PETSC_SUCCESS;

  PetscBool usedAtStart = PETSC_FALSE;
  if (OptionIsReadAtStart(entry->option)) PetscCall(PetscOptionsUsed(NULL, entry->option, &usedAtStart));
  entry->used = usedAtStart || OptionIsReadAtEnd(entry->option);
  return OptionIsReadAtEnd(entry->option) && !usedAtStart ? ExportToProgram(entry) : PETSC_SUCCESS;
}

static bool IsForPetsc(const Case *settings, const Entry *entry)
{
  return entry->kind == ENTRY_PETSC || (entry->kind == ENTRY_KEY && CaseIsPetscOption(settings, entry->option));
}

PetscErrorCode CaseExportOptions(Case *settings)
{
  for (int e = 0; e < settings->count; e++) {
    Entry *entry = settings->entries[e];
    if (entry->notice) CaseAddNote(settings, entry->notice, entry->fromEnvironment);
    if (IsForPetsc(settings, entry)) PetscCall(Export(settings, entry));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode CasePushOptions(const Case *settings)
{
  return PetscOptionsPush(settings->options);
}

/* What the run has read counts as read in the program's database too, for -options_left. */
PetscErrorCode CasePopOptions(const Case *settings)
{
  PetscCall(PetscOptionsPop());
  for (int i = 0; i < settings->inherited.count; i++) {
    const char *name = settings->inherited.list[i].name;
    char dashed[CASE_MAX_PATH + 1];
    PetscBool used;
    snprintf(dashed, sizeof dashed, "-%s", name);
    PetscCall(PetscOptionsUsed(settings->options, OptionCurrentName(name), &used));
    if (used || CaseFindKey(settings, name)) PetscCall(PetscOptionsHasName(NULL, NULL, dashed, &used));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode CasePublishOptions(const Case *settings)
{
  enum { MOST_KEYS = 256, LONGEST_NAME = 200 }; /* PETSc 3.18 holds 512 options, with names of 255 bytes */
  int keys = 0;
  if (!CaseFindOption(settings, "options_left|options_view|log_view")) return PETSC_SUCCESS;
  for (int e = 0; e < settings->count; e++) {
    const Entry *entry = settings->entries[e];
    const bool fits = !strchr(entry->option, ' ') && strlen(entry->option) < LONGEST_NAME;
    if (!fits || !(entry->kind == ENTRY_PETSC || (entry->kind == ENTRY_KEY && keys++ < MOST_KEYS))) continue;
    PetscCall(PetscOptionsSetValue(NULL, Dash(entry->option).text, entry->value));
    if (entry->used) PetscCall(PetscOptionsHasName(NULL, NULL, Dash(entry->option).text, &(PetscBool){PETSC_FALSE}));
  }
  return PETSC_SUCCESS;
}

/* PETSc removes a deprecated option as it reads it, so an option is used unless it is among those left. */
static PetscErrorCode MarkThoseRead(Case *settings)
{
  PetscInt count;
  char **names, **values;
  PetscCall(PetscOptionsLeftGet(settings->options, &count, &names, &values));
  for (int e = 0; e < settings->count; e++) {
    Entry *entry = settings->entries[e];
    bool left = false;
    if (entry->kind != ENTRY_PETSC) continue;
    for (PetscInt i = 0; i < count; i++) left = left || strcasecmp(names[i], OptionCurrentName(entry->option)) == 0;
    entry->used = entry->used || !left;
  }
  return PetscOptionsLeftRestore(settings->options, &count, &names, &values);
}

PetscErrorCode CaseReviewUse(Case *settings, MPI_Comm comm)
{
  unsigned char *used;
  PetscCall(MarkThoseRead(settings));
  PetscCall(PetscMalloc1(settings->count, &used));
  for (int e = 0; e < settings->count; e++) used[e] = settings->entries[e]->used;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, used, settings->count, MPI_UNSIGNED_CHAR, MPI_MAX, comm));
  for (int e = 0; e < settings->count; e++) settings->entries[e]->used = used[e];
  return PetscFree(used);
}
