/* The dense kernels, in every instruction set that this processor has. */
#include "base/isa.h"
#include "hp/algebra/front.h"
#include "hp/algebra/product.h"
#include "support/harness.h"

ISA_DECLARE(extern const ProductKernels, productKernels);

/* Whole numbers make every sum exact. The rows beyond m must stay as they are. */
static void CheckProducts(const ProductKernels *kernels, int m, int n)
{
  enum { STRIDE = 43, DEPTH = 5 };
  double a[STRIDE * 16], b[STRIDE * 16], c[STRIDE * 16], y[16];
  for (int i = 0; i < STRIDE * 16; i++) {
    a[i] = i % 7 - 3;
    b[i] = i % 5 - 1;
    c[i] = i;
  }
  kernels->multiply(&(Product){m, n, DEPTH, a, b, c, STRIDE, 1, STRIDE, STRIDE, -1, 1});
  kernels->multiplyRow(m, n, b, a, STRIDE, y);
  for (int j = 0; j < n; j++) {
    int wrong = 0;
    for (int i = 0; i < STRIDE; i++) {
      for (int l = 0; l < DEPTH && i < m; l++) c[i + STRIDE * j] += a[i + STRIDE * l] * b[l + STRIDE * j];
      wrong += c[i + STRIDE * j] != i + STRIDE * j;
      if (i < m) y[j] -= b[i] * a[i + STRIDE * j];
    }
    ck_assert(!wrong && y[j] == 0);
  }
}

START_TEST(ProductsAreRightInEveryInstructionSet)
{
  for (Isa isa = ISA_PLAIN; isa <= IsaDetect(); isa++)
    for (int m = 1; m <= 41; m++)
      for (int n = 1; n <= 13; n++) CheckProducts(ISA_CHOOSE(isa, &productKernels), m, n);
}
END_TEST

ISA_DECLARE(extern const FrontKernels, singleFronts);
ISA_DECLARE(extern const FrontKernels, doubleFronts);

enum { MOST = 700 };

/* Two fronts that eliminate a whole matrix: the second takes the first one's rest, with its unknowns turned round. */
typedef struct {
  int size;
  double matrix[MOST * MOST], store[2][MOST * MOST];
  DenseFront fronts[2];
  PetscInt unknowns[2][MOST];
  int pivots[2][MOST], places[MOST];
  double room[(MOST + 1) * FRONT_ROOM / sizeof(double)];
} Pair;

/* Its large entries lie off the diagonal, so rows must be exchanged. */
static void Fill(Pair *pair, int inner)
{
  const int size = pair->size;
  for (int j = 0; j < size; j++) {
    const int large = j < inner ? (j + 3) % inner : j;
    for (int i = 0; i < size; i++) pair->matrix[i + size * j] = sin(1 + i + 1.7 * j * (i + 2)) + (i == large) * size;
  }
}

static void Factorise(const FrontKernels *kernels, Pair *pair, int inner, int outer)
{
  const size_t bytes = kernels->bytes;
  char *store = (char *)pair->store[0];
  char *lower = store + bytes * inner * inner;
  char *upper = lower + bytes * inner * outer;
  void *second = pair->store[1];
  pair->size = inner + outer;
  pair->fronts[0] = (DenseFront){inner, outer, store, lower, upper, upper + bytes * inner * outer, pair->pivots[0]};
  pair->fronts[1] = (DenseFront){outer, 0, second, second, second, second, pair->pivots[1]};
  for (int n = 0; n < pair->size; n++) pair->unknowns[0][n] = n;
  for (int n = 0; n < outer; n++) {
    pair->places[n] = (n + outer / 3) % outer;
    pair->unknowns[1][pair->places[n]] = inner + n;
  }
  Fill(pair, inner);
  kernels->load(&pair->fronts[0], pair->matrix, pair->size);
  ck_assert(kernels->eliminate(&pair->fronts[0], pair->room));
  kernels->sum(&pair->fronts[1], 1, &(DenseRest){&pair->fronts[0], pair->places}, pair->room);
  ck_assert(kernels->eliminate(&pair->fronts[1], pair->room));
}

static void CheckFronts(const FrontKernels *kernels, int inner, int outer, double tolerance)
{
  static Pair pair;
  Factorise(kernels, &pair, inner, outer);
  for (int transposed = 0; transposed < 2; transposed++) {
    double known[MOST], x[MOST] = {0}, product[MOST] = {0}, error = 0;
    for (int j = 0; j < pair.size; j++) {
      known[j] = cos(j);
      for (int i = 0; i < pair.size; i++)
        x[i] += known[j] * pair.matrix[transposed ? j + pair.size * i : i + pair.size * j];
    }
    for (int k = 0; k < 2; k++) kernels->multiply(&pair.fronts[k], pair.unknowns[k], known, product, pair.room);
    for (int i = 0; i < pair.size && !transposed; i++) error += fabs(product[i] - x[i]) / pair.size;
    for (int k = 0; k < 2; k++) kernels->forward[transposed](&pair.fronts[k], pair.unknowns[k], x, pair.room);
    for (int k = 1; k >= 0; k--) kernels->backward[transposed](&pair.fronts[k], pair.unknowns[k], x, pair.room);
    for (int i = 0; i < pair.size; i++) error += fabs(x[i] - known[i]);
    ck_assert_msg(error <= tolerance * pair.size, "%d inner and %d outer unknowns: error %g", inner, outer, error);
  }
}

/* The largest go to BLAS. */
START_TEST(FrontsSolveAndMultiply)
{
  static const int sizes[] = {0, 1, 5, 8, 9, 16, 23, 47, 70, 100, 131, 349};
  const int count = sizeof sizes / sizeof sizes[0];
  for (Isa isa = ISA_PLAIN; isa <= IsaDetect(); isa++)
    for (int n = 0; n < count * count; n++) {
      CheckFronts(ISA_CHOOSE(isa, &singleFronts), sizes[n / count], sizes[n % count], 1e-6);
      CheckFronts(ISA_CHOOSE(isa, &doubleFronts), sizes[n / count], sizes[n % count], 1e-14);
    }
}
END_TEST

START_TEST(ASingularFrontIsFound)
{
  const FrontKernels *kernels = FrontKernelsOf(_i);
  double store[4];
  int pivots[2];
  const DenseFront front = {2, 0, store, store, store, store, pivots};
  kernels->load(&front, (double[]){1, 2, 2, 4}, 2);
  ck_assert(!kernels->eliminate(&front, (double[2]){0}));
}
END_TEST

void UnitSuite(TCase *tests)
{
  tcase_add_test(tests, ProductsAreRightInEveryInstructionSet);
  tcase_add_test(tests, FrontsSolveAndMultiply);
  tcase_add_loop_test(tests, ASingularFrontIsFound, 0, 2);
}
