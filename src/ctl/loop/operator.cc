#include "ctl/loop/operator.h"

#include <algorithm>

#include "ctl/console.h"
#include "ctl/moves/handover.h"

namespace baton::ctl {
namespace {

constexpr Micros kTimeToAnswer = kSecond;
constexpr Micros kTimeToAct = 10 * kSecond;

}  // namespace

Operator::Operator(const Spec& spec, Access access, Ledger ledger)
    : spec_(spec),
      access_(std::move(access)),
      ledger_(std::move(ledger)),
      driver_(spec.driver ? make_command_driver(spec) : make_local_driver(spec)),
      observer_(*driver_) {}

// During an upgrade, members may have different passwords.
std::vector<Access> Operator::accesses(Micros timeout) const {
  std::vector<Access> all = {access_};
  all[0].timeout = timeout;
  for (const Entry& entry : ledger_.members) {
    const std::string& password = ledger_.recipes.at(entry.revision).password;
    if (password.empty() || std::ranges::count(all, password, &Access::password) > 0) continue;
    if (!all.back().password.empty()) all.push_back(all.back());
    all.back().user.clear();
    all.back().password = password;
  }
  return all;
}

Result<Link> Operator::connect(const io::Endpoint& address) const {
  return Link::open_with_any(address, accesses(kTimeToAct));
}

Result<> Operator::record(FunctionRef<void(Ledger&)> change) {
  Ledger next = ledger_;
  next.recipes[spec_.recipe.revision()] = spec_.recipe;
  change(next);
  std::erase_if(next.recipes, [&](const auto& recipe) {
    return std::ranges::count(next.members, recipe.first, &Entry::revision) == 0;
  });
  auto saved = next.save(spec_);
  if (saved) ledger_ = std::move(next);
  return saved;
}

Result<Observation> Operator::observe() {
  Observation seen = observer_.observe(ledger_, accesses(kTimeToAnswer));
  for (Member& member : seen.members) {
    if (!member.is_healthy || member.is_proven) continue;
    member.is_proven = true;
    const auto saved = record([&](Ledger& ledger) { ledger[member.name].is_proven = true; });
    if (!saved) return saved.failure();
  }
  return seen;
}

Result<> Operator::take(const Step& step, const Observation& seen) {
  using enum Step::Kind;
  const auto member = std::ranges::find(seen.members, step.subject, &Member::name);
  switch (step.kind) {
    case kRest:
    case kWait:
    case kHalt: break;
    case kAdd: return add(step, seen);
    case kStart: return start(step.subject);
    case kUpgrade: return upgrade(*member, seen);
    case kHandOver: return hand_over_to(*member);
    case kSetPolicy: return set_policy(seen);
    case kRetire: return record([&](Ledger& ledger) { ledger[step.subject].is_leaving = true; });
    case kUnlist: return tell_primary({"GROUP", "REMOVE", step.subject});
    case kStop: return stop(*member, seen);
    case kSetAside: return set_aside(*member, seen);
  }
  return {};
}

Result<> Operator::add(const Step& step, const Observation& seen) {
  // An extra is there to help, so it runs what is known to work.
  const auto primary = std::ranges::find_if(seen.members, &Member::is_primary);
  const bool copies_primary = !step.subject.empty() && primary != seen.members.end();
  return record([&](Ledger& ledger) {
    Entry entry;
    entry.name = fmt::format("{}-{}", spec_.name, ++ledger.members_ever);
    entry.address = step.address;
    entry.dir = spec_.member_dir + "/" + entry.name;
    entry.revision = copies_primary ? ledger[primary->name].revision : spec_.recipe.revision();
    entry.stands_in_for = step.subject;
    ledger.members.push_back(std::move(entry));
  });
}

Result<> Operator::start(const std::string& name) {
  const Entry& entry = ledger_[name];
  const Recipe& recipe = ledger_.recipes.at(entry.revision);
  std::string policy;
  for (const auto& [setting, value] : spec_.policy)
    policy += fmt::format("{} {}\n", setting, value);
  auto started = driver_->start(entry, recipe, config_text(entry, recipe, policy));
  observer_.note_start(name, started);
  return started;
}

Result<> Operator::stop(const Member& member, const Observation& seen) {
  const auto has_a_copy = [&](const Member& other) {
    return other.is_healthy && other.name != member.name;
  };
  if (member.is_up() && std::ranges::none_of(seen.members, has_a_copy)) {
    auto link = connect(member.address);
    auto told = link ? link->run({"CONFIG", "SET", "shutdown-on-sigterm", "save"}) : link.failure();
    if (!told) return told;
  }
  auto stopped = driver_->stop(member, ledger_.recipes.at(ledger_[member.name].revision));
  if (stopped || member.is_up() || !spec_.driver) return stopped;
  // A machine that is down cannot be told, and must not hold up the rest.
  log_line(Tone::kWarning,
           fmt::format("{} may still be running, for {}", member.name, stopped.message()));
  return {};
}

// Killed between the two, the loop restarts the member as it was, and tries again.
Result<> Operator::upgrade(const Member& member, const Observation& seen) {
  if (auto stopped = stop(member, seen); !stopped) return stopped;
  observer_.forget(member.name);
  return record([&](Ledger& ledger) {
    ledger[member.name].revision = spec_.recipe.revision();
    ledger[member.name].is_proven = false;
  });
}

Result<> Operator::hand_over_to(const Member& member) {
  auto from = connect(topology().primary()->address);
  auto to = from ? connect(member.address) : from.failure();
  const auto pause =
      to ? hand_over(*from, *to, topology().find(member.address)->known_as, kTimeToAct)
         : to.failure();
  if (!pause) return pause.failure();
  log_line(Tone::kPlain, fmt::format("Writes were paused for {}.", pause->text()));
  return {};
}

// One may be refused until another has been made, so all are tried.
Result<> Operator::set_policy(const Observation& seen) {
  Result<> outcome;
  for (const auto& [name, value] : spec_.policy) {
    if (seen.policy.contains(name) && seen.policy.at(name) == value) continue;
    if (auto told = tell_primary({"GROUP", "SET", name, value}); !told) outcome = std::move(told);
  }
  return outcome;
}

Result<> Operator::set_aside(const Member& member, const Observation& seen) {
  const auto stopped = member.presence == Member::Presence::kDead ? Result<>() : stop(member, seen);
  const auto place = stopped ? driver_->set_aside(member) : stopped.failure();
  if (!place) return place.failure();
  log_line(Tone::kPlain, fmt::format("{} is gone. Its data is in {}.", member.name, *place));
  observer_.forget(member.name);
  return record([&](Ledger& ledger) {
    std::erase_if(ledger.members, [&](const Entry& entry) { return entry.name == member.name; });
  });
}

Result<> Operator::tell_primary(const Words& command) {
  auto link = connect(topology().primary()->address);
  return link ? link->run(command) : link.failure();
}

}  // namespace baton::ctl
