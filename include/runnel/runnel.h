/* Runnel's public C interface. Each function returns a PETSc error code, and all are collective but for
 * RunnelFailedAlone. */
#ifndef RUNNEL_RUNNEL_H
#define RUNNEL_RUNNEL_H

#include <petscsys.h>

#define RUNNEL_VERSION "0.1.0"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct RunnelSolver RunnelSolver;
extern const RunnelSolver RunnelTwophase, RunnelIncompressible, RunnelDieswell, RunnelDuct;

/* One run of one solver on one case. */
typedef struct Run *Runnel;

/* PETSc must be initialised. */
PetscErrorCode RunnelCreate(MPI_Comm comm, const RunnelSolver *solver, Runnel *runnel);
/* Sets a key as the command line would, as in ("-grid_cells", "300,90"). It wins over the case file. */
PetscErrorCode RunnelSetOption(Runnel runnel, const char *option, const char *value);
/* Reads the case file (NULL for none) and the options database, checks them and builds the problem. Writes nothing. */
PetscErrorCode RunnelSetFromOptions(Runnel runnel, const char *caseFile);
/* Solves and writes the output folder. */
PetscErrorCode RunnelSolve(Runnel runnel);
/* An entry of summary.json, as in "swell" or "boundaries.cylinder.force.0". A null reads as NaN. */
PetscErrorCode RunnelGetReal(Runnel runnel, const char *name, PetscReal *value);
/* The same for text, as in "status". The text lives as long as the run. */
PetscErrorCode RunnelGetText(Runnel runnel, const char *name, const char **text);
/* Local, after an error. True if the other ranks have not noticed it, and wait for this one. The job cannot go on then:
 * RunnelSetFromOptions, RunnelSolve and RunnelDestroy on this handle call MPI_Abort. */
PetscErrorCode RunnelFailedAlone(Runnel runnel, PetscBool *alone);
PetscErrorCode RunnelDestroy(Runnel *runnel);

/* A whole program, from starting MPI to the exit status. */
int RunnelMain(const RunnelSolver *solver, int argc, char **argv);

#ifdef __cplusplus
}
#endif

#endif
