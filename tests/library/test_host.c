/* A program that calls Runnel keeps its own options and settings, and its runs do not see each other's. */
#include "runnel/runnel.h"
#include "support/harness.h"
#include <fenv.h>
#include <hdf5.h>

static const char nozzle[] = "duct: {to: 1, area: 2 - x}\nreservoir: {pressure: 1e5, temperature: 300}\n"
                             "back_pressure: 80000\nnodes: 11\n";

static const char *Save(const char *text)
{
  FILE *file = fopen("case.yaml", "w");
  ck_assert(file);
  fputs(text, file);
  fclose(file);
  return "case.yaml";
}

static Runnel Create(const char *folder)
{
  Runnel run;
  OK(RunnelCreate(PETSC_COMM_WORLD, &RunnelDuct, &run));
  OK(RunnelSetOption(run, "-output_dir", folder));
  return run;
}

/* The nozzle is not choked, so this is its back pressure. */
static double SolveForExitPressure(Runnel *run)
{
  PetscReal pressure;
  OK(RunnelSolve(*run));
  OK(RunnelGetReal(*run, "exit_pressure", &pressure));
  OK(RunnelDestroy(run));
  return pressure;
}

static const char *HostOption(const char *name)
{
  const char *value = NULL;
  OK(PetscOptionsFindPair(NULL, NULL, name, &value, NULL));
  return value;
}

static void ClearOptions(void)
{
  OK(PetscOptionsClear(NULL));
}

START_TEST(the_hosts_options_hold_for_every_run)
{
  OK(PetscOptionsInsertString(NULL, "-back_pressure 70000 -an_option_of_the_host 3"));
  for (int turn = 0; turn < 3; turn++) {
    Runnel run = Create("a");
    if (turn == 1) OK(RunnelSetOption(run, "back_pressure", "0.9 bar"));
    OK(RunnelSetFromOptions(run, Save(nozzle)));
    ck_assert_double_eq_tol(SolveForExitPressure(&run), turn == 1 ? 90000 : 70000, 1e-3);
  }
  ck_assert_str_eq(HostOption("-back_pressure"), "70000");
}
END_TEST

START_TEST(a_run_leaves_the_hosts_options_as_they_were)
{
  char *before, *after;
  OK(PetscOptionsSetValue(NULL, "-snes_rtol", "1e-3"));
  OK(PetscOptionsGetAll(NULL, &before));
  Runnel run = Create("a");
  OK(RunnelSetOption(run, "-snes_rtol", "1e-11"));
  OK(RunnelSetOption(run, "-snes_max_it", "77"));
  OK(RunnelSetFromOptions(run, Save(nozzle)));
  ck_assert_str_eq(HostOption("-snes_rtol"), "1e-3");
  ck_assert(!HostOption("-snes_max_it"));

  SolveForExitPressure(&run);
  OK(PetscOptionsGetAll(NULL, &after));
  ck_assert_str_eq(after, before);
  OK(PetscFree(before));
  OK(PetscFree(after));
}
END_TEST

START_TEST(two_live_handles_keep_their_options_apart)
{
  Runnel broken = Create("a"), sound = Create("b");
  OK(RunnelSetOption(broken, "-snes_type", "no_such_type"));
  OK(RunnelSetOption(broken, "-back_pressure", "60000"));
  PetscErrorCode code = RunnelSetFromOptions(broken, Save(nozzle));
  OK(RunnelSetFromOptions(sound, "case.yaml"));
  ck_assert_double_eq_tol(SolveForExitPressure(&sound), 80000, 1e-3);
  REFUSED(code ? RunnelSetFromOptions(broken, "case.yaml") : RunnelSolve(broken), "no_such_type");
  OK(RunnelDestroy(&broken));
}
END_TEST

START_TEST(a_refused_case_can_be_tried_again)
{
  Runnel run = Create("a");
  REFUSED(RunnelSetFromOptions(run, Save("nodes: 5\nback_presure: 1")), "did you mean back_pressure?");
  OK(RunnelSetOption(run, "-back_pressure", "2 bar"));
  REFUSED(RunnelSetFromOptions(run, Save(nozzle)), "back_pressure");
  OK(RunnelSetOption(run, "-back_pressure", "75 kPa"));
  OK(RunnelSetFromOptions(run, "case.yaml"));
  ck_assert_double_eq_tol(SolveForExitPressure(&run), 75000, 1e-3);
}
END_TEST

static herr_t HostPrinter(hid_t stack, void *context)
{
  (void)stack;
  ++*(int *)context;
  return 0;
}

START_TEST(hdf5_keeps_the_hosts_error_printer)
{
  int calls = 0;
  H5Eset_auto2(H5E_DEFAULT, HostPrinter, &calls);
  Runnel run = Create("a");
  OK(RunnelSetOption(run, "-restart", Save(nozzle)));
  ck_assert(RunnelSetFromOptions(run, "case.yaml"));
  OK(RunnelSetOption(run, "-restart", "auto"));
  OK(RunnelSetFromOptions(run, "case.yaml"));
  SolveForExitPressure(&run);
  ck_assert_int_eq(calls, 0);
  ck_assert(H5Fopen("absent.h5", H5F_ACC_RDONLY, H5P_DEFAULT) < 0);
  ck_assert_int_eq(calls, 1);
  H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}
END_TEST

START_TEST(the_hosts_traps_are_suspended_and_restored)
{
  if (_i == 0) OK(PetscSetFPTrap(PETSC_FP_TRAP_ON));
  else feenableexcept(FE_INVALID | FE_DIVBYZERO);
  const int traps = fegetexcept();
  Runnel run = Create("a");
  OK(RunnelSetFromOptions(run, Save(nozzle)));
  ck_assert_double_eq_tol(SolveForExitPressure(&run), 80000, 1e-3);
  ck_assert_int_eq(fegetexcept(), traps);
  OK(PetscSetFPTrap(PETSC_FP_TRAP_OFF));
}
END_TEST

void UnitSuite(TCase *tests)
{
  tcase_add_checked_fixture(tests, NULL, ClearOptions);
  tcase_add_test(tests, the_hosts_options_hold_for_every_run);
  tcase_add_test(tests, a_run_leaves_the_hosts_options_as_they_were);
  tcase_add_test(tests, two_live_handles_keep_their_options_apart);
  tcase_add_test(tests, a_refused_case_can_be_tried_again);
  tcase_add_test(tests, hdf5_keeps_the_hosts_error_printer);
  tcase_add_loop_test(tests, the_hosts_traps_are_suspended_and_restored, 0, 2);
}
