#include "case/contour.h"

#include "base/text.h"
#include "case/table.h"
#include <stdarg.h>

typedef struct {
  ContourKind kind;
  const char *names;
  int power;     /* of length */
  double across; /* the whole width, for a size of 1 */
} Quantity;

enum { KINDS = 5, NAME_SIZE = 128 };
static const Quantity quantities[KINDS] = {{CONTOUR_AREA, "area|a", 2, M_2_SQRTPI},
                                           {CONTOUR_RADIUS, "radius|r|radial", 1, 2},
                                           {CONTOUR_DIAMETER, "diameter|d|dia|diam", 1, 1},
                                           {CONTOUR_HALF_WIDTH, "half_width|half_gap|half_height", 1, 2},
                                           {CONTOUR_GAP, "gap", 1, 1}};
static const char qualifiers[] = "wall|inner|inside|internal|nozzle|duct|die|contour|profile|local|flow|cross|section|"
                                 "sectional|axial|axis|pos|position|location|coord|coords|coordinate|coordinates|"
                                 "value|values";

static const double smallest = 1e-50; /* so that areas and their squares stay numbers */
static const double largest = 1e50;
static const double roundedZero = 1e-12; /* of the table's size, as cos(pi/2) gives */
/* Scripts write the joint of two arcs twice, each by its own formula, and perhaps in single precision or to few digits.
 */
static const double jointLength = 1e-5; /* of the width there, or of the whole length if that is less */
static const double jointSize = 1e-4;   /* of the size */

/* A request for x, for the size as any of some kinds, and for the z of a bare curve from CAD. It points into itself. */
typedef struct {
  int count; /* of the kinds; they are the columns from 1 on */
  const Quantity *kinds[KINDS];
  char namesWithY[NAME_SIZE], rivalAdvice[NAME_SIZE];
  TableColumn columns[KINDS + 3];
  TableRequest request;
} Wanted;

typedef struct {
  const char *path;
  const ContourRequest *request;
  const ContourChoices *choices;
  const Quantity *quantity;
  char name[NAME_SIZE]; /* of the quantity */
  TableData data;
  TableValues *x, *size; /* among the data */
} Reader;

static void Want(const char *group, unsigned kinds, unsigned kindOfY, bool mayBeBare, Wanted *wanted)
{
  *wanted = (Wanted){.columns = {{"x|z|position|distance|axial", "m"}}};
  for (const Quantity *quantity = quantities; quantity < quantities + KINDS; quantity++) {
    if (!(kinds & quantity->kind)) continue;
    const bool takesY = quantity->kind == kindOfY;
    if (takesY) snprintf(wanted->namesWithY, NAME_SIZE, "%s|y", quantity->names);
    wanted->kinds[wanted->count++] = quantity;
    wanted->columns[wanted->count] =
        (TableColumn){takesY ? wanted->namesWithY : quantity->names, quantity->power == 1 ? "m" : "m^2",
                      .alternative = wanted->count > 1};
  }
  wanted->columns[wanted->count + 1] = (TableColumn){"", "m", .optional = true};
  snprintf(wanted->rivalAdvice, NAME_SIZE, ", or choose with %s.column", group);
  wanted->request = (TableRequest){wanted->columns, mayBeBare, qualifiers, .lenient = true, wanted->rivalAdvice};
}

static bool Offers(const char *text, unsigned kinds, unsigned kindOfY, bool mayBeBare)
{
  Wanted wanted;
  Want("", kinds, kindOfY, mayBeBare, &wanted);
  return TableHasColumns(text, &wanted.request);
}

/* "area, radius or diameter" */
static const char *SpellKinds(unsigned kinds, char list[NAME_SIZE])
{
  char words[NAME_SIZE] = "";
  for (const Quantity *quantity = quantities; quantity < quantities + KINDS; quantity++) {
    const size_t used = strlen(words);
    const int length = (int)strcspn(quantity->names, "|");
    if (kinds & quantity->kind)
      snprintf(words + used, NAME_SIZE - used, "%s%.*s", used ? "|" : "", length, quantity->names);
  }
  KeyWordsSpell(words, list, NAME_SIZE);
  return list;
}

/* Each advice is given only where the reader has tried that it would find the columns. */
static PetscErrorCode RefuseHeader(const Reader *reader, const char *text, unsigned kinds)
{
  const ContourRequest *request = reader->request;
  char needed[NAME_SIZE], found[NAME_SIZE];
  SpellKinds(kinds, needed);
  for (const Quantity *other = quantities; other < quantities + KINDS; other++) {
    if ((kinds & other->kind) || !Offers(text, other->kind, 0, false)) continue;
    SpellKinds(other->kind, found);
    InputCheck(!(request->kinds & other->kind), "%s: has a column of %s, but %s.column asks for %s", reader->path,
               found, request->group, needed);
    InputCheck(false, "%s: has a column of %s, but this case needs %s%s", reader->path, found, needed,
               request->otherKind ? request->otherKind : "");
  }
  for (const Quantity *own = quantities; own < quantities + KINDS; own++)
    InputCheck(!(kinds & own->kind) || !Offers(text, own->kind, own->kind, true),
               "%s: no header line says what the column beside x holds; set %s.column to %s", reader->path,
               request->group, needed);
  InputCheck(false, "%s: found no header line that names the columns x and %s; add one just above the numbers",
             reader->path, needed);
}

static double Magnitude(const TableData *data, const TableValues *column)
{
  double magnitude = 0;
  for (size_t row = 0; row < data->rows; row++) magnitude = fmax(magnitude, fabs(column->values[row]));
  return magnitude;
}

/* CAD programs take a plane curve as x, y, z with one of the three zero, or z constant. */
static PetscErrorCode DropThirdCoordinate(Reader *reader, TableValues *z)
{
  const TableData *data = &reader->data;
  const double zero = roundedZero * (Magnitude(data, reader->x) + Magnitude(data, reader->size) + Magnitude(data, z));
  if (Magnitude(data, reader->x) <= zero) reader->x = reader->size;
  if (reader->x == reader->size || Magnitude(data, reader->size) <= zero) {
    reader->size = z;
    return PETSC_SUCCESS;
  }
  for (size_t row = 1; row < data->rows; row++)
    InputCheck(
        fabs(z->values[row] - z->values[0]) <= zero,
        "%s:%d: all three columns vary, so they are no plane curve; name them in a header line, as in x, %s, other",
        reader->path, data->lines[row], reader->name);
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadColumns(Reader *reader, const char *text)
{
  const ContourRequest *request = reader->request;
  const char *chosen = reader->choices->column;
  char list[NAME_SIZE];
  unsigned kinds = chosen ? 0 : request->kinds;
  for (const Quantity *quantity = quantities; chosen && quantity < quantities + KINDS; quantity++)
    if (KeyWordIndex(quantity->names, chosen) == 0) kinds = quantity->kind & request->kinds;
  InputCheck(kinds, "%s: %s.column is %s, but this case needs %s%s", reader->path, request->group, chosen,
             SpellKinds(request->kinds, list), request->otherKind ? request->otherKind : "");

  Wanted wanted;
  Want(request->group, kinds, chosen ? kinds : request->kindOfY, chosen != NULL, &wanted);
  if (!TableHasColumns(text, &wanted.request)) PetscCall(RefuseHeader(reader, text, kinds));
  PetscCall(TableDataParse(reader->path, text, &wanted.request, &reader->data));

  TableValues *columns = reader->data.columns;
  int k = 0;
  while (k + 1 < wanted.count && !columns[k + 1].values) k++;
  reader->x = columns;
  reader->size = columns + k + 1;
  reader->quantity = wanted.kinds[k];
  SpellKinds(reader->quantity->kind, reader->name);
  TableValues *z = columns + wanted.count + 1;
  return z->values ? DropThirdCoordinate(reader, z) : PETSC_SUCCESS;
}

/* "mm", or for a table in throat radii, "12.5 mm". */
static PetscErrorCode ReadUnit(const Reader *reader, double *metres)
{
  const char *text = reader->choices->unit;
  char *unit;
  double offset;
  const double number = strtod(text, &unit);
  const bool known = TableUnit(unit, "m", metres, &offset);
  if (unit != text) *metres *= number;
  InputCheck(known && *metres > smallest && *metres < largest,
             "%s: %s.unit is '%.60s', which is no unit of length such as m, mm or in", reader->path,
             reader->request->group, text);
  return PETSC_SUCCESS;
}

/* Without brackets, what looks like a unit may be a part of the name: r_in may be an inner radius, r_m a mean one. */
static bool UnitIsSuffix(const TableValues *column)
{
  const size_t title = strlen(column->title), unit = strlen(column->unit);
  return unit > 0 && title > unit && strcmp(column->title + title - unit, column->unit) == 0;
}

static PetscErrorCode ApplyUnit(Reader *reader)
{
  TableValues *const columns[2] = {reader->x, reader->size};
  double metres;
  PetscCall(ReadUnit(reader, &metres));
  for (int k = 0; k < 2; k++) {
    const double factor = pow(metres, k ? reader->quantity->power : 1);
    const bool agrees = fabs(columns[k]->factor / factor - 1) < roundedZero;
    InputCheck(!columns[k]->unit[0] || agrees || !columns[!k]->unit[0],
               "%s:%d: gives the unit '%s', but %s.unit is %s; leave that key out", reader->path,
               reader->data.headerLine, columns[k]->unit, reader->request->group, reader->choices->unit);
    InputCheck(
        agrees || !UnitIsSuffix(columns[k]),
        "%s:%d: the column '%s' ends in the unit '%s', but %s.unit is %s; rename it, or put its unit in brackets",
        reader->path, reader->data.headerLine, columns[k]->title, columns[k]->unit, reader->request->group,
        reader->choices->unit);
    for (size_t row = 0; row < reader->data.rows && !columns[k]->unit[0]; row++) columns[k]->values[row] *= factor;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode SettleUnits(Reader *reader, bool *inMetres)
{
  const TableValues *const columns[2] = {reader->x, reader->size};
  const char *group = reader->request->group;
  *inMetres = reader->choices->unit || reader->x->unit[0] || reader->size->unit[0];
  if (reader->choices->unit) return ApplyUnit(reader);
  for (int k = 0; k < 2; k++)
    InputCheck(columns[k]->unit[0] || columns[!k]->factor == 1,
               "%s:%d: %s has no unit, but the other column is in %s; give it one in the header, or with %s.unit",
               reader->path, reader->data.headerLine, k ? reader->name : "x", columns[!k]->unit, group);
  InputCheck(*inMetres || !reader->data.unitLine,
             "%s:%d: names a unit, but the columns have none; give theirs with %s.unit, or in the header, as in x (mm)",
             reader->path, reader->data.unitLine, group);
  return PETSC_SUCCESS;
}

/* A drawing may give the lower wall, all of whose y are negative. */
static PetscErrorCode CheckSizes(Reader *reader)
{
  const TableData *data = &reader->data;
  double *size = reader->size->values;
  bool lowerWall = reader->quantity->across == 2;
  for (size_t row = 0; row < data->rows; row++) lowerWall = lowerWall && size[row] < 0;
  for (size_t row = 0; row < data->rows; row++) {
    if (lowerWall) size[row] = -size[row];
    InputCheck(size[row] > 0, "%s:%d: the %s is %.10g; it must be positive, so keep the points of one wall only",
               reader->path, data->lines[row], reader->name, size[row] / reader->size->factor);
    InputCheck(fabs(reader->x->values[row]) < largest && size[row] < largest && size[row] > smallest,
               "%s:%d: sizes must lie between %g and %g", reader->path, data->lines[row], smallest, largest);
  }
  return PETSC_SUCCESS;
}

static double Width(const Quantity *quantity, double size)
{
  return quantity->across * (quantity->power == 2 ? sqrt(size) : size);
}

static PetscErrorCode AddStep(const Reader *reader, size_t row, Curve *curve)
{
  const size_t n = curve->rows;
  const int line = reader->data.lines[row];
  const double x = curve->x[n - 1];
  const double size = reader->size->values[row];
  InputCheck(reader->request->steps,
             "%s:%d: x = %.10g comes twice, with another %s; a step cannot be solved, so make it a taper by moving one "
             "of the two rows",
             reader->path, line, x / reader->x->factor, reader->name);
  InputCheck(n > 1, "%s:%d: the contour starts with a step; add a row for the wall before it", reader->path, line);
  if (curve->x[n - 2] == x) {
    InputCheck((size > curve->y[n - 1]) == (curve->y[n - 1] > curve->y[n - 2]),
               "%s:%d: the wall turns back on itself at x = %.10g", reader->path, line, x / reader->x->factor);
    curve->rows--;
  }
  curve->x[curve->rows] = x;
  curve->y[curve->rows++] = size;
  return PETSC_SUCCESS;
}

static PetscErrorCode AddRow(const Reader *reader, size_t row, double length, Curve *curve)
{
  const double x = reader->x->values[row];
  const double size = reader->size->values[row];
  if (curve->rows > 0) {
    const double before = curve->x[curve->rows - 1];
    const double rounding = roundedZero * fmax(length, fabs(x)) + smallest;
    const double joint = jointLength * fmin(length, Width(reader->quantity, size)) + rounding;
    InputCheck(x >= before - joint, "%s:%d: x turns back, from %.10g to %.10g; sort the rows by x", reader->path,
               reader->data.lines[row], before / reader->x->factor, x / reader->x->factor);
    if (x <= before + joint && fabs(size - curve->y[curve->rows - 1]) <= jointSize * size) return PETSC_SUCCESS;
    if (x <= before + rounding) return AddStep(reader, row, curve);
  }
  curve->x[curve->rows] = x;
  curve->y[curve->rows++] = size;
  return PETSC_SUCCESS;
}

static PetscErrorCode MakeCurve(const Reader *reader, Curve *curve)
{
  const size_t rows = reader->data.rows;
  const double *x = reader->x->values;
  double least = x[0];
  double most = x[0];
  long rises = 0;
  for (size_t row = 1; row < rows; row++) {
    least = fmin(least, x[row]);
    most = fmax(most, x[row]);
    rises += (x[row] > x[row - 1]) - (x[row] < x[row - 1]);
  }

  PetscCall(PetscMalloc1(rows, &curve->x));
  PetscCall(PetscMalloc1(rows, &curve->y));
  for (size_t k = 0; k < rows; k++) PetscCall(AddRow(reader, rises < 0 ? rows - 1 - k : k, most - least, curve));
  InputCheck(curve->rows >= 2, "%s: a contour needs at least 2 rows of numbers, not %zu", reader->path, curve->rows);
  InputCheck(curve->x[curve->rows - 1] > curve->x[curve->rows - 2],
             "%s: the contour ends with a step; leave out the row of the end face", reader->path);
  curve->linear = reader->choices->interpolation && strcasecmp(reader->choices->interpolation, "linear") == 0;
  return CurveFit(curve);
}

PRINTF_LIKE(2, 3) static void Warn(ContourTable *table, const char *format, ...)
{
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(table->warnings[table->warningCount++], CONTOUR_WARNING_SIZE, format, arguments);
  va_end(arguments);
}

static void FindDoubts(const Reader *reader, ContourTable *table)
{
  const ContourRequest *request = reader->request;
  const char *group = request->group;
  const double width = Width(reader->quantity, Magnitude(&reader->data, reader->size));
  double where;
  const double bulge = CurveBulge(&table->curve, &where) / reader->quantity->power;

  if (reader->size->doubtful && !reader->x->doubtful && !reader->choices->column)
    Warn(table, "%s:%d: the column '%s' is taken for the wall's %s; confirm that with %s.column: %s", reader->path,
         reader->data.headerLine, reader->size->title, reader->name, group, reader->name);
  if (UnitIsSuffix(reader->size) && strcasecmp(reader->size->unit, "in") == 0 && !reader->choices->unit &&
      reader->size->factor != reader->x->factor)
    Warn(table, "%s:%d: the column '%s' is read in inches, unlike x; rename it, or put its unit in brackets",
         reader->path, reader->data.headerLine, reader->size->title);
  if (!table->inMetres && request->widest > 0 && width > request->widest)
    Warn(table,
         "%s: names no unit and is read in metres, which makes the %s %.4g m wide; give its unit, as in %s.unit: mm "
         "(or m)",
         reader->path, group, width, group);
  if (!reader->choices->interpolation && request->bulge > 0 && bulge > request->bulge)
    Warn(
        table,
        "%s: the rows are so far apart that the smooth curve through them differs from straight walls by %.2g%% of the "
        "width at x = %.4g; set %s.interpolation to linear or smooth, or add rows",
        reader->path, 100 * bulge, where, group);
}

static PetscErrorCode Parse(Reader *reader, const char *text, ContourTable *table)
{
  PetscCall(ReadColumns(reader, text));
  PetscCall(SettleUnits(reader, &table->inMetres));
  PetscCall(CheckSizes(reader));
  PetscCall(MakeCurve(reader, &table->curve));
  table->kind = reader->quantity->kind;
  FindDoubts(reader, table);
  return PETSC_SUCCESS;
}

PetscErrorCode ContourTableParse(const char *path, const char *text, const ContourRequest *request,
                                 const ContourChoices *choices, ContourTable *table)
{
  Reader reader = {path, request, choices};
  *table = (ContourTable){0};
  const PetscErrorCode code = Parse(&reader, text, table);
  PetscCall(TableDataDestroy(&reader.data));
  if (code) PetscCall(CurveDestroy(&table->curve));
  return code;
}

static const char *GivenText(const Case *settings, const char *group, const char *name)
{
  char key[NAME_SIZE];
  snprintf(key, sizeof key, "%s.%s", group, name);
  const char *text = CaseText(settings, key);
  return CaseHas(settings, key) ? text : NULL;
}

PetscErrorCode ContourTableRead(MPI_Comm comm, const Case *settings, const ContourRequest *request, ContourTable *table)
{
  const char *group = request->group;
  const char *path = GivenText(settings, group, "table");
  const ContourChoices choices = {GivenText(settings, group, "column"), GivenText(settings, group, "unit"),
                                  GivenText(settings, group, "interpolation")};
  char *text;
  size_t size;
  *table = (ContourTable){0};
  PetscCall(TextRead(comm, path, TABLE_MAX_BYTES, &text, &size));
  const PetscErrorCode code = ContourTableParse(path, text, request, &choices, table);
  PetscCall(PetscFree(text));
  return code;
}
