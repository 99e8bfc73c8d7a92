#include "incompressible/elastic/terms.h"

#include "fluid/stress.h"
#include "incompressible/mesh/conditions.h"

void ElasticCell(const Problem *problem, const Physics *physics, HpPatch *patch)
{
  if (!physics->elastic.modeCount) return;
  const Fluid *fluid = &physics->fluid;
  const ElasticForm form = {fluid, physics->elastic, ElasticScalesAt(fluid, ElasticWallRate(&problem->scales)),
                            problem->singular[patch->cell]};
  Momentum surplus = {.viscosity = ElasticSolvent(&form), .pressureless = true};
  surplus.viscosity.scale -= FluidTotalViscosity(fluid);
  MomentumAddTerms(&surplus, patch);
  ElasticAddTerms(&form, patch, NULL);
}

/* Whether the side's terms bear a part of the traction, and which. A flat slip side has its normal velocity fixed. */
static bool Bears(const Problem *problem, int facet, TractionPart *part)
{
  const FlowCondition flow = ConditionOfFlow(problem, facet);
  *part = flow == FLOW_OPEN ? TRACTION_OPEN : TRACTION_NORMAL;
  return flow == FLOW_OPEN || (flow == FLOW_SLIP && problem->conditions[facet].normal < 0);
}

static bool MayEnter(const Problem *problem, int facet)
{
  return ConditionOfFlow(problem, facet) == FLOW_VELOCITY || ConditionOfFlow(problem, facet) == FLOW_OPEN;
}

/* The fit of a uniform velocity bends beside a wall, but the fluid has not been sheared. */
static bool IsUniform(const Boundary *boundary)
{
  Formula *const *velocity = boundary->velocity;
  return velocity[0] && velocity[1] && FormulaIsConstant(velocity[0]) && FormulaIsConstant(velocity[1]);
}

bool ElasticHasSide(const Problem *problem, int facet)
{
  return problem->physics.elastic.modeCount && MayEnter(problem, facet);
}

void ElasticSide(const Problem *problem, const Physics *physics, HpPatch *patch)
{
  TractionPart part;
  if (!physics->elastic.modeCount) return;
  if (Bears(problem, patch->facet, &part)) ElasticAddTraction(&physics->fluid, &physics->elastic, part, patch);
  if (MayEnter(problem, patch->facet))
    ElasticAddInflow(&physics->fluid, &physics->elastic, IsUniform(problem->conditions[patch->facet].flow), patch);
}

void ElasticSetUnits(const Problem *problem, HpForm *form)
{
  const Physics *physics = &problem->physics;
  const Scales *scales = &problem->scales;
  const double rate = scales->speed / scales->length;
  const double volume = form->load[FIELD_U] / scales->stress * scales->length;
  const ElasticFields *fields = &physics->elastic;
  for (int m = 0; m < fields->modeCount; m++)
    for (int i = 0; i < fields->components; i++) {
      /* A quick mode's psi is small, but its stress is not. */
      form->unit[ElasticField(fields, m, i)] = fmin(1, physics->fluid.modes[m].time * ElasticWallRate(scales));
      form->load[ElasticField(fields, m, i)] = rate * volume;
    }
  for (int f = ElasticFieldsEnd(fields); f < problem->layout.fieldCount && fields->projected; f++) {
    form->unit[f] = rate;
    form->load[f] = rate * volume;
  }
}

void ElasticSideTractions(const Problem *problem, const HpPatch *patch, int q, double whole[], double borne[])
{
  const Physics *physics = &problem->physics;
  TractionPart part;
  if (!physics->elastic.modeCount) return;
  ElasticTraction(&physics->fluid, &physics->elastic, TRACTION_WHOLE, patch, q, whole);
  if (Bears(problem, patch->facet, &part)) ElasticTraction(&physics->fluid, &physics->elastic, part, patch, q, borne);
}
