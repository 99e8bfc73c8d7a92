#include "output/markup.h"

#include "base/text.h"
#include <ctype.h>

/* Writes one character and returns its length in bytes. */
static size_t PutCharacter(FILE *stream, const char *text)
{
  const unsigned char c = (unsigned char)*text;
  const size_t length = strnlen(text, c >= 0xF0 ? 4 : c >= 0xE0 ? 3 : c >= 0xC0 ? 2 : 1);
  if (!TextIsUtf8(text, length)) {
    fputc('?', stream);
    return 1;
  }
  if (strchr("&<>\"'", c)) fprintf(stream, "&#%d;", c);
  else if (c < ' ' || strncmp(text, "\xEF\xBF\xBE", 3) == 0 || strncmp(text, "\xEF\xBF\xBF", 3) == 0)
    fputc(' ', stream); /* XML has no such characters */
  else fwrite(text, 1, length, stream);
  return length;
}

void MarkupPutText(FILE *stream, const char *text)
{
  while (*text) text += PutCharacter(stream, text);
}

void MarkupPutLabel(FILE *stream, const char *text)
{
  while (*text) {
    const bool power =
        text[0] == '^' && (text[1] == '2' || text[1] == '3') && !isdigit((unsigned char)text[2]) && text[2] != '.';
    if (power) fputs(text[1] == '2' ? "&#178;" : "&#179;", stream);
    text += power ? 2 : PutCharacter(stream, text);
  }
}
