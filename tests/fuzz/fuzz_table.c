/* Contour tables. One that is read must be what contour.h promises. */
#include "case/contour.h"
#include "fuzz.h"

PetscErrorCode FuzzRead(const char *bytes, size_t size)
{
  /* With its column named, a table needs no header. */
  const ContourRequest request = {"duct", CONTOUR_AREA | CONTOUR_RADIUS | CONTOUR_DIAMETER, .steps = size % 3 == 0,
                                  .widest = 1, .bulge = 0.01};
  const ContourChoices choices = {size % 2 ? "radius" : NULL, size % 5 ? NULL : "mm"};
  ContourTable table;
  char *text;
  PetscErrorCode code = FuzzText(bytes, size, &text);
  if (!code) code = ContourTableParse("input", text, &request, &choices, &table);
  PetscCall(PetscFree(text));
  PetscCall(code);

  const Curve *curve = &table.curve;
  MUST(curve->rows >= 2);
  for (size_t i = 1; i < curve->rows; i++) {
    const double low = fmin(curve->y[i - 1], curve->y[i]);
    const double high = fmax(curve->y[i - 1], curve->y[i]);
    const double between = CurveValue(curve, curve->x[i - 1] / 2 + curve->x[i] / 2, NULL);
    MUST(curve->x[i] > curve->x[i - 1] || (request.steps && curve->x[i] == curve->x[i - 1]));
    MUST(low > 0 && isfinite(high));
    MUST(between >= low - 1e-9 * high && between <= high + 1e-9 * high);
  }
  return CurveDestroy(&table.curve);
}
