#include "store/types/list.h"

#include <doctest/doctest.h>

#include <algorithm>
#include <string>

#include "support/dice.h"
#include "support/words.h"

namespace baton {
namespace {

using enum ListEnd;
using test::Dice;
using test::Words;

Words elements_of(const List& list, ListEnd from = kFront, size_t index = 0) {
  Words elements;
  list.walk(from, index, [&](const List::Element& element) {
    elements.emplace_back(element.text().view());
    return true;
  });
  return elements;
}

// Does each operation to a List and to a vector.
class Model {
 public:
  explicit Model(int64_t limit) : settings_{.list_max_listpack_size = limit} {}

  void change(bool growing) {
    const ListEnd end = dice_.percent(50) ? kFront : kBack;
    const std::string element = draw_element();
    if (model_.empty() || dice_.percent(growing ? 85 : 30)) {
      return dice_.percent(50) ? push(end, element) : insert(element);
    }
    if (dice_.percent(40)) return replace(element);
    dice_.percent(50) ? pop(end) : remove(end, element);
  }

  void check() {
    REQUIRE(list_.size() == model_.size());
    REQUIRE(elements_of(list_) == model_);
    if (model_.empty()) return;
    const size_t index = dice_.below(model_.size());
    REQUIRE(list_.at(kFront, index).text().view() == model_[index]);
    REQUIRE(list_.at(kBack, index).text().view() == model_.rbegin()[index]);
    REQUIRE(elements_of(list_, kFront, index) == Words(model_.begin() + index, model_.end()));
    REQUIRE(elements_of(list_, kBack, index) == Words(model_.rbegin() + index, model_.rend()));
    for (size_t i = 0; i < list_.node_count(); ++i) check_node(list_.node(i));
  }

  const List& list() const { return list_; }

 private:
  Words::iterator place(size_t index) { return model_.begin() + static_cast<ptrdiff_t>(index); }

  std::string draw_element() {
    if (dice_.percent(3)) return std::string(dice_.percent(50) ? 3000 : 9000, 'h');
    if (dice_.percent(30)) return std::to_string(dice_.between(-3, 3) * 100000);
    return std::string(dice_.below(8) * 40, 'e');
  }

  void push(ListEnd end, const std::string& element) {
    list_.push(end, {element}, settings_);
    model_.insert(end == kFront ? model_.begin() : model_.end(), element);
  }

  void insert(const std::string& element) {
    const size_t index = dice_.below(model_.size() + 1);
    list_.insert(index, {element}, settings_);
    model_.insert(place(index), element);
  }

  void replace(const std::string& element) {
    const size_t index = dice_.below(model_.size());
    list_.replace(index, {element}, settings_);
    model_[index] = element;
  }

  void pop(ListEnd end) {
    const size_t count = std::min(dice_.below(dice_.percent(5) ? 80 : 4), model_.size());
    list_.pop(end, count, settings_);
    const size_t first = end == kFront ? 0 : model_.size() - count;
    model_.erase(place(first), place(first + count));
  }

  void remove(ListEnd from, const std::string& element) {
    const size_t most = dice_.percent(20) ? SIZE_MAX : dice_.below(4);
    size_t removed = 0;
    if (from == kBack) std::ranges::reverse(model_);
    for (auto at = model_.begin(); removed < most; ++removed) {
      at = std::find(at, model_.end(), element);
      if (at == model_.end()) break;
      at = model_.erase(at);
    }
    if (from == kBack) std::ranges::reverse(model_);
    REQUIRE(list_.remove(from, {element}, most, settings_) == removed);
  }

  void check_node(const Listpack& node) const {
    const int64_t limit = settings_.list_max_listpack_size;
    REQUIRE(!node.empty());
    if (node.size() == 1) return;
    REQUIRE(node.bytes().size() <= (limit == -1 ? 4096 : 8192));
    if (limit >= 0) REQUIRE(node.size() <= static_cast<size_t>(limit));
  }

  StoreSettings settings_;
  Dice dice_{1};
  List list_;
  Words model_;
};

TEST_CASE("a list behaves as a vector does, and keeps its nodes within the limit") {
  for (const int64_t limit : {-2, -1, 0, 1, 3, 16, 1000}) {
    CAPTURE(limit);
    Model model(limit);
    for (int step = 0; step < 1750; ++step) {
      model.change(step % 500 < 250);
      model.check();
    }
    const auto copy = model.list().clone();
    CHECK(copy->encoding() == "quicklist");
    CHECK(copy->size() == model.list().size());
    CHECK(elements_of(static_cast<const List&>(*copy)) == elements_of(model.list()));
  }
}

TEST_CASE("a list becomes a chain past the limit, and one listpack again at half of it") {
  const StoreSettings settings{.list_max_listpack_size = 8};
  List list;
  for (int64_t i = 0; i < 8; ++i) list.push(kBack, i, settings);
  CHECK(list.encoding() == "listpack");
  list.push(kBack, 8, settings);
  CHECK(list.encoding() == "quicklist");
  list.pop(kBack, 4, settings);
  CHECK(list.encoding() == "quicklist");
  list.pop(kBack, 1, settings);
  CHECK(list.encoding() == "listpack");
}

TEST_CASE("a huge element has a node of its own") {
  const StoreSettings settings;
  const std::string huge(100 * kKiB, 'x');
  List list;
  for (int64_t i = 0; i < 4; ++i) list.push(kBack, i, settings);
  list.insert(2, {huge}, settings);
  REQUIRE(list.node_count() == 3);
  CHECK(list.node(1).size() == 1);
  CHECK(list.memory(0) > huge.size());
  CHECK(list.remove(kFront, {huge}, 1, settings) == 1);
  CHECK(list.encoding() == "listpack");
  CHECK(elements_of(list) == Words{"0", "1", "2", "3"});
}

TEST_CASE("edits in the middle leave a chain's nodes at least half full") {
  const StoreSettings settings{.list_max_listpack_size = 10};
  List list;
  for (int64_t i = 0; i < 1000; ++i) list.insert(list.size() / 2, i % 10 == 0 ? 1 : 2, settings);
  CHECK(list.node_count() <= 200);
  CHECK(list.remove(kBack, 2, SIZE_MAX, settings) == 900);
  CHECK(list.node_count() <= 20);
}

}  // namespace
}  // namespace baton
