#include <set>

#include "store/types/set.h"
#include "unit/persistence/codec_driver.h"

namespace baton::codec_driver {
namespace {

using rdb::Type;
using rdb::Writer;
using Members = std::multiset<std::string>;

Members members_of(const Set& set) {
  Members members;
  set.for_each([&](std::string_view member) { members.emplace(member); });
  return members;
}

std::string intset(uint32_t width, uint32_t count, std::initializer_list<int16_t> numbers) {
  return blob(payload([&](Writer& out) {
    out.fixed(width);
    out.fixed(count);
    for (const int16_t number : numbers) out.fixed(number);
  }));
}

TEST_CASE("a set survives saving, in types that Redis 7.0 reads") {
  for (const std::string prefix : {"", "m"}) {
    for (const int count : {1, 100, 20000}) {
      Set set;
      for (int i = 0; i < count; ++i) set.insert(prefix + std::to_string(i), {});
      const Saved saved = save(set, true);
      CHECK(saved.type == (set.encoding() == "intset" ? Type::kSetIntset : Type::kSet));
      CHECK(saved.largest_part < 32 * kKiB);
      const Loaded loaded = load(saved.type, saved.bytes, {}, 5);
      CHECK(loaded.as<Set>().encoding() == set.encoding());
      CHECK(members_of(loaded.as<Set>()) == members_of(set));
    }
  }
}

TEST_CASE("a loaded set follows the settings") {
  const StoreSettings tight{.set_max_intset_entries = 1, .set_max_listpack_entries = 1};
  const Loaded numbers = load(Type::kSetIntset, intset(2, 2, {-1, 5}), tight);
  CHECK(numbers.as<Set>().encoding() == "hashtable");
  CHECK(members_of(numbers.as<Set>()) == Members{"-1", "5"});

  const Loaded packed = load(Type::kSetListpack, listpack({"1", "a"}), {}, 1);
  CHECK(packed.as<Set>().encoding() == "listpack");
  CHECK(members_of(packed.as<Set>()) == Members{"1", "a"});
  CHECK(load(Type::kSetListpack, listpack({"1", "a"}), tight).as<Set>().encoding() == "hashtable");
}

TEST_CASE("a damaged set is refused") {
  for (const std::string& bad :
       {intset(2, 2, {5, 1}), intset(2, 2, {5, 5}), intset(2, 3, {1, 5}), intset(2, 1, {1, 5}),
        intset(1, 4, {1, 5}), intset(0, 9, {}), intset(8, 1U << 29, {}), blob("short")}) {
    CHECK(load(Type::kSetIntset, bad).problem == "an intset is malformed or out of order");
  }
  CHECK(load(Type::kSetListpack, listpack({"a", "b", "a"})).problem == "a set has a member twice");
  CHECK(load(Type::kSetListpack, blob("x")).problem == "a listpack is malformed");
  CHECK(load(Type::kSet, "\x02" + blob("7") + "\x01" + "7").problem == "a set has a member twice");
  CHECK(load(Type::kSet, payload([](Writer& out) { out.length(UINT64_MAX); })).problem ==
        "truncated");
}

}  // namespace
}  // namespace baton::codec_driver
