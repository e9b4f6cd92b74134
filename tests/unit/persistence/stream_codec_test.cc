#include <doctest/doctest.h>

#include "unit/persistence/codec_driver.h"
#include "unit/store/stream_contents.h"

namespace baton::stream_contents {
namespace {

using codec_driver::Loaded;
using codec_driver::save;
using rdb::kBaseVersion;
using rdb::Type;

Loaded load(std::string_view bytes, Type type = Type::kStream2, size_t at_once = SIZE_MAX) {
  return codec_driver::load(type, bytes, {}, at_once);
}

Stream sample(uint64_t entries) {
  Stream stream;
  for (uint64_t i = 1; i <= entries; ++i) {
    add(stream, {i, i % 3}, {i % 4 == 0 ? "other" : "name", std::to_string(i)},
        {.stream_node_max_entries = 5});
  }
  stream.erase({2, 2});
  stream.add_group("idle", {});
  ConsumerGroup& group = *stream.add_group("g", {.last_delivered = {4, 1}, .entries_read = 4});
  group.add_consumer("nothing pending", 99);
  for (uint64_t i = 1; i <= entries / 2; ++i) {
    group.assign({i, i % 3}, group.add_consumer(i % 2 == 0 ? "a" : "b", 50), {1000, i});
  }
  return stream;
}

// A payload with one node, one group and one consumer, to be damaged field by field.
struct Payload {
  std::string bytes(Type type = Type::kStream2) const {
    const auto raw_id = [](uint64_t ms) {
      return std::string(7, '\0') + static_cast<char>(ms) + std::string(8, '\0');
    };
    Listpack pack;
    for (const std::string_view element : node) pack.append(element);
    Buffer buffer;
    rdb::Writer out(buffer, kBaseVersion, false);
    const auto lengths = [&](std::initializer_list<uint64_t> values) {
      for (const uint64_t value : values) out.length(value);
    };
    out.length(nodes);
    for (uint64_t i = 0; i < std::min<uint64_t>(nodes, 2); ++i) {
      out.string(raw_id(5));
      out.string(pack.bytes());
    }
    lengths({length, last_ms, 0});
    if (type != Type::kStream1) lengths({5, 0, 0, 0, added});
    out.length(groups);
    for (uint64_t i = 0; i < groups; ++i) {
      out.string("g");
      lengths({5, 0});
      if (type != Type::kStream1) out.length(1);
      out.length(pending.size());
      for (const uint64_t ms : pending) {
        out.raw(raw_id(ms));
        out.fixed<UnixMs>(1000);
        out.length(3);
      }
      out.length(consumers.size());
      for (const std::string_view name : consumers) {
        out.string(name);
        out.fixed<UnixMs>(2000);
        if (type >= Type::kStream3) out.fixed<UnixMs>(1500);
        out.length(owned.size());
        for (const uint64_t ms : owned) out.raw(raw_id(ms));
      }
      if (type < Type::kRedisStream5) continue;
      out.length(released.size());
      for (const uint64_t ms : released) out.raw(raw_id(ms));
    }
    if (type >= Type::kRedisStream4) {
      lengths({100, 100, 1});
      out.string("producer");
      out.length(2);
      for (const uint64_t ms : {5U, 6U}) {
        out.string("token");
        lengths({ms, 0});
      }
      lengths({2, 0});
    }
    return std::string(buffer.view());
  }

  uint64_t nodes = 1;
  std::vector<std::string_view> node = {"2", "0", "1", "f", "0",             // Header.
                                        "2", "0", "0", "a", "4",             // 5-0, f = a.
                                        "0", "1", "0", "1", "g", "b", "6"};  // 6-0, g = b.
  uint64_t length = 2;
  uint64_t last_ms = 6;
  uint64_t added = 2;
  uint64_t groups = 1;
  std::vector<uint64_t> pending = {5};
  std::vector<std::string_view> consumers = {"c"};
  std::vector<uint64_t> owned = {5};
  std::vector<uint64_t> released;
};

bool is_refused(const Payload& payload, std::string_view reason) {
  return load(payload.bytes()).problem.find(reason) != std::string::npos;
}

TEST_CASE("stream codec: what is saved loads again, however the bytes arrive") {
  for (const Stream& stream : {Stream(), sample(12)}) {
    for (const size_t at_once : {size_t{1}, size_t{50}, SIZE_MAX}) {
      const Loaded loaded = load(save(stream, true).bytes, Type::kStream2, at_once);
      CHECK(state(loaded.as<Stream>()) == state(stream));
      CHECK((rows(loaded.as<Stream>()) == rows(stream)));
    }
  }
}

TEST_CASE("stream codec: entries and pending entries are both saved in parts") {
  Stream stream = sample(20'000);
  const auto whole = save(stream);
  CHECK(whole.bytes.size() / whole.parts < 64 * kKiB);
  CHECK((state(load(whole.bytes).as<Stream>()) == state(stream)));
  stream.trim({.max_length = 0});
  CHECK(save(stream).parts > 5);
}

TEST_CASE("stream codec: every type is read") {
  for (const Type type :
       {Type::kStream1, Type::kStream2, Type::kStream3, Type::kRedisStream4, Type::kRedisStream5}) {
    const Loaded loaded = load(Payload().bytes(type), type, 1);
    const auto& stream = loaded.as<Stream>();
    CHECK(state(stream) == "2 5-0 6-0 0-0 2; g 5-0 1 5-0:c@1000x3, c@2000 5-0");
    CHECK((rows(stream) == std::vector<Row>{{{5, 0}, {"f", "a"}}, {{6, 0}, {"g", "b"}}}));
    CHECK(stream.find_group("g")->find_consumer("c")->active_at ==
          (type >= Type::kStream3 ? 1500 : 2000));
    CHECK(save(stream).bytes == Payload().bytes());
  }
}

TEST_CASE("stream codec: an entry that was released stays pending, with a nameless consumer") {
  const Payload payload{.pending = {5, 6}, .released = {6}};
  const Loaded loaded = load(payload.bytes(Type::kRedisStream5), Type::kRedisStream5, 1);
  CHECK(state(loaded.as<Stream>()) ==
        "2 5-0 6-0 0-0 2; g 5-0 1 5-0:c@1000x3 6-0:@1000x3, @0 6-0, c@2000 5-0");
}

TEST_CASE("stream codec: in the first type, the nodes overrule the stated length") {
  const Loaded loaded = load(Payload{.length = 4}.bytes(Type::kStream1), Type::kStream1);
  CHECK(loaded.as<Stream>().size() == 2);
  CHECK(loaded.as<Stream>().history().entries_added == 2);
}

TEST_CASE("stream codec: parts that contradict each other are refused") {
  CHECK(is_refused({.nodes = 2}, "out of order"));
  CHECK(is_refused({.nodes = UINT64_MAX}, "out of order"));
  CHECK(is_refused({.length = 3}, "length"));
  CHECK(is_refused({.last_ms = 5}, "beyond its last id"));
  CHECK(is_refused({.added = 1}, "ever added"));
  CHECK(is_refused({.groups = 2}, "two groups"));
  CHECK(is_refused({.pending = {5, 5}}, "pending twice"));
  CHECK(is_refused({.pending = {5, 6}}, "no consumer"));
  CHECK(is_refused({.consumers = {"c", "c"}}, "two consumers"));
  CHECK(is_refused({.consumers = {"c", "d"}}, "another's"));
  CHECK(is_refused({.owned = {5, 6}}, "not pending"));
}

TEST_CASE("stream codec: a malformed node is refused") {
  const auto with = [](size_t index, std::string_view element) {
    Payload payload;
    payload.node[index] = element;
    return payload;
  };
  for (const size_t index : {0, 1, 2, 4, 5, 9, 10, 13, 16}) {
    for (const auto* element : {"9", "-1", "x", "9223372036854775807"}) {
      CAPTURE(index);
      CHECK(is_refused(with(index, element), "malformed"));
    }
  }
  for (Payload cut; !cut.node.empty();) {
    cut.node.pop_back();
    CHECK(is_refused(cut, "malformed"));
  }
  CHECK(is_refused(with(11, "0"), "out of order"));
  CHECK(is_refused(with(6, "-1"), "out of order"));
}

TEST_CASE("stream codec: damage gives an error or a sound stream") {
  const std::string bytes = save(sample(8)).bytes;
  for (size_t i = 0; i < bytes.size(); ++i) {
    CAPTURE(i);
    CHECK(load(bytes.substr(0, i)).problem == "truncated");
    for (const int mask : {0x01, 0x02, 0x40, 0x80, 0xFF}) {
      std::string damaged = bytes;
      damaged[i] = static_cast<char>(damaged[i] ^ mask);
      const Loaded loaded = load(damaged);
      if (!loaded.value) continue;
      auto& stream = static_cast<Stream&>(*loaded.value);
      REQUIRE(rows(stream, {}, true).size() == stream.size());
      for (const Row& row : rows(stream)) stream.erase(row.first);
      REQUIRE(load(save(stream).bytes).as<Stream>().size() == 0);
    }
  }
}

}  // namespace
}  // namespace baton::stream_contents
