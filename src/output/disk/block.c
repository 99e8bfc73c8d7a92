#include "output/disk/block.h"

#include "output/disk/shared.h"

/* The finaliser of SplitMix64 (Steele, Lea and Flood 2014). */
static inline uint64_t Mix(uint64_t z)
{
  z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9U;
  z = (z ^ (z >> 27)) * 0x94D049BB133111EBU;
  return z ^ (z >> 31);
}

/* 2^64 over the golden ratio, the increment of SplitMix64. */
static const uint64_t golden = 0x9E3779B97F4A7C15U;

uint64_t CheckpointHash(uint64_t hash, const void *bytes, size_t size)
{
  for (size_t i = 0; i < size; i++) hash = Mix(hash + golden + ((const unsigned char *)bytes)[i]);
  return hash;
}

size_t BlockSize(const Block *block)
{
  size_t size = 1;
  for (int d = 0; d < block->rank; d++) size *= block->count[d];
  return size;
}

int64_t BlockWholeSize(const Block *block)
{
  int64_t size = 1;
  for (int d = 0; d < block->rank; d++) size *= block->shape[d];
  return size;
}

/* The place in the whole array of the block's value number `local`. */
static int64_t Place(const Block *block, int64_t local)
{
  int64_t place = 0, stride = 1;
  for (int d = block->rank - 1; d >= 0; d--) {
    place += (block->start[d] + local % block->count[d]) * stride;
    local /= block->count[d];
    stride *= block->shape[d];
  }
  return place;
}

/* How many values at a time are neighbours in the whole array too. */
static int64_t RunLength(const Block *block)
{
  int64_t run = 1;
  for (int d = block->rank - 1; d >= 0; d--) {
    run *= block->count[d];
    if (block->count[d] < block->shape[d]) break;
  }
  return run;
}

uint64_t BlockChecksum(const Block *block, const double values[])
{
  const int64_t size = (int64_t)BlockSize(block), run = RunLength(block);
  uint64_t sum = 0, bits;
  for (int64_t first = 0; first < size; first += run) {
    const uint64_t place = Place(block, first);
    for (int64_t i = 0; i < run; i++) {
      memcpy(&bits, &values[first + i], sizeof bits);
      sum += Mix(bits + golden * (place + i + 1));
    }
  }
  return sum;
}

/* The number of the block's values that lie before a place in the whole array. */
static int64_t CountBefore(const Block *block, int64_t place)
{
  int64_t low = 0, high = (int64_t)BlockSize(block);
  while (low < high) {
    const int64_t middle = (low + high) / 2;
    if (Place(block, middle) < place) low = middle + 1;
    else high = middle;
  }
  return low;
}

/* Sorts what each rank has sent for the places from `first` on. */
static void Merge(int ranks, const Block blocks[], const int counts[], size_t width, const char *received,
                  int64_t first, char *stretch)
{
  for (int r = 0; r < ranks; r++) {
    const int64_t run = RunLength(&blocks[r]);
    const int64_t from = CountBefore(&blocks[r], first), end = from + counts[r];
    for (int64_t i = from; i < end;) {
      const int64_t length = PetscMin(run - i % run, end - i);
      memcpy(stretch + (Place(&blocks[r], i) - first) * width, received, length * width);
      received += length * width;
      i += length;
    }
  }
}

/* Parallel file systems crawl under short interleaved writes, so the ranks first trade values for a stretch each. */
static PetscErrorCode TradeAndWrite(const Block *block, size_t width, const void *values, SharedFile *file,
                                    int64_t offset)
{
  const Folder *folder = file->folder;
  const int ranks = folder->ranks;
  const int64_t share = (BlockWholeSize(block) + ranks - 1) / ranks, first = share * folder->rank;
  WriteCheck(share < INT_MAX / 2, "%s: over a billion values of one array on each rank; use more ranks",
             file->part.path);
  int *sent, *sentAt, *got, *gotAt;
  char *received, *stretch;
  Block *blocks;
  PetscCall(PetscMalloc7(ranks, &blocks, ranks, &sent, ranks + 1, &sentAt, ranks, &got, ranks + 1, &gotAt,
                         share * width, &received, share * width, &stretch));
  PetscCallMPI(MPI_Allgather(block, sizeof *block, MPI_BYTE, blocks, sizeof *block, MPI_BYTE, folder->comm));

  sentAt[0] = gotAt[0] = 0;
  for (int r = 0; r < ranks; r++) {
    sentAt[r + 1] = (int)CountBefore(block, share * (r + 1));
    sent[r] = sentAt[r + 1] - sentAt[r];
    got[r] = (int)(CountBefore(&blocks[r], first + share) - CountBefore(&blocks[r], first));
    gotAt[r + 1] = gotAt[r] + got[r];
  }
  MPI_Datatype type = width == sizeof(double) ? MPI_DOUBLE : MPI_FLOAT;
  PetscCallMPI(MPI_Alltoallv(values, sent, sentAt, type, received, got, gotAt, type, folder->comm));

  Merge(ranks, blocks, got, width, received, first, stretch);
  SharedFileWrite(file, offset + first * (int64_t)width, stretch, gotAt[ranks] * width);
  return PetscFree7(blocks, sent, sentAt, got, gotAt, received, stretch);
}

PetscErrorCode BlockWrite(const Block *block, size_t width, const void *values, SharedFile *file, int64_t offset)
{
  const size_t size = BlockSize(block);
  int interleaved = size > (size_t)RunLength(block);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &interleaved, 1, MPI_INT, MPI_MAX, file->folder->comm));
  if (interleaved) return TradeAndWrite(block, width, values, file, offset);
  if (size) SharedFileWrite(file, offset + Place(block, 0) * (int64_t)width, values, size * width);
  return PETSC_SUCCESS;
}
