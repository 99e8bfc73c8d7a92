#include "hp/time/settings.h"

#include "base/options.h"

const Key hpTimeKeys[] = {
    {"ts.dt", KEY_REAL, "s", NULL, "A fixed time step; beside ts.rtol it is the longest step", .range = "(0, inf)"},
    {"ts.rtol", KEY_REAL, "", "1e-6",
     "Error of one time step, relative to the field's size; it chooses the steps unless ts.dt alone is given",
     .range = "[1e-10, 0.1]"},
    {"ts.max_steps", KEY_INT, "", NULL, "Save and stop when the run has taken this many time steps in all",
     .range = "[0, inf)"},
    {NULL}};

static PetscErrorCode ReadScheme(const Case *settings, HpStepping *stepping)
{
  enum { BDF, EULER, CRANK_NICOLSON, THETA };
  char type[64] = TSBDF;
  PetscInt order = 3;
  PetscReal theta = 0.5;
  PetscCall(PetscOptionsGetString(NULL, NULL, "-ts_type", type, sizeof type, NULL));
  const int scheme = strcmp(type, TSMULTISTEP) == 0 ? BDF : KeyWordIndex("bdf|beuler|cn|theta", type);
  InputCheck(
      scheme >= 0,
      "%s: %s cannot be used. The equations have a mass matrix and constraints, and forces need du/dt at the end "
      "of a step, so the method must be implicit and end on a solve: use bdf, beuler, cn or theta",
      CaseFindOption(settings, "ts_type"), type);
  if (scheme == BDF) PetscCall(PetscOptionsGetInt(NULL, NULL, "-ts_bdf_order", &order, NULL));
  if (scheme == THETA) PetscCall(PetscOptionsGetReal(NULL, NULL, "-ts_theta_theta", &theta, NULL));
  InputCheck(order >= 1 && order <= HP_MAX_TIME_ORDER, "%s: must be from 1 to %d; higher orders are hardly stable",
             CaseFindOption(settings, "ts_bdf_order"), HP_MAX_TIME_ORDER);
  InputCheck(theta >= 0.5 && theta <= 1, "%s: must be from 0.5 to 1; below that the method is unstable at any step",
             CaseFindOption(settings, "ts_theta_theta"));
  stepping->theta = scheme >= CRANK_NICOLSON ? theta : 0;
  stepping->order = scheme == BDF ? (int)order : stepping->theta == 0.5 ? 2 : 1;
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadControl(const Case *settings, HpTimeSettings *read)
{
  HpStepping *stepping = &read->stepping;
  const double step = CaseRealOr(settings, INFINITY, "ts.dt");
  char type[64] = "";
  PetscBool absolute;
  PetscCall(PetscOptionsGetString(NULL, NULL, "-ts_adapt_type", type, sizeof type, NULL));
  const bool none = strcmp(type, TSADAPTNONE) == 0;
  InputCheck(!type[0] || none || strcmp(type, TSADAPTBASIC) == 0 || strcmp(type, TSADAPTDSP) == 0,
             "%s: %s has no error estimate to work from here; use basic, dsp or none",
             CaseFindOption(settings, "ts_adapt_type"), type);
  InputCheck(!none || isfinite(step), "%s: none needs ts.dt", CaseFindOption(settings, "ts_adapt_type"));
  PetscCall(PetscOptionsGetReal(NULL, NULL, "-ts_atol", &stepping->atol, &absolute));
  InputCheck(stepping->atol >= 0 && isfinite(stepping->atol), "%s: must be 0 or more",
             CaseFindOption(settings, "ts_atol"));

  const bool controlled = !none && (type[0] || absolute || CaseHas(settings, "ts.rtol") || isinf(step));
  if (controlled) stepping->rtol = CaseReal(settings, "ts.rtol");
  stepping->fixedStep = controlled ? 0 : step;
  read->longestStep = step;
  read->mostSteps = CaseHas(settings, "ts.max_steps") ? CaseInt(settings, "ts.max_steps") : PETSC_MAX_INT;
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadNewton(const Case *settings, HpTimeSettings *read)
{
  const char *differences = CaseFindOption(settings, "snes_mf|snes_mf_operator|snes_fd*|ts_fd_color");
  char type[64] = SNESNEWTONLS;
  PetscInt most = 2;
  PetscCall(PetscOptionsGetString(NULL, NULL, "-snes_type", type, sizeof type, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-snes_max_it", &most, NULL));
  read->oneIteration = strcmp(type, SNESKSPONLY) == 0;
  read->userTolerance = CaseFindOption(settings, "snes_rtol|snes_atol|snes_stol");
  read->watched = read->userTolerance || CaseFindOption(settings, "snes_monitor*");
  InputCheck(read->oneIteration || strcmp(type, SNESNEWTONLS) == 0,
             "%s: a time step is solved by newtonls with kept factors, or by ksponly, and not by %s",
             CaseFindOption(settings, "snes_type"), type);
  InputCheck(!differences, "%s: a time step is solved with the exact Jacobian's kept factors, not by differences",
             differences);
  InputCheck(most >= 2 || read->oneIteration,
             "%s: it takes two iterations to show that a time step has converged; -snes_type ksponly takes one",
             CaseFindOption(settings, "snes_max_it"));
  return PETSC_SUCCESS;
}

/* Why an option of PETSc would do nothing, or harm; NULL if it works. */
static const char *Objection(const char *option, bool controlled)
{
  static const char served[] =
      "ts_type|ts_bdf_order|ts_theta_theta|ts_adapt_type|ts_monitor|ts_monitor_cancel|"
      "ts_monitor_frequency|ts_monitor_interval|ts_monitor_wall_clock_time|ts_view|ts_view_pre|"
      "ts_converged_reason|ts_max_reject|ts_max_step_rejections|ts_max_snes_failures";
  static const struct {
    const char *patterns, *reason;
  } objections[] = {
      {"ts_adapt_wnormtype", "the error of a step is a root mean square"},
      {"ts_adapt_*|ts_atol", "the step is fixed by ts.dt; ts.rtol turns error control on"},
      {"ts_exact_final_time", "the last step always ends on ts.max_time"},
      {"ts_error_if_step_fails", "a step that cannot be taken always ends the run"},
      {"ts_run_steps", "ts.max_steps stops a run"},
      {"ts_theta_*", "the theta method is always the end-point form, from an extrapolated guess"},
      {"ts_monitor_*|ts_view_*|ts_*trajectory*|ts_time_span|ts_eval_times",
       "the fields are written as output.interval and output.times ask"},
      {"ts_*", "it is not an option of bdf, beuler, cn or theta"},
      {"snes_linesearch_*", "a time step takes Newton's steps whole, and is shortened if they fail"},
      {"snes_lag_*", "the factors are replaced when their age has cost as much as new ones"},
      {"snes_convergence_test|snes_norm_schedule|snes_function_type|snes_test_*|snes_compare_*|snes_ksp_ew*|npc_*",
       "a time step is judged by the size of Newton's corrections"},
  };
  if (OptionMatches(served, option)) return NULL;
  if (controlled && OptionMatches("ts_adapt_*|ts_atol", option) && !OptionMatches(objections[0].patterns, option))
    return NULL;
  for (size_t k = 0; k < sizeof objections / sizeof objections[0]; k++)
    if (OptionMatches(objections[k].patterns, option)) return objections[k].reason;
  return NULL;
}

static PetscErrorCode Withhold(const Case *settings, bool controlled)
{
  CaseSetting setting;
  for (int k = 0; CaseSettingAt(settings, k, &setting); k++) {
    const char *objection = setting.forPetsc ? Objection(setting.name, controlled) : NULL;
    char option[256];
    if (!objection) continue;
    snprintf(option, sizeof option, "-%s", setting.name);
    PetscCall(CaseDismissOptions(settings, setting.name, objection));
    PetscCall(PetscOptionsClearValue(NULL, option));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode HpTimeSettingsRead(const Case *settings, HpTimeSettings *read)
{
  PetscReal start = 0;
  *read = (HpTimeSettings){0};
  PetscCall(PetscOptionsGetReal(NULL, NULL, "-ts_init_time", &start, NULL));
  InputCheck(start == 0, "%s: a run starts at t = 0, or at the time of its checkpoint; shift t in the formulas instead",
             CaseFindOption(settings, "ts_init_time"));
  PetscCall(ReadScheme(settings, &read->stepping));
  PetscCall(ReadControl(settings, read));
  PetscCall(ReadNewton(settings, read));
  return Withhold(settings, read->stepping.fixedStep == 0);
}
