/* A library for LD_PRELOAD that shows a process the control groups under the folder CGROUP_ROOT in place of its own. */
#include <dlfcn.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define NEXT(name) (__extension__(__typeof__(&(name))) dlsym(RTLD_NEXT, #name))

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): the C library's names are reserved */
FILE *fopen(const char *path, const char *mode)
{
  static const char groups[] = "/sys/fs/cgroup";
  char moved[PATH_MAX];
  const char *root = getenv("CGROUP_ROOT");
  if (!root || (strcmp(path, "/proc/self/cgroup") != 0 && strncmp(path, groups, strlen(groups)) != 0))
    return NEXT(fopen)(path, mode);
  snprintf(moved, sizeof moved, "%s%s", root, path);
  return NEXT(fopen)(moved, mode);
}
