#include "ctl/moves/migrate.h"

#include "base/numbers.h"
#include "ctl/console.h"
#include "ctl/moves/comparison.h"
#include "ctl/moves/handover.h"
#include "ctl/moves/preflight.h"

namespace baton::ctl {
namespace {

// Lets `replica` log in to `primary`, as this program does.
Result<> share_password(Link& replica, const Link& primary, const Access& access) {
  if (!primary.is_guarded()) return {};
  const auto named = replica.run({"CONFIG", "SET", "masteruser", access.user});
  return named ? replica.run({"CONFIG", "SET", "masterauth", access.password}) : named;
}

class Migration {
 public:
  Migration(Link source, Link target, const Access& access, const MigrateOptions& options)
      : source_(std::move(source)),
        target_(std::move(target)),
        access_(access),
        options_(options) {}

  Result<> run() {
    const auto found = check();
    if (!found) return found.failure();
    if (options_.dry_run) {
      show_line(Tone::kGood, "Nothing blocks the migration. Nothing was changed.");
      return {};
    }
    auto attached = share_password(target_, source_, options_.from_access);
    if (attached && !found->is_attached) attached = attach();
    if (!attached) return attached;
    const auto known_as = prepare();
    if (!known_as) {
      return fail("{}. {} is still the primary, with {} attached as a replica", known_as.message(),
                  source_.name(), target_.name());
    }
    auto moved = take_over(*known_as);
    if (moved && found->has_way_back) show_way_back();
    return moved;
  }

 private:
  Result<Preflight> check() {
    auto found = check_migration(source_, target_);
    if (!found) return found;
    say("From {} at {}, with {} in {}, to {} at {}.", found->source.version(), source_.name(),
        count_of(found->source.keys(), "key"), found->source.info["used_memory_human"],
        found->target.version(), target_.name());
    for (const std::string& warning : found->warnings) {
      show_line(Tone::kWarning, "Warning: " + warning);
    }
    for (const std::string& obstacle : found->obstacles) {
      show_line(Tone::kBad, "Obstacle: " + obstacle);
    }
    if (found->obstacles.empty()) return found;
    return fail("the migration is blocked, and nothing was changed: {}", found->obstacles[0]);
  }

  // The pause keeps a write from slipping in after the last look.
  Result<> attach() {
    auto outcome = target_.run({"CLIENT", "PAUSE", "10000", "WRITE"});
    if (!outcome) return outcome;
    outcome = check_empty(target_);
    if (outcome) {
      outcome = target_.run({"REPLICAOF", options_.from.host, std::to_string(options_.from.port)});
    }
    const auto resumed = target_.run({"CLIENT", "UNPAUSE"});
    return outcome ? resumed : outcome;
  }

  Result<io::Endpoint> prepare() {
    auto known_as = wait_for_sync();
    if (!known_as) return known_as;
    say("The first copy is complete.");
    const auto near = wait_for_small_lag(source_, *known_as, options_.timeout);
    const auto agreed = near ? compare_data(source_, target_, options_.sample) : near.failure();
    if (!agreed) return fail("the data could not be shown to agree: {}", agreed.message());
    say("The data agrees: {} on both, of which {} compared.", count_of(agreed->keys, "key"),
        with_commas(agreed->keys_compared));
    auto ready = share_password(source_, target_, access_);
    if (ready) ready = wait_for_small_lag(source_, *known_as, options_.timeout);
    return ready ? known_as : ready.failure();
  }

  // Returns what the source calls the target.
  Result<io::Endpoint> wait_for_sync() {
    std::string last_progress;
    for (Micros moved_at = monotonic_now(); monotonic_now() - moved_at < options_.timeout;
         pause_for(50 * kMillisecond)) {
      auto there = target_.info();
      const auto here = there ? source_.info() : there.failure();
      if (!here) return here.failure();
      const Node replica{.info = std::move(*there)};
      if (replica.info["master_link_status"] == "up") {
        if (const auto known_as = find_among_replicas(*here, replica)) return *known_as;
      }
      const std::string progress = describe_sync(*here, replica);
      show_progress("Syncing: " + progress);
      if (std::exchange(last_progress, progress) != progress) moved_at = monotonic_now();
      if (attempts_exhausted(*here)) break;
    }
    return fail("the sync does not get on ({}), and the log of {} says why", last_progress,
                target_.name());
  }

  // A sync that fails and starts again is moving, but gets nowhere.
  bool attempts_exhausted(const Facts& source) {
    constexpr int64_t kMostAttempts = 5;
    if (!syncs_before_) syncs_before_ = source.number("sync_full");
    return source.number("sync_full") - *syncs_before_ > kMostAttempts;
  }

  static std::string describe_sync(const Facts& source, const Node& replica) {
    if (const int64_t read = replica.info.number("master_sync_read_bytes"); read > 0) {
      const bool knows_total = replica.info.number("master_sync_total_bytes") > 0;
      return fmt::format("{} received{}", format_bytes(static_cast<uint64_t>(read)),
                         knows_total ? ", " + replica.info["master_sync_perc"] + "%" : "");
    }
    if (source.number("rdb_bgsave_in_progress") != 0) {
      return fmt::format("the source has been making a snapshot for {} s",
                         source["rdb_current_bgsave_time_sec"]);
    }
    return "waiting for the source's snapshot";
  }

  std::optional<io::Endpoint> find_among_replicas(const Facts& source, const Node& replica) {
    const int64_t announced =
        parse_int(target_.setting("replica-announce-port").value_or("")).value_or(0);
    const int64_t port = announced != 0 ? announced : replica.info.number("tcp_port");
    std::vector<Facts> feeds;
    for (const auto& [number, feed] : source.numbered("slave")) {
      if (feed.number("port") == port || feed.number("port") == target_.address().port) {
        feeds.push_back(feed);
      }
    }
    for (const Facts& feed : feeds) {
      io::Endpoint address = feed.endpoint("ip", "port");
      if (feed["state"] != "online") continue;
      if (feeds.size() == 1) return address;
      auto link = Link::open(address, access_);
      const auto info = link ? link->info("server") : link.failure();
      if (info && (*info)["run_id"] == replica.info["run_id"]) return address;
    }
    return std::nullopt;
  }

  Result<> take_over(const io::Endpoint& known_as) {
    const auto pause = hand_over(source_, target_, known_as, options_.timeout);
    if (!pause) return pause.failure();
    show_line(Tone::kGood, fmt::format("{} is the primary. Writes were paused for {}.",
                                       target_.name(), pause->text()));
    for (const Result<>& step :
         {save_role(target_), save_role(source_), wait_for_link(source_, options_.timeout)}) {
      if (!step) return fail("the primary has moved, but {}", step.message());
    }
    say("{} is its replica, and refuses writes: point your clients at {}.", source_.name(),
        target_.name());
    return {};
  }

  void show_way_back() const {
    say("The way back: batonctl -h {} -p {} switchover --to {}", target_.address().host,
        target_.address().port, source_.name());
    if (source_.is_guarded())
      say("It takes the password of {}, in -a or REDISCLI_AUTH.", source_.name());
  }

  Link source_;
  Link target_;
  const Access& access_;
  const MigrateOptions& options_;
  std::optional<int64_t> syncs_before_;
};

}  // namespace

Result<> migrate(const io::Endpoint& target, const Access& access, const MigrateOptions& options) {
  auto from = Link::open(options.from, options.from_access);
  auto to = from ? Link::open(target, access) : from.failure();
  if (!to) return to.failure();
  return Migration(std::move(*from), std::move(*to), access, options).run();
}

}  // namespace baton::ctl
