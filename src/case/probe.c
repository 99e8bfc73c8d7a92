#include "case/probe.h"

const Key probeKeys[] = {
    {"probes.*.at", KEY_REAL, "m", NULL, "A point at which to sample the fields", .least = 1, .most = 3},
    {"probes.*.from", KEY_REAL, "m", NULL, "Start of a line along which to sample the fields", .least = 1, .most = 3},
    {"probes.*.to", KEY_REAL, "m", NULL, "End of the line", .least = 1, .most = 3},
    {"probes.*.points", KEY_INT, "", "101", "Equally spaced points on the line, both ends included",
     .range = "[2, 1000000]"},
    {NULL}};

static PetscErrorCode ReadPoint(const Case *settings, const char *key, const char *name, int dimension, double point[3])
{
  const CaseList list = CaseItems(settings, key, name);
  InputCheck(list.count > 0, "%s: is missing; a probe has `at`, or `from` and `to`", CaseWhere(settings, key, name));
  InputCheck(list.count == dimension, "%s: has %d coordinates, but the case has %d", CaseWhere(settings, key, name),
             list.count, dimension);
  memcpy(point, list.reals, dimension * sizeof *point);
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadProbe(const Case *settings, const char *name, int dimension, Probe *probe)
{
  const char *where = CaseWhere(settings, "probes.*", name);
  InputCheck(!strpbrk(name, "/\\"), "%s: the name goes into a file name, so it cannot hold a slash", where);
  *probe = (Probe){.name = name, .single = CaseHas(settings, "probes.*.at", name), .points = 1};
  if (probe->single) {
    InputCheck(!CaseHas(settings, "probes.*.from", name) && !CaseHas(settings, "probes.*.to", name),
               "%s: give either `at`, or `from` and `to`", where);
    return ReadPoint(settings, "probes.*.at", name, dimension, probe->from);
  }
  probe->points = CaseInt(settings, "probes.*.points", name);
  PetscCall(ReadPoint(settings, "probes.*.from", name, dimension, probe->from));
  return ReadPoint(settings, "probes.*.to", name, dimension, probe->to);
}

PetscErrorCode ProbesRead(const Case *settings, int dimension, int *count, Probe **probes)
{
  *count = CaseCountNames(settings, "probes.*");
  PetscCall(PetscCalloc1(*count + 1, probes)); /* never NULL, so that callers may form its end */
  for (int k = 0; k < *count; k++)
    PetscCall(ReadProbe(settings, CaseName(settings, k, "probes.*"), dimension, *probes + k));
  return PETSC_SUCCESS;
}

void ProbePoint(const Probe *probe, PetscInt index, double position[3])
{
  const double share = probe->single ? 0 : (double)index / (double)(probe->points - 1);
  for (int d = 0; d < 3; d++)
    position[d] = share == 1 ? probe->to[d] : probe->from[d] + share * (probe->to[d] - probe->from[d]);
}

PetscErrorCode ProbeCheckWithin(const Case *settings, const Probe *probe, int d, double lower, double upper,
                                const char *domain)
{
  const double slack = 1e-12 * (upper - lower); /* round-off in a point meant to lie on the boundary */
  for (int end = 0; end < 2; end++) {
    double position[3];
    ProbePoint(probe, end ? probe->points - 1 : 0, position);
    InputCheck(position[d] >= lower - slack && position[d] <= upper + slack,
               "%s: %c = %.10g lies outside %s, which runs from %.10g to %.10g",
               CaseWhere(settings, "probes.*", probe->name), "xyz"[d], position[d], domain, lower, upper);
  }
  return PETSC_SUCCESS;
}
