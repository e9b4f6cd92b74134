#pragma once

#include <cstdint>
#include <deque>
#include <string>

#include "support/client.h"

namespace baton::soak {

// Work whose live data stays the same size, though no name of a key, member, channel, consumer or
// script is ever used twice. So whatever a server keeps of a dead name makes it grow.
class Churn {
 public:
  // Sends some dozens of commands to the server on `port`, which may be any member, and opens a
  // connection that a later step drops. Throws a Failure if a command fails.
  void step(int port);
  // Drops all connections.
  void rest();

  // What the key "steps" must hold.
  int64_t steps() const { return steps_; }

 private:
  void make_passing_keys(test::Client& client);
  void slide_collections(test::Client& client);
  void run_scripts(test::Client& client);
  void open_visitor(int port);

  void queue(test::Client& client, const auto&... command) {
    client.queue(command...);
    queued_.push_back(test::words(command...).front());
  }
  void collect_replies(test::Client& client);
  std::string name(std::string_view kind, int64_t steps_ago = 0) const;

  int64_t steps_ = 0;
  test::Words queued_;
  std::deque<test::Client> visitors_;
};

}  // namespace baton::soak
