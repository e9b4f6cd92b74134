#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

#include "base/bytes.h"
#include "io/endpoint.h"

namespace baton {

// A connection is closed once its unsent bytes reach `hard`, or have stayed at `soft` or more for
// longer than `soft_seconds`. Zero turns a limit off.
struct OutputLimit {
  size_t hard = 0;
  size_t soft = 0;
  int64_t soft_seconds = 0;

  // `soft_since` is the connection's own record, in seconds on any clock; it starts empty.
  bool exceeded(size_t bytes, int64_t now, std::optional<int64_t>& soft_since) const {
    if (soft == 0 || bytes < soft) {
      soft_since.reset();
    } else if (!soft_since) {
      soft_since = now;
    }
    return (hard != 0 && bytes >= hard) || (soft_since && now - *soft_since > soft_seconds);
  }
};

struct OutputLimits {
  OutputLimit normal;
  OutputLimit replica{.hard = 256 * kMiB, .soft = 64 * kMiB, .soft_seconds = 60};
  OutputLimit pubsub{.hard = 32 * kMiB, .soft = 8 * kMiB, .soft_seconds = 60};
};

// Each member is the directive of the same name.
struct ReplicationSettings {
  uint16_t main_port() const { return port != 0 ? port : tls_port; }
  // Where other nodes are told to find this one.
  uint16_t announced_port() const {
    if (replica_announce_port != 0) return replica_announce_port;
    return tls_replication && tls_port != 0 ? tls_port : port;
  }

  uint16_t port = 6379;
  uint16_t tls_port = 0;
  bool tls_replication = false;
  std::optional<io::Endpoint> replicaof;
  std::string masteruser;
  std::string masterauth;
  std::string replica_announce_ip;
  uint16_t replica_announce_port = 0;
  bool replica_announced = true;
  int64_t replica_priority = 100;
  bool replica_read_only = true;
  bool replica_serve_stale_data = true;
  size_t replica_full_sync_buffer_limit = kGiB;
  size_t repl_backlog_size = 10 * kMiB;
  bool repl_diskless_sync = true;
  int64_t repl_diskless_sync_delay = 0;
  int64_t repl_ping_replica_period = 10;
  int64_t repl_timeout = 60;
  size_t min_replicas_to_write = 0;
  int64_t min_replicas_max_lag = 10;
  OutputLimits client_output_buffer_limit;
};

}  // namespace baton
