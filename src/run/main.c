/* A whole program, and its exit status. */
#include "base/start.h"
#include "case/options.h"
#include "run/arguments.h"
#include "run/example.h"
#include "run/outcome.h"
#include "run/outline.h"
#include "run/private.h"

enum { EXIT_FAILED = 1, EXIT_BAD_INPUT = 2 };

/* An option that the user has forgotten may be the cause of a failure, and PETSc's messages do not say where it is. */
static void PrintFailure(const RunnelSolver *solver, const Run *run, const char *message)
{
  enum { MOST_OPTIONS = 8 };
  CaseSetting setting;
  int count = 0;
  char text[2 * RUN_MESSAGE_SIZE] = "";
  for (int i = 0; run && run->settings && count < MOST_OPTIONS && CaseSettingAt(run->settings, i, &setting); i++) {
    const size_t used = strlen(text);
    if (!setting.fromEnvironment || strstr(message, setting.where)) continue;
    snprintf(text + used, sizeof text - used, "%s%s%s%.40s", count++ ? "; " : " (set outside the case: ", setting.where,
             setting.value[0] ? " " : "", setting.value);
  }
  fprintf(stderr, "runnel-%s: %s%s%s\n", solver->name, message, text, count ? ")" : "");
}

static int Fail(const RunnelSolver *solver, const Run *run, PetscErrorCode code, int status)
{
  int rank;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  fflush(stdout);
  if (rank == 0 || (run && run->alone)) PrintFailure(solver, run, ErrorMessage(code));
  if (run && run->alone) MPI_Abort(MPI_COMM_WORLD, status);
  return status;
}

/* *status is that of a failure at the point reached. */
static PetscErrorCode Serve(Run *run, const Request *request, int argc, char **argv, int *status)
{
  const char *caseFile;
  run->strict = true;
  if (request->example) return ErrorAgree(run->comm, run->rank == 0 ? ExampleOffer(run, request->word) : PETSC_SUCCESS);
  PetscCall(ArgumentsRead(run, argc, argv, &caseFile));
  PetscCall(RunnelSetFromOptions(run, caseFile));
  if (request->help) return PETSC_SUCCESS; /* PETSc has listed its options on the way */
  if (run->checkOnly) return OutlinePrint(run, caseFile);

  *status = EXIT_FAILED;
  PetscCall(RunnelSolve(run));
  if (run->rank == 0) PetscCall(OutcomePrint(run));
  return PETSC_SUCCESS;
}

static int Execute(const RunnelSolver *solver, const Request *request, int argc, char **argv)
{
  Run *run = NULL;
  int status = EXIT_BAD_INPUT;
  PetscErrorCode code = RunnelCreate(PETSC_COMM_WORLD, solver, &run);
  if (!code) code = Serve(run, request, argc, argv, &status);
  if (code == PETSC_ERR_MEM || (request->example && code == PETSC_ERR_FILE_WRITE)) status = EXIT_FAILED;
  status = code ? Fail(solver, run, code, status) : EXIT_SUCCESS;
  if (!code) (void)CasePublishOptions(run->settings);
  (void)RunnelDestroy(&run);
  return status;
}

int RunnelMain(const RunnelSolver *solver, int argc, char **argv)
{
  const bool speaks = ProcessIsFirst();
  const Request request = ArgumentsSurvey(argc, argv);
  if (request.version && speaks)
    printf("runnel-%s %s (PETSc %d.%d.%d)\n", solver->name, RUNNEL_VERSION, PETSC_VERSION_MAJOR, PETSC_VERSION_MINOR,
           PETSC_VERSION_SUBMINOR);
  if (request.version) return EXIT_SUCCESS;
  if (request.help && speaks) HelpPrint(solver, request.word);
  if (request.help && (!request.hasCase || request.example)) return EXIT_SUCCESS;

  char **kept = calloc(argc + 1, sizeof *kept);
  if (!kept) return EXIT_FAILED;
  const PetscErrorCode code = ProcessStart(ArgumentsForStartUp(argc, argv, kept), kept);
  int status = code ? Fail(solver, NULL, code, EXIT_BAD_INPUT) : Execute(solver, &request, argc, argv);
  const PetscErrorCode late = ProcessEnd();
  if (late && !status && speaks) PrintFailure(solver, NULL, ErrorMessage(late));
  if (late && !status) status = EXIT_FAILED;
  free(kept);
  return status;
}
