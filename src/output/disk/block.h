/* Arrays that are split among the ranks in boxes. */
#pragma once

#include "base/error.h"

struct SharedFile;

enum { BLOCK_MAX_RANK = 4 };

/* This rank's part of a row-major array. The parts of all ranks cover the array once; a part may be empty. */
typedef struct {
  int rank;
  int64_t shape[BLOCK_MAX_RANK], start[BLOCK_MAX_RANK], count[BLOCK_MAX_RANK];
} Block;

/* The values in this rank's part, and in the whole array. */
size_t BlockSize(const Block *block);
int64_t BlockWholeSize(const Block *block);
/* This part's share of the array's checksum. Shares add up, modulo 2^64, to the same sum however the array is split. */
uint64_t BlockChecksum(const Block *block, const double values[]);
/* Collective. Writes the whole array, of floats or doubles as `width` says, at a byte offset. */
PetscErrorCode BlockWrite(const Block *block, size_t width, const void *values, struct SharedFile *file,
                          int64_t offset);

/* Mixes bytes into a hash, as for a text or a mesh's fingerprint. */
uint64_t CheckpointHash(uint64_t hash, const void *bytes, size_t size);
