#include "ctl/moves/preflight.h"

#include <algorithm>
#include <set>

#include "base/numbers.h"
#include "base/text.h"
#include "ctl/console.h"

namespace baton::ctl {
namespace {

Result<Node> describe(Link& server) {
  auto info = server.info();
  if (!info) return info.failure();
  return Node{.address = server.address(), .info = std::move(*info)};
}

bool follows(const Node& replica, const Node& primary) {
  return !replica.is_serving() &&
         (replica.info["master_replid"] == primary.info["master_replid"] ||
          replica.info.endpoint("master_host", "master_port") == primary.address);
}

// Nothing, if the server refuses the question.
std::vector<ReplyValue> list_from(Link& server, const Words& command) {
  auto reply = server.call(command);
  return reply ? std::move(reply->items) : std::vector<ReplyValue>{};
}

// Renamed commands are absent too.
bool lacks(Link& server, const std::string& command) {
  const auto found = list_from(server, {"COMMAND", "INFO", command});
  return found.size() == 1 && found[0].items.empty();
}

class Inspection {
 public:
  Inspection(Link& source, Link& target, Preflight& found)
      : source_(source), target_(target), found_(found) {}

  void check_source() {
    const Facts& info = found_.source.info;
    const std::string name = source_.name();
    if (!found_.source.is_serving()) {
      block("{} is a replica of {}: migrate from its primary", name,
            info.endpoint("master_host", "master_port").text());
    }
    if (info.number("cluster_enabled") != 0) block("{} is part of a cluster", name);
    if (info.number("group_enabled") != 0) block("{} is in a group: join that instead", name);
    if (info.number("loading") != 0) block("{} is still loading", name);
    if (found_.source.is_handing_over()) block("{} is in the middle of a FAILOVER", name);
    for (const char* command : {"FAILOVER", "PSYNC", "CLIENT"}) {
      if (lacks(source_, command)) {
        block("{} has no {} command: it is renamed, or older than Redis 6.2", name, command);
      }
    }
    found_.has_way_back = !info["redis_version"].starts_with("6.");
    if (!found_.has_way_back) {
      warn(
          "{} is {}, which is no safe way back: it misses Baton's RESTOREs and the progress of "
          "consumer groups, and cannot load its snapshots, so a full sync would empty it",
          name, found_.source.version());
    }
    for (const ReplyValue& module : list_from(source_, {"MODULE", "LIST"})) {
      warn("{} has the module {}, and the sync will fail if it holds any data", name,
           Facts::from_reply(module)["name"]);
    }
  }

  void check_target() {
    const Node& target = found_.target;
    const std::string name = target_.name();
    if (!target.is_baton()) block("{} is {}, not Baton", name, target.version());
    if (target.info.number("group_enabled") != 0) {
      block("{} is in a group: migrate to a lone node, and let that found the group", name);
    } else if (!target.is_serving() && !found_.is_attached) {
      block("{} is a replica of {}", name,
            target.info.endpoint("master_host", "master_port").text());
    }
    if (const auto empty = found_.is_attached ? Result<>() : check_empty(target_); !empty) {
      block("{}", empty.message());
    }
  }

  void check_room() {
    const auto used = found_.source.info.numbered("db");
    const auto databases = parse_int(target_.setting("databases").value_or(""));
    if (!used.empty() && databases && used.rbegin()->first >= *databases) {
      block("{} uses database {}, and {} has only {}: raise `databases`", source_.name(),
            used.rbegin()->first, target_.name(), *databases);
    }
    const int64_t limit = found_.target.info.number("maxmemory");
    const int64_t needed = found_.source.info.number("used_memory");
    if (limit > 0 && needed > limit) {
      block("{} uses {} of memory, and the maxmemory of {} is {}", source_.name(),
            format_bytes(static_cast<uint64_t>(needed)), target_.name(),
            format_bytes(static_cast<uint64_t>(limit)));
    }
  }

  // Replication carries data, but not users or settings.
  void check_clients() {
    if (source_.is_guarded() && !target_.is_guarded()) {
      warn("{} needs a password, and {} does not", source_.name(), target_.name());
    }
    std::set<std::string> users;
    for (const ReplyValue& user : list_from(target_, {"ACL", "USERS"})) users.insert(user.text);
    for (const ReplyValue& user : list_from(source_, {"ACL", "USERS"})) {
      if (!users.contains(user.text)) warn("{} has no user {}", target_.name(), quote(user.text));
    }
    for (const char* name : {"appendonly", "maxmemory", "maxmemory-policy"}) {
      compare_setting(name, std::ranges::equal);
    }
    // Servers list these flags in different orders.
    compare_setting("notify-keyspace-events", std::ranges::is_permutation);
    check_commands();
  }

 private:
  void compare_setting(const char* name, const auto& same) {
    const auto before = source_.setting(name);
    const auto after = target_.setting(name);
    if (!before || !after || same(*before, *after)) return;
    warn("{} is {} on {}, and {} on {}", name, quote(*before), source_.name(), quote(*after),
         target_.name());
  }

  void check_commands() {
    constexpr std::string_view kPrefix = "cmdstat_";
    const Facts used = source_.info("commandstats").value_or(Facts());
    Words missing;
    for (const auto& [name, counts] : used.all()) {
      if (!name.starts_with(kPrefix) || Facts::from_list(counts).number("calls") == 0) continue;
      const std::string command = name.substr(kPrefix.size());
      // This check itself asks for the modules.
      if (command != "module|list" && lacks(target_, command)) missing.push_back(command);
    }
    if (missing.empty()) return;
    warn("clients of {} have used commands that Baton lacks: {}", source_.name(),
         join(missing, ", "));
  }

  template <class... Args>
  void block(fmt::format_string<Args...> format, Args&&... args) {
    found_.obstacles.push_back(fmt::format(format, std::forward<Args>(args)...));
  }
  template <class... Args>
  void warn(fmt::format_string<Args...> format, Args&&... args) {
    found_.warnings.push_back(fmt::format(format, std::forward<Args>(args)...));
  }

  Link& source_;
  Link& target_;
  Preflight& found_;
};

}  // namespace

Result<> check_empty(Link& server) {
  const auto node = describe(server);
  const auto libraries = node ? server.call({"FUNCTION", "LIST"}) : node.failure();
  if (!libraries) return libraries.failure();
  if (node->info.number("loading") != 0) return fail("{} is loading data", server.name());
  if (node->keys() == 0 && libraries->items.empty()) return {};
  return fail("{} has {}, which a migration would overwrite", server.name(),
              node->keys() > 0 ? count_of(node->keys(), "key") : "functions");
}

Result<Preflight> check_migration(Link& source, Link& target) {
  auto from = describe(source);
  auto to = from ? describe(target) : from.failure();
  if (!to) return to.failure();
  if (from->info["run_id"] == to->info["run_id"]) {
    return fail("--from names the server that -h and -p name: those are for the new Baton");
  }
  Preflight found{.source = *from, .target = *to, .is_attached = follows(*to, *from)};
  Inspection inspection(source, target, found);
  inspection.check_source();
  inspection.check_target();
  inspection.check_room();
  inspection.check_clients();
  return found;
}

}  // namespace baton::ctl
