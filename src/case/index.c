/* The index is one JSON object, used as a hash table. The first letter of a tag tells what is filed under it. */
#include "case/index.h"

#include "base/memory.h"
#include <ctype.h>

enum { TAG_VALUE = 'v', TAG_FIRST = 'f', TAG_NAMES = 'n', TAG_SPELLING = 's', TAG_OPTION = 'o' };
enum { TAG_SIZE = 2 * CASE_MAX_PATH };

typedef struct {
  char text[TAG_SIZE];
  size_t length;
} Tag;

static void Append(Tag *tag, const char *part, size_t length)
{
  for (size_t i = 0; i < length && tag->length + 2 < TAG_SIZE; i++)
    tag->text[tag->length++] = (char)tolower((unsigned char)part[i]);
  if (tag->length + 1 < TAG_SIZE) tag->text[tag->length++] = KEY_LEVEL;
  tag->text[tag->length] = 0;
}

static const char *MakeTag(Tag *tag, char kind, const char *level, size_t length, const char *const names[], int count)
{
  tag->text[0] = kind;
  tag->length = 1;
  Append(tag, level, length);
  for (int star = 0; star < count && names[star]; star++) Append(tag, names[star], strlen(names[star]));
  return tag->text;
}

static const char *OptionTag(Tag *tag, EntryKind kind, const char *option)
{
  MakeTag(tag, TAG_OPTION, option, strlen(option), NULL, 0);
  Append(tag, &(char){(char)('0' + kind)}, 1);
  return tag->text;
}

static const char *SpellingTag(Tag *tag, const Key *key, int star, const char *name, size_t length)
{
  MakeTag(tag, TAG_SPELLING, key->name, strcspn(key->name, "*"), NULL, 0);
  Append(tag, &(char){(char)('0' + star)}, 1);
  Append(tag, name, length);
  return tag->text;
}

static Entry *Find(const Case *settings, const char *tag)
{
  const json_t *place = json_object_get(settings->index, tag);
  return place ? settings->entries[json_integer_value(place)] : NULL;
}

/* Files the latest entry under the tag, unless an earlier one is there. */
static PetscErrorCode File(Case *settings, const char *tag)
{
  if (Find(settings, tag)) return PETSC_SUCCESS;
  const int failed = json_object_set_new_nocheck(settings->index, tag, json_integer(settings->count - 1));
  return failed ? PETSC_ERR_MEM : PETSC_SUCCESS;
}

static PetscErrorCode FileName(Case *settings, const char *tag, const char *name)
{
  if (!json_object_get(settings->index, tag)) json_object_set_new_nocheck(settings->index, tag, json_array());
  const int failed = json_array_append_new(json_object_get(settings->index, tag), json_string_nocheck(name));
  return failed ? PETSC_ERR_MEM : PETSC_SUCCESS;
}

/* Files the latest entry under its level and under each one above. */
static PetscErrorCode FileLevels(Case *settings, const Entry *entry, const char *level)
{
  const char *const *names = (const char *const *)entry->names;
  Tag tag;
  int stars = 0;
  for (size_t length = 1; level[length - 1]; length++) {
    const bool named = level[length - 1] == '*';
    stars += named;
    if (level[length] && level[length] != '.') continue;
    if (Find(settings, MakeTag(&tag, TAG_FIRST, level, length, names, stars))) continue;
    PetscCall(File(settings, tag.text));
    if (!named) continue;
    const char *name = names[stars - 1];
    PetscCall(FileName(settings, MakeTag(&tag, TAG_NAMES, level, length, names, stars - 1), name));
    PetscCall(File(settings, SpellingTag(&tag, entry->key, stars - 1, name, strlen(name))));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode IndexAdd(Case *settings, Entry *entry, const char *level)
{
  const char *const *names = (const char *const *)entry->names;
  Tag tag;
  PetscCall(MemoryGrow(&settings->entries, &settings->capacity, settings->count + 1, sizeof(Entry *)));
  settings->entries[settings->count++] = entry;

  if (entry->kind == ENTRY_DEFAULT) return File(settings, OptionTag(&tag, ENTRY_DEFAULT, level));
  PetscCall(File(settings, OptionTag(&tag, entry->kind, entry->option)));
  if (entry->kind == ENTRY_KEY)
    PetscCall(File(settings, MakeTag(&tag, TAG_VALUE, level, strlen(level), names, KeyCountNames(level))));
  return entry->key ? FileLevels(settings, entry, level) : PETSC_SUCCESS;
}

Entry *IndexOption(const Case *settings, EntryKind kind, const char *option)
{
  Tag tag;
  return Find(settings, OptionTag(&tag, kind, option));
}

Entry *IndexValue(const Case *settings, const char *key, const char *const names[])
{
  Tag tag;
  Entry *given = Find(settings, MakeTag(&tag, TAG_VALUE, key, strlen(key), names, KeyCountNames(key)));
  return given ? given : IndexOption(settings, ENTRY_DEFAULT, key);
}

Entry *IndexFirst(const Case *settings, const char *level, const char *const names[])
{
  Tag tag;
  return Find(settings, MakeTag(&tag, TAG_FIRST, level, strlen(level), names, KeyCountNames(level)));
}

const json_t *IndexNames(const Case *settings, const char *level, const char *const names[])
{
  Tag tag;
  return json_object_get(settings->index,
                         MakeTag(&tag, TAG_NAMES, level, strlen(level), names, KeyCountNames(level) - 1));
}

const char *IndexSpelling(const Case *settings, const Key *key, int star, const char *name, size_t length)
{
  Tag tag;
  const Entry *entry = Find(settings, SpellingTag(&tag, key, star, name, length));
  return entry ? entry->names[star] : NULL;
}
