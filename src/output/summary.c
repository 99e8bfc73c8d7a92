#include "output/summary.h"

#include "base/text.h"
#include <ctype.h>
#include <fnmatch.h>
#include <stdarg.h>

enum { PATH_SIZE = 1024 };

json_t *JsonText(const char *text)
{
  json_t *value = json_string(text);
  char *copy = value ? NULL : strdup(text);
  if (!copy) return value;
  for (char *c = copy; *c; c++)
    if ((unsigned char)*c >= 128) *c = '?';
  value = json_string(copy);
  free(copy);
  return value;
}

static json_t *JsonNumber(double value)
{
  return isfinite(value) ? json_real(value) : json_null();
}

static bool Declared(const Summary *summary, const char *name)
{
  for (const Result *const *table = summary->tables; *table; table++)
    for (const Result *result = *table; result->name; result++)
      if (result->unit && strcmp(result->name, name) == 0) return true;
  return false;
}

static PetscErrorCode Set(Summary *summary, json_t *value, const char *name, va_list names)
{
  char path[PATH_SIZE], *rest = path;
  ErrorCheck(PETSC_ERR_PLIB, Declared(summary, name), "the result %s is not declared", name);
  snprintf(path, sizeof path, "%s", name);
  for (json_t *parent = summary->root;;) {
    const char *level = strsep(&rest, ".");
    if (level[0] == '*') level = va_arg(names, const char *);
    if (rest && !json_object_get(parent, level)) json_object_set_new(parent, level, json_object());
    if (!rest) {
      ErrorCheck(PETSC_ERR_PLIB, json_object_set_new(parent, level, value) == 0,
                 "the result %s cannot be stored under the name '%s'", name, level);
      return PETSC_SUCCESS;
    }
    parent = json_object_get(parent, level);
  }
}

#define RETURN_SET(value)                                       \
  va_list names;                                                \
  va_start(names, name);                                        \
  const PetscErrorCode code = Set(summary, value, name, names); \
  va_end(names);                                                \
  return code

PetscErrorCode SummaryReal(Summary *summary, double value, const char *name, ...)
{
  RETURN_SET(JsonNumber(value));
}

PetscErrorCode SummaryInt(Summary *summary, int64_t value, const char *name, ...)
{
  RETURN_SET(json_integer(value));
}

PetscErrorCode SummaryBool(Summary *summary, bool value, const char *name, ...)
{
  RETURN_SET(json_boolean(value));
}

PetscErrorCode SummaryText(Summary *summary, const char *value, const char *name, ...)
{
  RETURN_SET(JsonText(value));
}

static json_t *JsonList(int count, int width, const double values[])
{
  json_t *list = json_array();
  for (int i = 0; i < count; i++)
    json_array_append_new(list, width ? JsonList(width, 0, values + i * width) : JsonNumber(values[i]));
  return list;
}

PetscErrorCode SummaryList(Summary *summary, int count, int width, const double values[], const char *name, ...)
{
  RETURN_SET(JsonList(count, width, values));
}

/* The declaration whose first levels are `pattern`; *whole tells whether it has no more. */
static const Result *FindResult(const Summary *summary, const char *pattern, bool *whole)
{
  const size_t length = strlen(pattern);
  for (const Result *const *table = summary->tables; *table; table++)
    for (const Result *result = *table; result->name; result++)
      if (result->unit && strncmp(result->name, pattern, length) == 0 &&
          (!result->name[length] || result->name[length] == '.')) {
        *whole = !result->name[length];
        return result;
      }
  return NULL;
}

void SummaryUnit(Summary *summary, const char *name, const char *unit)
{
  if (!summary->units) summary->units = json_object();
  json_object_set_new(summary->units, name, json_string(unit));
}

void SummaryRole(Summary *summary, ResultRole role, const char *name, ...)
{
  char path[PATH_SIZE];
  size_t used = 0;
  va_list names;
  va_start(names, name);
  for (const char *c = name; *c && used < sizeof path; c++)
    used += *c == '*' ? snprintf(path + used, sizeof path - used, "%s", va_arg(names, const char *))
                      : snprintf(path + used, sizeof path - used, "%c", *c);
  va_end(names);
  if (!summary->roles) summary->roles = json_object();
  json_object_set_new(summary->roles, path, json_integer(role));
}

void SummaryClear(Summary *summary)
{
  json_object_clear(summary->root);
  json_object_clear(summary->units);
  json_object_clear(summary->roles);
}

void SummaryDestroy(Summary *summary)
{
  json_decref(summary->root);
  json_decref(summary->units);
  json_decref(summary->roles);
  *summary = (Summary){0};
}

static const Result *MatchResult(const Summary *summary, const char *path)
{
  for (const Result *const *table = summary->tables; *table; table++)
    for (const Result *result = *table; result->name; result++)
      if (result->unit && fnmatch(result->name, path, 0) == 0) return result;
  return NULL;
}

bool SummaryDescribe(const Summary *summary, const char *path, Result *result, size_t *length)
{
  char name[PATH_SIZE];
  const Result *declared;
  snprintf(name, sizeof name, "%s", path);
  while (!(declared = MatchResult(summary, name))) {
    char *dot = strrchr(name, '.');
    if (!dot || !isdigit((unsigned char)dot[1])) return false;
    *dot = 0;
  }

  const json_t *unit = json_object_get(summary->units, declared->name), *role = json_object_get(summary->roles, name);
  *result = *declared;
  *length = strlen(name);
  if (unit) result->unit = json_string_value(unit);
  if (role) result->role = (ResultRole)json_integer_value(role);
  return true;
}

typedef struct {
  const Summary *summary;
  SummaryVisitor *visit;
  void *context;
  bool entersLists;
} Traversal;

static void VisitValue(const Traversal *traversal, json_t *value, const char *path, const Result *result)
{
  const char *unit = json_string_value(json_object_get(traversal->summary->units, result->name));
  char innerPath[PATH_SIZE];
  if (!traversal->entersLists || !json_is_array(value))
    traversal->visit(path, value, unit ? &(Result){result->name, unit, result->meaning} : result, traversal->context);
  for (size_t i = 0; traversal->entersLists && i < json_array_size(value); i++) {
    snprintf(innerPath, sizeof innerPath, "%s.%zu", path, i);
    VisitValue(traversal, json_array_get(value, i), innerPath, result);
  }
}

static void VisitLevel(const Traversal *traversal, json_t *level, const char *path, const char *pattern)
{
  char innerPath[PATH_SIZE], innerPattern[PATH_SIZE];
  const char *key, *dot = path[0] ? "." : "";
  json_t *inner;
  json_object_foreach(level, key, inner)
  {
    bool whole = false;
    snprintf(innerPath, sizeof innerPath, "%s%s%s", path, dot, key);
    snprintf(innerPattern, sizeof innerPattern, "%s%s%s", pattern, dot, key);
    if (!FindResult(traversal->summary, innerPattern, &whole))
      snprintf(innerPattern, sizeof innerPattern, "%s%s*", pattern, dot);
    const Result *found = FindResult(traversal->summary, innerPattern, &whole);
    if (json_is_object(inner)) VisitLevel(traversal, inner, innerPath, innerPattern);
    else if (found && whole) VisitValue(traversal, inner, innerPath, found);
  }
}

void SummaryVisit(const Summary *summary, SummaryVisitor *visit, void *context)
{
  VisitLevel(&(Traversal){summary, visit, context, true}, summary->root, "", "");
}

void SummaryVisitEntries(const Summary *summary, SummaryVisitor *visit, void *context)
{
  VisitLevel(&(Traversal){summary, visit, context, false}, summary->root, "", "");
}

PetscErrorCode SummaryWrite(const Summary *summary, const Folder *folder)
{
  char *text, *dump = json_dumps(summary->root, JSON_INDENT(2));
  if (!dump) return PETSC_ERR_MEM;
  PetscErrorCode code = TextFormat(&text, "%s\n", dump);
  free(dump);
  PetscCall(code);
  code = FolderWrite(folder, "summary.json", text, strlen(text));
  PetscCall(PetscFree(text));
  return code;
}
