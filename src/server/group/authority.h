#pragma once

#include <optional>

#include "group/membership.h"
#include "server/dispatch/pauses.h"
#include "server/dispatch/verdict.h"

namespace baton {

// What a group's rules mean for clients: whether the primary may run a data command, and when the
// reply may leave.
class Authority final : private Barrier, Pinned {
 public:
  Authority(group::Membership& membership, const Node& node, Clients& clients, Release& release,
            Pauses& pauses);

  bool applies() const { return membership_.active(); }
  // For a command that uses data, on a node that is the primary or does not know yet.
  Verdict judge(bool writes, bool accepts_stale) const;
  // Whether it is still finding out what it is.
  bool is_undecided() const { return membership_.record() == nullptr && is_patient(); }

 private:
  uint64_t logged() const override;
  uint64_t safe() const override;

  void on_change(group::Membership::Change change);
  void reassess();
  bool is_patient() const;

  group::Membership& membership_;
  const Node& node_;
  Clients& clients_;
  Release& release_;
  Pauses& pauses_;

  // As of the latest step. The lease is compared with the clock for every command.
  Micros lease_end_ = 0;
  bool can_commit_ = false;
  bool is_asynchronous_ = false;
  Offset term_start_ = 0;
  // Since when it has been unable to serve, and how long commands wait for that to pass.
  std::optional<Micros> unable_since_;
  Micros patience_ = 0;
  bool new_term_ = false;
  mutable bool someone_waits_ = false;
};

}  // namespace baton
