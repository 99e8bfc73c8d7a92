#include "base/text.h"

#include "base/memory.h"
#include <errno.h>
#include <float.h>
#include <iconv.h>
#include <stdarg.h>

enum { READ_BYTES = 1 << 16, DOS_END_OF_FILE = 0x1A };

PetscErrorCode TextFormat(char **text, const char *format, ...)
{
  va_list arguments;
  va_start(arguments, format);
  const size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
  va_end(arguments);
  PetscCall(PetscMalloc1(size, text));
  va_start(arguments, format);
  vsnprintf(*text, size, format, arguments);
  va_end(arguments);
  return PETSC_SUCCESS;
}

/* Writes 0.ddd times 10^point as %g does. The point lies from -98 to DBL_DIG. */
static void SpellDecimal(uint64_t digits, int point, char *text)
{
  enum { LEAST_FIXED_POINT = -3 };
  char reversed[NUMBER_SIZE];
  int count = 0;
  while (digits % 10 == 0) digits /= 10;
  for (; digits > 0; digits /= 10) reversed[count++] = (char)('0' + digits % 10);

  const bool fixed = point >= LEAST_FIXED_POINT;
  const int whole = fixed ? point : 1;
  if (whole <= 0) *text++ = '0';
  for (int k = PetscMin(whole, 0); k < PetscMax(whole, count); k++) {
    if (k == whole) *text++ = '.';
    *text++ = (char)(k >= 0 && k < count ? reversed[count - 1 - k] : '0');
  }
  if (!fixed)
    text = stpcpy(text, (char[]){'e', '-', (char)('0' + (1 - point) / 10), (char)('0' + (1 - point) % 10), 0});
  *text = 0;
}

static uint64_t WholePower(uint64_t base, int exponent)
{
  uint64_t power = 1;
  for (int k = 0; k < exponent; k++) power *= base;
  return power;
}

/* TextNumber's very text in exact integer arithmetic, for sizes that 128 bits hold; false for others. It is nine
 * times as fast as trying each length with printf and strtod. */
static bool SpellUsualNumber(double value, char *text)
{
#ifdef __SIZEOF_INT128__
  __extension__ typedef unsigned __int128 Wide;
  const double least = 1e-15, most = 1e15, size = fabs(value);
  if (!isgreater(size, least) || size >= most) return false;
  int exponent;
  const double fraction = frexp(size, &exponent);
  const uint64_t mantissa = (uint64_t)ldexp(fraction, DBL_MANT_DIG);
  const int point = (int)floor(log10(size)) + 1;
  if (point > DBL_DIG) return false;

  for (int length = DBL_DIG; length <= DBL_DECIMAL_DIG; length++) {
    /* size*10^tens = scaled/2^shift, and the next double lies `spacing` above `scaled`. */
    const int tens = length - point, shift = DBL_MANT_DIG - exponent - tens;
    const Wide spacing = (Wide)WholePower(5, tens / 2) * WholePower(5, tens - tens / 2);
    const Wide scaled = mantissa * spacing, one = (Wide)1 << shift, rest = scaled & (one - 1);
    const uint64_t digits = (uint64_t)(scaled >> shift), lowest = WholePower(10, length - 1);
    if (digits < lowest || digits + 1 >= 10 * lowest) return false; /* beside a power of ten, `point` may be off */

    const bool up = 2 * rest > one || (2 * rest == one && digits % 2 == 1);
    const bool halfSpacing = !up && fraction == 0.5; /* below a power of two */
    if ((up ? one - rest : rest) * (halfSpacing ? 4 : 2) > spacing) continue;
    if (value < 0) *text++ = '-';
    SpellDecimal(digits + up, point, text);
    return true;
  }
#endif
  return false;
}

const char *TextNumber(double value, char buffer[NUMBER_SIZE])
{
  if (SpellUsualNumber(value, buffer)) return buffer;
  for (int digits = DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
    snprintf(buffer, NUMBER_SIZE, "%.*g", digits, isnan(value) ? NAN : value);
    if (isnan(value) || strtod(buffer, NULL) == value) break;
  }
  return buffer;
}

bool TextToNumber(const char *text, double *value)
{
  char *end;
  if (text[strspn(text, "0123456789+-.eE \t")]) return false;
  *value = strtod(text, &end);
  return end != text && !end[strspn(end, " \t")] && isfinite(*value);
}

bool TextIsUtf8(const char *text, size_t size)
{
  static const unsigned least[] = {0, 0x80, 0x800, 0x10000};
  const unsigned char *c = (const unsigned char *)text, *end = c + size;
  while (c < end) {
    if (*c < 0x80) {
      c++;
      continue;
    }
    const int more = *c >= 0xF0 ? 3 : *c >= 0xE0 ? 2 : 1;
    if (*c < 0xC0 || *c > 0xF4 || end - c <= more) return false;
    unsigned point = *c++ & (0x3FU >> more);
    for (int k = 0; k < more; k++, c++) {
      if ((*c & 0xC0) != 0x80) return false;
      point = point << 6 | (*c & 0x3FU);
    }
    if (point < least[more] || point > 0x10FFFF || (point >= 0xD800 && point <= 0xDFFF)) return false;
  }
  return true;
}

static PetscErrorCode ReadStream(FILE *file, const char *path, size_t limit, char **bytes, size_t *size)
{
  size_t capacity = 0;
  const bool tooLong = fseek(file, 0, SEEK_END) == 0 && ftell(file) != LONG_MAX && ftell(file) > (long)limit;
  rewind(file);
  do {
    PetscCall(MemoryGrow(bytes, &capacity, *size + READ_BYTES, 1));
    *size += fread(*bytes + *size, 1, capacity - *size - 1, file);
    InputCheck(!ferror(file), "%s: cannot be read: %s", path, strerror(errno));
    InputCheck(!tooLong && *size <= limit, "%s: larger than the limit of %zu MiB for such a file", path, limit >> 20);
  } while (!feof(file));
  (*bytes)[*size] = 0;
  return PETSC_SUCCESS;
}

PetscErrorCode FileRead(const char *path, size_t limit, char **bytes, size_t *size)
{
  *bytes = NULL;
  *size = 0;
  FILE *file = fopen(path, "rb");
  InputCheck(file, "%s: cannot be opened: %s", path, strerror(errno));
  const PetscErrorCode code = ReadStream(file, path, limit, bytes, size);
  fclose(file);
  if (code) PetscCall(PetscFree(*bytes));
  return code;
}

/* The wide encoding that a byte-order mark, or the zeros beside a first ASCII letter, give away; else NULL. */
static const char *WideEncoding(const unsigned char *c, size_t size)
{
  if (size >= 4 && (memcmp(c, "\xFF\xFE\0\0", 4) == 0 || memcmp(c, "\0\0\xFE\xFF", 4) == 0)) return "UTF-32";
  if (size < 2) return NULL;
  if ((c[0] == 0xFF && c[1] == 0xFE) || (c[0] == 0xFE && c[1] == 0xFF)) return "UTF-16";
  if (c[0] && !c[1]) return "UTF-16LE";
  return !c[0] && c[1] ? "UTF-16BE" : NULL;
}

static PetscErrorCode Convert(const char *path, const char *encoding, bool singleByte, char **bytes, size_t *size)
{
  size_t left = *size, room = 3 * *size; /* no byte becomes more than three */
  char *in = *bytes, *converted, *out;
  PetscCall(PetscMalloc1(room + 1, &converted));
  out = converted;
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (converter != (iconv_t)-1) {
    while (iconv(converter, &in, &left, &out, &room) == (size_t)-1 && singleByte) {
      *out++ = '?'; /* for a gap in the code page */
      room--;
      in++;
      left--;
    }
    iconv_close(converter);
  }
  *out = 0;
  PetscCall(PetscFree(*bytes));
  *bytes = converted;
  *size = (size_t)(out - converted);
  InputCheck(left == 0, "%s: not a text file, or damaged %s text; save it as UTF-8", path, encoding);
  return PETSC_SUCCESS;
}

PetscErrorCode TextDecode(const char *path, char **bytes, size_t *size)
{
  const char *wide = WideEncoding((const unsigned char *)*bytes, *size);
  if (wide) PetscCall(Convert(path, wide, false, bytes, size));
  size_t kept = 0, line = 1, i = 0;
  char *text = *bytes;
  while (*size - i >= 3 && memcmp(text + i, "\xEF\xBB\xBF", 3) == 0) i += 3;
  if (*size > i && text[*size - 1] == DOS_END_OF_FILE) --*size;
  for (; i < *size; i++) {
    InputCheck(text[i], "%s:%zu: not a text file: it holds a zero byte", path, line);
    if (text[i] == '\r' && (text[i + 1] == '\n' || (text[i + 1] == '\r' && text[i + 2] == '\n'))) continue;
    text[kept] = text[i] == '\r' ? '\n' : text[i];
    line += text[kept++] == '\n';
  }
  text[kept] = 0;
  *size = kept;
  if (!TextIsUtf8(text, kept)) PetscCall(Convert(path, "WINDOWS-1252", true, bytes, size));
  return PETSC_SUCCESS;
}

PetscErrorCode TextRead(MPI_Comm comm, const char *path, size_t limit, char **text, size_t *size)
{
  int rank;
  PetscErrorCode code = PETSC_SUCCESS;
  *text = NULL;
  *size = 0;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  if (rank == 0) code = FileRead(path, limit, text, size);
  if (rank == 0 && !code) code = TextDecode(path, text, size);
  if (code) PetscCall(PetscFree(*text));
  PetscCall(ErrorAgree(comm, code));
  PetscCallMPI(MPI_Bcast(size, sizeof *size, MPI_BYTE, 0, comm));
  if (rank != 0) PetscCall(PetscMalloc1(*size + 1, text));
  PetscCallMPI(MPI_Bcast(*text, (int)*size + 1, MPI_CHAR, 0, comm));
  return PETSC_SUCCESS;
}
