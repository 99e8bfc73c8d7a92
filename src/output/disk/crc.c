#include "output/disk/crc.h"

#include <errno.h>
#include <unistd.h>
#include <zlib.h>

enum { CHUNK = 1 << 16 };

uint32_t CrcAdd(uint32_t crc, const void *bytes, size_t size)
{
  return size ? ~(uint32_t)crc32_z(~crc, bytes, size) : crc;
}

uint32_t CrcShift(uint32_t crc, int64_t zeros)
{
  return (uint32_t)crc32_combine(crc, 0, zeros);
}

bool CrcOfFile(int descriptor, int64_t offset, int64_t size, uint32_t *crc)
{
  char chunk[CHUNK];
  *crc = 0;
  for (int64_t done = 0; done < size;) {
    const ssize_t got = pread(descriptor, chunk, size - done < CHUNK ? size - done : CHUNK, offset + done);
    if (got < 0 && errno == EINTR) continue;
    if (got <= 0) return false;
    *crc = CrcAdd(*crc, chunk, got);
    done += got;
  }
  return true;
}
