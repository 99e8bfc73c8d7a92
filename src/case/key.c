#include "case/key.h"

#include <ctype.h>

static bool SameLetter(char wanted, char given)
{
  if (wanted == '.' || wanted == '_') return given == '_' || given == '.' || given == KEY_LEVEL;
  return tolower((unsigned char)wanted) == tolower((unsigned char)given);
}

static void MatchFrom(const char *pattern, const char *path, bool group, KeyMatch match,
                      void (*found)(const KeyMatch *, void *), void *context)
{
  while (*pattern && *pattern != '*' && SameLetter(*pattern, *path)) {
    pattern++;
    path++;
  }
  match.end = pattern;
  if (!*path && *pattern == (group ? '.' : 0)) found(&match, context);
  if (*pattern != '*') return;
  const int star = match.count++;
  match.start[star] = path;
  for (size_t length = 1; path[length - 1] && path[length - 1] != KEY_LEVEL; length++) {
    match.length[star] = length;
    MatchFrom(pattern + 1, path + length, group, match, found, context);
  }
}

void KeyMatchAll(const char *pattern, const char *path, bool group, void (*found)(const KeyMatch *, void *),
                 void *context)
{
  MatchFrom(pattern, path, group, (KeyMatch){0}, found, context);
}

/* Edit distance in which swapped neighbours are one slip and a star takes any one word for free. */
int KeyDistance(const char *pattern, const char *path)
{
  enum { LONGEST = 160 }; /* letters of the path that count; no key is nearly so long */
  int rows[3][LONGEST + 1], *older = rows[0], *old = rows[1], *row = rows[2];
  const int length = (int)strnlen(path, LONGEST);
  for (int j = 0; j <= length; j++) old[j] = j;
  for (int i = 0; pattern[i]; i++) {
    row[0] = old[0] + 1;
    for (int j = 1; j <= length; j++) {
      const char c = path[j - 1];
      int cost = old[j - 1] + !SameLetter(pattern[i], c);
      if (pattern[i] == '*' && c != KEY_LEVEL) cost = PetscMin(old[j - 1], row[j - 1] + (c == '_' || c == '.'));
      if (i > 0 && j > 1 && SameLetter(pattern[i], path[j - 2]) && SameLetter(pattern[i - 1], c))
        cost = PetscMin(cost, older[j - 2] + 1);
      row[j] = PetscMin(cost, PetscMin(old[j], row[j - 1]) + 1);
    }
    int *spare = older;
    older = old;
    old = row;
    row = spare;
  }
  return old[length];
}

int KeyCountNames(const char *pattern)
{
  int count = 0;
  for (; *pattern; pattern++) count += *pattern == '*';
  return count;
}

void KeySpell(const char *pattern, const char *const names[], char separator, char *text, size_t size)
{
  size_t used = 0;
  for (int star = 0; *pattern && used + 1 < size; pattern++) {
    if (*pattern == '*') {
      used += (size_t)snprintf(text + used, size - used, "%s", names && names[star] ? names[star] : "NAME");
      star++;
    } else text[used++] = *pattern == '.' ? separator : *pattern;
  }
  text[PetscMin(used, size - 1)] = 0;
}

KeyRange KeyRangeRead(const char *text)
{
  char *end;
  if (!text) return (KeyRange){-INFINITY, INFINITY};
  KeyRange range = {.low = strtod(text + 1, &end), .openLow = text[0] == '('};
  range.high = strtod(end + 1, &end);
  range.openHigh = *end == ')';
  return range;
}

bool KeyRangeHolds(KeyRange range, double value)
{
  return (range.openLow ? value > range.low : value >= range.low) &&
         (range.openHigh ? value < range.high : value <= range.high);
}

void KeyRangeSpell(KeyRange range, char *text, size_t size)
{
  const char *above = range.openLow ? "above" : "at least", *below = range.openHigh ? "below" : "at most";
  if (isinf(range.high)) snprintf(text, size, "%s %.10g", above, range.low);
  else if (isinf(range.low)) snprintf(text, size, "%s %.10g", below, range.high);
  else if (!range.openLow && !range.openHigh) snprintf(text, size, "from %.10g to %.10g", range.low, range.high);
  else snprintf(text, size, "%s %.10g and %s %.10g", above, range.low, below, range.high);
}

int KeyWordIndex(const char *words, const char *word)
{
  for (int index = 0; words && *words; index++) {
    const size_t length = strcspn(words, "|");
    if (length == strlen(word) && strncasecmp(words, word, length) == 0) return index;
    words += length + (words[length] != 0);
  }
  return -1;
}

void KeyWordsSpell(const char *words, char *text, size_t size)
{
  size_t used = 0;
  for (; *words && used + sizeof " or " < size; words++) {
    if (*words != '|') text[used++] = *words;
    else used += (size_t)snprintf(text + used, size - used, "%s", strchr(words + 1, '|') ? ", " : " or ");
  }
  text[used] = 0;
}
