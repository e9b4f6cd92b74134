#include "replication/failover/targets.h"

#include <algorithm>

#include "base/text.h"

namespace baton {

Result<std::vector<Target>> Targets::find(const io::Endpoint& named,
                                          const std::vector<std::string>& addresses) const {
  std::vector<std::string> hosts = {named.host};
  hosts.insert(hosts.end(), addresses.begin(), addresses.end());
  std::vector<std::string> candidates;
  bool seen_offline = false;
  for (const Feed* feed : replicas_.all()) {
    const io::Endpoint& known_as = feed->endpoint();
    candidates.push_back(known_as.text());
    const auto host = std::ranges::find_if(hosts, [&](const std::string& candidate) {
      return same_word(candidate, known_as.host) || candidate == feed->peer_host();
    });
    if (host == hosts.end() || known_as.port != named.port || named.port == 0) continue;
    seen_offline = !feed->is_online();
    if (seen_offline) continue;
    if (const auto fit = check_successor(*feed); !fit) return fit.failure();
    return std::vector{Target{
        .known_as = known_as, .address = {*host, named.port}, .ticket = feed->traits().ticket}};
  }
  if (seen_offline) return fail("FAILOVER target replica is not online.");
  return fail("FAILOVER target HOST and PORT is not a replica. The replicas are: {}",
              join(candidates, ", "));
}

Result<std::vector<Target>> Targets::eligible(Choice choice) const {
  Result<> objection = fail(
      "FAILOVER requires an online replica whose priority is not 0. One that could not apply a "
      "command counts as 0.");
  std::vector<const Feed*> feeds = replicas_.all();
  std::erase_if(feeds, [&](const Feed* feed) {
    if (!feed->is_online() || feed->priority() == 0 || feed->endpoint().port == 0) return true;
    objection = check_successor(*feed);
    return !objection;
  });
  if (feeds.empty()) return objection.failure();
  const auto handicap = [](const Feed* feed) {
    return std::pair(feed->lag_seconds() > 1,
                     feed->priority().value_or(ReplicationSettings().replica_priority));
  };
  const auto least = handicap(std::ranges::min(feeds, {}, handicap));
  std::vector<Target> targets;
  for (const Feed* feed : feeds) {
    if (choice == Choice::kBest && handicap(feed) > least) continue;
    targets.push_back({.known_as = feed->endpoint(),
                       .address = feed->endpoint(),
                       .check_priority = !feed->priority(),
                       .ticket = feed->traits().ticket});
  }
  return targets;
}

Result<> Targets::check_successor(const Feed& feed) const {
  return arbiter_ == nullptr ? Result<>() : arbiter_->check_successor(feed.traits().ticket);
}

}  // namespace baton
