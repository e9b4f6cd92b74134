#include <algorithm>
#include <iterator>

#include "base/text.h"
#include "config/setting_types.h"
#include "io/tls/context.h"

namespace baton {
namespace {

using namespace setting_type;
using enum Setting::Flag;
using S = Settings;

constexpr unsigned kLive = 0;

// For a directive of Redis whose other value Baton cannot honour.
Setting::Type only_yes() {
  return choice({[](const S& /*in*/) { return 0; }, [](S& /*in*/, int64_t /*value*/) {}}, {"yes"});
}

// clang-format off
std::vector<Setting> connection_rows() {
  return {
      {"port", "", kLive, number(&S::port, 0, UINT16_MAX),
       "The TCP port. 0 turns TCP off."},
      {"bind", "", kManyWords, addresses(),
       "The addresses to listen on. One that starts with - may be missing from the machine."},
      {"unixsocket", "", kFixed, text(&S::unixsocket, is_path),
       "The path of a Unix socket to listen on."},
      {"unixsocketperm", "", kFixed, number(&S::unixsocketperm, 0, 0777, Notation::kOctal),
       "That socket's permissions, in octal."},
      {"tcp-backlog", "", kFixed, number(&S::tcp_backlog, 0),
       "How many connections may wait to be accepted."},
      {"tcp-keepalive", "", kLive, number(&S::tcp_keepalive, 0),
       "Seconds of silence before the kernel probes a new connection's peer. 0 is off."},
      {"timeout", "", kLive, number(&S::timeout, 0),
       "Seconds after which an idle client is closed. 0 is off."},
      {"maxclients", "", kLive, number(&S::maxclients, 1, UINT32_MAX),
       "The most connections at once."},
      {"client-query-buffer-limit", "", kLive, bytes(&S::client_query_buffer_limit, kMiB),
       "The most unserved input, queued transaction included, before a client is closed."},
      {"client-output-buffer-limit", "", kManyWords | kRepeats, output_limits(),
       "The most unsent output before a connection is closed, for normal, replica and pubsub."},
      {"proto-max-bulk-len", "", kLive, bytes(&S::proto_max_bulk_len, kMiB, UINT32_MAX),
       "The longest argument or string."},
  };
}

std::vector<Setting> security_rows() {
  return {
      {"protected-mode", "", kLive, yes_no(&S::protected_mode),
       "Without a password, refuse clients from other machines."},
      {"requirepass", "", kSecret | kRenews, text(&S::requirepass),
       "The password of the default user. Setting it removes that user's other passwords."},
      {"aclfile", "", kFixed, text(&S::aclfile, is_path),
       "The file of users that is read at start-up and by ACL LOAD, and written by ACL SAVE."},
      {"acl-pubsub-default", "", kLive,
       choice(&S::acl_pubsub_default, {"resetchannels", "allchannels"}),
       "The channels that a new user or selector may use."},
      {"acllog-max-len", "", kLive, number(&S::acllog_max_len, 0, INT64_MAX),
       "How many entries ACL LOG keeps."},
      {"enable-debug-command", "", kFixed, choice(&S::enable_debug_command, {"no", "yes", "local"}),
       "Who may use DEBUG."},
      {"enable-protected-configs", "", kFixed,
       choice(&S::enable_protected_configs, {"no", "yes", "local"}),
       "Who may change, with CONFIG SET, where files are written."},
  };
}

// Setting any of these reads all the files again.
std::vector<Setting> tls_rows() {
  return {
      {"tls-port", "", kRenews, number(&S::tls_port, 0, UINT16_MAX),
       "The TCP port for TLS. 0 is off."},
      {"tls-cert-file", "", kRenews, text(&S::tls_cert_file, is_path),
       "This node's certificate, and any intermediate ones, in PEM."},
      {"tls-key-file", "", kRenews, text(&S::tls_key_file, is_path),
       "That certificate's private key."},
      {"tls-key-file-pass", "", kRenews | kSecret, text(&S::tls_key_file_pass),
       "That key's password, if it has one."},
      {"tls-client-cert-file", "", kRenews, text(&S::tls_client_cert_file, is_path),
       "The certificate for links to other nodes, if that is not tls-cert-file."},
      {"tls-client-key-file", "", kRenews, text(&S::tls_client_key_file, is_path),
       "That certificate's private key."},
      {"tls-client-key-file-pass", "", kRenews | kSecret, text(&S::tls_client_key_file_pass),
       "That key's password, if it has one."},
      {"tls-ca-cert-file", "", kRenews, text(&S::tls_ca_cert_file, is_path),
       "The authorities whose certificates are accepted from clients and other nodes."},
      {"tls-ca-cert-dir", "", kRenews, text(&S::tls_ca_cert_dir, is_path),
       "A directory of such authorities, prepared with openssl rehash."},
      {"tls-auth-clients", "", kRenews, choice(&S::tls_auth_clients, {"no", "yes", "optional"}),
       "Whether clients must present a certificate. With optional, one that is presented must be valid."},
      {"tls-replication", "", kRenews, yes_no(&S::tls_replication),
       "Use TLS for links to other nodes, and tell them tls-port."},
      {"tls-protocols", "", kRenews, text(&S::tls_protocols, io::check_tls_protocols),
       "The versions that are allowed. Empty means TLSv1.2 and TLSv1.3."},
      {"tls-ciphers", "", kRenews, text(&S::tls_ciphers),
       "The ciphers for TLS 1.2 and earlier, in OpenSSL's notation."},
      {"tls-ciphersuites", "", kRenews, text(&S::tls_ciphersuites),
       "The cipher suites for TLS 1.3."},
      {"tls-prefer-server-ciphers", "", kRenews, yes_no(&S::tls_prefer_server_ciphers),
       "Choose a cipher by this node's order, and not by the client's."},
      {"tls-dh-params-file", "", kRenews, text(&S::tls_dh_params_file, is_path),
       "Parameters for DHE ciphers. Without it, OpenSSL chooses standard ones."},
      {"tls-session-caching", "", kRenews, yes_no(&S::tls_session_caching),
       "Let clients resume sessions."},
      {"tls-session-cache-size", "", kRenews, number(&S::tls_session_cache_size, 0),
       "The most sessions that are remembered. 0 is no limit."},
      {"tls-session-cache-timeout", "", kRenews, number(&S::tls_session_cache_timeout, 0),
       "Seconds for which a session can be resumed."},
      {"tls-handshake-timeout", "", kRenews, number(&S::tls_handshake_timeout, 1),
       "Seconds after which an unfinished handshake is closed."},
  };
}

std::vector<Setting> script_rows() {
  return {
      {"busy-reply-threshold", "lua-time-limit", kLive,
       number(&S::busy_reply_threshold, 0, INT64_MAX),
       "Milliseconds that a script may run before other clients get -BUSY. 0 is no limit."},
      {"script-memory-limit", "", kLive, bytes(&S::script_memory_limit, 4 * kMiB, 64 * kGiB),
       "The most that Lua may hold, and that one script may reply or write."},
      {"script-cache-size", "", kLive, bytes(&S::script_cache_size, 64 * kKiB),
       "How much source the script cache keeps."},
  };
}

std::vector<Setting> process_rows() {
  return {
      {"loglevel", "", kLive,
       choice(&S::loglevel, {"debug", "verbose", "notice", "warning", "nothing"}),
       "The least important messages that are logged."},
      {"logfile", "", kFixed, text(&S::logfile, is_path),
       "Where to log. Empty means standard output."},
      {"daemonize", "", kFixed, yes_no(&S::daemonize),
       "Run in the background, unless supervised. The command returns once the server listens."},
      {"pidfile", "", kFixed, text(&S::pidfile, is_path),
       "A file that holds the process id while the server runs."},
      {"supervised", "", kFixed, choice(&S::supervised, {"no", "upstart", "systemd", "auto"}),
       "Whom to tell when the server is ready. With auto, the environment says."},
      {"shutdown-timeout", "", kLive, number(&S::shutdown_timeout, 0),
       "Seconds that a shutdown waits for replicas."},
      {"shutdown-on-sigterm", "", kManyWords, shutdown_options(&S::shutdown_on_sigterm),
       "The options of the SHUTDOWN that SIGTERM amounts to."},
      {"shutdown-on-sigint", "", kManyWords, shutdown_options(&S::shutdown_on_sigint),
       "The same for SIGINT."},
      {"tracking-table-max-keys", "", kLive, number(&S::tracking_table_max_keys, 0, INT64_MAX),
       "The most keys that CLIENT TRACKING remembers. 0 is no limit."},
      {"notify-keyspace-events", "", kLive, event_classes(),
       "Which changes to keys are published."},
  };
}

std::vector<Setting> memory_rows() {
  return {
      {"maxmemory", "", kLive, bytes(&S::maxmemory, 0),
       "The memory above which keys are evicted, or writes refused. 0 is no limit."},
      {"maxmemory-policy", "", kLive,
       choice(&S::maxmemory_policy, {"noeviction", "allkeys-lru", "allkeys-lfu", "allkeys-random",
                                     "volatile-lru", "volatile-lfu", "volatile-random", "volatile-ttl"}),
       "Which keys are evicted."},
      {"maxmemory-samples", "", kLive, number(&S::maxmemory_samples, 1, 64),
       "The fewest keys that are looked at for each that is evicted."},
      {"maxmemory-clients", "", kLive, clients_memory(),
       "The most that all clients may hold before the largest are closed. 0 is no limit."},
      {"replica-ignore-maxmemory", "slave-ignore-maxmemory", kLive, only_yes(),
       "A replica never evicts by itself, since it may become the primary."},
      {"lfu-log-factor", "", kLive, number(&S::lfu_log_factor, 0),
       "How slowly a key's frequency rises with use."},
      {"lfu-decay-time", "", kLive, number(&S::lfu_decay_time, 0),
       "The idle minutes that lower a key's frequency by one. 0 is never."},
  };
}

std::vector<Setting> monitoring_rows() {
  return {
      {"slowlog-log-slower-than", "commandlog-execution-slower-than", kLive, number(&S::slowlog_log_slower_than, -1, INT64_MAX),
       "The microseconds from which a command enters SLOWLOG. -1 is off."},
      {"slowlog-max-len", "commandlog-slow-execution-max-len", kLive, number(&S::slowlog_max_len, 0, INT64_MAX),
       "How many entries SLOWLOG keeps."},
      {"latency-monitor-threshold", "", kLive, number(&S::latency_monitor_threshold, 0, INT64_MAX),
       "The milliseconds from which LATENCY records an event. 0 is off."},
      {"latency-tracking", "", kLive, yes_no(&S::latency_tracking),
       "Keep a histogram of each command's running time."},
      {"latency-tracking-info-percentiles", "", kManyWords, percentiles(),
       "The percentiles that INFO latencystats shows."},
  };
}

std::vector<Setting> persistence_rows() {
  return {
      {"dir", "", kProtected, text(&S::dir, is_path),
       "The working directory, where data files are kept."},
      {"dbfilename", "", kProtected, text(&S::dbfilename, is_file_name),
       "The name of the snapshot file."},
      {"save", "", kManyWords | kRepeats, save_points(),
       "Save after so many seconds, if there were so many changes. Empty is off."},
      {"stop-writes-on-bgsave-error", "", kLive, yes_no(&S::stop_writes_on_bgsave_error),
       "Refuse writes while the last save has failed."},
      {"rdbcompression", "", kLive, yes_no(&S::rdbcompression),
       "Compress strings in snapshots."},
      {"rdbchecksum", "", kFixed, yes_no(&S::rdbchecksum),
       "Write and check the checksum of snapshots."},
      {"appendonly", "", kLive, yes_no(&S::appendonly),
       "Keep an append-only file, and load it in place of the snapshot."},
      {"appendfsync", "", kLive, choice(&S::appendfsync, {"always", "everysec", "no"}),
       "When the append-only file is synced: before each reply, every second, or by the system."},
      {"appenddirname", "", kFixed, text(&S::appenddirname, is_file_name),
       "The directory, inside dir, for the parts of the append-only file."},
      {"appendfilename", "", kFixed, text(&S::appendfilename, is_file_name),
       "What the names of those parts start with."},
      {"aof-load-truncated", "", kLive, yes_no(&S::aof_load_truncated),
       "Start from an append-only file that is cut short, up to its last whole transaction."},
      {"auto-aof-rewrite-percentage", "", kLive, number(&S::auto_aof_rewrite_percentage, 0),
       "Rewrite the append-only file when it has grown by this much. 0 is off."},
      {"auto-aof-rewrite-min-size", "", kLive, bytes(&S::auto_aof_rewrite_min_size, 0),
       "No automatic rewrite happens below this size."},
  };
}

std::vector<Setting> replication_rows() {
  return {
      {"replicaof", "slaveof", kFixed | kManyWords, primary_address(),
       "The primary to follow. At run time, use the REPLICAOF command."},
      {"masteruser", "primaryuser", kSecret, text(&S::masteruser),
       "The user for links to other nodes."},
      {"masterauth", "primaryauth", kSecret, text(&S::masterauth),
       "The password for links to other nodes. A primary needs it to hand over."},
      {"replica-announce-ip", "slave-announce-ip", kLive, text(&S::replica_announce_ip, is_host_name),
       "The name or address at which the primary can reach this node."},
      {"replica-announce-port", "slave-announce-port", kLive,
       number(&S::replica_announce_port, 0, UINT16_MAX),
       "The port at which the primary can reach this node."},
      {"replica-announced", "", kLive, yes_no(&S::replica_announced),
       "Whether Sentinel tells clients of this replica."},
      {"replica-priority", "slave-priority", kLive, number(&S::replica_priority, 0),
       "Lower is preferred as the next primary. 0 is never chosen unless named."},
      {"replica-read-only", "slave-read-only", kLive, yes_no(&S::replica_read_only),
       "Whether a replica outside a group refuses writes. In a group it always does."},
      {"replica-serve-stale-data", "slave-serve-stale-data", kLive,
       yes_no(&S::replica_serve_stale_data),
       "Whether a replica serves reads while its link is down."},
      {"replica-full-sync-buffer-limit", "", kLive, bytes(&S::replica_full_sync_buffer_limit, kMiB),
       "How much of the stream a replica holds while it loads a Baton primary's snapshot."},
      {"replica-client-policy", "", kLive, client_policy(),
       "What a replica does with ordinary clients. In a group the default is close."},
      {"replica-forward-timeout", "", kLive, number(&S::replica_forward_timeout, 500),
       "Milliseconds that forwarding waits for a primary, or for a sign of life from it."},
      {"repl-backlog-size", "", kLive, bytes(&S::repl_backlog_size, 1),
       "How much of the stream is kept for replicas that reconnect."},
      {"repl-diskless-sync", "", kLive, yes_no(&S::repl_diskless_sync),
       "Send snapshots as they are made. With no, they pass through a temporary file."},
      {"repl-diskless-sync-delay", "", kLive, number(&S::repl_diskless_sync_delay, 0),
       "Seconds to wait for more replicas to share a snapshot."},
      {"repl-ping-replica-period", "repl-ping-slave-period", kLive,
       number(&S::repl_ping_replica_period, 1),
       "Seconds between a primary's keep-alives."},
      {"repl-timeout", "", kLive, number(&S::repl_timeout, 1),
       "Seconds of silence after which either end drops a link."},
      {"min-replicas-to-write", "min-slaves-to-write", kLive, number(&S::min_replicas_to_write, 0),
       "Refuse writes with fewer good replicas than this."},
      {"min-replicas-max-lag", "min-slaves-max-lag", kLive, number(&S::min_replicas_max_lag, 0),
       "A good replica has acknowledged within so many seconds."},
  };
}

std::vector<Setting> group_rows() {
  return {
      {"group-name", "", kBeforeGroup, text(&S::group_name, is_label),
       "With group-store, makes this node a member of a group."},
      {"group-store", "", kBeforeGroup, text(&S::group_store, is_store_location),
       "Where the group's record is kept: file:DIR, or etcd:URL[,URL...]."},
      {"group-store-user", "", kBeforeGroup, text(&S::group_store_user),
       "The user for etcd."},
      {"group-store-password", "", kBeforeGroup | kSecret, text(&S::group_store_password),
       "That user's password."},
      {"group-store-ca-cert-file", "", kBeforeGroup, text(&S::group_store_ca_cert_file, is_path),
       "The authority that signed etcd's certificate."},
      {"group-store-cert-file", "", kBeforeGroup, text(&S::group_store_cert_file, is_path),
       "The client certificate for etcd."},
      {"group-store-key-file", "", kBeforeGroup, text(&S::group_store_key_file, is_path),
       "That certificate's key."},
      {"group-zone", "", kBeforeGroup, text(&S::group_zone, is_label),
       "Where other zones have replicas, only those are eligible."},
      {"group-discovery-port", "", kBeforeGroup, number(&S::group_discovery_port, 0, UINT16_MAX),
       "The port that serves Sentinel's client protocol. 0 is off."},
      {"group-discovery-password", "", kSecret, text(&S::group_discovery_password),
       "The password of that port."},
      {"group-event-command", "", kFixed, text(&S::group_event_command, is_path),
       "A program to run for each event of the group."},
      {"group-failover-timeout", "", kShared, number(&S::group_failover_timeout, S::kShortestTimeout),
       "Milliseconds of silence before a failover."},
      {"group-sync-replicas", "", kShared, number(&S::group_sync_replicas, 0, 31),
       "How many replicas must have a write before it is acknowledged."},
      {"group-durability", "", kShared, choice(&S::group_durability, {"required", "preferred"}),
       "With too few replicas, whether to refuse writes or to do with fewer."},
      {"group-auto-failover", "", kShared, yes_no(&S::group_auto_failover),
       "Whether the group replaces a lost primary by itself."},
      {"group-max-failovers", "", kShared, number(&S::group_max_failovers, 0),
       "Automatic failovers allowed until GROUP RESET-COUNT. 0 is no limit."},
      {"group-disk-failure-period", "", kShared, number(&S::group_disk_failure_period, 0),
       "A primary hands off if its disk fails for 60% of so many milliseconds. 0 is off."},
  };
}

std::vector<Setting> data_rows() {
  return {
      {"databases", "", kFixed, number(&S::databases, 1, 1 << 20),
       "The number of databases."},
      {"hash-max-listpack-entries", "hash-max-ziplist-entries", kLive,
       number(&S::hash_max_listpack_entries, 0, INT64_MAX),
       "The most fields in a packed hash."},
      {"hash-max-listpack-value", "hash-max-ziplist-value", kLive,
       bytes(&S::hash_max_listpack_value, 0),
       "The longest field or value in a packed hash."},
      {"list-max-listpack-size", "list-max-ziplist-size", kLive,
       number(&S::list_max_listpack_size, INT32_MIN),
       "The elements in a list's node, or with -1 to -5 its size: 4 to 64 KiB."},
      {"set-max-intset-entries", "", kLive, number(&S::set_max_intset_entries, 0, INT64_MAX),
       "The most members in a packed set of integers."},
      {"set-max-listpack-entries", "", kLive, number(&S::set_max_listpack_entries, 0, INT64_MAX),
       "The most members in any other packed set."},
      {"set-max-listpack-value", "", kLive, bytes(&S::set_max_listpack_value, 0),
       "The longest member of a packed set."},
      {"zset-max-listpack-entries", "zset-max-ziplist-entries", kLive,
       number(&S::zset_max_listpack_entries, 0, INT64_MAX),
       "The most members in a packed sorted set."},
      {"zset-max-listpack-value", "zset-max-ziplist-value", kLive,
       bytes(&S::zset_max_listpack_value, 0),
       "The longest member of a packed sorted set."},
      {"stream-node-max-bytes", "", kLive, bytes(&S::stream_node_max_bytes, 0),
       "The size of a stream's node. 0 is no limit."},
      {"stream-node-max-entries", "", kLive, number(&S::stream_node_max_entries, 0, INT64_MAX),
       "The entries in a stream's node. 0 is no limit."},
      {"hll-sparse-max-bytes", "", kLive, bytes(&S::hll_sparse_max_bytes, 0),
       "The size at which a HyperLogLog turns dense."},
  };
}
// clang-format on

std::vector<Setting> make_table() {
  std::vector<Setting> table;
  for (const auto rows :
       {connection_rows, security_rows, tls_rows, script_rows, process_rows, memory_rows,
        monitoring_rows, persistence_rows, replication_rows, group_rows, data_rows}) {
    std::ranges::move(rows(), std::back_inserter(table));
  }
  return table;
}

}  // namespace

std::span<const Setting> all_settings() {
  static const std::vector<Setting> kTable = make_table();
  return kTable;
}

const Setting* find_setting(std::string_view name) {
  if (name.empty()) return nullptr;
  const auto is_it = [&](std::string_view spelling) { return same_word(spelling, name); };
  for (const Setting& setting : all_settings()) {
    if (is_it(setting.name) || std::ranges::any_of(split(setting.aliases, ' '), is_it)) {
      return &setting;
    }
  }
  return nullptr;
}

}  // namespace baton
