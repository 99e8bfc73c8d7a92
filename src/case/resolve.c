#include "case/resolve.h"

#include "base/options.h"
#include "case/index.h"
#include <ctype.h>

bool CaseIsPetscOption(const Case *settings, const char *option)
{
  for (const char *const *prefix = settings->prefixes; prefix && *prefix; prefix++)
    if (strncasecmp(option, *prefix, strlen(*prefix)) == 0) return true;
  return OptionIsPetsc(option);
}

typedef struct {
  const Case *settings;
  const char *path;
  const Key *candidate;
  Resolution best;
  size_t bestCost;
} Search;

/* Where dots separate the levels, a new name may hold only decimal points, as in probes.x0.5.at. Otherwise a misspelt
 * regions.a.shock.pressure would make a region called a.shock. */
static bool SwallowsLevel(const char *path, const char *name, size_t length)
{
  if (name[length] != '.' && (name == path || name[-1] != '.')) return false;
  for (size_t i = 0; i < length; i++)
    if (name[i] == '.' && !(isdigit((unsigned char)name[i - 1]) && isdigit((unsigned char)name[i + 1]))) return true;
  return false;
}

/* Underscores in names make a path ambiguous: prefer names already in use, then the shortest new ones. */
static void Consider(const KeyMatch *match, void *context)
{
  Search *search = context;
  Resolution found = {search->candidate, *match};
  size_t cost = 0;
  for (int star = 0; star < match->count; star++) {
    const bool known = IndexSpelling(search->settings, found.key, star, match->start[star], match->length[star]);
    if (!known && SwallowsLevel(search->path, match->start[star], match->length[star])) return;
    found.newNames += !known;
    cost += known ? 1 : CASE_MAX_PATH + match->length[star];
  }
  if (search->best.key && cost >= search->bestCost) return;
  search->best = found;
  search->bestCost = cost;
}

static Resolution Match(const Case *settings, const char *path, bool group)
{
  Search search = {settings, path};
  for (int k = 0; k < settings->keyCount; k++) {
    search.candidate = settings->keys[k];
    KeyMatchAll(search.candidate->name, path, group, Consider, &search);
  }
  return search.best;
}

/* A key such as ts.dt is also an option of PETSc, and answers to that option's other name. */
Resolution ResolvePath(const Case *settings, const char *path, bool group)
{
  char option[CASE_MAX_PATH];
  const Resolution found = Match(settings, path, group);
  if (found.key || group) return found;
  PathSpell(path, '_', option);
  const char *other = OptionOtherName(option);
  return other ? Match(settings, other, false) : found;
}

Entry *ResolveEntry(const Case *settings, const char *option)
{
  char copies[KEY_MAX_NAMES][CASE_MAX_PATH], spelt[CASE_MAX_PATH];
  const char *path = option + (option[0] == '-'), *names[KEY_MAX_NAMES] = {NULL};
  const Resolution found = ResolvePath(settings, path, false);
  if (!found.key) {
    PathSpell(path, '_', spelt);
    return IndexOption(settings, ENTRY_PETSC, spelt);
  }
  for (int star = 0; star < found.match.count; star++) {
    snprintf(copies[star], CASE_MAX_PATH, "%.*s", (int)found.match.length[star], found.match.start[star]);
    names[star] = copies[star];
  }
  KeySpell(found.key->name, names, '_', spelt, sizeof spelt);
  return IndexOption(settings, ENTRY_KEY, spelt);
}

const Key *CaseFindKey(const Case *settings, const char *option)
{
  return ResolvePath(settings, option + (option[0] == '-'), false).key;
}
