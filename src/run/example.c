#include "run/example.h"

#include "base/text.h"
#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_FILES = 16, MAX_BYTES = 1 << 30 };
static const char suffix[] = ".yaml";

/* The case, then the files that it names. */
typedef struct {
  int count;
  struct {
    const char *name;
    char *bytes;
    size_t size;
    bool present; /* in the current folder, just as it would be written */
  } files[MAX_FILES];
} Copy;

static PetscErrorCode FindFolder(const RunnelSolver *solver, char folder[PETSC_MAX_PATH_LEN])
{
  char program[PETSC_MAX_PATH_LEN] = "";
  InputCheck(readlink("/proc/self/exe", program, sizeof program - 1) > 0,
             "-example: the program cannot find itself: %s", strerror(errno));
  snprintf(folder, PETSC_MAX_PATH_LEN, "%.*s../share/runnel/petsc-options/%s", (int)(basename(program) - program),
           program, solver->name);
  InputCheck(access(folder, R_OK) == 0, "-example: the shipped cases are not in %s; `make install` puts them there",
             folder);
  return PETSC_SUCCESS;
}

/* The first sentence of the comment that opens a case. */
static void PrintDescription(const char *text)
{
  while (*text == '#') {
    text += strspn(text, "# ");
    for (; *text && *text != '\n'; text++) {
      const bool abbreviates = strncmp(text, " et al.", strlen(" et al.")) == 0;
      if (abbreviates) text += printf(" et al.") - 1;
      else putchar(*text);
      if (!abbreviates && strchr(".?", *text) && isspace((unsigned char)text[1])) return;
    }
    text += *text == '\n';
    if (*text == '#') putchar(' ');
  }
}

static int IsCase(const struct dirent *entry)
{
  const char *dot = strrchr(entry->d_name, '.');
  return dot && strcmp(dot, suffix) == 0;
}

static PetscErrorCode ListOne(const char *folder, const char *name)
{
  char path[PETSC_MAX_PATH_LEN], *text;
  size_t size;
  snprintf(path, sizeof path, "%s/%s", folder, name);
  PetscCall(FileRead(path, MAX_BYTES, &text, &size));
  printf("  %-24.*s ", (int)(strlen(name) - strlen(suffix)), name);
  PrintDescription(text);
  putchar('\n');
  return PetscFree(text);
}

static PetscErrorCode List(const RunnelSolver *solver, const char *folder)
{
  struct dirent **entries;
  PetscErrorCode code = PETSC_SUCCESS;
  const int count = scandir(folder, &entries, IsCase, versionsort);
  InputCheck(count >= 0, "%s: cannot be read: %s", folder, strerror(errno));
  printf("`runnel-%s -example NAME` copies one of these cases, with its files, into the current folder:\n",
         solver->name);
  for (int k = 0; k < count; k++) {
    if (!code) code = ListOne(folder, entries[k]->d_name);
    free(entries[k]);
  }
  free(entries);
  return code;
}

static PetscErrorCode Add(Copy *copy, const char *path)
{
  for (int k = 0; k < copy->count; k++)
    if (strcmp(copy->files[k].name, basename(path)) == 0) return PETSC_SUCCESS;
  InputCheck(copy->count < MAX_FILES, "%s: the case names more than %d files", copy->files[0].name, MAX_FILES);
  copy->files[copy->count].name = basename(path);
  PetscCall(FileRead(path, MAX_BYTES, &copy->files[copy->count].bytes, &copy->files[copy->count].size));
  copy->count++;
  return PETSC_SUCCESS;
}

/* The files will lie beside the case, so their paths in it lose their folders. */
static void DropFolder(char *text, size_t *size, const char *path)
{
  const size_t length = (size_t)(basename(path) - path);
  for (char *found = text; length && (found = strstr(found, path));) {
    memmove(found, found + length, strlen(found + length) + 1);
    *size -= length;
  }
}

static PetscErrorCode Gather(Case *settings, const char *path, Copy *copy)
{
  CaseSetting setting;
  PetscCall(Add(copy, path));
  PetscCall(CaseReadText(settings, path, copy->files[0].bytes));
  PetscCall(CaseCheck(settings));
  for (int i = 0; CaseSettingAt(settings, i, &setting); i++) {
    if (!setting.path || !setting.given || strcmp(setting.name, "output.dir") == 0) continue;
    PetscCall(Add(copy, setting.path));
    DropFolder(copy->files[0].bytes, &copy->files[0].size, setting.value);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckFree(const char *name, const char *bytes, size_t size, bool *present)
{
  struct stat status;
  *present = lstat(name, &status) == 0;
  if (!*present) return PETSC_SUCCESS;
  bool same = S_ISREG(status.st_mode) && (size_t)status.st_size == size;
  if (same) {
    char *held;
    size_t heldSize;
    PetscCall(FileRead(name, MAX_BYTES, &held, &heldSize));
    same = heldSize == size && memcmp(held, bytes, size) == 0;
    PetscCall(PetscFree(held));
  }
  InputCheck(
      same,
      "%s: exists already and differs from the example's, so nothing was copied; rename it, or go to another folder",
      name);
  return PETSC_SUCCESS;
}

static PetscErrorCode WriteNew(const char *name, const char *bytes, size_t size)
{
  FILE *file = fopen(name, "wbx");
  WriteCheck(file, "%s: cannot be written: %s", name, strerror(errno));
  const bool whole = fwrite(bytes, 1, size, file) == size;
  if (fclose(file) == 0 && whole) return PETSC_SUCCESS;
  const int cause = errno;
  unlink(name);
  WriteCheck(false, "%s: cannot be written: %s", name, strerror(cause));
}

static PetscErrorCode Deliver(const RunnelSolver *solver, Copy *copy)
{
  for (int k = 0; k < copy->count; k++)
    PetscCall(CheckFree(copy->files[k].name, copy->files[k].bytes, copy->files[k].size, &copy->files[k].present));
  for (int k = 0; k < copy->count; k++) {
    if (!copy->files[k].present) PetscCall(WriteNew(copy->files[k].name, copy->files[k].bytes, copy->files[k].size));
    printf(copy->files[k].present ? "%s is here already\n" : "Wrote %s\n", copy->files[k].name);
  }
  printf("Run it with: runnel-%s %s\n", solver->name, copy->files[0].name);
  return PETSC_SUCCESS;
}

PetscErrorCode ExampleOffer(Run *run, const char *name)
{
  char folder[PETSC_MAX_PATH_LEN], path[PETSC_MAX_PATH_LEN];
  Copy copy = {0};
  PetscCall(FindFolder(run->solver, folder));
  if (!name[0]) return List(run->solver, folder);
  snprintf(path, sizeof path, "%s/%s%s", folder, name, strstr(name, suffix) ? "" : suffix);
  InputCheck(!strchr(name, '/') && access(path, R_OK) == 0,
             "-example: there is no case '%s'; -example alone lists them", name);

  PetscErrorCode code = Gather(run->settings, path, &copy);
  if (!code) code = Deliver(run->solver, &copy);
  for (int k = 0; k < copy.count; k++) PetscCall(PetscFree(copy.files[k].bytes));
  return code;
}
