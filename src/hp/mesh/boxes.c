#include "hp/mesh/boxes.h"

enum { LEAF_SIZE = 8 };

PetscErrorCode HpBoxTreeCreate(int count, HpBoxTree *tree)
{
  tree->count = count;
  return PetscMalloc2(count + 1, &tree->entries, count + 1, &tree->hulls);
}

PetscErrorCode HpBoxTreeDestroy(HpBoxTree *tree)
{
  return PetscFree2(tree->entries, tree->hulls);
}

static double Middle(const HpBoxEntry *entry, int axis)
{
  return entry->box.lower[axis] + entry->box.upper[axis];
}

/* Hoare's selection: no entry before `place` then lies further along the axis than any from there on. */
static void Select(HpBoxEntry entries[], int low, int high, int place, int axis)
{
  while (low < high) {
    const double pivot = Middle(&entries[place], axis);
    int i = low;
    int j = high;
    while (i <= j) {
      while (Middle(&entries[i], axis) < pivot) i++;
      while (Middle(&entries[j], axis) > pivot) j--;
      if (i > j) break;
      const HpBoxEntry kept = entries[i];
      entries[i++] = entries[j];
      entries[j--] = kept;
    }
    if (j < place) low = i;
    if (place < i) high = j;
  }
}

static void Halve(HpBoxTree *tree, int from, int to)
{
  const int split = (from + to) / 2;
  HpBox hull = hpEmptyBox;
  int axis = 0;
  if (to - from <= LEAF_SIZE) return;
  for (int k = from; k < to; k++) {
    HpBoxWiden(&hull, tree->entries[k].box.lower);
    HpBoxWiden(&hull, tree->entries[k].box.upper);
  }
  for (int d = 1; d < 3; d++)
    if (hull.upper[d] - hull.lower[d] > hull.upper[axis] - hull.lower[axis]) axis = d;
  tree->hulls[split] = hull;
  Select(tree->entries, from, to - 1, split, axis);
  Halve(tree, from, split);
  Halve(tree, split, to);
}

void HpBoxTreeSort(HpBoxTree *tree)
{
  Halve(tree, 0, tree->count);
}

static bool Holds(const HpBox *box, const double x[3])
{
  for (int d = 0; d < 3; d++)
    if (!(x[d] >= box->lower[d] && x[d] <= box->upper[d])) return false;
  return true;
}

static void VisitRange(const HpBoxTree *tree, int from, int to, const double x[3], void (*visit)(void *, int),
                       void *context)
{
  const int split = (from + to) / 2;
  if (to - from <= LEAF_SIZE) {
    for (int k = from; k < to; k++)
      if (Holds(&tree->entries[k].box, x)) visit(context, tree->entries[k].number);
  } else if (Holds(&tree->hulls[split], x)) {
    VisitRange(tree, from, split, x, visit, context);
    VisitRange(tree, split, to, x, visit, context);
  }
}

void HpBoxTreeVisit(const HpBoxTree *tree, const double x[3], void (*visit)(void *context, int number), void *context)
{
  VisitRange(tree, 0, tree->count, x, visit, context);
}
