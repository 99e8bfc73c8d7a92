/* The case file: YAML mappings flattened to paths, with line numbers. */
#include "base/memory.h"
#include "base/text.h"
#include "case/entry.h"
#include <ctype.h>
#include <yaml.h>

enum { MAX_BYTES = 4 << 20, MAX_DEPTH = 32, MAX_ANCHORS = 1000, MAX_NODES = 250000, MAX_EXPANDED_BYTES = 16 << 20 };

typedef struct {
  Case *settings;
  const char *file;
  yaml_document_t document;
  size_t nodes, bytes; /* visited so far, with aliases expanded */
  char path[CASE_MAX_PATH];
  char *list;
  size_t listCapacity;
} Walk;

/* Whether a word stands after the line's first closing bracket. */
static bool FollowsList(const char *line)
{
  const char *end = line + strcspn(line, "]\n");
  return *end == ']' && isalpha((unsigned char)end[1 + strspn(end + 1, " ")]);
}

static PetscErrorCode RefuseSyntax(const yaml_parser_t *parser, const char *file, const char *text)
{
  size_t line = parser->problem_mark.line + 1;
  const char *problem = parser->problem ? parser->problem : "out of memory", *hint = "", *start = text;
  if (parser->error == YAML_READER_ERROR)
    for (size_t i = 0; i < parser->problem_offset && text[i]; i++) line += text[i] == '\n';
  for (size_t k = 1; k < line && strchr(start, '\n'); k++) start = strchr(start, '\n') + 1;
  if (memchr(start, '\t', strspn(start, " \t"))) hint = "; indent with spaces, not tabs";
  else if (*start == '`') hint = "; remove the Markdown fence";
  else if (strcspn(start, "?") < strcspn(start, "\n")) hint = "; put a formula with ? and : in quotes";
  else if (FollowsList(start)) hint = "; in a list each number takes its own unit, as in [1 mm, 2 mm]";
  InputCheck(!parser->context || parser->context_mark.line + 1 == line, "%s:%zu: not valid YAML: %s %s from line %zu%s",
             file, line, problem, parser->context, parser->context_mark.line + 1, hint);
  InputCheck(false, "%s:%zu: not valid YAML: %s%s", file, line, problem, hint);
}

/* libyaml's loader takes quadratic time on deep nesting and many anchors, so a pass over the events comes first. */
static PetscErrorCode CheckShape(yaml_parser_t *parser, const char *file, const char *text)
{
  int depth = 0, anchors = 0, documents = 0, nodes = 0;
  for (yaml_event_type_t type = YAML_NO_EVENT; type != YAML_STREAM_END_EVENT;) {
    yaml_event_t event;
    if (!yaml_parser_parse(parser, &event)) return RefuseSyntax(parser, file, text);
    const size_t line = event.start_mark.line + 1;
    type = event.type;
    const bool opens = type == YAML_MAPPING_START_EVENT || type == YAML_SEQUENCE_START_EVENT;
    const char *tag = type == YAML_SCALAR_EVENT ? (const char *)event.data.scalar.tag : NULL;
    const bool tagged = tag && tag[0] == '!';
    anchors += (type == YAML_SCALAR_EVENT && event.data.scalar.anchor) ||
               (type == YAML_MAPPING_START_EVENT && event.data.mapping_start.anchor) ||
               (type == YAML_SEQUENCE_START_EVENT && event.data.sequence_start.anchor);
    depth += opens - (type == YAML_MAPPING_END_EVENT || type == YAML_SEQUENCE_END_EVENT);
    documents += type == YAML_DOCUMENT_START_EVENT;
    yaml_event_delete(&event);
    InputCheck(!tagged, "%s:%zu: YAML takes a leading ! for a tag; put the value in quotes", file, line);
    InputCheck(depth <= MAX_DEPTH, "%s:%zu: nested deeper than the limit of %d levels", file, line, MAX_DEPTH);
    InputCheck(anchors <= MAX_ANCHORS, "%s:%zu: more than the limit of %d anchors", file, line, MAX_ANCHORS);
    InputCheck(++nodes <= MAX_NODES, "%s:%zu: more than the limit of %d values", file, line, MAX_NODES);
    InputCheck(documents <= 1, "%s:%zu: a second YAML document starts here; a case file holds one", file, line);
  }
  return PETSC_SUCCESS;
}

static size_t Line(const yaml_node_t *node)
{
  return node->start_mark.line + 1;
}

static const char *Scalar(const yaml_node_t *node)
{
  return (const char *)node->data.scalar.value;
}

static PetscErrorCode Visit(Walk *walk, int id, const yaml_node_t **node)
{
  *node = yaml_document_get_node(&walk->document, id);
  if ((*node)->type == YAML_SCALAR_NODE) {
    walk->bytes += (*node)->data.scalar.length;
    InputCheck(strlen(Scalar(*node)) == (*node)->data.scalar.length && !strchr(Scalar(*node), KEY_LEVEL),
               "%s:%zu: the text holds a control character", walk->file, Line(*node));
  }
  InputCheck(++walk->nodes <= MAX_NODES && walk->bytes <= MAX_EXPANDED_BYTES,
             "%s:%zu: aliases expand past the limit of %d values or %d MiB", walk->file, Line(*node), MAX_NODES,
             MAX_EXPANDED_BYTES >> 20);
  return PETSC_SUCCESS;
}

static PetscErrorCode JoinList(Walk *walk, const yaml_node_t *key, const yaml_node_t *list)
{
  size_t used = 0;
  PetscCall(MemoryGrow(&walk->list, &walk->listCapacity, 1, 1));
  walk->list[0] = 0;
  for (const yaml_node_item_t *id = list->data.sequence.items.start; id < list->data.sequence.items.top; id++) {
    const yaml_node_t *item;
    PetscCall(Visit(walk, *id, &item));
    InputCheck(item->type == YAML_SCALAR_NODE,
               "%s:%zu: %s: a list holds plain values only; give named items as `name: {...}`, and put a formula with "
               "? and : in quotes",
               walk->file, Line(item), Scalar(key));
    PetscCall(MemoryGrow(&walk->list, &walk->listCapacity, used + item->data.scalar.length + 2, 1));
    if (id > list->data.sequence.items.start) walk->list[used++] = KEY_LEVEL;
    memcpy(walk->list + used, Scalar(item), item->data.scalar.length + 1);
    used += item->data.scalar.length;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode WalkPairs(Walk *walk, const yaml_node_t *mapping, json_t *seen, bool merged, int depth);

static PetscErrorCode WalkMapping(Walk *walk, const yaml_node_t *mapping, int depth)
{
  json_t *seen = json_object(); /* the line of each key so far */
  const PetscErrorCode code = WalkPairs(walk, mapping, seen, false, depth);
  json_decref(seen);
  return code;
}

static PetscErrorCode WalkValue(Walk *walk, const yaml_node_t *key, const yaml_node_t *value, int depth)
{
  char origin[PETSC_MAX_PATH_LEN];
  snprintf(origin, sizeof origin, "%s:%zu", walk->file, Line(key));
  Assignment assignment = {origin, walk->path, true, VALUE_GROUP, NULL};
  if (value->type == YAML_SEQUENCE_NODE) {
    PetscCall(JoinList(walk, key, value));
    assignment.shape = VALUE_LIST;
    assignment.text = walk->list;
  } else if (value->type == YAML_SCALAR_NODE) {
    const bool null = value->data.scalar.style == YAML_PLAIN_SCALAR_STYLE &&
                      (!Scalar(value)[0] || KeyWordIndex("~|null", Scalar(value)) >= 0);
    assignment.shape = null ? VALUE_NONE : VALUE_SCALAR;
    assignment.text = null ? NULL : Scalar(value);
  } else if (value->data.mapping.pairs.top > value->data.mapping.pairs.start) {
    return WalkMapping(walk, value, depth + 1);
  }
  return CaseAssign(walk->settings, &assignment);
}

/* `<<: *anchor` brings in the keys that the mapping does not give itself. */
static PetscErrorCode WalkMerge(Walk *walk, const yaml_node_t *value, json_t *seen, int depth)
{
  if (value->type == YAML_MAPPING_NODE) return WalkPairs(walk, value, seen, true, depth + 1);
  InputCheck(value->type == YAML_SEQUENCE_NODE && depth < MAX_DEPTH, "%s:%zu: << takes a mapping or a list of mappings",
             walk->file, Line(value));
  for (const yaml_node_item_t *id = value->data.sequence.items.start; id < value->data.sequence.items.top; id++) {
    const yaml_node_t *item;
    PetscCall(Visit(walk, *id, &item));
    PetscCall(WalkMerge(walk, item, seen, depth + 1));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode WalkPair(Walk *walk, const yaml_node_t *key, const yaml_node_t *value, json_t *seen, bool merged,
                               int depth)
{
  const size_t length = strlen(walk->path);
  char folded[CASE_MAX_PATH];
  InputCheck(length + key->data.scalar.length + 2 < CASE_MAX_PATH, "%s:%zu: a key is longer than the limit of %d bytes",
             walk->file, Line(key), CASE_MAX_PATH);
  for (size_t i = 0; i <= key->data.scalar.length; i++) folded[i] = (char)tolower((unsigned char)Scalar(key)[i]);
  const json_t *earlier = json_object_get(seen, folded);
  if (earlier && merged) return PETSC_SUCCESS;
  InputCheck(!earlier, "%s:%zu: %s: given twice; it is also at line %d (keys ignore letter case)", walk->file,
             Line(key), Scalar(key), (int)json_integer_value(earlier));
  json_object_set_new_nocheck(seen, folded, json_integer((json_int_t)Line(key)));

  snprintf(walk->path + length, CASE_MAX_PATH - length, "%s%s", length ? (char[]){KEY_LEVEL, 0} : "", Scalar(key));
  PetscCall(WalkValue(walk, key, value, depth));
  walk->path[length] = 0;
  return PETSC_SUCCESS;
}

static PetscErrorCode WalkPairs(Walk *walk, const yaml_node_t *mapping, json_t *seen, bool merged, int depth)
{
  const yaml_node_t *merge = NULL;
  InputCheck(depth <= MAX_DEPTH, "%s:%zu: aliases nest deeper than the limit of %d levels, or refer to themselves",
             walk->file, Line(mapping), MAX_DEPTH);
  for (const yaml_node_pair_t *pair = mapping->data.mapping.pairs.start; pair < mapping->data.mapping.pairs.top;
       pair++) {
    const yaml_node_t *key, *value;
    PetscCall(Visit(walk, pair->key, &key));
    PetscCall(Visit(walk, pair->value, &value));
    InputCheck(key->type == YAML_SCALAR_NODE && Scalar(key)[0],
               "%s:%zu: a key must be a word; put a formula with ? and : in quotes", walk->file, Line(key));
    const bool merges = strcmp(Scalar(key), "<<") == 0;
    InputCheck(!(merges && merge), "%s:%zu: <<: given twice; merge a list instead", walk->file, Line(key));
    if (merges) merge = value;
    else PetscCall(WalkPair(walk, key, value, seen, merged, depth));
  }
  return merge ? WalkMerge(walk, merge, seen, depth) : PETSC_SUCCESS;
}

/* Counting the keys is far quicker than filing them until the limit is reached. */
static PetscErrorCode CheckKeyCount(Walk *walk)
{
  int count = 0;
  for (const yaml_node_t *node = walk->document.nodes.start; node < walk->document.nodes.top; node++) {
    if (node->type != YAML_MAPPING_NODE) continue;
    for (const yaml_node_pair_t *pair = node->data.mapping.pairs.start; pair < node->data.mapping.pairs.top; pair++) {
      const yaml_node_t *value = yaml_document_get_node(&walk->document, pair->value);
      count += value->type != YAML_MAPPING_NODE;
      InputCheck(count <= CASE_MAX_ENTRIES, "%s:%zu: more than the limit of %d keys", walk->file, Line(value),
                 CASE_MAX_ENTRIES);
    }
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode WalkRoot(Walk *walk)
{
  const yaml_node_t *root = yaml_document_get_root_node(&walk->document);
  InputCheck(root, "%s: the case file is empty", walk->file);
  InputCheck(root->type == YAML_MAPPING_NODE, "%s:%zu: a case file is a YAML mapping, with lines such as `key: value`",
             walk->file, Line(root));
  PetscCall(CheckKeyCount(walk));
  return WalkMapping(walk, root, 0);
}

static PetscErrorCode Load(yaml_parser_t *parser, Case *settings, const char *text)
{
  Walk walk = {.settings = settings, .file = settings->file};
  if (!yaml_parser_load(parser, &walk.document)) return RefuseSyntax(parser, settings->file, text);
  const PetscErrorCode code = WalkRoot(&walk);
  yaml_document_delete(&walk.document);
  PetscCall(PetscFree(walk.list));
  return code;
}

PetscErrorCode CaseReadText(Case *settings, const char *path, const char *text)
{
  PetscErrorCode code = PETSC_SUCCESS;
  PetscCall(PetscFree(settings->file));
  PetscCall(PetscStrallocpy(path, &settings->file));
  for (int pass = 0; pass < 2 && !code; pass++) {
    yaml_parser_t parser;
    if (!yaml_parser_initialize(&parser)) return PETSC_ERR_MEM;
    yaml_parser_set_input_string(&parser, (const unsigned char *)text, strlen(text));
    code = pass == 0 ? CheckShape(&parser, path, text) : Load(&parser, settings, text);
    yaml_parser_delete(&parser);
  }
  return code;
}

/* Text pasted from a web page or a word processor has no-break spaces, which look like any other. */
static void PlainSpaces(char *text)
{
  static const char noBreak[] = "\u00A0";
  for (const char *c = text; *c; text++) {
    const bool found = strncmp(c, noBreak, strlen(noBreak)) == 0;
    *text = found ? ' ' : *c;
    c += found ? strlen(noBreak) : 1;
  }
  *text = 0;
}

PetscErrorCode CaseReadFile(Case *settings, MPI_Comm comm, const char *path)
{
  char *text;
  size_t size;
  PetscCall(TextRead(comm, path, MAX_BYTES, &text, &size));
  PlainSpaces(text);
  const PetscErrorCode code = CaseReadText(settings, path, text);
  PetscCall(PetscFree(text));
  return code;
}
