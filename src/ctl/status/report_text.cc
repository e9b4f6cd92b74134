#include <algorithm>
#include <set>

#include "base/numbers.h"
#include "base/text.h"
#include "ctl/console.h"
#include "ctl/status/outlook.h"
#include "ctl/status/report.h"

namespace baton::ctl {
namespace {

constexpr size_t kEventsShown = 6;

struct Cell {
  std::string text;
  Tone tone = Tone::kPlain;
};
using Row = std::vector<Cell>;

size_t width_of(const Cell& cell) {
  const auto starts_character = [](char byte) { return (byte & 0xc0) != 0x80; };
  return static_cast<size_t>(std::ranges::count_if(printable(cell.text), starts_character));
}

std::string align(const std::vector<Row>& rows) {
  std::map<size_t, size_t> widths;
  for (const Row& row : rows) {
    for (size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], width_of(row[i]));
  }
  std::string text;
  for (const Row& row : rows) {
    for (size_t i = 0; i < row.size(); ++i) {
      text += paint(row[i].tone, row[i].text);
      text += i + 1 == row.size() ? "\n" : std::string(widths[i] - width_of(row[i]) + 2, ' ');
    }
  }
  return text;
}

Tone tone_of(std::string_view state) {
  if (state == "serving" || state == "in sync" || state == "stable") return Tone::kGood;
  const bool is_passing = state == "syncing" || state == "loading" || state == "behind" ||
                          state == "handing over" || state == "degraded" || state == "failing-over";
  return is_passing ? Tone::kWarning : Tone::kBad;
}

Cell or_dash(const std::string& text) {
  return text.empty() ? Cell{"-", Tone::kFaint} : Cell{text};
}

Cell eligibility_of(const Node& node) {
  if (node.is_primary) return or_dash("");
  if (!node.member.has("id")) return {"not a member", Tone::kWarning};
  return node.member.number("eligible") != 0 ? Cell{"yes"} : Cell{"no", Tone::kWarning};
}

class Tree {
 public:
  explicit Tree(const Topology& topology) : topology_(topology) {
    Row& heading = rows_.emplace_back();
    for (const std::string name :
         {"NODE", "ROLE", "STATE", "LAG", "ELIGIBLE", "ZONE", "VERSION", "KEYS", "MEMORY"}) {
      if (topology.group || (name != "ELIGIBLE" && name != "ZONE")) {
        heading.push_back({name, Tone::kFaint});
      }
    }
    if (const Node* primary = topology.primary()) add(*primary, "", "");
    for (const Node& node : topology.nodes) {
      if (!node.upstream) add(node, "", "");
    }
    // Replicas that follow each other in a ring have no root.
    for (const Node& node : topology.nodes) add(node, "", "");
  }

  std::string text() const { return align(rows_); }

 private:
  void add(const Node& node, const std::string& branch, const std::string& indent) {
    if (!shown_.insert(&node).second) return;
    const std::string state = state_of(node);
    Row row = {{branch + node.address.text(), node.is_primary ? Tone::kStrong : Tone::kPlain},
               {node.is_primary ? "primary" : "replica"},
               {state, tone_of(state)},
               or_dash(node.lag ? format_bytes(static_cast<uint64_t>(*node.lag)) : "")};
    if (topology_.group)
      row.insert(row.end(), {eligibility_of(node), or_dash(node.member["zone"])});
    row.insert(row.end(),
               {or_dash(node.version()), or_dash(node.answers() ? with_commas(node.keys()) : ""),
                or_dash(node.info["used_memory_human"])});
    rows_.push_back(std::move(row));

    const auto replicas = topology_.replicas_of(node);
    for (const Node* replica : replicas) {
      const bool is_last = replica == replicas.back();
      add(*replica, indent + (is_last ? "└─ " : "├─ "), indent + (is_last ? "   " : "│  "));
    }
  }

  const Topology& topology_;
  std::vector<Row> rows_;
  std::set<const Node*> shown_;
};

std::string headline(const Facts& status) {
  std::string details = "store " + status["store"];
  if (status.has("epoch")) {
    details = fmt::format("epoch {}, {}, writes wait for {} of {}", status["epoch"], details,
                          status["sync-replicas"],
                          count_of(status.number("eligible-replicas"), "eligible replica"));
  }
  return fmt::format("Group {} is {}: {}\n\n", paint(Tone::kStrong, status["name"]),
                     paint(tone_of(status["state"]), status["state"]), printable(details));
}

std::string troubles(const Topology& topology) {
  std::string text;
  const auto add = [&](const Node& node, const std::string& trouble) {
    if (trouble.empty()) return;
    const bool names_it = trouble.find(node.address.text()) != std::string::npos;
    text += paint(Tone::kWarning, (names_it ? "" : node.address.text() + ": ") + trouble) + "\n";
  };
  for (const Node& node : topology.nodes) {
    add(node, node.problem);
    add(node, node.info["replica_apply_error"]);
    if (node.member["disk-ok"] == "0") add(node, "its disk is failing");
    const std::string& obstacle = node.info["group_blocked_reason"];
    if (!topology.group || obstacle != topology.group->status["reason"]) add(node, obstacle);
  }
  if (topology.group && topology.group->status["state"] == "degraded") {
    const std::string& reason = topology.group->status["reason"];
    if (!reason.empty()) text += paint(Tone::kWarning, reason) + "\n";
  }
  return text.empty() ? "" : "\n" + text;
}

std::string latest(std::span<const Facts> events) {
  std::vector<Row> rows;
  for (const Facts& event : events.last(std::min(events.size(), kEventsShown))) {
    rows.push_back(
        {{time_text(event.number("time")), Tone::kFaint}, {event["kind"]}, {event["detail"]}});
  }
  return rows.empty() ? "" : fmt::format("\n{}\n{}", paint(Tone::kStrong, "Events"), align(rows));
}

}  // namespace

std::string report_as_text(const Topology& topology) {
  const Outlook outlook = outlook_of(topology);
  return fmt::format(
      "{}{}{}\n{}\n{} {}\n{}", topology.group ? headline(topology.group->status) : "",
      Tree(topology).text(), troubles(topology),
      paint(Tone::kStrong, "If the primary died now, would it fail over safely?"),
      outlook.is_safe ? paint(Tone::kGood, "Yes.") : paint(Tone::kBad, "No."),
      printable(outlook.reason), topology.group ? latest(topology.group->events) : "");
}

}  // namespace baton::ctl
