#include "duct/case/operation.h"

#include "base/event.h"
#include "duct/case/medium.h"
#include "duct/exact/ideal.h"
#include "duct/exact/shoot.h"

typedef enum { WANT_THRUST, WANT_DELIVERED_THRUST, WANT_MASS_FLOW, WANTS } Want;
static const char *const wantKeys[WANTS] = {"size.thrust", "size.delivered_thrust", "size.mass_flow"};

/* What is not given is NaN. */
typedef struct {
  const Case *input;
  DuctSettings *settings;
  double totalPressure, backPressure, massFlow;
  Want want;
  char refusal[512]; /* of the latest size that was refused */
} Operation;

static bool IsTooSharp(const Case *input, const DuctContour *contour)
{
  const double sharpest = 0.45; /* the series is good down to a curvature of about 0.5 */
  return CaseChoice(input, "nozzle.discharge_coefficient") >= 0 && !(DuctThroatCurvature(contour) >= sharpest);
}

static PetscErrorCode ReadDischarge(const Case *input, DuctFlow *flow)
{
  const char *key = "nozzle.discharge_coefficient";
  if (CaseChoice(input, key) < 0) {
    flow->model.discharge = CaseReal(input, key);
    return PETSC_SUCCESS;
  }
  const double curvature = DuctThroatCurvature(flow->model.contour);
  InputCheck(!IsTooSharp(input, flow->model.contour),
             "%s: curvature needs a rounded throat, but the wall's radius ahead of it is %.2g of the throat's, under a "
             "half; give a number",
             CaseWhere(input, key), fmax(curvature, 0));
  flow->model.discharge = KliegelLevine(flow->reservoir.gamma, curvature);
  return PETSC_SUCCESS;
}

/* Forgets any earlier flow, but keeps the memory of its paths. */
static PetscErrorCode Begin(const Operation *operation)
{
  DuctFlow *flow = &operation->settings->flow;
  flow->reservoir = IsentropeAtTemperature(flow->model.gas, flow->model.totalTemperature);
  flow->totalPressure = operation->totalPressure;
  flow->backPressure = operation->backPressure;
  flow->massFlow = operation->massFlow;
  flow->regime = REGIME_SUBSONIC;
  flow->shockCount = 0;
  flow->pathCount = 0;
  flow->ambiguous = false;
  flow->sonicAreaBehind = NAN;
  flow->secondThroat = NAN;
  flow->chokingPressure = NAN;
  flow->shockPressure = NAN;
  flow->designPressure = NAN;
  return ReadDischarge(operation->input, flow);
}

static PetscErrorCode Solve(const Operation *operation)
{
  DuctFlow *flow = &operation->settings->flow;
  const bool ideal = !DuctHasLosses(flow->model.losses) && GasIsPerfect(flow->model.gas) && isnan(operation->massFlow);
  PetscCall(Begin(operation));
  if (ideal && DuctIdealFromBackPressure(flow)) return PETSC_SUCCESS;
  PetscCall(Begin(operation));
  return DuctShoot(flow, operation->input);
}

/* The logarithm of what the duct gives over what is wanted, against that of its scale. A duct without a steady flow
 * counts as too small, since a wider one bears more injection and more cooling. One whose throat is too sharp counts as
 * too large, since a narrower one of the same length is more gently curved. */
static PetscErrorCode Surplus(void *context, double logScale, double *value)
{
  Operation *operation = context;
  DuctSettings *settings = operation->settings;
  const char *key = wantKeys[operation->want];
  NozzlePerformance performance;
  DuctContourScale(&settings->contour, exp(logScale));
  const PetscErrorCode code = Solve(operation);
  if (code == PETSC_ERR_USER_INPUT) {
    *value = IsTooSharp(operation->input, &settings->contour) ? INFINITY : -INFINITY;
    snprintf(operation->refusal, sizeof operation->refusal, "; with the areas scaled by %.4g: %s", exp(logScale),
             ErrorMessage(code));
    return PETSC_SUCCESS;
  }
  PetscCall(code);
  PetscCall(DuctNozzlePerformance(&settings->flow, &settings->nozzle, &performance));
  const double given[WANTS] = {DuctFlowThrust(&settings->flow), performance.deliveredThrust,
                               DuctFlowExitSection(&settings->flow).massFlow};
  InputCheck(given[operation->want] > 0, "%s: cannot be met, since at this back pressure the duct gives %.4g",
             CaseWhere(operation->input, key), given[operation->want]);
  *value = log(given[operation->want] / CaseReal(operation->input, key));
  return PETSC_SUCCESS;
}

/* Without losses the result is proportional to the areas, and the first step meets it. */
static PetscErrorCode Size(Operation *operation)
{
  const double widest = log(1e12);
  const double tolerance = 1e-10;
  const double mostMismatch = 1e-6;
  const Search search = {Surplus, operation, tolerance, tolerance};
  const char *key = wantKeys[operation->want];
  Trial trials[2];
  Trial root;
  InputCheck(isnan(operation->massFlow), "%s: needs reservoir.pressure and back_pressure, and no mass_flow",
             CaseWhere(operation->input, key));
  PetscCall(SearchTry(&search, 0, trials + 1));
  const double step = isinf(trials[1].value) ? copysign(1, -trials[1].value) : -trials[1].value;
  PetscCall(SearchBracket(&search, step, copysign(widest, step), trials));
  PetscCall(SearchRoot(&search, trials[0], trials[1], &root));
  if (isinf(root.value)) return Solve(operation);
  InputCheck(fabs(root.value) <= mostMismatch, "%s: no size gives it, and the nearest gives %.6g%s",
             CaseWhere(operation->input, key), CaseReal(operation->input, key) * exp(root.value), operation->refusal);
  return PETSC_SUCCESS;
}

static PetscErrorCode SolveOrSize(Operation *operation)
{
  int wants = 0;
  for (int k = 0; k < WANTS; k++) {
    if (!CaseHas(operation->input, wantKeys[k])) continue;
    operation->want = (Want)k;
    wants++;
  }
  InputCheck(wants <= 1, "%s: takes one of thrust, delivered_thrust and mass_flow",
             CaseWhere(operation->input, "size"));
  operation->settings->sized = wants > 0;
  return wants ? Size(operation) : Solve(operation);
}

static PetscErrorCode CheckTemperatures(const Case *input, DuctSettings *settings)
{
  const double unbounded = 1e6; /* times the reservoir's temperature */
  const Gas *gas = &settings->gas;
  const FlowExtremes extremes = DuctFlowExtremes(&settings->flow);
  const double coldest = fmin(extremes.coldest, settings->losses.coldest);
  const double hottest = fmax(extremes.hottest, settings->losses.hottest);
  settings->extremes = extremes;
  InputCheck(!settings->losses.heats || extremes.hottest < unbounded * settings->flow.model.totalTemperature,
             "%s: goes into gas that does not move, so there is no steady state; heat only where there is flow",
             CaseWhere(input, "heat"));
  InputCheck(GasIsPerfect(gas) || !gas->heatCapacity || (coldest >= gas->coldest && hottest <= gas->hottest),
             "%s: is usable, at %g times the gas constant or more, only from %.5g to %.5g K, but this flow runs from "
             "about %.5g to %.5g K",
             CaseWhere(input, "gas.heat_capacity"), LEAST_HEAT_CAPACITY, gas->coldest, gas->hottest, coldest, hottest);
  PetscCall(FormulaValue(gas->viscosity, NULL, extremes.coldest, &(double){0}));
  return FormulaValue(gas->viscosity, NULL, extremes.hottest, &(double){0});
}

/* At a closed end no gas comes from a reservoir. */
static PetscErrorCode ReadTemperature(const Operation *operation, double *temperature)
{
  const DuctSettings *settings = operation->settings;
  Formula *injected = operation->massFlow == 0 ? settings->losses.injectionTemperature : NULL;
  *temperature = CaseReal(operation->input, "reservoir.temperature");
  if (isnan(*temperature) && injected) *temperature = FormulaEvaluate(injected, (double[3]){settings->contour.from}, 0);
  InputCheck(!isnan(*temperature), "%s: is missing; it is the gas's total temperature upstream",
             CaseWhere(operation->input, "reservoir.temperature"));
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadReservoir(const Case *input, DuctSettings *settings)
{
  static const char three[] = "two of reservoir.pressure, back_pressure and mass_flow";
  DuctFlow *flow = &settings->flow;
  Operation operation = {input, settings, CaseReal(input, "reservoir.pressure"), CaseReal(input, "back_pressure"),
                         CaseReal(input, "mass_flow")};
  const int given = !isnan(operation.totalPressure) + !isnan(operation.backPressure) + !isnan(operation.massFlow);
  InputCheck(given >= 2, "%s: is missing; give reservoir.temperature, and %s",
             CaseWhere(input, isnan(operation.totalPressure) ? "reservoir.pressure" : "back_pressure"), three);
  InputCheck(given == 2, "%s: give only %s; the third follows from them", CaseWhere(input, "mass_flow"), three);
  InputCheck(!CaseHas(input, "branch"), "%s: goes with inlet only; here the back pressure decides",
             CaseWhere(input, "branch"));
  InputCheck(!(operation.backPressure > operation.totalPressure) || settings->losses.cools,
             "%s: %.10g is above the reservoir's pressure, %.10g, so the gas would flow backwards",
             CaseWhere(input, "back_pressure"), operation.backPressure, operation.totalPressure);
  PetscCall(ReadTemperature(&operation, &flow->model.totalTemperature));
  PetscCall(DuctGasTabulate(input, flow->model.totalTemperature, &settings->gas));
  TimedCall(EVENT_EXACT, SolveOrSize(&operation));
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckInletKeys(const Case *input)
{
  static const char *const needed[] = {"inlet.enthalpy", "inlet.entropy_function", "inlet.mass_flux"};
  static const char *const foreign[] = {"mass_flow", "wall",
                                        "heat",      "injection",
                                        "gas.name",  "gas.heat_capacity",
                                        "size",      "nozzle.discharge_coefficient"};
  InputCheck(!CaseHas(input, "reservoir") && !CaseHas(input, "back_pressure"),
             "%s: give either inlet, or reservoir and back_pressure, but not both", CaseWhere(input, "inlet"));
  for (size_t k = 0; k < sizeof foreign / sizeof *foreign; k++)
    InputCheck(!CaseHas(input, foreign[k]), "%s: does not go with inlet; give reservoir and back_pressure in its place",
               CaseWhere(input, foreign[k]));
  for (size_t k = 0; k < sizeof needed / sizeof *needed; k++)
    InputCheck(CaseHas(input, needed[k]), "%s: is missing; give %s, %s and %s", CaseWhere(input, needed[k]), needed[0],
               needed[1], needed[2]);
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadInlet(const Case *input, DuctSettings *settings)
{
  DuctFlow *flow = &settings->flow;
  const double gamma = settings->gas.gamma;
  PetscCall(CheckInletKeys(input));
  const double rt = (gamma - 1) / gamma * CaseReal(input, "inlet.enthalpy"); /* pressure / density at rest */
  const double totalPressure = rt * pow(rt / CaseReal(input, "inlet.entropy_function"), 1 / (gamma - 1));
  InputCheck(totalPressure > 1e-100 && totalPressure < 1e100,
             "%s: this enthalpy and entropy function give a total pressure of %g", CaseWhere(input, "inlet"),
             totalPressure);
  flow->model.totalTemperature = rt / settings->gas.constant;
  PetscCall(Begin(&(Operation){input, settings, totalPressure, NAN, NAN}));
  const double massFlux = CaseChoice(input, "inlet.mass_flux") == 0 ? NAN : CaseReal(input, "inlet.mass_flux");
  const Branch branch = CaseChoice(input, "branch");
  return DuctIdealFromMassFlux(flow, massFlux, branch, CaseWhere(input, "inlet.mass_flux"));
}

PetscErrorCode DuctOperationRead(const Case *input, DuctSettings *settings)
{
  settings->flow.model = (DuctModel){&settings->contour, &settings->gas, &settings->losses};
  PetscCall(CaseHas(input, "inlet") ? ReadInlet(input, settings) : ReadReservoir(input, settings));
  return CheckTemperatures(input, settings);
}
