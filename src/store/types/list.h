#pragma once

#include <deque>
#include <memory>
#include <string_view>
#include <utility>
#include <variant>

#include "base/function_ref.h"
#include "config/store_settings.h"
#include "store/containers/listpack.h"
#include "store/value.h"

namespace baton {

enum class ListEnd : uint8_t { kFront, kBack };

// A sequence of strings, held in listpacks called nodes.
//
// list-max-listpack-size bounds a node, so a change moves a bounded number of bytes; an element
// that is larger than that has a node to itself. A short list is a single node. One that outgrows
// it becomes a chain, and goes back when what is left is one node at most half full.
//
// Elements that it returns are valid until it changes. Those that it takes must not view it.
class List final : public Value {
 public:
  static constexpr ValueType kType = ValueType::kList;
  // A node states its size in 32 bits.
  static constexpr size_t kLongestElement = UINT32_MAX - kKiB;

  using Element = Listpack::Element;

  // An index counts from the given end, and must be less than size().
  Element at(ListEnd from, size_t index) const;
  // Moves away from that end, starting at `index`, for as long as `visit` returns true.
  void walk(ListEnd from, size_t index, FunctionRef<bool(const Element&)> visit) const;
  void for_each(FunctionRef<void(std::string_view)> visit) const;

  // No node is empty, unless the list is.
  size_t node_count() const { return chain() == nullptr ? 1 : chain()->nodes.size(); }
  const Listpack& node(size_t index) const {
    return chain() == nullptr ? std::get<Listpack>(form_) : chain()->nodes[index];
  }

  void push(ListEnd end, const Element& element, const StoreSettings& settings);
  // Adds at the back, as a node if the settings allow.
  void append(Listpack elements, const StoreSettings& settings);
  // These two count from the front. For insert(), `index` may be size().
  void insert(size_t index, const Element& element, const StoreSettings& settings);
  void replace(size_t index, const Element& element, const StoreSettings& settings);
  // `count` must not exceed size().
  void pop(ListEnd end, size_t count, const StoreSettings& settings);
  // Removes the `most` equal elements that are nearest that end, and returns how many there were.
  size_t remove(ListEnd from, const Element& element, size_t most, const StoreSettings& settings);

  ValueType type() const override { return kType; }
  std::string_view encoding() const override { return chain() ? "quicklist" : "listpack"; }
  size_t size() const override { return chain() == nullptr ? node(0).size() : chain()->size; }
  size_t memory(size_t samples) const override;
  std::unique_ptr<Value> clone() const override;

 private:
  class NodeLimit;
  struct Chain {
    std::deque<Listpack> nodes;
    size_t size = 0;
  };
  struct Place {
    size_t node;
    Listpack::Position position;
  };

  const Chain* chain() const {
    const auto* owner = std::get_if<std::unique_ptr<Chain>>(&form_);
    return owner == nullptr ? nullptr : owner->get();
  }
  Chain* chain() { return const_cast<Chain*>(std::as_const(*this).chain()); }
  Listpack& mutable_node(size_t index) { return const_cast<Listpack&>(node(index)); }

  Place locate(ListEnd from, size_t index) const;
  void insert_at(Place place, const Element& element, const NodeLimit& limit);
  Chain& make_chain();
  void merge_around(size_t first, size_t last, const NodeLimit& limit);
  void unchain_if_short(const NodeLimit& limit);

  std::variant<Listpack, std::unique_ptr<Chain>> form_;
};

static_assert(sizeof(List) <= 32);

}  // namespace baton
