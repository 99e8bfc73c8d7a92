/* Whether the rows in a checkpoint are those of this case: of the same settings, and of the same input files. */
#include "base/options.h"
#include "output/disk/crc.h"
#include "run/private.h"
#include <ctype.h>
#include <fcntl.h>
#include <unistd.h>

/* What leaves a finished row as it is: the course of the run, limits on its work, and what only watches. */
static const char harmless[] =
    "scan_*|output_*|checkpoint_*|restart|wall_time|ts_max_steps|*snes_max_it|*ksp_max_it|"
    "*eps_max_it|*snes_max_funcs|*_monitor|*_monitor_*|*_view|*_view_*|*_converged_reason|help";

typedef struct {
  char text[RUN_MESSAGE_SIZE];
} Spelling;

/* The same for all ways to write one key. */
static Spelling Spell(const char *name)
{
  Spelling option, current;
  snprintf(option.text, sizeof option.text, "%s", name + (name[0] == '-'));
  for (char *c = option.text; *c; c++) *c = (char)(*c == '.' ? '_' : tolower((unsigned char)*c));
  snprintf(current.text, sizeof current.text, "%s", OptionCurrentName(option.text));
  return current;
}

static bool BearsOnRows(const Run *run, const char *name)
{
  const Spelling option = Spell(name);
  const Key *key = CaseFindKey(run->settings, name);
  if (key && strchr(key->name, '*')) return true; /* the user's own names may look like anything */
  return !OptionMatches(harmless, option.text) && !OptionIsReadAtStart(option.text) && !OptionIsReadAtEnd(option.text);
}

/* Null for what is no regular file: a pipe cannot be read twice. */
static json_t *Checksum(const char *path)
{
  struct stat status;
  uint32_t crc;
  if (stat(path, &status) != 0 || !S_ISREG(status.st_mode)) return json_null();
  const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return json_null();
  const bool read = CrcOfFile(descriptor, 0, status.st_size, &crc);
  close(descriptor);
  return read ? json_integer(crc) : json_null();
}

void ScanNoteInputs(Run *run)
{
  CaseSetting setting;
  if (!run->scanInputs) run->scanInputs = json_object();
  for (int i = 0; run->rank == 0 && CaseSettingAt(run->settings, i, &setting); i++)
    if (setting.path && BearsOnRows(run, setting.name) && !json_object_get(run->scanInputs, setting.value))
      json_object_set_new(run->scanInputs, setting.value, Checksum(setting.path));
}

/* Those of the given settings that all rows share, as pairs of a name and a value under their Spelling. */
static json_t *SharedSettings(const Run *run, json_t *given)
{
  json_t *shared = json_object(), *value;
  const char *name;
  json_object_foreach(given, name, value)
  {
    if (BearsOnRows(run, name)) json_object_set_new(shared, Spell(name).text, json_pack("[sO]", name, value));
  }
  json_object_del(shared, Spell(CaseText(run->settings, "scan.key")).text);
  return shared;
}

/* The name of a setting that the second SharedSettings lack or give another value; or NULL. */
static const char *FindChangedSetting(json_t *settings, const json_t *others)
{
  const char *option;
  json_t *pair;
  json_object_foreach(settings, option, pair)
  {
    if (!json_equal(json_array_get(pair, 1), json_array_get(json_object_get(others, option), 1)))
      return json_string_value(json_array_get(pair, 0));
  }
  return NULL;
}

static const char *FindChangedFile(json_t *inputs, const json_t *others)
{
  const char *path;
  json_t *checksum;
  json_object_foreach(inputs, path, checksum)
  {
    const json_t *other = json_object_get(others, path);
    if (other && !json_equal(checksum, other)) return path;
  }
  return NULL;
}

static void Compare(const Run *run, json_t *settings, const json_t *inputs, char change[RUN_MESSAGE_SIZE])
{
  json_t *given = RunGivenSettings(run), *ours = SharedSettings(run, given), *theirs = SharedSettings(run, settings);
  const char *name = FindChangedSetting(ours, theirs);
  if (!name) name = FindChangedSetting(theirs, ours);
  if (!name) name = FindChangedFile(run->scanInputs, inputs);
  snprintf(change, RUN_MESSAGE_SIZE, "%s", name ? name : "");
  json_decref(given);
  json_decref(ours);
  json_decref(theirs);
}

PetscErrorCode ScanFindChange(const Run *run, char change[RUN_MESSAGE_SIZE])
{
  json_t *settings, *inputs = NULL;
  PetscCall(RunLoadJson(run, "settings", &settings));
  const PetscErrorCode code = RunLoadJson(run, "scan_inputs", &inputs);
  if (!code && run->rank == 0) Compare(run, settings, inputs, change);
  json_decref(settings);
  json_decref(inputs);
  PetscCall(code);
  PetscCallMPI(MPI_Bcast(change, RUN_MESSAGE_SIZE, MPI_CHAR, 0, run->comm));
  return PETSC_SUCCESS;
}
