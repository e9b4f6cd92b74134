#pragma once

#include <cstdint>
#include <deque>

#include "io/connection.h"
#include "server/dispatch/command_stats.h"

namespace baton {

// What INFO says of network traffic, and of the rates over the last second or two.
class Throughput : Pinned {
 public:
  // `links` is the traffic with other nodes.
  Throughput(io::Loop& loop, const CommandStats& commands, const io::Traffic& clients,
             io::Traffic& links);

  void describe(Info& info) const;
  void reset_stats();

 private:
  struct Reading {
    Micros time;
    uint64_t commands;
    uint64_t bytes_in;
    uint64_t bytes_out;
    uint64_t link_bytes_in;
    uint64_t link_bytes_out;
  };

  Reading read() const;
  void sample();

  const CommandStats& commands_;
  const io::Traffic& clients_;
  io::Traffic& links_;
  io::Timer timer_;
  // Oldest first, and never empty.
  std::deque<Reading> readings_;
};

}  // namespace baton
