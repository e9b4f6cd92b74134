#pragma once

#include <string>

#include "ctl/status/topology.h"

namespace baton::ctl {

// One or two words: "serving", "in sync", "link down".
std::string state_of(const Node& node);

// For people: a tree, the outlook and the latest events.
std::string report_as_text(const Topology& topology);
// For programs: one line.
std::string report_as_json(const Topology& topology);

// `batonctl status`. With `watch` it goes on for ever, by way of other nodes if `seed` is lost.
struct StatusOptions {
  bool watch = false;
  bool json = false;
};
Result<> show_status(const io::Endpoint& seed, const Access& access, const StatusOptions& options);

}  // namespace baton::ctl
