/* A library for LD_PRELOAD that gives each rank a model of Linux's NFS client, for files whose names have ".part".
 *
 * Writes are held until fsync or close. A page past the end of the file, as this client knows it, counts as known and
 * full of zeros, and a write into a known page is widened to the page's start and to the file's end (fs/nfs/write.c).
 * NFS_ORDER, such as 201, is the order in which the ranks flush. */
#include <dlfcn.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

#define NEXT(name) (__extension__(__typeof__(&(name))) dlsym(RTLD_NEXT, #name))

enum { PAGE = 4096, MOST_PAGES = 1 << 14, TURN_MICROSECONDS = 20000 };

typedef struct {
  bool known;
  char data[PAGE], dirty[PAGE];
} Page;

/* The one file that is being written. */
static struct {
  int descriptor;
  off_t size;
  Page *pages[MOST_PAGES];
} held = {-1};

static bool Holds(int descriptor)
{
  char link[32], path[PATH_MAX] = "";
  struct stat status;
  if (held.descriptor >= 0) return descriptor == held.descriptor;
  snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
  if (readlink(link, path, sizeof path - 1) < 0 || !strstr(path, ".part") || fstat(descriptor, &status) != 0)
    return false;
  held.descriptor = descriptor;
  held.size = status.st_size;
  return true;
}

static void WriteInPage(off_t number, off_t from, const char *bytes, off_t size)
{
  if (number >= MOST_PAGES) abort();
  if (!held.pages[number]) held.pages[number] = calloc(1, sizeof(Page));
  Page *page = held.pages[number];
  const off_t length = MIN(MAX(held.size - number * PAGE, 0), PAGE);
  off_t to = from + size;
  memcpy(page->data + from, bytes, size);
  page->known = page->known || length == 0;
  if (page->known) {
    from = 0;
    to = MAX(to, length);
  }
  memset(page->dirty + from, 1, to - from);
  held.size = MAX(held.size, number * PAGE + to);
}

static void AwaitTurn(void)
{
  const char *order = getenv("NFS_ORDER"), *rank = getenv("PMIX_RANK");
  if (order && rank) usleep(TURN_MICROSECONDS * (useconds_t)strcspn(order, rank));
}

static void Flush(int descriptor)
{
  if (descriptor < 0 || descriptor != held.descriptor) return;
  AwaitTurn();
  for (off_t number = 0; number < MOST_PAGES; number++) {
    Page *page = held.pages[number];
    for (off_t from = 0, to = 0; page && from < PAGE; from = ++to) {
      while (to < PAGE && page->dirty[to]) to++;
      if (to > from && NEXT(pwrite)(descriptor, page->data + from, to - from, number * PAGE + from) < 0) abort();
    }
    free(page);
    held.pages[number] = NULL;
  }
  held.descriptor = -1;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the C library's names are reserved */
ssize_t pwrite(int descriptor, const void *bytes, size_t size, off_t offset)
{
  if (!Holds(descriptor)) return NEXT(pwrite)(descriptor, bytes, size, offset);
  for (off_t at = offset, end = offset + (off_t)size; at < end;) {
    const off_t count = MIN(end - at, PAGE - at % PAGE);
    WriteInPage(at / PAGE, at % PAGE, (const char *)bytes + (at - offset), count);
    at += count;
  }
  return (ssize_t)size;
}

int fsync(int descriptor)
{
  Flush(descriptor);
  return NEXT(fsync)(descriptor);
}

int close(int descriptor)
{
  Flush(descriptor);
  return NEXT(close)(descriptor);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
