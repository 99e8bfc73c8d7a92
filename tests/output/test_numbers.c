/* Numbers as text. Checkpoints are matched by such texts, so they must be printf's to the byte. */
#include "base/text.h"
#include "support/harness.h"

static void AssertAsPrintf(double value)
{
  char wanted[NUMBER_SIZE], got[NUMBER_SIZE];
  for (int digits = 15; digits <= 17; digits++) {
    snprintf(wanted, sizeof wanted, "%.*g", digits, value);
    if (strtod(wanted, NULL) == value) break;
  }
  if (strcmp(TextNumber(value, got), wanted) != 0) ck_abort_msg("%s for %s", got, wanted);
}

static void AssertWithNeighbours(double value)
{
  AssertAsPrintf(value);
  AssertAsPrintf(-nextafter(value, 0));
  AssertAsPrintf(nextafter(value, INFINITY));
}

START_TEST(round_numbers_and_their_neighbours)
{
  AssertWithNeighbours(0);
  AssertWithNeighbours(INFINITY);
  for (int power = -70; power <= 70; power++)
    for (int factor = 1; factor < 50; factor++) {
      AssertWithNeighbours(ldexp(factor, power));
      AssertWithNeighbours(factor * pow(10, power));
    }
}
END_TEST

START_TEST(random_numbers)
{
  unsigned short seed[3] = {1, 2, 3};
  for (int k = 0; k < 50000; k++) AssertWithNeighbours(pow(10, 36 * erand48(seed) - 18));
}
END_TEST

void UnitSuite(TCase *tests)
{
  tcase_add_test(tests, round_numbers_and_their_neighbours);
  tcase_add_test(tests, random_numbers);
}
