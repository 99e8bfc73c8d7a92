/* host CASE CASE CASE CASE: a user's program that has set its own locale. Each rank runs each solver by itself. */
#include <locale.h>
#include <runnel/runnel.h>

int main(int argc, char **argv)
{
  const RunnelSolver *const solvers[] = {&RunnelTwophase, &RunnelIncompressible, &RunnelDieswell, &RunnelDuct};
  const char *const names[] = {"twophase", "incompressible", "dieswell", "duct"};
  char folder[64];
  int rank;
  PetscCall(PetscInitialize(NULL, NULL, NULL, NULL));
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  if (argc != 5 || !setlocale(LC_ALL, "")) return 1;
  for (int k = 0; k < 8; k++) {
    const int which = (k + rank) % 4;
    Runnel run;
    snprintf(folder, sizeof folder, "%s%d", names[which], rank);
    PetscCall(RunnelCreate(PETSC_COMM_SELF, solvers[which], &run));
    PetscCall(RunnelSetOption(run, "-output_dir", folder));
    PetscCall(RunnelSetFromOptions(run, argv[1 + which]));
    PetscCall(RunnelSolve(run));
    PetscCall(RunnelDestroy(&run));
  }
  printf("%g\n", 0.5);
  return PetscFinalize();
}
