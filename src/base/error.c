#include "base/error.h"

#include <stdarg.h>
#include <unistd.h>

enum { MESSAGE_SIZE = 1024 };

/* How long a rank with an error waits for the others: seconds, and more for each doubling of its rank, so that of
 * several stranded ranks only the lowest gets to speak. */
static const double patience = 3, stagger = 0.5;
enum { POLL_MICROSECONDS = 200 };

void ErrorRaise(PetscErrorCode code, const char *file, int line, const char *format, ...)
{
  char message[MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(message, sizeof message, format, arguments);
  va_end(arguments);
  for (char *c = message; *c; c++)
    if ((unsigned char)*c < ' ') *c = ' '; /* quoted input must not break the line or steer the terminal */
  (void)PetscError(PETSC_COMM_SELF, line, "Runnel", file, code, PETSC_ERROR_INITIAL, "%s", message);
}

const char *ErrorMessage(PetscErrorCode code)
{
  const char *generic = NULL;
  SpecificMessage specific = NULL;
  (void)PetscErrorMessage(code, &generic, &specific);
  if (code == PETSC_ERR_MEM || (generic == NULL && code > PETSC_ERR_MAX_VALUE)) return "out of memory";
  if (specific && specific[0] && specific[0] != ' ') return specific;
  return generic ? generic : "unknown error";
}

static PetscErrorCode Broadcast(MPI_Comm comm, int from, PetscErrorCode code)
{
  struct {
    int code;
    char message[MESSAGE_SIZE];
  } error = {(int)code, ""};
  int rank;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  if (rank == from) snprintf(error.message, sizeof error.message, "%s", ErrorMessage(code));
  PetscCallMPI(MPI_Bcast(&error, sizeof error, MPI_BYTE, from, comm));
  if (rank != from) ErrorRaise((PetscErrorCode)error.code, __FILE__, __LINE__, "%s", error.message);
  return (PetscErrorCode)error.code;
}

PetscErrorCode ErrorAgree(MPI_Comm comm, PetscErrorCode code)
{
  int first;
  PetscCallMPI(MPI_Comm_rank(comm, &first));
  if (!code) first = INT_MAX;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm));
  return first == INT_MAX ? code : Broadcast(comm, first, code);
}

PetscErrorCode ErrorSettle(MPI_Comm comm, PetscErrorCode code, bool *alone)
{
  MPI_Request request;
  int rank, arrived = 0;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Ibarrier(comm, &request));
  const double deadline = MPI_Wtime() + patience + stagger * log2(1 + rank);
  if (!code) PetscCallMPI(MPI_Wait(&request, MPI_STATUS_IGNORE));
  while (code && !arrived && MPI_Wtime() < deadline) {
    PetscCallMPI(MPI_Test(&request, &arrived, MPI_STATUS_IGNORE));
    if (!arrived) usleep(POLL_MICROSECONDS);
  }
  *alone = code && !arrived;
  return *alone ? code : ErrorAgree(comm, code);
}
