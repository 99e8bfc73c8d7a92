/* The folder's series of frames: the names of their files, and the index that ParaView opens. Local. */
#pragma once

#include "output/folder.h"

const char *FramesFileName(FieldFormat format, size_t number, char name[FILE_NAME_SIZE]);
const char *FramesIndexName(FieldFormat format);
/* The number of the frame that has this name in this format, or -1. */
int64_t FramesNumber(FieldFormat format, const char *name);
/* For rank 0. Brings a format's index up to date with those frames that are in the folder, if there are any. */
PetscErrorCode FramesWriteIndex(Folder *folder, FieldFormat format);
