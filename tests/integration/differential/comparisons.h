#pragma once

#include <cstdint>

#include "support/response.h"

// The ways in which Baton's reply may agree with Redis's. A generator may add its own. None is
// asked about equal replies, or about errors, which must be equal.
namespace baton::test {

using Comparison = bool (*)(const Response& ours, const Response& theirs);

// Byte for byte.
bool exact(const Response& ours, const Response& theirs);
// The same items in any order.
bool any_order(const Response& ours, const Response& theirs);
// The same for a map, or an array of alternating keys and values.
bool any_order_of_pairs(const Response& ours, const Response& theirs);
// The same types and numbers of items throughout, for replies that are chosen at random.
bool same_shape(const Response& ours, const Response& theirs);

// For the SCANs. Cursors are each server's own, so items are compared only if both walks have
// ended. A rule should therefore start from 0, and mostly give a large COUNT.
bool same_scan(const Response& ours, const Response& theirs);
bool same_scan_of_pairs(const Response& ours, const Response& theirs);

// Equal, but that non-negative integers may differ by the time that lies between two servers'
// running a command.
bool close_seconds(const Response& ours, const Response& theirs);
bool close_millis(const Response& ours, const Response& theirs);
// The same, but only for integers that may have come from a clock: Unix seconds or milliseconds
// from 2001 to 2096. Patterns put absolute deadlines later than that, so those must be equal.
bool close_clocks(const Response& ours, const Response& theirs);

// For building others. Whether two replies have one shape, and each pair of unequal scalars in them
// satisfies `scalars`.
bool agree_throughout(const Response& ours, const Response& theirs, Comparison scalars);
// With its items sorted, in groups of `group`.
Response sorted(Response response, size_t group = 1);
// Without that key and its value, in every map or array of pairs at any depth.
Response without_field(Response response, std::string_view key);

}  // namespace baton::test
