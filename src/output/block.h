/* What writing and reading a checkpoint share; private to src/output. */
#pragma once

#include "output/checkpoint.h"
#include <hdf5.h>

size_t BlockSize(const Block *block);
/* This part's share of the array's checksum. Shares add up, modulo 2^64, to the same sum however the array is split. */
uint64_t BlockChecksum(const Block *block, const double values[]);
/* Collective. Writes the whole array at a byte offset. */
PetscErrorCode BlockWrite(const Block *block, const double values[], SharedFile *file, int64_t offset);
/* Selects the part in the dataset's space, and returns the matching space in memory. */
hid_t BlockSelect(const Block *block, hid_t fileSpace);
/* Keeps HDF5 from printing its error stack. */
void Hdf5Quieten(void);
