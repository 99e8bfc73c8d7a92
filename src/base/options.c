#include "base/options.h"

#include <fnmatch.h>

enum { PATTERN_SIZE = 128 };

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
                                "draw_*|matstash_*";
  static const char innerSolvers[] = "sub_*|npc_*|mg_*|fieldsplit_*|redundant_*";
  static const char system[] = "help|mpi_*|petsc_*|build_twosided*|use_gpu_aware_mpi*|check_pointer_intensity*";
  return OptionMatches(classes, name) || OptionMatches(innerSolvers, name) || OptionMatches(system, name) ||
         OptionIsReadAtStart(name) || OptionIsReadAtEnd(name);
}

bool OptionIsReadAtStart(const char *name)
{
  return OptionMatches("log_*|options_*|malloc|malloc_*|info|info_*|fp_trap*|on_error_*|start_in_debugger*|"
                       "no_signal_handler*|memory_view*|skip_petscrc*|objects_dump*",
                       name);
}

bool OptionIsReadAtEnd(const char *name)
{
  return OptionMatches("log_view|options_left|options_view|malloc_dump|memory_view|objects_dump|citations", name);
}
