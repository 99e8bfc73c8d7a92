/* The syntax of Gmsh's files. No count in a file is trusted: arrays grow only as their items are read. */
#include "hp/mesh/gmsh.h"

#include "base/memory.h"
#include "base/text.h"
#include "hp/mesh/geo.h"
#include "hp/mesh/import.h"
#include <ctype.h>

enum { MAX_GROUPS = 64, MAX_NAMES = 10000 };

/* A point, curve, surface or volume of format 4.1, in one of its physical groups. */
typedef struct {
  int64_t dimension, tag;
  int group;
} Entity;

typedef struct {
  const char *path, *start, *at, *end; /* a zero byte follows the end */
  char section[32];
  bool binary, swapped, modern; /* modern: format 4.1 */
  int sizeBytes;                /* of a size_t in a binary file */
  Entity *entities;
  size_t entityCount, entityCapacity;
  Import import;
} Reader;

/* clang-format off */
static const ImportKind kinds[] = {
    {15, 0, 1, 1, 1},
    {1, 1, 2, 1, 2}, {8, 1, 2, 2, 3}, {26, 1, 2, 3, 4}, {27, 1, 2, 4, 5},
    {2, 2, 3, 1, 3}, {9, 2, 3, 2, 6}, {21, 2, 3, 3, 10}, {23, 2, 3, 4, 15},
    {3, 2, 4, 1, 4}, {10, 2, 4, 2, 9}, {36, 2, 4, 3, 16}, {37, 2, 4, 4, 25},
    {4, 3, 4, 1, 4}, {11, 3, 4, 2, 10}, {29, 3, 4, 3, 20}, {30, 3, 4, 4, 35},
    {6, 3, 6, 1, 6}, {13, 3, 6, 2, 18}, {90, 3, 6, 3, 40}, {91, 3, 6, 4, 75},
    {5, 3, 8, 1, 8}, {12, 3, 8, 2, 27}, {92, 3, 8, 3, 64}, {93, 3, 8, 4, 125},
    /* With nodes on their edges alone. */
    {16, 2, 4, 2, 8}, {39, 2, 4, 3, 12}, {40, 2, 4, 4, 16}, {18, 3, 6, 2, 15}, {17, 3, 8, 2, 20}};
/* clang-format on */

/* "pipe.msh:12", or for a binary file its path and the byte. */
static const char *Where(const Reader *reader)
{
  static char text[PETSC_MAX_PATH_LEN + 64];
  size_t line = 1;
  for (const char *c = reader->start; c < reader->at && !reader->binary; c++) line += *c == '\n';
  if (reader->binary) snprintf(text, sizeof text, "%s: byte %td", reader->path, reader->at - reader->start);
  else snprintf(text, sizeof text, "%s:%zu", reader->path, line);
  return text;
}

static void SkipBlanks(Reader *reader)
{
  while (reader->at < reader->end && isspace((unsigned char)*reader->at)) reader->at++;
}

static void SkipLine(Reader *reader)
{
  while (reader->at < reader->end && *reader->at++ != '\n') continue;
}

static PetscErrorCode Need(const Reader *reader, ptrdiff_t bytes)
{
  InputCheck(reader->end - reader->at >= bytes, "%s: the file is truncated: it ends inside $%s", Where(reader),
             reader->section);
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadWord(Reader *reader, double *value)
{
  char *after;
  SkipBlanks(reader);
  const size_t length = strcspn(reader->at, " \t\r\n");
  PetscCall(Need(reader, (ptrdiff_t)length + 1));
  InputCheck(*reader->at != '$', "%s: $%s is truncated: it holds less than it announces", Where(reader),
             reader->section);
  *value = strtod(reader->at, &after);
  InputCheck(length && after == reader->at + length, "%s: expected a number in $%s, not '%.*s'", Where(reader),
             reader->section, (int)PetscMin(length, 24), reader->at);
  reader->at = after;
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadBytes(Reader *reader, int count, void *value)
{
  PetscCall(Need(reader, count));
  for (int k = 0; k < count; k++) ((char *)value)[k] = reader->at[reader->swapped ? count - 1 - k : k];
  reader->at += count;
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadReals(Reader *reader, int count, double values[])
{
  for (int k = 0; k < count; k++)
    PetscCall(reader->binary ? ReadBytes(reader, 8, &values[k]) : ReadWord(reader, &values[k]));
  return PETSC_SUCCESS;
}

/* How a whole number is stored in a binary file. */
typedef enum { AS_TEXT, AS_INT, AS_SIZE } Width;

static PetscErrorCode ReadWhole(Reader *reader, Width width, int64_t *value)
{
  int32_t narrow = 0;
  double real = 0;
  *value = 0;
  if (reader->binary && width == AS_SIZE && reader->sizeBytes == 8) return ReadBytes(reader, 8, value);
  if (reader->binary && width != AS_TEXT) {
    PetscCall(ReadBytes(reader, 4, &narrow));
    *value = narrow;
    return PETSC_SUCCESS;
  }
  PetscCall(ReadWord(reader, &real));
  InputCheck(fabs(real) < 1e15 && real == floor(real), "%s: expected a whole number in $%s, not %g", Where(reader),
             reader->section, real);
  *value = (int64_t)real;
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadWholes(Reader *reader, Width width, int64_t count, int64_t values[])
{
  int64_t unused;
  for (int64_t k = 0; k < count; k++) PetscCall(ReadWhole(reader, width, values ? &values[k] : &unused));
  return PETSC_SUCCESS;
}

/* The sign of a physical number only tells a curve's direction. */
static PetscErrorCode ReadGroup(Reader *reader, Width width, int *group)
{
  int64_t number;
  PetscCall(ReadWhole(reader, width, &number));
  InputCheck(number >= -INT32_MAX && number <= INT32_MAX, "%s: a physical number is too large", Where(reader));
  *group = abs((int)number);
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadFormat(Reader *reader, bool binary)
{
  double header[3];
  int32_t one = 0;
  PetscCall(ReadReals(reader, 3, header));
  reader->modern = header[0] == 4.1;
  reader->sizeBytes = header[2] == 4 ? 4 : 8;
  InputCheck(reader->modern || (header[0] >= 2 && header[0] < 3),
             "%s: Gmsh format %g is not supported; save the mesh with -format msh41 or msh22", Where(reader),
             header[0]);
  InputCheck(header[1] == binary && (header[2] == 8 || (header[2] == 4 && (reader->modern || !binary))),
             "%s: the line after $MeshFormat is damaged", Where(reader));
  if (!binary) return PETSC_SUCCESS;
  SkipLine(reader);
  reader->binary = true;
  PetscCall(ReadBytes(reader, 4, &one));
  reader->swapped = one == 1 << 24;
  InputCheck(one == 1 || reader->swapped, "%s: the binary header is damaged", Where(reader));
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadNames(Reader *reader)
{
  Import *import = &reader->import;
  int64_t count, dimension;
  PetscCall(ReadWhole(reader, AS_TEXT, &count));
  for (int64_t k = 0; k < count; k++) {
    InputCheck(import->nameCount < MAX_NAMES, "%s: more than %d physical names, the limit", Where(reader), MAX_NAMES);
    PetscCall(MemoryGrow(&import->names, &import->nameCapacity, import->nameCount + 1, sizeof(ImportName)));
    ImportName *name = &import->names[import->nameCount++];
    PetscCall(ReadWhole(reader, AS_TEXT, &dimension));
    PetscCall(ReadGroup(reader, AS_TEXT, &name->group));
    SkipBlanks(reader);
    PetscCall(Need(reader, (ptrdiff_t)strcspn(reader->at, "\n") + 1));
    const size_t length = strcspn(reader->at + 1, "\"\n");
    InputCheck(reader->at[0] == '"' && reader->at[length + 1] == '"', "%s: expected a name in double quotes",
               Where(reader));
    InputCheck(length < HP_NAME_SIZE, "%s: a name is longer than %d bytes, the limit", Where(reader), HP_NAME_SIZE - 1);
    snprintf(name->text, sizeof name->text, "%.*s", (int)length, reader->at + 1);
    name->dimension = dimension >= 0 && dimension <= 3 ? (int)dimension : -1;
    reader->at += length + 2;
  }
  return PETSC_SUCCESS;
}

static int CompareEntities(const void *left, const void *right)
{
  const Entity *a = left;
  const Entity *b = right;
  return a->dimension != b->dimension ? (a->dimension < b->dimension ? -1 : 1) : (a->tag > b->tag) - (a->tag < b->tag);
}

static PetscErrorCode ReadEntity(Reader *reader, int dimension)
{
  Entity entity = {dimension};
  int64_t count;
  double box[6];
  PetscCall(ReadWhole(reader, AS_INT, &entity.tag));
  PetscCall(ReadReals(reader, dimension ? 6 : 3, box));
  PetscCall(ReadWhole(reader, AS_SIZE, &count));
  for (int64_t k = 0; k < count; k++) {
    PetscCall(ReadGroup(reader, AS_INT, &entity.group));
    PetscCall(MemoryGrow(&reader->entities, &reader->entityCapacity, reader->entityCount + 1, sizeof entity));
    reader->entities[reader->entityCount++] = entity;
  }
  if (!dimension) return PETSC_SUCCESS;
  PetscCall(ReadWhole(reader, AS_SIZE, &count));
  return ReadWholes(reader, AS_INT, count, NULL);
}

static PetscErrorCode ReadEntities(Reader *reader)
{
  int64_t counts[4];
  PetscCall(ReadWholes(reader, AS_SIZE, 4, counts));
  for (int dimension = 0; dimension < 4; dimension++)
    for (int64_t k = 0; k < counts[dimension]; k++) PetscCall(ReadEntity(reader, dimension));
  if (reader->entityCount) qsort(reader->entities, reader->entityCount, sizeof(Entity), CompareEntities);
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadNodeTag(Reader *reader, Width width)
{
  Import *import = &reader->import;
  PetscCall(MemoryGrow(&import->nodes, &import->nodeCapacity, import->nodeCount + 1, sizeof(ImportNode)));
  return ReadWhole(reader, width, &import->nodes[import->nodeCount++].tag);
}

static PetscErrorCode ReadPosition(Reader *reader, size_t node)
{
  double *x = reader->import.nodes[node].x;
  PetscCall(ReadReals(reader, 3, x));
  InputCheck(fabs(x[0]) + fabs(x[1]) + fabs(x[2]) < 1e30, "%s: a node's coordinate is not a usable number",
             Where(reader));
  return PETSC_SUCCESS;
}

/* After its position, a parametric node has its entity's dimension and tag, and its place on a curve or surface. */
static PetscErrorCode SkipParameters(Reader *reader)
{
  int64_t entity[2];
  double parameters[2];
  PetscCall(ReadWholes(reader, AS_INT, 2, entity));
  return ReadReals(reader, entity[0] == 1 || entity[0] == 2 ? (int)entity[0] : 0, parameters);
}

static PetscErrorCode ReadOldNodes(Reader *reader, bool parametric)
{
  int64_t count;
  PetscCall(ReadWhole(reader, AS_TEXT, &count));
  if (reader->binary) SkipLine(reader);
  for (int64_t k = 0; k < count; k++) {
    PetscCall(ReadNodeTag(reader, AS_INT));
    PetscCall(ReadPosition(reader, reader->import.nodeCount - 1));
    if (parametric) PetscCall(SkipParameters(reader));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadNodes(Reader *reader)
{
  int64_t header[4], block[3], count; /* a block: its entity's dimension and tag, and whether it has parameters */
  double parameters[3];
  PetscCall(ReadWholes(reader, AS_SIZE, 4, header));
  for (int64_t b = 0; b < header[0]; b++) {
    const size_t first = reader->import.nodeCount;
    PetscCall(ReadWholes(reader, AS_INT, 3, block));
    PetscCall(ReadWhole(reader, AS_SIZE, &count));
    InputCheck(block[0] >= 0 && block[0] <= 3, "%s: a block of nodes has an impossible dimension", Where(reader));
    for (int64_t k = 0; k < count; k++) PetscCall(ReadNodeTag(reader, AS_SIZE));
    for (size_t n = first; n < reader->import.nodeCount; n++) {
      PetscCall(ReadPosition(reader, n));
      PetscCall(ReadReals(reader, block[2] ? (int)block[0] : 0, parameters));
    }
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode FindKind(const Reader *reader, int64_t type, const ImportKind **kind)
{
  for (*kind = kinds; *kind < kinds + sizeof kinds / sizeof kinds[0]; ++*kind)
    if ((*kind)->type == type) return PETSC_SUCCESS;
  const bool pyramid = type == 7 || type == 14 || type == 19 || (type >= 118 && type <= 132);
  const bool incomplete = type == 20 || type == 22 || type == 32 || type == 137 || (type >= 99 && type <= 117);
  InputCheck(!pyramid,
             "%s: the mesh has pyramids, which Gmsh puts where tetrahedra meet quadrilaterals; leave the surfaces of "
             "those volumes in triangles, or extrude the mesh into prisms",
             Where(reader));
  InputCheck(!incomplete, "%s: these elements lack inner nodes; set Mesh.SecondOrderIncomplete = 0", Where(reader));
  InputCheck(false,
             "%s: Gmsh element type %lld is not supported; use triangles, quadrilaterals, tetrahedra, prisms or "
             "hexahedra of order 1 to %d",
             Where(reader), (long long)type, HP_MAX_ORDER);
}

/* Reads an element's nodes, and lists it for each group, or once if there is none. */
static PetscErrorCode ReadLinks(Reader *reader, ImportElement element, int groupCount, const Entity groups[])
{
  Import *import = &reader->import;
  element.first = import->linkCount;
  import->linkCount += element.kind->nodes;
  InputCheck(import->elementCount < 2 * (size_t)HP_MAX_SOLID_CELLS, "%s: too many elements; the limit is %d cells",
             Where(reader), HP_MAX_SOLID_CELLS);
  PetscCall(MemoryGrow(&import->links, &import->linkCapacity, import->linkCount, sizeof(int64_t)));
  PetscCall(ReadWholes(reader, reader->modern ? AS_SIZE : AS_INT, element.kind->nodes, import->links + element.first));
  for (int g = 0; g < PetscMax(groupCount, 1); g++) {
    PetscCall(MemoryGrow(&import->elements, &import->elementCapacity, import->elementCount + 1, sizeof element));
    if (groupCount) element.group = groups[g].group;
    import->elements[import->elementCount++] = element;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadOldElements(Reader *reader)
{
  int64_t count, header[3] = {0, 0, 0}; /* the type, those left in a binary block, and the number of tags */
  PetscCall(ReadWhole(reader, AS_TEXT, &count));
  if (reader->binary) SkipLine(reader);
  for (int64_t k = 0; k < count; k++, header[1]--) {
    ImportElement element = {0};
    while (reader->binary && header[1] <= 0) PetscCall(ReadWholes(reader, AS_INT, 3, header));
    PetscCall(ReadWhole(reader, AS_INT, &element.tag));
    for (int n = 0; n < 3 && !reader->binary; n += 2) PetscCall(ReadWhole(reader, AS_TEXT, &header[n]));
    PetscCall(FindKind(reader, header[0], &element.kind));
    if (header[2] > 0) PetscCall(ReadGroup(reader, AS_INT, &element.group));
    PetscCall(ReadWholes(reader, AS_INT, header[2] - 1, NULL));
    PetscCall(ReadLinks(reader, element, 0, NULL));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode FindGroups(const Reader *reader, Entity key, int *count, const Entity **first)
{
  const Entity *all = reader->entities;
  *count = 0;
  *first = reader->entityCount ? bsearch(&key, all, reader->entityCount, sizeof key, CompareEntities) : NULL;
  if (!*first) return PETSC_SUCCESS;
  while (*first > all && CompareEntities(*first - 1, &key) == 0) --*first;
  while (*first + *count < all + reader->entityCount && CompareEntities(*first + *count, &key) == 0) ++*count;
  InputCheck(*count <= MAX_GROUPS, "%s: an entity is in more than %d physical groups, the limit", Where(reader),
             MAX_GROUPS);
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadElements(Reader *reader)
{
  int64_t header[4], block[3], count; /* a block: its entity's dimension and tag, and the type */
  PetscCall(ReadWholes(reader, AS_SIZE, 4, header));
  for (int64_t b = 0; b < header[0]; b++) {
    ImportElement element = {0};
    const Entity *groups;
    int groupCount;
    PetscCall(ReadWholes(reader, AS_INT, 3, block));
    PetscCall(ReadWhole(reader, AS_SIZE, &count));
    PetscCall(FindKind(reader, block[2], &element.kind));
    PetscCall(FindGroups(reader, (Entity){block[0], block[1]}, &groupCount, &groups));
    for (int64_t k = 0; k < count; k++) {
      PetscCall(ReadWhole(reader, AS_SIZE, &element.tag));
      PetscCall(ReadLinks(reader, element, groupCount, groups));
    }
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadSection(Reader *reader, bool binary)
{
  const char *name = reader->section;
  char ending[48];
  const size_t length = (size_t)snprintf(ending, sizeof ending, "$End%s", name);
  InputCheck(strcmp(name, "PartitionedEntities") != 0,
             "%s: the mesh is partitioned; save it whole, since Runnel shares it out by itself", Where(reader));
  InputCheck(reader->sizeBytes || strcmp(name, "MeshFormat") == 0 || strcmp(name, "Comments") == 0,
             "%s: not a Gmsh mesh of format 2.2 or 4.1: it must start with $MeshFormat", Where(reader));
  if (strcmp(name, "MeshFormat") == 0 && !reader->sizeBytes) PetscCall(ReadFormat(reader, binary));
  else if (strcmp(name, "PhysicalNames") == 0) PetscCall(ReadNames(reader));
  else if (strcmp(name, "Entities") == 0) PetscCall(ReadEntities(reader));
  else if (strcmp(name, "Nodes") == 0) PetscCall(reader->modern ? ReadNodes(reader) : ReadOldNodes(reader, false));
  else if (strcmp(name, "ParametricNodes") == 0 && !reader->modern) PetscCall(ReadOldNodes(reader, true));
  else if (strcmp(name, "Elements") == 0) PetscCall(reader->modern ? ReadElements(reader) : ReadOldElements(reader));
  else {
    const char *found = memmem(reader->at, reader->end - reader->at, ending, length);
    reader->at = found ? found : reader->end;
  }
  SkipBlanks(reader);
  PetscCall(Need(reader, (ptrdiff_t)length));
  InputCheck(memcmp(reader->at, ending, length) == 0, "%s: expected %s; the section holds more than it announces",
             Where(reader), ending);
  reader->at += length;
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadSections(Reader *reader, bool binary)
{
  SkipBlanks(reader);
  InputCheck(*reader->at == '$',
             "%s: not a Gmsh mesh: it must start with $MeshFormat, unless it is a geometry whose name ends in .geo",
             reader->path);
  for (; reader->at < reader->end; SkipBlanks(reader)) {
    const bool section = *reader->at == '$'; /* like Gmsh, pass over any other line */
    snprintf(reader->section, sizeof reader->section, "%.*s", (int)strcspn(reader->at + 1, " \t\r\n"), reader->at + 1);
    SkipLine(reader);
    if (section) PetscCall(ReadSection(reader, binary));
  }
  InputCheck(reader->import.nodeCount && reader->import.elementCount, "%s: the file is truncated, or has no %s",
             reader->path, reader->import.nodeCount ? "$Elements" : "$Nodes");
  return PETSC_SUCCESS;
}

static bool IsBinary(const char *text)
{
  char type = 0;
  return sscanf(text, "$MeshFormat %*16s %c", &type) == 1 && type == '1';
}

static PetscErrorCode Parse(Reader *reader, char **text, size_t size, HpMesh **mesh)
{
  const bool binary = IsBinary(*text);
  if (!binary) PetscCall(TextDecode(reader->path, text, &size));
  reader->start = reader->at = *text;
  reader->end = *text + size;
  PetscCall(ReadSections(reader, binary));
  const PetscErrorCode code = ImportBuild(&reader->import, mesh);
  ErrorCheck(code, !code, "%s: %s", reader->path, ErrorMessage(code));
  return PETSC_SUCCESS;
}

PetscErrorCode HpMeshParseGmsh(const char *path, const char *bytes, size_t size, HpMesh **mesh)
{
  Reader reader = {path};
  Import *import = &reader.import;
  char *text;
  *mesh = NULL;
  PetscCall(PetscCalloc1(size + 2, &text));
  PetscCall(PetscMemcpy(text, bytes, size));
  const PetscErrorCode code = Parse(&reader, &text, size, mesh);
  PetscCall(PetscFree(text));
  PetscCall(PetscFree(reader.entities));
  PetscCall(PetscFree(import->nodes));
  PetscCall(PetscFree(import->links));
  PetscCall(PetscFree(import->elements));
  PetscCall(PetscFree(import->names));
  if (code) PetscCall(HpMeshDestroy(mesh));
  return code;
}

PetscErrorCode HpMeshReadGmsh(const char *path, HpMesh **mesh)
{
  const double bytesPerByte = 12; /* that reading a binary file of straight tetrahedra takes; others take less */
  char *bytes;
  size_t size;
  *mesh = NULL;
  PetscCall(HpIsGeometry(path) ? HpGeometryMesh(path, &bytes, &size)
                               : FileRead(path, HP_MAX_MESH_BYTES, &bytes, &size));
  PetscErrorCode code = MemoryCheck(PETSC_COMM_SELF, bytesPerByte * (double)size, path);
  if (!code) code = HpMeshParseGmsh(path, bytes, size, mesh);
  PetscCall(PetscFree(bytes));
  return code;
}
