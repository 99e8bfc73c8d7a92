/* Filling a case. */
#include "base/memory.h"
#include "base/text.h"
#include "case/index.h"
#include "case/resolve.h"
#include "case/suggest.h"

typedef struct {
  const char *list[KEY_MAX_NAMES];
  char copies[KEY_MAX_NAMES][CASE_MAX_NAME + 1];
} Names;

/* A name keeps the spelling that it had first. */
static PetscErrorCode ReadNames(const Case *settings, const Resolution *found, const char *origin, Names *names)
{
  for (int star = 0; star < found->match.count; star++) {
    const size_t length = found->match.length[star];
    char *name = names->copies[star];
    InputCheck(length <= CASE_MAX_NAME, "%s: a name is longer than the limit of %d bytes", origin, CASE_MAX_NAME);
    snprintf(name, CASE_MAX_NAME + 1, "%.*s", (int)length, found->match.start[star]);
    for (const char *c = name; *c; c++)
      InputCheck((unsigned char)*c >= ' ', "%s: the name '%s' holds a control character", origin, name);
    InputCheck(TextIsUtf8(name, length), "%s: a name is not UTF-8 text", origin);
    const char *known = IndexSpelling(settings, found->key, star, name, length);
    names->list[star] = known ? known : name;
  }
  return PETSC_SUCCESS;
}

/* `{}` is an empty group if it can be, and a key without a value is one if it must be. */
static EntryKind Classify(const Case *settings, const Assignment *given, Resolution *found)
{
  const bool mayBeGroup = given->shape == VALUE_NONE && given->fromFile && !strchr(given->path, ')');
  bool group = given->shape == VALUE_GROUP;
  *found = ResolvePath(settings, given->path, group);
  if (!found->key && (group || mayBeGroup)) {
    group = !group;
    *found = ResolvePath(settings, given->path, group);
  }
  if (!found->key) return ENTRY_PETSC;
  return group ? ENTRY_GROUP : ENTRY_KEY;
}

PetscErrorCode CaseAssign(Case *settings, const Assignment *given)
{
  char level[CASE_MAX_PATH], option[CASE_MAX_PATH];
  Names names = {0};
  Resolution found;
  const EntryKind kind = Classify(settings, given, &found);
  if (kind == ENTRY_PETSC) {
    snprintf(level, sizeof level, "%s", given->path);
    PathSpell(level, '_', option);
    if (!CaseIsPetscOption(settings, option)) return RefuseUnknownKey(settings, given);
    InputCheck(!strpbrk(option, " \t\n"), "%s: '%s' is no option: it holds a space", given->origin, option);
  } else {
    PetscCall(ReadNames(settings, &found, given->origin, &names));
    snprintf(level, sizeof level, "%.*s", (int)(found.match.end - found.key->name), found.key->name);
    KeySpell(level, names.list, '_', option, sizeof option);
  }

  Entry *entry = IndexOption(settings, kind, option);
  InputCheck(!entry || !given->fromFile, "%s: %s: given twice; it is also at %s (keys ignore letter case)",
             given->origin, entry->label, entry->origin);
  InputCheck(settings->count < CASE_MAX_ENTRIES, "%s: more than the limit of %d keys", given->origin, CASE_MAX_ENTRIES);
  if (!entry) {
    PetscCall(EntryCreate(kind, found.key, level, names.list, &entry));
    PetscCall(IndexAdd(settings, entry, level));
  }
  PetscCall(EntrySetValue(entry, given));
  InputCheck(kind != ENTRY_KEY || given->text || (found.key->type == KEY_BOOL && given->shape == VALUE_NONE),
             "%s: has no value", entry->where);
  return PETSC_SUCCESS;
}

PetscErrorCode CaseSet(Case *settings, const char *origin, const char *option, const char *value)
{
  const char *path = option + (option[0] == '-');
  InputCheck(strlen(option) < CASE_MAX_PATH, "%s: an option's name is longer than the limit of %d bytes", origin,
             CASE_MAX_PATH);
  return CaseAssign(settings, &(Assignment){origin, path, false, value ? VALUE_SCALAR : VALUE_NONE, value});
}

PetscErrorCode CaseSetToItem(Case *settings, const char *origin, const char *option, const char *from, int index)
{
  char where[CASE_NOTE_SIZE];
  const Entry *list = ResolveEntry(settings, from);
  const bool inFile = list->fromFile;
  snprintf(where, sizeof where, "%s", CaseWhere(settings, origin));
  PetscCall(CaseSet(settings, where, option, CaseItems(settings, from).texts[index]));
  Entry *entry = ResolveEntry(settings, option);
  if (entry) entry->listedInFile = inFile;
  return PETSC_SUCCESS;
}

void CaseAddNote(Case *settings, const char *text, bool isWarning)
{
  enum { MOST_NOTES = 20 }; /* a long scan or a cloud of bubbles may repeat one slip many times */
  CaseNote note;
  for (int i = 0; CaseNoteAt(settings, i, &note); i++)
    if (i + 1 == MOST_NOTES || strcmp(note.text, text) == 0) return;
  json_array_append_new(settings->notes, json_pack("[ob]", json_string_nocheck(text), isWarning));
}

PetscErrorCode CaseSetFolder(Case *settings, const char *folder)
{
  PetscCall(PetscFree(settings->folder));
  return TextFormat(&settings->folder, "%s/", folder);
}

static PetscErrorCode FillWithDefaults(Case *settings)
{
  settings->index = json_object();
  settings->notes = json_array();
  PetscCall(PetscOptionsCreate(&settings->options));
  for (int k = 0; k < settings->keyCount; k++) {
    const Key *key = settings->keys[k];
    Entry *entry;
    if (!key->fallback) continue;
    PetscCall(EntryCreate(ENTRY_DEFAULT, key, key->name, NULL, &entry));
    PetscCall(IndexAdd(settings, entry, key->name));
    PetscCall(EntrySetValue(entry, &(Assignment){"default", key->name, true, VALUE_SCALAR, key->fallback}));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Empty(Case *settings)
{
  for (int e = 0; e < settings->count; e++) PetscCall(EntryDestroy(&settings->entries[e]));
  settings->count = 0;
  json_decref(settings->index);
  json_decref(settings->notes);
  PetscCall(PetscOptionsDestroy(&settings->options));
  PetscCall(OptionListDestroy(&settings->inherited));
  return PetscFree(settings->file);
}

PetscErrorCode CaseCreate(const Key *const tables[], const char *const prefixes[], Case **created)
{
  size_t capacity = 0;
  PetscCall(PetscNew(created));
  Case *settings = *created;
  settings->prefixes = prefixes;
  for (; *tables; tables++)
    for (const Key *key = *tables; key->name; key++) {
      PetscCall(MemoryGrow(&settings->keys, &capacity, settings->keyCount + 1, sizeof(Key *)));
      settings->keys[settings->keyCount++] = key;
    }
  return FillWithDefaults(settings);
}

PetscErrorCode CaseClear(Case *settings)
{
  PetscCall(Empty(settings));
  return FillWithDefaults(settings);
}

PetscErrorCode CaseDestroy(Case **destroyed)
{
  Case *settings = *destroyed;
  if (!settings) return PETSC_SUCCESS;
  PetscCall(Empty(settings));
  PetscCall(PetscFree(settings->entries));
  PetscCall(PetscFree(settings->keys));
  PetscCall(PetscFree(settings->folder));
  return PetscFree(*destroyed);
}
