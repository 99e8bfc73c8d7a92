/* Starting and ending the process, and the signals that ask it to stop. */
#pragma once

#include "base/error.h"

/* Starts MPI and PETSc, with errors returned in silence. PETSc keeps argv. */
PetscErrorCode ProcessStart(int argc, char **argv);
PetscErrorCode ProcessEnd(void);

/* Whether this is rank 0, or alone; it works before MPI has started. */
bool ProcessIsFirst(void);
/* Whether SIGUSR1, SIGTERM or SIGINT has reached this rank. */
bool ProcessSignalled(void);
/* Whether a person watches standard output, also through mpirun. */
bool ProcessOnTerminal(void);
