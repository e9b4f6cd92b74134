#include <algorithm>

#include "server/pubsub/tracking.h"

namespace baton {
namespace {

bool overlap(std::string_view a, std::string_view b) {
  return a != b && (a.starts_with(b) || b.starts_with(a));
}

}  // namespace

Tracking::Tracker Tracking::parse_options(Args& args) const {
  Tracker wanted;
  while (args.more()) {
    if (args.take("REDIRECT", 1)) {
      if (wanted.redirect != 0)
        args.fail("ERR A client can only redirect to a single other client");
      wanted.redirect = static_cast<uint64_t>(args.integer());
      if (clients_.find(wanted.redirect) == nullptr) {
        args.fail("ERR The client ID you want redirect to does not exist");
      }
    } else if (args.take("PREFIX", 1)) {
      wanted.prefixes.emplace(args.next());
    } else if (args.take("BCAST")) {
      wanted.broadcast = true;
    } else if (args.take("OPTIN")) {
      wanted.opt_in = true;
    } else if (args.take("OPTOUT")) {
      wanted.opt_out = true;
    } else if (args.take("NOLOOP")) {
      wanted.no_loop = true;
    } else {
      args.fail(errors::kSyntax);
    }
  }
  return wanted;
}

std::string Tracking::find_conflict(const Tracker& wanted, const Tracker* present) {
  const auto cannot_switch = [](std::string_view what) {
    return fmt::format(
        "You can't switch {} before disabling tracking for this client, and then "
        "re-enabling it with a different mode.",
        what);
  };
  if (!wanted.broadcast && !wanted.prefixes.empty())
    return "PREFIX option requires BCAST mode to be enabled";
  if (present != nullptr && present->broadcast != wanted.broadcast)
    return cannot_switch("BCAST mode on/off");
  if (wanted.broadcast && (wanted.opt_in || wanted.opt_out))
    return "OPTIN and OPTOUT are not compatible with BCAST";
  if (wanted.opt_in && wanted.opt_out) return "You can't specify both OPTIN mode and OPTOUT mode";
  if (present != nullptr &&
      ((wanted.opt_in && present->opt_out) || (wanted.opt_out && present->opt_in))) {
    return cannot_switch("OPTIN/OPTOUT mode");
  }
  // In sorted order, any overlap shows between neighbours.
  std::set<std::string> all = wanted.prefixes;
  if (wanted.broadcast && all.empty()) all.emplace();
  if (present != nullptr) all.insert(present->prefixes.begin(), present->prefixes.end());
  const auto first = std::ranges::adjacent_find(all, overlap);
  if (first == all.end()) return "";
  const std::string& second = *std::next(first);
  const bool first_is_old = present != nullptr && present->prefixes.contains(*first);
  const bool either_is_old =
      first_is_old || (present != nullptr && present->prefixes.contains(second));
  return fmt::format(
      "Prefix '{}' overlaps with {} prefix '{}'. Prefixes for a single client must not overlap.",
      first_is_old ? second : *first, either_is_old ? "an existing" : "another provided",
      first_is_old ? *first : second);
}

void Tracking::tracking(Client& client, Call& call) {
  const auto mode = call.args.next();
  Tracker wanted = parse_options(call.args);
  if (!same_word(mode, "ON") && !same_word(mode, "OFF")) call.args.fail(errors::kSyntax);
  if (call.bad_args()) return;
  if (same_word(mode, "OFF")) {
    stop(client);
    return call.reply.ok();
  }
  const auto present = trackers_.find(client.id);
  const std::string conflict =
      find_conflict(wanted, present == trackers_.end() ? nullptr : &present->second);
  if (!conflict.empty()) return call.reply.error("ERR {}", conflict);

  if (trackers_.empty()) executor_.add_observer(*this);
  Tracker& tracker = trackers_[client.id];
  if (wanted.broadcast && wanted.prefixes.empty()) wanted.prefixes.emplace();
  wanted.client = &client;
  wanted.prefixes.merge(tracker.prefixes);
  wanted.due.merge(tracker.due);
  tracker = std::move(wanted);
  if (tracker.broadcast) broadcasting_.insert(&tracker);
  call.reply.ok();
}

void Tracking::caching(Client& client, Call& call) {
  const auto found = trackers_.find(client.id);
  if (found == trackers_.end()) {
    return call.reply.error(
        "ERR CLIENT CACHING can be called only when the client is in tracking mode with OPTIN or "
        "OPTOUT mode enabled");
  }
  const bool yes = call.args.take("YES");
  if (!yes && !call.args.take("NO")) return call.reply.error(errors::kSyntax);
  if (yes ? !found->second.opt_in : !found->second.opt_out) {
    return call.reply.error(
        "ERR CLIENT CACHING {} is only valid when tracking is enabled in {} mode.",
        yes ? "YES" : "NO", yes ? "OPTIN" : "OPTOUT");
  }
  found->second.caching_reversed = true;
  call.reply.ok();
}

void Tracking::getredir(Client& client, Call& call) const {
  call.reply.integer(redirection_of(client));
}

void Tracking::trackinginfo(Client& client, Call& call) {
  const Tracker off;
  const Tracker& tracker = tracks(client) ? trackers_.at(client.id) : off;
  std::vector<std::string_view> flags = {tracks(client) ? "on" : "off"};
  if (tracker.broadcast) flags.emplace_back("bcast");
  if (tracker.opt_in) flags.emplace_back("optin");
  if (tracker.opt_out) flags.emplace_back("optout");
  if (tracker.caching_reversed) flags.emplace_back(tracker.opt_in ? "caching-yes" : "caching-no");
  if (tracker.no_loop) flags.emplace_back("noloop");
  if (tracker.redirect_broken) flags.emplace_back("broken_redirect");
  Reply& reply = call.reply;
  reply.map(3);
  reply.bulk("flags");
  reply.set(flags.size());
  for (const std::string_view flag : flags) reply.bulk(flag);
  reply.bulk("redirect");
  reply.integer(redirection_of(client));
  reply.bulk("prefixes");
  reply.bulks(tracker.prefixes);
}

Family Tracking::commands() {
  using T = Tracking;
  // clang-format off
  static constexpr auto kCommands = std::to_array<CommandSpec>({
      {"client|tracking", method<&T::tracking>, -3, 0, {},
       "(ON|OFF) [REDIRECT client-id:int] [PREFIX prefix]... [BCAST] [OPTIN] [OPTOUT] [NOLOOP]",
       "Has the server say when keys that this connection has read change."},
      {"client|caching", method<&T::caching>, 3, 0, {},
       "(YES|NO)", "Says whether the next command's keys are to be tracked."},
      {"client|getredir", method<&T::getredir>, 2, 0, {},
       "", "Returns the connection that gets this one's invalidations."},
      {"client|trackinginfo", method<&T::trackinginfo>, 2, 0, {},
       "", "Describes this connection's tracking."},
  });
  // clang-format on
  return {"connection", category::kConnection | kNoScript | kLoading | kStale, kCommands, this};
}

}  // namespace baton
