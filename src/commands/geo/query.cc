#include "commands/geo/query.h"

#include <fmt/core.h>

#include "commands/geo/grid.h"
#include "commands/geo/notation.h"

namespace baton::geo {
namespace {

Point read_member(Args& args, const SortedSet* set) {
  const auto member = args.next();
  if (set == nullptr) return {};
  const auto score = set->score(member);
  if (!score) args.fail("ERR could not decode requested zset member");
  return point_of(score.value_or(0));
}

// The options that all the commands have. Anything else is a syntax error.
void take_common_option(Args& args, Query& query) {
  if (args.take("WITHDIST")) {
    query.with_distance = true;
  } else if (args.take("WITHHASH")) {
    query.with_hash = true;
  } else if (args.take("WITHCOORD")) {
    query.with_point = true;
  } else if (args.take("ANY")) {
    query.any = true;
  } else if (args.take("ASC")) {
    query.order = Order::kAscending;
  } else if (args.take("DESC")) {
    query.order = Order::kDescending;
  } else if (args.take("COUNT", 1)) {
    const int64_t count = args.integer();
    if (count < 1) args.fail("ERR COUNT must be > 0");
    query.count = static_cast<size_t>(count);
  } else {
    args.fail(errors::kSyntax);
  }
}

void check_destination(Args& args, const Query& query, std::string_view what_stores) {
  if (query.destination && (query.with_distance || query.with_hash || query.with_point)) {
    args.fail(fmt::format("ERR {} is not compatible with WITHDIST, WITHHASH and WITHCOORD options",
                          what_stores));
  }
}

void settle_count(Args& args, Query& query) {
  const bool counted = query.count != SIZE_MAX;
  if (query.any && !counted) args.fail("ERR the ANY argument requires COUNT argument");
  if (counted && !query.any && !query.order) query.order = Order::kAscending;
}

}  // namespace

Query read_radius_query(Args& args, const SortedSet* set, Centre centre, bool may_store) {
  Query query;
  query.centre = centre == Centre::kPoint ? read_point(args) : read_member(args, set);
  if (centre == Centre::kMember && set == nullptr) {
    args.next(2);
  } else {
    query.area = read_circle(args);
  }
  while (args.more()) {
    const bool distances = may_store && args.take("STOREDIST", 1);
    if (distances || (may_store && args.take("STORE", 1))) {
      query.destination = args.next();
      query.stores_distance = distances;
    } else {
      take_common_option(args, query);
    }
  }
  check_destination(args, query, "STORE option in GEORADIUS");
  settle_count(args, query);
  return query;
}

Query read_search_query(Args& args, const SortedSet* set,
                        std::optional<std::string_view> destination) {
  Query query{.destination = destination};
  // An option may be repeated, but not mixed with its alternative.
  bool from_member = false;
  bool from_point = false;
  bool by_radius = false;
  bool by_box = false;
  while (args.more()) {
    if (!from_point && args.take("FROMMEMBER", 1)) {
      query.centre = read_member(args, set);
      from_member = true;
    } else if (!from_member && args.take("FROMLONLAT", 2)) {
      query.centre = read_point(args);
      from_point = true;
    } else if (!by_box && args.take("BYRADIUS", 2)) {
      query.area = read_circle(args);
      by_radius = true;
    } else if (!by_radius && args.take("BYBOX", 3)) {
      query.area = read_box(args);
      by_box = true;
    } else if (destination && args.take("STOREDIST")) {
      query.stores_distance = true;
    } else {
      take_common_option(args, query);
    }
  }
  check_destination(args, query, "GEOSEARCHSTORE");
  const auto require = [&](bool given, std::string_view choices) {
    if (!given)
      args.fail(fmt::format("ERR exactly one of {} can be specified for {}", choices, args[0]));
  };
  require(query.centre.has_value(), "FROMMEMBER or FROMLONLAT");
  require(query.area.has_value(), "BYRADIUS and BYBOX");
  settle_count(args, query);
  return query;
}

}  // namespace baton::geo
