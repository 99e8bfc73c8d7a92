#include "run/arguments.h"

#include "base/options.h"
#include "base/text.h"
#include "case/options.h"
#include <ctype.h>

typedef struct {
  Run *run;
  char **next, **end;
  const char *caseFile;
} Reader;

/* The program's own flags also take two dashes. */
static bool IsFlag(const char *argument, const char *words)
{
  return argument[0] == '-' && KeyWordIndex(words, argument + 1 + (argument[1] == '-')) >= 0;
}

static bool LooksLikeOption(const char *argument)
{
  return argument[0] == '-' && (isalpha((unsigned char)argument[1]) || argument[1] == '-');
}

static bool LooksLikeCase(const char *argument)
{
  const char *dot = strrchr(argument, '.');
  return dot && KeyWordIndex(".yaml|.yml", dot) >= 0;
}

Request ArgumentsSurvey(int argc, char **argv)
{
  Request request = {.word = ""};
  for (int i = 1; i < argc; i++) {
    const bool help = IsFlag(argv[i], LooksLikeOption(argv[i - 1]) ? "help" : "help|h"); /* -h may be a formula */
    const bool example = IsFlag(argv[i], "example|examples");
    if ((help || example) && i + 1 < argc && !LooksLikeOption(argv[i + 1])) request.word = argv[i + 1];
    request.version = request.version || IsFlag(argv[i], "version");
    request.help = request.help || help;
    request.example = request.example || example;
    request.hasCase = request.hasCase || LooksLikeCase(argv[i]);
  }
  return request;
}

int ArgumentsForStartUp(int argc, char **argv, char **kept)
{
  int count = 0;
  kept[count++] = argv[0];
  for (int i = 1; i < argc; i++) {
    if (strcmp(argv[i], "-help") != 0 && !(argv[i][0] == '-' && OptionIsReadAtStart(argv[i] + 1))) continue;
    kept[count++] = argv[i];
    if (i + 1 < argc && !LooksLikeOption(argv[i + 1]) && (!LooksLikeCase(argv[i + 1]) || strstr(argv[i], "file")))
      kept[count++] = argv[++i];
  }
  return count;
}

/* Whether the next argument is the option's value. A formula such as -y may look like an option itself. */
static bool ValueFollows(const Reader *reader, const char *option)
{
  if (reader->next == reader->end) return false;
  const Case *settings = reader->run->settings;
  const Key *key = CaseFindKey(settings, option);
  const char *next = *reader->next;
  const bool needsValue = key && key->type != KEY_BOOL;
  if (!LooksLikeOption(next)) return needsValue || reader->caseFile || !LooksLikeCase(next) || strstr(option, "file");
  return needsValue && next[1] != '-' && !IsFlag(next, "check|help|case_folder") && !CaseFindKey(settings, next) &&
         !CaseIsPetscOption(settings, next + 1);
}

static PetscErrorCode ReadSetting(Reader *reader, const char *option)
{
  char *value = NULL;
  InputCheck(option[1] != '-' && !strchr(option, '='),
             "command line: %s: write an option with one dash and a space before its value", option);
  if (ValueFollows(reader, option)) PetscCall(PetscStrallocpy(*reader->next++, &value));
  while (value && reader->next < reader->end && CaseIsUnitOf(reader->run->settings, option, *reader->next)) {
    char *start = value;
    PetscCall(TextFormat(&value, "%s %s", start, *reader->next++));
    PetscCall(PetscFree(start));
  }
  /* PETSc has read the options files already. */
  if (!OptionMatches("-options_file*|-options_string_yaml", option))
    PetscCall(RunnelSetOption(reader->run, option, value));
  return PetscFree(value);
}

static PetscErrorCode ReadNext(Reader *reader)
{
  const char *argument = *reader->next++;
  if (!LooksLikeOption(argument)) {
    InputCheck(!reader->caseFile,
               "command line: '%s' belongs to no option; join a list with commas, and quote a formula", argument);
    reader->caseFile = argument;
  } else if (IsFlag(argument, "check")) {
    reader->run->checkOnly = true;
  } else if (IsFlag(argument, "case_folder")) {
    InputCheck(reader->next < reader->end, "command line: %s: has no value", argument);
    PetscCall(CaseSetFolder(reader->run->settings, *reader->next++));
  } else if (!IsFlag(argument, "help|h")) {
    PetscCall(ReadSetting(reader, argument));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode ArgumentsRead(Run *run, int argc, char **argv, const char **caseFile)
{
  Reader reader = {run, argv + 1, argv + argc};
  while (reader.next < reader.end) PetscCall(ReadNext(&reader));
  InputCheck(reader.caseFile,
             "no case file given. Usage: runnel-%s CASE.yaml [options]; -example lists cases to start from, and -help "
             "the keys",
             run->solver->name);
  *caseFile = reader.caseFile;
  return PETSC_SUCCESS;
}
