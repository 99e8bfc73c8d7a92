/* The command line and the exit status. */
#include "base/options.h"
#include "base/start.h"
#include "run/private.h"
#include <ctype.h>

enum { EXIT_FAILED = 1, EXIT_BAD_INPUT = 2 };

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

/* Whether `next` is the value of the option before it. A formula such as -y may look like an option itself. */
static bool IsValue(const Case *settings, const char *option, const char *next, bool haveCase)
{
  const Key *key = CaseFindKey(settings, option);
  if (!LooksLikeOption(next))
    return haveCase || !LooksLikeCase(next) || strstr(option, "file") || (key && key->type != KEY_BOOL);
  return key && key->type != KEY_BOOL && next[1] != '-' && !CaseFindKey(settings, next) &&
         !CaseIsPetscOption(settings, next + 1);
}

/* PETSc is handed its own options only: it would misread values such as -y, and drop stray words in silence. */
static PetscErrorCode ReadArguments(Run *run, int argc, char **argv, const char **caseFile)
{
  for (int i = 1; i < argc; i++) {
    const char *option = argv[i];
    if (!LooksLikeOption(option)) {
      InputCheck(!*caseFile, "command line: '%s' belongs to no option; join a list with commas, and quote a formula",
                 option);
      *caseFile = option;
      continue;
    }
    if (IsFlag(option, "help|h")) continue;
    InputCheck(option[1] != '-' && !strchr(option, '='),
               "command line: %s: write an option with one dash and a space before its value", option);
    const char *value = i + 1 < argc && IsValue(run->settings, option, argv[i + 1], *caseFile) ? argv[++i] : NULL;
    if (strncmp(option, "-options_file", 13) != 0) PetscCall(RunnelSetOption(run, option, value));
  }
  InputCheck(*caseFile, "no case file given. Usage: runnel-%s CASE.yaml [options]; -help lists the keys",
             run->solver->name);
  return PETSC_SUCCESS;
}

/* Keeps the options that PETSc acts on while it starts; the others reach it through the case. */
static int StartUpArguments(int argc, char **argv, char **kept)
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

static void PrintEntry(const char *path, json_t *value, const Result *result, void *context)
{
  if (RunIsCommonResult(result)) return;
  if (json_is_number(value))
    printf("  %-36s %.8g %s\n", path, json_number_value(value), RunUnit(context, result->unit));
  if (json_is_string(value)) printf("  %-36s %s\n", path, json_string_value(value));
}

static void PrintOutcome(const Run *run)
{
  SummaryVisit(&run->summary, PrintEntry, (void *)run);
  printf("%s after %.3g s; results are in %s%s\n", run->stopped ? "Stopped" : "Finished", run->solveSeconds,
         run->folder.path, run->stopped ? "; resume with -restart auto" : "");
}

static int Fail(const RunnelSolver *solver, const Run *run, PetscErrorCode code, int status)
{
  int rank;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  fflush(stdout);
  if (rank == 0 || (run && run->alone)) fprintf(stderr, "runnel-%s: %s\n", solver->name, ErrorMessage(code));
  if (run && run->alone) MPI_Abort(MPI_COMM_WORLD, status);
  return status;
}

static int Execute(const RunnelSolver *solver, int argc, char **argv, bool helpOnly)
{
  Run *run = NULL;
  const char *caseFile = NULL;
  int status = EXIT_BAD_INPUT;
  PetscErrorCode code = RunnelCreate(PETSC_COMM_WORLD, solver, &run);
  if (!code) run->strict = true;
  if (!code) code = ReadArguments(run, argc, argv, &caseFile);
  if (!code) code = RunnelSetFromOptions(run, caseFile);
  if (!code && !helpOnly) {
    status = EXIT_FAILED;
    code = RunnelSolve(run);
  }
  if (!code && !helpOnly && run->rank == 0) PrintOutcome(run);
  status = code ? Fail(solver, run, code, code == PETSC_ERR_MEM ? EXIT_FAILED : status) : EXIT_SUCCESS;
  (void)RunnelDestroy(&run);
  return status;
}

int RunnelMain(const RunnelSolver *solver, int argc, char **argv)
{
  const bool speaks = ProcessIsFirst();
  bool help = false, haveCase = false;
  for (int i = 1; i < argc; i++) {
    if (IsFlag(argv[i], "version")) {
      if (speaks)
        printf("runnel-%s %s (PETSc %d.%d.%d)\n", solver->name, RUNNEL_VERSION, PETSC_VERSION_MAJOR,
               PETSC_VERSION_MINOR, PETSC_VERSION_SUBMINOR);
      return EXIT_SUCCESS;
    }
    const bool asks = IsFlag(argv[i], LooksLikeOption(argv[i - 1]) ? "help" : "help|h"); /* -h may be a formula */
    if (asks && !help && speaks) HelpPrint(solver, i + 1 < argc ? argv[i + 1] : "");
    help = help || asks;
    haveCase = haveCase || LooksLikeCase(argv[i]);
  }
  if (help && !haveCase) return EXIT_SUCCESS;
  char **kept = calloc(argc + 1, sizeof *kept);
  if (!kept) return EXIT_FAILED;
  const PetscErrorCode code = ProcessStart(StartUpArguments(argc, argv, kept), kept);
  int status = code ? Fail(solver, NULL, code, EXIT_BAD_INPUT) : Execute(solver, argc, argv, help);
  const PetscErrorCode late = ProcessEnd();
  if (late && !status && speaks) fprintf(stderr, "runnel-%s: %s\n", solver->name, ErrorMessage(late));
  if (late && !status) status = EXIT_FAILED;
  free(kept);
  return status;
}
