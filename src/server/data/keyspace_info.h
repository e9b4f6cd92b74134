#pragma once

#include "base/info.h"
#include "server/data/expiry.h"

namespace baton {

// What INFO says of the keys: a line for each database that has any, and the hits and misses.
void describe_databases(Keyspace& keyspace, const Expiry& expiry, Info& info);
void describe_lookups(Keyspace& keyspace, Info& info);

}  // namespace baton
