#include "twophase/results/tube.h"

#include "twophase/case/initial.h"

enum { ERRORS = 4 }; /* of the first fields */

PetscErrorCode TubeCreate(TwophaseFlow *flow, Tube *tube)
{
  const TwophaseProblem *problem = &flow->problem;
  const Layout *layout = &flow->layout;
  double jumps[2];
  int ends[2];
  *tube = (Tube){0};
  if (layout->dimension > 1 || problem->grid.geometry != GEOMETRY_CARTESIAN || ProblemHasGravity(problem) ||
      !ProblemIsIdeal(problem))
    return PETSC_SUCCESS;
  if (problem->sides[0][0].kind != SIDE_OUTFLOW || problem->sides[0][1].kind != SIDE_OUTFLOW) return PETSC_SUCCESS;
  for (int r = 0; r < problem->regions.count; r++)
    if (problem->regions.list[r].snapshot.path) return PETSC_SUCCESS;
  PetscCall(ErrorAgree(layout->comm, InitialJumps(problem, layout->first[0], layout->first[0] + layout->count[0],
                                                  &jumps[0], &jumps[1])));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, jumps, 2, MPI_DOUBLE, MPI_SUM, layout->comm));
  if (jumps[0] != 1) return PETSC_SUCCESS;
  for (int high = 0; high < 2; high++) {
    const double middle[3] = {0.5 * (jumps[1] + (high ? problem->grid.axis[0].upper : problem->grid.axis[0].lower))};
    PetscCall(RegionsFind(&problem->regions, problem->regions.count, NULL, middle, &ends[high]));
  }
  const Region *left = &problem->regions.list[ends[0]];
  const Region *right = &problem->regions.list[ends[1]];
  if (!left->constant || !right->constant) return PETSC_SUCCESS;
  PetscCall(RiemannSolve(&problem->fluids.mix, &left->state, &right->state, &tube->exact));
  tube->found = tube->exact.count > 0;
  tube->position = jumps[1];
  return PETSC_SUCCESS;
}

PetscErrorCode TubeDestroy(Tube *tube)
{
  return RiemannDestroy(&tube->exact);
}

void TubeFields(const TwophaseFlow *flow, const Fields *fields, const Tube *tube, double time, const PetscInt cell[3],
                double values[])
{
  const TwophaseProblem *problem = &flow->problem;
  const PetscInt i = flow->layout.first[0] + cell[0];
  double mean[EXACT_FIELDS];
  time = fmax(time, 1e-200);
  RiemannMean(&tube->exact, (GridFace(&problem->grid, 0, i) - tube->position) / time,
              (GridFace(&problem->grid, 0, i + 1) - tube->position) / time, mean);
  memcpy(values, mean, EXACT_FRACTION * sizeof *mean);
  for (int k = 0; k < problem->fluids.count; k++)
    values[fields->fraction + k] = mean[EXACT_FRACTION + problem->fluids.phase[k]];

  Primitive q = {.p = mean[EXACT_PRESSURE], .u = {mean[EXACT_VELOCITY]}};
  memcpy(q.m, mean + EXACT_MASS, sizeof q.m);
  memcpy(q.alpha, mean + EXACT_FRACTION, sizeof q.alpha);
  const bool vacuum = SumOfPhases(q.m) == 0;
  for (int f = fields->standard; f < fields->count; f++)
    values[f] = vacuum ? 0 : FieldOfState(&problem->fluids.mix, &fields->kinds[f], &q);
}

/* Each cell's terms of the errors. */
static void FindTerms(const TwophaseFlow *flow, const Fields *fields, const Tube *tube, double time,
                      const double state[], double terms[][ERRORS])
{
  const Grid *grid = &flow->problem.grid;
  FOR_OWNED(cell, &flow->layout)
  {
    const double share =
        GridWidth(grid, 0, flow->layout.first[0] + cell[0]) / (grid->axis[0].upper - grid->axis[0].lower);
    double computed[MAX_FIELDS], exact[MAX_FIELDS];
    FieldsOf(flow, fields, fields->standard, state, cell, computed);
    TubeFields(flow, fields, tube, time, cell, exact);
    for (int f = 0; f < ERRORS; f++) terms[cell[0]][f] = share * fabs(computed[f] - exact[f]);
  }
}

/* In bins, so that it does not depend on the ranks. */
static PetscErrorCode SumTerms(const Layout *layout, double terms[][ERRORS], int f, double *sum)
{
  const double cells = (double)layout->cells[0];
  double largest = 0;
  double offsets[BINS];
  double bins[BINS] = {0};
  for (PetscInt i = 0; i < layout->count[0]; i++) largest = fmax(largest, terms[i][f]);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPI_DOUBLE, MPI_MAX, layout->comm));
  BinsChoose(cells * largest, cells, offsets);
  for (PetscInt i = 0; i < layout->count[0]; i++) AddToBins(offsets, terms[i][f], bins);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, bins, BINS, MPI_DOUBLE, MPI_SUM, layout->comm));
  *sum = BinsSum(bins);
  return PETSC_SUCCESS;
}

PetscErrorCode TubeSummarise(TwophaseFlow *flow, const Fields *fields, const Tube *tube, double time,
                             const double state[])
{
  static const char *const names[ERRORS] = {"error_l1.density", "error_l1.velocity", "error_l1.pressure",
                                            "error_l1.fraction"};
  Summary *summary = &flow->run->summary;
  double(*terms)[ERRORS];
  double errors[ERRORS];
  PetscCall(PetscCalloc1(flow->layout.count[0], &terms));
  FindTerms(flow, fields, tube, time, state, terms);
  for (int f = 0; f < ERRORS; f++) PetscCall(SumTerms(&flow->layout, terms, f, &errors[f]));
  PetscCall(PetscFree(terms));
  for (int f = 0; f < ERRORS; f++) PetscCall(SummaryReal(summary, errors[f], names[f]));
  PetscCall(SummaryReal(summary, tube->exact.pressure, "exact.star_pressure"));
  return SummaryReal(summary, tube->exact.velocity, "exact.star_velocity");
}
