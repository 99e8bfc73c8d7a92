#include "hp/mesh/mesh.h"

#include "base/memory.h"

const int hpSideCorners[4][2] = {{0, 1}, {1, 2}, {3, 2}, {0, 3}};
const double hpCorners[4][2] = {{-1, -1}, {1, -1}, {1, 1}, {-1, 1}};

PetscErrorCode HpMeshCreate(int order, HpMesh **mesh)
{
  PetscCall(PetscNew(mesh));
  (*mesh)->order = order;
  return PETSC_SUCCESS;
}

PetscErrorCode HpMeshDestroy(HpMesh **destroyed)
{
  HpMesh *mesh = *destroyed;
  if (!mesh) return PETSC_SUCCESS;
  for (int p = 0; p < mesh->partCount; p++) PetscCall(PetscFree(mesh->parts[p].edges));
  PetscCall(PetscFree(mesh->parts));
  PetscCall(PetscFree(mesh->marks));
  PetscCall(PetscFree(mesh->cells));
  PetscCall(PetscFree(mesh->edges));
  PetscCall(PetscFree(mesh->vertices));
  PetscCall(PetscFree(mesh->shape));
  PetscCall(PetscFree(mesh->origin));
  PetscCall(DMDestroy(&mesh->plex));
  return PetscFree(*destroyed);
}

/* Replaces values at equally spaced points by the coefficients of the polynomial through them. */
static void NodesToModes(int order, double values[], int stride)
{
  const HpLine *gauss = HpLineGauss(order);
  const double first = values[0];
  const double ends[2] = {first, values[order * stride]};
  double data[HP_MAX_ORDER], modes[HP_MAX_ORDER + 1];
  for (int q = 0; q < order; q++) {
    const double t = (gauss->position[q] + 1) / 2 * order;
    data[q] = first;
    for (int i = 1; i <= order; i++) {
      double lagrange = 1;
      for (int k = 0; k <= order; k++) lagrange *= k == i ? 1 : (t - k) / (i - k);
      data[q] += lagrange * (values[i * stride] - first);
    }
  }
  HpFit(gauss, ends, data, order + 1, modes);
  for (int i = 0; i <= order; i++) values[i * stride] = modes[i];
}

PetscErrorCode HpMeshAddCell(HpMesh *mesh, const int vertices[4], double nodes[][2])
{
  const int m = mesh->order + 1;
  const size_t cell = mesh->cellCount;
  InputCheck(cell < HP_MAX_CELLS, "the mesh has more than %d cells, which is the limit", HP_MAX_CELLS);
  PetscCall(MemoryGrow(&mesh->cells, &mesh->cellCapacity, cell + 1, sizeof(HpCell)));
  PetscCall(MemoryGrow(&mesh->shape, &mesh->shapeCapacity, cell + 1, 2 * sizeof(double) * m * m));
  for (int k = 0; k < 4; k++) {
    mesh->cells[cell].vertex[k] = vertices[k];
    mesh->vertexCount = PetscMax(mesh->vertexCount, vertices[k] + 1);
  }
  for (int d = 0; d < 2; d++) {
    double *shape = mesh->shape + (2 * cell + d) * m * m;
    for (int n = 0; n < m * m; n++) shape[n] = nodes[n][d];
    for (int j = 0; j < m && m > 2; j++) NodesToModes(mesh->order, shape + m * j, 1);
    for (int i = 0; i < m && m > 2; i++) NodesToModes(mesh->order, shape + i, m);
  }
  mesh->cellCount++;
  return PETSC_SUCCESS;
}

static int CompareEnds(const void *left, const void *right)
{
  const HpEdge *a = left;
  const HpEdge *b = right;
  return a->vertex[0] != b->vertex[0] ? a->vertex[0] - b->vertex[0] : a->vertex[1] - b->vertex[1];
}

static int CompareSides(const void *left, const void *right)
{
  const int order = CompareEnds(left, right);
  return order ? order : ((const HpEdge *)left)->cell[0] - ((const HpEdge *)right)->cell[0];
}

PetscErrorCode HpMeshConnect(HpMesh *mesh)
{
  const int m = mesh->order + 1;
  const int cornerModes[4] = {0, 1, 1 + m, m};
  PetscCall(PetscCalloc1(mesh->vertexCount, &mesh->vertices));
  PetscCall(PetscMalloc1(4 * (size_t)mesh->cellCount, &mesh->edges));
  for (int c = 0; c < mesh->cellCount; c++)
    for (int k = 0; k < 4; k++) {
      const int a = mesh->cells[c].vertex[k];
      const int b = mesh->cells[c].vertex[(k + 1) % 4];
      mesh->edges[4 * c + k] = (HpEdge){{PetscMin(a, b), PetscMax(a, b)}, {c, -1}, {k, -1}, -1};
      for (int d = 0; d < 2; d++) mesh->vertices[a][d] = HpMeshShape(mesh, c, d)[cornerModes[k]];
    }
  qsort(mesh->edges, 4 * (size_t)mesh->cellCount, sizeof(HpEdge), CompareSides);
  for (int s = 0; s < 4 * mesh->cellCount; s++) {
    const HpEdge side = mesh->edges[s];
    if (mesh->edgeCount && CompareEnds(&mesh->edges[mesh->edgeCount - 1], &side) == 0) {
      HpEdge *edge = &mesh->edges[mesh->edgeCount - 1];
      /* Two anticlockwise neighbours run along their edge in opposite directions. */
      const int start = mesh->cells[side.cell[0]].vertex[side.side[0]];
      InputCheck(edge->cell[1] < 0 && start != mesh->cells[edge->cell[0]].vertex[edge->side[0]],
                 "the mesh is tangled: cells overlap at (%g, %g)", mesh->vertices[start][0], mesh->vertices[start][1]);
      edge->cell[1] = side.cell[0];
      edge->side[1] = side.side[0];
    } else mesh->edges[mesh->edgeCount++] = side;
    mesh->cells[side.cell[0]].edge[side.side[0]] = mesh->edgeCount - 1;
  }
  return PETSC_SUCCESS;
}

int HpMeshFindEdge(const HpMesh *mesh, int a, int b)
{
  const HpEdge key = {{PetscMin(a, b), PetscMax(a, b)}};
  const HpEdge *found = bsearch(&key, mesh->edges, mesh->edgeCount, sizeof key, CompareEnds);
  return found ? (int)(found - mesh->edges) : -1;
}

PetscErrorCode HpMeshAddPart(HpMesh *mesh, const char *name, int number)
{
  PetscCall(MemoryGrow(&mesh->parts, &mesh->partCapacity, mesh->partCount + 1, sizeof(HpPart)));
  HpPart *part = &mesh->parts[mesh->partCount++];
  *part = (HpPart){.number = number};
  snprintf(part->name, sizeof part->name, "%s", name);
  return PETSC_SUCCESS;
}

PetscErrorCode HpMeshMarkEdge(HpMesh *mesh, int index, int edge)
{
  HpPart *part = &mesh->parts[index];
  if (mesh->edges[edge].part == index) return PETSC_SUCCESS;
  PetscCall(MemoryGrow(&part->edges, &part->capacity, part->count + 1, sizeof(int)));
  part->edges[part->count++] = edge;
  mesh->edges[edge].part = index;
  return PETSC_SUCCESS;
}

PetscErrorCode HpMeshAddMark(HpMesh *mesh, const char *name, int number, int vertex)
{
  PetscCall(MemoryGrow(&mesh->marks, &mesh->markCapacity, mesh->markCount + 1, sizeof(HpMark)));
  HpMark *mark = &mesh->marks[mesh->markCount++];
  *mark = (HpMark){.number = number, .vertex = vertex};
  snprintf(mark->name, sizeof mark->name, "%s", name);
  return PETSC_SUCCESS;
}

int HpMeshFindPart(const HpMesh *mesh, const char *name)
{
  char *end;
  const long number = strtol(name, &end, 10);
  for (int p = 0; p < mesh->partCount; p++)
    if (strcmp(mesh->parts[p].name, name) == 0) return p;
  for (int p = 0; p < mesh->partCount; p++)
    if (strcasecmp(mesh->parts[p].name, name) == 0) return p;
  for (int p = 0; p < mesh->partCount; p++)
    if (!*end && number && mesh->parts[p].number == number) return p;
  return -1;
}

PetscErrorCode HpMeshCreateGrid(int countX, const double x[], int countY, const double y[], HpMesh **created)
{
  static const char *const names[4] = {"xmin", "xmax", "ymin", "ymax"};
  static const int partOfSide[4] = {2, 1, 3, 0};
  PetscCall(HpMeshCreate(1, created));
  HpMesh *mesh = *created;
  for (int j = 0; j + 1 < countY; j++)
    for (int i = 0; i + 1 < countX; i++) {
      const int v = i + countX * j;
      double nodes[4][2] = {{x[i], y[j]}, {x[i + 1], y[j]}, {x[i], y[j + 1]}, {x[i + 1], y[j + 1]}};
      PetscCall(HpMeshAddCell(mesh, (int[]){v, v + 1, v + 1 + countX, v + countX}, nodes));
    }
  PetscCall(HpMeshConnect(mesh));
  for (int p = 0; p < 4; p++) PetscCall(HpMeshAddPart(mesh, names[p], 0));
  for (int e = 0; e < mesh->edgeCount; e++)
    if (mesh->edges[e].cell[1] < 0) PetscCall(HpMeshMarkEdge(mesh, partOfSide[mesh->edges[e].side[0]], e));
  return PETSC_SUCCESS;
}

void HpSidePoint(int side, double s, double reference[2])
{
  reference[side % 2] = s;
  reference[1 - side % 2] = side == 1 || side == 2 ? 1 : -1;
}

HpPlace HpMeshPlace(const HpMesh *mesh, int cell, const double reference[2])
{
  const int m = mesh->order + 1;
  double a[3][HP_MAX_MODES], b[3][HP_MAX_MODES];
  HpPlace place = {{0}};
  HpBasis(HP_CONTINUOUS, m, reference[0], a);
  HpBasis(HP_CONTINUOUS, m, reference[1], b);
  for (int d = 0; d < 2; d++) {
    const double *shape = HpMeshShape(mesh, cell, d);
    for (int j = 0; j < m; j++) {
      double value = 0;
      double slope = 0;
      for (int i = 0; i < m; i++) {
        value += shape[i + m * j] * a[0][i];
        slope += shape[i + m * j] * a[1][i];
      }
      place.x[d] += value * b[0][j];
      place.jacobian[d][0] += slope * b[0][j];
      place.jacobian[d][1] += value * b[1][j];
    }
  }
  return place;
}

/* The determinant has degree 2 order - 1 each way. At a corner it may vanish: two sides of a cell may be in line. */
bool HpMeshTangled(const HpMesh *mesh, int cell, double x[2])
{
  const int m = mesh->order == 1 ? 3 : 2 * mesh->order + 3;
  const HpLine *line = HpLineUniform(m);
  for (int n = 0; n < m * m; n++) {
    const HpPlace at = HpMeshPlace(mesh, cell, (double[]){line->position[n % m], line->position[n / m]});
    const double a = at.jacobian[0][0] * at.jacobian[1][1];
    const double b = at.jacobian[0][1] * at.jacobian[1][0];
    const bool corner = n % m % (m - 1) == 0 && n / m % (m - 1) == 0;
    x[0] = at.x[0];
    x[1] = at.x[1];
    if (!(a - b > (corner ? -1e-9 : 1e-12) * (fabs(a) + fabs(b)))) return true;
  }
  return false;
}

void HpMeshScale(HpMesh *mesh, double factor)
{
  for (size_t n = 0; n < 2 * (size_t)mesh->cellCount * (mesh->order + 1) * (mesh->order + 1); n++)
    mesh->shape[n] *= factor;
  for (int v = 0; v < mesh->vertexCount; v++) {
    mesh->vertices[v][0] *= factor;
    mesh->vertices[v][1] *= factor;
  }
}
