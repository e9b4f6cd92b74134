#include <algorithm>
#include <map>
#include <set>

#include "base/glob.h"
#include "base/text.h"
#include "support/test.h"

namespace baton::test {
namespace {

// What prometheus-redis-exporter makes of a server, by name and labels, less the prefix "redis_".
std::map<std::string, double> scrape(const Server& server) {
  const Port port;
  Process exporter(words("prometheus-redis-exporter",
                         fmt::format("-redis.addr=127.0.0.1:{}", server.port()),
                         fmt::format("-web.listen-address=127.0.0.1:{}", port.number()),
                         "-check-keys=list", "-export-client-list", "-include-system-metrics"));
  std::string page;
  wait_for("the exporter's page", [&] {
    try {
      RawClient browser(port.number());
      browser.write("GET /metrics HTTP/1.0\r\n\r\n");
      page = browser.read_until_closed();
      return true;
    } catch (const Disconnected&) {
      return false;
    }
  });
  CHECK_MESSAGE(!contains(exporter.output(), "level=error"), exporter.output());
  std::map<std::string, double> metrics;
  for (std::string_view line : split(page, '\n')) {
    if (!line.starts_with("redis_")) continue;
    line.remove_prefix(6);
    const size_t space = line.rfind(' ');
    metrics.emplace(line.substr(0, space), std::stod(std::string(line.substr(space))));
  }
  CHECK(metrics["up"] == 1);
  CHECK(metrics.contains(R"(exporter_last_scrape_error{err=""})"));
  return metrics;
}

// The value of the metric that matches, or -1.
double find(const std::map<std::string, double>& metrics, std::string_view pattern) {
  for (const auto& [name, value] : metrics) {
    if (glob_match(pattern, name)) return value;
  }
  return -1;
}

std::set<std::string> fields_of(Server& server) {
  std::set<std::string> fields;
  const std::string info = server("INFO").text;
  for (const std::string_view line : split(info, '\n')) {
    if (const size_t colon = line.find(':'); colon != std::string_view::npos)
      fields.emplace(line.substr(0, colon));
  }
  return fields;
}

TEST_CASE("exporter: scrapes a primary and its replica") {
  Server primary({"maxmemory 100mb", "latency-monitor-threshold 10"});
  Server replica;
  replicate(replica, primary);
  fill(primary, 100, 10'000);
  primary.must("RPUSH", "list", "a", "b", "c");
  primary.must("EXPIRE", "list", 1000);
  primary.must("MGET", "key:1", "key:2", "missing");
  CHECK(primary("GET", "list") == error("WRONGTYPE"));
  primary.must("DEBUG", "SLEEP", "0.02");
  wait_in_sync(replica, primary);

  auto metrics = scrape(primary);
  CHECK(find(metrics, R"(instance_info{*maxmemory_policy="noeviction"*role="master"*)") == 1);
  CHECK(metrics.at(R"(db_keys{db="db0"})") == 101);
  CHECK(metrics.at(R"(db_keys_expiring{db="db0"})") == 1);
  CHECK(metrics.at(R"(key_size{db="db0",key="list"})") == 3);
  CHECK(metrics.at(R"(commands_total{cmd="rpush"})") == 1);
  CHECK(metrics.at(R"(commands_failed_calls_total{cmd="get"})") == 1);
  CHECK(metrics.at(R"(errors_total{err="WRONGTYPE"})") == 1);
  CHECK(metrics.at("keyspace_misses_total") == 1);
  CHECK(metrics.at("evicted_keys_total") == 0);
  CHECK(metrics.at("connected_clients") == 2);
  CHECK(metrics.at("connected_slaves") == 1);
  CHECK(metrics.at("config_maxclients") == 10'000);
  CHECK(metrics.at("memory_max_bytes") == 100 << 20);
  CHECK(metrics.at("memory_used_dataset_bytes") > 1e6);
  CHECK(metrics.at("memory_used_bytes") > metrics.at("memory_used_dataset_bytes"));
  CHECK(metrics.at("net_input_bytes_total") > 1e6);
  CHECK(metrics.at("master_repl_offset") > 1e6);
  CHECK(find(metrics, "connected_slave_offset_bytes{*online*") > 1e6);
  CHECK(metrics.at("slowlog_length") >= 1);
  CHECK(find(metrics, R"(latency_spike_duration_seconds{event_name="event-loop"})") >= 0.01);

  metrics = scrape(replica);
  CHECK(find(metrics, R"(instance_info{*role="slave"*)") == 1);
  CHECK(find(metrics, fmt::format(R"(master_link_up{{*master_port="{}"*)", primary.port())) == 1);
  CHECK(find(metrics, "slave_repl_offset{*") > 1e6);
  CHECK(metrics.at(R"(db_keys{db="db0"})") == 101);
}

TEST_CASE("INFO: has every field of Redis's that can be true of Baton") {
  const Words absent = {
      // Redis's build, timer and clock.
      "redis_git_*", "redis_build_id", "atomicvar_api", "hz", "configured_hz", "lru_clock",
      // What Baton does not do.
      "*fork*", "*cow*", "*defrag*", "io_threaded_*", "reply_buffer_*", "mem_cluster_links",
      "migrate_cached_sockets", "slave_expires_tracked_keys", "dump_payload_sanitizations",
      // What it does in another way.
      "async_loading", "current_save_keys_*", "rdb_last_load_keys_expired", "lazyfreed_objects",
      "expired_stale_perc", "unexpected_error_replies",
      // Not in a build with sanitizers.
      "allocator_*", "rss_overhead_*"};
  Server baton;
  Server redis(kRedis);
  const std::set<std::string> ours = fields_of(baton);
  for (const std::string& field : fields_of(redis)) {
    const auto matches = [&](const std::string& pattern) { return glob_match(pattern, field); };
    CHECK_MESSAGE((ours.contains(field) || std::ranges::any_of(absent, matches)), field);
  }
}

TEST_CASE("COMMAND: has every command of Redis's but those of clusters and modules") {
  Server baton;
  Server redis(kRedis);
  const Words ours = baton("COMMAND", "LIST").texts();
  for (const std::string& name : redis("COMMAND", "LIST").texts()) {
    if (name.starts_with("cluster|") || name.starts_with("module|")) continue;
    CHECK_MESSAGE(std::ranges::count(ours, name) == 1, name);
  }
}

TEST_CASE("INFO: traffic is counted, and shows in the rates for a while") {
  Server primary;
  Server replica;
  replicate(replica, primary);
  primary.must("CONFIG", "RESETSTAT");
  primary.must("SET", "k", std::string(1'000'000, 'v'));
  primary.must("GET", "k");
  wait_in_sync(replica, primary);
  const auto is_about = [&](std::string_view field, double bytes) {
    return static_cast<double>(primary.info_number(field)) == doctest::Approx(bytes).epsilon(0.2);
  };
  CHECK(is_about("total_net_input_bytes", 1e6));
  CHECK(is_about("total_net_repl_output_bytes", 1e6));
  CHECK(primary.info_number("total_net_output_bytes") > 2'000'000);
  CHECK(replica.info_number("total_net_repl_input_bytes") > 1'000'000);
  EVENTUALLY(primary.info_number("instantaneous_ops_per_sec") > 0);
  EVENTUALLY(std::stod(primary.info("instantaneous_input_kbps")) < 100);
}

}  // namespace
}  // namespace baton::test
