#include "report/figure.h"

#include "output/markup.h"
#include "output/summary.h"
#include <ctype.h>

static const double fontSize = 12.5, titleSize = 14.5;
enum { TITLE_LINE = 26, NOTE_LINE = 16, TIME_WIDTH = 100, TICK_LENGTH = 4 };

void FigureOpen(const Figure *figure, const char *caption)
{
  fprintf(figure->stream, "<figure%s><figcaption>", figure->wide ? " class=\"wide\"" : "");
  MarkupPutLabel(figure->stream, caption);
  fputs("</figcaption>\n", figure->stream);
}

/* Within JSON these characters occur only in strings, where an escape keeps them from ending the element. */
static int PutEscaped(const char *text, size_t size, void *stream)
{
  size_t done = 0;
  for (size_t i = 0; i < size; i++) {
    if (text[i] != '<' && text[i] != '>' && text[i] != '&') continue;
    fprintf(stream, "%.*s\\u%04x", (int)(i - done), text + done, text[i]);
    done = i + 1;
  }
  fwrite(text + done, 1, size - done, stream);
  return 0;
}

PetscErrorCode FigureClose(const Figure *figure, json_t *data, json_t *present)
{
  const Moment *moment = &figure->moment;
  if (moment->timed) {
    const Multiple unit = MultipleFor("s", moment->time);
    json_object_set_new(present, "time", json_real(moment->time));
    json_object_set_new(data, "time", json_pack("{ss sf}", "unit", unit.name, "factor", unit.factor));
  }
  json_array_append_new(moment->frames, present);
  json_object_set(data, "frames", moment->frames);
  fputs("<script type=\"application/json\">", figure->stream);
  const int status = json_dump_callback(data, PutEscaped, figure->stream, JSON_COMPACT);
  fputs("</script></figure>\n", figure->stream);
  json_decref(data);
  return status == 0 ? PETSC_SUCCESS : PETSC_ERR_MEM;
}

json_t *FigureDescribeScale(const Scale *scale)
{
  const Label *label = &scale->label;
  return json_pack("{so so sf sf sf sb}", "name", JsonText(label->name), "unit", JsonText(label->unit.name), "factor",
                   label->unit.factor, "low", scale->low, "high", scale->high, "log", scale->log);
}

static void PutText(const Figure *figure, double x, double y, const char *attributes, double size, const char *text)
{
  fprintf(figure->stream, "<text x=\"%.1f\" y=\"%.1f\" %s", x, y, attributes);
  if (size != fontSize) fprintf(figure->stream, " font-size=\"%.1f\"", size);
  fputc('>', figure->stream);
  MarkupPutLabel(figure->stream, text);
  fputs("</text>", figure->stream);
}

void FigureText(const Figure *figure, double x, double y, const char *attributes, double room, const char *text)
{
  const double width = TextWidth(text);
  PutText(figure, x, y, attributes, width > room ? fontSize * room / width : fontSize, text);
}

double FigureHeadingHeight(const char *note)
{
  return TITLE_LINE + (note[0] ? NOTE_LINE : 0);
}

static void PutTitle(const Figure *figure, const char *title)
{
  const double boldness = 1.08, room = FigureWidth(figure) - 8 - (figure->moment.timed ? TIME_WIDTH : 0);
  char text[LABEL_BYTES];
  snprintf(text, sizeof text, "%s", title);
  text[0] = (char)toupper((unsigned char)text[0]);
  for (char *c = text; (c = strchr(c, '_'));) *c = ' ';
  const double size = fmin(titleSize, fontSize * room / fmax(boldness * TextWidth(text), 1));
  PutText(figure, 4, 17, "class=\"title\" font-weight=\"bold\" fill=\"#1c232b\"", size, text);
}

static void PutTime(const Figure *figure)
{
  const Multiple unit = MultipleFor("s", figure->moment.time);
  char text[LABEL_BYTES];
  snprintf(text, sizeof text, "t = %.4g %s", figure->moment.time * unit.factor, unit.name);
  FigureText(figure, FigureWidth(figure) - 4, 17, "class=\"time\" text-anchor=\"end\"", TIME_WIDTH, text);
}

void FigureOpenPicture(const Figure *figure, const char *title, const char *note, double height)
{
  const double width = FigureWidth(figure);
  /* The attribute hides the narrow picture from whatever ignores the style sheet. */
  fprintf(figure->stream,
          "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" width=\"%.0f\" height=\"%.0f\" "
          "viewBox=\"0 0 %.0f %.0f\" font-family=\"Helvetica,Arial,sans-serif\" font-size=\"%g\" fill=\"#39424e\"%s>\n",
          width, height, width, height, fontSize, figure->narrow ? " class=\"narrow\" display=\"none\"" : "");
  PutTitle(figure, title);
  if (figure->moment.timed) PutTime(figure);
  if (note[0]) FigureText(figure, 4, 17 + NOTE_LINE, "class=\"note\" fill=\"#66717e\"", width - 8, note);
}

void FigureClosePicture(const Figure *figure)
{
  fputs("</svg>\n", figure->stream);
}

double FigureLeftMargin(Scale *y)
{
  enum { PIXELS_PER_TICK = 42, MOST_WANTED = 7, LABEL_ROOM = 28 };
  int wanted = (int)fmin(fmax((y->start - y->end) / PIXELS_PER_TICK, 2), MOST_WANTED);
  double width = ScaleChooseTicks(y, wanted);
  while (y->ticks < 2 && wanted < MOST_WANTED) width = ScaleChooseTicks(y, ++wanted);
  return ceil(width + LABEL_ROOM);
}

void FigureArea(const Figure *figure, const Scale *x, const Scale *y, bool framed)
{
  fprintf(figure->stream,
          "<rect class=\"area\" x=\"%g\" y=\"%g\" width=\"%g\" height=\"%g\" fill=\"none\" stroke=\"%s\"/>\n", x->start,
          y->end, x->end - x->start, y->start - y->end, framed ? "#8b95a1" : "none");
}

/* Each tick is a group that the script can copy and move. */
static void PutTicks(const Figure *figure, const Scale *x, const Scale *y, bool grid)
{
  const char *colour = grid ? "#e4e8ed" : "#8b95a1";
  fputs("<g class=\"x\" text-anchor=\"middle\">", figure->stream);
  for (int k = 0; k < x->ticks; k++)
    fprintf(figure->stream,
            "<g transform=\"translate(%.1f 0)\"><path stroke=\"%s\" d=\"M0 %gV%g\"/><text y=\"%g\">%s</text></g>",
            ScalePlace(x, x->at[k]), colour, y->start + TICK_LENGTH, grid ? y->end : y->start, y->start + 18,
            x->texts[k]);
  fputs("</g>\n<g class=\"y\" text-anchor=\"end\">", figure->stream);
  for (int k = 0; k < y->ticks; k++)
    fprintf(figure->stream,
            "<g transform=\"translate(0 %.1f)\"><path stroke=\"%s\" d=\"M%g 0H%g\"/>"
            "<text x=\"%g\" y=\"4\">%s</text></g>",
            ScalePlace(y, y->at[k]), colour, x->start - TICK_LENGTH, grid ? x->end : x->start, x->start - 7,
            y->texts[k]);
  fputs("</g>\n", figure->stream);
}

void FigureAxes(const Figure *figure, const Scale *x, const Scale *y, bool plot)
{
  Scale measured = *y;
  const double margin = plot ? x->start : FigureLeftMargin(&measured); /* a plot's ticks change with the frames */
  const double labelAt = x->start - margin + 13, middle = (y->start + y->end) / 2;
  PutTicks(figure, x, y, plot);
  FigureArea(figure, x, y, true);
  FigureText(figure, (x->start + x->end) / 2, y->start + 37, "text-anchor=\"middle\"",
             FigureWidth(figure) - LEFT_MARGIN, x->label.text);
  FigureText(figure, -middle, labelAt, "text-anchor=\"middle\" transform=\"rotate(-90)\"",
             y->start - y->end + BOTTOM_MARGIN, y->label.text);
}
