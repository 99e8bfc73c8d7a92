#include "output/block.h"

/* The finaliser of SplitMix64 (Steele, Lea and Flood 2014). */
static inline uint64_t Mix(uint64_t z)
{
  z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9U;
  z = (z ^ (z >> 27)) * 0x94D049BB133111EBU;
  return z ^ (z >> 31);
}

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

uint64_t BlockChecksum(const Block *block, const double values[])
{
  const size_t size = BlockSize(block), run = block->rank ? block->count[block->rank - 1] : 1;
  uint64_t sum = 0, bits;
  for (size_t first = 0; first < size; first += run) {
    uint64_t index = 0, stride = 1, rest = first;
    for (int d = block->rank - 1; d >= 0; d--) {
      index += (block->start[d] + rest % block->count[d]) * stride;
      rest /= block->count[d], stride *= block->shape[d];
    }
    for (size_t i = 0; i < run; i++) {
      memcpy(&bits, &values[first + i], sizeof bits);
      sum += Mix(bits + golden * (index + i + 1));
    }
  }
  return sum;
}

hid_t BlockSelect(const Block *block, hid_t fileSpace)
{
  hsize_t start[BLOCK_MAX_RANK], count[BLOCK_MAX_RANK];
  for (int d = 0; d < block->rank; d++) start[d] = block->start[d], count[d] = block->count[d];
  const hid_t memory = H5Screate_simple(block->rank, count, NULL);
  if (BlockSize(block) == 0) H5Sselect_none(fileSpace), H5Sselect_none(memory);
  else if (block->rank > 0) H5Sselect_hyperslab(fileSpace, H5S_SELECT_SET, start, NULL, count, NULL);
  return memory;
}

void Hdf5Quieten(void)
{
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}
