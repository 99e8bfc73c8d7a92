#include "case/resolve.h"

#include "base/options.h"
#include "case/index.h"

bool CaseIsPetscOption(const Case *settings, const char *option)
{
  for (const char *const *prefix = settings->prefixes; prefix && *prefix; prefix++)
    if (strncasecmp(option, *prefix, strlen(*prefix)) == 0) return true;
  return OptionIsPetsc(option);
}

typedef struct {
  const Case *settings;
  const Key *candidate;
  Resolution best;
  size_t bestCost;
} Search;

/* Underscores in names make a path ambiguous: prefer names already in use, then the shortest new ones. */
static void Consider(const KeyMatch *match, void *context)
{
  Search *search = context;
  Resolution found = {search->candidate, *match};
  size_t cost = 0;
  for (int star = 0; star < match->count; star++) {
    const bool known = IndexSpelling(search->settings, found.key, star, match->start[star], match->length[star]);
    found.newNames += !known;
    cost += known ? 1 : CASE_MAX_PATH + match->length[star];
  }
  if (search->best.key && cost >= search->bestCost) return;
  search->best = found;
  search->bestCost = cost;
}

Resolution ResolvePath(const Case *settings, const char *path, bool group)
{
  Search search = {.settings = settings};
  for (int k = 0; k < settings->keyCount; k++) {
    search.candidate = settings->keys[k];
    KeyMatchAll(search.candidate->name, path, group, Consider, &search);
  }
  return search.best;
}

/* Dots stand for levels unless they are part of a name. */
Resolution ResolveOption(const Case *settings, const char *option, char path[CASE_MAX_PATH])
{
  snprintf(path, CASE_MAX_PATH, "%s", option + (option[0] == '-'));
  const Resolution found = ResolvePath(settings, path, false);
  if (found.key) return found;
  for (char *c = path; *c; c++)
    if (*c == '.') *c = KEY_LEVEL;
  return ResolvePath(settings, path, false);
}

const Key *CaseFindKey(const Case *settings, const char *option)
{
  char path[CASE_MAX_PATH];
  return ResolveOption(settings, option, path).key;
}
