/* A library for LD_PRELOAD that makes a run die, or its disk fill, at a chosen moment.
 * It counts the calls that change files under FAULT_FOLDER, on rank FAULT_RANK, and lists them in FAULT_LOG.
 * Call number FAULT_KILL raises SIGKILL, and from number FAULT_FULL on writes fail; either after half of the data. */
#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define NEXT(name) (__extension__(__typeof__(&(name))) dlsym(RTLD_NEXT, #name))

typedef enum { FAULT_NONE, FAULT_KILL, FAULT_FULL } Fault;

static long Setting(const char *name, long fallback)
{
  const char *text = getenv(name);
  return text ? strtol(text, NULL, 10) : fallback;
}

static Fault Count(const char *call, const char *path)
{
  static long count;
  const char *folder = getenv("FAULT_FOLDER"), *log = getenv("FAULT_LOG");
  if (!folder || strncmp(path, folder, strlen(folder)) != 0 || Setting("PMIX_RANK", 0) != Setting("FAULT_RANK", 0))
    return FAULT_NONE;
  FILE *file = log ? fopen(log, "a") : NULL;
  if (file) {
    fprintf(file, "%s %s\n", call, strrchr(path, '/') + 1);
    fclose(file);
  }
  const long number = count++;
  if (number == Setting("FAULT_KILL", -1)) return FAULT_KILL;
  return number >= Setting("FAULT_FULL", LONG_MAX) ? FAULT_FULL : FAULT_NONE;
}

static Fault CountWrite(int descriptor)
{
  char link[32], path[PATH_MAX] = "";
  snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
  return readlink(link, path, sizeof path - 1) > 0 ? Count("write", path) : FAULT_NONE;
}

static int Fail(Fault fault)
{
  if (fault == FAULT_KILL) raise(SIGKILL);
  errno = ENOSPC;
  return -1;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the C library's names are reserved */
ssize_t pwrite(int descriptor, const void *bytes, size_t size, off_t offset)
{
  const Fault fault = CountWrite(descriptor);
  const ssize_t written = NEXT(pwrite)(descriptor, bytes, fault ? size / 2 : size, offset);
  return fault ? Fail(fault) : written;
}

int rename(const char *from, const char *to)
{
  return Count("rename", to) == FAULT_KILL ? Fail(FAULT_KILL) : NEXT(rename)(from, to);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
