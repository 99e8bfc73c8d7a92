/* Converting the values of a case and checking them against their declarations. */
#include "base/text.h"
#include "case/entry.h"
#include "case/quantity.h"
#include <ctype.h>
#include <unistd.h>

enum { MAX_CONSTANT_NAME = 64, WORDS_SIZE = 512 };

typedef struct {
  Case *settings;
  FormulaScope scope;
  Measure measure;        /* of the latest number */
  const Entry *inDegrees; /* some temperature in degC or degF */
} Checker;

static const char *Variables(KeyType type)
{
  switch (type) {
  case KEY_FORMULA: return "xyz";
  case KEY_TIME_FORMULA: return "xyzt";
  case KEY_TEMPERATURE_FORMULA: return "T";
  default: return "";
  }
}

static PetscErrorCode CheckNumber(Checker *checker, Entry *entry, int i)
{
  const Key *key = entry->key;
  FormulaVerdict verdict;
  const PetscErrorCode code = FormulaCompile(entry->items[i], &checker->scope, &entry->formulas[i], &verdict);
  if (code && key->words) {
    char words[WORDS_SIZE];
    KeyWordsSpell(key->words, words, sizeof words);
    InputCheck(false, "%s (it may also be %s)", ErrorMessage(code), words);
  }
  PetscCall(code);

  const double value = FormulaIsConstant(entry->formulas[i]) ? FormulaEvaluate(entry->formulas[i], NULL, 0) : NAN;
  InputCheck(key->type != KEY_INT || (value == floor(value) && fabs(value) <= INT_MAX),
             "%s: is %.12g; it must be a whole number of at most %d", entry->where, value, INT_MAX);
  entry->reals[i] = value;
  entry->showsUnit = entry->showsUnit || verdict.measure.hasUnit;
  entry->converted = entry->converted || verdict.measure.hasUnit;
  checker->measure = verdict.measure;
  if (verdict.measure.degrees == DEGREES_READING) checker->inDegrees = entry;
  if (verdict.doubt[0]) CaseAddNote(checker->settings, verdict.doubt, true);
  return PETSC_SUCCESS;
}

static PetscErrorCode SetPath(Case *settings, Entry *entry, const char *item)
{
  char note[CASE_NOTE_SIZE];
  const char *base = settings->folder ? settings->folder : settings->file;
  const char *slash = base && (entry->fromFile || entry->listedInFile) && item[0] != '/' ? strrchr(base, '/') : NULL;
  PetscCall(PetscFree(entry->path));
  PetscCall(TextFormat(&entry->path, "%.*s%s", slash ? (int)(slash - base) + 1 : 0, slash ? base : "", item));
  if (!entry->listedInFile || access(entry->path, F_OK) == 0 || access(item, F_OK) != 0) return PETSC_SUCCESS;

  snprintf(note, sizeof note, "%s: there is no %s, so %s is taken from the current folder", entry->where, entry->path,
           item);
  CaseAddNote(settings, note, true);
  PetscCall(PetscFree(entry->path));
  return PetscStrallocpy(item, &entry->path);
}

static PetscErrorCode CheckItem(Checker *checker, Entry *entry, int i)
{
  const char *item = entry->items[i];
  char words[WORDS_SIZE];
  entry->reals[i] = NAN;
  InputCheck(item[0], "%s: has an empty value", entry->where);
  if (KeyWordIndex(entry->key->words, item) >= 0) return PETSC_SUCCESS;
  switch (entry->key->type) {
  case KEY_CHOICE:
    KeyWordsSpell(entry->key->words, words, sizeof words);
    InputCheck(false, "%s: is '%.200s'; it must be %s", entry->where, item, words);
  case KEY_BOOL:
    entry->reals[i] = KeyWordIndex("true|yes|on|1", item) >= 0;
    InputCheck(entry->reals[i] != 0 || KeyWordIndex("false|no|off|0", item) >= 0,
               "%s: is '%.200s'; it must be true or false", entry->where, item);
    return PETSC_SUCCESS;
  case KEY_PATH: return SetPath(checker->settings, entry, item);
  case KEY_TEXT: return PETSC_SUCCESS;
  default: return CheckNumber(checker, entry, i);
  }
}

static PetscErrorCode CheckCount(const Entry *entry)
{
  const Key *key = entry->key;
  if (key->most == 0)
    InputCheck(entry->count == 1, "%s: takes one value, not a list of %d", entry->where, entry->count);
  else if (key->least == key->most)
    InputCheck(entry->count == key->most, "%s: has %d values; it takes %d", entry->where, entry->count, key->most);
  else
    InputCheck(entry->count >= key->least && entry->count <= key->most, "%s: has %d values; it takes %d to %d",
               entry->where, entry->count, key->least, key->most);
  return PETSC_SUCCESS;
}

/* In prose, "1, 2, 3 mm" gives the unit to all three. */
static void NoteTrailingUnit(Case *settings, const Entry *entry)
{
  char note[CASE_NOTE_SIZE];
  const char *last = entry->items[entry->count - 1], *bare = NULL;
  double number;
  Unit unit;
  for (int i = 0; i < entry->count - 1; i++) {
    if (!TextToNumber(entry->items[i], &number)) return;
    if (number != 0) bare = entry->items[i];
  }
  last += strspn(last, "+-");
  const char *rest = last + NumberLength(last);
  if (!bare || rest == last || rest[0] == '/' || !UnitRead(rest, 0, &unit) || (unit.factor == 1 && unit.offset == 0))
    return;
  snprintf(note, sizeof note, "%s: only the last value has a unit; %.30s is taken in SI units", entry->where, bare);
  CaseAddNote(settings, note, true);
}

static PetscErrorCode CheckEntry(Checker *checker, Entry *entry)
{
  const Key *key = entry->key;
  const KeyUnit unit = key->unitIn && entry->kind == ENTRY_KEY ? key->unitIn(checker->settings) : (KeyUnit){key->unit};
  checker->scope.where = entry->where;
  checker->scope.range = key->range;
  checker->scope.variables = Variables(key->type);
  checker->scope.unit = EntryIsConstant(entry) ? (KeyUnit){NULL} : unit;
  entry->unit = unit.text;
  entry->showsUnit = false;

  PetscCall(CheckCount(entry));
  for (int i = 0; i < entry->count; i++) PetscCall(CheckItem(checker, entry, i));
  if (entry->count > 1) NoteTrailingUnit(checker->settings, entry);
  return PETSC_SUCCESS;
}

/* Without buoyancy a case may hold all its temperatures in bare degrees Celsius, but not some of them. */
static void NoteBareDegrees(Case *settings, const Entry *inDegrees)
{
  char note[CASE_NOTE_SIZE];
  for (int e = 0; e < settings->count; e++) {
    const Entry *entry = settings->entries[e];
    if (entry->kind != ENTRY_KEY || entry->converted || strcmp(entry->unit, "K") != 0 ||
        !isless(entry->reals[0], (double)MEASURE_COLDEST))
      continue;
    snprintf(note, sizeof note, "%s: has no unit and is taken as %g K, while %s is in degrees", entry->where,
             entry->reals[0], inDegrees->label);
    CaseAddNote(settings, note, true);
  }
}

static PetscErrorCode CheckConstantName(const Entry *entry)
{
  const char *name = entry->names[0];
  bool plain = !isdigit((unsigned char)name[0]) && strlen(name) <= MAX_CONSTANT_NAME;
  for (const char *c = name; *c; c++) plain = plain && (isalnum((unsigned char)*c) || *c == '_');
  InputCheck(plain, "%s: a constant's name is up to %d letters, digits and underscores, and starts with a letter",
             entry->where, MAX_CONSTANT_NAME);
  InputCheck(!(strlen(name) == 1 && strchr("xyzt", name[0])) && strcmp(name, "pi") != 0,
             "%s: formulas use this name already; choose another", entry->where);
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckRequired(const Case *settings, const Key *key)
{
  const char *star = strchr(key->name, '*');
  char group[CASE_MAX_PATH];
  if (!star) {
    InputCheck(CaseHas(settings, key->name), "%s: is missing (%s)", CaseWhere(settings, key->name), key->meaning);
    return PETSC_SUCCESS;
  }
  snprintf(group, sizeof group, "%.*s", (int)(star - key->name) + 1, key->name);
  const char *name;
  for (int i = 0; (name = CaseName(settings, i, group)); i++)
    InputCheck(CaseHas(settings, key->name, name), "%s: is missing (%s)", CaseWhere(settings, key->name, name),
               key->meaning);
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckConstants(Checker *checker, Constant constants[CASE_MAX_CONSTANTS])
{
  for (int e = 0; e < checker->settings->count; e++) {
    Entry *entry = checker->settings->entries[e];
    if (!EntryIsConstant(entry)) continue;
    InputCheck(checker->scope.constantCount < CASE_MAX_CONSTANTS, "%s: more than the limit of %d constants",
               entry->where, CASE_MAX_CONSTANTS);
    PetscCall(CheckConstantName(entry));
    PetscCall(CheckEntry(checker, entry));
    constants[checker->scope.constantCount++] =
        (Constant){entry->names[0], entry->reals[0], checker->measure, &entry->named};
  }
  return PETSC_SUCCESS;
}

/* Checks either the keys whose unit depends on others, or those others. */
static PetscErrorCode CheckKeys(Checker *checker, bool dependent)
{
  for (int e = 0; e < checker->settings->count; e++) {
    Entry *entry = checker->settings->entries[e];
    const bool hasValue = (entry->kind == ENTRY_KEY && !EntryIsConstant(entry)) || entry->kind == ENTRY_DEFAULT;
    if (hasValue && dependent == (entry->key->unitIn != NULL)) PetscCall(CheckEntry(checker, entry));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode CaseCheck(Case *settings)
{
  Constant constants[CASE_MAX_CONSTANTS];
  Checker checker = {settings, {.constants = constants}};
  PetscCall(CheckConstants(&checker, constants));
  PetscCall(CheckKeys(&checker, false));
  PetscCall(CheckKeys(&checker, true));
  if (checker.inDegrees) NoteBareDegrees(settings, checker.inDegrees);
  for (int k = 0; k < settings->keyCount; k++)
    if (settings->keys[k]->required) PetscCall(CheckRequired(settings, settings->keys[k]));
  return PETSC_SUCCESS;
}
