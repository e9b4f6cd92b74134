#include "config/foreign.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/text.h"

namespace baton {
namespace {

using enum ForeignDirective::Treatment;

constexpr std::nullopt_t kNone = std::nullopt;

// clang-format off
constexpr auto kTable = std::to_array<ForeignDirective>({
    {kRefused, "cluster-enabled", "no", "Baton has no cluster mode"},
    {kRefused, "loadmodule", kNone, "Baton has no modules"},
    {kRefused, "sentinel", kNone, "Baton is not a Sentinel, and has groups in its place"},
    {kRefused, "gopher-enabled", "no", "Baton does not serve Gopher"},
    {kRefused, "rdma-port", "0", "Baton does not serve RDMA"},
    {kRefused, "bind-source-addr", "", "The kernel chooses the source address of links"},
    {kRefused, "socket-mark-id", "0", "Baton does not mark sockets"},
    {kRefused, "unixsocketgroup", "", "The socket gets the group of the process"},
    {kRefused, "tls-auth-clients-user", "off", "A certificate does not log a user in"},
    {kRefused, "tls-auto-reload-interval", "0", "Certificates are read again only by CONFIG SET"},
    {kRefused, "import-mode", "no", "A primary always expires and evicts keys"},
    {kRefused, "client-default-resp", "2", "A connection starts in RESP2"},
    {kRefused, "lua-enable-insecure-api lua-enable-deprecated-api", "no",
     "Scripts cannot leave their sandbox"},

    {kIgnored, "io-threads", "1", "One thread serves all clients"},
    {kIgnored,
     "io-threads-do-reads io-threads-always-active events-per-io-thread prefetch-batch-max-size "
     "lookahead min-io-threads-avoid-copy-reply min-string-size-avoid-copy-reply "
     "min-string-size-avoid-copy-reply-threaded max-new-connections-per-cycle "
     "max-new-tls-connections-per-cycle",
     kNone, "Baton sizes its own batches"},
    {kIgnored,
     "hz dynamic-hz activerehashing active-expire-effort maxmemory-eviction-tenacity "
     "loading-process-events-interval-bytes",
     kNone, "Background work runs in short slices, as it is needed"},
    {kIgnored,
     "lazyfree-lazy-eviction lazyfree-lazy-expire lazyfree-lazy-server-del lazyfree-lazy-user-del "
     "lazyfree-lazy-user-flush replica-lazy-flush slave-lazy-flush",
     kNone, "Baton chooses what to free in the background"},
    {kIgnored, "activedefrag", "no", "Baton does not move values to defragment"},
    {kIgnored,
     "active-defrag-cycle-max active-defrag-cycle-min active-defrag-cycle-us "
     "active-defrag-ignore-bytes active-defrag-max-scan-fields active-defrag-threshold-lower "
     "active-defrag-threshold-upper jemalloc-bg-thread disable-thp",
     kNone, "The allocator is not tuned from here"},
    {kIgnored, "list-compress-depth", "0", "Lists are not compressed"},
    {kIgnored, "list-max-ziplist-entries list-max-ziplist-value lua-replicate-commands", kNone,
     "Redis ignores these too"},
    {kIgnored, "hash-seed", kNone, "Each process seeds its tables at random"},
    {kIgnored, "locale-collate", "C", "Strings are compared as bytes"},

    {kIgnored, "aof-use-rdb-preamble", "yes", "The base of the append-only file is a snapshot"},
    {kIgnored, "aof-timestamp-enabled", "no", "The append-only file has no timestamps"},
    {kIgnored, "no-appendfsync-on-rewrite", "no", "appendfsync holds during a rewrite too"},
    {kIgnored,
     "aof-rewrite-incremental-fsync rdb-save-incremental-fsync aof-disable-auto-gc "
     "rdb-del-sync-files",
     kNone, "Files are synced as they grow, and removed when they are not needed"},
    {kIgnored, "sanitize-dump-payload", "yes", "Every payload is checked"},
    {kIgnored,
     "rdb-version-check aof-load-broken aof-load-broken-max-size aof-load-corrupt-tail-max-size",
     kNone, "A damaged file, or one of an unknown version, stops start-up"},

    {kIgnored,
     "repl-diskless-load repl-diskless-sync-max-replicas repl-disable-tcp-nodelay repl-backlog-ttl "
     "repl-rdb-channel dual-channel-replication-enabled propagation-error-behavior "
     "replica-ignore-disk-write-errors",
     kNone, "Baton's replication has one way to do each of these"},
    {kIgnored, "mptcp repl-mptcp", "no", "Connections are plain TCP"},

    {kIgnored, "syslog-enabled", "no", "The log goes to logfile or standard output"},
    {kIgnored,
     "syslog-ident syslog-facility log-format log-timestamp-format always-show-logo "
     "hide-user-data-from-log ignore-warnings crash-log-enabled crash-memcheck-enabled",
     kNone, "The log has one form"},
    {kIgnored,
     "set-proc-title proc-title-template oom-score-adj oom-score-adj-values server-cpulist "
     "server_cpulist bio-cpulist bio_cpulist aof-rewrite-cpulist aof_rewrite_cpulist "
     "bgsave-cpulist bgsave_cpulist",
     kNone, "The title, OOM score and CPUs of the process are left to whatever starts it"},
    {kIgnored, "enable-module-command", "no", "There is no module to load"},
    {kIgnored,
     "commandlog-request-larger-than commandlog-large-request-max-len commandlog-reply-larger-than "
     "commandlog-large-reply-max-len key-memory-histograms stream-idmp-duration stream-idmp-maxsize "
     "availability-zone extended-redis-compatibility rdma-bind rdma-rx-size rdma-completion-vector",
     kNone, "They tune commands, fields and transports that Baton lacks"},
    {kIgnored,
     "watchdog-period use-exit-on-panic enable-debug-assert debug-context key-load-delay "
     "rdb-key-save-delay",
     kNone, "They are for debugging Redis"},
    {kIgnored,
     "auto-failover-on-shutdown cluster-allow-pubsubshard-when-down cluster-allow-reads-when-down "
     "cluster-allow-replica-migration cluster-announce-bus-port cluster-announce-client-ipv4 "
     "cluster-announce-client-ipv6 cluster-announce-client-port cluster-announce-client-tls-port "
     "cluster-announce-hostname cluster-announce-human-nodename cluster-announce-ip "
     "cluster-announce-port cluster-announce-tls-port cluster-blacklist-ttl "
     "cluster-compatibility-sample-ratio cluster-config-file cluster-config-save-behavior "
     "cluster-databases cluster-link-sendbuf-limit cluster-manual-failover-timeout "
     "cluster-migration-barrier cluster-node-timeout cluster-ping-interval cluster-port "
     "cluster-preferred-endpoint-type cluster-replica-no-failover cluster-replica-validity-factor "
     "cluster-require-full-coverage cluster-slave-no-failover cluster-slave-validity-factor "
     "cluster-slot-migration-handoff-max-lag-bytes cluster-slot-migration-log-max-len "
     "cluster-slot-migration-write-pause-timeout cluster-slot-stats-enabled "
     "slot-migration-max-failover-repl-bytes tls-cluster",
     kNone, "They matter only in cluster mode"},
});
// clang-format on

}  // namespace

bool ForeignDirective::accepts(std::string_view value) const {
  return is_ignored() || (actual && same_word(value, *actual));
}

std::string ForeignDirective::refusal() const {
  return actual ? fmt::format("{}, so it can only be '{}'", reason, *actual) : std::string(reason);
}

std::span<const ForeignDirective> foreign_directives() { return kTable; }

const ForeignDirective* find_foreign_directive(std::string_view name) {
  const auto is_it = [&](std::string_view spelling) { return same_word(spelling, name); };
  for (const ForeignDirective& foreign : kTable) {
    if (std::ranges::any_of(split(foreign.names, ' '), is_it)) return &foreign;
  }
  return nullptr;
}

}  // namespace baton
