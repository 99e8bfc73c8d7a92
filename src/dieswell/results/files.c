#include "dieswell/results/results.h"

#include "dieswell/results/fields.h"
#include "fluid/results.h"
#include "hp/post/probes.h"
#include "output/csv.h"

static PetscErrorCode WriteSurface(Run *run, const JetFields *fields)
{
  static const char *const header[SURFACE_COLUMNS] = {"x", "height", "velocity_x"};
  double(*table)[SURFACE_COLUMNS];
  size_t rows;
  PetscCall(JetFieldsTraceSurface(fields, &rows, &table));
  const PetscErrorCode code = CsvWrite(&run->folder, "surface.csv", SURFACE_COLUMNS, header, rows, table[0]);
  PetscCall(PetscFree(table));
  return code;
}

PetscErrorCode DieswellWrite(Run *run, const SwellSearch *search, int probeCount, const Probe probes[])
{
  const Fluid fluid = ProblemFluid(&search->problem);
  JetFields fields;
  JetFieldsInit(search, &fields);
  PetscCall(WriteSurface(run, &fields));
  PetscCall(SeriesWrite(&search->log.history, &run->folder));
  PetscCall(SeriesWrite(&search->solves, &run->folder));
  PetscCall(FluidWrite(run, &(FluidView){&fluid, &search->settings->spectrum, ProblemWallRate(&search->problem)}));
  if (probeCount)
    PetscCall(HpWriteProbes(&run->folder, &fields.space, search->jet->values, &fields.output, probeCount, probes));
  return HpWriteFields(&run->folder, 0, &fields.space, search->jet->values, &fields.output);
}
