#include "base/memory.h"

#include <sys/resource.h>

/* The number after `label` at the start of a line of a kernel file, or `fallback`. */
static double KernelFigure(const char *path, const char *label, double fallback)
{
  char line[256], *end;
  FILE *file = fopen(path, "r");
  if (!file) return fallback;
  while (fgets(line, sizeof line, file)) {
    if (strncmp(line, label, strlen(label)) != 0) continue;
    const double value = strtod(line + strlen(label), &end);
    if (end != line + strlen(label)) fallback = value;
    break;
  }
  fclose(file);
  return fallback;
}

static double NodeRoom(void)
{
  char group[256] = "", path[320];
  double room =
      1024 * (KernelFigure("/proc/meminfo", "MemAvailable:", INFINITY) + KernelFigure("/proc/meminfo", "SwapFree:", 0));
  FILE *file = fopen("/proc/self/cgroup", "r");
  if (file) {
    if (fscanf(file, "0::%255[^\n]", group) != 1) group[0] = 0;
    fclose(file);
  }
  for (char *cut = group + strlen(group); cut; cut = strrchr(group, '/')) { /* every enclosing group binds too */
    *cut = 0;
    snprintf(path, sizeof path, "/sys/fs/cgroup%s/memory.max", group);
    room = fmin(room, KernelFigure(path, "", INFINITY));
  }
  return fmin(room, KernelFigure("/sys/fs/cgroup/memory/memory.limit_in_bytes", "", INFINITY));
}

static double ProcessRoom(int resource, const char *label)
{
  struct rlimit limit;
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return INFINITY;
  return fmax(0, (double)limit.rlim_cur - 1024 * KernelFigure("/proc/self/status", label, 0));
}

static PetscErrorCode CheckRoom(double need, double room, const char *holder, const char *where)
{
  InputCheck(
      need <= room,
      "%s: the run needs about %.3g GB of memory in one %s, which has %.3g GB left; make it smaller or use more nodes",
      where, need / 1e9, holder, room / 1e9);
  return PETSC_SUCCESS;
}

PetscErrorCode MemoryCheck(MPI_Comm comm, double bytes, const char *where)
{
  MPI_Comm node;
  double together;
  PetscCallMPI(MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node));
  PetscCallMPI(MPI_Allreduce(&bytes, &together, 1, MPI_DOUBLE, MPI_SUM, node));
  PetscCallMPI(MPI_Comm_free(&node));
  PetscErrorCode code =
      CheckRoom(bytes, fmin(ProcessRoom(RLIMIT_AS, "VmSize:"), ProcessRoom(RLIMIT_DATA, "VmData:")), "process", where);
  if (!code) code = CheckRoom(together, NodeRoom(), "node", where);
  return ErrorAgree(comm, code);
}

double MemoryPeak(void)
{
  return 1024 * KernelFigure("/proc/self/status", "VmHWM:", 0);
}

PetscErrorCode MemoryGrow(void *array, size_t *capacity, size_t needed, size_t size)
{
  char *old, *grown;
  if (needed <= *capacity) return PETSC_SUCCESS;
  const size_t count = PetscMax(needed, 2 * *capacity);
  memcpy(&old, array, sizeof old);
  PetscCall(PetscMalloc1(count * size, &grown));
  if (old) memcpy(grown, old, *capacity * size);
  PetscCall(PetscFree(old));
  memcpy(array, &grown, sizeof grown);
  *capacity = count;
  return PETSC_SUCCESS;
}
