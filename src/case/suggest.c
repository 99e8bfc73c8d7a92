#include "case/suggest.h"

#include "case/resolve.h"
#include <ctype.h>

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
    if (distance >= least) continue;
    least = distance;
    pattern = name;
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

PetscErrorCode RefuseUnknownKey(const Case *settings, const Assignment *given)
{
  char label[CASE_MAX_PATH], nearest[CASE_MAX_PATH];
  const char *dash = given->fromFile ? "" : "-", *last = strrchr(given->path, KEY_LEVEL);
  PathSpell(given->path, '.', label);
  InputCheck(
      given->shape != VALUE_NONE || !last || !(isdigit((unsigned char)last[1]) || strchr(last, ')')),
      "%s: a comma has split a value before '%s'; write decimals with a point, and put a formula with commas in quotes",
      given->origin, last + 1);
  const Resolution group = ResolvePath(settings, given->path, true);
  if (group.key && (given->fromFile || group.newNames == 0)) {
    KeySpell(group.key->name, NULL, given->fromFile ? '.' : '_', nearest, sizeof nearest);
    InputCheck(false, "%s: %s%s: takes keys under it, such as %s%s, not a value", given->origin, dash, label, dash,
               nearest);
  }
  Suggest(settings, given, nearest);
  InputCheck(false, "%s: %s%s: unknown key; did you mean %s%s?", given->origin, dash, label, dash, nearest);
}
