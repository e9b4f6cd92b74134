#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/log.h"
#include "config/group_settings.h"
#include "config/persistence_settings.h"
#include "config/replication_settings.h"
#include "config/shutdown_options.h"
#include "config/store_settings.h"
#include "io/tls/settings.h"

namespace baton {

// Who may use something dangerous.
enum class Allowed : uint8_t { kNo, kYes, kLocal };

constexpr bool allows(Allowed who, bool is_local) {
  return who == Allowed::kYes || (who == Allowed::kLocal && is_local);
}

// What acl-pubsub-default grants.
enum class NewUserChannels : uint8_t { kNone, kAll };

// A line of a directive that is no setting: it may come many times, and CONFIG does not show it.
struct Declaration {
  // For error messages: "baton.conf:12".
  std::string place;
  std::vector<std::string> words;
};

// What a replica does with ordinary clients that want the primary.
enum class ClientPolicy : uint8_t { kReadOnly, kClose, kForward };

enum class Supervisor : uint8_t { kNo, kUpstart, kSystemd, kAuto };

// Every setting, at its default. Each member is the directive of the same name, and has a row in
// setting_table.cc. Lower layers are handed only their own part.
struct Settings : StoreSettings,
                  PersistenceSettings,
                  ReplicationSettings,
                  GroupSettings,
                  io::TlsSettings {
  ClientPolicy client_policy() const {
    return replica_client_policy.value_or(in_group() ? ClientPolicy::kClose
                                                     : ClientPolicy::kReadOnly);
  }

  std::vector<std::string> bind = {"*", "-::*"};
  std::string unixsocket;
  unsigned unixsocketperm = 0;
  int tcp_backlog = 511;
  int tcp_keepalive = 300;
  int64_t timeout = 0;
  size_t maxclients = 10000;
  size_t client_query_buffer_limit = kGiB;
  // Negative: a percentage of maxmemory.
  int64_t maxmemory_clients = 0;

  bool protected_mode = true;
  std::string requirepass;
  std::string aclfile;
  NewUserChannels acl_pubsub_default = NewUserChannels::kNone;
  size_t acllog_max_len = 128;
  std::vector<Declaration> user;
  std::vector<Declaration> rename_command;
  Allowed enable_debug_command = Allowed::kNo;
  Allowed enable_protected_configs = Allowed::kNo;

  int64_t busy_reply_threshold = 5000;
  size_t script_memory_limit = 512 * kMiB;
  size_t script_cache_size = 32 * kMiB;

  log::Level loglevel = log::Level::kNotice;
  std::string logfile;
  bool daemonize = false;
  std::string pidfile;
  Supervisor supervised = Supervisor::kNo;
  int64_t slowlog_log_slower_than = 10'000;
  size_t slowlog_max_len = 128;
  int64_t latency_monitor_threshold = 0;
  bool latency_tracking = true;
  std::vector<double> latency_tracking_info_percentiles = {50, 99, 99.9};
  // Bits in the order of kNotifyLetters.
  uint32_t notify_keyspace_events = 0;
  int64_t shutdown_timeout = 10;
  ShutdownOptions shutdown_on_sigterm;
  ShutdownOptions shutdown_on_sigint;

  size_t tracking_table_max_keys = 1'000'000;
  std::optional<ClientPolicy> replica_client_policy;
  int64_t replica_forward_timeout = 5000;
};

// The letters of notify-keyspace-events: one for each EventClass in its order, one for modules,
// and then the two kinds of channel.
inline constexpr std::string_view kNotifyLetters = "g$lshzxetmndKE";

constexpr uint32_t notify_bit(char letter) { return 1U << kNotifyLetters.find(letter); }

}  // namespace baton
