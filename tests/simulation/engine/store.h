#pragma once

#include <array>
#include <list>
#include <optional>

#include "group/rules/member.h"
#include "simulation/engine/checker.h"

namespace baton::simulation {

// A linearizable register with compare-and-swap, and each node's unreliable way to it.
class Store {
 public:
  enum class Trouble : uint8_t {
    kDown,
    // Slow, and its failures say nothing: a swap may have been applied, or may be much later.
    kDoubtful,
    // It answers, but not with the group's record.
    kMissing,
    kDamaged,
    kForeign,
  };
  static constexpr Micros kLongestDelay = 2 * kTimeout;

  Store(Stage& stage, Checker& checker) : stage_(stage), checker_(checker) {}

  void trouble(NodeIndex node, Trouble trouble, Micros until) { ways_[node] = {trouble, until}; }
  void heal() { ways_ = {}; }

  void submit(NodeIndex node, group::StoreRequest request);
  // Carries out the requests that are due.
  void turn();
  std::optional<group::StoreAnswer> take_answer(NodeIndex node);
  // Its request may still be applied.
  void on_crash(NodeIndex node);

  const std::optional<group::Record>& record() const { return record_; }
  bool has_swaps_under_way() const;

 private:
  struct Way {
    Trouble trouble = Trouble::kDown;
    Micros until = 0;
  };
  struct Request {
    NodeIndex node = 0;
    std::optional<group::Record> swap;
    Write data = History::kNothing;
    Micros due = 0;
    bool is_awaited = true;
  };
  struct Answer {
    std::optional<group::StoreAnswer> answer;
    Micros due = 0;
  };

  group::StoreAnswer wrong_answer(NodeIndex node, Trouble trouble) const;
  void apply(Request& request);

  Stage& stage_;
  Checker& checker_;
  std::optional<group::Record> record_;
  std::array<Way, kMostNodes> ways_;
  std::list<Request> requests_;
  std::array<Answer, kMostNodes> answers_;
};

}  // namespace baton::simulation
