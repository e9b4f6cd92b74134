#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string_view>

#include "base/function_ref.h"
#include "store/containers/ranks.h"
#include "store/containers/scored_member.h"

namespace baton {

// Members in order of score and then of name, found by either or by rank. It does not own them.
//
// It is a B+tree. A leaf keeps each member's score beside the pointer to it, so a search reads a
// member only to break a tie. A branch keeps the first item and the number of items below each
// child. A full node shares with a neighbour before it splits, which keeps leaves five sixths full
// under random insertions, and fuller still under ordered ones.
class RankedTree {
 public:
  class Item {
   public:
    Item() = default;
    explicit Item(ScoredMember& member) : score_(member.score()), member_(&member) {}

    double score() const { return score_; }
    std::string_view name() const { return member_->key(); }
    ScoredMember* member() const { return member_; }
    bool operator<(const Item& other) const {
      return score_ != other.score_ ? score_ < other.score_ : name() < other.name();
    }

   private:
    double score_ = 0;
    ScoredMember* member_ = nullptr;
  };
  // Neighbouring items, lowest first.
  using Run = std::span<const Item>;

  RankedTree();
  ~RankedTree();

  size_t size() const { return size_; }
  // Without the members.
  size_t memory() const;

  // The member must be absent for insert(), and present for erase() and rank().
  void insert(ScoredMember& member);
  void erase(ScoredMember& member);
  size_t rank(ScoredMember& member) const;
  // How many items pass a test that holds up to some item and for none after it.
  size_t count_while(FunctionRef<bool(const Item&)> test) const;

  // Shows the runs that make up `ranks`, in `order`, for as long as `visit` returns true.
  void walk(Ranks ranks, Order order, FunctionRef<bool(Run)> visit) const;
  // `release` sees each run as it goes, and may free its members.
  void erase(Ranks ranks, FunctionRef<void(Run)> release);

 private:
  struct Node;
  struct Child;
  template <class Slot>
  struct NodeOf;
  using Leaf = NodeOf<Item>;
  using Branch = NodeOf<Child>;

  template <class Test>
  size_t count_passing(Test test) const;
  static bool walk(const Node& node, Ranks ranks, Order order, FunctionRef<bool(Run)> visit);
  size_t erase_run(Node& node, Ranks ranks, FunctionRef<void(Run)> release);

  void add_root();
  void make_room(Branch& parent, size_t index);
  void refill(Branch& parent, size_t index);
  static void share(Child& left, Child& right, size_t slots_on_left);
  size_t& count_of(const Node& node);

  std::unique_ptr<Node> root_;
  size_t size_ = 0;
  size_t leaves_ = 1;
  size_t branches_ = 0;
};

}  // namespace baton
