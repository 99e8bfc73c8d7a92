/* Converting the values of a case and checking them against their declarations. */
#include "base/text.h"
#include "case/entry.h"
#include <ctype.h>

static PetscErrorCode CheckNumber(Entry *entry, int i, FormulaScope scope)
{
  const Key *key = entry->key;
  scope.where = entry->where;
  scope.range = key->range;
  scope.variables = key->type == KEY_TIME_FORMULA ? "xyzt" : key->type == KEY_FORMULA ? "xyz" : "";
  const PetscErrorCode code = FormulaCompile(entry->items[i], &scope, &entry->formulas[i]);
  if (code && key->words) {
    char words[256];
    KeyWordsSpell(key->words, words, sizeof words);
    InputCheck(false, "%s (it may also be %s)", ErrorMessage(code), words);
  }
  PetscCall(code);
  const double value = FormulaIsConstant(entry->formulas[i]) ? FormulaEvaluate(entry->formulas[i], NULL, 0) : NAN;
  InputCheck(key->type != KEY_INT || (value == floor(value) && fabs(value) <= INT_MAX),
             "%s: is %.12g; it must be a whole number of at most %d", entry->where, value, INT_MAX);
  entry->reals[i] = value;
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckItem(const Case *settings, Entry *entry, int i, FormulaScope scope)
{
  const char *item = entry->items[i];
  char words[512];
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
  case KEY_PATH: {
    const char *slash = entry->fromFile && item[0] != '/' && settings->file ? strrchr(settings->file, '/') : NULL;
    PetscCall(PetscFree(entry->path));
    return TextFormat(&entry->path, "%.*s%s", slash ? (int)(slash - settings->file) + 1 : 0,
                      slash ? settings->file : "", item);
  }
  case KEY_TEXT: return PETSC_SUCCESS;
  default: return CheckNumber(entry, i, scope);
  }
}

static PetscErrorCode CheckEntry(const Case *settings, Entry *entry, FormulaScope scope)
{
  const Key *key = entry->key;
  if (key->most == 0)
    InputCheck(entry->count == 1, "%s: takes one value, not a list of %d", entry->where, entry->count);
  else if (key->least == key->most)
    InputCheck(entry->count == key->most, "%s: has %d values; it takes %d", entry->where, entry->count, key->most);
  else
    InputCheck(entry->count >= key->least && entry->count <= key->most, "%s: has %d values; it takes %d to %d",
               entry->where, entry->count, key->least, key->most);
  for (int i = 0; i < entry->count; i++) PetscCall(CheckItem(settings, entry, i, scope));
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckConstantName(const Entry *entry)
{
  const char *name = entry->names[0];
  bool plain = !isdigit((unsigned char)name[0]) && strlen(name) <= 64;
  for (const char *c = name; *c; c++) plain = plain && (isalnum((unsigned char)*c) || *c == '_');
  InputCheck(plain, "%s: a constant's name is up to 64 letters, digits and underscores, and starts with a letter",
             entry->where);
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

static bool IsConstant(const Entry *entry)
{
  return entry->kind == ENTRY_KEY && strcmp(entry->key->name, "constants.*") == 0;
}

PetscErrorCode CaseCheck(Case *settings)
{
  const char *names[CASE_MAX_CONSTANTS];
  double values[CASE_MAX_CONSTANTS];
  FormulaScope scope = {.names = names, .values = values};
  for (int e = 0; e < settings->count; e++) {
    Entry *entry = settings->entries[e];
    if (!IsConstant(entry)) continue;
    InputCheck(scope.constants < CASE_MAX_CONSTANTS, "%s: more than the limit of %d constants", entry->where,
               CASE_MAX_CONSTANTS);
    PetscCall(CheckConstantName(entry));
    PetscCall(CheckEntry(settings, entry, scope));
    names[scope.constants] = entry->names[0];
    values[scope.constants++] = entry->reals[0];
    entry->used = true;
  }
  for (int e = 0; e < settings->count; e++) {
    Entry *entry = settings->entries[e];
    if ((entry->kind == ENTRY_KEY && !IsConstant(entry)) || entry->kind == ENTRY_DEFAULT)
      PetscCall(CheckEntry(settings, entry, scope));
  }
  for (int k = 0; k < settings->keyCount; k++)
    if (settings->keys[k]->required) PetscCall(CheckRequired(settings, settings->keys[k]));
  return PETSC_SUCCESS;
}
