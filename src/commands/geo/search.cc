// Commands that find the places in an area.

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "commands/batches.h"
#include "commands/geo/grid.h"
#include "commands/geo/notation.h"
#include "commands/geo/query.h"
#include "commands/sorted_sets/common.h"

namespace baton {
namespace {

using namespace geo;

struct Match {
  std::string member;
  double score;
  // In metres.
  double distance;
  // How many were found before it, which settles ties.
  size_t sequence;
};

std::vector<Match> find_matches(const SortedSet& set, const Query& query) {
  const size_t enough = query.any ? query.count : SIZE_MAX;
  std::vector<Match> matches;
  for (const ScoreRange& range : ranges_covering(*query.area, *query.centre)) {
    if (matches.size() == enough) break;
    set.for_each_while(
        set.ranks(range), Order::kAscending, [&](std::string_view member, double score) {
          if (const auto distance = query.area->distance_inside(*query.centre, point_of(score))) {
            matches.push_back({std::string(member), score, *distance, matches.size()});
          }
          return matches.size() < enough;
        });
  }
  return matches;
}

void sort_and_cut(std::vector<Match>& matches, Order order, size_t count) {
  const double sign = order == Order::kAscending ? 1 : -1;
  const auto key = [&](const Match& match) {
    return std::pair(sign * match.distance, match.sequence);
  };
  if (count < matches.size()) {
    std::ranges::nth_element(matches, matches.begin() + static_cast<ptrdiff_t>(count), {}, key);
    matches.resize(count);
  }
  std::ranges::sort(matches, {}, key);
}

void reply_with_matches(Reply& reply, const std::vector<Match>& matches, const Query& query) {
  const int details = int{query.with_distance} + int{query.with_hash} + int{query.with_point};
  reply.array(matches.size());
  for (const Match& match : matches) {
    if (details > 0) reply.array(1 + details);
    reply.bulk(match.member);
    if (query.with_distance) reply_with_distance(reply, match.distance / query.area->unit());
    if (query.with_hash) reply.integer(bits_of(match.score));
    if (query.with_point) reply_with_point(reply, point_of(match.score));
  }
}

// Replicas get the result and not the search: their trigonometry may round otherwise, and they may
// break ties otherwise.
void log_stored(Call& call, std::string_view key) {
  call.log.replace_with("DEL", key);
  const Found<SortedSet> set(call.db.peek(key));
  if (!set) return;
  EffectBatches additions(call.log, {"ZADD", key});
  set->for_each({0, set->size()}, Order::kAscending, [&](std::string_view member, double score) {
    additions.add({NumberText(score), member});
  });
}

void store_matches(Call& call, const std::vector<Match>& matches, const Query& query, Event event) {
  ScoreTable members;
  for (const Match& match : matches) {
    const double score = query.stores_distance ? match.distance / query.area->unit() : match.score;
    members.insert(ScoredMember::make(match.member, score), hash_bytes(match.member));
  }
  const uint64_t changes = call.keyspace.changes();
  sorted_sets::store_result(call, *query.destination, std::move(members), event);
  if (call.keyspace.changes() != changes) log_stored(call, *query.destination);
}

void search(Call& call, std::string_view event_name,
            FunctionRef<Query(const SortedSet*)> read_query) {
  const auto set = call.db.find<SortedSet>(call.args.next());
  if (call.bad_type(set)) return;
  const Query query = read_query(set ? &*set : nullptr);
  if (call.bad_args()) return;
  std::vector<Match> matches = set ? find_matches(*set, query) : std::vector<Match>();
  if (query.order) sort_and_cut(matches, *query.order, query.count);
  if (!query.destination) return reply_with_matches(call.reply, matches, query);
  store_matches(call, matches, query, sorted_sets::event(event_name));
}

template <Centre kCentre>
void georadius(Call& call) {
  search(call, "georadiusstore", [&](const SortedSet* set) {
    return read_radius_query(call.args, set, kCentre, (call.spec.flags & kWrite) != 0);
  });
}

void geosearch(Call& call) {
  const auto destination =
      (call.spec.flags & kWrite) != 0 ? std::optional(call.args.next()) : std::nullopt;
  search(call, "geosearchstore",
         [&](const SortedSet* set) { return read_search_query(call.args, set, destination); });
}

// A key spec finds only the first STORE, but it is the last that counts, and ACL must see that one.
template <size_t kFirstOption>
void find_radius_keys(Request request, KeyVisitor visit) {
  visit(1, kReads);
  for (size_t i = kFirstOption; i + 1 < request.size(); ++i) {
    if (same_word(request[i], "STORE") || same_word(request[i], "STOREDIST"))
      visit(++i, kOverwrites);
  }
}

constexpr std::array<KeySpec, 3> radius_keys(int8_t first_option) {
  return {key_at(1, kReads), KeySpec{.use = kOverwrites, .start = first_option, .keyword = "STORE"},
          KeySpec{.use = kOverwrites, .start = first_option, .keyword = "STOREDIST"}};
}

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"geosearch", geosearch, -7, kReadOnly, {key_at(1, kReads)},
     "key (FROMMEMBER member|FROMLONLAT longitude:float latitude:float) "
     "(BYRADIUS radius:float (M|KM|FT|MI)|BYBOX width:float height:float (M|KM|FT|MI)) "
     "[ASC|DESC] [COUNT count:int [ANY]] [WITHCOORD] [WITHDIST] [WITHHASH]",
     "Lists the places in a circle or a box."},
    {"geosearchstore", geosearch, -8, kGrows, {key_at(1, kOverwrites), key_at(2, kReads)},
     "destination:key source:key (FROMMEMBER member|FROMLONLAT longitude:float latitude:float) "
     "(BYRADIUS radius:float (M|KM|FT|MI)|BYBOX width:float height:float (M|KM|FT|MI)) "
     "[ASC|DESC] [COUNT count:int [ANY]] [STOREDIST]",
     "Stores the places in a circle or a box, or their distances."},
    {"georadius", georadius<Centre::kPoint>, -6, kGrows, radius_keys(6),
     "key longitude:float latitude:float radius:float (M|KM|FT|MI) [WITHCOORD] [WITHDIST] "
     "[WITHHASH] [COUNT count:int [ANY]] [ASC|DESC] [STORE key] [STOREDIST key]",
     "Lists or stores the places within a distance of a point.", find_radius_keys<6>},
    {"georadius_ro", georadius<Centre::kPoint>, -6, kReadOnly, {key_at(1, kReads)},
     "key longitude:float latitude:float radius:float (M|KM|FT|MI) [WITHCOORD] [WITHDIST] "
     "[WITHHASH] [COUNT count:int [ANY]] [ASC|DESC]",
     "Lists the places within a distance of a point."},
    {"georadiusbymember", georadius<Centre::kMember>, -5, kGrows, radius_keys(5),
     "key member radius:float (M|KM|FT|MI) [WITHCOORD] [WITHDIST] [WITHHASH] "
     "[COUNT count:int [ANY]] [ASC|DESC] [STORE key] [STOREDIST key]",
     "Lists or stores the places within a distance of another.", find_radius_keys<5>},
    {"georadiusbymember_ro", georadius<Centre::kMember>, -5, kReadOnly, {key_at(1, kReads)},
     "key member radius:float (M|KM|FT|MI) [WITHCOORD] [WITHDIST] [WITHHASH] "
     "[COUNT count:int [ANY]] [ASC|DESC]",
     "Lists the places within a distance of another."},
});
// clang-format on

}  // namespace

Family geo_search_commands() { return {"geo", category::kGeo, kCommands}; }

}  // namespace baton
