#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "support/process.h"

namespace baton::test {

// A running program of tests/clients, which uses a real client library. It checks its own replies,
// and ends with an error if one is wrong. As it goes it prints a count, a line at a time.
//
// Waiting throws a Failure, with the program's errors, if it is in vain.
class Application {
 public:
  // For a program that has a version for each library: "workload" and "redis-py".
  Application(std::string_view program, std::string_view library, const Words& arguments);
  Application(std::string_view file, const Words& arguments);

  // The latest that it has printed, or 0.
  int64_t count() const;
  void wait_for_count(int64_t least);
  void wait_for_progress() { wait_for_count(count() + 1); }

  // Both wait for it to end well, and return its last count.
  int64_t wait();
  int64_t stop();

 private:
  [[noreturn]] void fail(std::string_view what) const;

  std::string name_;
  Process process_;
};

}  // namespace baton::test
