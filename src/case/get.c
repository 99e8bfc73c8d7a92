/* Reading a checked case. */
#include "case/entry.h"
#include <stdarg.h>

typedef struct {
  const char *key, *names[KEY_MAX_NAMES];
  int count;
} Query;

/* Declares `query` from the variable arguments of the calling function, all but the last `without` names. */
#define READ_QUERY(without)                                                                           \
  Query query = {.key = key, .count = KeyCountNames(key) - (without)};                                \
  va_list arguments;                                                                                  \
  va_start(arguments, key);                                                                           \
  for (int star = 0; star < query.count; star++) query.names[star] = va_arg(arguments, const char *); \
  va_end(arguments)

static bool NameIsUnder(const char *name, const char *key)
{
  const size_t length = strlen(key);
  return strncmp(name, key, length) == 0 && (!name[length] || name[length] == '.');
}

bool EntryIsUnder(const Entry *entry, const char *key, const char *const names[], int nameCount)
{
  char spelt[CASE_MAX_PATH];
  if ((entry->kind != ENTRY_KEY && entry->kind != ENTRY_GROUP) || !NameIsUnder(entry->key->name, key)) return false;
  for (int star = 0; star < nameCount; star++)
    if (!entry->names[star] || strcasecmp(entry->names[star], names[star]) != 0) return false;
  if (entry->kind == ENTRY_KEY) return true;
  KeySpell(key, (const char *const *)entry->names, '_', spelt, sizeof spelt);
  return strlen(spelt) <= strlen(entry->option);
}

/* Asking for an undeclared key is a fault in Runnel, not in the input. */
static void CheckDeclared(const Case *settings, const char *key)
{
  for (int k = 0; k < settings->keyCount; k++)
    if (NameIsUnder(settings->keys[k]->name, key)) return;
  fprintf(stderr, "Runnel asked for the undeclared key %s\n", key);
  abort();
}

static const Entry *FindUnder(const Case *settings, const Query *query)
{
  for (int e = 0; e < settings->count; e++)
    if (EntryIsUnder(settings->entries[e], query->key, query->names, query->count)) return settings->entries[e];
  CheckDeclared(settings, query->key);
  return NULL;
}

static const Entry *FindValue(const Case *settings, const Query *query)
{
  Entry *found = NULL;
  for (int e = 0; e < settings->count; e++) { /* defaults come first */
    Entry *entry = settings->entries[e];
    if (!entry->key || strcmp(entry->key->name, query->key) != 0) continue;
    if (entry->kind == ENTRY_DEFAULT ||
        (entry->kind == ENTRY_KEY && EntryIsUnder(entry, query->key, query->names, query->count)))
      found = entry;
  }
  if (found) found->used = true;
  else CheckDeclared(settings, query->key);
  return found;
}

bool CaseHas(const Case *settings, const char *key, ...)
{
  READ_QUERY(0);
  return FindUnder(settings, &query);
}

const char *CaseWhere(const Case *settings, const char *key, ...)
{
  static char texts[4][2 * CASE_MAX_PATH];
  static int turn;
  char label[CASE_MAX_PATH], upper[CASE_MAX_PATH];
  READ_QUERY(0);
  const Entry *entry = FindUnder(settings, &query);
  if (entry && entry->kind == ENTRY_KEY && strcmp(entry->key->name, key) == 0) return entry->where;
  KeySpell(key, query.names, '.', label, sizeof label);
  snprintf(upper, sizeof upper, "%s", key);
  for (char *dot; !entry && (dot = strrchr(upper, '.'));) { /* a missing key takes the line of its parent */
    *dot = 0;
    query.key = upper, query.count = KeyCountNames(upper);
    entry = FindUnder(settings, &query);
  }
  char *text = texts[turn++ % 4];
  snprintf(text, sizeof texts[0], "%s: %s",
           entry            ? entry->origin
           : settings->file ? settings->file
                            : "settings",
           label);
  return text;
}

double CaseReal(const Case *settings, const char *key, ...)
{
  READ_QUERY(0);
  const Entry *entry = FindValue(settings, &query);
  return entry ? entry->reals[0] : NAN;
}

PetscInt CaseInt(const Case *settings, const char *key, ...)
{
  READ_QUERY(0);
  const Entry *entry = FindValue(settings, &query);
  return entry && isfinite(entry->reals[0]) ? (PetscInt)entry->reals[0] : 0;
}

bool CaseBool(const Case *settings, const char *key, ...)
{
  READ_QUERY(0);
  const Entry *entry = FindValue(settings, &query);
  return entry && entry->reals[0] == 1;
}

int CaseChoice(const Case *settings, const char *key, ...)
{
  READ_QUERY(0);
  const Entry *entry = FindValue(settings, &query);
  return entry ? KeyWordIndex(entry->key->words, entry->value) : -1;
}

const char *CaseText(const Case *settings, const char *key, ...)
{
  READ_QUERY(0);
  const Entry *entry = FindValue(settings, &query);
  if (!entry) return NULL;
  return entry->path && KeyWordIndex(entry->key->words, entry->value) < 0 ? entry->path : entry->value;
}

Formula *CaseFormula(const Case *settings, const char *key, ...)
{
  READ_QUERY(0);
  const Entry *entry = FindValue(settings, &query);
  return entry ? entry->formulas[0] : NULL;
}

CaseList CaseItems(const Case *settings, const char *key, ...)
{
  READ_QUERY(0);
  const Entry *entry = FindValue(settings, &query);
  return entry ? (CaseList){entry->count, entry->reals, entry->formulas, (const char *const *)entry->items}
               : (CaseList){0};
}

static int ListNames(const Case *settings, const Query *query, int most, const char *names[CASE_MAX_ENTRIES])
{
  int count = 0;
  CheckDeclared(settings, query->key);
  for (int e = 0; e < settings->count && count < most; e++) {
    const char *name = settings->entries[e]->names[query->count];
    if (!name || !EntryIsUnder(settings->entries[e], query->key, query->names, query->count)) continue;
    int seen = count - 1;
    while (seen >= 0 && strcmp(names[seen], name) != 0) seen--;
    if (seen < 0) names[count++] = name;
  }
  return count;
}

const char *CaseName(const Case *settings, int index, const char *key, ...)
{
  const char *names[CASE_MAX_ENTRIES];
  READ_QUERY(1);
  return index >= 0 && ListNames(settings, &query, index + 1, names) > index ? names[index] : NULL;
}

int CaseCountNames(const Case *settings, const char *key, ...)
{
  const char *names[CASE_MAX_ENTRIES];
  READ_QUERY(1);
  return ListNames(settings, &query, INT_MAX, names);
}

bool CaseSettingAt(const Case *settings, int index, CaseSetting *setting)
{
  if (index >= settings->count) return false;
  const Entry *entry = settings->entries[index];
  const bool group = entry->kind == ENTRY_GROUP;
  *setting = (CaseSetting){entry->label,
                           group ? "{}" : entry->value,
                           entry->key && !group ? entry->key->unit : "",
                           entry->origin,
                           entry->where,
                           entry->path,
                           entry->kind != ENTRY_DEFAULT,
                           entry->used || group};
  if (entry->kind == ENTRY_PETSC) {
    PetscBool used = PETSC_TRUE;
    (void)PetscOptionsUsed(NULL, entry->option, &used);
    setting->used = used || KeyWordIndex("log_view|options_left|options_view|malloc_dump|memory_view|objects_dump",
                                         entry->option) >= 0;
  }
  return true;
}
