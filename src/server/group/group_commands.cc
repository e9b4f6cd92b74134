#include "server/group/group_commands.h"

#include "config/setting.h"
#include "group/edits.h"
#include "group/encoding.h"
#include "protocol/fields.h"
#include "server/acl/user.h"

namespace baton {
namespace {

using group::Record;

constexpr std::string_view kNoGroup =
    "ERR This node is not in a group: set group-name and group-store";

void describe_member(Reply& reply, const Record& record, const group::MemberInfo& member,
                     const group::Reports& reports) {
  const auto report = reports.find(member.id);
  Fields fields(reply);
  fields["id"].bulk(member.id);
  fields["host"].bulk(member.address.host);
  fields["port"].integer(member.address.port);
  fields["role"].bulk(member.id == record.primary && !record.electing ? "primary" : "replica");
  fields["eligible"].integer(record.roster.eligible.contains(member.id));
  fields["zone"].bulk(member.zone);
  fields["reachable"].integer(report != reports.end());
  if (report == reports.end()) return;
  fields["data-epoch"].integer(report->second.position.epoch);
  fields["offset"].integer(report->second.position.offset);
  fields["priority"].integer(report->second.state.priority);
  fields["intact"].integer(report->second.state.intact);
  fields["disk-ok"].integer(report->second.state.disk_ok);
}

}  // namespace

const Record* GroupCommands::known_record(Call& call) const {
  if (!membership_.active()) {
    call.reply.error(kNoGroup);
  } else if (membership_.record() == nullptr) {
    call.reply.error("ERR This node has not read the group's record: {}",
                     membership_.status().obstacle);
  }
  return membership_.record();
}

const Record* GroupCommands::editable_record(Call& call) const {
  const Record* record = known_record(call);
  if (record == nullptr || membership_.member()->has_room_for_edit()) return record;
  call.reply.error("ERR Too many changes are waiting for the group's store");
  return nullptr;
}

group::Member::Done GroupCommands::await(Client& client) {
  return [answer = blocking_.await_outcome(client)](const Result<>& result) {
    answer([&] { return result; });
  };
}

void GroupCommands::status(Client& /*client*/, Call& call) {
  if (!membership_.active()) return call.reply.error(kNoGroup);
  const group::Status status = membership_.status();
  Fields fields(call.reply);
  fields["name"].bulk(settings_.group_name);
  fields["state"].bulk(name_of(status.state));
  fields["reason"].bulk(status.obstacle);
  fields["store"].bulk(name_of(status.store));
  const Record* record = membership_.record();
  if (record == nullptr) return;
  const group::MemberInfo* primary = record->electing ? nullptr : record->find(record->primary);
  fields["member"].bulk(membership_.member()->identity().self.id);
  fields["epoch"].integer(record->epoch);
  fields["primary"].bulk(primary == nullptr ? "" : primary->address.text());
  fields["eligible-replicas"].integer(record->roster.eligible.size());
  fields["sync-replicas"].integer(record->roster.acks);
  fields["failover-quorum"].integer(record->roster.failover_quorum());
  fields["failover-count"].integer(record->failover_count);
  for (const Setting& setting : all_settings()) {
    if (setting.has(Setting::kShared)) fields[setting.name].bulk(setting.type.format(settings_));
  }
  const group::Reports reports = membership_.member()->reports();
  fields["members"].array(record->members.size());
  for (const auto& member : record->members) describe_member(call.reply, *record, member, reports);
}

void GroupCommands::events(Client& /*client*/, Call& call) {
  const Record* record = known_record(call);
  if (record == nullptr) return;
  call.reply.array(record->events.size());
  for (const group::Event& event : record->events) {
    Fields fields(call.reply);
    fields["time"].integer(event.time);
    fields["epoch"].integer(event.epoch);
    fields["kind"].bulk(event.kind);
    fields["member"].bulk(event.member);
    fields["detail"].bulk(event.detail);
  }
}

void GroupCommands::record(Client& /*client*/, Call& call) {
  if (const Record* record = known_record(call)) call.reply.bulk(encode(*record));
}

void GroupCommands::set(Client& client, Call& call) {
  if (editable_record(call) == nullptr) return;
  const std::string name(call.args.next());
  const Setting* setting = find_setting(name);
  if (setting == nullptr) setting = find_setting("group-" + name);
  if (setting == nullptr || !setting->has(Setting::kShared)) {
    return call.reply.error("ERR '{}' is not a setting of the whole group", name);
  }
  membership_.edit(
      [setting, value = std::string(call.args.next())](Record& record, UnixMs time) {
        return change_policy(record, time, *setting, value);
      },
      await(client));
}

void GroupCommands::reset_count(Client& client, Call& call) {
  if (editable_record(call) == nullptr) return;
  membership_.edit(group::reset_failover_count, await(client));
}

void GroupCommands::remove(Client& client, Call& call) {
  const Record* record = editable_record(call);
  if (record == nullptr) return;
  const auto name = call.args.next();
  std::vector<group::MemberId> matches;
  for (const auto& member : record->members) {
    if (member.id == name || member.address.text() == name) matches.push_back(member.id);
  }
  if (matches.empty()) return call.reply.error("ERR No member has the id or address '{}'", name);
  if (matches.size() > 1)
    return call.reply.error("ERR Several members have that address: give an id of {}",
                            join(matches, ", "));
  membership_.edit(
      [id = matches[0]](Record& next, UnixMs time) { return remove_member(next, time, id); },
      await(client));
}

void GroupCommands::promote(Client& client, Call& call) {
  if (!call.args.take("FORCE")) return call.reply.error(errors::kSyntax);
  if (editable_record(call) == nullptr) return;
  if (membership_.leader() != nullptr) return call.reply.error("ERR This member is the primary");
  membership_.force_promotion(await(client));
}

// A report is a vote, so it takes the right to replicate as well as the right to this command.
void GroupCommands::peer(Client& client, Call& call) {
  constexpr std::array<std::string_view, 3> kPsync = {"PSYNC", "?", "-1"};
  if (!membership_.active()) return call.reply.error(kNoGroup);
  if (client.user->check(*table_.find_logged(kPsync), kPsync)) {
    return call.reply.error("NOPERM only a user who may replicate can speak for a member");
  }
  call.reply.outcome(membership_.receive(call.args.next()));
}

Family GroupCommands::commands() {
  using G = GroupCommands;
  // clang-format off
  static constexpr auto kCommands = std::to_array<CommandSpec>({
      {"group|status", method<&G::status>, 2, 0, {},
       "", "Shows the group's state and members, and what blocks it."},
      {"group|events", method<&G::events>, 2, 0, {},
       "", "Lists the group's latest events, oldest first."},
      {"group|record", method<&G::record>, 2, 0, {},
       "", "Returns this member's copy of the group's record."},
      {"group|set", method<&G::set>, 4, kNoMulti, {},
       "name value", "Changes a setting for the whole group."},
      {"group|reset-count", method<&G::reset_count>, 2, kNoMulti, {},
       "", "Sets the count of automatic failovers to zero."},
      {"group|remove", method<&G::remove>, 3, kNoMulti, {},
       "member", "Removes a member, by id or host:port."},
      {"group|promote", method<&G::promote>, 3, kNoMulti, {},
       "FORCE", "Makes this member the primary without a quorum, which may lose writes."},
      {"group|peer", method<&G::peer>, 3, kNoMulti | kSkipMonitor | kSkipSlowlog | kNeverPaused, {},
       "report", "Sent by members to each other."},
  });
  // clang-format on
  return {"server", kAdmin | kNoScript | kLoading | kStale, kCommands, this};
}

}  // namespace baton
