/* PETSc does not tell where an option came from. So each source is read again into a database of its own, and an
 * option is put down to the last source that holds it with the same value. */
#include "base/option_sources.h"

#include "base/buffer.h"
#include "base/memory.h"
#include "base/options.h"
#include <sys/stat.h>

enum { NAME_SIZE = 1024 };

typedef struct {
  OptionList options;
  size_t capacity;
  PetscInt unusedCount;
  char **unusedNames, **unusedValues;
  char *all; /* "-name value -name ", cut up in place */
} Listing;

/* Tells whether the database holds the option, without marking it as used. */
static PetscErrorCode LookUp(const Listing *listing, const char *dashed, bool *found, Option *option)
{
  PetscBool used;
  *option = (Option){dashed + 1, NULL, "PETSc options"};
  for (PetscInt i = 0; i < listing->unusedCount; i++) {
    if (strcmp(listing->unusedNames[i], option->name) != 0) continue;
    option->value = listing->unusedValues[i];
    *found = true;
    return PETSC_SUCCESS;
  }
  PetscCall(PetscOptionsUsed(NULL, option->name, &used));
  *found = used;
  option->used = used;
  return used ? PetscOptionsFindPair(NULL, NULL, dashed, &option->value, NULL) : PETSC_SUCCESS;
}

/* Only PetscOptionsGetAll lists the used options too. Names and values may hold blanks, so each word is looked up. */
static PetscErrorCode List(Listing *listing)
{
  OptionList *options = &listing->options;
  PetscCall(PetscOptionsLeftGet(NULL, &listing->unusedCount, &listing->unusedNames, &listing->unusedValues));
  PetscCall(PetscOptionsGetAll(NULL, &listing->all));
  for (char *start = listing->all, *end = start; (end = strchr(end, ' '));) {
    Option option;
    bool found = false;
    *end = 0;
    PetscCall(LookUp(listing, start, &found, &option));
    if (!found) {
      *end++ = ' ';
      continue;
    }
    end += 1 + (option.value ? strlen(option.value) + 1 : 0);
    start = end;
    if (!option.value) option.value = "";
    PetscCall(MemoryGrow(&options->list, &listing->capacity, options->count + 1, sizeof option));
    options->list[options->count++] = option;
  }
  return PetscOptionsLeftRestore(NULL, &listing->unusedCount, &listing->unusedNames, &listing->unusedValues);
}

typedef enum { FROM_FILE, FROM_YAML_FILE, FROM_TEXT, FROM_YAML_TEXT } Form;

static PetscErrorCode Insert(PetscOptions database, Form form, const char *input)
{
  struct stat status;
  if (form == FROM_TEXT) return PetscOptionsInsertString(database, input);
  if (form == FROM_YAML_TEXT) return PetscOptionsInsertStringYAML(database, input);
  if (stat(input, &status) != 0 || !S_ISREG(status.st_mode)) return PETSC_SUCCESS; /* a pipe cannot be read twice */
  if (form == FROM_YAML_FILE) return PetscOptionsInsertFileYAML(PETSC_COMM_SELF, database, input, PETSC_FALSE);
  return PetscOptionsInsertFile(PETSC_COMM_SELF, database, input, PETSC_FALSE);
}

static PetscErrorCode Attribute(OptionList *options, Form form, const char *input, const char *origin,
                                OptionSource source)
{
  PetscOptions database;
  if (!input) return PETSC_SUCCESS;
  PetscCall(PetscOptionsCreate(&database));
  PetscCall(Insert(database, form, input));
  for (Option *option = options->list; option < options->list + options->count; option++) {
    char dashed[NAME_SIZE];
    const char *value = NULL;
    PetscBool held = PETSC_FALSE, valid;
    snprintf(dashed, sizeof dashed, "-%s", option->name);
    PetscCall(PetscOptionsValidKey(dashed, &valid));
    if (valid) PetscCall(PetscOptionsFindPair(database, NULL, dashed, &value, &held));
    if (!held || strcmp(value ? value : "", option->value) != 0) continue;
    option->origin = origin;
    option->source = source;
    option->surplus[0] = 0;
  }
  return PetscOptionsDestroy(&database);
}

/* Joins the words up to the next option. */
static PetscErrorCode JoinSurplus(int count, char *const words[], char surplus[OPTION_SURPLUS_SIZE])
{
  surplus[0] = 0;
  for (int i = 0; i < count; i++) {
    const size_t used = strlen(surplus);
    PetscBool isOption;
    PetscCall(PetscOptionsValidKey(words[i], &isOption));
    if (isOption) break;
    snprintf(surplus + used, OPTION_SURPLUS_SIZE - used, "%s%s", used ? " " : "", words[i]);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode FindSurplus(OptionList *options, int count, char *const words[])
{
  for (int i = 0; i + 1 < count; i++)
    for (Option *option = options->list; option < options->list + options->count; option++)
      if (words[i][0] == '-' && strcasecmp(option->name, words[i] + 1) == 0 && strcmp(option->value, words[i + 1]) == 0)
        PetscCall(JoinSurplus(count - i - 2, words + i + 2, option->surplus));
  return PETSC_SUCCESS;
}

/* Files need no such search: there PETSc refuses a third word on a line. */
static PetscErrorCode FindSurplusInText(OptionList *options, const char *text)
{
  char *copy, **words, *rest;
  int count = 0;
  if (!text) return PETSC_SUCCESS;
  PetscCall(PetscMalloc2(strlen(text) + 1, &copy, strlen(text) + 1, &words));
  memcpy(copy, text, strlen(text) + 1);
  for (char *word = strtok_r(copy, " \t\n", &rest); word; word = strtok_r(NULL, " \t\n", &rest)) words[count++] = word;
  PetscCall(FindSurplus(options, count, words));
  return PetscFree2(copy, words);
}

static PetscErrorCode AttributeToArguments(OptionList *options)
{
  int argc;
  char **argv;
  PetscCall(PetscGetArgs(&argc, &argv));
  for (int i = 1; i < argc; i++) {
    const char *name = argv[i] + 1, *next = i + 1 < argc ? argv[i + 1] : "";
    if (argv[i][0] != '-') continue;
    if (strcasecmp(name, "options_file") == 0) PetscCall(Attribute(options, FROM_FILE, next, next, SOURCE_FILE));
    if (strcasecmp(name, "options_file_yaml") == 0)
      PetscCall(Attribute(options, FROM_YAML_FILE, next, next, SOURCE_FILE));
    for (Option *option = options->list; option < options->list + options->count; option++) {
      if (strcasecmp(option->name, name) != 0 || (option->value[0] && strcmp(option->value, next) != 0)) continue;
      option->origin = "command line";
      option->source = SOURCE_PROGRAM;
    }
  }
  return FindSurplus(options, argc, argv);
}

/* In the order in which PETSc reads them. */
static PetscErrorCode AttributeAll(OptionList *options)
{
  char home[PETSC_MAX_PATH_LEN], path[PETSC_MAX_PATH_LEN];
  bool skipFiles = false;
  for (int i = 0; i < options->count; i++) {
    const Option *option = &options->list[i];
    if (strcasecmp(option->name, "skip_petscrc") == 0) skipFiles = !OptionMatches("0|false|no|off", option->value);
  }
  PetscCall(PetscGetHomeDirectory(home, sizeof home));
  snprintf(path, sizeof path, "%s/.petscrc", home);
  if (!skipFiles) {
    PetscCall(Attribute(options, FROM_FILE, path, "~/.petscrc", SOURCE_ENVIRONMENT));
    PetscCall(Attribute(options, FROM_FILE, ".petscrc", "./.petscrc", SOURCE_ENVIRONMENT));
    PetscCall(Attribute(options, FROM_FILE, "petscrc", "./petscrc", SOURCE_ENVIRONMENT));
  }
  PetscCall(Attribute(options, FROM_TEXT, getenv("PETSC_OPTIONS"), "PETSC_OPTIONS", SOURCE_ENVIRONMENT));
  PetscCall(FindSurplusInText(options, getenv("PETSC_OPTIONS")));
  PetscCall(Attribute(options, FROM_YAML_TEXT, getenv("PETSC_OPTIONS_YAML"), "PETSC_OPTIONS_YAML", SOURCE_ENVIRONMENT));
  return AttributeToArguments(options);
}

/* For each option a byte for its source and one for its use, then four strings. The caller frees the buffer. */
static PetscErrorCode Pack(Buffer *packed, int *count)
{
  Listing listing = {0};
  PetscCall(List(&listing));
  if (listing.options.count) PetscCall(AttributeAll(&listing.options));
  PetscCall(BufferOpen(packed));
  *count = listing.options.count;
  for (int i = 0; i < *count; i++) {
    const Option *option = &listing.options.list[i];
    fprintf(packed->stream, "%c%c%s%c%s%c%s%c%s%c", option->source, option->used, option->name, 0, option->value, 0,
            option->origin, 0, option->surplus, 0);
  }
  PetscCall(PetscFree(listing.options.list));
  PetscCall(PetscFree(listing.all));
  return BufferFlush(packed);
}

static void Unpack(OptionList *options)
{
  const char *next = options->texts;
  for (int i = 0; i < options->count; i++) {
    Option *option = &options->list[i];
    option->source = (OptionSource)next[0];
    option->used = next[1];
    option->name = next + 2;
    option->value = option->name + strlen(option->name) + 1;
    option->origin = option->value + strlen(option->value) + 1;
    next = option->origin + strlen(option->origin) + 1;
    snprintf(option->surplus, sizeof option->surplus, "%s", next);
    next += strlen(next) + 1;
  }
}

PetscErrorCode OptionListCreate(MPI_Comm comm, OptionList *options)
{
  Buffer packed = {0};
  int rank;
  *options = (OptionList){0};
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(ErrorAgree(comm, rank == 0 ? Pack(&packed, &options->count) : PETSC_SUCCESS));
  size_t size = packed.size;
  PetscCallMPI(MPI_Bcast(&options->count, 1, MPI_INT, 0, comm));
  PetscCallMPI(MPI_Bcast(&size, sizeof size, MPI_BYTE, 0, comm));

  PetscCall(PetscMalloc1(size + 1, &options->texts));
  if (packed.text) memcpy(options->texts, packed.text, size);
  BufferFree(&packed);
  PetscCallMPI(MPI_Bcast(options->texts, (int)size, MPI_CHAR, 0, comm));
  PetscCall(PetscMalloc1(options->count + 1, &options->list));
  Unpack(options);
  return PETSC_SUCCESS;
}

PetscErrorCode OptionListDestroy(OptionList *options)
{
  options->count = 0;
  PetscCall(PetscFree(options->list));
  return PetscFree(options->texts);
}
