#include "ctl/status/report.h"

#include <algorithm>

#include "ctl/console.h"

namespace baton::ctl {

std::string state_of(const Node& node) {
  if (!node.answers()) return "unreachable";
  if (node.is_handing_over()) return "handing over";
  if (node.info["group_state"] == "blocked") return "blocked";
  if (node.is_primary && node.info.number("loading") != 0) return "loading";
  if (node.is_primary) {
    return node.is_serving() && node.info["group_blocked_reason"].empty() ? "serving" : "no writes";
  }
  if (std::string fault = node.replica_fault(); !fault.empty()) return fault;
  return node.lag > kSmallLag ? "behind" : "in sync";
}

Result<> show_status(const io::Endpoint& seed, const Access& access, const StatusOptions& options) {
  constexpr std::string_view kClearScreen = "\x1b[H\x1b[2J";
  auto topology = survey(seed, access);
  if (!topology) return topology.failure();
  while (true) {
    if (options.json) {
      show(report_as_json(*topology));
    } else if (options.watch) {
      show(fmt::format("{}{}\n{}\n", is_terminal() ? kClearScreen : "",
                       paint(Tone::kFaint, time_text(unix_now())), report_as_text(*topology)));
    } else {
      show(report_as_text(*topology));
    }
    if (!options.watch) return {};
    pause_for(kSecond);

    std::vector<io::Endpoint> known = {seed};
    for (const Node& node : topology->nodes) {
      if (node.answers()) known.push_back(node.address);
    }
    topology = survey(known, {&access, 1});
  }
}

}  // namespace baton::ctl
