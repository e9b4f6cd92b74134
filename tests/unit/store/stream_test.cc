#include <doctest/doctest.h>

#include <algorithm>
#include <map>
#include <random>

#include "unit/store/stream_contents.h"

namespace baton::stream_contents {
namespace {

// Entries 1-0 to count-0, ten to a node.
Stream numbered(uint64_t count) {
  Stream stream;
  for (uint64_t ms = 1; ms <= count; ++ms) {
    add(stream, {ms, 0}, {"f", "v"}, {.stream_node_max_entries = 10});
  }
  return stream;
}

// Makes the same random changes to a stream and to a sorted vector.
class Trial {
 public:
  explicit Trial(unsigned seed) : random_(seed) {
    settings_.stream_node_max_entries = below(3) * 7;
    settings_.stream_node_max_bytes = below(3) * 300;
  }

  void change() {
    const size_t choice = below(20);
    if (choice < 14) return append();
    choice < 19 ? erase() : trim();
  }

  void compare() {
    REQUIRE(stream_.size() == model_.size());
    REQUIRE(stream_.first_id() == (model_.empty() ? StreamId{} : model_.front().first));
    const StreamRange range = below(4) == 0 ? StreamRange{} : StreamRange{any_id(), any_id()};
    std::vector<Row> expected = model_;
    std::erase_if(expected,
                  [&](const Row& row) { return row.first < range.low || row.first > range.high; });
    REQUIRE((rows(stream_, range) == expected));
    std::ranges::reverse(expected);
    REQUIRE((rows(stream_, range, true) == expected));
  }

 private:
  uint64_t below(uint64_t limit) { return random_() % limit; }

  StreamId any_id() {
    if (model_.empty() || below(3) == 0) return {below(stream_.history().last_id.ms + 2), below(3)};
    return model_[below(model_.size())].first;
  }

  void append() {
    const StreamId last = stream_.history().last_id;
    const StreamId later{last.ms + 1 + below(200), below(2) == 0 ? 0 : random_() - 1000};
    const StreamId id = below(2) == 0 ? StreamId{last.ms, last.seq + 1} : later;
    std::vector<std::string> fields;
    for (size_t i = below(30) == 0 ? 60 : 1 + below(2); i > 0; --i) {
      fields.emplace_back(below(5) == 0 ? "7" : "name");
      fields.push_back(below(2) == 0 ? std::to_string(random_()) : std::string(below(80), 'x'));
    }
    add(stream_, id, fields, settings_);
    model_.emplace_back(id, fields);
  }

  void erase() {
    const StreamId id = any_id();
    const bool existed = std::erase_if(model_, [&](const Row& row) { return row.first == id; }) > 0;
    REQUIRE(stream_.find(id).has_value() == existed);
    if (existed) stream_.erase(id);
  }

  void trim() {
    StreamTrim trim{.min_id = any_id(), .approximate = below(2) == 0};
    auto excess = std::ranges::lower_bound(model_, trim.min_id, {}, &Row::first) - model_.begin();
    if (below(2) == 0) {
      trim.max_length = below(80);
      excess = std::max<int64_t>(std::ssize(model_) - static_cast<int64_t>(*trim.max_length), 0);
    }
    const auto removed = static_cast<int64_t>(stream_.trim(trim));
    REQUIRE((trim.approximate ? removed <= excess : removed == excess));
    model_.erase(model_.begin(), model_.begin() + removed);
  }

  std::mt19937_64 random_;
  StoreSettings settings_;
  Stream stream_;
  std::vector<Row> model_;
};

TEST_CASE("stream: it agrees with a sorted vector") {
  for (unsigned seed = 0; seed < 12; ++seed) {
    CAPTURE(seed);
    Trial trial(seed);
    for (int step = 0; step < 400; ++step) {
      trial.change();
      trial.compare();
    }
  }
}

TEST_CASE("stream: ids parse, print and step") {
  CHECK(parse_stream_id("5-7") == StreamId{5, 7});
  CHECK(parse_stream_id("5", 9) == StreamId{5, 9});
  CHECK(parse_stream_id(" +05-01") == StreamId{5, 1});
  CHECK(parse_stream_id(text(StreamId::max())) == StreamId::max());
  for (const auto* bad : {"", "-", "5-", "-5", "5--1", "5-1-1", "5 ", "18446744073709551616"}) {
    CHECK_FALSE(parse_stream_id(bad).has_value());
  }
  CHECK(StreamId{1, UINT64_MAX}.next() == StreamId{2, 0});
  CHECK(StreamId{2, 0}.previous() == StreamId{1, UINT64_MAX});
  CHECK_FALSE(StreamId::max().next().has_value());
  CHECK_FALSE(StreamId::min().previous().has_value());
}

TEST_CASE("stream: an approximate trim removes whole nodes, within its limit") {
  Stream stream = numbered(55);
  CHECK(stream.trim({.max_length = 46, .approximate = true}) == 0);
  CHECK(stream.trim({.max_length = 45, .approximate = true}) == 10);
  CHECK(stream.trim({.max_length = 0, .approximate = true, .limit = 19}) == 10);
  CHECK(stream.trim({.min_id = {40, 0}, .approximate = true}) == 10);
  CHECK(stream.first_id() == StreamId{31, 0});
}

TEST_CASE("stream: entries can follow a last id that was set back") {
  Stream stream;
  add(stream, {10, 0});
  add(stream, {20, 0});
  stream.erase({20, 0});
  REQUIRE(stream.trim({.min_id = {15, 0}}) == 1);
  stream.set_history({.last_id = {1, 0}});
  add(stream, {2, 0});
  add(stream, {20, 0});
  CHECK(stream.find({2, 0}).has_value());
  CHECK(rows(stream, {.high = {5, 0}}, true).size() == 1);
  stream.erase({20, 0});
  CHECK(rows(stream).size() == 1);
}

TEST_CASE("stream: a trim can drop or respect what groups refer to") {
  Stream stream = numbered(30);
  ConsumerGroup& group = *stream.add_group("g", {.last_delivered = {20, 0}});
  group.assign({3, 0}, group.add_consumer("c", 0), {});
  CHECK(stream.trim({.max_length = 0, .references = StreamTrim::References::kSpareEntry}) == 19);
  CHECK(stream.first_id() == StreamId{3, 0});
  CHECK(group.pending().size() == 1);
  CHECK(stream.trim({.min_id = {25, 0}, .references = StreamTrim::References::kDrop}) == 5);
  CHECK(stream.first_id() == StreamId{25, 0});
  CHECK(group.pending().empty());
}

TEST_CASE("stream: lag is told only while deletions allow") {
  Stream stream = numbered(5);
  GroupPosition position;
  CHECK(stream.lag(position) == 5);
  position = stream.advance(position, {1, 0});
  CHECK(position.entries_read == 1U);
  stream.erase({3, 0});
  CHECK_FALSE(stream.lag(position).has_value());
  for (const uint64_t ms : {2, 4}) position = stream.advance(position, {ms, 0});
  CHECK_FALSE(position.entries_read.has_value());
  position = stream.advance(position, {5, 0});
  CHECK(position.entries_read == 5U);
  CHECK(stream.lag(position) == 0);
}

TEST_CASE("stream: a pending entry always has one owner") {
  std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed): it must be repeatable.
  ConsumerGroup group({});
  std::map<StreamId, std::string> model;
  for (int step = 0; step < 3000; ++step) {
    const StreamId id{random() % 60, 0};
    const std::string name(1, static_cast<char>('a' + (random() % 4)));
    if (const auto choice = random() % 40; choice < 28) {
      group.assign(id, group.add_consumer(name, 0), {});
      model[id] = name;
    } else if (choice < 39) {
      REQUIRE(group.acknowledge(id) == (model.erase(id) == 1));
    } else if (group.find_consumer(name) != nullptr) {
      group.remove_consumer(name);
      std::erase_if(model, [&](const auto& row) { return row.second == name; });
    }
    std::map<StreamId, std::string> by_group;
    std::map<StreamId, std::string> by_consumer;
    for (const auto& [pending, entry] : group.pending()) by_group[pending] = entry.owner->name();
    for (const auto& [owner, consumer] : group.consumers()) {
      for (const StreamId pending : consumer.pending()) by_consumer[pending] += owner;
    }
    REQUIRE((by_group == model && by_consumer == model));
  }
}

TEST_CASE("stream: a clone shares nothing") {
  auto original = std::make_unique<Stream>(numbered(25));
  ConsumerGroup& group = *original->add_group("g", {});
  group.assign({1, 0}, group.add_consumer("a consumer with a long name", 5), {7, 2});
  const std::string before = state(*original);
  const auto clone = original->clone();
  auto& copy = static_cast<Stream&>(*clone);
  CHECK(state(copy) == before);
  CHECK(copy.group("g").acknowledge({1, 0}));
  copy.erase({2, 0});
  CHECK(state(*original) == before);
  original.reset();
  CHECK(rows(copy).size() == 24);
  CHECK(copy.group("g").consumers().begin()->second.name() == "a consumer with a long name");
}

}  // namespace
}  // namespace baton::stream_contents
