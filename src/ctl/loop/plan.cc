#include "ctl/loop/plan.h"

#include <algorithm>

#include "ctl/console.h"

namespace baton::ctl {
namespace {

using enum Step::Kind;
using enum Member::Presence;
using Choice = std::optional<Step>;

Micros back_off(int starts) {
  return starts == 0 ? 0 : std::min(kSecond << std::min(starts - 1, 5), 30 * kSecond);
}

std::string label(const Member& member) {
  return fmt::format("{} ({})", member.name, member.address.text());
}

template <class... Args>
Step step(Step::Kind kind, const Member& member, fmt::format_string<Args...> format,
          Args&&... args) {
  return {.kind = kind,
          .subject = member.name,
          .text = fmt::format(format, std::forward<Args>(args)...)};
}

class Planner {
 public:
  Planner(const Spec& spec, const Observation& seen, bool force)
      : spec_(spec), seen_(seen), force_(force), revision_(spec.recipe.revision()) {}

  // Each concern is looked at only when those before it have nothing to do or to wait for.
  Step decide() const {
    for (const auto concern :
         {&Planner::pause, &Planner::revive, &Planner::found, &Planner::go_without_primary,
          &Planner::tidy_record, &Planner::replace, &Planner::finish_removal, &Planner::grow,
          &Planner::shrink, &Planner::upgrade}) {
      if (auto choice = (this->*concern)()) return std::move(*choice);
    }
    if (const Member* member = first([](const Member& m) { return !m.is_healthy; })) {
      return wait_for(*member, "The group");
    }
    return {.text = fmt::format("The group matches the spec: {} healthy.",
                                count_of(std::ssize(seen_.members), "member"))};
  }

 private:
  const Member* first(const auto& test) const {
    const auto found = std::ranges::find_if(seen_.members, test);
    return found == seen_.members.end() ? nullptr : &*found;
  }
  size_t count(const auto& test) const {
    return static_cast<size_t>(std::ranges::count_if(seen_.members, test));
  }

  bool is_current(const Member& member) const { return member.revision == revision_; }
  bool is_taken(const io::Endpoint& address) const {
    return first([&](const Member& m) { return m.address == address; }) != nullptr;
  }
  bool is_original(const Member& member) const {
    const auto slot = static_cast<size_t>(member.address.port - spec_.first_port);
    return !member.is_leaving && slot < spec_.members && spec_.address_of(slot) == member.address;
  }
  // When the spec asks for more members, an extra in the right place becomes an original.
  bool stands_in(const Member& extra, const Member& original) const {
    return extra.stands_in_for == original.name && !extra.is_leaving && !is_original(extra) &&
           is_original(original);
  }
  bool is_extra(const Member& member) const {
    return first([&](const Member& m) { return stands_in(member, m); }) != nullptr;
  }
  bool is_wanted(const Member& member) const {
    if (is_original(member)) return true;
    const auto is_unwell = [&](const Member& m) { return is_original(m) && !m.is_healthy; };
    return is_extra(member) && (!spec_.recover || first(is_unwell) != nullptr);
  }
  bool is_long_down(const Member& member) const {
    return !member.is_up() && member.down_for >= spec_.replace_after;
  }
  bool has_failed(const Member& member) const {
    return !member.is_healthy &&
           ((member.starts > 1 && member.presence == kDead) || member.presence == kDisplaced ||
            member.unwell_for >= spec_.ready_timeout);
  }

  // Nothing waits for a member whose place is filled, unless its revision may be to blame.
  bool is_excused(const Member& member) const {
    const std::string& original = is_original(member) ? member.name : member.stands_in_for;
    const auto fills_in = [&](const Member& m) {
      return m.is_healthy && (is_original(m) ? m.name : m.stands_in_for) == original;
    };
    const auto proves = [&](const Member& m) {
      return m.is_proven && m.revision == member.revision;
    };
    return !member.is_up() && first(fills_in) != nullptr && first(proves) != nullptr;
  }
  bool is_in_the_way(const Member& member) const {
    return !member.is_healthy && is_wanted(member) && !is_excused(member);
  }

  Step wait_for(const Member& member, std::string_view who) const {
    if (has_failed(member) && !member.is_proven) {
      return step(kHalt, member, "{} is halted: {} does not become healthy: {}", who, label(member),
                  member.trouble);
    }
    return step(kWait, member, "{} waits for {}: {}", who, label(member), member.trouble);
  }

  Choice pause() const {
    if (!spec_.paused) return std::nullopt;
    return Step{.kind = kWait,
                .text = fmt::format("Paused, with {} of {} healthy.", count(&Member::is_healthy),
                                    count_of(std::ssize(seen_.members), "member"))};
  }

  // A dead member gets back the revision that it had, so that a bad one cannot spread by way of
  // crashes. That is given up if it never worked, or if nobody is left who runs an old one.
  Choice revive() const {
    const auto speaks_against = [&](const Member& m) {
      if (!is_current(m)) return m.presence != kDead;
      return !m.is_proven && m.starts > 0 && (!m.is_up() || has_failed(m));
    };
    const bool is_time_to_move = first(speaks_against) == nullptr;
    for (const Member& member : seen_.members) {
      if (member.is_leaving) continue;
      const bool is_hopeless =
          !member.is_proven && !member.is_healthy && !is_stand_in_starting(member);
      if (!is_current(member) && (is_hopeless || is_time_to_move)) return upgrade_of(member);
      if (member.presence == kDead && member.since_start >= back_off(member.starts)) {
        return step(kStart, member, "Starting {}{}", label(member),
                    member.starts == 0 ? "." : " again: " + member.trouble);
      }
    }
    return std::nullopt;
  }

  // An extra is given the primary's revision on purpose.
  bool is_stand_in_starting(const Member& member) const {
    const auto shares_it = [&](const Member& m) {
      return m.is_primary && m.revision == member.revision;
    };
    return is_extra(member) && first(shares_it) != nullptr;
  }

  Step upgrade_of(const Member& member) const {
    return step(kUpgrade, member, "Upgrading {} to revision {}.", label(member), revision_);
  }

  Choice found() const {
    if (!seen_.members.empty()) return std::nullopt;
    const io::Endpoint address = spec_.address_of(0);
    return Step{.kind = kAdd,
                .address = address,
                .text = fmt::format("Founding the group {} at {}.", spec_.name, address.text())};
  }

  // Choosing a primary is the group's own business.
  Choice go_without_primary() const {
    if (seen_.has_primary) return std::nullopt;
    const auto is_lost = [&](const Member& m) { return !is_current(m) && has_failed(m); };
    if (const Member* member = force_ ? first(is_lost) : nullptr) return upgrade_of(*member);
    if (const Member* member =
            first([&](const Member& m) { return !m.is_proven && has_failed(m); })) {
      return wait_for(*member, "The group");
    }
    return Step{
        .kind = kWait,
        .text = "Waiting for a primary" + (seen_.obstacle.empty() ? "." : ": " + seen_.obstacle)};
  }

  Choice tidy_record() const {
    if (!seen_.ghosts.empty()) {
      return Step{.kind = kUnlist,
                  .subject = seen_.ghosts[0],
                  .text = fmt::format("Removing the id {}, whose data is gone.", seen_.ghosts[0])};
    }
    if (const Member* member =
            first([](const Member& m) { return m.is_expelled && !m.is_leaving; })) {
      return step(kRetire, *member, "Retiring {}, which GROUP REMOVE named.", label(*member));
    }
    if (count([](const Member& m) { return !m.id.empty(); }) < spec_.fewest_members)
      return std::nullopt;
    for (const auto& [name, value] : spec_.policy) {
      const auto actual = seen_.policy.find(name);
      if (actual != seen_.policy.end() && actual->second == value) continue;
      return Step{.kind = kSetPolicy, .text = fmt::format("Setting {} to {}.", name, value)};
    }
    return std::nullopt;
  }

  Choice replace() const {
    const size_t down = count([](const Member& m) { return !m.is_up(); });
    const auto is_joining = [&](const Member& m) {
      return is_extra(m) && !m.is_proven && !is_long_down(m);
    };
    if (2 * down > seen_.members.size() || first(is_joining) != nullptr ||
        count([&](const Member& m) { return is_extra(m); }) >= spec_.max_replacements) {
      return std::nullopt;
    }
    for (const Member& member : seen_.members) {
      const auto covers = [&](const Member& m) { return stands_in(m, member) && !is_long_down(m); };
      if (!is_original(member) || !is_long_down(member) || first(covers) != nullptr) continue;
      const auto address = spare_address();
      if (!address) break;
      Step add = step(kAdd, member, "Replacing {}, which has been down for {}, by an extra at {}.",
                      label(member), duration_text(member.down_for), address->text());
      add.address = *address;
      return add;
    }
    return std::nullopt;
  }

  // The first that is free, on a host where no member is down if there is one.
  std::optional<io::Endpoint> spare_address() const {
    std::optional<io::Endpoint> spare;
    const size_t end = spec_.members + (spec_.hosts.size() * (seen_.members.size() + 1));
    for (size_t slot = spec_.members; slot < end && spec_.first_port + slot <= UINT16_MAX; ++slot) {
      io::Endpoint address = spec_.address_of(slot);
      if (is_taken(address)) continue;
      const auto is_down_there = [&](const Member& m) {
        return !m.is_up() && m.address.host == address.host;
      };
      if (first(is_down_there) == nullptr) return address;
      if (!spare) spare = std::move(address);
    }
    return spare;
  }

  Choice finish_removal() const {
    const Member* member = first(&Member::is_leaving);
    if (member == nullptr) return std::nullopt;
    if (member->is_primary) return hand_over(*member, "to be removed");
    if (!member->id.empty()) {
      return Step{.kind = kUnlist,
                  .subject = member->id,
                  .text = fmt::format("Taking {} out of the group.", label(*member))};
    }
    if (!member->is_up())
      return step(kSetAside, *member, "Setting the data of {} aside.", member->name);
    if (seen_.counts_on_removed) {
      return step(kWait, *member, "Waiting until writes can do without {}.", label(*member));
    }
    return step(kStop, *member, "Stopping {}.", label(*member));
  }

  Step hand_over(const Member& primary, std::string_view why) const {
    const Member* successor = nullptr;
    const auto merit = [&](const Member& m) { return std::pair(is_current(m), is_original(m)); };
    for (const Member& member : seen_.members) {
      if (member.is_primary || !member.is_healthy || !is_wanted(member)) continue;
      if (successor == nullptr || merit(member) > merit(*successor)) successor = &member;
    }
    if (successor == nullptr) {
      return step(kWait, primary, "Waiting for a member that can take over from {}.",
                  label(primary));
    }
    return step(kHandOver, *successor, "Handing over to {}, since {} is {}.", label(*successor),
                primary.name, why);
  }

  Choice grow() const {
    for (size_t slot = 0; slot < spec_.members; ++slot) {
      const io::Endpoint address = spec_.address_of(slot);
      if (is_taken(address)) continue;
      const auto is_joining = [&](const Member& m) { return !m.is_proven && is_in_the_way(m); };
      if (const Member* member = first(is_joining)) return wait_for(*member, "Scaling");
      return Step{.kind = kAdd,
                  .address = address,
                  .text = fmt::format("Adding a member at {}.", address.text())};
    }
    return std::nullopt;
  }

  // Those that do no good go first, and the primary last.
  Choice shrink() const {
    const Member* chosen = nullptr;
    const auto worth = [](const Member& m) {
      return std::tuple(m.is_primary, m.is_up(), -m.address.port);
    };
    for (const Member& member : seen_.members) {
      if (!is_wanted(member) && (chosen == nullptr || worth(member) < worth(*chosen)))
        chosen = &member;
    }
    if (chosen == nullptr) return std::nullopt;
    const Member* weak = first([&](const Member& m) { return is_in_the_way(m); });
    if (weak != nullptr && chosen->is_up()) return wait_for(*weak, "Scaling");
    if (chosen->is_primary) return hand_over(*chosen, "to be removed");
    return step(kRetire, *chosen, "Removing {}, {}.", label(*chosen),
                is_extra(*chosen) ? "an extra, since the originals are healthy"
                                  : "which the spec has no place for");
  }

  Choice upgrade() const {
    const auto is_due = [&](const Member& m) { return !is_current(m) && !is_excused(m); };
    const auto holds_up = [&](const Member& m) {
      const bool matters = first(is_due) != nullptr || !m.is_proven;
      return matters && is_in_the_way(m) && !(force_ && has_failed(m));
    };
    if (const Member* member = first(holds_up)) {
      return wait_for(*member, first(is_due) != nullptr ? "The upgrade" : "The group");
    }
    if (const Member* replica =
            first([&](const Member& m) { return is_due(m) && !m.is_primary; })) {
      return upgrade_of(*replica);
    }
    const Member* primary = first(is_due);
    if (primary == nullptr) return std::nullopt;
    // There is nobody to hand over to only if it is alone, or under force.
    const Step handoff = hand_over(*primary, "to be upgraded");
    return handoff.kind == kHandOver ? handoff : upgrade_of(*primary);
  }

  const Spec& spec_;
  const Observation& seen_;
  bool force_;
  std::string revision_;
};

}  // namespace

Step decide(const Spec& spec, const Observation& seen, bool force) {
  return Planner(spec, seen, force).decide();
}

}  // namespace baton::ctl
