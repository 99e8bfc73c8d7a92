/* The record of the files that Runnel wrote in a folder, and the lock that keeps other runs out of it. Local.
 *
 * A file is entered before it gets its name, so a kill leaves none unaccounted for. It is known by its contents: a copy
 * of the folder is still Runnel's, and a file that the user has changed or replaced is the user's. */
#pragma once

#include "base/error.h"

#define RECORD_NAME ".runnel-record"

enum { FILE_NAME_SIZE = 320, FOLDER_PATH_SIZE = PETSC_MAX_PATH_LEN + FILE_NAME_SIZE };

typedef struct FileRecord FileRecord;

typedef enum {
  RECORD_READ, /* changes nothing; the folder need not exist */
  RECORD_LOCK, /* for the one rank that writes the folder */
  RECORD_JOIN, /* for another rank of that run, which has failed alone */
} RecordMode;

PetscErrorCode RecordOpen(const char *folder, RecordMode mode, FileRecord **opened);
PetscErrorCode RecordClose(FileRecord **record);
const char *RecordPath(const FileRecord *record, const char *name, char path[FOLDER_PATH_SIZE]);

/* Whether a file of this name was ever entered. */
bool RecordLists(const FileRecord *record, const char *name);
/* Whether the file is there and is Runnel's, finished or not. */
bool RecordOwns(const FileRecord *record, const char *name);
/* Whether something is there under this name that is not Runnel's. */
bool RecordIsForeign(const FileRecord *record, const char *name);
/* Counts a file as Runnel's on other evidence. It is entered by RecordBegin, if it is still there. */
void RecordAssume(FileRecord *record, const char *name, bool isCheckpoint);

/* Starts this run's entries. If `afresh`, the earlier ones are dropped. */
PetscErrorCode RecordBegin(FileRecord *record, bool afresh);
/* Enters the file at `path` under the name that it is about to get. `crc` is that of all its bytes. NULL will do for a
 * checkpoint: its head holds the checksums of its data, and stands for the whole. */
PetscErrorCode RecordAdd(FileRecord *record, const char *name, const char *path, const uint32_t *crc);

/* A name for a file while it is written. It is never used twice, since NFS clients remember what a name led to. */
void RecordNamePart(FileRecord *record, const char *name, char part[FILE_NAME_SIZE]);
/* Whether it is such a name, of this run or an earlier one. */
bool RecordIsPart(const FileRecord *record, const char *name);
