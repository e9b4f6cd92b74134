#include "server/data/keyspace_info.h"

namespace baton {

void describe_databases(Keyspace& keyspace, const Expiry& expiry, Info& info) {
  for (size_t db = 0; db < keyspace.database_count(); ++db) {
    const Contents& contents = keyspace.database(db).contents();
    if (contents.keys().empty()) continue;
    const size_t expiring = contents.expiring_keys().size();
    info.field(fmt::format("db{}", db),
               fmt::format("keys={},expires={},avg_ttl={}", contents.keys().size(), expiring,
                           expiring == 0 ? 0 : expiry.average_ttl(db)));
  }
}

void describe_lookups(Keyspace& keyspace, Info& info) {
  info.field("keyspace_hits", keyspace.stats().hits);
  info.field("keyspace_misses", keyspace.stats().misses);
}

}  // namespace baton
