#include "ctl/moves/handover.h"

#include <algorithm>

#include "base/numbers.h"
#include "ctl/console.h"
#include "ctl/status/topology.h"

namespace baton::ctl {
namespace {

constexpr Micros kPoll = 20 * kMillisecond;
// Writes are paused all this while, so a target that stalls is given up early.
constexpr Micros kLongestPause = 5 * kSecond;

Result<int64_t> lag_of(const io::Endpoint& replica, Link& primary) {
  const auto info = primary.info("replication");
  if (!info) return info.failure();
  for (const auto& [number, feed] : info->numbered("slave")) {
    if (feed.endpoint("ip", "port") != replica) continue;
    return std::max<int64_t>(info->number("master_repl_offset") - feed.number("offset"), 0);
  }
  return fail("{} is no longer a replica of {}", replica.text(), primary.name());
}

// Redis and Valkey stay without a primary for as long as the target cannot be reached.
Error give_up(Link& primary, Link& target) {
  const auto info = target.info("replication");
  if (info && (*info)["role"] == "slave" && primary.run({"FAILOVER", "ABORT"})) {
    return {
        fmt::format("{} did not take over, so the handoff was aborted. Check that {} can "
                    "connect and log in to it",
                    target.name(), primary.name())};
  }
  return {
      fmt::format("the handoff has not ended. If {} is not the primary now, send FAILOVER "
                  "ABORT to {}",
                  target.name(), primary.name())};
}

Result<> wait_for_role(Link& server, const std::string& field, std::string_view value,
                       Micros timeout, std::string_view otherwise) {
  for (const Micros deadline = monotonic_now() + timeout;; pause_for(kPoll)) {
    const auto info = server.info("replication");
    if (!info) return info.failure();
    if ((*info)[field] == value) return {};
    if (monotonic_now() > deadline) {
      return fail("{} {} after {}", server.name(), otherwise, duration_text(timeout));
    }
  }
}

}  // namespace

// Other servers acknowledge once a second, so their lag is small only just after that.
Result<> wait_for_small_lag(Link& primary, const io::Endpoint& replica, Micros timeout) {
  for (const Micros deadline = monotonic_now() + timeout;; pause_for(kPoll)) {
    const auto lag = lag_of(replica, primary);
    if (!lag) return lag.failure();
    if (*lag <= kSmallLag) return {};
    const std::string behind =
        fmt::format("{} is {} behind", replica.text(), format_bytes(static_cast<uint64_t>(*lag)));
    if (monotonic_now() > deadline) return fail("{} after {}", behind, duration_text(timeout));
    show_progress(behind);
  }
}

std::string Pause::text() const { return (is_exact ? "" : "about ") + duration_text(length); }

Result<Pause> hand_over(Link& primary, Link& target, const io::Endpoint& known_as, Micros timeout) {
  const Micros longest = std::min(timeout, kLongestPause);
  const Micros began_at = monotonic_now();
  const auto started = primary.run({"FAILOVER", "TO", known_as.host, std::to_string(known_as.port),
                                    "TIMEOUT", std::to_string(longest / kMillisecond)});
  if (!started) return started.failure();

  auto info = primary.info("replication");
  for (; info && (*info)["master_failover_state"] != "no-failover";
       info = primary.info("replication")) {
    if (monotonic_now() - began_at > longest + kLongestPause) {
      return tl::unexpected(give_up(primary, target));
    }
    pause_for(2 * kMillisecond);
  }
  const Micros elapsed = monotonic_now() - began_at;
  if (!info) return fail("the outcome of the handoff is unknown: {}", info.message());

  const std::string& result = (*info)["last_failover_result"];
  if (result.empty() ? (*info)["role"] != "slave" : result != "ok") {
    return fail("the handoff was rolled back{}. The log of {} says why",
                result.empty() ? "" : " (" + result + ")", primary.name());
  }
  const auto taken = wait_for_role(target, "role", "master", timeout, "is not serving");
  if (!taken) return taken.failure();
  if (result.empty()) return Pause{.length = elapsed};
  return Pause{.length = info->number("last_failover_pause_us"), .is_exact = true};
}

Result<> wait_for_link(Link& replica, Micros timeout) {
  return wait_for_role(replica, "master_link_status", "up", timeout,
                       "is not in sync with the new primary");
}

Result<> save_role(Link& server) {
  const auto info = server.info("server");
  if (!info) return info.failure();
  if ((*info)["config_file"].empty()) {
    show_line(Tone::kWarning,
              server.name() + " has no configuration file: a restart would undo its new role.");
    return {};
  }
  if (const auto saved = server.run({"CONFIG", "REWRITE"}); !saved) {
    return fail("a restart would undo a new role, for {}", saved.message());
  }
  say("Saved the role of {} in {}.", server.name(), (*info)["config_file"]);
  return {};
}

}  // namespace baton::ctl
