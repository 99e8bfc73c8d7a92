#include "base/options.h"

#include <fnmatch.h>

enum { PATTERN_SIZE = 128 };

/* Options that cases commonly hold, and the minor version of PETSc 3 that renamed them. */
static const struct {
  const char *before, *after;
  int version;
} renamed[] = {{"ts_dt", "ts_time_step", 25},
               {"ts_max_reject", "ts_max_step_rejections", 25},
               {"ts_ssp_nstages", "ts_ssp_num_stages", 25}};

bool OptionMatches(const char *patterns, const char *name)
{
  char pattern[PATTERN_SIZE];
  while (*patterns) {
    const size_t length = strcspn(patterns, "|");
    snprintf(pattern, sizeof pattern, "%.*s", (int)length, patterns);
    if (fnmatch(pattern, name, FNM_CASEFOLD) == 0) return true;
    patterns += length + (patterns[length] != 0);
  }
  return false;
}

bool OptionIsPetsc(const char *name)
{
  static const char classes[] = "ts_*|snes_*|ksp_*|pc_*|mat_*|vec_*|dm_*|da_*|is_*|sf_*|petscpartitioner_*|viewer_*|"
                                "draw_*|matstash_*|tao_*";
  static const char slepc[] = "eps_*|st_*|bv_*|ds_*|rg_*|svd_*|pep_*|nep_*";
  static const char innerSolvers[] = "sub_*|npc_*|mg_*|fieldsplit_*|redundant_*";
  static const char system[] = "help|mpi_*|petsc_*|build_twosided*|use_gpu_aware_mpi*|check_pointer_intensity*";
  return OptionMatches(classes, name) || OptionMatches(slepc, name) || OptionMatches(innerSolvers, name) ||
         OptionMatches(system, name) || OptionIsReadAtStart(name) || OptionIsReadAtEnd(name);
}

bool OptionIsReadAtStart(const char *name)
{
  return OptionMatches("log_*|options_*|malloc|malloc_*|info|info_*|fp_trap*|on_error_*|start_in_debugger*|"
                       "no_signal_handler*|memory_view*|skip_petscrc*|objects_dump*",
                       name);
}

bool OptionIsReadAtEnd(const char *name)
{
  return OptionMatches("log_view|options_left|options_view|malloc_dump|malloc_view|memory_view|objects_dump|citations",
                       name);
}

static int FindRenamed(const char *name)
{
  for (int k = 0; k < (int)(sizeof renamed / sizeof *renamed); k++)
    if (strcasecmp(name, renamed[k].before) == 0 || strcasecmp(name, renamed[k].after) == 0) return k;
  return -1;
}

const char *OptionOtherName(const char *name)
{
  const int k = FindRenamed(name);
  if (k < 0) return NULL;
  return strcasecmp(name, renamed[k].before) == 0 ? renamed[k].after : renamed[k].before;
}

const char *OptionCurrentName(const char *name)
{
  const int k = FindRenamed(name);
  if (k < 0) return name;
  return PETSC_VERSION_LT(3, renamed[k].version, 0) ? renamed[k].before : renamed[k].after;
}
