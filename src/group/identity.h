#pragma once

#include <string>

#include "config/settings.h"
#include "group/encoding.h"
#include "io/file.h"

// Who this node is in a group. These block, and belong on a helper thread.
namespace baton::group {

// Keeps other servers from being this member, for as long as the descriptor is open. It is quick.
Result<io::Descriptor> claim_node_state(io::FileSystem& files, const std::string& dir);
// Reads the node's state from its directory, or gives it a new id and writes that first.
Result<NodeState> load_node_state(io::FileSystem& files, const std::string& dir);
Result<> save_node_state(io::FileSystem& files, const std::string& dir, const NodeState& state);

// The address at which the others can reach it: the one it announces, or else binds, or else
// reaches the store from.
io::Endpoint own_address(const Settings& settings);

}  // namespace baton::group
