#include "store/database.h"

#include <doctest/doctest.h>

#include "unit/store/watched_keyspace.h"

namespace baton {
namespace {

TEST_CASE_FIXTURE(WatchedKeyspace, "database: strings of any size keep their key and deadline") {
  for (const size_t key_size : {0, 1, 65535, 65536}) {
    const std::string key(key_size, 'k');
    for (const size_t size : {0, 5, 5, 4096, 4097, 3}) {
      for (const UnixMs deadline : {kNever, kNow + 1, kNow + 2, kNever}) {
        const std::string text(size, static_cast<char>('a' + (deadline % 26)));
        db.set(key, text, deadline, kWrite);
        REQUIRE(db.find(key)->string() == text);
        REQUIRE(db.find(key)->deadline() == deadline);
        REQUIRE(db.contents().expiring_keys().size() == (deadline == kNever ? 0 : 1));
      }
    }
  }
  CHECK(db.size() == 4);
}

TEST_CASE_FIXTURE(WatchedKeyspace, "database: only reads count as hits and misses") {
  db.set("k", "v", kNever, kWrite);
  CHECK(heard() == "new k, changed k, write k");
  for (const char* key : {"k", "absent"}) {
    db.find(key);
    db.inspect(key);
    db.find_for_write(key);
    db.peek(key);
  }
  CHECK(keyspace.stats().hits == 2);
  CHECK(keyspace.stats().misses == 2);
  CHECK(heard() == "keymiss absent, keymiss absent");
}

TEST_CASE_FIXTURE(WatchedKeyspace, "database: inspecting a key is no use of it") {
  db.set("k", "v", kNever, kWrite);
  keyspace.set_time(kNow + 7000);
  const auto idle = [&] { return keyspace.usage().idle_seconds(db.inspect("k")->usage()); };
  CHECK(idle() == 7);
  keyspace.set_touching(false);
  db.find("k");
  CHECK(idle() == 7);
  keyspace.set_touching(true);
  db.find("k");
  CHECK(idle() == 0);
}

TEST_CASE_FIXTURE(WatchedKeyspace, "database: a primary removes a key after its last millisecond") {
  db.set("k", "v", kNow, kWrite);
  CHECK(db.find("k") != nullptr);
  heard();
  keyspace.set_time(kNow + 1);
  CHECK(db.peek("k") == nullptr);
  CHECK(db.size() == 1);
  const uint64_t changes = keyspace.changes();

  SUBCASE("when it is looked up") {
    CHECK(db.find_for_write("k") == nullptr);
    CHECK(heard() == "dropped k, changed k, expired k");
    CHECK(keyspace.changes() == changes);
  }
  SUBCASE("when it is deleted") { CHECK(!db.erase("k")); }
  SUBCASE("when it is drawn") { CHECK(db.random_entry() == nullptr); }
  SUBCASE("when it is overwritten") {
    db.set("k", "w", kNever, kWrite);
    CHECK(heard() == "dropped k, changed k, expired k, new k, changed k, write k");
  }
  CHECK(keyspace.stats().expired_keys == 1);
  CHECK(db.contents().expiring_keys().empty());
}

TEST_CASE_FIXTURE(WatchedKeyspace, "database: hiding leaves what has expired where it is") {
  db.set("k", "v", kNow - 1, kWrite);
  put_fields("h", {{"f", kNow - 1}});
  heard();
  keyspace.set_expiry_mode(ExpiryMode::kHide);
  for (const char* key : {"k", "h"}) {
    CHECK(db.find_for_write(key) == nullptr);
    CHECK(!db.edit<Deadlines>(key));
    CHECK(!db.erase(key));
  }
  CHECK(db.random_entry() == nullptr);
  CHECK(!keyspace.is_past(kNow - 1));
  CHECK(db.size() == 2);
  CHECK(heard().empty());

  db.edit<String>("k").mutate().write(0, "new");
  CHECK(db.find<String>("k").view() == "new");
  CHECK(db.find("k")->deadline() == kNever);
  CHECK(db.size() == 2);
}

TEST_CASE_FIXTURE(WatchedKeyspace, "database: the one live key is drawn from among hidden ones") {
  for (int i = 0; i < 5000; ++i) db.set(std::to_string(i), "v", kNow - 1, kWrite);
  db.set("alive", "v", kNever, kWrite);
  keyspace.set_expiry_mode(ExpiryMode::kHide);
  for (int i = 0; i < 10; ++i) CHECK(db.random_entry() == db.peek("alive"));
}

TEST_CASE_FIXTURE(WatchedKeyspace, "database: nothing expires during a replay") {
  db.set("k", "v", kNow - 1, kWrite);
  keyspace.set_expiry_mode(ExpiryMode::kIgnore);
  db.edit<String>("k").mutate().write(1, "w");
  CHECK(db.find<String>("k").view() == "vw");
  CHECK(db.find("k")->deadline() == kNow - 1);
  CHECK(!keyspace.is_past(kNow - 1));
}

TEST_CASE_FIXTURE(WatchedKeyspace, "database: a lookup removes expired fields, and then the key") {
  put_fields("h", {{"a", kNow - 1}, {"b", kNow}});
  heard();
  CHECK(db.find<Deadlines>("h")->size() == 1);
  CHECK(heard() == "dropped fields a, changed h, hexpired h");
  keyspace.set_time(kNow + 1);
  CHECK(db.find_for_write("h") == nullptr);
  CHECK(heard() == "dropped fields b, changed h, hexpired h, del h");
  CHECK(keyspace.stats().expired_fields == 2);
  CHECK(db.contents().keys_with_expiring_fields().empty());
}

TEST_CASE_FIXTURE(WatchedKeyspace, "database: the indexes of expiry follow a key that is remade") {
  const auto& with_fields = db.contents().keys_with_expiring_fields();
  put_fields("h", {{"f", kNow + 9}});
  db.set_deadline("h", kNow + 5, kWrite);
  db.set(db.take("h", "renamed", kWrite), kWrite);
  const Entry* entry = db.peek("renamed");
  REQUIRE(entry != nullptr);
  CHECK(entry->deadline() == kNow + 5);
  CHECK(with_fields.size() == 1);
  CHECK(with_fields.find({"renamed"}) == entry);
  CHECK(db.contents().expiring_keys().size() == 1);
  CHECK(db.contents().expiring_keys().find({"renamed"}) == entry);
  put_fields("renamed", {{"f", kNever}});
  CHECK(with_fields.empty());
}

TEST_CASE_FIXTURE(WatchedKeyspace, "database: storing an empty collection deletes the key") {
  db.set("k", "v", kNever, kWrite);
  heard();
  db.store("k", std::make_unique<Deadlines>(), kWrite);
  CHECK(heard() == "changed k, del k");
  CHECK(db.size() == 0);
}

TEST_CASE("database: only what is large is freed elsewhere") {
  const StoreSettings settings;
  int disposed = 0;
  Keyspace keyspace(settings, [&](const std::shared_ptr<void>& /*garbage*/) { ++disposed; });
  Database& db = keyspace.database(0);
  for (const size_t size : {10 * kKiB, 2 * kMiB, size_t{1}}) {
    db.set("k", std::string(size, 'x'), kNever, WatchedKeyspace::kWrite);
  }
  CHECK(disposed == 1);
  keyspace.flush(0, Keyspace::Freeing::kLater);
  CHECK(disposed == 2);
}

TEST_CASE_FIXTURE(WatchedKeyspace, "edit: one that comes to nothing leaves no trace") {
  db.set("s", "v", kNever, kWrite);
  heard();
  const uint64_t changes = keyspace.changes();
  SUBCASE("of a key that it only looked at") { CHECK(db.edit<String>("s").view() == "v"); }
  SUBCASE("of a key of the wrong type") { CHECK(db.edit<Deadlines>("s").wrong_type()); }
  SUBCASE("of a collection that it left empty") { db.edit<Deadlines>("h").mutate(); }
  SUBCASE("of a string that it calls unchanged") {
    auto edit = db.edit<String>("new");
    edit.mutate();
    edit.conclude(false, kWrite);
  }
  CHECK(heard().empty());
  CHECK(keyspace.changes() == changes);
  CHECK(db.size() == 1);
}

TEST_CASE_FIXTURE(WatchedKeyspace, "edit: announces a key first, and deletes it once it is empty") {
  {
    auto edit = db.edit<Deadlines>("h");
    edit.mutate().fields["f"] = kNever;
    edit.notify(kWrite);
  }
  CHECK(heard() == "new h, write h, changed h");
  {
    auto edit = db.edit<Deadlines>("h");
    edit.mutate().fields.clear();
    edit.notify(kWrite);
  }
  CHECK(heard() == "write h, del h, changed h");
  CHECK(db.size() == 0);
  CHECK(keyspace.changes() == 2);
}

TEST_CASE_FIXTURE(WatchedKeyspace, "edit: an empty string stays") {
  db.edit<String>("s").mutate();
  CHECK(db.find<String>("s"));
}

TEST_CASE_FIXTURE(WatchedKeyspace, "edit: bookkeeping is a change that watchers do not hear of") {
  put_fields("h", {{"f", kNever}});
  heard();
  {
    auto edit = db.edit<Deadlines>("h");
    edit.mutate().fields["g"] = kNever;
    edit.bookkeeping_only();
  }
  CHECK(heard().empty());
  CHECK(keyspace.changes() == 2);
}

}  // namespace
}  // namespace baton
