#include "hp/post/probes.h"

#include "output/csv.h"

PetscErrorCode HpLocateProbe(HpSampler *sampler, const Probe *probe, HpLocation **locations)
{
  double(*points)[3];
  PetscCall(PetscMalloc1(probe->points, &points));
  PetscCall(PetscMalloc1(probe->points, locations));
  for (PetscInt i = 0; i < probe->points; i++) ProbePoint(probe, i, points[i]);
  PetscCall(HpLocate(sampler, (int)probe->points, points, *locations));
  return PetscFree(points);
}

PetscErrorCode HpReadProbe(HpSampler *sampler, const Probe *probe, HpReading *reading, void *context, int width,
                           double table[])
{
  HpLocation *locations;
  PetscCall(HpLocateProbe(sampler, probe, &locations));
  PetscCall(HpRead(sampler->patch, sampler->values, (int)probe->points, locations, reading, context, width, table));
  return PetscFree(locations);
}

static PetscErrorCode RefuseProbe(const Case *settings, const HpSpace *space, const double values[], const Probe *probe)
{
  HpBox box;
  char depth[64] = "";
  PetscCall(HpMeshBox(space, values, &box));
  if (space->mesh->dimension == 3) snprintf(depth, sizeof depth, " and z from %g to %g", box.lower[2], box.upper[2]);
  InputCheck(false, "%s: it lies outside the mesh, which spans x from %g to %g%s y from %g to %g%s",
             CaseWhere(settings, "probes.*", probe->name), box.lower[0], box.upper[0], depth[0] ? "," : " and",
             box.lower[1], box.upper[1], depth);
}

/* The middle of a line nearly always tells. */
static PetscErrorCode Touches(HpSampler *sampler, const Probe *probe, bool *touches)
{
  HpLocation middle, *locations;
  double point[1][3];
  ProbePoint(probe, probe->points / 2, point[0]);
  PetscCall(HpLocate(sampler, 1, point, &middle));
  *touches = middle.found;
  if (*touches) return PETSC_SUCCESS;

  PetscCall(HpLocateProbe(sampler, probe, &locations));
  for (PetscInt i = 0; i < probe->points; i++) *touches |= locations[i].found;
  return PetscFree(locations);
}

PetscErrorCode HpCheckProbes(const Case *settings, const HpSpace *space, const double values[], int count,
                             const Probe probes[])
{
  const Probe *stray = NULL;
  HpSampler sampler;
  if (!count) return PETSC_SUCCESS;
  PetscCall(HpSamplerCreate(space, values, &sampler));
  for (const Probe *probe = probes; probe < probes + count && !stray; probe++) {
    bool touches = false;
    PetscCall(Touches(&sampler, probe, &touches));
    if (!touches) stray = probe;
  }
  PetscCall(HpSamplerDestroy(&sampler));
  return stray ? RefuseProbe(settings, space, values, stray) : PETSC_SUCCESS;
}

static void ReadScalars(void *context, const HpPatch *patch, int q, double out[])
{
  const HpOutput *output = context;
  double all[HP_MAX_OUTPUTS] = {0};
  output->sample(output->context, patch, q, all);
  for (int f = 0, next = 0; f < output->count; next += output->fields[f++].components)
    if (output->fields[f].components == 1) *out++ = all[next];
}

static PetscErrorCode WriteProbe(Folder *folder, HpSampler *sampler, HpOutput output, const Probe *probe)
{
  const char *names[HP_MAX_OUTPUTS];
  int columns = 0;
  double *table;
  for (int f = 0; f < output.count; f++)
    if (output.fields[f].components == 1) names[columns++] = output.fields[f].name;
  PetscCall(PetscMalloc1((size_t)probe->points * columns, &table));
  PetscCall(HpReadProbe(sampler, probe, ReadScalars, &output, columns, table));
  const PetscErrorCode code = CsvWriteProbe(folder, probe, sampler->patch->dimension, columns, names, table);
  PetscCall(PetscFree(table));
  return code;
}

PetscErrorCode HpWriteProbes(Folder *folder, const HpSpace *space, const double values[], const HpOutput *output,
                             int count, const Probe probes[])
{
  HpSampler sampler;
  PetscErrorCode code = PETSC_SUCCESS;
  if (!count) return PETSC_SUCCESS;
  PetscCall(HpSamplerCreate(space, values, &sampler));
  for (int k = 0; k < count && !code; k++) code = WriteProbe(folder, &sampler, *output, &probes[k]);
  PetscCall(HpSamplerDestroy(&sampler));
  return code;
}
