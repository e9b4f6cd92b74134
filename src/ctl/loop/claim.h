#pragma once

#include <memory>
#include <string>

#include "ctl/loop/spec.h"
#include "io/descriptor.h"

namespace baton::ctl {

// The sole right to drive a group. The group's store names the one machine and data-dir that has
// it, and a lock in that directory admits one process. No clock is involved, so a loop that was
// killed can start again at once.
class Claim {
 public:
  // With `take_over`, the first confirm() takes the right from whichever data-dir has it.
  static Result<Claim> open(const Spec& spec, bool take_over);

  struct Doubt {
    std::string reason;
    // Another loop has the right. Otherwise the store could not say.
    bool is_final = false;
  };
  // Nothing if this process has the right now.
  std::optional<Doubt> confirm(const Spec& spec);

 private:
  Claim(io::Descriptor lock, std::string owner, bool take_over)
      : lock_(std::move(lock)), owner_(std::move(owner)), take_over_(take_over) {}

  Result<group::Stored> read_or_stake(const Spec& spec);

  io::Descriptor lock_;
  std::string owner_;
  bool take_over_;
  std::unique_ptr<group::RecordStore> store_;
};

}  // namespace baton::ctl
