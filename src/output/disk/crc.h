/* CRC-32 without its first and last inversion. It is then linear, so that the CRC of a file is the exclusive or of
 * those of its pieces, each shifted to the file's end, whichever ranks wrote them. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Continues a CRC, which starts from 0. */
uint32_t CrcAdd(uint32_t crc, const void *bytes, size_t size);
/* Continues it over so many zero bytes, in logarithmic time. */
uint32_t CrcShift(uint32_t crc, int64_t zeros);
/* False if the bytes cannot all be read. */
bool CrcOfFile(int descriptor, int64_t offset, int64_t size, uint32_t *crc);
