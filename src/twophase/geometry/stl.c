#include "twophase/geometry/stl.h"

#include "base/memory.h"
#include "base/text.h"
#include <ctype.h>

/* A binary file has a title, a count, and for each triangle its normal, its corners and two spare bytes. */
enum { TITLE_BYTES = 80, HEADER_BYTES = 84, RECORD_BYTES = 50, NORMAL_BYTES = 12, MAX_BYTES = 512 << 20 };

static uint32_t LittleEndian(const char *bytes)
{
  uint32_t word = 0;
  for (int k = 3; k >= 0; k--) word = word << 8 | (unsigned char)bytes[k];
  return word;
}

static PetscErrorCode ParseBinary(const char *path, const char *bytes, size_t size, size_t *count, Triangle **triangles)
{
  InputCheck(size >= HEADER_BYTES, "%s: is not an STL file", path);
  *count = LittleEndian(bytes + TITLE_BYTES);
  InputCheck(*count <= (size - HEADER_BYTES) / RECORD_BYTES,
             "%s: is cut short, or is not an STL file: it announces %zu triangles, but has room for %zu", path, *count,
             (size - HEADER_BYTES) / RECORD_BYTES);
  PetscCall(PetscMalloc1(*count + 1, triangles));
  for (size_t t = 0; t < *count; t++)
    for (int n = 0; n < 9; n++) {
      const uint32_t word = LittleEndian(bytes + HEADER_BYTES + t * RECORD_BYTES + NORMAL_BYTES + n * sizeof(float));
      float value;
      memcpy(&value, &word, sizeof value);
      InputCheck(isfinite(value), "%s: triangle %zu has a corner that is not a number", path, t + 1);
      (*triangles)[t].corner[n / 3][n % 3] = value;
    }
  return PETSC_SUCCESS;
}

static PetscErrorCode ParseVertex(const char *path, int line, const char *text, double corner[3])
{
  for (int d = 0; d < 3; d++) {
    char *end;
    text += strspn(text, " \t");
    corner[d] = strtod(text, &end);
    InputCheck(!isspace((unsigned char)*text) && end > text && isfinite(corner[d]) &&
                   (!*end || isspace((unsigned char)*end)),
               "%s:%d: a vertex needs three numbers", path, line);
    text = end;
  }
  return PETSC_SUCCESS;
}

static bool StartsWith(const char *text, const char *word)
{
  return strncasecmp(text, word, strlen(word)) == 0;
}

static PetscErrorCode ParseText(const char *path, const char *text, size_t *count, Triangle **triangles)
{
  size_t capacity = 0;
  int corners = 0;
  for (int line = 1; *text; line++) {
    text += strspn(text, " \t");
    if (StartsWith(text, "vertex")) {
      InputCheck(corners < 3, "%s:%d: a facet has more than three corners", path, line);
      PetscCall(MemoryGrow(triangles, &capacity, *count + 1, sizeof(Triangle)));
      PetscCall(ParseVertex(path, line, text + strlen("vertex"), (*triangles)[*count].corner[corners++]));
    } else if (StartsWith(text, "endloop")) {
      InputCheck(corners == 3, "%s:%d: a facet has %d corners, not three", path, line, corners);
      corners = 0;
      ++*count;
    }
    text += strcspn(text, "\r\n");
    text += StartsWith(text, "\r\n") ? 2 : *text != 0;
  }
  InputCheck(corners == 0, "%s: is cut short in the middle of a facet", path);
  return PETSC_SUCCESS;
}

/* Binary files too may start with "solid", but their count has a zero byte. */
PetscErrorCode StlParse(const char *path, const char *bytes, size_t size, size_t *count, Triangle **triangles)
{
  const char *text = bytes + strspn(bytes, "\xEF\xBB\xBF \t\r\n");
  *count = 0;
  *triangles = NULL;
  if (strlen(bytes) < size) PetscCall(ParseBinary(path, bytes, size, count, triangles));
  else {
    InputCheck(StartsWith(text, "solid"), "%s: is not an STL file: as text, that starts with the word solid", path);
    PetscCall(ParseText(path, text, count, triangles));
  }
  InputCheck(*count > 0, "%s: holds no triangles", path);
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadAlone(const char *path, size_t *count, Triangle **triangles)
{
  char *bytes;
  size_t size;
  PetscCall(FileRead(path, MAX_BYTES, &bytes, &size));
  const PetscErrorCode code = StlParse(path, bytes, size, count, triangles);
  PetscCall(PetscFree(bytes));
  return code;
}

PetscErrorCode StlRead(MPI_Comm comm, const char *path, size_t *count, Triangle **triangles)
{
  int rank;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  *count = 0;
  *triangles = NULL;
  PetscCall(ErrorAgree(comm, rank == 0 ? ReadAlone(path, count, triangles) : PETSC_SUCCESS));
  PetscCallMPI(MPI_Bcast(count, sizeof *count, MPI_BYTE, 0, comm));
  if (rank != 0) PetscCall(PetscMalloc1(*count, triangles));
  PetscCallMPI(MPI_Bcast(*triangles, (int)(*count * 9), MPI_DOUBLE, 0, comm));
  return PETSC_SUCCESS;
}
