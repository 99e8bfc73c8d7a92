/* The paper's scheme: modal Runge-Kutta DG in 1D, limited after each stage. Each derivative in
 *   W1_t + (W1 u)_x + theta ((p u)_x - u p_x) + Y u p_x = 0
 * is the weak one of DG, so the jumps at the faces do their work too. */
#include "twophase/case/initial.h"
#include "twophase/model/flux.h"
#include "twophase/paper/modal.h"
#include "twophase/paper/schemes.h"
#include "twophase/scheme/boundary.h"

typedef struct {
  int modes;
  enum { FLUX_LLF, FLUX_LF, FLUX_HLLC } flux;
  LimiterKind limiter;
  double allowance;
} Rkdg;

/* The five fluxes, then p and p u. */
enum { PRESSURE = KK_FIELDS, POWER, TERMS };
typedef struct {
  double term[TERMS];
} Terms;

static Modes Load(const TwophaseFlow *flow, const double state[], PetscInt i)
{
  Modes cell = {0};
  memcpy(&cell, state + flow->layout.offset[0][i], flow->layout.storage.fields * sizeof *state);
  return cell;
}

static void Store(const TwophaseFlow *flow, double state[], PetscInt i, const Modes *cell)
{
  memcpy(state + flow->layout.offset[0][i], cell, flow->layout.storage.fields * sizeof *state);
}

static Terms TermsOf(const Kreeft *w, const Primitive *q)
{
  Terms terms = {.term = {[PRESSURE] = q->p, [POWER] = q->p * q->u[0]}};
  memcpy(terms.term, KreeftFlux(w->field, q).field, sizeof(Kreeft));
  return terms;
}

static Terms FaceTerms(const TwophaseFlow *flow, const Modes *left, const Modes *right)
{
  const Rkdg *rkdg = flow->work;
  const Mixture *mix = &flow->problem.fluids.mix;
  const Kreeft w[2] = {ModesAt(left, 1), ModesAt(right, -1)};
  const Primitive q[2] = {KreeftPrimitive(mix, w[0].field), KreeftPrimitive(mix, w[1].field)};
  if (rkdg->flux == FLUX_HLLC) {
    const Flux f = Hllc(mix, &q[0], &q[1], 0, 0);
    return (Terms){
        {f.of.m[0] + f.of.m[1], f.of.momentum[0] + f.p, f.of.energy, f.of.m[0], f.phase[0].energy, f.p, f.p * f.u}};
  }
  double speed = rkdg->flux == FLUX_LF ? flow->rate * GridWidth(&flow->problem.grid, 0, 0) : 0;
  for (int k = 0; k < 2; k++)
    speed = fmax(speed, fabs(q[k].u[0]) + sqrt(PairWoodModulus(mix, &q[k]) / w[k].field[KK_RHO]));
  const Terms a = TermsOf(&w[0], &q[0]);
  const Terms b = TermsOf(&w[1], &q[1]);
  Terms terms;
  for (int t = 0; t < TERMS; t++)
    terms.term[t] = 0.5 * (a.term[t] + b.term[t] - (t < KK_FIELDS ? speed * (w[1].field[t] - w[0].field[t]) : 0));
  return terms;
}

/* The modes' rates of loss, times dx. */
static Modes CellRates(const Mixture *mix, int modes, const Modes *cell, const Terms *low, const Terms *high)
{
  Primitive q[GAUSS_POINTS];
  Terms inner[GAUSS_POINTS];
  Terms derivative[3] = {0};
  Modes rates = {0};
  for (int g = 0; g < GAUSS_POINTS; g++) {
    const Kreeft w = ModesAt(cell, gauss4Nodes[g]);
    q[g] = KreeftPrimitive(mix, w.field);
    inner[g] = TermsOf(&w, &q[g]);
  }
  for (int l = 0; l < modes; l++)
    for (int t = 0; t < TERMS; t++) {
      /* Taking off a constant changes nothing but the round-off, which vanishes in a uniform state. */
      const double base = low->term[t];
      double sum = high->term[t] - base;
      for (int g = 0; g < GAUSS_POINTS && l > 0; g++)
        sum -= gauss4Weights[g] * (inner[g].term[t] - base) * (l == 1 ? 1 : 3 * gauss4Nodes[g]);
      derivative[l].term[t] = (2 * l + 1) * sum;
      if (t < KK_FIELDS) rates.mode[l].field[t] = derivative[l].term[t];
    }
  for (int g = 0; g < GAUSS_POINTS; g++) {
    double force = 0;
    double power = 0;
    for (int l = 0; l < modes; l++) {
      force += derivative[l].term[PRESSURE] * Legendre(l, gauss4Nodes[g]);
      power += derivative[l].term[POWER] * Legendre(l, gauss4Nodes[g]);
    }
    const double push = q[g].u[0] * force;
    const double exchange = PairTheta(mix, &q[g]) * (power - push) + q[g].m[0] / (q[g].m[0] + q[g].m[1]) * push;
    for (int l = 0; l < modes; l++)
      rates.mode[l].field[KK_ENERGY1] += (l + 0.5) * gauss4Weights[g] * Legendre(l, gauss4Nodes[g]) * exchange;
  }
  return rates;
}

static PetscErrorCode Limit(TwophaseFlow *flow, double time, bool firstOrder, double state[])
{
  const Rkdg *rkdg = flow->work;
  PetscCall(FlowFillGhosts(flow, time, state));
  Modes cells[3] = {[1] = Load(flow, state, -1), [2] = Load(flow, state, 0)};
  for (PetscInt i = 0; i < flow->layout.count[0]; i++) {
    cells[0] = cells[1];
    cells[1] = cells[2];
    cells[2] = Load(flow, state, i + 1);
    const Modes limited = firstOrder ? (Modes){{cells[1].mode[0]}}
                                     : ModesLimit(&flow->problem.fluids.mix, rkdg->limiter, rkdg->allowance, cells);
    Store(flow, state, i, &limited);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode TakeStage(TwophaseFlow *flow, const Stage *stage)
{
  const Rkdg *rkdg = flow->work;
  const double ratio = stage->step / GridWidth(&flow->problem.grid, 0, 0);
  Modes cell = Load(flow, stage->in, -1);
  Modes next = Load(flow, stage->in, 0);
  Terms high = FaceTerms(flow, &cell, &next);
  for (PetscInt i = 0; i < flow->layout.count[0]; i++) {
    const Terms low = high;
    cell = next;
    next = Load(flow, stage->in, i + 1);
    high = FaceTerms(flow, &cell, &next);
    const Modes rates = CellRates(&flow->problem.fluids.mix, rkdg->modes, &cell, &low, &high);
    const Modes start = Load(flow, stage->start, i);
    for (int l = 0; l < rkdg->modes; l++)
      for (int f = 0; f < KK_FIELDS; f++) {
        const double stepped = cell.mode[l].field[f] - ratio * rates.mode[l].field[f];
        cell.mode[l].field[f] = stepped + stage->keep * (start.mode[l].field[f] - stepped);
      }
    Store(flow, stage->out, i, &cell);
  }
  PetscCall(Limit(flow, stage->time, stage->firstOrder, stage->out));
  KreeftInspect(flow, stage);
  return PETSC_SUCCESS;
}

typedef struct {
  const TwophaseFlow *flow;
  double *state;
} Projection;

/* The L2 projection, in a cell that lies in one region whose state varies. */
static PetscErrorCode ProjectCell(void *context, const PetscInt at[3], const Conserved *mean, int region)
{
  const Projection *projection = context;
  const TwophaseProblem *problem = &projection->flow->problem;
  const Rkdg *rkdg = projection->flow->work;
  Modes cell = {0};
  (void)mean;
  if (region < 0 || problem->regions.list[region].constant) return PETSC_SUCCESS;
  for (int g = 0; g < GAUSS_POINTS; g++) {
    const double position[3] = {GridCentre(&problem->grid, 0, at[0]) +
                                0.5 * gauss4Nodes[g] * GridWidth(&problem->grid, 0, at[0])};
    Primitive q;
    PetscCall(RegionState(&problem->regions, &problem->regions.list[region], position, 0, &q));
    const Kreeft w = KreeftOf(&problem->fluids.mix, &q);
    for (int l = 0; l < rkdg->modes; l++)
      for (int f = 0; f < KK_FIELDS; f++)
        cell.mode[l].field[f] += (l + 0.5) * gauss4Weights[g] * Legendre(l, gauss4Nodes[g]) * w.field[f];
  }
  Store(projection->flow, projection->state, at[0] - projection->flow->layout.first[0], &cell);
  return PETSC_SUCCESS;
}

static PetscErrorCode Project(TwophaseFlow *flow, double state[])
{
  const Layout *layout = &flow->layout;
  const PetscInt end[3] = {layout->first[0] + layout->count[0], 1, 1};
  PetscCall(ErrorAgree(
      layout->comm, InitialMeans(&flow->problem, layout->first, end, ProjectCell, &(Projection){flow, state}, NULL)));
  return Limit(flow, 0, false, state);
}

static PetscErrorCode Create(TwophaseFlow *flow, Storage *storage)
{
  const Case *settings = flow->run->settings;
  const int modes = (int)CaseInt(settings, "rkdg.degree") + 1;
  const double cells = (double)flow->problem.grid.axis[0].cells;
  Rkdg *rkdg;
  PetscCall(PetscNew(&rkdg));
  *rkdg = (Rkdg){modes, CaseChoice(settings, "rkdg.flux"), (LimiterKind)CaseChoice(settings, "rkdg.limiter"),
                 CaseReal(settings, "rkdg.tvb") / (cells * cells)};
  *storage = (Storage){modes * KK_FIELDS, 3, {1, 1, 1}, .reach = 3, .depth = 3};
  flow->work = rkdg;
  flow->limits = (StepLimits){
      .stages = modes, .courant = 0.9 / (2 * modes - 1), .courantLimit = 1. / (2 * modes - 1), .startupSteps = 5};
  return PETSC_SUCCESS;
}

static PetscErrorCode Destroy(TwophaseFlow *flow)
{
  return PetscFree(flow->work);
}

const Scheme rkdgScheme = {Create,       NULL,         Project,       TakeStage, FlowReduce,
                           KreeftEncode, KreeftDecode, KreeftReflect, Destroy};
