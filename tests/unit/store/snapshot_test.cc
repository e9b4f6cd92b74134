// A snapshot must equal the data at its start, whatever commands run while it is taken. Both are
// written down with the real codecs, which also shows that a value keeps its layout between parts.

#include "store/snapshot.h"

#include <doctest/doctest.h>
#include <fmt/core.h>

#include <map>

#include "commands/call.h"
#include "commands/families.h"
#include "commands/table.h"
#include "persistence/rdb/codec.h"
#include "replication/effect_log.h"
#include "store/expiry_sweep.h"
#include "support/dice.h"
#include "unit/commands/line.h"

namespace baton {
namespace {

using test::Dice;

constexpr size_t kDatabases = 3;

// Writes down each entry that it is given.
class Recorder final : public SnapshotSink {
 public:
  void save(size_t db, const Entry& entry) override {
    Buffer& record = open_record(db, entry);
    if (entry.value() == nullptr) return record.append(entry.string());
    for (rdb::WriteCursor cursor; write_part(*entry.value(), cursor, record);) {
    }
    saves_between_parts += in_parts_ != nullptr ? 1 : 0;
  }
  void begin_parts(size_t db, const Entry& entry) override {
    REQUIRE(in_parts_ == nullptr);
    in_parts_ = entry.value();
    parts_ = &open_record(db, entry);
    cursor_ = {};
  }
  bool save_next_part() override {
    if (!write_part(*in_parts_, cursor_, *parts_)) in_parts_ = nullptr;
    return in_parts_ != nullptr;
  }

  void require_same_as(const Recorder& other) const {
    for (const auto& [place, record] : other.records) {
      CAPTURE(place);
      REQUIRE(records.contains(place));
      REQUIRE((records.at(place).view() == record.view()));
    }
    REQUIRE(records.size() == other.records.size());
  }

  std::map<std::string, Buffer> records;
  size_t saves_between_parts = 0;

 private:
  Buffer& open_record(size_t db, const Entry& entry) {
    const auto [found, is_new] = records.try_emplace(fmt::format("{} in {}", entry.key(), db));
    REQUIRE_MESSAGE(is_new, found->first, " was saved twice");
    found->second.append(fmt::format("{} until {}:", type_name(entry.type()), entry.deadline()));
    return found->second;
  }
  static bool write_part(const Value& value, rdb::WriteCursor& cursor, Buffer& record) {
    rdb::Writer out(record, rdb::kValkeyFieldExpiry, false);
    return rdb::codec_for(value.type()).write_part(value, cursor, out);
  }

  const Value* in_parts_ = nullptr;
  Buffer* parts_ = nullptr;
  rdb::WriteCursor cursor_;
};

// A type's key, the commands that make a value of it large, and commands that use it. In them
// {key} is such a key, {any} is any key, {n} a small number, and {text} a longer string.
struct Kind {
  std::string_view name;
  std::string_view grow;
  int times_to_grow;
  std::vector<std::string_view> commands;
};

// clang-format off
const std::vector<Kind> kKinds = {
    {"string", "SETRANGE {key} 1100000 {n}", 1,
     {"SET {key} {n}", "SET {key} {text} PX {n}", "APPEND {key} {n}", "SETRANGE {key} {n} x",
      "INCR {key}", "GETDEL {key}", "GETEX {key} PX {n}"}},
    {"list", "RPUSH {key} {text} {text}", 300,
     {"LPUSH {key} {n}", "RPOP {key} {n}", "LSET {key} {n} x", "LREM {key} 0 {n}",
      "LINSERT {key} BEFORE {n} x", "LMOVE {key} list:0 LEFT RIGHT", "LTRIM {key} {n} -1"}},
    {"set", "SADD {key} {text}", 600,
     {"SADD {key} {n}", "SREM {key} {n}", "SPOP {key} {n}", "SMOVE {key} set:0 {n}",
      "SUNIONSTORE {any} {key} set:0", "SRANDMEMBER {key} {n}"}},
    {"hash", "HSET {key} {text} v", 600,
     {"HSET {key} {n} x", "HDEL {key} {n}", "HINCRBY {key} {n} 1", "HGETALL {key}",
      "HSETEX {key} PX {n} FIELDS 2 {n} x {text} y", "HPERSIST {key} FIELDS 1 {n}"}},
    {"zset", "ZADD {key} {n} {text}", 600,
     {"ZADD {key} {n} {n}", "ZINCRBY {key} 1 {n}", "ZPOPMIN {key} {n}", "ZREM {key} {n}",
      "ZREMRANGEBYSCORE {key} {n} {n}", "ZRANGESTORE {any} {key} 0 -1", "ZRANK {key} {n}"}},
    {"stream", "XADD {key} * field {text}", 600,
     {"XADD {key} * f {n}", "XTRIM {key} MAXLEN 55{n}", "XGROUP CREATE {key} g 0",
      "XREADGROUP GROUP g c{n} COUNT 3 STREAMS {key} >", "XAUTOCLAIM {key} g c{n} 0 0 COUNT 2",
      "XGROUP DELCONSUMER {key} g c{n}", "XREADGROUP GROUP g c{n} STREAMS {key} 0"}},
};
const std::vector<std::string_view> kGeneric = {
    "DEL {any}", "RENAME {any} {key}", "COPY {any} {key} REPLACE", "MOVE {any} 0", "MOVE {any} 2",
    "PEXPIRE {any} {n}", "PEXPIRE {any} 99{n}", "PERSIST {any}", "EXISTS {any}", "RANDOMKEY"};
const std::vector<std::string_view> kSweeping = {"FLUSHALL", "FLUSHDB", "SWAPDB 0 1", "SWAPDB 1 2"};
// clang-format on

// A keyspace under random commands.
class Traffic : Caller {
 public:
  explicit Traffic(uint64_t seed) : dice(seed) {
    add_data_commands(table_);
    keyspace.set_time(1000);
  }

  void populate() {
    for (int i = 0; i < 200; ++i) disturb();
    for (const Kind& kind : kKinds) {
      const std::string key = key_of(kind);
      run("DEL {key}", key);
      for (int i = 0; i < kind.times_to_grow; ++i) run(kind.grow, key);
    }
    resize_table();
  }

  void disturb() {
    if (dice.percent(10)) db_ = dice.below(kDatabases);
    if (dice.percent(20)) keyspace.set_time(keyspace.now() + dice.between(1, 20));
    if (dice.percent(3)) sweep_.run(0);
    if (dice.percent(1)) resize_table();
    const Kind& kind = dice.pick(kKinds);
    run(dice.percent(25) ? dice.pick(kGeneric) : dice.pick(kind.commands), key_of(kind));
  }
  void disturb_whole_databases() { run(dice.pick(kSweeping), ""); }

  Dice dice;
  StoreSettings settings{.databases = kDatabases};
  Keyspace keyspace{settings};

 private:
  bool block(Wait /*wait*/) override { return false; }

  std::string key_of(const Kind& kind) { return fmt::format("{}:{}", kind.name, dice.below(3)); }

  // Adds or removes hundreds of keys, so that buckets split or merge under the walk.
  void resize_table() {
    constexpr size_t kMost = 500;
    Database& db = keyspace.database(db_);
    const size_t wanted = dice.percent(40) ? dice.below(10) : dice.below(kMost);
    for (size_t i = 0; i < kMost; ++i) {
      const std::string key = "filler:" + std::to_string(i);
      if (i >= wanted) {
        db.erase(key);
      } else if (db.peek(key) == nullptr) {
        db.set(key, std::to_string(serial_++), i % 4 == 0 ? keyspace.now() + 200 : kNever, {});
      }
    }
  }

  void run(std::string_view form, const std::string& key) {
    const std::string any = key_of(dice.pick(kKinds));
    const int64_t n = dice.between(1, 99);
    const std::string text = fmt::format("{:x<150}", serial_++);
    const OwnedRequest request =
        request_of(fmt::format(fmt::runtime(form), fmt::arg("key", key), fmt::arg("any", any),
                               fmt::arg("n", n), fmt::arg("text", text)));
    const Command* command = table_.find(request.view());
    REQUIRE_MESSAGE((command != nullptr && command->accepts(request.view().size())), form);
    Buffer reply;
    Call call{.spec = *command,
              .args = {request.view(), command->parent == nullptr ? 1U : 2U},
              .reply = {reply, Protocol::kResp2},
              .keyspace = keyspace,
              .db = keyspace.database(db_),
              .log = {log_, db_},
              .caller = *this};
    command->handler(call);
    REQUIRE_MESSAGE(!reply.view().starts_with("-ERR syntax"), form);
  }

  CommandTable table_;
  EffectLog log_;
  ExpirySweep sweep_{keyspace};
  size_t db_ = 0;
  uint64_t serial_ = 0;
};

void record_all(const Dataset& dataset, Recorder& recorder) {
  for (size_t db = 0; db < dataset.size(); ++db) {
    dataset[db]->keys().for_each([&](const Entry& entry) { recorder.save(db, entry); });
  }
}

// Returns false if the snapshot ends within that many steps.
bool step_among_writes(Snapshot& snapshot, Traffic& traffic, size_t steps) {
  const size_t busy_percent = 10 + traffic.dice.below(70);
  const size_t sweeping_step = traffic.dice.below(300);
  for (size_t step = 0; step < steps; ++step) {
    while (traffic.dice.percent(busy_percent)) traffic.disturb();
    if (step == sweeping_step) traffic.disturb_whole_databases();
    if (!snapshot.step()) return false;
  }
  return true;
}

void abandon_a_snapshot(Traffic& traffic) {
  Recorder recorder;
  Snapshot snapshot(traffic.keyspace.dataset(), recorder);
  step_among_writes(snapshot, traffic, traffic.dice.below(60));
  snapshot.abandon();
  const size_t saved = recorder.records.size();
  // What is left of the walk then falls to the destructor.
  step_among_writes(snapshot, traffic, traffic.dice.below(60));
  CHECK(recorder.records.size() == saved);
}

TEST_CASE("snapshot: equals the data at its start, whatever is written meanwhile") {
  size_t saves_between_parts = 0;
  for (uint64_t seed = 1; seed <= 12; ++seed) {
    CAPTURE(seed);
    Traffic traffic(seed);
    for (int round = 0; round < 5; ++round) {
      traffic.populate();
      if (traffic.dice.percent(40)) abandon_a_snapshot(traffic);
      Recorder at_start;
      record_all(traffic.keyspace.dataset(), at_start);
      Recorder saved;
      Snapshot snapshot(traffic.keyspace.dataset(), saved);
      REQUIRE(!step_among_writes(snapshot, traffic, 100'000));
      saved.require_same_as(at_start);
      saves_between_parts += saved.saves_between_parts;
    }
  }
  CHECK(saves_between_parts > 0);
}

}  // namespace
}  // namespace baton
