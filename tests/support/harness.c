#include "support/harness.h"

#include "base/start.h"

int main(int argc, char **argv)
{
  if (ProcessStart(argc, argv)) return 1;
  Suite *suite = suite_create(argv[0]);
  TCase *tests = tcase_create("unit");
  UnitSuite(tests);
  suite_add_tcase(suite, tests);
  SRunner *runner = srunner_create(suite);
  srunner_set_fork_status(runner, CK_NOFORK); /* MPI does not survive a fork */
  srunner_run_all(runner, CK_NORMAL);
  const bool passed = srunner_ntests_failed(runner) == 0 && srunner_ntests_run(runner) > 0;
  srunner_free(runner);
  return ProcessEnd() || !passed;
}
