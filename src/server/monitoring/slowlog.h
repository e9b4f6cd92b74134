#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <vector>

#include "commands/table.h"
#include "config/settings.h"
#include "server/clients/client.h"

namespace baton {

// SLOWLOG: the latest commands that took long, cut short and without their secrets.
class Slowlog : Pinned {
 public:
  explicit Slowlog(const Settings& settings) : settings_(settings) {}

  Family commands();
  // Keeps the command if it was slow enough.
  void offer(const Client& client, const Command& command, Request request, Micros duration);
  void trim();

 private:
  struct Record {
    uint64_t id;
    int64_t time;
    Micros duration;
    std::vector<std::string> words;
    std::string address;
    std::string client_name;
  };

  void get(Client& client, Call& call);
  void len(Client& client, Call& call);
  void reset(Client& client, Call& call);

  const Settings& settings_;
  // Newest first.
  std::deque<Record> records_;
  uint64_t next_id_ = 0;
};

}  // namespace baton
