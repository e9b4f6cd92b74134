#include "server/server.h"

#include <filesystem>

#include "base/log.h"
#include "base/version.h"
#include "commands/families.h"
#include "server/acl/acl_commands.h"
#include "server/acl/renames.h"
#include "server/admin/client_admin.h"
#include "server/admin/config_commands.h"
#include "server/admin/debug_commands.h"
#include "server/admin/info_command.h"
#include "server/admin/misc_commands.h"
#include "server/admin/vitals.h"
#include "server/clients/session_commands.h"
#include "server/data/disk_guard.h"
#include "server/data/keyspace_info.h"
#include "server/data/save_commands.h"
#include "server/discovery/discovery.h"
#include "server/dispatch/key_events.h"
#include "server/dispatch/replay.h"
#include "server/group/authority.h"
#include "server/group/group_commands.h"
#include "server/limits/client_budget.h"
#include "server/limits/eviction.h"
#include "server/listeners.h"
#include "server/monitoring/crash_report.h"
#include "server/monitoring/latency.h"
#include "server/monitoring/memory_report.h"
#include "server/monitoring/monitor.h"
#include "server/monitoring/slowlog.h"
#include "server/monitoring/stalls.h"
#include "server/monitoring/throughput.h"
#include "server/process/service.h"
#include "server/roles/demotion.h"
#include "server/roles/role_commands.h"
#include "server/roles/sync_commands.h"
#include "server/roles/waits.h"
#include "server/scripts/scripts.h"
#include "server/shutdown.h"

namespace baton {
namespace {

// Makes the components and introduces them to each other. It knows the order in which they start
// and stop, and no component knows of it.
class Server : Pinned {
 public:
  Server(Configuration configuration, Service& service, io::FileSystem& files)
      : config_(std::move(configuration)), service_(service), disk_{files, disk_thread_} {
    keyspace_.set_observer(key_events_);
    add_commands();
    add_info();
    add_resets();
    add_reactions();
  }

  Result<> check();
  Result<> run();

 private:
  void add_commands();
  void add_info();
  void add_resets();
  void add_reactions();
  Result<> enter_directory();
  Result<> prepare();
  void close();
  Result<> install(rdb::Loaded loaded);
  rdb::Metadata metadata() const;
  size_t memory_in_transit();
  void on_loaded(const std::optional<rdb::StreamPosition>& position);

  Config config_;
  Service& service_;
  const Settings& settings_ = config_.settings();
  io::Loop loop_;
  io::Network network_{loop_};
  io::Worker freeing_thread_{loop_};
  io::Worker disk_thread_{loop_};
  Disk disk_;

  // Data.
  Keyspace keyspace_{settings_, [this](std::shared_ptr<void> garbage) {
                       freeing_thread_.post([last_owner = std::move(garbage)] {});
                     }};
  EffectLog log_;
  Snapshotter snapshotter_{loop_, keyspace_, settings_, [this] { return metadata(); }};
  Saver saver_{loop_, disk_, keyspace_, snapshotter_, settings_};

  // Clients, and the path of their requests. The primary is a client too, which makes a circle:
  // `replay_` is given components that are made after it, and does not use them until they are.
  CommandTable table_;
  CommandStats stats_{table_, settings_.latency_tracking};
  Users users_{table_, config_.edit(), disk_.files};
  Access access_{settings_, users_,
                 [this](const Client& client) { return client_admin_.describe(client); }};
  Release release_{loop_, &log_};
  Clients clients_{loop_, settings_, release_};
  Pauses pauses_{loop_, clients_};
  Replay replay_{clients_, dispatcher_, executor_, pauses_,
                 [this](rdb::Loaded loaded) { return storage_.replace(std::move(loaded)); }};
  Node node_{{network_, disk_, keyspace_, snapshotter_, log_, replay_}, config_.edit(), settings_};
  group::Membership membership_{
      {network_, disk_.files, keyspace_, node_,
       [this] {
         return group::Membership::DiskState{append_only_.disk_ok(), append_only_.safe_offset()};
       }},
      config_.edit()};
  Authority authority_{membership_, node_, clients_, release_, pauses_};
  Eviction eviction_{{loop_, settings_, keyspace_, log_, pauses_, freeing_thread_,
                      [this] { return memory_in_transit(); }}};
  ClientBudget client_budget_{settings_, clients_};
  Gate gate_{settings_, table_, node_, pauses_, saver_, access_, authority_, eviction_};
  Executor executor_{keyspace_, log_, node_.stream(), settings_, pauses_, stats_};
  Blocking blocking_{loop_, keyspace_, clients_, executor_, pauses_, gate_};
  Watches watches_{keyspace_, clients_};
  Transactions transactions_{executor_, gate_, watches_};
  Tracking tracking_{loop_, settings_, clients_, executor_};
  Forwarder forwarder_{network_, settings_, clients_, blocking_, watches_, tracking_};
  Dispatcher dispatcher_{{settings_, table_, keyspace_, clients_, gate_, pauses_, executor_,
                          transactions_, blocking_, forwarder_, stats_}};
  PubSub pubsub_{clients_};
  KeyEvents key_events_{settings_, log_, watches_, blocking_, pubsub_, tracking_};
  Expiry expiry_{loop_, keyspace_, log_, settings_, pauses_};
  Scripts scripts_{{loop_, settings_, table_, gate_, executor_, pauses_}, node_, log_, saver_};

  // The data's way to and from the disk.
  AppendOnly append_only_{{loop_, disk_, settings_, snapshotter_, saver_, log_, node_}};
  DiskGuard disk_guard_{append_only_, clients_, gate_, release_, pauses_};
  Storage storage_{loop_,
                   saver_,
                   {disk_.files, settings_, dispatcher_, executor_, pauses_, append_only_,
                    [this](rdb::Loaded loaded) { return install(std::move(loaded)); }}};
  SaveCommands save_commands_{saver_};

  // Roles.
  Waits waits_{node_, blocking_, append_only_};
  Demotion demotion_{
      {settings_, node_, clients_, pauses_, blocking_, watches_, tracking_, forwarder_}};
  GroupCommands group_commands_{settings_, table_, membership_, blocking_};
  RoleCommands role_commands_{network_, node_, blocking_};
  SyncCommands sync_commands_{network_, node_, clients_};

  // Monitoring.
  Slowlog slowlog_{settings_};
  Latency latency_{settings_, table_, stats_};
  Stalls stalls_{loop_, settings_, executor_, slowlog_, latency_};
  Monitor monitor_{clients_, executor_, scripts_.running()};
  Throughput throughput_{loop_, stats_, clients_.traffic(), network_.traffic()};
  MemoryReport memory_report_{
      {loop_, settings_, keyspace_, clients_, node_, append_only_, scripts_, freeing_thread_}};

  // Administration.
  SessionCommands session_commands_{settings_, node_, clients_, access_};
  AclCommands acl_commands_{{settings_, table_, users_, access_.log(), clients_, pubsub_}};
  ClientAdmin client_admin_{clients_, pauses_, blocking_, watches_, pubsub_, tracking_, users_};
  ConfigCommands config_commands_{config_, users_};
  DebugCommands debug_commands_{node_, log_, expiry_, saver_, storage_};
  InfoCommand info_;
  Vitals vitals_{config_};
  Shutdown shutdown_{{loop_, settings_, node_, saver_, append_only_, clients_, pauses_, blocking_,
                      forwarder_, gate_, [this] {
                        close();
                        service_.exit({});
                      }}};

  Certificates certificates_{settings_, network_};
  Discovery discovery_{network_, settings_, certificates_, membership_};
  Listeners listeners_{loop_, settings_, certificates_,
                       [this](io::Socket socket) { clients_.accept(std::move(socket)); }};
};

void Server::add_commands() {
  add_data_commands(table_);
  for (const Family& family : {
           session_commands_.commands(),
           acl_commands_.commands(),
           client_admin_.commands(),
           transactions_.commands(),
           pubsub_.commands(),
           tracking_.commands(),
           scripts_.eval_commands(),
           scripts_.function_commands(),
           role_commands_.commands(),
           sync_commands_.commands(),
           group_commands_.commands(),
           waits_.commands(),
           save_commands_.commands(),
           append_only_.commands(),
           config_commands_.commands(),
           debug_commands_.commands(),
           info_.commands(),
           slowlog_.commands(),
           latency_.commands(),
           monitor_.commands(),
           memory_report_.commands(),
           shutdown_.commands(),
           misc_commands(),
       }) {
    table_.add(family);
  }
}

void Server::add_info() {
  using enum InfoCommand::Section;
  info_.add(kServer, [this](Info& info) { vitals_.describe_server(info); });
  info_.add(kServer, [this](Info& info) { service_.describe(info); });
  info_.add(kClients, [this](Info& info) { clients_.describe(info); });
  info_.add(kClients, [this](Info& info) { blocking_.describe(info); });
  info_.add(kClients, [this](Info& info) { tracking_.describe_clients(info); });
  info_.add(kClients, [this](Info& info) { forwarder_.describe_clients(info); });
  info_.add(kMemory, [this](Info& info) { memory_report_.describe(info); });
  info_.add(kMemory, [this](Info& info) { eviction_.describe_memory(info); });
  info_.add(kMemory, [this](Info& info) { scripts_.describe_memory(info); });
  info_.add(kPersistence, [this](Info& info) { storage_.describe(info); });
  info_.add(kPersistence, [this](Info& info) { append_only_.describe(info); });
  info_.add(kStats, [this](Info& info) { clients_.describe_stats(info); });
  info_.add(kStats, [this](Info& info) { stats_.describe_totals(info); });
  info_.add(kStats, [this](Info& info) { throughput_.describe(info); });
  info_.add(kStats, [this](Info& info) { node_.replicas().describe_stats(info); });
  info_.add(kStats, [this](Info& info) { expiry_.describe_stats(info); });
  info_.add(kStats, [this](Info& info) { describe_lookups(keyspace_, info); });
  info_.add(kStats, [this](Info& info) { eviction_.describe_stats(info); });
  info_.add(kStats, [this](Info& info) { client_budget_.describe_stats(info); });
  info_.add(kStats, [this](Info& info) { pubsub_.describe(info); });
  info_.add(kStats, [this](Info& info) { tracking_.describe_stats(info); });
  info_.add(kStats, [this](Info& info) { forwarder_.describe_stats(info); });
  info_.add(kStats, [this](Info& info) { access_.describe_stats(info); });
  info_.add(kReplication, [this](Info& info) { node_.describe(info); });
  info_.add(kGroup, [this](Info& info) { membership_.describe(info); });
  info_.add(kCpu, Vitals::describe_cpu);
  info_.add(kCommandStats, [this](Info& info) { stats_.describe_commands(info); });
  info_.add(kErrorStats, [this](Info& info) { stats_.describe_errors(info); });
  info_.add(kLatencyStats, [this](Info& info) {
    stats_.describe_latencies(info, settings_.latency_tracking_info_percentiles);
  });
  info_.add(kCluster, [](Info& info) { info.field("cluster_enabled", false); });
  info_.add(kKeyspace, [this](Info& info) { describe_databases(keyspace_, expiry_, info); });
}

void Server::add_resets() {
  session_commands_.on_reset([this](Client& client) {
    transactions_.discard(client);
    pubsub_.unsubscribe_all(client);
    tracking_.stop(client);
    monitor_.stop(client);
  });
  config_commands_.on_reset_stats([this] {
    stats_.reset();
    clients_.reset_stats();
    forwarder_.reset_stats();
    access_.reset_stats();
    node_.replicas().reset_stats();
    keyspace_.stats() = {};
    expiry_.reset_stats();
    eviction_.reset_stats();
    client_budget_.reset_stats();
    throughput_.reset_stats();
    memory_report_.reset_stats();
  });
}

void Server::add_reactions() {
  config_.on_change({"tls-*"}, [this] { return certificates_.load(); });
  config_.after_change({"tls-*"}, [this] { certificates_.apply(); });
  const std::initializer_list<std::string_view> address = {"port",
                                                           "tls-port",
                                                           "tls-replication",
                                                           "bind",
                                                           "replica-announce-ip",
                                                           "replica-announce-port"};
  config_.on_change(address, [this] { return membership_.check_address(); });
  config_.after_change(address, [this] { membership_.announce_address(); });
  config_.on_change({"port", "tls-port", "bind"}, [this] { return listeners_.reopen_tcp(); });
  config_.after_change({"requirepass"}, [this] { users_.apply_requirepass(); });
  config_.after_change({"script-cache-size"}, [this] { scripts_.trim_cache(); });
  config_.after_change({"maxmemory", "maxmemory-clients"}, [this] { client_budget_.apply(); });
  config_.after_change({"slowlog-*", "latency-monitor-threshold"}, [this] { stalls_.apply(); });
  config_.on_change({"dir"}, [this] { return enter_directory(); });
  config_.on_change({"dir"}, [this] { return append_only_.may_change_directory(); });
  config_.on_change({"dir", "dbfilename", "save", "appendonly"},
                    [this] { return storage_.claim(); });
  config_.after_change({"appendonly", "appendfsync"}, [this] { append_only_.follow_settings(); });
  append_only_.listen([this] { membership_.on_disk_progress(); });
  config_.after_change({"loglevel"}, [this] { log::set_level(settings_.loglevel); });
  config_.after_change({"replica-priority"}, [this] { node_.link().report(); });
  config_.on_change({"group-name", "group-store"}, [this] { return discovery_.open(); });
  // Last, since it cannot be undone.
  config_.on_change({"group-name", "group-store"}, [this] { return membership_.enter(); });
}

Result<> Server::enter_directory() {
  std::error_code error;
  std::filesystem::current_path(settings_.dir, error);
  if (error) return fail("cannot enter dir '{}': {}", settings_.dir, error.message());
  config_.edit().dir = std::filesystem::current_path(error);
  return {};
}

Result<> Server::install(rdb::Loaded loaded) {
  if (auto installed = scripts_.install(loaded.metadata); !installed) return installed;
  keyspace_.adopt(std::move(loaded.dataset));
  return {};
}

rdb::Metadata Server::metadata() const {
  rdb::Metadata metadata{.position = node_.position()};
  scripts_.add_to(metadata);
  return metadata;
}

size_t Server::memory_in_transit() {
  return node_.replicas().buffer_memory() + snapshotter_.buffer_memory() + saver_.buffer_memory() +
         append_only_.buffer_memory();
}

void Server::on_loaded(const std::optional<rdb::StreamPosition>& position) {
  // The commands of the log belong to an earlier run.
  if (settings_.appendonly) stats_.reset();
  node_.start(position);
  append_only_.start();
  membership_.start();
  expiry_.purge();
  eviction_.start();
  gate_.set_loading(false);
  shutdown_.mark_loaded();
  log::notice("Ready to accept connections");
  service_.on_ready();
}

Result<> Server::prepare() {
  if (settings_.group_name.empty() != settings_.group_store.empty()) {
    return fail("group-name and group-store must be given together");
  }
  Result<> outcome = rename_commands(table_, settings_.rename_command);
  if (outcome) outcome = users_.start();
  return outcome ? certificates_.load() : outcome;
}

Result<> Server::check() {
  const auto entered = enter_directory();
  return entered ? prepare() : entered;
}

Result<> Server::run() {
  if (auto entered = enter_directory(); !entered) return entered;
  log::set_level(settings_.loglevel);
  if (!log::set_file(settings_.logfile)) {
    return fail("cannot open logfile '{}': {}", settings_.logfile, error_text(errno));
  }
  report_crashes_to(settings_.logfile);
  log::notice("Baton {} is starting on port {}", baton_version(), settings_.main_port());
  if (const auto& ignored = config_.running().ignored; !ignored.empty()) {
    log::notice("{}", describe_ignored(ignored));
  }
  Result<> outcome = prepare();
  if (outcome) outcome = storage_.claim();
  if (outcome) outcome = discovery_.open();
  if (outcome) outcome = membership_.enter();
  if (outcome) outcome = listeners_.open();
  if (!outcome) return outcome;
  certificates_.apply();
  service_.on_listening();

  gate_.set_loading(true);
  storage_.load([&](const Result<std::optional<rdb::StreamPosition>>& position) {
    if (position) return on_loaded(*position);
    outcome = position.failure();
    loop_.stop();
  });
  loop_.run();
  close();
  return outcome;
}

void Server::close() {
  listeners_.close();
  if (const auto flushed = append_only_.flush(); !flushed) {
    log::warning("The end of the append-only file may be lost: {}", flushed.message());
  }
  disk_thread_.drain();
}

}  // namespace

void run_server(Configuration configuration, io::FileSystem& files) {
  Service service(configuration.settings);
  if (const auto begun = service.begin(); !begun) service.exit(begun);
  Server server(std::move(configuration), service, files);
  service.exit(server.run());
}

Result<> check_server(Configuration configuration) {
  Service service(configuration.settings);
  return Server(std::move(configuration), service, io::real_file_system()).check();
}

}  // namespace baton
