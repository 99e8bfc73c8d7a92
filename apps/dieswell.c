#include <runnel/runnel.h>

int main(int argc, char **argv)
{
  return RunnelMain(&RunnelDieswell, argc, argv);
}
