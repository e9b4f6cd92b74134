#include "ctl/loop/recipe.h"

#include "base/text.h"
#include "io/sha.h"

namespace baton::ctl {
namespace {

constexpr size_t kRevisionDigits = 8;

}  // namespace

std::string Recipe::revision() const {
  const std::string all =
      fmt::format("{} {} {}\n{}", quote(server), quote(release), discovery_offset, config);
  return to_hex(io::sha256(all)).substr(0, kRevisionDigits);
}

std::string Placement::config_path(const std::string& revision) const {
  return fmt::format("{}/baton-{}.conf", dir, revision);
}

std::string Placement::revision_in(const std::string& path) const {
  const std::string revision = path.substr(path.rfind('-') + 1, kRevisionDigits);
  return path == config_path(revision) ? revision : "";
}

std::string config_text(const Placement& member, const Recipe& recipe, const std::string& policy) {
  const auto& [host, port] = member.address;
  std::string text = "# Written by batonctl run at each start. Change the group's spec instead.\n";
  text += fmt::format("dir {}\nreplica-announce-ip {}\n", quote(member.dir), quote(host));
  text += fmt::format("{}port {}\n", recipe.uses_tls ? "port 0\ntls-" : "", port);
  if (io::is_numeric_address(host)) text += fmt::format("bind {}\n", host);
  if (recipe.discovery_offset != 0) {
    text += fmt::format("group-discovery-port {}\n", port + recipe.discovery_offset);
  }
  return text + "shutdown-on-sigterm failover\n" + policy + recipe.config;
}

}  // namespace baton::ctl
