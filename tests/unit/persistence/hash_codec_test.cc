#include "support/files.h"
#include "unit/persistence/codec_driver.h"
#include "unit/store/hash_model.h"

namespace baton::codec_driver {
namespace {

using namespace std::string_view_literals;
using rdb::kBaseVersion;
using rdb::kRedisFieldExpiry;
using rdb::kValkeyFieldExpiry;
using rdb::Type;
using rdb::Writer;

constexpr std::string_view kTwice = "a hash has a field twice";
constexpr std::string_view kBadDeadline = "a hash field has an impossible deadline";

Loaded load_as(rdb::Version version, Type type, std::string_view bytes) {
  return load(type, bytes, {}, SIZE_MAX, version);
}

// Every other field has a deadline, from `first_deadline` on.
std::unique_ptr<Hash> sample(int count, UnixMs first_deadline) {
  auto hash = std::make_unique<Hash>();
  for (int i = 0; i < count; ++i) {
    const UnixMs deadline = i % 2 != 0 || first_deadline == kNever ? kNever : first_deadline + i;
    hash->put({"f" + std::to_string(i), std::to_string(i), deadline}, {});
  }
  return hash;
}

TEST_CASE("a hash survives saving, in the oldest type that holds it") {
  struct Case {
    rdb::Version version;
    UnixMs deadline;
    Type small;
    Type large;
  };
  constexpr Type kRedis = Type::kRedisHashWithDeadlines;
  constexpr Type kValkey = Type::kValkeyHashWithDeadlines;
  for (const auto& [version, deadline, small, large] : {
           Case{kBaseVersion, kNever, Type::kHashListpack, Type::kHash},
           Case{kValkeyFieldExpiry, kNever, Type::kHashListpack, Type::kHash},
           Case{kRedisFieldExpiry, 4'000'000'000'000, kRedis, kRedis},
           Case{kValkeyFieldExpiry, 4'000'000'000'000, kValkey, kValkey},
       }) {
    for (const int count : {1, 100, 8000}) {
      const auto hash = sample(count, deadline);
      const Saved saved = save(*hash, true, version);
      CHECK(saved.type == (count <= 100 ? small : large));
      CHECK(saved.largest_part < 128 * kKiB);
      const Loaded loaded = load(saved.type, saved.bytes, {}, 5, version);
      CHECK(loaded.as<Hash>().encoding() == hash->encoding());
      CHECK(model_of(loaded.as<Hash>()) == model_of(*hash));
    }
  }
}

TEST_CASE("a hash whose deadlines are gone is saved as Redis 7.0 reads it") {
  const auto hash = sample(2, 1000);
  hash->set_deadline("f0", kNever);
  const Saved saved = save(*hash, false, kRedisFieldExpiry);
  CHECK(saved.type == Type::kHash);
  CHECK(model_of(load(saved.type, saved.bytes).as<Hash>()) == model_of(*hash));
}

TEST_CASE("a deadline beyond Redis's range is saved as its last") {
  const Saved saved = save(*sample(1, kNever - 1), false, kRedisFieldExpiry);
  const Loaded loaded = load_as(kRedisFieldExpiry, saved.type, saved.bytes);
  CHECK(loaded.as<Hash>().first_field_deadline() == (UnixMs{1} << 48) - 1);
}

TEST_CASE("each family's types with deadlines are read only under its header") {
  CHECK_FALSE(rdb::decoder_for(Type::kValkeyHashWithDeadlines, kRedisFieldExpiry, {}));
  CHECK_FALSE(rdb::decoder_for(Type::kRedisHashWithDeadlines, kValkeyFieldExpiry, {}));
  CHECK_FALSE(rdb::decoder_for(Type::kRedisHashListpackWithDeadlines, kValkeyFieldExpiry, {}));
}

TEST_CASE("a loaded hash follows the settings") {
  const std::string bytes = listpack({"a", "1", "b", "22"});
  const auto encoding = [&](const StoreSettings& settings) {
    const Loaded loaded = load(Type::kHashListpack, bytes, settings);
    CHECK(model_of(loaded.as<Hash>()) == HashModel{{"a", {"1", kNever}}, {"b", {"22", kNever}}});
    return loaded.value->encoding();
  };
  CHECK(encoding({.hash_max_listpack_entries = 2, .hash_max_listpack_value = 2}) == "listpack");
  CHECK(encoding({.hash_max_listpack_entries = 1}) == "hashtable");
  CHECK(encoding({.hash_max_listpack_value = 1}) == "hashtable");
}

TEST_CASE("a zipmap may have long sizes and padding") {
  const std::string value(300, 'v');
  const std::string bytes = std::string("\2\1a\1\2xyy\1b\xFE\x2C\1\0\0\0"sv) + value + '\xFF';
  CHECK(model_of(load(Type::kHashZipmap, blob(bytes)).as<Hash>()) ==
        HashModel{{"a", {"x", kNever}}, {"b", {value, kNever}}});
}

TEST_CASE("a damaged hash is refused") {
  const auto packed = [](std::initializer_list<std::string_view> elements) {
    return load(Type::kHashListpack, listpack(elements)).problem;
  };
  CHECK(packed({"a", "1", "b"}) == "a hash has a field without a value");
  CHECK(packed({"a", "1", "b", "2", "a", "3"}) == kTwice);
  CHECK(load(Type::kHash, "\2\1a\1x\1a\1y").problem == kTwice);
  CHECK(load(Type::kHash, "\x81\x7F\xFF\xFF\xFF\xFF\xFF\xFF\xFF\1a\1x").problem == "truncated");

  const auto zipmap = [](std::string_view bytes) {
    return load(Type::kHashZipmap, blob(bytes)).problem;
  };
  CHECK(zipmap("\2\1a\1\0x\1a\1\0y\xFF"sv) == kTwice);
  for (const auto bytes : {""sv, "\1\1a\1\0x"sv, "\2\1a\1\0x\xFF"sv, "\1\1a\xFF"sv,
                           "\1\1a\1\0x\xFF!"sv, "\1\xFE\xFF\xFF\xFF\xFF\xFF"sv}) {
    CHECK(zipmap(bytes) == "a zipmap is malformed");
  }
}

TEST_CASE("damaged deadlines are refused") {
  const auto triples = [](std::initializer_list<std::string_view> elements) {
    const std::string bytes = std::string(8, '\0') + listpack(elements);
    return load_as(kRedisFieldExpiry, Type::kRedisHashListpackWithDeadlines, bytes).problem;
  };
  CHECK(triples({"a", "1", "5"}) == "");
  CHECK(triples({"a", "1"}) == "a hash has a field without a deadline");
  CHECK(triples({"a", "1", "soon"}) == kBadDeadline);
  CHECK(triples({"a", "1", "-5"}) == kBadDeadline);
  CHECK(triples({"a", "1", "5", "a", "2", "0"}) == kTwice);

  const std::string overflowing = payload([](Writer& out) {
    out.fixed<UnixMs>(1000);
    out.length(1);
    out.length(UINT64_MAX);
    out.raw("\1a\1x");
  });
  CHECK(load_as(kRedisFieldExpiry, Type::kRedisHashWithDeadlines, overflowing).problem ==
        kBadDeadline);
  CHECK(load_as(kValkeyFieldExpiry, Type::kValkeyHashWithDeadlines,
                "\1\1a\1x\xFE\xFF\xFF\xFF\xFF\xFF\xFF\xFF")
            .problem == kBadDeadline);
}

TEST_CASE("a hash with any one byte changed is refused, or is sound") {
  for (const UnixMs deadline : {kNever, UnixMs{5000}}) {
    for (const rdb::Version version : {kRedisFieldExpiry, kValkeyFieldExpiry}) {
      const Saved saved = save(*sample(4, deadline), false, version);
      for (size_t i = 0; i < saved.bytes.size(); ++i) {
        CHECK(load_as(version, saved.type, saved.bytes.substr(0, i)).problem == "truncated");
        for (const char byte : "\x01\x40\x80\xC3\xF4\xFF") {
          std::string bytes = saved.bytes;
          bytes[i] = byte;
          const Loaded loaded = load_as(version, saved.type, bytes);
          if (!loaded.problem.empty()) continue;
          CHECK(model_of(loaded.as<Hash>()).size() == loaded.value->size());
        }
      }
    }
  }
}

std::string public_file(std::string_view name) {
  return test::source_file("../shared/rdb/public/" + std::string(name));
}

// The file has one key, and ends with an opcode and, from version 5 on, a checksum.
HashModel load_public(std::string_view name, rdb::Version version, std::string_view key) {
  const std::string file = test::read_file(public_file(name));
  const size_t key_at = file.find(key);
  const size_t start = key_at + key.size();
  const size_t end = file.size() - (version.number >= 5 ? 9 : 1);
  const auto type = static_cast<Type>(file.at(key_at - 2));
  return model_of(load_as(version, type, file.substr(start, end - start)).as<Hash>());
}

TEST_CASE("hashes that Redis and Valkey wrote are read" *
          doctest::skip(!test::file_exists(public_file("hash_with_hfe.rdb")))) {
  CHECK(load_public("zipmap_big_len.rdb", {.number = 3}, "zimap_doesnt_compress") ==
        HashModel{{"MKD1G6", {"2", kNever}}, {"YNNXK", {"F7TI", kNever}}});
  CHECK(load_public("zipmap_with_big_values.rdb", {.number = 6}, "zipmap_with_big_values")
            .at("20kbytes")
            .first.size() == 20000);
  CHECK(load_public("hash_as_listpack_with_hfe.rdb", kRedisFieldExpiry, "listpack-hfe") ==
        HashModel{
            {"F1", {"V1", 2755482478325}}, {"F2", {"V2", kNever}}, {"F3", {"V3", 2755484483878}}});
  CHECK(load_public("valkey_hash2_with_hfe.rdb", kValkeyFieldExpiry, "hash2-hfe") ==
        HashModel{
            {"F1", {"V1", 2715785640000}}, {"F2", {"V2", 2400425640000}}, {"F3", {"V3", kNever}}});
  const HashModel table = load_public("hash_with_hfe.rdb", kRedisFieldExpiry, "hash-hfe");
  CHECK(table.size() == 8);
  CHECK(table.at("F1").second == 2755482424661);
  CHECK(table.at("F3").second == 2755484433842);
  CHECK(table.at("F8").second == kNever);
}

}  // namespace
}  // namespace baton::codec_driver
