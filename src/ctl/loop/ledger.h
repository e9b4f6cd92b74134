#pragma once

#include <map>
#include <string>
#include <vector>

#include "ctl/loop/spec.h"

namespace baton::ctl {

// What the loop has decided about a member, and cannot observe.
struct Entry : Placement {
  // What it is restarted with.
  std::string revision;
  // It has been healthy with that revision.
  bool is_proven = false;
  // For an extra: the name of the original that it replaces.
  std::string stands_in_for;
  // Its removal has begun, and will be finished.
  bool is_leaving = false;
};

// All that the loop remembers, in one file of its data-dir. A member is entered before it is first
// started and struck out after it is gone, so the loop may be killed at any moment.
struct Ledger {
  // Empty if there is no file yet. Fails if the file is another group's.
  static Result<Ledger> load(const Spec& spec);
  Result<> save(const Spec& spec) const;

  // There must be one of that name.
  Entry& operator[](const std::string& name);

  uint64_t members_ever = 0;
  std::vector<Entry> members;
  // By revision. Only those in use are saved.
  std::map<std::string, Recipe> recipes;
};

}  // namespace baton::ctl
