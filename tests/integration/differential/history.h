#pragma once

#include <string>
#include <vector>

#include "support/words.h"

namespace baton::test {

// On one line, as redis-cli would take it, but with long words and commands cut short.
std::string show(const Words& command);

// The commands of a run so far, for explaining a failure.
class History {
 public:
  void add(const Words& command) { commands_.push_back(command); }
  void clear() { commands_.clear(); }
  size_t size() const { return commands_.size(); }

  // The last few that name a key among `words`, or that concern all keys.
  std::string about(const Words& words) const;

 private:
  std::vector<Words> commands_;
};

}  // namespace baton::test
