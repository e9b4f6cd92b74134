#include "store/types/list.h"

#include <algorithm>
#include <vector>

namespace baton {
namespace {

using Position = Listpack::Position;

// Appends the elements of `from`, starting at `position`, and returns how many they were.
size_t copy_tail(const Listpack& from, Position position, Listpack& to) {
  std::vector<Listpack::Element> elements;
  while (position != from.end()) elements.push_back(from.read(position));
  to.splice(to.end(), 0, elements);
  return elements.size();
}

size_t remove_from_node(Listpack& node, ListEnd from, const Listpack::Element& element,
                        size_t most) {
  size_t removed = 0;
  if (from == ListEnd::kFront) {
    for (Position at = Listpack::begin(); removed < most; ++removed) {
      at = node.find(element, at);
      if (at == node.end()) break;
      node.erase(at);
    }
    return removed;
  }
  for (Position at = node.end(); removed < most && at != Listpack::begin();) {
    at = node.previous(at);
    if (node.at(at) != element) continue;
    node.erase(at);
    ++removed;
  }
  return removed;
}

}  // namespace

// What list-max-listpack-size allows a node to hold.
class List::NodeLimit {
 public:
  explicit NodeLimit(const StoreSettings& settings) {
    const int64_t setting = settings.list_max_listpack_size;
    if (setting < 0) {
      bytes_ = 2 * kKiB << -std::max<int64_t>(setting, -5);
    } else {
      count_ = static_cast<size_t>(std::max<int64_t>(setting, 1));
    }
  }

  // Whether the node would be within the limit with that much more in it.
  bool allows(const Listpack& node, size_t count, size_t bytes) const {
    return node.bytes().size() + bytes <= bytes_ && node.size() + count <= count_;
  }
  bool allows(const Listpack& node, const Element& more) const {
    return allows(node, 1, more.packed_size());
  }
  bool allows(const Listpack& node, const Listpack& more) const {
    return allows(node, more.size(), more.bytes().size() - Listpack::kEmptyBytes);
  }
  bool allows_twice(const Listpack& node) const {
    return allows(node, node.size(), node.bytes().size());
  }

 private:
  size_t bytes_ = 8 * kKiB;
  size_t count_ = SIZE_MAX;
};

List::Element List::at(ListEnd from, size_t index) const {
  const Place place = locate(from, index);
  return node(place.node).at(place.position);
}

void List::walk(ListEnd from, size_t index, FunctionRef<bool(const Element&)> visit) const {
  if (index >= size()) return;
  const Place start = locate(from, index);
  if (from == ListEnd::kFront) {
    for (size_t i = start.node; i < node_count(); ++i) {
      const Listpack& elements = node(i);
      Position at = i == start.node ? start.position : Listpack::begin();
      while (at != elements.end()) {
        if (!visit(elements.read(at))) return;
      }
    }
    return;
  }
  for (size_t i = start.node + 1; i-- > 0;) {
    const Listpack& elements = node(i);
    Position at = i == start.node ? elements.next(start.position) : elements.end();
    while (at != Listpack::begin()) {
      at = elements.previous(at);
      if (!visit(elements.at(at))) return;
    }
  }
}

void List::for_each(FunctionRef<void(std::string_view)> visit) const {
  walk(ListEnd::kFront, 0, [&](const Element& element) {
    visit(element.text());
    return true;
  });
}

void List::push(ListEnd end, const Element& element, const StoreSettings& settings) {
  const bool front = end == ListEnd::kFront;
  Listpack* outer = &mutable_node(front ? 0 : node_count() - 1);
  if (!NodeLimit(settings).allows(*outer, element)) {
    auto& nodes = make_chain().nodes;
    outer = front ? &nodes.emplace_front() : &nodes.emplace_back();
  }
  outer->insert(front ? Listpack::begin() : outer->end(), element);
  if (chain() != nullptr) ++chain()->size;
}

void List::append(Listpack elements, const StoreSettings& settings) {
  const NodeLimit limit(settings);
  Listpack& last = mutable_node(node_count() - 1);
  const bool fits = limit.allows(elements, 0, 0);
  if (fits && last.empty()) {
    last = std::move(elements);
  } else if ((fits || elements.size() == 1) && !limit.allows(last, elements) && !elements.empty()) {
    Chain& all = make_chain();
    all.size += elements.size();
    all.nodes.push_back(std::move(elements));
  } else {
    for (Position at = Listpack::begin(); at != elements.end();) {
      push(ListEnd::kBack, elements.read(at), settings);
    }
  }
}

void List::insert(size_t index, const Element& element, const StoreSettings& settings) {
  if (index == size()) return push(ListEnd::kBack, element, settings);
  insert_at(locate(ListEnd::kFront, index), element, NodeLimit(settings));
}

void List::replace(size_t index, const Element& element, const StoreSettings& settings) {
  const NodeLimit limit(settings);
  const Place place = locate(ListEnd::kFront, index);
  mutable_node(place.node).erase(place.position);
  if (chain() != nullptr) --chain()->size;
  insert_at(place, element, limit);
  unchain_if_short(limit);
}

void List::pop(ListEnd end, size_t count, const StoreSettings& settings) {
  const bool front = end == ListEnd::kFront;
  if (Chain* all = chain()) all->size -= count;
  while (count > 0) {
    Listpack& outer = mutable_node(front ? 0 : node_count() - 1);
    if (count < outer.size() || chain() == nullptr) {
      outer.erase(front ? Listpack::begin() : outer.seek(outer.size() - count), count);
      break;
    }
    count -= outer.size();
    front ? chain()->nodes.pop_front() : chain()->nodes.pop_back();
  }
  unchain_if_short(NodeLimit(settings));
}

size_t List::remove(ListEnd from, const Element& element, size_t most,
                    const StoreSettings& settings) {
  const bool front = from == ListEnd::kFront;
  const size_t nodes = node_count();
  size_t removed = 0;
  size_t visited = 0;
  for (; visited < nodes && removed < most; ++visited) {
    Listpack& elements = mutable_node(front ? visited : nodes - 1 - visited);
    removed += remove_from_node(elements, from, element, most - removed);
  }
  if (chain() != nullptr && removed > 0) {
    const NodeLimit limit(settings);
    chain()->size -= removed;
    merge_around(front ? 0 : nodes - visited, front ? visited - 1 : nodes - 1, limit);
    unchain_if_short(limit);
  }
  return removed;
}

size_t List::memory(size_t samples) const {
  const size_t nodes = node_count();
  const size_t seen = samples == 0 ? nodes : std::min(samples, nodes);
  size_t bytes = 0;
  // Spread over the chain, because the nodes at its ends are seldom full.
  for (size_t i = 0; i < seen; ++i) bytes += node(((2 * i) + 1) * nodes / (2 * seen)).memory();
  const size_t links = chain() ? allocated_size(chain()) + (nodes * sizeof(Listpack)) : 0;
  return sizeof(List) + links + (seen == nodes ? bytes : bytes / seen * nodes);
}

std::unique_ptr<Value> List::clone() const {
  auto copy = std::make_unique<List>();
  if (chain() == nullptr) {
    copy->form_ = Listpack(node(0));
  } else {
    copy->form_ = std::make_unique<Chain>(*chain());
  }
  return copy;
}

// Starts from whichever end is nearer.
List::Place List::locate(ListEnd from, size_t index) const {
  const bool is_far = index > size() / 2;
  const bool front = (from == ListEnd::kFront) != is_far;
  if (is_far) index = size() - 1 - index;
  size_t at = front ? 0 : node_count() - 1;
  for (; index >= node(at).size(); front ? ++at : --at) index -= node(at).size();
  const Listpack& elements = node(at);
  return {.node = at, .position = elements.seek(front ? index : elements.size() - 1 - index)};
}

// Where there is no room, the node is cut in two and the element goes between the halves, as a
// node of its own. Merging then joins it to whichever neighbour can take it.
void List::insert_at(Place place, const Element& element, const NodeLimit& limit) {
  if (Listpack& target = mutable_node(place.node); limit.allows(target, element)) {
    target.insert(place.position, element);
    if (chain() != nullptr) ++chain()->size;
    return;
  }
  Chain& all = make_chain();
  size_t at = place.node;
  const auto new_node = [&]() -> Listpack& {
    return *all.nodes.emplace(all.nodes.begin() + static_cast<ptrdiff_t>(at));
  };
  if (place.position != Listpack::begin()) {
    ++at;
    Listpack& tail = new_node();
    Listpack& head = all.nodes[place.node];
    head.erase(place.position, copy_tail(head, place.position, tail));
  }
  new_node().append(element);
  ++all.size;
  merge_around(place.node, at + 1, limit);
}

// An empty list gives a chain without nodes, which the caller must add to.
List::Chain& List::make_chain() {
  if (auto* only = std::get_if<Listpack>(&form_)) {
    auto all = std::make_unique<Chain>();
    all->size = only->size();
    if (!only->empty()) all->nodes.push_back(std::move(*only));
    form_ = std::move(all);
  }
  return *chain();
}

// Among the nodes from `first` to `last` and the two beside them, drops the empty ones and joins
// those that fit in one. So edits in the middle cannot wear a chain down to crumbs.
void List::merge_around(size_t first, size_t last, const NodeLimit& limit) {
  auto& nodes = chain()->nodes;
  const auto begin = nodes.begin() + static_cast<ptrdiff_t>(first == 0 ? 0 : first - 1);
  const auto end = nodes.begin() + static_cast<ptrdiff_t>(std::min(last + 2, nodes.size()));
  auto kept = begin;
  for (auto next = begin; next != end; ++next) {
    if (next->empty()) continue;
    if (kept != begin && limit.allows(kept[-1], *next)) {
      copy_tail(*next, Listpack::begin(), kept[-1]);
    } else {
      std::iter_swap(kept++, next);
    }
  }
  nodes.erase(kept, end);
}

// Waiting for half of the limit keeps a list that hovers around it from changing form each time.
void List::unchain_if_short(const NodeLimit& limit) {
  if (chain() == nullptr) return;
  auto& nodes = chain()->nodes;
  if (nodes.empty()) {
    form_ = Listpack();
  } else if (nodes.size() == 1 && limit.allows_twice(nodes.front())) {
    form_ = Listpack(std::move(nodes.front()));
  }
}

}  // namespace baton
