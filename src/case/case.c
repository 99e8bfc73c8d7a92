/* Filling a case: from a path to its declaration, and on to the options database. */
#include "base/memory.h"
#include "base/text.h"
#include "case/entry.h"
#include <ctype.h>

static const char *const petscPrefixes[] = {"ts_",
                                            "snes_",
                                            "ksp_",
                                            "pc_",
                                            "mat_",
                                            "vec_",
                                            "dm_",
                                            "da_",
                                            "is_",
                                            "sf_",
                                            "sub_",
                                            "npc_",
                                            "mg_",
                                            "fieldsplit_",
                                            "redundant_",
                                            "petscpartitioner_",
                                            "viewer_",
                                            "draw_",
                                            "log_",
                                            "options_",
                                            "malloc_",
                                            "memory_view",
                                            "info_",
                                            "fp_trap",
                                            "on_error_",
                                            "start_in_debugger",
                                            "no_signal_handler",
                                            "skip_petscrc",
                                            "objects_dump",
                                            "mpi_",
                                            "matstash_",
                                            "build_twosided",
                                            "citations",
                                            "use_gpu_aware_mpi",
                                            "check_pointer_intensity",
                                            "petsc_",
                                            NULL};

static bool HasPrefix(const char *const prefixes[], const char *option)
{
  for (; prefixes && *prefixes; prefixes++)
    if (strncasecmp(option, *prefixes, strlen(*prefixes)) == 0) return true;
  return false;
}

bool CaseIsPetscOption(const Case *settings, const char *option)
{
  return HasPrefix(petscPrefixes, option) || HasPrefix(settings->prefixes, option) ||
         KeyWordIndex("info|help|malloc", option) >= 0;
}

static void Respell(const char *path, char separator, char text[CASE_MAX_PATH])
{
  snprintf(text, CASE_MAX_PATH, "%s", path);
  for (char *c = text; (c = strchr(c, KEY_LEVEL));) *c = separator;
}

/* FNV-1a, blind to letter case. It keeps the searches quick in a case with thousands of keys. */
static uint32_t Hash(const char *text, size_t length)
{
  uint32_t hash = 2166136261U;
  for (size_t i = 0; i < length; i++) hash = (hash ^ (uint32_t)tolower((unsigned char)text[i])) * 16777619U;
  return hash;
}

/* The user's earlier spelling of a name under the same top level, or NULL. */
static const char *KnownName(const Case *settings, const Key *key, const KeyMatch *match, int star)
{
  const size_t top = strcspn(key->name, "*"), length = match->length[star];
  const uint32_t hash = Hash(match->start[star], length);
  for (int e = 0; e < settings->count; e++) {
    const Entry *entry = settings->entries[e];
    const char *name = entry->names[star];
    if (name && entry->nameHashes[star] == hash && strncmp(entry->key->name, key->name, top) == 0 &&
        strlen(name) == length && strncasecmp(name, match->start[star], length) == 0)
      return name;
  }
  return NULL;
}

typedef struct {
  const Case *settings;
  const Key *trying, *key;
  KeyMatch match;
  int score;
} Search;

/* Underscores in names make a path ambiguous: prefer names already in use, then the shortest new ones. */
static void Consider(const KeyMatch *match, void *context)
{
  Search *search = context;
  int score = 0;
  for (int star = 0; star < match->count; star++)
    score += KnownName(search->settings, search->trying, match, star) ? 1 : 1000 + (int)match->length[star];
  if (!search->key || score < search->score)
    search->key = search->trying, search->match = *match, search->score = score;
}

static Search Resolve(const Case *settings, const char *path, bool group)
{
  Search search = {.settings = settings};
  for (int k = 0; k < settings->keyCount; k++) {
    search.trying = settings->keys[k];
    KeyMatchAll(search.trying->name, path, group, Consider, &search);
  }
  return search;
}

/* An option without its dash; dots stand for levels unless they are part of a name. */
static Search ResolveOption(const Case *settings, const char *option, char path[CASE_MAX_PATH])
{
  snprintf(path, CASE_MAX_PATH, "%s", option + (option[0] == '-'));
  const Search search = Resolve(settings, path, false);
  if (search.key) return search;
  for (char *c = path; (c = strchr(c, '.'));) *c = KEY_LEVEL;
  return Resolve(settings, path, false);
}

const Key *CaseFindKey(const Case *settings, const char *option)
{
  char path[CASE_MAX_PATH];
  return ResolveOption(settings, option, path).key;
}

static void Suggest(const Case *settings, const Assignment *given, char text[CASE_MAX_PATH])
{
  const char *last = strrchr(given->path, KEY_LEVEL), *pattern = "", *names[KEY_MAX_NAMES] = {NULL};
  int least = INT_MAX;
  for (int k = 0; k < settings->keyCount; k++) {
    const char *name = settings->keys[k]->name, *leaf = strrchr(name, '.');
    int distance = 100 * KeyDistance(name, given->path);
    /* The right word at the wrong level counts as a few slips. */
    if (KeyDistance(leaf ? leaf + 1 : name, last ? last + 1 : given->path) == 0 && !(leaf && leaf[1] == '*'))
      distance = PetscMin(distance, 250 + distance / 100);
    if (distance < least) least = distance, pattern = name;
  }
  char copy[CASE_MAX_PATH], *rest = copy;
  snprintf(copy, sizeof copy, "%s", given->path);
  int star = 0;
  for (const char *level = pattern; level && rest; level = strchr(level + 1, '.')) {
    const char *word = strsep(&rest, given->fromFile ? (char[]){KEY_LEVEL, 0} : "_");
    if (level[1] == '*' && least <= 200) names[star++] = word;
  }
  KeySpell(pattern, names, given->fromFile ? '.' : '_', text, CASE_MAX_PATH);
}

static PetscErrorCode RefuseUnknown(const Case *settings, const Assignment *given)
{
  char label[CASE_MAX_PATH], nearest[CASE_MAX_PATH];
  const char *dash = given->fromFile ? "" : "-", *last = strrchr(given->path, KEY_LEVEL);
  Respell(given->path, '.', label);
  InputCheck(
      given->shape != VALUE_NONE || !last || !(isdigit((unsigned char)last[1]) || strchr(last, ')')),
      "%s: a comma has split a value before '%s'; write decimals with a point, and put a formula with commas in quotes",
      given->origin, last + 1);
  const Search group = Resolve(settings, given->path, true);
  if (group.key && group.score < 1000 * (1 + given->fromFile * KEY_MAX_NAMES)) {
    KeySpell(group.key->name, NULL, given->fromFile ? '.' : '_', nearest, sizeof nearest);
    InputCheck(false, "%s: %s%s: takes keys under it, such as %s%s, not a value", given->origin, dash, label, dash,
               nearest);
  }
  Suggest(settings, given, nearest);
  InputCheck(false, "%s: %s%s: unknown key; did you mean %s%s?", given->origin, dash, label, dash, nearest);
}

static PetscErrorCode ClearValue(Entry *entry, int formulasKept)
{
  for (int i = 0; i < entry->count; i++) {
    PetscCall(PetscFree(entry->items[i]));
    if (i >= formulasKept) PetscCall(FormulaDestroy(&entry->formulas[i]));
  }
  PetscCall(PetscFree(entry->items) || PetscFree(entry->reals) || PetscFree(entry->value) || PetscFree(entry->origin) ||
            PetscFree(entry->where));
  return PETSC_SUCCESS;
}

/* The length of the first item. Inside brackets no comma separates, though YAML has split [max(x, y)] there. */
static size_t ItemLength(const char *text, bool atCommas)
{
  int depth = 0;
  const char *c = text;
  for (; *c && (depth > 0 || !(*c == KEY_LEVEL || (atCommas && *c == ','))); c++) depth += (*c == '(') - (*c == ')');
  return (size_t)(c - text);
}

static PetscErrorCode CopyItem(const char *start, size_t length, char **item)
{
  while (length > 0 && isspace((unsigned char)*start)) start++, length--;
  while (length > 0 && isspace((unsigned char)start[length - 1])) length--;
  PetscCall(TextFormat(item, "%.*s", (int)length, start));
  for (char *c = *item; *c; c++) *c = *c == KEY_LEVEL ? ',' : *c == '\n' ? ' ' : *c;
  return PETSC_SUCCESS;
}

static PetscErrorCode SetValue(Entry *entry, const Assignment *given)
{
  const bool list = entry->key && entry->key->most > 0, atCommas = list && given->shape == VALUE_SCALAR;
  const char *text = given->text ? given->text : entry->kind == ENTRY_PETSC ? "" : "true";
  Formula **formulas;
  char *copy;
  const int bracket = atCommas && text[0] == '[' && text[strlen(text) - 1] == ']';
  PetscCall(CopyItem(text + bracket, strlen(text) - 2 * bracket, &copy));
  if (given->shape == VALUE_LIST && entry->key) {
    PetscCall(PetscFree(copy));
    PetscCall(PetscStrallocpy(text, &copy));
  }
  int count = given->shape != VALUE_LIST || copy[0];
  for (const char *c = copy; *(c += ItemLength(c, atCommas)); c++) count++;
  PetscCall(ClearValue(entry, count));
  PetscCall(PetscCalloc1(count + 1, &entry->items) || PetscCalloc1(count + 1, &entry->reals) ||
            PetscCalloc1(count + 1, &formulas));
  for (int i = 0; i < PetscMin(count, entry->count); i++) formulas[i] = entry->formulas[i];
  PetscCall(PetscFree(entry->formulas));
  entry->formulas = formulas, entry->count = count, entry->fromFile = given->fromFile;
  const char *c = copy;
  for (int i = 0; i < count; i++) {
    const size_t length = ItemLength(c, atCommas);
    PetscCall(CopyItem(c, length, &entry->items[i]));
    c += length + (c[length] != 0);
  }
  PetscCall(CopyItem(copy, strlen(copy), &entry->value));
  PetscCall(PetscFree(copy));
  PetscCall(PetscStrallocpy(given->origin, &entry->origin));
  return TextFormat(&entry->where, "%s: %s%s", given->origin, given->fromFile ? "" : "-",
                    given->fromFile ? entry->label : entry->option);
}

static PetscErrorCode AddEntry(Case *settings, EntryKind kind, const Key *key, const char *const names[],
                               const char *path, Entry **entry)
{
  char option[CASE_MAX_PATH], label[CASE_MAX_PATH];
  PetscCall(MemoryGrow(&settings->entries, &settings->capacity, settings->count + 1, sizeof(Entry *)));
  PetscCall(PetscNew(entry));
  settings->entries[settings->count++] = *entry;
  (*entry)->kind = kind, (*entry)->key = key;
  for (int star = 0; star < KEY_MAX_NAMES; star++) {
    PetscCall(PetscStrallocpy(names[star], &(*entry)->names[star]));
    if (names[star]) (*entry)->nameHashes[star] = Hash(names[star], strlen(names[star]));
  }
  if (kind == ENTRY_KEY || kind == ENTRY_DEFAULT)
    KeySpell(key->name, names, '_', option, sizeof option), KeySpell(key->name, names, '.', label, sizeof label);
  else Respell(path, '_', option), Respell(path, '.', label);
  PetscCall(PetscStrallocpy(option, &(*entry)->option));
  (*entry)->hash = Hash(option, strlen(option));
  return PetscStrallocpy(label, &(*entry)->label);
}

static PetscErrorCode ReadNames(const Case *settings, const Search *search, const Assignment *given,
                                char buffers[][CASE_MAX_NAME + 1], const char *names[])
{
  for (int star = 0; star < search->match.count; star++) {
    const size_t length = search->match.length[star];
    InputCheck(length <= CASE_MAX_NAME, "%s: a name is longer than the limit of %d bytes", given->origin,
               CASE_MAX_NAME);
    snprintf(buffers[star], CASE_MAX_NAME + 1, "%.*s", (int)length, search->match.start[star]);
    for (const char *c = buffers[star]; *c; c++)
      InputCheck((unsigned char)*c >= ' ', "%s: the name '%s' holds a control character", given->origin, buffers[star]);
    InputCheck(TextIsUtf8(buffers[star], length), "%s: a name is not UTF-8 text", given->origin);
    const char *known = KnownName(settings, search->key, &search->match, star);
    names[star] = known ? known : buffers[star];
  }
  return PETSC_SUCCESS;
}

static Entry *FindEntry(const Case *settings, EntryKind kind, const char *option)
{
  const uint32_t hash = Hash(option, strlen(option));
  for (int e = 0; e < settings->count; e++) {
    Entry *entry = settings->entries[e];
    if (entry->hash == hash && entry->kind == kind && strcasecmp(entry->option, option) == 0) return entry;
  }
  return NULL;
}

double CaseOptionReal(const Case *settings, const char *option)
{
  char path[CASE_MAX_PATH], spelt[CASE_MAX_PATH];
  ResolveOption(settings, option, path);
  Respell(path, '_', spelt);
  const Entry *entry = FindEntry(settings, ENTRY_KEY, spelt);
  return entry && entry->count == 1 ? entry->reals[0] : NAN;
}

PetscErrorCode CaseAssign(Case *settings, const Assignment *given)
{
  char option[CASE_MAX_PATH], buffers[KEY_MAX_NAMES][CASE_MAX_NAME + 1];
  const char *names[KEY_MAX_NAMES] = {NULL};
  Respell(given->path, '_', option);
  Search search = Resolve(settings, given->path, given->shape == VALUE_GROUP);
  EntryKind kind = given->shape == VALUE_GROUP ? ENTRY_GROUP : ENTRY_KEY;
  if (!search.key && given->shape == VALUE_NONE && given->fromFile && !strchr(given->path, ')'))
    search = Resolve(settings, given->path, true), kind = ENTRY_GROUP;
  if (!search.key && given->shape == VALUE_GROUP) search = Resolve(settings, given->path, false), kind = ENTRY_KEY;
  if (!search.key) {
    if (!CaseIsPetscOption(settings, option)) return RefuseUnknown(settings, given);
    InputCheck(!strpbrk(option, " \t\n"), "%s: '%s' is no option: it holds a space", given->origin, option);
    kind = ENTRY_PETSC;
  }
  PetscCall(ReadNames(settings, &search, given, buffers, names));
  Entry *entry = FindEntry(settings, kind, option);
  InputCheck(!entry || !given->fromFile, "%s: %s: given twice; it is also at %s (keys ignore letter case)",
             given->origin, entry->label, entry->origin);
  InputCheck(settings->count < CASE_MAX_ENTRIES, "%s: more than the limit of %d keys", given->origin, CASE_MAX_ENTRIES);
  if (!entry) PetscCall(AddEntry(settings, kind, search.key, names, given->path, &entry));
  PetscCall(SetValue(entry, given));
  InputCheck(kind != ENTRY_KEY || given->text || (search.key->type == KEY_BOOL && given->shape == VALUE_NONE),
             "%s: has no value", entry->where);
  return PETSC_SUCCESS;
}

PetscErrorCode CaseSet(Case *settings, const char *origin, const char *option, const char *value)
{
  char path[CASE_MAX_PATH];
  InputCheck(strlen(option) < CASE_MAX_PATH, "%s: an option's name is longer than the limit of %d bytes", origin,
             CASE_MAX_PATH);
  ResolveOption(settings, option, path);
  return CaseAssign(settings, &(Assignment){origin, path, false, value ? VALUE_SCALAR : VALUE_NONE, value});
}

PetscErrorCode CaseReadOptions(Case *settings, bool strict)
{
  PetscInt count;
  char **names, **values;
  PetscErrorCode code = PETSC_SUCCESS;
  PetscCall(PetscOptionsLeftGet(NULL, &count, &names, &values));
  for (PetscInt i = 0; i < count && !code; i++)
    if (strict || CaseFindKey(settings, names[i])) code = CaseSet(settings, "PETSc options", names[i], values[i]);
  PetscCall(PetscOptionsLeftRestore(NULL, &count, &names, &values));
  return code;
}

static PetscErrorCode ExportEntry(Entry *entry)
{
  char name[CASE_MAX_PATH + 1];
  PetscInt count;
  char **names, **values;
  bool present = false;
  snprintf(name, sizeof name, "-%s", entry->option);
  /* Asking PETSc for the option itself would mark it as used. */
  PetscCall(PetscOptionsLeftGet(NULL, &count, &names, &values));
  for (PetscInt i = 0; i < count; i++) present = present || strcasecmp(names[i], entry->option) == 0;
  PetscCall(PetscOptionsLeftRestore(NULL, &count, &names, &values));
  if (present && entry->fromFile) return PETSC_SUCCESS;
  entry->exported = entry->exported || !present;
  char number[NUMBER_SIZE];
  const bool numeric = entry->key && entry->count == 1 && entry->formulas[0] && FormulaIsConstant(entry->formulas[0]);
  PetscCall(PetscOptionsSetValue(NULL, name,
                                 numeric           ? TextNumber(entry->reals[0], number)
                                 : entry->value[0] ? entry->value
                                                   : NULL));
  if (entry->kind == ENTRY_KEY) PetscCall(PetscOptionsHasName(NULL, NULL, name, &(PetscBool){PETSC_FALSE}));
  if (strcasecmp(entry->option, "log_view") == 0) PetscCall(PetscLogDefaultBegin());
  return PETSC_SUCCESS;
}

PetscErrorCode CaseExport(Case *settings)
{
  int room = 256; /* PETSc 3.18 holds 512 options; Runnel reads its own from the case, so those may be left out */
  for (int e = 0; e < settings->count; e++) {
    Entry *entry = settings->entries[e];
    const bool forPetsc =
        entry->kind == ENTRY_PETSC || (entry->kind == ENTRY_KEY && CaseIsPetscOption(settings, entry->option));
    if (forPetsc ||
        (entry->kind == ENTRY_KEY && !strchr(entry->option, ' ') && strlen(entry->option) < 200 && room-- > 0))
      PetscCall(ExportEntry(entry));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode CaseCreate(const Key *const tables[], const char *const prefixes[], Case **settings)
{
  size_t capacity = 0;
  PetscCall(PetscNew(settings));
  Case *c = *settings;
  c->prefixes = prefixes;
  for (; *tables; tables++)
    for (const Key *key = *tables; key->name; key++) {
      Entry *entry;
      PetscCall(MemoryGrow(&c->keys, &capacity, c->keyCount + 1, sizeof(Key *)));
      c->keys[c->keyCount++] = key;
      if (!key->fallback) continue;
      PetscCall(AddEntry(c, ENTRY_DEFAULT, key, (const char *[KEY_MAX_NAMES]){NULL}, key->name, &entry));
      PetscCall(SetValue(entry, &(Assignment){"default", key->name, true, VALUE_SCALAR, key->fallback}));
    }
  return PETSC_SUCCESS;
}

PetscErrorCode CaseDestroy(Case **settings)
{
  static const char *const readAtShutDown[] = {"log_",         "options_",  "malloc", "memory_view",
                                               "objects_dump", "citations", NULL};
  char name[CASE_MAX_PATH + 1];
  if (!*settings) return PETSC_SUCCESS;
  for (int e = 0; e < (*settings)->count; e++) {
    Entry *entry = (*settings)->entries[e];
    snprintf(name, sizeof name, "-%s", entry->option);
    if (entry->exported && !HasPrefix(readAtShutDown, entry->option)) PetscCall(PetscOptionsClearValue(NULL, name));
    PetscCall(ClearValue(entry, 0));
    for (int star = 0; star < KEY_MAX_NAMES; star++) PetscCall(PetscFree(entry->names[star]));
    PetscCall(PetscFree(entry->formulas) || PetscFree(entry->option) || PetscFree(entry->label) ||
              PetscFree(entry->path) || PetscFree(entry));
  }
  PetscCall(PetscFree((*settings)->entries) || PetscFree((*settings)->keys) || PetscFree((*settings)->file));
  return PetscFree(*settings);
}
