/* From a path as the user wrote it to its declaration. Private to src/case. */
#pragma once

#include "case/entry.h"

typedef struct {
  const Key *key; /* NULL if the path spells none */
  KeyMatch match;
  int newNames; /* those in the match that the case has not met before */
} Resolution;

/* The key that the path spells or, with `group`, some key under the level that it spells. */
Resolution ResolvePath(const Case *settings, const char *path, bool group);
/* The entry that an option, with or without its dash, would set; NULL if the case has none yet. */
Entry *ResolveEntry(const Case *settings, const char *option);
