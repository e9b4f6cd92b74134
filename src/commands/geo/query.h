#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "commands/args.h"
#include "commands/geo/sphere.h"
#include "store/types/sorted_set.h"

namespace baton::geo {

// What a GEOSEARCH or GEORADIUS command asks for.
struct Query {
  std::optional<Point> centre;
  std::optional<Area> area;
  // By distance.
  std::optional<Order> order;
  size_t count = SIZE_MAX;
  // The first `count` members found will do, instead of the nearest.
  bool any = false;
  bool with_distance = false;
  bool with_hash = false;
  bool with_point = false;
  std::optional<std::string_view> destination;
  bool stores_distance = false;
};

// How a GEORADIUS command gives its centre.
enum class Centre : uint8_t { kPoint, kMember };

// These read all that follows the source key. `set` is null if the key is missing, and the query
// may then lack its centre and its area.
Query read_radius_query(Args& args, const SortedSet* set, Centre centre, bool may_store);
Query read_search_query(Args& args, const SortedSet* set,
                        std::optional<std::string_view> destination);

}  // namespace baton::geo
