/* A library for LD_PRELOAD that makes a run die, its disk fill, or its data spoil, at a chosen moment.
 *
 * It counts the calls that change files under FAULT_FOLDER, on rank FAULT_RANK or on each rank if that is negative, and
 * lists them in FAULT_LOG as CALL FILE RANK OFFSET SIZE. Call number FAULT_KILL raises SIGKILL, and from number
 * FAULT_FULL on writes fail; either after half of the data. Write number FAULT_LOSE reports success, but its last byte
 * reaches the disk with a bit flipped. With FAULT_NO_LINKS the file system has no hard links, and with FAULT_UNSHARED
 * that rank does not see the folder's files. */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define NEXT(name) (__extension__(__typeof__(&(name))) dlsym(RTLD_NEXT, #name))

typedef enum { FAULT_NONE, FAULT_KILL, FAULT_FULL, FAULT_LOSE } Fault;

static long Setting(const char *name, long fallback)
{
  const char *text = getenv(name);
  return text ? strtol(text, NULL, 10) : fallback;
}

static bool IsWatched(const char *path)
{
  const char *folder = getenv("FAULT_FOLDER");
  const long rank = Setting("FAULT_RANK", 0);
  return folder && strncmp(path, folder, strlen(folder)) == 0 && (rank < 0 || rank == Setting("PMIX_RANK", 0));
}

static Fault Count(const char *call, const char *path, off_t offset, size_t size)
{
  static long count;
  const char *log = getenv("FAULT_LOG");
  if (!IsWatched(path)) return FAULT_NONE;
  FILE *file = log ? fopen(log, "a") : NULL;
  if (file) {
    fprintf(file, "%s %s %ld %lld %zu\n", call, strrchr(path, '/') + 1, Setting("PMIX_RANK", 0), (long long)offset,
            size);
    fclose(file);
  }
  const long number = count++;
  if (number == Setting("FAULT_KILL", -1)) return FAULT_KILL;
  if (number == Setting("FAULT_LOSE", -1)) return FAULT_LOSE;
  return number >= Setting("FAULT_FULL", LONG_MAX) ? FAULT_FULL : FAULT_NONE;
}

static Fault CountWrite(const char *call, int descriptor, off_t offset, size_t size)
{
  char link[32], path[PATH_MAX] = "";
  snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
  return readlink(link, path, sizeof path - 1) > 0 ? Count(call, path, offset, size) : FAULT_NONE;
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
  const Fault fault = CountWrite("write", descriptor, offset, size);
  const bool fails = fault == FAULT_KILL || fault == FAULT_FULL;
  const ssize_t written = NEXT(pwrite)(descriptor, bytes, fails ? size / 2 : size, offset);
  if (fault == FAULT_LOSE) {
    const unsigned char spoilt = ((const unsigned char *)bytes)[size - 1] ^ 1U;
    if (NEXT(pwrite)(descriptor, &spoilt, 1, offset + (off_t)size - 1) != 1) abort();
  }
  return fails ? Fail(fault) : written;
}

ssize_t write(int descriptor, const void *bytes, size_t size)
{
  const Fault fault = CountWrite("append", descriptor, 0, size);
  const ssize_t written = NEXT(write)(descriptor, bytes, fault ? size / 2 : size);
  return fault ? Fail(fault) : written;
}

int rename(const char *from, const char *to)
{
  return Count("rename", to, 0, 0) == FAULT_KILL ? Fail(FAULT_KILL) : NEXT(rename)(from, to);
}

int unlink(const char *path)
{
  return Count("remove", path, 0, 0) == FAULT_KILL ? Fail(FAULT_KILL) : NEXT(unlink)(path);
}

int link(const char *from, const char *to)
{
  if (!IsWatched(to) || !getenv("FAULT_NO_LINKS")) return NEXT(link)(from, to);
  errno = EPERM;
  return -1;
}

int open(const char *path, int flags, ...)
{
  va_list arguments;
  va_start(arguments, flags);
  const mode_t mode = flags & O_CREAT ? va_arg(arguments, mode_t) : 0;
  va_end(arguments);
  if (!IsWatched(path) || !getenv("FAULT_UNSHARED")) return NEXT(open)(path, flags, mode);
  errno = ENOENT;
  return -1;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
