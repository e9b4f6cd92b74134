#pragma once

#include <memory>
#include <vector>

#include "base/function_ref.h"
#include "base/pinned.h"
#include "ctl/loop/observer.h"

namespace baton::ctl {

// The loop's eyes and hands: all that is not pure.
class Operator : Pinned {
 public:
  // It follows the changes of `spec`.
  Operator(const Spec& spec, Access access, Ledger ledger);

  // Also enters in the ledger what each member has been seen to run well.
  Result<Observation> observe();
  // `seen` must be the last observation.
  Result<> take(const Step& step, const Observation& seen);
  const Topology& topology() const { return observer_.topology(); }

 private:
  Result<> add(const Step& step, const Observation& seen);
  Result<> start(const std::string& name);
  Result<> stop(const Member& member, const Observation& seen);
  Result<> upgrade(const Member& member, const Observation& seen);
  Result<> hand_over_to(const Member& member);
  Result<> set_policy(const Observation& seen);
  Result<> set_aside(const Member& member, const Observation& seen);
  Result<> tell_primary(const Words& command);

  // The ledger in memory changes only if the one on disk has.
  Result<> record(FunctionRef<void(Ledger&)> change);
  std::vector<Access> accesses(Micros timeout) const;
  Result<Link> connect(const io::Endpoint& address) const;

  const Spec& spec_;
  Access access_;
  Ledger ledger_;
  std::unique_ptr<Driver> driver_;
  Observer observer_;
};

}  // namespace baton::ctl
