#include "report/entry.h"

#include <ctype.h>

enum { USUAL_DIGITS = 6, MOST_DIGITS = 10, DIGITS_WITHOUT_LIMIT = 3 };
static const double leastPlain = 1e-4, mostPlain = 1e7; /* numbers outside these get an exponent */

/* Sets the path of the entry's error, if one is declared. A relative error, which has no unit, does not count. */
static void FindError(const Summary *summary, Entry *entry)
{
  const char *name = entry->result.name, *dot = strrchr(name, '.'), *places = entry->path + entry->length;
  const int length = (int)entry->length, lastLevel = (int)strlen(dot ? dot + 1 : name);
  if (entry->result.error)
    snprintf(entry->errorPath, ENTRY_PATH_BYTES, "%.*s%s%s", length - lastLevel, entry->path, entry->result.error,
             places);
  else snprintf(entry->errorPath, ENTRY_PATH_BYTES, "%.*s_error%s", length, entry->path, places);

  Result error;
  size_t unused;
  const bool found = SummaryDescribe(summary, entry->errorPath, &error, &unused) && error.name != name;
  if (!found || (error.unit[0] == 0) != (entry->result.unit[0] == 0)) entry->errorPath[0] = 0;
}

static Entry Describe(const Summary *summary, const char *path, bool units)
{
  Entry entry = {path, {path, "", ""}, strlen(path)};
  if (SummaryDescribe(summary, path, &entry.result, &entry.length)) FindError(summary, &entry);
  if (!units) entry.result.unit = "";
  return entry;
}

static void MarkErrors(size_t count, Entry entries[])
{
  json_t *errors = json_object();
  for (size_t k = 0; k < count; k++) json_object_set(errors, entries[k].errorPath, json_true());
  for (size_t k = 0; k < count; k++) {
    entries[k].isError = json_object_get(errors, entries[k].path) != NULL;
    if (entries[k].isError) entries[k].result.role = RESULT_COUNTER;
  }
  json_decref(errors);
}

PetscErrorCode EntriesCreate(const Summary *summary, json_t *values, bool units, Entries *entries)
{
  static const ResultRole order[] = {RESULT_MAIN, RESULT_DETAIL, RESULT_COUNTER};
  const char *path;
  json_t *value;
  Entry *unsorted;
  size_t count = 0;
  *entries = (Entries){values};
  PetscCall(PetscMalloc1(json_object_size(values), &unsorted));
  PetscCall(PetscMalloc1(json_object_size(values), &entries->entries));
  json_object_foreach(values, path, value) unsorted[count++] = Describe(summary, path, units);
  MarkErrors(count, unsorted);
  for (size_t turn = 0; turn < sizeof order / sizeof *order; turn++)
    for (size_t k = 0; k < count; k++)
      if (unsorted[k].result.role == order[turn]) entries->entries[entries->count++] = unsorted[k];
  return PetscFree(unsorted);
}

PetscErrorCode EntriesDestroy(Entries *entries)
{
  json_decref(entries->values);
  entries->values = NULL;
  return PetscFree(entries->entries);
}

static void CapitaliseNames(char *words)
{
  static const char *const names[] = {"mach", "reynolds", "nusselt", "strouhal", "weissenberg", "weber", "l1", "l2"};
  for (char *word = words; *word; word += strspn(word, " ")) {
    const size_t length = strcspn(word, " ");
    for (size_t k = 0; k < sizeof names / sizeof *names; k++)
      if (strlen(names[k]) == length && strncmp(word, names[k], length) == 0) *word = (char)toupper(*word);
    word += length;
  }
}

const char *EntryTitle(const Entry *entry, char title[LABEL_BYTES])
{
  /* A user's name says enough without the group above it, as "cylinder" does without "boundaries". */
  const char *name = entry->result.name, *star = strchr(name, '*'), *places = entry->path + entry->length;
  const char *rest = star && star[1] ? star + 2 : entry->path;
  int used = 0;
  if (rest != entry->path)
    used = snprintf(title, LABEL_BYTES / 2, "%.*s: ", (int)(entry->length - strlen(name) + 1),
                    entry->path + (star - name));
  used = PetscMin(used, LABEL_BYTES / 2 - 1);
  snprintf(title + used, LABEL_BYTES / 2 - 8, "%.*s", rest == entry->path ? (int)entry->length : LABEL_BYTES, rest);
  for (char *c = title + used; *c; c++)
    if (*c == '_' || *c == '.') *c = ' ';
  CapitaliseNames(title + used);

  /* Forces, moments and impulses are vectors; other lists count their items from 1. */
  const size_t end = strlen(title);
  const long place = places[0] ? strtol(places + 1, NULL, 10) : -1;
  const bool vector = entry->result.unit[0] == 'N' && place < 3;
  if (place >= 0 && strchr(places + 1, '.')) snprintf(title + end, LABEL_BYTES - end, " %s", places + 1);
  else if (place >= 0 && vector) snprintf(title + end, LABEL_BYTES - end, " %c", "xyz"[place]);
  else if (place >= 0) snprintf(title + end, LABEL_BYTES - end, " %ld", place + 1);
  return title;
}

static int Exponent(double value)
{
  return (int)floor(log10(fabs(value)) + 1e-12);
}

/* The value rounded to the decimal place 10^place. */
static void SpellToPlace(double value, int place, bool plain, char text[READING_BYTES])
{
  const double step = pow(10, place), rounded = round(value / step) * step + 0;
  if (plain) snprintf(text, READING_BYTES, "%.*f", PetscMax(-place, 0), rounded);
  else if (rounded == 0) snprintf(text, READING_BYTES, "0");
  else snprintf(text, READING_BYTES, "%.*e", Exponent(rounded) - place, rounded);
}

/* The error is rounded up to one digit, and the value to that digit's place. Both have an exponent, or neither. */
static void SpellWithError(double value, double error, Reading *reading)
{
  const double step = pow(10, Exponent(error)), shown = ceil(error / step - 1e-9) * step;
  const int place = Exponent(shown);
  const int valuePlace = value == 0 ? place : PetscMax(place, Exponent(value) - MOST_DIGITS + 1);
  const double size = fmax(fabs(value), shown);
  const bool plain = size >= leastPlain * (1 - 1e-9) && size < mostPlain;
  SpellToPlace(shown, place, plain && place == valuePlace, reading->error);
  SpellToPlace(value, valuePlace, plain, reading->value);
}

/* "%g" would write a million as 1e+06. */
static void SpellDigits(double value, int digits, char text[READING_BYTES])
{
  const bool large = isnormal(value) && fabs(value) < mostPlain && Exponent(value) >= digits;
  if (large) SpellToPlace(value, Exponent(value) - digits + 1, true, text);
  else snprintf(text, READING_BYTES, "%.*g", digits, value + 0);
}

Reading EntryRead(const Entry *entry, const json_t *value, const json_t *error, double factor)
{
  Reading reading = {.noLimit = json_is_real(value) && json_is_null(error) && !entry->result.error};
  const double number = factor * json_number_value(value), spread = factor * fabs(json_number_value(error));
  const int digits = entry->isError ? 2 : entry->result.digits ? entry->result.digits : USUAL_DIGITS;
  if (json_is_boolean(value)) snprintf(reading.value, READING_BYTES, json_is_true(value) ? "yes" : "no");
  else if (!json_is_number(value)) snprintf(reading.value, READING_BYTES, "none");
  else if (json_is_integer(value) && factor == 1) snprintf(reading.value, READING_BYTES, "%.0f", number);
  else if (isnormal(spread)) SpellWithError(number, spread, &reading);
  else SpellDigits(number, reading.noLimit ? DIGITS_WITHOUT_LIMIT : digits, reading.value);
  return reading;
}

Reading EntryReadFrom(const Entry *entry, const json_t *values, double factor)
{
  const json_t *error = json_object_get(values, entry->errorPath);
  if (!error && entry->errorPath[0]) { /* a single null may stand for the errors of a whole list */
    char whole[ENTRY_PATH_BYTES];
    snprintf(whole, sizeof whole, "%.*s", (int)(strlen(entry->errorPath) - strlen(entry->path + entry->length)),
             entry->errorPath);
    error = json_object_get(values, whole);
  }
  return EntryRead(entry, json_object_get(values, entry->path), error, factor);
}
