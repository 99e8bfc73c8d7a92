/* One setting: its spellings, and its value cut into items. */
#include "case/entry.h"

#include "base/text.h"
#include <ctype.h>

void PathSpell(const char *path, char separator, char text[CASE_MAX_PATH])
{
  snprintf(text, CASE_MAX_PATH, "%s", path);
  for (char *c = text; *c; c++)
    if (*c == KEY_LEVEL || *c == '.') *c = separator;
}

static PetscErrorCode Spell(const Entry *entry, const char *level, char separator, char **copy)
{
  char text[CASE_MAX_PATH];
  if (entry->key) KeySpell(level, (const char *const *)entry->names, separator, text, sizeof text);
  else PathSpell(level, separator, text);
  return PetscStrallocpy(text, copy);
}

PetscErrorCode EntryCreate(EntryKind kind, const Key *key, const char *level, const char *const names[], Entry **entry)
{
  PetscCall(PetscNew(entry));
  (*entry)->kind = kind;
  (*entry)->key = key;
  (*entry)->unit = key && kind != ENTRY_GROUP ? key->unit : "";
  for (int star = 0; star < KEY_MAX_NAMES && names; star++)
    PetscCall(PetscStrallocpy(names[star], &(*entry)->names[star]));
  PetscCall(Spell(*entry, level, '_', &(*entry)->option));
  return Spell(*entry, level, '.', &(*entry)->label);
}

bool EntryIsConstant(const Entry *entry)
{
  return entry->kind == ENTRY_KEY && strcmp(entry->key->name, "constants.*") == 0;
}

/* Makes room for `count` items, none of them set. The formulas of the first ones stay. */
static PetscErrorCode Resize(Entry *entry, int count)
{
  Formula **formulas;
  PetscCall(PetscCalloc1(count + 1, &formulas));
  for (int i = 0; i < entry->count; i++) {
    PetscCall(PetscFree(entry->items[i]));
    if (i < count) formulas[i] = entry->formulas[i];
    else PetscCall(FormulaDestroy(&entry->formulas[i]));
  }
  PetscCall(PetscFree(entry->formulas));
  PetscCall(PetscFree(entry->items));
  PetscCall(PetscFree(entry->reals));

  entry->formulas = formulas;
  entry->count = count;
  PetscCall(PetscCalloc1(count + 1, &entry->items));
  return PetscCalloc1(count + 1, &entry->reals);
}

/* The length of the first item. Inside brackets no comma separates, though YAML has split [max(x, y)] there. */
static size_t ItemLength(const char *text, bool atCommas)
{
  int depth = 0;
  const char *c = text;
  for (; *c; c++) {
    if (depth <= 0 && (*c == KEY_LEVEL || (atCommas && *c == ','))) break;
    depth += (*c == '(') - (*c == ')');
  }
  return (size_t)(c - text);
}

/* Copies text as one line, without the blanks around it. */
static PetscErrorCode CopyTrimmed(const char *start, size_t length, char **copy)
{
  const char *end = start + length;
  while (start < end && isspace((unsigned char)*start)) start++;
  while (start < end && isspace((unsigned char)end[-1])) end--;
  PetscCall(TextFormat(copy, "%.*s", (int)(end - start), start));
  for (char *c = *copy; *c; c++) {
    if (*c == KEY_LEVEL) *c = ',';
    if (*c == '\n') *c = ' ';
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode SetItems(Entry *entry, const char *text, bool isList, bool atCommas)
{
  int count = isList && !text[0] ? 0 : 1;
  for (const char *c = text + ItemLength(text, atCommas); *c; c += 1 + ItemLength(c + 1, atCommas)) count++;
  PetscCall(Resize(entry, count));

  for (int i = 0; i < count; i++) {
    const size_t length = ItemLength(text, atCommas);
    PetscCall(CopyTrimmed(text, length, &entry->items[i]));
    text += length + (text[length] != 0);
  }
  return PETSC_SUCCESS;
}

PetscErrorCode EntrySetValue(Entry *entry, const Assignment *given)
{
  const char *bare = entry->kind == ENTRY_PETSC ? "" : "true", *text = given->text ? given->text : bare;
  const bool isList = entry->key && given->shape == VALUE_LIST;
  const bool atCommas = entry->key && entry->key->most > 0 && given->shape == VALUE_SCALAR;
  const size_t length = strlen(text), bracket = atCommas && text[0] == '[' && text[length - 1] == ']';

  PetscCall(PetscFree(entry->value));
  PetscCall(CopyTrimmed(text + bracket, length - 2 * bracket, &entry->value));
  PetscCall(SetItems(entry, isList ? text : entry->value, isList, atCommas));

  entry->fromFile = given->fromFile;
  entry->listedInFile = false;
  entry->mayBeForeign = false;
  entry->fromEnvironment = false;
  PetscCall(PetscFree(entry->notice));
  PetscCall(PetscFree(entry->origin));
  PetscCall(PetscFree(entry->where));
  PetscCall(PetscStrallocpy(given->origin, &entry->origin));
  if (given->fromFile) return TextFormat(&entry->where, "%s: %s", given->origin, entry->label);
  return TextFormat(&entry->where, "%s: -%s", given->origin, entry->option);
}

PetscErrorCode EntryDestroy(Entry **destroyed)
{
  Entry *entry = *destroyed;
  PetscCall(Resize(entry, 0));
  for (int star = 0; star < KEY_MAX_NAMES; star++) PetscCall(PetscFree(entry->names[star]));
  void *owned[] = {entry->option, entry->label,    entry->origin, entry->where,     entry->value, entry->items,
                   entry->reals,  entry->formulas, entry->path,   entry->dismissal, entry->notice};
  for (size_t k = 0; k < sizeof owned / sizeof *owned; k++) PetscCall(PetscFree(owned[k]));
  return PetscFree(*destroyed);
}
