#include "hp/mesh/geo.h"

#include "base/text.h"
#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MAX_LOG_BYTES = 1 << 26, FILE_NAME_SIZE = PETSC_MAX_PATH_LEN + 32 };

/* Gmsh reads its files in turn, so the user's settings replace these. Curving may fold cells, which it can mend. */
static const char defaults[] = "Mesh.ElementOrder = 2;\nMesh.HighOrderOptimize = 1;\n";

typedef struct {
  char folder[PETSC_MAX_PATH_LEN], defaults[FILE_NAME_SIZE], mesh[FILE_NAME_SIZE], log[FILE_NAME_SIZE];
} Scratch;

bool HpIsGeometry(const char *path)
{
  const char *dot = strrchr(path, '.');
  return dot && strcasecmp(dot, ".geo") == 0;
}

static PetscErrorCode CreateScratch(const char *path, Scratch *scratch)
{
  const char *temporary = getenv("TMPDIR");
  snprintf(scratch->folder, sizeof scratch->folder, "%s/runnel-gmsh-XXXXXX",
           temporary && *temporary ? temporary : "/tmp");
  InputCheck(mkdtemp(scratch->folder), "%s: cannot make the folder %s for Gmsh: %s", path, scratch->folder,
             strerror(errno));
  snprintf(scratch->defaults, FILE_NAME_SIZE, "%s/defaults.geo", scratch->folder);
  snprintf(scratch->mesh, FILE_NAME_SIZE, "%s/mesh.msh", scratch->folder);
  snprintf(scratch->log, FILE_NAME_SIZE, "%s/log", scratch->folder);
  return PETSC_SUCCESS;
}

/* A Gmsh that is linked with MPI must not take itself for one of our ranks. */
static PetscErrorCode CleanEnvironment(char ***clean)
{
  static const char *const launchers[] = {"OMPI_", "PMIX_", "PMI_", "SLURM_", "HYDRA_"};
  size_t count = 0;
  while (environ[count]) count++;
  PetscCall(PetscCalloc1(count + 1, clean));
  char **next = *clean;
  for (char **entry = environ; *entry; entry++) {
    bool kept = true;
    for (size_t k = 0; k < sizeof launchers / sizeof launchers[0]; k++)
      kept &= strncmp(*entry, launchers[k], strlen(launchers[k])) != 0;
    if (kept) *next++ = *entry;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode RunGmsh(const char *path, Scratch *scratch, int *status)
{
  char input[FILE_NAME_SIZE], **environment;
  char *words[] = {"gmsh", scratch->defaults, input, "-3", "-v", "2", "-format", "msh41", "-o", scratch->mesh, NULL};
  posix_spawn_file_actions_t actions;
  pid_t child;
  snprintf(input, sizeof input, "%s%s", path[0] == '-' ? "./" : "", path);
  PetscCall(CleanEnvironment(&environment));
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, scratch->log, O_WRONLY | O_CREAT, S_IRUSR | S_IWUSR);
  posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  const int failure = posix_spawnp(&child, words[0], &actions, NULL, words, environment);
  posix_spawn_file_actions_destroy(&actions);
  PetscCall(PetscFree(environment));
  InputCheck(!failure, "%s: meshing a .geo file takes the program gmsh, which %s; install it, or give a .msh file",
             path, failure == ENOENT ? "is not on the PATH" : "cannot be started");
  while (waitpid(child, status, 0) < 0 && errno == EINTR) continue;
  return PETSC_SUCCESS;
}

/* Gmsh goes on after an error, and saves what it has. */
static PetscErrorCode CheckLog(const char *path, const Scratch *scratch, int status)
{
  char *log, cause[256] = "it ended without a message";
  size_t size;
  PetscCall(FileRead(scratch->log, MAX_LOG_BYTES, &log, &size));
  const char *error = strstr(log, "Error   : ");
  const bool failed = error || status != 0;
  if (error) error += strlen("Error   : ");
  if (error) snprintf(cause, sizeof cause, "%.*s", (int)strcspn(error, "\r\n\033"), error);
  PetscCall(PetscFree(log));
  InputCheck(!failed, "%s: Gmsh could not mesh it: %s", path, cause);
  return PETSC_SUCCESS;
}

static PetscErrorCode Mesh(const char *path, Scratch *scratch, char **bytes, size_t *size)
{
  FILE *file = fopen(scratch->defaults, "w");
  int status = 0;
  InputCheck(file, "%s: cannot write %s: %s", path, scratch->defaults, strerror(errno));
  const bool written = fputs(defaults, file) >= 0;
  InputCheck(fclose(file) == 0 && written, "%s: cannot write %s: %s", path, scratch->defaults, strerror(errno));
  PetscCall(RunGmsh(path, scratch, &status));
  PetscCall(CheckLog(path, scratch, status));
  return FileRead(scratch->mesh, HP_MAX_MESH_BYTES, bytes, size);
}

PetscErrorCode HpGeometryMesh(const char *path, char **bytes, size_t *size)
{
  Scratch scratch;
  InputCheck(access(path, R_OK) == 0, "%s: cannot read it: %s", path, strerror(errno));
  PetscCall(CreateScratch(path, &scratch));
  const PetscErrorCode code = Mesh(path, &scratch, bytes, size);
  unlink(scratch.defaults);
  unlink(scratch.mesh);
  unlink(scratch.log);
  rmdir(scratch.folder);
  return code;
}
