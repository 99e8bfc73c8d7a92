/* Users' text inside XML and HTML. */
#pragma once

#include <stdio.h>

/* Writes text so that it stays text, between tags or in a quoted attribute, and valid UTF-8. */
void MarkupPutText(FILE *stream, const char *text);
/* The same for a label or unit, in which ^2 and ^3 become superscripts. */
void MarkupPutLabel(FILE *stream, const char *text);
