// RDB files, and RESTORE payloads less their checksum, which is added here.

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "base/text.h"
#include "fuzz/common/fuzz.h"
#include "fuzz/data/contents.h"
#include "fuzz/data/data_node.h"
#include "persistence/rdb/crc64.h"
#include "persistence/rdb/loader.h"
#include "persistence/rdb/payload.h"

namespace baton::fuzz {
namespace {

// For each ValueType, commands that read all of the key "k" and then change it.
constexpr std::array<std::string_view, 6> kUses = {
    "GET k\n PFCOUNT k\n PFADD k a b c\n PFMERGE other k\n INCRBYFLOAT k 1\n APPEND k a\n",
    "LRANGE k 0 -1\n LINDEX k -2\n LPOS k 1 RANK -1\n SORT k ALPHA\n LINSERT k AFTER a 70000\n"
    "LSET k -1 b\n LREM k -1 1\n LMOVE k k LEFT RIGHT\n LTRIM k 1 -2\n",
    "SMEMBERS k\n SRANDMEMBER k -3\n SSCAN k 0\n SADD k 70000\n SREM k 1\n SADD k a\n SPOP k 2\n",
    "ZRANGE k 0 -1 REV WITHSCORES\n ZRANK k a\n ZCOUNT k (0 5\n ZRANGE k [a + BYLEX\n"
    "GEOPOS k a\n GEOSEARCH k FROMMEMBER a BYRADIUS 9 km\n ZINCRBY k 1 a\n ZUNIONSTORE other 1 k\n"
    "ZREM k b\n ZPOPMAX k\n",
    "HGETALL k\n HRANDFIELD k -3\n HSCAN k 0\n HTTL k FIELDS 2 a b\n HPEXPIRETIME k FIELDS 1 a\n"
    "HINCRBY k a 1\n HEXPIRE k 9 GT FIELDS 2 a b\n HSET k new 1\n HDEL k b\n",
    "XINFO STREAM k FULL\n XINFO GROUPS k\n XINFO CONSUMERS k g\n XREVRANGE k + -\n"
    "XPENDING k g IDLE 1 - + 9\n XREADGROUP GROUP g c STREAMS k 0\n XAUTOCLAIM k g d 1 0\n"
    "XADD k * a 1\n XREADGROUP GROUP g c STREAMS k >\n XDEL k 1-1\n XACK k g 1-2\n"
    "XTRIM k MAXLEN ~ 1\n XTRIM k MINID 2\n XINFO GROUPS k\n",
};

// A client restores the value and uses it, and a replica must end up with the same.
void check_use(std::string_view payload, ValueType type) {
  DataNode primary(tight_settings(), ExpiryMode::kRemove);
  const std::array<std::string_view, 4> restore = {"RESTORE", "k", "0", payload};
  require_same("RESTORE accepts the value", "+OK\r\n", primary.run(restore));
  for_each_request(kUses.at(static_cast<size_t>(type)), [&](Request request) {
    primary.run(request);
    return true;
  });
  DataNode replica({}, ExpiryMode::kIgnore);
  replica.run_all(primary.take_effects());
  require_same("a replica has the same data", describe(primary.keyspace().dataset()),
               describe(replica.keyspace().dataset()));
  check_round_trip(primary.keyspace().dataset());
}

bool check_payload(std::string_view input) {
  std::string payload(input);
  payload.resize(input.size() + sizeof(uint64_t));
  store(payload.data() + input.size(), rdb::crc64(0, input));
  auto entry = rdb::restore(payload, "k", kNever, tight_settings());
  auto packed = rdb::restore(payload, "k", kNever, {});
  BATON_CHECK(entry.has_value() == packed.has_value());
  if (!entry) return false;
  const ValueType type = (*entry)->type();
  const Dataset dataset = make_dataset(1);
  dataset[0]->insert(std::move(*packed), hash_bytes("k"));
  check_round_trip(dataset);
  check_use(payload, type);
  return true;
}

Result<rdb::Loaded> load(const std::vector<std::string_view>& pieces,
                         const StoreSettings& settings) {
  rdb::Loader loader(settings, false);
  std::string unread;
  for (const std::string_view piece : pieces) {
    const auto used = loader.feed(unread += piece);
    if (!used) return used.failure();
    unread.erase(0, *used);
  }
  if (!loader.done()) return tl::unexpected(loader.unexpected_end());
  return loader.take();
}

std::string outcome_of(const Result<rdb::Loaded>& loaded) {
  return loaded ? describe(loaded->dataset) : loaded.message();
}

bool check_file(std::string_view input) {
  const auto loaded = load({input}, {});
  require_same("neither pieces nor settings change what is loaded", outcome_of(loaded),
               outcome_of(load(pieces_of(input), tight_settings())));
  if (!loaded) {
    require_same("an error is one line", printable(loaded.message()), loaded.message());
    return false;
  }
  check_round_trip(loaded->dataset, loaded->metadata);
  // Payloads cover the use of values, so a few are enough here.
  size_t uses_left = 2;
  loaded->dataset[0]->keys().for_each([&](const Entry& entry) {
    if (uses_left == 0) return;
    --uses_left;
    check_use(rdb::dump(entry, false), entry.type());
  });
  return true;
}

}  // namespace

// No payload starts with a letter.
bool check_input(std::string_view input) {
  return input.starts_with('R') || input.starts_with('V') ? check_file(input)
                                                          : check_payload(input);
}

}  // namespace baton::fuzz
