#include "base/start.h"

#include <ftw.h>
#include <signal.h>
#include <unistd.h>

static volatile sig_atomic_t signalled;
static char scratch[PETSC_MAX_PATH_LEN];

static bool Launched(void)
{
  return getenv("OMPI_COMM_WORLD_SIZE") || getenv("PMIX_RANK") || getenv("PMI_RANK") || getenv("SLURM_STEP_ID");
}

bool ProcessIsFirst(void)
{
  const char *rank = getenv("PMIX_RANK") ? getenv("PMIX_RANK") : getenv("PMI_RANK");
  return !rank || strcmp(rank, "0") == 0;
}

static int RemoveEntry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
  (void)status;
  (void)kind;
  (void)place;
  (void)remove(path);
  return 0;
}

static void RemoveScratch(void)
{
  enum { OPEN_FOLDERS = 8 };
  (void)nftw(scratch, RemoveEntry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}

/* A lone Open MPI process needs no daemon and no survey of the machine and its network cards, which take most of its
 * start-up. Processes without a daemon collide unless each has a temporary folder of its own. */
static void ShortenLoneStart(void)
{
  const char *folder = getenv("TMPDIR");
  snprintf(scratch, sizeof scratch, "%s/runnel.XXXXXX", folder && folder[0] ? folder : "/tmp");
  if (!mkdtemp(scratch)) return;
  atexit(RemoveScratch);
  setenv("OMPI_MCA_orte_tmpdir_base", scratch, 0);
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "self", 0);
  setenv("OMPI_MCA_osc", "^monitoring,pt2pt,rdma,ucx", 0);
  setenv("OMPI_MCA_coll", "^adapt,han,inter,monitoring,sm,sync,tuned", 0);
  setenv("HWLOC_PLUGINS_PATH", "", 0);
  setenv("HWLOC_COMPONENTS", "no_os,stop", 0);
}

/* With debugging on, PETSc drops a frame of its call stack for each function that an error passes. Ours have none, and
 * a callback may hold an error until all ranks agree on it; so PETSc gets a spare frame to drop. */
static PetscErrorCode ReturnQuietly(MPI_Comm comm, int line, const char *function, const char *file,
                                    PetscErrorCode code, PetscErrorType type, const char *message, void *context)
{
#if defined(PETSC_USE_DEBUG) && !defined(PETSC_HAVE_THREADSAFETY)
  const int top = petscstack.currentsize - 1;
  if (top >= 0 && top < PETSCSTACKSIZE && petscstack.function[top] != function) petscstack.currentsize++;
#endif
  return PetscReturnErrorHandler(comm, line, function, file, code, type, message, context);
}

static void OnSignal(int number)
{
  (void)number;
  signalled = 1;
}

static void CatchSignals(void)
{
  struct sigaction action = {.sa_handler = OnSignal, .sa_flags = SA_RESTART};
  sigaction(SIGUSR1, &action, NULL);
  action.sa_flags |= (int)SA_RESETHAND; /* a second one kills */
  sigaction(SIGTERM, &action, NULL);
  sigaction(SIGINT, &action, NULL);
  signal(SIGXFSZ, SIG_IGN); /* the write then fails, with a cause to report */
  signal(SIGPIPE, SIG_IGN);
}

PetscErrorCode ProcessStart(int argc, char **argv)
{
  CatchSignals();
  if (!Launched()) ShortenLoneStart();
  setenv("OMP_NUM_THREADS", "1", 0); /* the ranks fill the cores; threaded libraries would fight them */
  if (MPI_Init(&argc, &argv) != MPI_SUCCESS) return PETSC_ERR_MPI;
  /* Never popped: it is older than the allocator that -malloc_dump installs. */
  if (!getenv("RUNNEL_TRACEBACK")) PetscCall(PetscPushErrorHandler(ReturnQuietly, NULL));
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  CatchSignals();                           /* PETSc has installed handlers of its own */
  return PetscSetFPTrap(PETSC_FP_TRAP_OFF); /* -fp_trap would abort healthy runs; see RunEnter */
}

PetscErrorCode ProcessEnd(void)
{
  const PetscErrorCode code = PetscInitializeCalled ? PetscFinalize() : PETSC_SUCCESS;
  MPI_Finalize();
  return code;
}

bool ProcessSignalled(void)
{
  return signalled;
}

bool ProcessOnTerminal(void)
{
  char link[64], target[64] = "";
  if (!isatty(STDOUT_FILENO)) return false;
  if (!Launched()) return true;
  /* mpirun gives its ranks a pseudo-terminal even when its own output goes to a file. */
  snprintf(link, sizeof link, "/proc/%d/fd/1", (int)getppid());
  if (readlink(link, target, sizeof target - 1) < 0) return false;
  return strncmp(target, "/dev/pts/", 9) == 0 || strncmp(target, "/dev/tty", 8) == 0;
}
