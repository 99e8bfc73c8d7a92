/* A whole program, and its exit status. */
#include "base/start.h"
#include "run/arguments.h"
#include "run/example.h"
#include "run/outline.h"
#include "run/private.h"

enum { EXIT_FAILED = 1, EXIT_BAD_INPUT = 2 };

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
  if (run->rank == 0) PrintOutcome(run);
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
  if (late && !status && speaks) fprintf(stderr, "runnel-%s: %s\n", solver->name, ErrorMessage(late));
  if (late && !status) status = EXIT_FAILED;
  free(kept);
  return status;
}
