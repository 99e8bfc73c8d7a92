#include "case/suggest.h"

#include "case/resolve.h"
#include <ctype.h>

enum { LIST_SIZE = 400 };

static const char separators[] = {KEY_LEVEL, '.', '_', 0};

/* What follows the last separator; underscores count only if `words`. */
static const char *LastPart(const char *path, bool words)
{
  const char *last = path;
  for (const char *c = path; *c; c++)
    if (strchr(separators, *c) && (words || *c != '_')) last = c + 1;
  return last;
}

/* More slips than this make another word of it: `viscosity` is no misspelt `velocity`. */
static int SlipsAllowed(const char *word)
{
  enum { SHORT_WORD = 4 };
  return strlen(word) <= SHORT_WORD ? 1 : 2;
}

/* The key that a few slips, or else the right word at the wrong level, were meant to be. NULL if there is none. */
static const Key *Nearest(const Case *settings, const char *path, bool *misspelt)
{
  const char *word = LastPart(path, false);
  const Key *nearest = NULL, *namesake = NULL;
  int least = INT_MAX, leastOfNamesakes = INT_MAX;
  for (int k = 0; k < settings->keyCount; k++) {
    const Key *key = settings->keys[k];
    const char *leaf = LastPart(key->name, false);
    const int slips = KeyDistance(key->name, path);
    if (slips < least && slips <= SlipsAllowed(word)) {
      least = slips;
      nearest = key;
    }
    if (slips < leastOfNamesakes && *leaf != '*' && KeyDistance(leaf, word) == 0) {
      leastOfNamesakes = slips;
      namesake = key;
    }
  }
  *misspelt = nearest;
  return nearest ? nearest : namesake;
}

/* Spells the key with the user's words for its stars, where they stand at the same levels. */
static void SpellLike(const Key *key, const Assignment *given, char text[CASE_MAX_PATH])
{
  const char *names[KEY_MAX_NAMES] = {NULL};
  const char *between = strchr(given->path, KEY_LEVEL) ? (char[]){KEY_LEVEL, 0} : strchr(given->path, '.') ? "." : "_";
  char copy[CASE_MAX_PATH], *rest = copy;
  int star = 0;
  snprintf(copy, sizeof copy, "%s", given->path);
  for (const char *level = key->name; level && rest; level = strchr(level + 1, '.')) {
    const char *word = strsep(&rest, between);
    if (level[1] == '*') names[star++] = word;
  }
  KeySpell(key->name, names, given->fromFile ? '.' : '_', text, CASE_MAX_PATH);
}

/* The words that may follow a level, as "a, b, c". */
static void ListUnder(const Case *settings, const char *level, size_t length, char list[LIST_SIZE])
{
  char words[LIST_SIZE] = "", word[CASE_MAX_PATH];
  for (int k = 0; k < settings->keyCount; k++) {
    const char *name = settings->keys[k]->name;
    if (strncmp(name, level, length) != 0 || name[length] != '.') continue;
    snprintf(word, sizeof word, "%.*s", (int)strcspn(name + length + 1, "."), name + length + 1);
    const size_t used = strlen(words);
    if (KeyWordIndex(words, word) < 0 && used + strlen(word) + 2 < LIST_SIZE)
      snprintf(words + used, LIST_SIZE - used, "%s%s", used ? "|" : "", word);
  }
  KeyWordsSpell(words, list, LIST_SIZE);
}

/* Finds the deepest level of the path that is declared, and lists what it takes. */
static bool ListSiblings(const Case *settings, const Assignment *given, char upper[CASE_MAX_PATH], char list[LIST_SIZE])
{
  char path[CASE_MAX_PATH];
  snprintf(path, sizeof path, "%s", given->path);
  for (const char *last; (last = LastPart(path, !given->fromFile)) > path;) {
    path[last - path - 1] = 0;
    const Resolution group = ResolvePath(settings, path, true);
    if (!group.key || group.match.end[1] == '*' || (group.newNames && !given->fromFile)) continue;
    PathSpell(path, '.', upper);
    ListUnder(settings, group.key->name, (size_t)(group.match.end - group.key->name), list);
    return true;
  }
  return false;
}

PetscErrorCode RefuseUnknownKey(const Case *settings, const Assignment *given)
{
  char label[CASE_MAX_PATH], other[CASE_MAX_PATH], list[LIST_SIZE];
  const char *dash = given->fromFile ? "" : "-", *last = strrchr(given->path, KEY_LEVEL);
  const char separator = given->fromFile ? '.' : '_';
  bool misspelt;
  PathSpell(given->path, '.', label);
  InputCheck(
      given->shape != VALUE_NONE || !last || !(isdigit((unsigned char)last[1]) || strchr(last, ')')),
      "%s: a comma has split a value before '%s'; write decimals with a point, and put a formula with commas in quotes",
      given->origin, last + 1);

  const Resolution group = ResolvePath(settings, given->path, true);
  if (group.key && (given->fromFile || group.newNames == 0)) {
    KeySpell(group.key->name, NULL, separator, other, sizeof other);
    InputCheck(false, "%s: %s%s: takes keys under it, such as %s%s, not a value", given->origin, dash, label, dash,
               other);
  }

  const Key *nearest = Nearest(settings, given->path, &misspelt);
  if (!misspelt && ListSiblings(settings, given, other, list)) {
    char elsewhere[CASE_MAX_PATH] = "";
    if (nearest) KeySpell(nearest->name, NULL, separator, elsewhere, sizeof elsewhere);
    InputCheck(false, "%s: %s%s: unknown key; %s takes %s%s%s%s", given->origin, dash, label, other, list,
               nearest ? "; there is also " : "", nearest ? dash : "", elsewhere);
  }
  InputCheck(nearest, "%s: %s%s: unknown key; this solver has none like it (-help lists its keys)", given->origin, dash,
             label);
  if (misspelt) SpellLike(nearest, given, other);
  else KeySpell(nearest->name, NULL, separator, other, sizeof other);
  InputCheck(false, "%s: %s%s: unknown key; did you mean %s%s?", given->origin, dash, label, dash, other);
}
