/* Solves a nozzle through Runnel's C interface, and prints where its shock stands.
 *     cc nozzle.c $(pkg-config --cflags --libs runnel) -o nozzle && ./nozzle
 * Runnel's and PETSc's options work on its command line, as in -nodes 201 -snes_monitor. */
#include <runnel/runnel.h>

int main(int argc, char **argv)
{
  Runnel run;
  const char *regime;
  PetscReal shock, massFlow;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(RunnelCreate(PETSC_COMM_WORLD, &RunnelDuct, &run));
  PetscCall(RunnelSetOption(run, "-duct_from", "0"));
  PetscCall(RunnelSetOption(run, "-duct_to", "3"));
  PetscCall(RunnelSetOption(run, "-duct_area", "1 + 2.2*(x - 1.5)^2"));
  PetscCall(RunnelSetOption(run, "-reservoir_pressure", "1e5"));
  PetscCall(RunnelSetOption(run, "-reservoir_temperature", "300"));
  PetscCall(RunnelSetOption(run, "-back_pressure", "80000"));
  PetscCall(RunnelSetFromOptions(run, NULL)); /* or the path of a case file */
  PetscCall(RunnelSolve(run));

  PetscCall(RunnelGetText(run, "regime", &regime));
  PetscCall(RunnelGetReal(run, "shock_position", &shock));
  PetscCall(RunnelGetReal(run, "mass_flow", &massFlow));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s at x = %.6f, %.4f kg/s\n", regime, shock, massFlow));
  PetscCall(RunnelDestroy(&run));
  PetscCall(PetscFinalize());
  return 0;
}
