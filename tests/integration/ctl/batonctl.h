#pragma once

#include <atomic>
#include <future>
#include <set>
#include <vector>

#include "support/test.h"

namespace baton::test {

Finished batonctl(const auto&... arguments) {
  return run(words(built_program("batonctl"), arguments...));
}

inline std::string address_of(int port) { return fmt::format("127.0.0.1:{}", port); }
inline std::string address_of(const Server& server) { return address_of(server.port()); }

// Checks how a program ended, and that it said something.
#define CHECK_SAYS(finished, expected_status, text) \
  do {                                              \
    const Finished& ended = (finished);             \
    INFO(ended.output);                             \
    CHECK(ended.status == (expected_status));       \
    CHECK(contains(ended.output, text));            \
  } while (false)

// Adds 1, 2, 3... to the set "written", on its own thread, at whichever of some ports takes writes.
class Writer : Pinned {
 public:
  explicit Writer(std::vector<int> ports);
  ~Writer() { stopping_ = true; }

  // Waits until some more writes have been acknowledged.
  void wait_for_writes() const;

  struct Tally {
    size_t acknowledged = 0;
    size_t stored = 0;
    // Acknowledged, but not stored.
    size_t lost = 0;
  };
  Tally finish(Caller& primary);

 private:
  std::set<std::string> write_until_stopped(const std::vector<int>& ports);

  std::atomic<bool> stopping_ = false;
  std::atomic<int64_t> count_ = 0;
  std::future<std::set<std::string>> acknowledged_;
};

}  // namespace baton::test
