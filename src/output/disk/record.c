/* The record is a text file that only grows. After its title, each line is one of
 *     run TOKEN                            files that end in .TOKEN-NUMBER.part are Runnel's
 *     file SIZE TIME COVERED CRC NAME      with the time of change in ns, and the CRC of the first COVERED bytes */
#include "output/disk/record.h"

#include "output/disk/crc.h"
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <jansson.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define FOREIGN_RECORD "%s: Runnel keeps its record under this name, but did not write this file; move it away"

static const char title[] = "Runnel removes or replaces only the files that are recorded here.";
static const char partEnding[] = ".part";

enum {
  TOKEN_LENGTH = 8,
  STEM_LENGTH = 200,         /* leaves a part's name within the usual limit of 255 bytes */
  CHECKPOINT_HEAD = 1 << 16, /* bytes */
  VERSIONS = 2,              /* of a file: the latest, and the one that stays if a kill comes before the renaming */
  LINE_SIZE = FILE_NAME_SIZE + 128,
  /* The ranks of a killed job linger for a moment, so the lock is tried for three seconds. */
  LOCK_TRIES = 60,
  LOCK_PAUSE_MICROSECONDS = 50000,
};

struct FileRecord {
  char folder[PETSC_MAX_PATH_LEN];
  int descriptor;  /* -1 if it is only read */
  int64_t size;    /* as this run left it */
  json_t *files;   /* for each name its latest lines, oldest first */
  json_t *tokens;  /* a set */
  json_t *assumed; /* for each name, in the order of RecordAssume, whether it is a checkpoint */
  char token[TOKEN_LENGTH + 1];
  unsigned parts;
};

typedef struct {
  int64_t size, changed, covered;
  uint32_t crc;
} Fingerprint;

const char *RecordPath(const FileRecord *record, const char *name, char path[FOLDER_PATH_SIZE])
{
  snprintf(path, FOLDER_PATH_SIZE, "%s/%s", record->folder, name);
  return path;
}

/* Returns the name in a `file` line, or NULL for any other line, such as one cut short by a kill. */
static const char *ParseFile(const char *line, Fingerprint *print)
{
  int end = 0;
  sscanf(line, "file %" SCNd64 " %" SCNd64 " %" SCNd64 " %" SCNx32 "%n", &print->size, &print->changed, &print->covered,
         &print->crc, &end);
  return end > 0 && line[end] == ' ' ? line + end + 1 : NULL;
}

static void Remember(FileRecord *record, const char *line)
{
  static const char run[] = "run ";
  if (strncmp(line, run, strlen(run)) == 0) json_object_set_nocheck(record->tokens, line + strlen(run), json_true());

  const char *name = ParseFile(line, &(Fingerprint){0});
  if (!name) return;
  if (!RecordLists(record, name)) json_object_set_new_nocheck(record->files, name, json_array());
  json_t *versions = json_object_get(record->files, name);
  json_array_append_new(versions, json_string_nocheck(line));
  if (json_array_size(versions) > VERSIONS) json_array_remove(versions, 0);
}

static PetscErrorCode Read(FileRecord *record, const char *path)
{
  char line[LINE_SIZE];
  FILE *stream = fopen(path, "re");
  WriteCheck(stream || errno == ENOENT || errno == ENOTDIR, "%s: cannot be read: %s", path, strerror(errno));
  if (!stream) return PETSC_SUCCESS;

  bool titled = true;
  for (bool first = true; titled && fgets(line, sizeof line, stream); first = false) {
    line[strcspn(line, "\n")] = 0;
    if (first) titled = strncmp(line, title, strlen(line)) == 0;
    else Remember(record, line);
  }
  record->size = ftello(stream);
  fclose(stream);
  InputCheck(titled, FOREIGN_RECORD, path);
  return PETSC_SUCCESS;
}

/* NFS passes a lock on a file to its server, unlike one on a folder. A file system without locks gives other errors
 * than EAGAIN, and is let through: there Append notices a second run. */
static PetscErrorCode Lock(const FileRecord *record)
{
  struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
  for (int tries = 0; fcntl(record->descriptor, F_OFD_SETLK, &whole) != 0 && errno == EAGAIN; tries++) {
    WriteCheck(tries < LOCK_TRIES, "%s: another run is writing to this folder; choose another output.dir",
               record->folder);
    usleep(LOCK_PAUSE_MICROSECONDS);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Open(FileRecord *record, RecordMode mode)
{
  char path[FOLDER_PATH_SIZE];
  struct stat status;
  InputCheck(lstat(RecordPath(record, RECORD_NAME, path), &status) != 0 || S_ISREG(status.st_mode), FOREIGN_RECORD,
             path);
  if (mode != RECORD_READ) {
    record->descriptor = open(path, O_WRONLY | O_APPEND | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
    WriteCheck(record->descriptor >= 0, "%s: cannot be written: %s", path, strerror(errno));
  }
  if (mode == RECORD_LOCK) PetscCall(Lock(record));
  return Read(record, path);
}

PetscErrorCode RecordOpen(const char *folder, RecordMode mode, FileRecord **opened)
{
  PetscCall(PetscNew(opened));
  FileRecord *record = *opened;
  *record = (FileRecord){.descriptor = -1, .files = json_object(), .tokens = json_object(), .assumed = json_object()};
  snprintf(record->folder, sizeof record->folder, "%s", folder);
  const PetscErrorCode code = Open(record, mode);
  if (code) PetscCall(RecordClose(opened));
  return code;
}

PetscErrorCode RecordClose(FileRecord **record)
{
  if (!*record) return PETSC_SUCCESS;
  if ((*record)->descriptor >= 0) close((*record)->descriptor);
  json_decref((*record)->files);
  json_decref((*record)->tokens);
  json_decref((*record)->assumed);
  return PetscFree(*record);
}

static int64_t Changed(const struct stat *status)
{
  return (int64_t)status->st_mtim.tv_sec * 1000000000 + status->st_mtim.tv_nsec;
}

static bool CrcOfStart(const char *path, int64_t size, uint32_t *crc)
{
  const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return false;
  const bool read = CrcOfFile(descriptor, 0, size, crc);
  close(descriptor);
  return read;
}

/* The contents are read only if the time has changed, as it does in a copy. */
static bool Matches(const char *line, const char *path, const struct stat *status)
{
  Fingerprint print;
  uint32_t crc;
  if (!ParseFile(line, &print) || print.size != status->st_size) return false;
  return print.changed == Changed(status) || (CrcOfStart(path, print.covered, &crc) && crc == print.crc);
}

bool RecordLists(const FileRecord *record, const char *name)
{
  return json_object_get(record->files, name) != NULL;
}

bool RecordOwns(const FileRecord *record, const char *name)
{
  char path[FOLDER_PATH_SIZE];
  struct stat status;
  const json_t *versions = json_object_get(record->files, name);
  const bool vouched = json_object_get(record->assumed, name) || RecordIsPart(record, name);
  if (!versions && !vouched) return false;
  if (lstat(RecordPath(record, name, path), &status) != 0) return false;
  if (vouched) return true;
  if (!S_ISREG(status.st_mode)) return false;

  if (status.st_size == 0) return true; /* what a power cut leaves of a file that had not reached the disk */
  for (size_t k = json_array_size(versions); k > 0; k--)
    if (Matches(json_string_value(json_array_get(versions, k - 1)), path, &status)) return true;
  return false;
}

bool RecordIsForeign(const FileRecord *record, const char *name)
{
  char path[FOLDER_PATH_SIZE];
  struct stat status;
  return lstat(RecordPath(record, name, path), &status) == 0 && !RecordOwns(record, name);
}

void RecordAssume(FileRecord *record, const char *name, bool isCheckpoint)
{
  json_object_set_nocheck(record->assumed, name, json_boolean(isCheckpoint));
}

/* A line begins with its line break, so that one cut short does not spoil the next. */
static PetscErrorCode Append(FileRecord *record, const char *line)
{
  char text[sizeof title + LINE_SIZE];
  struct stat status;
  WriteCheck(fstat(record->descriptor, &status) != 0 || status.st_size == record->size,
             "%s: another run has begun to write to this folder", record->folder);

  const size_t size = (size_t)snprintf(text, sizeof text, "%s\n%s", record->size ? "" : title, line);
  int error = 0;
  for (size_t done = 0; done < size && !error;) {
    const ssize_t written = write(record->descriptor, text + done, size - done);
    if (written > 0) done += (size_t)written;
    else if (written == 0 || errno != EINTR) error = written == 0 ? ENOSPC : errno;
  }
  /* Any close sends an NFS client's writes to the server, and that of a duplicate keeps the lock. */
  if (close(dup(record->descriptor)) != 0 && !error) error = errno;
  if (fstat(record->descriptor, &status) == 0) record->size = status.st_size;
  WriteCheck(!error, "%s/%s: cannot be written: %s", record->folder, RECORD_NAME, strerror(error));
  Remember(record, line);
  return PETSC_SUCCESS;
}

/* After other nodes have written to a file, an NFS client is sure of its size and time only once it opens it. */
static bool StatAfresh(const char *path, struct stat *status)
{
  const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return false;
  const bool known = fstat(descriptor, status) == 0;
  close(descriptor);
  return known;
}

PetscErrorCode RecordAdd(FileRecord *record, const char *name, const char *path, const uint32_t *crc)
{
  char line[LINE_SIZE];
  struct stat status;
  WriteCheck(StatAfresh(path, &status), "%s: cannot be read: %s", path, strerror(errno));
  Fingerprint print = {status.st_size, Changed(&status), status.st_size, crc ? *crc : 0};
  if (!crc) {
    print.covered = PetscMin(print.size, CHECKPOINT_HEAD);
    WriteCheck(CrcOfStart(path, print.covered, &print.crc), "%s: cannot be read", path);
  }
  snprintf(line, sizeof line, "file %" PRId64 " %" PRId64 " %" PRId64 " %08" PRIx32 " %s", print.size, print.changed,
           print.covered, print.crc, name);
  return Append(record, line);
}

static PetscErrorCode EnterAssumed(FileRecord *record)
{
  char path[FOLDER_PATH_SIZE];
  struct stat status;
  uint32_t crc;
  const char *name;
  json_t *isCheckpoint;
  json_object_foreach(record->assumed, name, isCheckpoint)
  {
    if (stat(RecordPath(record, name, path), &status) != 0) continue;
    if (json_is_true(isCheckpoint)) PetscCall(RecordAdd(record, name, path, NULL));
    else if (CrcOfStart(path, status.st_size, &crc)) PetscCall(RecordAdd(record, name, path, &crc));
  }
  json_object_clear(record->assumed);
  return PETSC_SUCCESS;
}

PetscErrorCode RecordBegin(FileRecord *record, bool afresh)
{
  char line[LINE_SIZE];
  if (afresh && ftruncate(record->descriptor, 0) == 0) {
    record->size = 0;
    json_object_clear(record->files);
  }

  struct timespec now;
  clock_gettime(CLOCK_REALTIME, &now);
  snprintf(record->token, sizeof record->token, "%08" PRIx32, CrcAdd((uint32_t)getpid(), &now, sizeof now));
  snprintf(line, sizeof line, "run %s", record->token);
  PetscCall(Append(record, line));
  return EnterAssumed(record);
}

void RecordNamePart(FileRecord *record, const char *name, char part[FILE_NAME_SIZE])
{
  snprintf(part, FILE_NAME_SIZE, "%.*s.%s-%u%s", STEM_LENGTH, name, record->token, record->parts++, partEnding);
}

bool RecordIsPart(const FileRecord *record, const char *name)
{
  char token[TOKEN_LENGTH + 1];
  const char *ending = strrchr(name, '.'), *dash = strrchr(name, '-');
  if (!ending || strcmp(ending, partEnding) != 0 || !dash || dash - name < TOKEN_LENGTH) return false;
  snprintf(token, sizeof token, "%s", dash - TOKEN_LENGTH);
  return json_object_get(record->tokens, token) != NULL;
}
