#include "base/memory.h"

#include <sys/resource.h>

static const double kibibyte = 1024;
/* Version 1 of the control groups shows "no limit" as nearly 2^63. */
static const double noLimit = 1e18;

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

/* Where each version of Linux's control groups shows a group's limit, and the memory in it that is no file cache. */
typedef struct {
  const char *root, *limit, *used;
} GroupFiles;

static const GroupFiles version1 = {"/sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss "};
static const GroupFiles version2 = {"/sys/fs/cgroup", "memory.max", "anon "};

/* Every enclosing group binds too: Slurm limits the job, and runs the tasks in groups below it. */
static double GroupRoom(const GroupFiles *files, char *group)
{
  char path[2 * PETSC_MAX_PATH_LEN];
  double room = INFINITY;
  for (char *cut = group + strlen(group); cut; cut = strrchr(group, '/')) {
    *cut = 0;
    snprintf(path, sizeof path, "%s%s/%s", files->root, group, files->limit);
    const double limit = KernelFigure(path, "", INFINITY);
    snprintf(path, sizeof path, "%s%s/memory.stat", files->root, group);
    if (limit < noLimit) room = fmin(room, fmax(0, limit - KernelFigure(path, files->used, 0)));
  }
  return room;
}

static bool ListsMemory(char *controllers)
{
  while (controllers)
    if (strcmp(strsep(&controllers, ","), "memory") == 0) return true;
  return false;
}

/* Each line of /proc/self/cgroup is NUMBER:CONTROLLERS:GROUP, with no controllers for version 2. */
static double JobRoom(void)
{
  char line[PETSC_MAX_PATH_LEN];
  double room = INFINITY;
  FILE *file = fopen("/proc/self/cgroup", "r");
  if (!file) return room;
  while (fgets(line, sizeof line, file)) {
    char *group = line;
    line[strcspn(line, "\n")] = 0;
    strsep(&group, ":");
    char *controllers = strsep(&group, ":");
    if (!group) continue;
    if (!controllers[0]) room = fmin(room, GroupRoom(&version2, group));
    else if (ListsMemory(controllers)) room = fmin(room, GroupRoom(&version1, group));
  }
  fclose(file);
  return room;
}

static double NodeRoom(void)
{
  return kibibyte *
         (KernelFigure("/proc/meminfo", "MemAvailable:", INFINITY) + KernelFigure("/proc/meminfo", "SwapFree:", 0));
}

static double ProcessRoom(int resource, const char *label)
{
  struct rlimit limit;
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return INFINITY;
  return fmax(0, (double)limit.rlim_cur - kibibyte * KernelFigure("/proc/self/status", label, 0));
}

static PetscErrorCode CheckRoom(double need, double room, const char *holder, const char *remedy, const char *where)
{
  InputCheck(need <= room, "%s: the run needs about %.3g GB of memory in %s %.3g GB left; make it smaller or %s", where,
             need / 1e9, holder, room / 1e9, remedy);
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckRooms(double own, double together, const char *where)
{
  const double process = fmin(ProcessRoom(RLIMIT_AS, "VmSize:"), ProcessRoom(RLIMIT_DATA, "VmData:"));
  PetscCall(CheckRoom(own, process, "one process, which has", "use more ranks", where));
  PetscCall(CheckRoom(together, NodeRoom(), "one node, which has", "use more nodes", where));
  return CheckRoom(together, JobRoom(), "one node, where the limit of the job or container has",
                   "ask for more memory or more nodes", where);
}

PetscErrorCode MemoryCheck(MPI_Comm comm, double bytes, const char *where)
{
  MPI_Comm node;
  double together;
  PetscCallMPI(MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node));
  PetscCallMPI(MPI_Allreduce(&bytes, &together, 1, MPI_DOUBLE, MPI_SUM, node));
  PetscCallMPI(MPI_Comm_free(&node));
  return ErrorAgree(comm, CheckRooms(bytes, together, where));
}

double MemoryPeak(void)
{
  return kibibyte * KernelFigure("/proc/self/status", "VmHWM:", 0);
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
