/* The kinematic corrector: with the velocity frozen, the surface becomes the streamline from the lip. The slopes are
 * the surface's own coefficients over the length of their element: the rise from end to end, then the modes. */
#include "dieswell/solve/shape.h"

#include "dieswell/flow/sides.h"
#include <petscblaslapack.h>

static const double relaxation = 0.7; /* the full update overshoots */

static int Size(const Jet *jet)
{
  return JetSurfaceSize(jet) - 1;
}

static void Measure(const Jet *jet, double slopes[])
{
  const int degree = jet->kind.degree;
  for (int element = jet->grid->lip; element < jet->grid->elements; element++, slopes += degree) {
    const double *outline = JetOutline(jet, JetSurface(jet), element), *x = jet->grid->x + element;
    for (int i = 0; i < degree; i++) slopes[i] = (i ? outline[i] : outline[degree] - outline[0]) / (x[1] - x[0]);
  }
}

static void Place(const Jet *jet, const double slopes[], double surface[])
{
  const int degree = jet->kind.degree;
  surface[0] = 0;
  for (const double *x = jet->grid->x + jet->grid->lip; x < jet->grid->x + jet->grid->elements; x++) {
    for (int i = 1; i < degree; i++) surface[i] = slopes[i] * (x[1] - x[0]);
    surface[degree] = surface[0] + slopes[0] * (x[1] - x[0]);
    surface += degree;
    slopes += degree;
  }
}

/* int (v - u df/dx) q_i f^a dx = 0 on one element, where df/dx is twice the sum of slope j times d(mode j + 1)/ds. */
static bool FollowFlow(const Jet *jet, const HpPatch *patch, double slopes[])
{
  const HpLine *line = patch->line[0];
  const PetscBLASInt one = 1, degree = jet->kind.degree;
  double matrix[HP_MAX_DEGREE * HP_MAX_DEGREE] = {0}, right[HP_MAX_DEGREE] = {0};
  PetscBLASInt pivots[HP_MAX_DEGREE], info;
  for (int q = 0; q < line->count; q++)
    for (int i = 0; i < degree; i++) {
      const double test = patch->weight[q] * patch->normal[1][q] * JetFluxTest(jet, patch, i, q);
      right[i] += test * patch->u[FIELD_V][HP_VALUE][q];
      for (int j = 0; j < degree; j++)
        matrix[i + degree * j] +=
            test * patch->u[FIELD_U][HP_VALUE][q] * 2 * line->table[HP_CONTINUOUS][1][q + line->count * (j + 1)];
    }
  LAPACKgetrf_(&degree, &degree, matrix, &degree, pivots, &info);
  if (info == 0) LAPACKgetrs_("N", &degree, &one, matrix, &degree, pivots, right, &degree, &info);
  for (int j = 0; j < degree; j++) slopes[j] += relaxation * (right[j] - slopes[j]);
  return info == 0;
}

static PetscErrorCode Correct(const Jet *jet, void *work, double slopes[], const char **failure)
{
  const int degree = jet->kind.degree;
  HpPatch *patch;
  (void)work;
  PetscCall(HpPatchCreate(jet->space, HP_GRADIENTS, &patch));
  for (int element = jet->grid->lip; element < jet->grid->elements; element++, slopes += degree) {
    HpPatchLoad(patch, jet->grid->topCell[element], jet->values);
    HpPatchOnSide(patch, SIDE_TOP, HpLineGauss(JetPoints(jet)));
    if (!FollowFlow(jet, patch, slopes)) *failure = "the fluid stands still on the surface";
  }
  return HpPatchDestroy(&patch);
}

const Corrector kinematicCorrector = {"kinematic", Size, Measure, Place, .correct = Correct};
