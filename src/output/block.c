#include "output/block.h"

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
static void Merge(int ranks, const Block blocks[], const int counts[], const double *received, int64_t first,
                  double stretch[])
{
  for (int r = 0; r < ranks; r++) {
    const int64_t run = RunLength(&blocks[r]), from = CountBefore(&blocks[r], first), end = from + counts[r];
    for (int64_t i = from, length; i < end; i += length, received += length) {
      length = PetscMin(run - i % run, end - i);
      memcpy(stretch + (Place(&blocks[r], i) - first), received, length * sizeof *stretch);
    }
  }
}

/* Parallel file systems crawl under short interleaved writes, so the ranks first trade values for a stretch each. */
static PetscErrorCode TradeAndWrite(const Block *block, const double values[], SharedFile *file, int64_t offset)
{
  const Folder *folder = file->folder;
  const int ranks = folder->ranks;
  int64_t total = 1;
  for (int d = 0; d < block->rank; d++) total *= block->shape[d];
  const int64_t share = (total + ranks - 1) / ranks, first = share * folder->rank;
  WriteCheck(share < INT_MAX / 2, "%s: more than 8 GB of one array on each rank; use more ranks", file->name);
  int *sent, *sentAt, *got, *gotAt;
  double *received, *stretch;
  Block *blocks;
  PetscCall(PetscMalloc7(ranks, &blocks, ranks, &sent, ranks + 1, &sentAt, ranks, &got, ranks + 1, &gotAt, share,
                         &received, share, &stretch));
  PetscCallMPI(MPI_Allgather(block, sizeof *block, MPI_BYTE, blocks, sizeof *block, MPI_BYTE, folder->comm));
  sentAt[0] = gotAt[0] = 0;
  for (int r = 0; r < ranks; r++) {
    sentAt[r + 1] = (int)CountBefore(block, share * (r + 1));
    sent[r] = sentAt[r + 1] - sentAt[r];
    got[r] = (int)(CountBefore(&blocks[r], first + share) - CountBefore(&blocks[r], first));
    gotAt[r + 1] = gotAt[r] + got[r];
  }
  PetscCallMPI(MPI_Alltoallv(values, sent, sentAt, MPI_DOUBLE, received, got, gotAt, MPI_DOUBLE, folder->comm));
  Merge(ranks, blocks, got, received, first, stretch);
  SharedFileWrite(file, offset + first * (int64_t)sizeof *values, stretch, gotAt[ranks] * sizeof *values);
  return PetscFree7(blocks, sent, sentAt, got, gotAt, received, stretch);
}

PetscErrorCode BlockWrite(const Block *block, const double values[], SharedFile *file, int64_t offset)
{
  const size_t size = BlockSize(block);
  int interleaved = size > (size_t)RunLength(block);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &interleaved, 1, MPI_INT, MPI_MAX, file->folder->comm));
  if (interleaved) return TradeAndWrite(block, values, file, offset);
  if (size) SharedFileWrite(file, offset + Place(block, 0) * (int64_t)sizeof *values, values, size * sizeof *values);
  return PETSC_SUCCESS;
}

hid_t BlockSelect(const Block *block, hid_t fileSpace)
{
  hsize_t start[BLOCK_MAX_RANK], count[BLOCK_MAX_RANK];
  for (int d = 0; d < block->rank; d++) {
    start[d] = block->start[d];
    count[d] = block->count[d];
  }
  const hid_t memory = H5Screate_simple(block->rank, count, NULL);
  if (BlockSize(block) == 0) {
    H5Sselect_none(fileSpace);
    H5Sselect_none(memory);
  } else if (block->rank > 0) H5Sselect_hyperslab(fileSpace, H5S_SELECT_SET, start, NULL, count, NULL);
  return memory;
}

void Hdf5Quieten(void)
{
  H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}
