#include "hp/algebra/rule.h"

#include <petscdt.h>

void *HpLastingMemory(size_t count, size_t size)
{
  void *memory = calloc(count + 1, size);
  if (!memory) SETERRABORT(PETSC_COMM_SELF, PETSC_ERR_MEM, "no memory is left for a table of basis functions");
  return memory;
}

static void AddPoint(HpRule *rule, const HpFrame *frame, const double own[3], double weight)
{
  for (int d = 0; d < 3; d++) {
    rule->position[rule->count][d] = frame->origin[d];
    for (int k = 0; k < frame->dimension; k++) rule->position[rule->count][d] += (1 + own[k]) * frame->axes[k][d];
  }
  rule->weight[rule->count++] = weight;
}

/* Walkington's symmetric rule of degree 5 has 14 points, where the collapsed one has 27. */
static void AddSymmetricPoints(HpRule *rule, const HpFrame *frame)
{
  static const double shares[3] = {0.31088591926330060980, 0.092735250310891226402, 0.045503704125649649492};
  static const double weights[3] = {0.018781320953002641800, 0.012248840519393658257, 0.0070910034628469110730};
  for (int n = 0; n < 14; n++) {
    const int orbit = PetscMin(n / 4, 2);
    const unsigned others = HpEntityCorners(HP_TETRAHEDRON, orbit < 2 ? n % 4 : n - 4);
    const double other = orbit < 2 ? 1 - 3 * shares[orbit] : 0.5 - shares[orbit];
    double own[3];
    for (int d = 0; d < 3; d++) own[d] = 2 * (others >> (d + 1) & 1 ? other : shares[orbit]) - 1;
    AddPoint(rule, frame, own, 8 * weights[orbit]);
  }
}

/* A simplex is a collapsed cube, whose later axes carry the weights of Gauss-Jacobi rules. */
static void AddGaussPoints(HpRule *rule, const HpFrame *frame, int points, int total)
{
  double positions[3][HP_MAX_POINTS], weights[3][HP_MAX_POINTS];
  for (int k = 0; k < frame->dimension; k++) {
    memcpy(positions[k], HpLineGauss(points)->position, sizeof positions[k]);
    memcpy(weights[k], HpLineGauss(points)->weight, sizeof weights[k]);
    if (k > 0 && k < frame->simplex)
      PetscCallAbort(PETSC_COMM_SELF, PetscDTGaussJacobiQuadrature(points, -1, 1, k, 0, positions[k], weights[k]));
  }
  for (int n = 0; n < total; n++) {
    double own[3] = {0}, weight = 1;
    for (int k = 0, rest = n; k < frame->dimension; k++, rest /= points) {
      own[k] = positions[k][rest % points];
      weight *= weights[k][rest % points];
      for (int d = 0; d < k && k < frame->simplex; d++) {
        own[d] = (1 + own[d]) * (1 - own[k]) / 2 - 1;
        weight /= 2;
      }
    }
    AddPoint(rule, frame, own, weight);
  }
}

static void AddEvenPoints(HpRule *rule, const HpFrame *frame, int points, int total)
{
  for (int n = 0; n < total; n++) {
    double own[3] = {0};
    int sum = 0;
    for (int k = 0, rest = n; k < frame->dimension; k++, rest /= points) {
      own[k] = 2.0 * (rest % points) / (points - 1) - 1;
      if (k < frame->simplex) sum += rest % points;
    }
    if (sum < points) AddPoint(rule, frame, own, 1);
  }
}

HpRule *HpRuleOf(HpShape shape, int entity, HpSpacing spacing, int points)
{
  static HpRule *rules[HP_SHAPES][HP_MAX_ENTITIES][2][HP_MAX_POINTS + 1];
  if (rules[shape][entity][spacing][points]) return rules[shape][entity][spacing][points];

  const HpFrame frame = HpEntityFrame(shape, entity);
  HpRule *rule = rules[shape][entity][spacing][points] = HpLastingMemory(1, sizeof(HpRule));
  int total = 1;
  for (int k = 0; k < frame.dimension; k++) total *= points;
  rule->shape = shape;
  rule->position = HpLastingMemory(total, sizeof rule->position[0]);
  rule->weight = HpLastingMemory(total, sizeof(double));
  if (spacing == HP_EVEN) AddEvenPoints(rule, &frame, points, total);
  else if (frame.simplex == 3 && points == 3) AddSymmetricPoints(rule, &frame);
  else AddGaussPoints(rule, &frame, points, total);
  return rule;
}

const HpTable *HpRuleTable(HpRule *rule, int twist, int degree)
{
  HpTable *table = &rule->tables[degree < 3 ? 0 : twist][degree];
  if (table->modes) return table;

  const size_t modes = table->modes = HpModeMapOf(rule->shape, degree)->count;
  const size_t count = rule->count;
  double values[HP_DERIVATIVES * HP_CELL_MODES];
  table->values = HpLastingMemory(count * HP_DERIVATIVES * modes, sizeof(double));
  table->turned = HpLastingMemory(count * HP_DERIVATIVES * modes, sizeof(double));
  for (size_t q = 0; q < count; q++) {
    HpModeValues(rule->shape, twist, degree, rule->position[q], HP_DERIVATIVES, values);
    for (size_t n = 0; n < modes; n++)
      for (size_t a = 0; a < HP_DERIVATIVES; a++) {
        table->values[q + count * (a + HP_DERIVATIVES * n)] = values[a + HP_DERIVATIVES * n];
        table->turned[n + modes * (q + count * a)] = values[a + HP_DERIVATIVES * n];
      }
  }
  return table;
}
