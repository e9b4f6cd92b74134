#pragma once

#include <bitset>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

#include "simulation/engine/stage.h"

namespace baton::simulation {

struct Violation : std::runtime_error {
  using std::runtime_error::runtime_error;
};

template <class... Args>
[[noreturn]] void violated(fmt::format_string<Args...> format, Args&&... args) {
  throw Violation(fmt::format(format, std::forward<Args>(args)...));
}

// Holds the promises about data against what truly happened. It goes by which writes each node has,
// and never by the epochs and offsets from which the rules work that out.
class Checker {
 public:
  struct Reply {
    Write data = History::kNothing;
    // The record's version when the command ran. A later rise in W promises it nothing.
    uint64_t version = 0;
  };

  explicit Checker(Stage& stage) : stage_(stage) {}

  // The store has accepted `record` from a node that had `data`.
  void on_record(const group::Record& record, Write data);
  void on_lead(NodeIndex node, group::Epoch epoch, group::Incarnation incarnation) const;
  // A client's command has run on `data`; and later, its reply has left.
  Reply on_command(NodeIndex node, group::Epoch epoch, Write data) const;
  void on_reply(NodeIndex node, group::Epoch epoch, const Reply& reply);
  // `by_design` if a synced log has kept all that the node had called safe.
  void on_crash(NodeIndex node, Write had, Write kept, bool by_design);
  void on_overwrite(NodeIndex node, Write had, NodeIndex source, Write given);

  // GROUP PROMOTE FORCE gives up all promises about the primaries before it.
  bool is_overridden(group::Epoch epoch) const { return epoch < forced_epoch_; }
  // The latest write that a client has seen, and that is not lost.
  Write seen() const { return seen_; }
  size_t lost_writes() const { return lost_writes_; }

 private:
  using Nodes = std::bitset<kMostNodes>;
  struct Fate {
    // The version of the first reply that showed it, or 0.
    uint64_t seen_in = 0;
    // Those that had it and lost it in a crash; and those that did so after it was seen.
    Nodes forgot;
    Nodes lapsed;
    bool beyond_log = false;
  };
  struct Primary {
    NodeIndex node = 0;
    group::Incarnation incarnation = 0;
  };

  Fate& fate(Write write);
  void check_election(const group::Record& record);
  void begin_term(const group::Record& record, Write data);
  void check_loss(const group::Record& record, Write write);

  Stage& stage_;
  std::vector<Fate> fates_;
  Write seen_ = History::kNothing;
  size_t lost_writes_ = 0;

  // W in each version of the record.
  std::vector<size_t> acks_;
  std::map<group::Epoch, Primary> primaries_;
  Write term_start_ = History::kNothing;
  group::Epoch forced_epoch_ = 0;
  Nodes removed_;
  // Of the latest election.
  group::Epoch election_ = 0;
  Micros election_began_at_ = 0;
  Nodes electorate_;
};

}  // namespace baton::simulation
