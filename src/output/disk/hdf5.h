/* HDF5 files that all ranks write. Left to write for itself, HDF5 hangs or crashes when the disk fills under it, and
 * its parallel driver needs locks that NFS mounts often lack. So HDF5 only lays the file out, in rank 0's memory, and
 * the ranks then write their data in place. */
#pragma once

#include "output/disk/block.h"
#include "output/disk/shared.h"
#include <hdf5.h>

typedef enum { STORED_DOUBLE, STORED_FLOAT, STORED_INT32, STORED_INT64, STORED_TEXT } StoredType;

enum { DATASET_MAX_SOURCES = 3 };

typedef struct {
  const char *name; /* may have slashes, for groups */
  StoredType type;
  Block block;     /* of rank 0 for a text */
  size_t textSize; /* with the closing zero */
  bool hasChecksum;
  uint64_t checksum;
  size_t slack; /* bytes left free behind it, so that it can grow without moving what follows */
  /* If the first is set, the dataset is virtual and takes no room: its last axis runs over these datasets. Those that
   * are NULL read as zeros. */
  const char *sources[DATASET_MAX_SOURCES];
  int64_t offset; /* of its data in the file; set by Hdf5LayOut */
} Dataset;

size_t DatasetWidth(const Dataset *dataset);
int64_t DatasetBytes(const Dataset *dataset);

/* An attribute of the root: a text, or if that is NULL a number. A list ends with {NULL}. */
typedef struct {
  const char *name, *text;
  int number;
} Label;

/* Collective. Writes all but the data, from rank 0's labels and datasets, and tells every rank the offsets. The data
 * follow each other in the order given. */
PetscErrorCode Hdf5LayOut(SharedFile *file, const Label labels[], size_t count, Dataset datasets[]);

/* The rest is local. Opens a file for reading, without HDF5's locks; negative on failure. */
hid_t Hdf5Open(const char *path);
/* The type in which to read a stored text, into `size` bytes. It closes `stored`. */
hid_t Hdf5TextTypeLike(hid_t stored, size_t size);
/* Reads a scalar attribute. */
bool Hdf5ReadAttribute(hid_t owner, const char *name, hid_t type, void *value);
/* A label that is longer than `size` allows is cut. */
bool Hdf5ReadLabel(hid_t file, const char *name, size_t size, char text[]);

/* How the host program has HDF5 print its errors. Runnel gives messages of its own instead. */
typedef struct {
  bool known; /* false if it was set through the interface of HDF5 1.6; it is then left alone */
  H5E_auto2_t print;
  void *context;
} Hdf5Printer;

Hdf5Printer Hdf5Silence(void);
void Hdf5Restore(Hdf5Printer printer);
