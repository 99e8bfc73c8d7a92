/* Reading a checked case. */
#include "base/options.h"
#include "case/index.h"
#include "case/resolve.h"
#include <stdarg.h>

/* Declares `names` from the variable arguments of the calling function: one for each star of `key` but the last
 * `without`. */
#define READ_NAMES(without)                                                                                        \
  const char *names[KEY_MAX_NAMES] = {NULL};                                                                       \
  va_list arguments;                                                                                               \
  va_start(arguments, key);                                                                                        \
  for (int star = 0; star < KeyCountNames(key) - (without); star++) names[star] = va_arg(arguments, const char *); \
  va_end(arguments)

static bool NameIsUnder(const char *name, const char *key)
{
  const size_t length = strlen(key);
  return strncmp(name, key, length) == 0 && (!name[length] || name[length] == '.');
}

/* Asking for an undeclared key is a fault in Runnel, not in the input. */
static void CheckDeclared(const Case *settings, const char *key)
{
  for (int k = 0; k < settings->keyCount; k++)
    if (NameIsUnder(settings->keys[k]->name, key)) return;
  fprintf(stderr, "Runnel asked for the undeclared key %s\n", key);
  abort();
}

static const Entry *FindFirst(const Case *settings, const char *level, const char *const names[])
{
  const Entry *entry = IndexFirst(settings, level, names);
  if (!entry) CheckDeclared(settings, level);
  return entry;
}

/* Marks the entry as used. */
static const Entry *FindValue(const Case *settings, const char *key, const char *const names[])
{
  Entry *entry = IndexValue(settings, key, names);
  if (entry) entry->used = true;
  else CheckDeclared(settings, key);
  return entry;
}

bool CaseHas(const Case *settings, const char *key, ...)
{
  READ_NAMES(0);
  return FindFirst(settings, key, names);
}

/* Where a level was given; a missing one takes the line of its parent. */
static const char *Origin(const Case *settings, const char *key, const char *const names[])
{
  char level[CASE_MAX_PATH];
  snprintf(level, sizeof level, "%s", key);
  for (char *end = level + strlen(level); end; end = strrchr(level, '.')) {
    *end = 0;
    const Entry *entry = FindFirst(settings, level, names);
    if (entry) return entry->origin;
  }
  return settings->file ? settings->file : "settings";
}

const char *CaseWhere(const Case *settings, const char *key, ...)
{
  enum { KEPT = 4 }; /* one message may name several keys */
  static char texts[KEPT][2 * CASE_MAX_PATH];
  static unsigned turn;
  char label[CASE_MAX_PATH];
  READ_NAMES(0);
  const Entry *entry = IndexValue(settings, key, names);
  if (entry && entry->kind == ENTRY_KEY) return entry->where;

  char *text = texts[turn++ % KEPT];
  KeySpell(key, names, '.', label, sizeof label);
  snprintf(text, sizeof texts[0], "%s: %s", Origin(settings, key, names), label);
  return text;
}

bool CaseHasUnit(const Case *settings, const char *key, ...)
{
  READ_NAMES(0);
  CheckDeclared(settings, key);
  const Entry *entry = IndexValue(settings, key, names);
  return entry && entry->converted;
}

double CaseReal(const Case *settings, const char *key, ...)
{
  READ_NAMES(0);
  const Entry *entry = FindValue(settings, key, names);
  return entry ? entry->reals[0] : NAN;
}

double CaseRealOr(const Case *settings, double fallback, const char *key, ...)
{
  READ_NAMES(0);
  const Entry *entry = FindValue(settings, key, names);
  return entry && !isnan(entry->reals[0]) ? entry->reals[0] : fallback;
}

PetscInt CaseInt(const Case *settings, const char *key, ...)
{
  READ_NAMES(0);
  const Entry *entry = FindValue(settings, key, names);
  return entry && isfinite(entry->reals[0]) ? (PetscInt)entry->reals[0] : 0;
}

bool CaseBool(const Case *settings, const char *key, ...)
{
  READ_NAMES(0);
  const Entry *entry = FindValue(settings, key, names);
  return entry && entry->reals[0] == 1;
}

int CaseChoice(const Case *settings, const char *key, ...)
{
  READ_NAMES(0);
  const Entry *entry = FindValue(settings, key, names);
  return entry ? KeyWordIndex(entry->key->words, entry->value) : -1;
}

const char *CaseText(const Case *settings, const char *key, ...)
{
  READ_NAMES(0);
  const Entry *entry = FindValue(settings, key, names);
  if (!entry) return NULL;
  return entry->path && KeyWordIndex(entry->key->words, entry->value) < 0 ? entry->path : entry->value;
}

Formula *CaseFormula(const Case *settings, const char *key, ...)
{
  READ_NAMES(0);
  const Entry *entry = FindValue(settings, key, names);
  return entry ? entry->formulas[0] : NULL;
}

CaseList CaseItems(const Case *settings, const char *key, ...)
{
  READ_NAMES(0);
  const Entry *entry = FindValue(settings, key, names);
  return entry ? (CaseList){entry->count, entry->reals, entry->formulas, (const char *const *)entry->items}
               : (CaseList){0};
}

const char *CaseName(const Case *settings, int index, const char *key, ...)
{
  READ_NAMES(1);
  CheckDeclared(settings, key);
  return json_string_value(json_array_get(IndexNames(settings, key, names), (size_t)index));
}

int CaseCountNames(const Case *settings, const char *key, ...)
{
  READ_NAMES(1);
  CheckDeclared(settings, key);
  return (int)json_array_size(IndexNames(settings, key, names));
}

double CaseOptionReal(const Case *settings, const char *option)
{
  const Entry *entry = ResolveEntry(settings, option);
  return entry && entry->key && entry->count == 1 ? entry->reals[0] : NAN;
}

const char *CaseFindOption(const Case *settings, const char *patterns)
{
  for (int e = 0; e < settings->count; e++) {
    const Entry *entry = settings->entries[e];
    if (entry->kind == ENTRY_PETSC && OptionMatches(patterns, entry->option)) return entry->where;
  }
  return NULL;
}

PetscErrorCode CaseDismissOptions(const Case *settings, const char *patterns, const char *reason)
{
  for (int e = 0; e < settings->count; e++) {
    Entry *entry = settings->entries[e];
    if (entry->kind == ENTRY_PETSC && !entry->dismissal && OptionMatches(patterns, entry->option))
      PetscCall(PetscStrallocpy(reason, &entry->dismissal));
  }
  return PETSC_SUCCESS;
}

bool CaseNoteAt(const Case *settings, int index, CaseNote *note)
{
  const json_t *pair = json_array_get(settings->notes, (size_t)index);
  if (pair) *note = (CaseNote){json_string_value(json_array_get(pair, 0)), json_is_true(json_array_get(pair, 1))};
  return pair;
}

bool CaseSettingAt(const Case *settings, int index, CaseSetting *setting)
{
  if (index >= settings->count) return false;
  const Entry *entry = settings->entries[index];
  const bool group = entry->kind == ENTRY_GROUP, constant = EntryIsConstant(entry);
  *setting = (CaseSetting){.name = entry->label,
                           .value = group ? "{}" : entry->value,
                           .unit = entry->showsUnit ? "" : entry->unit,
                           .origin = entry->origin,
                           .where = entry->where,
                           .path = entry->path,
                           .given = entry->kind != ENTRY_DEFAULT,
                           .used = constant ? entry->named : entry->used || group || entry->mayBeForeign,
                           .constant = constant,
                           .forPetsc = entry->kind == ENTRY_PETSC,
                           .fromEnvironment = entry->fromEnvironment,
                           .converted = entry->converted && entry->unit[0],
                           .dismissal = entry->dismissal};
  return true;
}
