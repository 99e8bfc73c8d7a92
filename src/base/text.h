/* Strings, and text files as people save them. All memory comes from PetscMalloc. */
#pragma once

#include "base/error.h"

PetscErrorCode TextFormat(char **text, const char *format, ...) PRINTF_LIKE(2, 3);

/* The shortest decimal form that reads back as the same number. */
enum { NUMBER_SIZE = 32 };
const char *TextNumber(double value, char buffer[NUMBER_SIZE]);

/* Whether the text is one finite decimal number, apart from blanks around it. */
bool TextToNumber(const char *text, double *value);

bool TextIsUtf8(const char *text, size_t size);

/* Local. Reads a whole file of at most `limit` bytes and adds a terminating zero. */
PetscErrorCode FileRead(const char *path, size_t limit, char **bytes, size_t *size);

/* Replaces the bytes of a text file by UTF-8 with plain line ends and no byte-order mark. It takes UTF-8, UTF-16 and
 * UTF-32; anything else is read as Windows-1252. */
PetscErrorCode TextDecode(const char *path, char **bytes, size_t *size);

/* Collective. FileRead and TextDecode on rank 0; every rank gets the text or the error. */
PetscErrorCode TextRead(MPI_Comm comm, const char *path, size_t limit, char **text, size_t *size);
