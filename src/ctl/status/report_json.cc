#include "ctl/status/outlook.h"
#include "ctl/status/report.h"
#include "group/json.h"

namespace baton::ctl {
namespace {

using group::Json;

constexpr int kFormat = 1;

Json or_null(const std::string& text) { return text.empty() ? Json() : Json(text); }

Json describe(const Node& node, const Topology& topology) {
  const bool is_member = node.member.has("id");
  return {{"address", node.address.text()},
          {"role", node.is_primary ? "primary" : "replica"},
          {"state", state_of(node)},
          {"follows", or_null(node.upstream ? topology.nodes[*node.upstream].address.text() : "")},
          {"lag_bytes", node.lag ? Json(*node.lag) : Json()},
          {"member_id", or_null(node.member["id"])},
          {"eligible", is_member ? Json(node.member.number("eligible") != 0) : Json()},
          {"zone", or_null(node.member["zone"])},
          {"version", or_null(node.version())},
          {"keys", node.answers() ? Json(node.keys()) : Json()},
          {"used_memory", node.answers() ? Json(node.info.number("used_memory")) : Json()},
          {"problem", or_null(node.answers() ? node.info["group_blocked_reason"] : node.problem)}};
}

Json describe(const GroupView& group) {
  Json events = Json::array();
  for (const Facts& event : group.events) {
    events.push_back({{"time_ms", event.number("time")},
                      {"epoch", event.number("epoch")},
                      {"kind", event["kind"]},
                      {"member_id", or_null(event["member"])},
                      {"detail", event["detail"]}});
  }
  const Facts& status = group.status;
  return {{"name", status["name"]},
          {"state", status["state"]},
          {"reason", or_null(status["reason"])},
          {"store", status["store"]},
          {"epoch", status.number("epoch")},
          {"sync_replicas", status.number("sync-replicas")},
          {"failover_count", status.number("failover-count")},
          {"events", events}};
}

}  // namespace

std::string report_as_json(const Topology& topology) {
  Json nodes = Json::array();
  for (const Node& node : topology.nodes) nodes.push_back(describe(node, topology));
  const Outlook outlook = outlook_of(topology);
  const Node* primary = topology.primary();
  return group::print_json({{"format", kFormat},
                            {"primary", or_null(primary == nullptr ? "" : primary->address.text())},
                            {"failover", {{"safe", outlook.is_safe}, {"reason", outlook.reason}}},
                            {"group", topology.group ? describe(*topology.group) : Json()},
                            {"nodes", nodes}}) +
         "\n";
}

}  // namespace baton::ctl
