/* The last rank gives a key that does not exist, and tries again. test_alone.py runs this on two ranks. */
#include "runnel/runnel.h"
#include "support/harness.h"

START_TEST(a_rank_knows_whether_it_failed_alone)
{
  Runnel run;
  PetscBool alone;
  int rank, ranks;
  MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  MPI_Comm_size(PETSC_COMM_WORLD, &ranks);
  OK(RunnelCreate(PETSC_COMM_WORLD, &RunnelDuct, &run));
  OK(RunnelSetOption(run, "-duct_to", "1"));
  OK(RunnelSetOption(run, "-duct_area", "2 - x"));
  OK(RunnelSetOption(run, "-reservoir_pressure", "1 bar"));
  OK(RunnelSetOption(run, "-reservoir_temperature", "300"));
  OK(RunnelSetOption(run, rank == ranks - 1 ? "-back_presure" : "-back_pressure", "0.8 bar"));
  REFUSED(RunnelSetFromOptions(run, NULL), "unknown key");
  OK(RunnelFailedAlone(run, &alone));
  ck_assert_int_eq(alone, ranks > 1);
  REFUSED(RunnelSetFromOptions(run, NULL), "unknown key");
  OK(RunnelDestroy(&run));
}
END_TEST

void UnitSuite(TCase *tests)
{
  tcase_add_test(tests, a_rank_knows_whether_it_failed_alone);
}
