#include "group/identity.h"

#include "base/random.h"
#include "base/text.h"
#include "persistence/draft_file.h"

namespace baton::group {
namespace {

constexpr size_t kMemberIdDigits = 16;

std::string state_path(const std::string& dir) { return dir + "/group-member.json"; }

// Of the first URL in "etcd:scheme://host:port,...".
std::string store_host(std::string_view location) {
  std::string_view host = split(location, ',')[0];
  const size_t scheme = host.find("://");
  host.remove_prefix(scheme == std::string_view::npos ? host.find(':') + 1 : scheme + 3);
  if (host.starts_with('[')) return std::string(host.substr(1, host.find(']') - 1));
  return std::string(host.substr(0, host.find_first_of(":/")));
}

}  // namespace

Result<io::Descriptor> claim_node_state(io::FileSystem& files, const std::string& dir) {
  return files.lock(state_path(dir));
}

Result<NodeState> load_node_state(io::FileSystem& files, const std::string& dir) {
  const std::string path = state_path(dir);
  if (!files.exists(path)) {
    NodeState state{.member = random_id().substr(0, kMemberIdDigits)};
    if (const auto saved = save_node_state(files, dir, state); !saved) return saved.failure();
    return state;
  }
  const auto text = io::read_whole_file(files, path, kMiB);
  if (!text) return text.failure();
  auto state = decode_node_state(*text);
  if (!state) return fail("cannot read {}: {}", path, state.message());
  return state;
}

Result<> save_node_state(io::FileSystem& files, const std::string& dir, const NodeState& state) {
  DraftFile draft(files, state_path(dir) + ".new");
  draft.append(encode(state) + "\n");
  return draft.publish(state_path(dir));
}

io::Endpoint own_address(const Settings& settings) {
  const uint16_t port = settings.announced_port();
  if (!settings.replica_announce_ip.empty()) return {settings.replica_announce_ip, port};
  const std::string outward =
      settings.group_store.starts_with("etcd:")
          ? io::local_address_towards(store_host(settings.group_store)).value_or("127.0.0.1")
          : "127.0.0.1";
  std::string first_bound;
  for (std::string_view bound : settings.bind) {
    if (bound.starts_with('-')) bound.remove_prefix(1);
    if (bound == outward || bound == "*" || bound == "0.0.0.0") return {outward, port};
    if (first_bound.empty() && bound != "::*" && bound != "::") first_bound = bound;
  }
  return {first_bound.empty() ? outward : first_bound, port};
}

}  // namespace baton::group
