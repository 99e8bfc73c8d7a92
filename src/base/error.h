/* Errors travel as PETSc error codes with one message for the user.
 *
 * The checks below are local. Raise one on every rank alike, or pass the code of rank-local work through ErrorAgree:
 *     PetscCall(ErrorAgree(comm, FillMyCells(...)));
 */
#pragma once

#include "base/compat.h"

#define PRINTF_LIKE(formatIndex, firstIndex) __attribute__((format(printf, formatIndex, firstIndex)))

void ErrorRaise(PetscErrorCode code, const char *file, int line, const char *format, ...) PRINTF_LIKE(4, 5);

#define ErrorCheck(code, condition, ...)                 \
  do {                                                   \
    if (PetscUnlikely(!(condition))) {                   \
      ErrorRaise(code, __FILE__, __LINE__, __VA_ARGS__); \
      return code;                                       \
    }                                                    \
  } while (0)

/* Each returns from the calling function with the message unless the condition holds. */
#define InputCheck(condition, ...) ErrorCheck(PETSC_ERR_USER_INPUT, condition, __VA_ARGS__)
#define SolveCheck(condition, ...) ErrorCheck(PETSC_ERR_NOT_CONVERGED, condition, __VA_ARGS__)
#define WriteCheck(condition, ...) ErrorCheck(PETSC_ERR_FILE_WRITE, condition, __VA_ARGS__)

/* The message of the latest error. It may be an argument of the next check. */
const char *ErrorMessage(PetscErrorCode code);

/* Collective. If any rank brings an error, all return the code and message of the lowest such rank. */
PetscErrorCode ErrorAgree(MPI_Comm comm, PetscErrorCode code);

/* ErrorAgree for the end of a phase, when the other ranks may be waiting in a collective call that this one has left.
 * It needs a communicator of its own. If they do not turn up within seconds, *alone is set and the job must abort. */
PetscErrorCode ErrorSettle(MPI_Comm comm, PetscErrorCode code, bool *alone);
