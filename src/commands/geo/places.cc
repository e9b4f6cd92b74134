// Commands that add places to a sorted set, and read them back by name.

#include <utility>
#include <vector>

#include "commands/geo/grid.h"
#include "commands/geo/notation.h"
#include "commands/sorted_sets/adder.h"

namespace baton {
namespace {

using namespace geo;

std::optional<Point> locate(const Found<SortedSet>& set, std::string_view member) {
  const auto score = set ? set->score(member) : std::nullopt;
  return score ? std::optional(point_of(*score)) : std::nullopt;
}

void geoadd(Call& call) {
  Args& args = call.args;
  const auto key = args.next();
  sorted_sets::AddOptions options;
  for (;;) {
    if (args.take("NX")) {
      options.only_new = true;
    } else if (args.take("XX")) {
      options.only_existing = true;
    } else if (args.take("CH")) {
      options.count_changed = true;
    } else {
      break;
    }
  }
  if (!args.more() || args.remaining() % 3 != 0 || (options.only_new && options.only_existing)) {
    args.fail(errors::kSyntax);
  }
  std::vector<std::pair<Point, std::string_view>> places;
  while (args.more()) {
    const Point point = read_point(args);
    places.emplace_back(point, args.next());
  }
  if (call.bad_args()) return;

  sorted_sets::Adder adder(call, key, options);
  if (call.bad_type(adder)) return;
  for (const auto& [point, member] : places) adder.add(member, score_of(point));
  adder.finish();
}

void geopos(Call& call) {
  const auto set = call.db.find<SortedSet>(call.args.next());
  if (call.bad_type(set)) return;
  call.reply.array(call.args.remaining());
  for (const auto member : call.args.rest()) {
    const auto point = locate(set, member);
    point ? reply_with_point(call.reply, *point) : call.reply.null_array();
  }
}

void geohash(Call& call) {
  const auto set = call.db.find<SortedSet>(call.args.next());
  if (call.bad_type(set)) return;
  call.reply.array(call.args.remaining());
  for (const auto member : call.args.rest()) {
    if (const auto point = locate(set, member)) {
      const auto text = geohash_of(*point);
      call.reply.bulk({text.data(), text.size()});
    } else {
      call.reply.null();
    }
  }
}

void geodist(Call& call) {
  const auto key = call.args.next();
  const Request members = call.args.next(2);
  const double unit = call.args.remaining() == 1 ? read_unit(call.args) : 1;
  call.args.expect_end();
  if (call.bad_args()) return;
  const auto set = call.db.find<SortedSet>(key);
  if (call.bad_type(set)) return;
  const auto from = locate(set, members[0]);
  const auto to = locate(set, members[1]);
  if (!from || !to) return call.reply.null();
  reply_with_distance(call.reply, distance(*from, *to) / unit);
}

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"geoadd", geoadd, -5, kGrows, {key_at(1, kUpdates)},
     "key [NX|XX] [CH] (longitude:float latitude:float member)...",
     "Adds places to a sorted set, or moves them."},
    {"geopos", geopos, -2, kReadOnly, {key_at(1, kReads)},
     "key [member...]", "Gives the longitude and latitude of places."},
    {"geohash", geohash, -2, kReadOnly, {key_at(1, kReads)},
     "key [member...]", "Gives the standard geohash of places."},
    {"geodist", geodist, -4, kReadOnly, {key_at(1, kReads)},
     "key member1 member2 [M|KM|FT|MI]", "Measures the distance between two places."},
});
// clang-format on

}  // namespace

Family geo_place_commands() { return {"geo", category::kGeo, kCommands}; }

}  // namespace baton
