#include "store/containers/ranked_tree.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <type_traits>

#include "base/check.h"

namespace baton {
namespace {

// Makes a leaf 512 bytes and a branch just under 1024, both sizes that the allocator has.
constexpr size_t kSlots = 31;
// A node with more slots in use than this is too full to take any from a neighbour.
constexpr size_t kRoomy = kSlots - 3;
// No node but the root has fewer in use.
constexpr size_t kFewest = kRoomy / 2;
constexpr size_t kCacheLine = 64;

}  // namespace

struct RankedTree::Node {
  explicit Node(bool leaf) : is_leaf(leaf) {}
  virtual ~Node() = default;

  virtual Item first() const = 0;
  virtual size_t count_items() const = 0;
  virtual std::unique_ptr<Node> make_neighbour() const = 0;
  // Moves slots to or from the next node of the same level, until this one has `keep`.
  virtual void share_with(Node& right, size_t keep) = 0;

  uint32_t used = 0;
  bool is_leaf;
};

struct RankedTree::Child {
  void refresh() {
    first = node->first();
    items = node->count_items();
  }

  Item first;
  size_t items = 0;
  std::unique_ptr<Node> node;
};

template <class Slot>
struct RankedTree::NodeOf final : Node {
  static constexpr bool kIsLeaf = std::is_same_v<Slot, Item>;

  NodeOf() : Node(kIsLeaf) {}

  static Item item_of(const Item& item) { return item; }
  static Item item_of(const Child& child) { return child.first; }

  Item first() const override { return item_of(slots[0]); }
  size_t count_items() const override { return items_before(used); }
  std::unique_ptr<Node> make_neighbour() const override { return std::make_unique<NodeOf>(); }

  void share_with(Node& right_node, size_t keep) override {
    auto& right = static_cast<NodeOf&>(right_node);
    if (keep < used) {
      const size_t moved = used - keep;
      std::move(at(keep), at(used), right.open_gap(0, moved));
      close_gap(keep, moved);
    } else if (keep > used) {
      const size_t moved = keep - used;
      std::move(right.at(0), right.at(moved), open_gap(used, moved));
      right.close_gap(0, moved);
    }
  }

  size_t items_before(size_t index) const {
    if constexpr (kIsLeaf) {
      return index;
    } else {
      size_t items = 0;
      for (size_t i = 0; i < index; ++i) items += slots[i].items;
      return items;
    }
  }

  // A binary search that stays in bounds whatever `test` says.
  template <class Test>
  size_t slots_passing(Test test) const {
    if constexpr (kIsLeaf) {
      // Leaves are seldom cached. Fetching all lines at once costs one miss instead of several.
      for (size_t i = 0; i < kSlots; i += kCacheLine / sizeof(Slot)) __builtin_prefetch(&slots[i]);
    }
    size_t low = 0;
    for (size_t high = used; low < high;) {
      const size_t middle = (low + high) / 2;
      if (test(item_of(slots[middle]))) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  // The child in which the items that pass give way to those that do not.
  template <class Test>
  size_t child_for(Test test) const {
    return std::max<size_t>(slots_passing(test), 1) - 1;
  }

  Slot* at(size_t index) { return slots.data() + index; }
  Slot* open_gap(size_t index, size_t width) {
    std::move_backward(at(index), at(used), at(used + width));
    used += width;
    return at(index);
  }
  void close_gap(size_t index, size_t width) {
    std::move(at(index + width), at(used), at(index));
    used -= width;
  }

  std::array<Slot, kSlots> slots;
};

RankedTree::RankedTree() : root_(std::make_unique<Leaf>()) { static_assert(sizeof(Leaf) == 512); }
RankedTree::~RankedTree() = default;

size_t RankedTree::memory() const {
  return (leaves_ * sizeof(Leaf)) + (branches_ * sizeof(Branch));
}

// Room is made on the way down, so a split always finds a free slot in its parent.
void RankedTree::insert(ScoredMember& member) {
  const Item item(member);
  const auto precedes = [&](const Item& other) { return other < item; };
  if (root_->used == kSlots) add_root();
  Node* node = root_.get();
  while (!node->is_leaf) {
    auto& branch = static_cast<Branch&>(*node);
    size_t index = branch.child_for(precedes);
    if (branch.slots[index].node->used == kSlots) {
      make_room(branch, index);
      index = branch.child_for(precedes);
    }
    Child& child = branch.slots[index];
    if (index == 0 && item < child.first) child.first = item;
    ++child.items;
    node = child.node.get();
  }
  auto& leaf = static_cast<Leaf&>(*node);
  *leaf.open_gap(leaf.slots_passing(precedes), 1) = item;
  ++size_;
}

void RankedTree::erase(ScoredMember& member) {
  const size_t place = rank(member);
  erase({.begin = place, .end = place + 1},
        [&](Run run) { BATON_CHECK(run.front().member() == &member); });
}

size_t RankedTree::rank(ScoredMember& member) const {
  const Item item(member);
  return count_passing([&](const Item& other) { return !(item < other); }) - 1;
}

size_t RankedTree::count_while(FunctionRef<bool(const Item&)> test) const {
  return count_passing(test);
}

template <class Test>
size_t RankedTree::count_passing(Test test) const {
  size_t count = 0;
  const Node* node = root_.get();
  while (!node->is_leaf) {
    const auto& branch = static_cast<const Branch&>(*node);
    const size_t index = branch.child_for(test);
    count += branch.items_before(index);
    node = branch.slots[index].node.get();
  }
  return count + static_cast<const Leaf&>(*node).slots_passing(test);
}

void RankedTree::walk(Ranks ranks, Order order, FunctionRef<bool(Run)> visit) const {
  BATON_CHECK(ranks.begin <= ranks.end && ranks.end <= size_);
  if (!ranks.empty()) walk(*root_, ranks, order, visit);
}

bool RankedTree::walk(const Node& node, Ranks ranks, Order order, FunctionRef<bool(Run)> visit) {
  if (node.is_leaf) {
    const Run run = Run(static_cast<const Leaf&>(node).slots).subspan(ranks.begin, ranks.size());
    for (const Item& item : run) __builtin_prefetch(item.member());
    return visit(run);
  }
  const auto& slots = static_cast<const Branch&>(node).slots;
  const size_t first_rank = order == Order::kAscending ? ranks.begin : ranks.end - 1;
  size_t index = 0;
  size_t base = 0;
  while (base + slots[index].items <= first_rank) base += slots[index++].items;
  for (;;) {
    const size_t limit = base + slots[index].items;
    const Ranks part{.begin = std::max(ranks.begin, base) - base,
                     .end = std::min(ranks.end, limit) - base};
    if (!walk(*slots[index].node, part, order, visit)) return false;
    if (order == Order::kAscending ? limit >= ranks.end : base <= ranks.begin) return true;
    if (order == Order::kAscending) {
      base += slots[index++].items;
    } else {
      base -= slots[--index].items;
    }
  }
}

void RankedTree::erase(Ranks ranks, FunctionRef<void(Run)> release) {
  BATON_CHECK(ranks.begin <= ranks.end && ranks.end <= size_);
  while (!ranks.empty()) {
    const size_t erased = erase_run(*root_, ranks, release);
    ranks.end -= erased;
    size_ -= erased;
    if (!root_->is_leaf && root_->used == 1) {
      root_ = std::move(static_cast<Branch&>(*root_).slots[0].node);
      --branches_;
    }
  }
}

// Erases as much of `ranks` as its first leaf holds, and returns how much that was. It compares no
// items, because branches go on naming a released member until the recursion has come back to them.
size_t RankedTree::erase_run(Node& node, Ranks ranks, FunctionRef<void(Run)> release) {
  if (node.is_leaf) {
    auto& leaf = static_cast<Leaf&>(node);
    const size_t count = std::min<size_t>(ranks.end, leaf.used) - ranks.begin;
    release(Run(leaf.at(ranks.begin), count));
    leaf.close_gap(ranks.begin, count);
    return count;
  }
  auto& branch = static_cast<Branch&>(node);
  size_t index = 0;
  for (; ranks.begin >= branch.slots[index].items; ++index) {
    ranks.begin -= branch.slots[index].items;
    ranks.end -= branch.slots[index].items;
  }
  Child& child = branch.slots[index];
  const size_t erased = erase_run(*child.node, ranks, release);
  if (child.node->used < kFewest) {
    refill(branch, index);
  } else {
    child.items -= erased;
    if (ranks.begin == 0) child.first = child.node->first();
  }
  return erased;
}

void RankedTree::add_root() {
  auto root = std::make_unique<Branch>();
  *root->open_gap(0, 1) = {.first = root_->first(), .items = size_, .node = std::move(root_)};
  make_room(*root, 0);
  root_ = std::move(root);
  ++branches_;
}

// Afterwards neither the full child nor the node that it shared with is full.
void RankedTree::make_room(Branch& parent, size_t index) {
  auto& slots = parent.slots;
  if (index > 0 && slots[index - 1].node->used <= kRoomy) {
    --index;
  } else if (index + 1 == parent.used || slots[index + 1].node->used > kRoomy) {
    parent.open_gap(index + 1, 1)->node = slots[index].node->make_neighbour();
    ++count_of(*slots[index].node);
  }
  share(slots[index], slots[index + 1],
        (slots[index].node->used + slots[index + 1].node->used) / 2);
}

// Merges a child that has too few slots with a neighbour, or evens the two out.
void RankedTree::refill(Branch& parent, size_t index) {
  if (index + 1 == parent.used) --index;
  Child& left = parent.slots[index];
  Child& right = parent.slots[index + 1];
  const size_t total = left.node->used + right.node->used;
  if (total > kRoomy) return share(left, right, total / 2);
  left.node->share_with(*right.node, total);
  left.refresh();
  --count_of(*right.node);
  right.node.reset();
  parent.close_gap(index + 1, 1);
}

void RankedTree::share(Child& left, Child& right, size_t slots_on_left) {
  left.node->share_with(*right.node, slots_on_left);
  left.refresh();
  right.refresh();
}

size_t& RankedTree::count_of(const Node& node) { return node.is_leaf ? leaves_ : branches_; }

}  // namespace baton
