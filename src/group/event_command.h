#pragma once

#include <string>

#include "group/rules/record.h"
#include "io/worker.h"

namespace baton::group {

// Runs group-event-command for each event, in order, with no shell:
//
//   PROGRAM group-name kind epoch member-id detail
//
// A run that takes too long is killed, and events are dropped while too many are waiting.
class EventCommand : Pinned {
 public:
  explicit EventCommand(io::Loop& loop) : worker_(loop) {}

  void run(const std::string& program, const std::string& group_name, const Event& event);

 private:
  io::Worker worker_;
};

}  // namespace baton::group
