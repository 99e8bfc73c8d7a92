/* Users' text inside XML and HTML. */
#pragma once

#include <stdio.h>

/* Writes text so that it stays text, between tags or in a quoted attribute. */
static inline void MarkupPutText(FILE *stream, const char *text)
{
  for (; *text; text++) {
    const char c = *text;
    if (c == '&' || c == '<' || c == '>' || c == '"' || c == '\'') fprintf(stream, "&#%d;", c);
    else fputc((unsigned char)c < ' ' ? ' ' : c, stream);
  }
}
