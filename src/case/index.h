/* Finds the entries of a case in constant time, so that ten times the regions cost ten times the work. Private to
 * src/case. All look-ups ignore letter case, and give NULL for what is not there.
 *
 * A level is a declared name or its start, as in "regions.*.shock"; `names` fill its stars. */
#pragma once

#include "case/entry.h"

/* Appends the entry to the case, which then owns it. `level` is as for EntryCreate. */
PetscErrorCode IndexAdd(Case *settings, Entry *entry, const char *level);

/* The entry of this kind that spells the option. */
Entry *IndexOption(const Case *settings, EntryKind kind, const char *option);
/* The entry that gives this key its value: the user's, or else the default. */
Entry *IndexValue(const Case *settings, const char *key, const char *const names[]);
/* The user's first entry at or under a level. */
Entry *IndexFirst(const Case *settings, const char *level, const char *const names[]);
/* The names given for the star that ends a level, in their order, as a JSON array. */
const json_t *IndexNames(const Case *settings, const char *level, const char *const names[]);
/* The user's earlier spelling of a name for this star, anywhere under the key's top level. */
const char *IndexSpelling(const Case *settings, const Key *key, int star, const char *name, size_t length);
