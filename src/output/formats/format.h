/* What the field writer and its formats share. */
#pragma once

#include "output/disk/block.h"
#include "output/disk/stream.h"
#include "output/fields.h"

/* Where the values of one field go. */
typedef struct {
  Stream stream; /* has no buffer if they are dropped */
  int64_t cell;  /* the next one, for values that each of its linear pieces gets */
  /* A held stream is written at the end, as this block at this offset. */
  Block block;
  int64_t offset;
} Column;

struct FieldFile {
  Folder *folder;
  SharedFile shared;
  double time, started;
  bool onGrid;
  GridPiece grid;
  CellPiece mesh;
  bool cut; /* the cells are written as their linear pieces */
  int fieldCount;
  const OutputField *fields;
  Stream points;
  Column *columns; /* one for each field */
};

typedef struct {
  const char *ending, *index, *indexHead, *indexTail;
  /* Collective. Writes the file's head and its cells, and makes the streams for the points and the fields. */
  PetscErrorCode (*begin)(FieldFile *file);
  /* Prints what the index says of a frame that is in the folder. */
  void (*printEntry)(FILE *stream, const Folder *folder, const char *name, double time);
} Format;

extern const Format vtuFormat, xdmfFormat;

static inline const Format *FormatOf(FieldFormat format)
{
  return format == FORMAT_XDMF ? &xdmfFormat : &vtuFormat;
}

/* A mesh's points, its cells, and the entries of the list of their points. */
typedef enum { COUNT_POINTS, COUNT_CELLS, COUNT_LINKS, COUNTS } Counted;

typedef struct {
  int64_t own[COUNTS], before[COUNTS], total[COUNTS]; /* on this rank, on lower ranks, and on all */
} Tally;

/* Collective. Fills in the rest from `own`. */
PetscErrorCode TallyShare(MPI_Comm comm, Tally *tally);
/* A stream for this rank's part of an array at `offset`, which has `bytes` for each thing counted. */
PetscErrorCode TallyStream(const Tally *tally, Counted counted, size_t bytes, SharedFile *file, int64_t offset,
                           Stream *stream);
/* The bytes of a point's number: four if single precision is asked for and they are enough. */
size_t TallyIndexWidth(const Tally *tally, const FieldSettings *settings);

static inline size_t ValueWidth(const FieldSettings *settings)
{
  return settings->single ? sizeof(float) : sizeof(double);
}

static inline Counted FieldCounted(const OutputField *field)
{
  return field->onCells ? COUNT_CELLS : COUNT_POINTS;
}
