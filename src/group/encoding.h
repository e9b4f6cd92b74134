#pragma once

#include <string>
#include <string_view>

#include "base/result.h"
#include "group/rules/report.h"

// The JSON forms of the group's record, of reports, and of what a node keeps in its directory. Each
// carries a format number. A newer number is refused; unknown fields are ignored.
namespace baton::group {

// What makes a node the same member after a restart.
struct NodeState {
  MemberId member;
  // Empty until it has first read the group's record.
  std::string group_id;
};

std::string encode(const Record& record);
std::string encode(const Report& report);
std::string encode(const NodeState& state);

// These check untrusted text in full: what they return is safe to give to a Member.
Result<Record> decode_record(std::string_view text);
Result<Report> decode_report(std::string_view text);
Result<NodeState> decode_node_state(std::string_view text);

}  // namespace baton::group
