#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include "base/memory.h"

int main(int argc, char** argv) {
  baton::count_thread_memory();
  return doctest::Context(argc, argv).run();
}
